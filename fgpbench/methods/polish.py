"""Moves a point to one that is no worse in any objective or decision membership, and cannot be bettered so."""

from time import perf_counter

import numpy as np

from fgpbench.lp.highs import MESSAGES, Solver
from fgpbench.methods.ratio_columns import RatioColumns, moves
from fgpbench.model.arrays import Flags, Floats, rounded
from fgpbench.model.instance import Instance
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import Effort, Status, Unsolved
from fgpbench.procedure.goal_model import with_window_rows

_NO_GAIN = 1e-8
_ROUNDING = 1e-7
_ASTRAY = 1e-6
_MOST_STEPS = 200


class _Polisher:
    """Each LP maximises the sum of the gains, with none below 0. On ratios it is repeated until nothing is gained."""

    def __init__(self, instance: Instance, effort: Effort) -> None:
        self._instance, self._ratios = instance, RatioColumns(instance)
        program, self._losses = self._ratios.program.with_columns(self._ratios.count, upper=0.0, cost=1.0)
        program, self._used = program.with_columns(len(instance.decision), cost=1.0)
        program, self._rows = self._ratios.with_level_rows(program, self._losses)
        program, self._above, self._below = with_window_rows(program, instance, self._used)
        self._solver = Solver(program, effort)

    def admits(self, x: Floats) -> bool:
        """Whether x is in G. Moving any other point into G would hide the fault of the method that gave it."""
        problem = self._instance.problem
        reach = np.abs(x) + 1.0
        values = np.append(x, np.asarray(problem.matrix @ x))
        sizes = np.append(reach, np.asarray(abs(problem.matrix) @ reach))
        lower, upper = np.append(problem.lower, problem.row_lower), np.append(problem.upper, problem.row_upper)
        return bool((np.maximum(lower - values, values - upper) <= _ASTRAY * sizes).all())

    def polished(self, x: Floats, outside: Flags) -> Floats:
        """`outside` flags the decision variables past their windows: at membership 0, they have nothing to lose."""
        solver, decision = self._solver, self._instance.decision
        solver.set_row_bounds(self._above, -np.inf, np.where(outside, np.inf, decision))
        solver.set_row_bounds(self._below, np.where(outside, -np.inf, decision), np.inf)
        at_start = self._ratios.at(x)[0]
        for step in range(_MOST_STEPS):
            shortfalls, sizes = self._ratios.at(x)
            used = np.where(outside, 0.0, moves(self._instance, x))
            self._ratios.set_level_rows(solver, self._rows, shortfalls, sizes, np.zeros_like(sizes))
            solver.set_bounds(self._used, 0.0, used)
            solver.set_bounds(self._losses, -min(2.0**step, 1e12), 0.0)  # a goal may be beaten by many spans
            status = solver.solve()
            # x itself is feasible, so "infeasible" says that nothing is near it: the LP has no interior.
            if status == Status.INFEASIBLE or (status == Status.OPTIMAL and used.sum() - solver.z <= _NO_GAIN):
                return x
            if status != Status.OPTIMAL:
                raise Unsolved(status, MESSAGES[status])
            x = self._ratios.point(solver.x)
            if (self._ratios.at(x)[0] > at_start + _ROUNDING * (1 + np.abs(at_start))).any():
                raise Unsolved(Status.ERROR, "rounding made an objective worse; the problem may be badly scaled")
        raise Unsolved(Status.ERROR, "the gains do not end, as happens where G is unbounded")


def polish(instance: Instance, scenarios: Scenarios, points: Points, effort: Effort) -> None:
    """Polish each distinct point once, in place. z stays the method's own optimum."""
    rows = np.flatnonzero(points.point >= 0)
    if not len(rows):
        return
    started, polisher, scales = perf_counter(), _Polisher(instance, effort), scenarios.all_scales()
    used = np.array([moves(instance, x) for x in points.x]).reshape(len(points.x), -1)
    outside = used[points.point[rows]] > scales[rows, None] * (1 + 1e-7)
    keys = np.column_stack([rounded(points.x)[points.point[rows]], outside])
    _, firsts, groups = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    results = points.x[points.point[rows[firsts]]]
    points.point[rows] = groups.ravel()
    for group, first in enumerate(firsts):
        if not polisher.admits(results[group]):
            continue
        effort.restart()
        try:
            results[group] = polisher.polished(results[group], outside[first])
        except Unsolved as error:
            points.explain(points.point == group, f"not polished: {error}")
        points.lp_solves[rows[first]] = max(points.lp_solves[rows[first]], 0) + effort.lp_solves
    points.x = results
    points.seconds += (perf_counter() - started) / len(scenarios)
