"""Exact optima of a ratio of affine functions over a polyhedron, by Dinkelbach's iteration."""

from dataclasses import dataclass, replace

import numpy as np

from fgpbench.lp.exact_fallback import solver_for, with_exact_fallback
from fgpbench.lp.kernel.compiled import interpreted, kernel_or_exact
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.rational.simplex import RationalSolver
from fgpbench.lp.ratios import Ratio, Ratios, cancellation_noise, clean_difference
from fgpbench.lp.series import Optima, SavedBasis, Series
from fgpbench.lp.solver import MESSAGES, SimplexSolver, Solver
from fgpbench.model.arrays import Floats, Number, Numbers
from fgpbench.model.rationals import floats, is_exact, is_finite, like, number_like
from fgpbench.model.region import Region
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.thresholds import ROUNDING

_MOST_STEPS = 200
_FEW_ENTRIES = 2000
_NOISE = 100  # times the rounding of a value: a smaller gain is none
_FORESEEN = 3  # times its rounding: the error of the parameter in the last step, which as a rule finds its point again


@dataclass(slots=True)
class Extreme:
    """An infimum or supremum. `x` is None where it is infinite, or approached and never reached."""

    value: Number
    x: Numbers | None
    rounding: Number = 0  # of the value, at x
    x_error: Floats | None = None
    may_be_tied: bool = False  # in floats: another point is as good, or too nearly so to tell


def optimise_ratios(
    solver: SimplexSolver, ratios: Ratios, chosen: list[int], signs: Numbers, start: Numbers
) -> list[Extreme]:
    """The least value of each chosen ratio whose sign is +1, and the greatest of each whose sign is -1.

    With one ratio, the solver's optimal face is then the set of its optima, if a point is found.
    """
    extremes = _minimise(solver, ratios.signed(chosen, signs), start)
    for extreme, sign in zip(extremes, signs.tolist(), strict=True):
        if sign < 0:
            extreme.value = 0 - extreme.value
    return extremes


def optimise_ratio(solver: SimplexSolver, ratio: Ratio, sign: Number, start: Numbers) -> Extreme:
    return optimise_ratios(solver, Ratios.only(ratio), [0], like(start, [sign]), start)[0]


def _minimise(solver: SimplexSolver, ratios: Ratios, start: Numbers) -> list[Extreme]:
    """From the feasible point `start`. The ratios take each step together, each from its own basis."""
    open = np.arange(len(ratios.numerators))
    is_linear = [not np.count_nonzero(slopes) for slopes in ratios.denominators]
    (at_start,) = ratios.with_errors(open[None], start[None])
    best = [Extreme(value, start, rounding) for value, rounding in at_start]
    saved_bases = [solver.save_basis()] * len(open) if len(open) > 1 else None
    for _ in range(_MOST_STEPS):
        series = _parametric_lps(ratios, open, best, saved_bases)
        optima = solver.solve_each(series)
        statuses = _statuses_on_a_polyhedron(solver, optima, start)
        at_optima = ratios.with_errors(open[:, None], optima.x)
        going_on = []
        for lp, k in enumerate(open.tolist()):
            ((value, rounding),) = at_optima[lp]
            found = Extreme(value, optima.x[lp], rounding)
            parameter = best[k].value
            if statuses[lp] == Status.UNBOUNDED:
                if best[k].x is None:
                    raise _uncertified(solver)
                best[k] = Extreme(_best_ray(solver, ratios.one(k)), None)
                if best[k].value > -np.inf:
                    going_on.append(lp)
            elif not is_linear[k] and value < parameter - _NOISE * rounding:
                best[k] = found
                going_on.append(lp)
            elif is_linear[k] or value <= parameter + _NOISE * rounding:
                found.x_error = optima.x_error[lp]
                found.may_be_tied = bool(optima.may_be_tied[lp])
                if not (solver.program.is_exact or _is_proved(found, best[k], is_linear[k])):
                    _certify_closely(solver, series, optima, lp, ratios.one(k), found, best[k])
                best[k] = found
            else:  # no point is as good as the limit along a ray; or floats have lost sight of the point in hand
                if not is_exact(start):
                    solver.budget.flag_uncertified("the optimum of a ratio is not certified")
                best[k].x_error = np.zeros(solver.n)
        if not going_on:
            return best
        open = open.take(going_on)
        saved_bases = saved_bases and [optima.saved_bases[lp] for lp in going_on]
    raise _uncertified(solver)


def _parametric_lps(ratios: Ratios, open: Numbers, best: list[Extreme], starts: list[SavedBasis] | None) -> Series:
    """Minimise N - parameter D, with the best value so far as the parameter."""
    numerators = ratios.numerators
    parameters = np.array([(extreme.value, extreme.rounding) for extreme in best], numerators.dtype)
    costs = np.empty((len(open), numerators.shape[1]), numerators.dtype)
    cost_error = np.empty((len(open), 0 if is_exact(costs) else costs.shape[1]))
    _write_costs(numerators, ratios.denominators, open, parameters, cancellation_noise(costs), costs, cost_error)
    return Series(count=len(open), costs=costs, cost_error=cost_error, starts=starts)


