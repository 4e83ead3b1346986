"""The checks that come before step 1: G is not empty, and no denominator reaches 0 on it."""

import copy

import numpy as np

from fgpbench.errors import InputError, listing
from fgpbench.lp.highs import MESSAGES, Solver
from fgpbench.lp.ratios import least_value
from fgpbench.model.arrays import Floats
from fgpbench.model.problem import Problem
from fgpbench.model.status import Status, Unsolved
from fgpbench.procedure.obstacles import conflicting_constraints


def feasible_point(problem: Problem, solver: Solver) -> Floats:
    status = solver.solve()
    if status == Status.INFEASIBLE:
        culprits = listing(conflicting_constraints(problem), most=8)
        raise InputError(
            f"constraints: G is empty, so the problem is infeasible. No point within the bounds meets {culprits}. "
            "Check their signs and right-hand sides, and [bounds] (the default is x >= 0)"
        )
    if status != Status.OPTIMAL:
        raise Unsolved(status, MESSAGES[status])
    return solver.x


def with_positive_denominators(problem: Problem, solver: Solver, point: Floats) -> Problem:
    """Negate N and D where D is negative on all of G. Refuse a D that is 0 somewhere on G."""
    signs = np.where(problem.denominators @ point + problem.denominator_constants < 0, -1.0, 1.0)
    for k, sign in enumerate(signs):
        _require_positive(problem, k, sign, solver, point)
    if (signs > 0).all():
        return problem
    result = copy.copy(problem)
    result.numerators, result.denominators = signs[:, None] * problem.numerators, signs[:, None] * problem.denominators
    result.numerator_constants = signs * problem.numerator_constants
    result.denominator_constants = signs * problem.denominator_constants
    return result


def _require_positive(problem: Problem, k: int, sign: float, solver: Solver, point: Floats) -> None:
    coefficients, constant = sign * problem.denominators[k], sign * problem.denominator_constants[k]

    def is_positive(x: Floats) -> bool:
        return bool(coefficients @ x + constant > 1e-11 * (np.abs(coefficients) @ np.abs(x) + abs(constant)))

    corner = np.where(coefficients > 0, problem.lower, np.where(coefficients < 0, problem.upper, 0.0))
    if np.isfinite(corner).all() and is_positive(corner):  # the bounds alone settle it
        return
    if least_value(solver, coefficients) == -np.inf:
        beyond = -constant - max(1.0, abs(constant))
        witness = Solver(solver.program.with_rows(coefficients[None], upper=beyond)[0]).optimum()
    elif is_positive(witness := solver.x):
        return
    value, other = (sign * (coefficients @ x + constant) + 0.0 for x in (witness, point))
    shown = f"{value:.6g} at {point_text(problem, witness)}"
    if is_positive(point):
        shown += f", and {other:.6g} at {point_text(problem, point)}"
    raise InputError(
        f"objective {problem.objectives[k]}: its denominator must keep one sign on G and never be 0, but it is "
        f"{shown}. Correct the denominator, or add a constraint that keeps it away from 0"
    )


def point_text(problem: Problem, x: Floats) -> str:
    shown = np.arange(len(x)) if len(x) <= 8 else np.flatnonzero(x)
    text = listing((f"{problem.variables[j]} = {x[j]:.6g}" for j in shown), most=8)
    return f"({text})" if len(shown) == len(x) else f"({text}{', the rest' if text else 'every variable'} 0)"
