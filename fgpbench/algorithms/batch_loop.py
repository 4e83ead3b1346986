"""Serves the methods whose every step is taken for a whole batch of scenarios."""

from collections.abc import Callable

import numpy as np

from fgpbench.lp.series import Effort
from fgpbench.model.arrays import Numbers
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.points import ENGINES, Points
from fgpbench.model.rationals import floats, is_exact
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.accuracy import LAST_DIGIT_MESSAGE, survives_rounding
from fgpbench.procedure.batches import Attempt, Work, each_with_exact_fallback

_HIGHS = ENGINES.index("highs")
_KERNEL = ENGINES.index("kernel")


def all_at_once(
    instance: Instance, count: int, budget: SolveBudget, work_on: Callable[[Instance], Work[Points]]
) -> Points:
    """The answers of `count` scenarios: in floats, and in rationals where those are not certified."""
    started = now()
    attempts = each_with_exact_fallback(instance, budget, count, work_on)
    parts = [(attempt.items, _in_floats(attempt)) for attempt in attempts.made]
    points = Points.gathered(count, len(instance.problem.variables), parts)
    points.iterations[:] = points.lp_solves[:] = 0
    for attempt in attempts.made:
        points.iterations[attempt.items] += attempt.effort.iterations
        points.lp_solves[attempt.items] += attempt.effort.lp_solves
    for row, reason in attempts.unproved.items():
        if points.point[row] < 0:
            points.fail(row, Status.ERROR, reason)
        elif points.status[row] == Status.OPTIMAL:
            points.status[row] = Status.FEASIBLE
            points.explain(row, reason)
    borrowed_seconds = sum(attempt.effort.borrowed_seconds for attempt in attempts.made)
    points.seconds[:] = (now() - started + borrowed_seconds) / count
    return points


def add_effort(points: Points, rows: Numbers, effort: Effort) -> None:
    """Charge further LPs to rows that have an answer."""
    points.iterations[rows] = np.maximum(points.iterations[rows], 0) + effort.iterations
    points.lp_solves[rows] = np.maximum(points.lp_solves[rows], 0) + effort.lp_solves
    points.engine[rows[effort.by_highs & (points.engine[rows] == _KERNEL)]] = _HIGHS


def _in_floats(attempt: Attempt[Points]) -> Points:
    points = attempt.result
    if not is_exact(attempt.prepared.goals):
        points.engine[:] = np.where(attempt.effort.by_highs, _HIGHS, _KERNEL)
        return points
    points.engine[:] = ENGINES.index("rational")
    for row in np.flatnonzero(points.status == Status.OPTIMAL).tolist():
        if not survives_rounding(attempt.prepared, points.x[points.point[row]]):
            points.status[row] = Status.FEASIBLE
            points.explain(row, LAST_DIGIT_MESSAGE)
    points.x = floats(points.x)
    return points