@kernel_or_exact
def _write_costs(
    numerators: Numbers,
    denominators: Numbers,
    open: Numbers,
    parameters: Numbers,
    noise: float,
    costs: Numbers,
    cost_error: Floats,
) -> None:
    for lp in range(len(open)):
        k = open[lp]
        for column in range(costs.shape[1]):
            costs[lp, column] = clean_difference(
                numerators[k, column], parameters[k, 0] * denominators[k, column], noise
            )
        for column in range(cost_error.shape[1]):
            from_parameter = _FORESEEN * parameters[k, 1] * abs(denominators[k, column])
            cost_error[lp, column] = from_parameter + ROUNDING * abs(numerators[k, column])


def _statuses_on_a_polyhedron(solver: SimplexSolver, optima: Optima, start: Numbers) -> list[int]:
    """It is not empty, so each LP is optimal or unbounded, or else the solver has failed. Gives every LP a point."""
    for reason in optima.uncertified.values():
        solver.budget.flag_uncertified(reason)
    statuses: list[int] = optima.status.tolist()
    for lp, status in enumerate(statuses):
        if status != Status.OPTIMAL:
            _require_an_answer(solver, Status(status))
            optima.x[lp, : len(start)] = start[: solver.n]
    return statuses


def _require_an_answer(solver: Solver, status: Status) -> None:
    if status == Status.LIMIT:
        raise Unsolved(status, MESSAGES[status])
    if status not in (Status.OPTIMAL, Status.UNBOUNDED):
        solver.budget.flag_uncertified("a feasible LP seems infeasible")
        raise Unsolved(Status.ERROR, MESSAGES[Status.ERROR])


def _uncertified(solver: SimplexSolver) -> Unsolved:
    solver.budget.flag_uncertified("the optimum of a ratio is not certified")
    return Unsolved(Status.ERROR, "the search for the optimum of a ratio did not converge")


def _parameter_error(found: Extreme, before: Extreme) -> Number:
    return abs(before.value - found.value) + found.rounding


def _is_proved(found: Extreme, before: Extreme, is_linear: bool) -> bool:
    """x minimises N - parameter D. It minimises the ratio if that holds for all parameters as near as its value."""
    assert found.x_error is not None
    was_foreseen = is_linear or _parameter_error(found, before) <= _FORESEEN * before.rounding
    return bool(was_foreseen and not found.may_be_tied and found.x_error[0] < np.inf)


def _certify_closely(
    solver: SimplexSolver, series: Series, optima: Optima, lp: int, ratio: Ratio, found: Extreme, before: Extreme
) -> None:
    """Judge the point by the error that the parameter really has, and put the outcome in `found`."""
    if series.starts is not None:  # the solver has gone on to another ratio
        solver.load(series, lp)
        optima.saved_bases[lp]()
        _require_an_answer(solver, solver.solve())
    from_parameter = _parameter_error(found, before) * np.abs(ratio.denominator)
    solver.allow_for(cost_error=from_parameter + ROUNDING * np.abs(ratio.numerator))
    is_certified = solver.is_certified()
    found.may_be_tied = solver.tied()
    if found.may_be_tied or not is_certified:
        solver.budget.flag_uncertified("the optimum of an objective may not be unique")
    found.x_error = solver.x_error() if is_certified else np.zeros(solver.n)


def _best_ray(solver: SimplexSolver, ratio: Ratio) -> Number:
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


def least_value(solver: Solver, coefficients: Numbers) -> Number:
    """The infimum of a linear function on a polyhedron that is not empty."""
    solver.set_cost(coefficients)
    status = solver.solve()
    _require_an_answer(solver, status)
    return solver.z if status == Status.OPTIMAL else -np.inf


def affine_range(region: Region, coefficients: Floats, constant: float) -> tuple[float, float] | None:
    """The infimum and supremum of an affine function on a region, or None where that is empty."""
    in_floats = LinearProgram.over(region.matrix, region.row_lower, region.row_upper, region.lower, region.upper)
    budget = SolveBudget("highs")

    def range_on(program: LinearProgram) -> tuple[float, float] | None:
        solver = solver_for(program, budget)
        is_empty = solver.solve() == Status.INFEASIBLE
        if is_empty and not (isinstance(solver, RationalSolver) and solver.absorb_rounding_errors()):
            return None
        ends = []
        for sign in (1, -1):
            least = least_value(solver, sign * like(program.value, coefficients))
            if least > -np.inf and not solver.is_certified():
                budget.flag_uncertified("a vertex is not proved optimal")
            ends.append(float(number_like(program.value, constant) + sign * least))
        return ends[0], ends[1]

    with interpreted(len(in_floats.value) < _FEW_ENTRIES):  # reading a small file must not wait for the compiler
        return with_exact_fallback(
            budget, lambda: range_on(in_floats), lambda: range_on(in_floats.in_rationals())
        ).result
