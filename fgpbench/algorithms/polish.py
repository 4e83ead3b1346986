"""Moves a point to one that is no worse in any objective or decision membership, and cannot be bettered so."""

from functools import cache

import numpy as np

from fgpbench.algorithms.ratio_columns import RatioColumns, moves
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.settling import Settled, solver_for
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Flags, Floats, Numbers, point_keys
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.points import Points
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, like
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.goal_model import with_window_rows
from fgpbench.procedure.prepare import settle_on
from fgpbench.thresholds import ACCURACY, FEASIBILITY_TOL, MOVE_TOL, POLISH_LOSS_TOL, POLISH_TOL

_MOST_STEPS = 200


class _Polisher:
    """Each LP maximises the sum of the gains, with none below 0. On ratios it is repeated until nothing is gained."""

    def __init__(self, instance: Instance, budget: SolveBudget) -> None:
        self._instance = instance
        self._ratios = RatioColumns(instance)
        program, self._losses = self._ratios.program.with_columns(self._ratios.count, upper=0.0, cost=1.0)
        program, self._used = program.with_columns(len(instance.decision), cost=1.0)
        program, self._rows = self._ratios.with_target_rows(program, self._losses)
        program, self._above, self._below = with_window_rows(program, instance, self._used)
        self._solver = solver_for(program, budget)

    def polished(self, start: Floats, outside: Flags) -> Floats:
        """`outside` flags the decision variables past their windows: at membership 0, they have nothing to lose."""
        solver = self._solver
        ratios = self._ratios
        x = like(self._instance.goals, start)
        at_start = floats(ratios.at(x)[0])
        for step in range(_MOST_STEPS):
            shortfalls, sizes = ratios.at(x)
            used = np.where(outside, 0, moves(self._instance, x))
            self._make_room_for(x, outside)
            self._rows.set(solver, targets=shortfalls, slopes=sizes, sides=0 * sizes)
            solver.set_bounds(self._used, 0.0, used)
            solver.set_bounds(self._losses, -min(2.0**step, 1e12), 0.0)  # a goal may be beaten by many spans
            status = solver.solve()
            if status != Status.OPTIMAL:
                solver.budget.note_doubt("a feasible LP has no answer")
                raise Unsolved(Status.LIMIT if status == Status.LIMIT else Status.ERROR, MESSAGES[status])
            if used.sum() - solver.z <= POLISH_TOL:
                if solver.z_error() > ACCURACY:
                    solver.budget.note_doubt("a further gain cannot be ruled out")
                return floats(x)
            x = like(x, floats(ratios.point(solver.x)))
            if (floats(ratios.at(x)[0]) > at_start + POLISH_LOSS_TOL * (1 + np.abs(at_start))).any():
                solver.budget.note_doubt("rounding makes an objective worse")
                raise Unsolved(Status.ERROR, "rounding made an objective worse")
        raise Unsolved(Status.ERROR, "the gains do not end, as happens where G is unbounded")

    def _make_room_for(self, x: Numbers, outside: Flags) -> None:
        """A point that was rounded to floats can miss G, or a tolerance of 0, in its last digits."""
        solver = self._solver
        instance = self._instance
        pinned = x[instance.problem.decision_variables]
        highest = np.where(instance.tolerances[:, 1] > 0, instance.decision, np.maximum(instance.decision, pinned))
        lowest = np.where(instance.tolerances[:, 0] > 0, instance.decision, np.minimum(instance.decision, pinned))
        solver.set_row_bounds(self._above, -np.inf, np.where(outside, np.inf, highest))
        solver.set_row_bounds(self._below, np.where(outside, -np.inf, lowest), np.inf)
        if self._ratios.is_exact:
            region = LinearProgram.region(instance.problem)
            activity = region.activity(x)
            columns = np.arange(len(x), dtype=np.int32)
            rows = np.arange(len(activity), dtype=np.int32)
            solver.set_bounds(columns, np.minimum(region.lower, x), np.maximum(region.upper, x))
            solver.set_row_bounds(rows, np.minimum(region.row_lower, activity), np.maximum(region.row_upper, activity))


def _is_in_region(problem: Problem, x: Floats) -> bool:
    """Moving any other point into G would hide the fault of the method that gave it."""
    magnitude = np.abs(x) + 1.0
    values = np.append(x, np.asarray(problem.matrix @ x))
    sizes = np.append(magnitude, np.asarray(abs(problem.matrix) @ magnitude))
    lower = np.append(problem.lower, problem.row_lower)
    upper = np.append(problem.upper, problem.row_upper)
    return bool((np.maximum(lower - values, values - upper) <= FEASIBILITY_TOL * sizes).all())


def polish(
    instance: Instance, scenarios: Scenarios, points: Points, budget: SolveBudget, only: Flags | bool = True
) -> None:
    """Polish each distinct point once, in place, for all rows or `only` some. z stays the method's own optimum."""
    rows = np.flatnonzero((points.point >= 0) & only)
    if not len(rows):
        return
    started = now()
    scales = scenarios.column("tolerance")
    polisher_on = cache(lambda twin: _Polisher(twin, budget))

    def polished(x: Floats, outside: Flags) -> Settled[Floats]:
        return settle_on(instance, budget, lambda twin: polisher_on(twin).polished(x, outside))

    used = np.array([moves(instance, x) for x in points.x]).reshape(len(points.x), -1)
    outside = used[points.point[rows]] > scales[rows, None] * (1 + MOVE_TOL)
    keys = np.column_stack([point_keys(points.x)[points.point[rows]], outside])
    _, firsts, groups = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    results = points.x[points.point[rows[firsts]]]
    first_result = len(points.x)
    points.point[rows] = first_result + groups.ravel()
    for group, first in enumerate(firsts):
        if not _is_in_region(instance.problem, results[group]):
            continue
        budget.restart()
        try:
            results[group], unproved = polished(results[group], outside[first])
            if unproved:
                points.explain(points.point == first_result + group, f"polished, but {unproved}")
        except Unsolved as error:
            points.explain(points.point == first_result + group, f"not polished: {error}")
        points.lp_solves[rows[first]] = max(points.lp_solves[rows[first]], 0) + budget.lp_solves
    points.x = np.vstack([points.x, results])
    points.drop_unused_points()
    points.seconds += (now() - started) / len(scenarios)
