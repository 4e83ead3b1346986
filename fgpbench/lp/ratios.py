"""Exact optima of a ratio of affine functions over a polyhedron, by Dinkelbach's iteration."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from fgpbench.lp.program import LinearProgram
from fgpbench.lp.rational.simplex import RationalSolver
from fgpbench.lp.settling import settle, solver_for
from fgpbench.lp.solver import MESSAGES, LiveModel
from fgpbench.model.arrays import Floats, Number, Numbers
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, is_exact, is_finite, like, number_like
from fgpbench.model.region import Region
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.thresholds import CANCELLATION_TOL, ROUNDING

_MOST_STEPS = 200


@dataclass(frozen=True)
class Ratio:
    """N / D over the first columns of a program, with D > 0 there."""

    numerator: Numbers
    numerator_constant: Number
    denominator: Numbers
    denominator_constant: Number

    @classmethod
    def of(cls, problem: Problem, k: int) -> Self:
        """Objective k of a problem, whatever its sense."""
        numerator = problem.numerators[k]
        denominator = problem.denominators[k]
        return cls(numerator, problem.numerator_constants[k], denominator, problem.denominator_constants[k])

    def parts(self, x: Numbers) -> tuple[Number, Number]:
        """Here and below, x is one point or a row for each of several."""
        x = x[..., : len(self.numerator)]
        return x @ self.numerator + self.numerator_constant, x @ self.denominator + self.denominator_constant

    def at(self, x: Numbers) -> Number:
        numerator, denominator = self.parts(x)
        return numerator / denominator

    def times(self, sign: Number) -> Self:
        return replace(self, numerator=sign * self.numerator, numerator_constant=sign * self.numerator_constant)

    @cached_property
    def _sizes(self) -> "Ratio":
        return Ratio(
            numerator=np.abs(self.numerator),
            numerator_constant=abs(self.numerator_constant),
            denominator=np.abs(self.denominator),
            denominator_constant=abs(self.denominator_constant),
        )

    def with_error(self, x: Numbers, x_error: Floats | None = None) -> tuple[Number, Number]:
        """The value at x, and how far rounding and any error in x may have moved it."""
        numerator, denominator = self.parts(x)
        value = numerator / denominator
        if is_exact(x):
            return value, 0 * value
        above, below = self._sizes.parts(np.abs(x))
        error = ROUNDING * (above + abs(value) * below)
        if x_error is not None:
            slopes = np.abs(self.numerator - np.multiply.outer(value, self.denominator))
            error += (slopes * x_error[..., : len(self.numerator)]).sum(axis=-1)
        return value, error / abs(denominator)


@dataclass(frozen=True)
class Extreme:
    """An infimum or supremum. `x` is None where it is infinite, or approached and never reached."""

    value: Number
    x: Numbers | None
    rounding: Number = 0  # of the value, at x
    x_error: Floats | None = None
    may_be_tied: bool = False  # in floats: another point is as good, or too nearly so to tell


def difference(first: Any, second: Any) -> Any:
    """first - second. In floats, what is only the noise of cancellation is set to 0, as it would upset scaling."""
    result = first - second
    if is_exact(np.asarray(result)):
        return result
    return np.where(np.abs(result) <= CANCELLATION_TOL * np.abs(first), 0.0, result)


def minimise_ratio(solver: LiveModel, ratio: Ratio, start: Numbers) -> Extreme:
    """Minimise from the feasible point `start`. If a point is found, the solver's optimal face is the set of optima."""
    best = Extreme(ratio.at(start), start)
    is_linear = not ratio.denominator.any()
    for _ in range(_MOST_STEPS):
        parameter = best.value
        if least_value(solver, difference(ratio.numerator, parameter * ratio.denominator)) == -np.inf:
            if best.x is None:
                break
            best = Extreme(_best_ray(solver, ratio), None)
            if best.value == -np.inf:
                return best
            continue
        x = solver.x
        if not is_linear and (value := ratio.at(x)) < parameter - abs(parameter) / 1000:  # too far to weigh rounding
            best = Extreme(value, x)
            continue
        value, rounding = ratio.with_error(x)
        noise = 100 * rounding
        if not is_linear and value < parameter - noise:
            best = Extreme(value, x)
        elif is_linear or value <= parameter + noise:
            return _certified(solver, ratio, Extreme(value=value, x=x, rounding=rounding), parameter)
        else:  # no point is as good as the limit along a ray; or floats have lost sight of the point in hand
            if not is_exact(x):
                solver.budget.note_doubt("the optimum of a ratio is unclear")
            return replace(best, x_error=np.zeros(solver.n))
    solver.budget.note_doubt("the optimum of a ratio is unclear")
    raise Unsolved(Status.ERROR, "the search for the optimum of a ratio did not settle")


