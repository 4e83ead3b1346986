"""Exact optima of a ratio of affine functions over a polyhedron, by Dinkelbach's iteration."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from fgpbench.lp.program import LinearProgram
from fgpbench.lp.rational.simplex import RationalSolver
from fgpbench.lp.series import Bookmark, Optima, Series
from fgpbench.lp.settling import settle, solver_for
from fgpbench.lp.solver import MESSAGES, LiveModel
from fgpbench.model.arrays import Floats, Number, Numbers
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, is_exact, is_finite, like, number_like
from fgpbench.model.region import Region
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.thresholds import CANCELLATION_TOL, ROUNDING

_MOST_STEPS = 200
_NOISE = 100  # times the rounding of a value: a smaller gain is none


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

    def times(self, factor: Number) -> "Ratio":
        return Ratio(
            factor * self.numerator, factor * self.numerator_constant, self.denominator, self.denominator_constant
        )

    def with_parts_negated(self) -> "Ratio":
        """The same ratio, with a denominator of the other sign."""
        return Ratio(-self.numerator, -self.numerator_constant, -self.denominator, -self.denominator_constant)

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


class _Ratios:
    """Several ratios, each to be taken at a point of its own."""

    def __init__(self, ratios: Sequence[Ratio]) -> None:
        self.coefficients = np.array([(ratio.numerator, ratio.denominator) for ratio in ratios])
        self.constants = np.array([(ratio.numerator_constant, ratio.denominator_constant) for ratio in ratios])
        self.is_linear = [not ratio.denominator.any() for ratio in ratios]

    def with_rounding(self, chosen: list[int], x: Numbers) -> tuple[Numbers, Numbers]:
        """The values of the chosen ratios, and how far rounding may have moved them."""
        terms = self.coefficients[chosen] * x[:, None, : self.coefficients.shape[2]]
        constants = self.constants[chosen]
        numerator, denominator = (terms.sum(axis=2) + constants).T
        values = numerator / denominator
        if is_exact(x):
            return values, 0 * values
        above, below = (np.abs(terms).sum(axis=2) + np.abs(constants)).T
        return values, ROUNDING * (above + np.abs(values) * below) / np.abs(denominator)


def minimise_ratios(solver: LiveModel, ratios: Sequence[Ratio], start: Numbers) -> list[Extreme]:
    """Minimise each ratio from the feasible point `start`. They take each step together, each from its own basis.

    With one ratio, the solver's optimal face is then the set of its optima, if a point is found.
    """
    stack = _Ratios(ratios)
    open = list(range(len(ratios)))
    values, roundings = stack.with_rounding(open, start[None].repeat(len(open), axis=0))
    best = [Extreme(value, start, rounding) for value, rounding in zip(values, roundings, strict=True)]
    bookmarks = [solver.bookmark()] * len(open) if len(open) > 1 else None
    for _ in range(_MOST_STEPS):
        series = _parametric_lps(stack, open, [best[k] for k in open], bookmarks)
        optima = _solved_on_a_polyhedron(solver, series)
        x = optima.x
        x[~optima.is_optimal, : len(start)] = start[: x.shape[1]]
        values, roundings = stack.with_rounding(open, x)
        going_on = []
        for lp, k in enumerate(open):
            found = Extreme(values[lp], x[lp], roundings[lp])
            parameter = best[k].value
            noise = _NOISE * found.rounding
            if optima.status[lp] == Status.UNBOUNDED:
                if best[k].x is None:
                    raise _unsettled(solver)
                best[k] = Extreme(_best_ray(solver, ratios[k]), None)
                if best[k].value > -np.inf:
                    going_on.append(lp)
            elif not stack.is_linear[k] and found.value < parameter - noise:
                best[k] = found
                going_on.append(lp)
            elif stack.is_linear[k] or found.value <= parameter + noise:
                best[k] = _certified(solver, series, optima, lp, ratios[k], found, best[k])
            else:  # no point is as good as the limit along a ray; or floats have lost sight of the point in hand
                if not is_exact(x):
                    solver.budget.note_doubt("the optimum of a ratio is unclear")
                best[k] = replace(best[k], x_error=np.zeros(solver.n))
        if not going_on:
            return best
        open = [open[lp] for lp in going_on]
        bookmarks = bookmarks and [optima.bookmarks[lp] for lp in going_on]
    raise _unsettled(solver)


def _parametric_lps(stack: _Ratios, open: list[int], best: list[Extreme], starts: list[Bookmark] | None) -> Series:
    """Minimise N - parameter D, with the best value so far as the parameter."""
    numerators = stack.coefficients[open, 0]
    denominators = stack.coefficients[open, 1]
    parameters = np.array([extreme.value for extreme in best], numerators.dtype)
    costs = difference(numerators, parameters[:, None] * denominators)
    if is_exact(costs):
        return Series(count=len(open), costs=costs, starts=starts)
    foreseen_errors = np.array([_foreseen_error(extreme) for extreme in best])
    cost_error = foreseen_errors[:, None] * np.abs(denominators) + ROUNDING * np.abs(numerators)
    return Series(count=len(open), costs=costs, cost_error=cost_error, starts=starts)


def _foreseen_error(before: Extreme) -> float:
    """Of the parameter, if this step is the last. Then it finds the point before again, as a rule."""
    return float(3 * before.rounding)


def _solved_on_a_polyhedron(solver: LiveModel, series: Series) -> Optima:
    """It is not empty, so each LP is optimal or unbounded, or else the solver has failed."""
    optima = solver.solve_each(series)
    for doubt in optima.doubts.values():
        solver.budget.note_doubt(doubt)
    for status in set(optima.status.tolist()):
        _require_an_answer(solver, Status(status))
    return optima


def _require_an_answer(solver: LiveModel, status: Status) -> None:
    if status == Status.LIMIT:
        raise Unsolved(status, MESSAGES[status])
    if status not in (Status.OPTIMAL, Status.UNBOUNDED):
        solver.budget.note_doubt("a feasible LP seems infeasible")
        raise Unsolved(Status.ERROR, MESSAGES[Status.ERROR])


def _unsettled(solver: LiveModel) -> Unsolved:
    solver.budget.note_doubt("the optimum of a ratio is unclear")
    return Unsolved(Status.ERROR, "the search for the optimum of a ratio did not settle")


def _certified(
    solver: LiveModel, series: Series, optima: Optima, lp: int, ratio: Ratio, found: Extreme, before: Extreme
) -> Extreme:
    """x minimises N - parameter D. It minimises the ratio if that holds for all parameters as near as its value."""
    as_solved = replace(found, x_error=optima.x_error[lp], may_be_tied=bool(optima.may_be_tied[lp]))
    parameter_error = abs(before.value - found.value) + found.rounding
    was_foreseen = parameter_error <= _foreseen_error(before) or not ratio.denominator.any()
    if solver.program.is_exact or (was_foreseen and not as_solved.may_be_tied and optima.x_error[lp, 0] < np.inf):
        return as_solved
    if series.starts is not None:  # the solver has gone on to another ratio
        solver.load(series, lp)
        optima.bookmarks[lp]()
        _require_an_answer(solver, solver.solve())
    solver.allow_for(cost_error=parameter_error * np.abs(ratio.denominator) + ROUNDING * np.abs(ratio.numerator))
    is_sound = solver.is_sound()
    tied = solver.tied()
    if tied or not is_sound:
        solver.budget.note_doubt("the optimum of an objective cannot be told from its neighbours")
    return replace(found, x_error=solver.x_error() if is_sound else np.zeros(solver.n), may_be_tied=tied)


def optimise_ratios(
    solver: LiveModel, ratios: Sequence[Ratio], signs: Iterable[Number], start: Numbers
) -> list[Extreme]:
    """The least value of each ratio whose sign is +1, and the greatest of each whose sign is -1."""
    are_least = [sign > 0 for sign in signs]
    signed = [ratio if is_least else ratio.times(-1) for ratio, is_least in zip(ratios, are_least, strict=True)]
    return [
        extreme if is_least else replace(extreme, value=0 - extreme.value)
        for extreme, is_least in zip(minimise_ratios(solver, signed, start), are_least, strict=True)
    ]


def optimise_ratio(solver: LiveModel, ratio: Ratio, sign: Number, start: Numbers) -> Extreme:
    """If a point is found, the solver's optimal face is then the set of optima."""
    return optimise_ratios(solver, [ratio], [sign], start)[0]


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
    _require_an_answer(solver, status)
    return solver.z if status == Status.OPTIMAL else -np.inf


def affine_range(region: Region, coefficients: Floats, constant: float) -> tuple[float, float] | None:
    """The infimum and supremum of an affine function on a region, or None where that is empty."""
    in_floats = LinearProgram.over(region.matrix, region.row_lower, region.row_upper, region.lower, region.upper)
    budget = SolveBudget("highs")  # reading a file must not wait for the kernel to compile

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
