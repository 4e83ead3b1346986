"""Moves a point to one that is no worse in any objective or decision membership, and is Pareto optimal."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fgpbench.algorithms.batch_loop import add_effort
from fgpbench.algorithms.ratio_columns import RatioColumns, ratio_columns
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.series import Effort, Series
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Flags, Floats, Numbers, distinct_rows, point_keys
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.points import Points
from fgpbench.model.rationals import floats
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.batches import Work, each_with_exact_fallback
from fgpbench.procedure.goal_program import with_window_rows
from fgpbench.thresholds import ACCURACY, FEASIBILITY_TOL, MOVE_TOL, POLISH_LOSS_TOL, POLISH_TOL, SMALL_UNIT

_MOST_STEPS = 200


class _PolishModel:
    """The LP that maximises the sum of the gains, with none below 0."""

    def __init__(self, ratios: RatioColumns) -> None:
        self._ratios = ratios
        program, losses = ratios.program.with_columns(ratios.count, upper=0.0, cost=1.0)
        program, used = program.with_columns(len(ratios.instance.decision), cost=1.0)
        program, _, self._entries = ratios.with_target_rows(program, losses)
        self.program, above, below = with_window_rows(program, ratios.instance, used)
        first_row = self.program.column_count
        self._bounded = np.concatenate([losses, used, first_row + above, first_row + below])

    def series(self, x: Numbers, used: Numbers, outside: Flags, step: int) -> Series:
        """`outside` flags the decision variables past their windows: at membership 0, they have nothing to lose."""
        instance = self._ratios.instance
        shortfalls, sizes = self._ratios.at(x)
        # A point that was rounded to floats can miss a tolerance of 0 in its last digits.
        pinned = x[:, instance.problem.decision_variables]
        highest = np.where(instance.tolerances[:, 1] > 0, instance.decision, np.maximum(instance.decision, pinned))
        lowest = np.where(instance.tolerances[:, 0] > 0, instance.decision, np.minimum(instance.decision, pinned))
        most_gain = np.full(sizes.shape, min(2.0**step, 1e12))  # a goal may be beaten by many spans
        unbounded = np.full(used.shape, np.inf)
        lower = [-most_gain, 0 * used, -unbounded, np.where(outside, -np.inf, lowest)]
        upper = [0 * most_gain, used, np.where(outside, np.inf, highest), unbounded]
        bounded = self._bounded
        if self._ratios.is_exact:  # and it can miss G
            region = LinearProgram.region(instance.problem)
            activity = region.activity(x)
            columns = np.arange(region.column_count, dtype=np.int32)
            rows = self.program.column_count + np.arange(region.row_count, dtype=np.int32)
            bounded = np.concatenate([bounded, columns, rows])
            lower += [np.minimum(region.lower, x), np.minimum(region.row_lower, activity)]
            upper += [np.maximum(region.upper, x), np.maximum(region.row_upper, activity)]
        return Series(
            count=len(x),
            entries=self._entries,
            entry_values=self._ratios.target_values(shortfalls, sizes),
            bounded=bounded,
            lower=np.concatenate(lower, axis=1),
            upper=np.concatenate(upper, axis=1),
        )


_polish_model = lru_cache(maxsize=2)(_PolishModel)


@dataclass(frozen=True, kw_only=True)
class _Polished:
    x: Floats
    failures: dict[int, str]  # why a point was left as it was


class _Polisher:
    def __init__(self, instance: Instance, budget: SolveBudget) -> None:
        self._ratios = ratio_columns(instance, budget.engine)
        self._model = _polish_model(self._ratios)
        self._solver = solver_for(self._model.program, budget)

    def polished(self, starts: Floats, outside: Flags, effort: Effort) -> _Polished:
        """On ratios the LP is repeated until nothing is gained."""
        ratios = self._ratios
        x = ratios.numbers(starts).copy()
        at_start = floats(ratios.at(x)[0])
        most_shortfall = at_start + POLISH_LOSS_TOL * (1 + np.abs(at_start))
        failures: dict[int, str] = {}
        open = np.arange(len(x))
        for step in range(_MOST_STEPS):
            used = np.where(outside[open], 0, ratios.moves(x[open]))
            optima = self._solver.solve_each(self._model.series(x[open], used, outside[open], step))
            effort.charge(open, optima)
            is_solved = optima.is_optimal
            for lp in np.flatnonzero(~is_solved).tolist():
                failures[open[lp]] = MESSAGES[Status(optima.status[lp])]
                if optima.status[lp] != Status.LIMIT:
                    effort.flag_uncertified(open[[lp]], "a feasible LP has no answer")
            has_ended = is_solved & (floats(used.sum(axis=1) - optima.z) <= POLISH_TOL)
            effort.flag_uncertified(open[has_ended & (optima.z_error > ACCURACY)], "a further gain cannot be ruled out")
            has_gained = is_solved & ~has_ended
            open = open[has_gained]
            if not len(open):
                break
            x[open] = ratios.numbers(floats(ratios.points(optima.x[has_gained])))
            is_worse = (floats(ratios.at(x[open])[0]) > most_shortfall[open]).any(axis=1)
            effort.flag_uncertified(open[is_worse], "rounding makes an objective worse")
            failures |= dict.fromkeys(open[is_worse].tolist(), "rounding made an objective worse")
            open = open[~is_worse]
        failures |= dict.fromkeys(open.tolist(), "the gains do not end, as happens where the feasible set is unbounded")
        ends = floats(x)
        ends[list(failures)] = starts[list(failures)]
        return _Polished(x=ends, failures=failures)


def _are_in_region(instance: Instance, x: Floats) -> Flags:
    """Moving any other point into G would hide the fault of the method that gave it."""
    problem = instance.problem
    region = LinearProgram.region(problem)
    magnitude = np.abs(x) + np.minimum(instance.units / SMALL_UNIT, 1.0)
    values = np.hstack([x, region.activity(x)])
    sizes = np.hstack([magnitude, region.term_sizes(magnitude)])
    lower = np.append(problem.lower, problem.row_lower)
    upper = np.append(problem.upper, problem.row_upper)
    return np.asarray((np.maximum(lower - values, values - upper) <= FEASIBILITY_TOL * sizes).all(axis=1))


def polish(
    instance: Instance, scenarios: Scenarios, points: Points, budget: SolveBudget, only: Flags | bool = True
) -> None:
    """Polish each distinct point once, in place, for all rows or `only` some. z stays the method's own optimum."""
    rows = np.flatnonzero((points.point >= 0) & only)
    if not len(rows):
        return
    started = now()
    rows = rows[_are_in_region(instance, points.x)[points.point[rows]]]
    rows = rows[np.argsort(points.point[rows], kind="stable")]  # in the order of their finding, neighbours are alike
    scales = scenarios.column("tolerance")[rows, None]
    outside = ratio_columns(instance, budget.engine).moves(points.x)[points.point[rows]] > scales * (1 + MOVE_TOL)
    firsts, groups = distinct_rows(np.column_stack([point_keys(points.x)[points.point[rows]], outside]))
    starts = points.x[points.point[rows[firsts]]]

    def polish_on(prepared: Instance) -> Work[_Polished]:
        polisher = _Polisher(prepared, budget)
        return lambda items, effort: polisher.polished(starts[items], outside[firsts[items]], effort)

    attempts = each_with_exact_fallback(instance, budget, len(starts), polish_on)
    ends = starts.copy()
    failures = dict.fromkeys(attempts.unproved, "its LP could not be solved")
    for attempt in attempts.made:
        ends[attempt.items] = attempt.result.x
        add_effort(points, rows[firsts[attempt.items]], attempt.effort)
        for position, item in enumerate(attempt.items.tolist()):
            failures[item] = attempt.result.failures.get(position, "")
    for item, failure in failures.items():
        if failure or item in attempts.unproved:
            remark = f"not polished: {failure}" if failure else f"polished, but {attempts.unproved[item]}"
            points.explain(rows[groups == item], remark)
    points.point[rows] = len(points.x) + groups
    points.x = np.vstack([points.x, ends])
    points.drop_unused_points()
    points.seconds += (now() - started) / len(scenarios)
