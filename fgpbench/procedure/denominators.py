"""The checks that come before step 1: G is not empty, and no denominator reaches 0 on it."""

import copy
from typing import Any

import numpy as np

from fgpbench.errors import InputError, listing
from fgpbench.lp.dinkelbach import least_value
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.rational.simplex import RationalSolver
from fgpbench.lp.solver import MESSAGES, SimplexSolver
from fgpbench.model.arrays import Number, Numbers
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, is_exact, is_finite, like
from fgpbench.model.status import Status, Unsolved
from fgpbench.procedure.infeasibility import infeasible_constraints
from fgpbench.thresholds import DENOMINATOR_TOL


def feasible_point(problem: Problem, solver: SimplexSolver) -> tuple[Problem, Numbers]:
    """A vertex of G, and the problem, whose bounds may have been mended in their last digits."""
    status = solver.solve()
    if status == Status.INFEASIBLE and isinstance(solver, RationalSolver) and solver.absorb_rounding_errors():
        problem = copy.copy(problem)
        adjusted = solver.program = solver.current_program()
        for name in ("lower", "upper", "row_lower", "row_upper"):
            setattr(problem, name, getattr(adjusted, name))
        problem.notes += ("the constraints conflict in their last digits only, which is taken for rounding",)
    elif status == Status.INFEASIBLE:
        raise infeasible_constraints(problem, solver.budget)
    elif status != Status.OPTIMAL:
        raise Unsolved(status, MESSAGES[status])
    if not solver.is_certified():
        solver.budget.flag_uncertified("the constraints are not proved feasible")
    return problem, solver.x


def least_denominators(problem: Problem, solver: SimplexSolver, point: Numbers) -> tuple[Numbers, Numbers]:
    """The sign of each D on G, and a positive lower bound on its size. Refuse a D that is 0 somewhere on G."""
    signs = np.where(problem.denominators @ point + problem.denominator_constants < 0, -1, 1)
    coefficients = signs[:, None] * problem.denominators
    constants = signs * problem.denominator_constants
    # As a rule the bounds alone prove it, by the corner of their box at which a denominator is least.
    corners = np.where(coefficients > 0, problem.lower, np.where(coefficients < 0, problem.upper, 0 * point))
    is_bounded = is_finite(corners)
    floors, is_positive = _values_and_signs(coefficients, constants, np.where(is_bounded, corners, point))
    for k in (~(is_positive & is_bounded.all(axis=1))).nonzero()[0].tolist():
        floors[k] = _least_by_lp(problem, k, int(signs[k]), solver, point)
    return signs, floors


def _values_and_signs(coefficients: Numbers, constants: Numbers | Number, x: Numbers) -> tuple[Any, Any]:
    """Of one affine function at a point, or of several at one each: the value, and whether it is surely positive."""
    terms = coefficients * x
    values = terms.sum(axis=-1) + constants
    return values, values > DENOMINATOR_TOL * (np.abs(terms).sum(axis=-1) + abs(constants))


def with_signs(problem: Problem, signs: Numbers) -> Problem:
    """Negate N and D where the sign is -1."""
    if (signs > 0).all():
        return problem
    signs = like(problem.numerators, signs)
    result = copy.copy(problem)
    result.numerators = signs[:, None] * problem.numerators
    result.denominators = signs[:, None] * problem.denominators
    result.numerator_constants = signs * problem.numerator_constants
    result.denominator_constants = signs * problem.denominator_constants
    return result


def _least_by_lp(problem: Problem, k: int, sign: int, solver: SimplexSolver, point: Numbers) -> Number:
    coefficients = sign * problem.denominators[k]
    constant = sign * problem.denominator_constants[k]

    def is_positive(x: Numbers) -> bool:
        return bool(_values_and_signs(coefficients, constant, x)[1])

    if least_value(solver, coefficients) == -np.inf:
        beyond, _ = solver.program.with_rows(coefficients[None], upper=-constant - max(1, abs(constant)))
        witness = solver_for(beyond, solver.budget).optimum()
    elif is_positive(witness := solver.x):
        least = coefficients @ witness + constant
        if solver.z_error() > least / 2:
            solver.budget.flag_uncertified(f"the denominator of {problem.objectives[k]} may reach 0")
        return least if is_exact(witness) else least - min(solver.z_error(), least / 2)
    solver.budget.flag_uncertified(f"the denominator of {problem.objectives[k]} seems to reach 0")
    value, other = (float(sign * (coefficients @ x + constant)) + 0.0 for x in (witness, point))
    shown = f"{value:.6g} at {point_text(problem, floats(witness))}"
    if is_positive(point):
        shown += f", and {other:.6g} at {point_text(problem, floats(point))}"
    raise InputError(
        f"objective {problem.objectives[k]}: its denominator must keep one sign on the feasible set and never be 0, "
        f"but it is {shown}. Correct the denominator, or add a constraint that keeps it away from 0"
    )


def point_text(problem: Problem, x: Numbers) -> str:
    shown = np.arange(len(x)) if len(x) <= 8 else np.flatnonzero(x)
    text = listing((f"{problem.variables[j]} = {x[j]:.6g}" for j in shown), most=8)
    return f"({text})" if len(shown) == len(x) else f"({text}{', the rest' if text else 'every variable'} 0)"