def _certified(solver: LiveModel, ratio: Ratio, found: Extreme, parameter: Number) -> Extreme:
    """x minimises N - parameter D. It minimises the ratio if that holds for all parameters as near as its value."""
    if solver.program.is_exact:
        return replace(found, x_error=solver.x_error(), may_be_tied=solver.may_be_tied())
    parameter_error = abs(parameter - found.value) + found.rounding
    solver.allow_for(cost_error=parameter_error * np.abs(ratio.denominator) + ROUNDING * np.abs(ratio.numerator))
    is_sound = solver.is_sound()
    tied = solver.tied()
    if tied or not is_sound:
        solver.budget.note_doubt("the optimum of an objective cannot be told from its neighbours")
    return replace(found, x_error=solver.x_error() if is_sound else np.zeros(solver.n), may_be_tied=tied)


def optimise_ratio(solver: LiveModel, ratio: Ratio, sign: Number, start: Numbers) -> Extreme:
    """The least value for sign = +1, and the greatest for sign = -1."""
    if sign > 0:
        return minimise_ratio(solver, ratio, start)
    extreme = minimise_ratio(solver, ratio.times(sign), start)
    return replace(extreme, value=0 - extreme.value)


def _best_ray(solver: LiveModel, ratio: Ratio) -> Number:
    """The least limit of the ratio along a ray r of the polyhedron: minimise N . r with D . r = 1."""
    program = solver.current_program()
    bounds = {name: getattr(program, name) for name in ("lower", "upper", "row_lower", "row_upper")}
    at_origin = {name: like(bound, np.where(is_finite(bound), 0.0, floats(bound))) for name, bound in bounds.items()}
    cone, _ = replace(program, **at_origin).with_rows(ratio.denominator[None], lower=1.0, upper=1.0)  # type: ignore[arg-type]
    rays = solver_for(cone, solver.budget)
    rays.set_cost(ratio.numerator)
    status = rays.solve()
    if status in (Status.INFEASIBLE, Status.UNBOUNDED):  # the ray that was found lowers N and leaves D alone
        return -np.inf
    if status != Status.OPTIMAL:
        raise Unsolved(status, MESSAGES[status])
    return rays.z


def least_value(solver: LiveModel, coefficients: Numbers) -> Number:
    """The infimum of a linear function on a polyhedron that is not empty."""
    solver.set_cost(coefficients)
    status = solver.solve()
    if status == Status.LIMIT:
        raise Unsolved(status, MESSAGES[status])
    if status not in (Status.OPTIMAL, Status.UNBOUNDED):  # "infeasible" can only be the solver's failure
        solver.budget.note_doubt("a feasible LP seems infeasible")
        raise Unsolved(Status.ERROR, MESSAGES[Status.ERROR])
    return solver.z if status == Status.OPTIMAL else -np.inf


def affine_range(region: Region, coefficients: Floats, constant: float) -> tuple[float, float] | None:
    """The infimum and supremum of an affine function on a region, or None where that is empty."""
    in_floats = LinearProgram.over(region.matrix, region.row_lower, region.row_upper, region.lower, region.upper)
    budget = SolveBudget()

    def range_on(program: LinearProgram) -> tuple[float, float] | None:
        solver = solver_for(program, budget)
        is_empty = solver.solve() == Status.INFEASIBLE
        if is_empty and not (isinstance(solver, RationalSolver) and solver.mend_last_digits()):
            return None
        ends = []
        for sign in (1, -1):
            least = least_value(solver, sign * like(program.value, coefficients))
            if least > -np.inf and not solver.is_sound():
                budget.note_doubt("a vertex is not proved optimal")
            ends.append(float(number_like(program.value, constant) + sign * least))
        return ends[0], ends[1]

    return settle(budget, lambda: range_on(in_floats), lambda: range_on(in_floats.in_rationals())).result
