"""The max-min of all memberships, with which several methods begin. It is found once for all those on an instance."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from fgpbench.algorithms.max_min.model import MaxMinPoints
from fgpbench.algorithms.max_min.search import MaxMin
from fgpbench.algorithms.ratio_columns import RatioColumns, ratio_columns
from fgpbench.lp.series import Effort
from fgpbench.model.arrays import Floats
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.status import SolveBudget


@dataclass(frozen=True, kw_only=True)
class _Found:
    scales: Floats
    points: MaxMinPoints
    effort: Effort
    seconds: float


_last_found: WeakKeyDictionary[RatioColumns, _Found] = WeakKeyDictionary()


def plain_max_min(instance: Instance, scales: Floats, budget: SolveBudget, effort: Effort) -> MaxMinPoints:
    """It always starts cold, and each caller is charged in full. So no row shows which method asked first."""
    ratios = ratio_columns(instance, budget.engine)
    may_share = not ratios.is_exact and budget.time_limit == np.inf  # or else what was spent before counts
    found = _last_found.get(ratios) if may_share else None
    if found is not None and np.array_equal(found.scales, scales):
        effort.borrowed_seconds += found.seconds
    else:
        started = now()
        spent = Effort(len(scales))
        points = MaxMin(instance, budget).at_scales(scales, np.arange(len(scales)), spent)
        found = _Found(scales=scales, points=points, effort=spent, seconds=now() - started)
        if may_share:
            _last_found[ratios] = found
    effort.add(found.effort)
    return found.points.take(np.arange(len(scales)))  # a copy, which the caller may change
