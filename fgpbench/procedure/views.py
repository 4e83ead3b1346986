"""An instance as one method sees it: under its own weighting, and with the limits g + r (u - g)."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from fgpbench.model.instance import Instance, View
from fgpbench.model.rationals import is_exact, number_like
from fgpbench.model.weighting import Weighting


def viewed(instance: Instance, weighting: Weighting | None, limit_scale: float) -> Instance:
    """The decision and the tolerances stay as they were prepared. A weighting of None is the problem's own."""
    if limit_scale == 1 and weighting in (None, instance.problem.weighting):
        return instance
    return _viewed(instance, weighting or instance.problem.weighting, limit_scale)


@lru_cache(maxsize=4)  # models are kept for an instance by its identity
def _viewed(instance: Instance, weighting: Weighting, limit_scale: float) -> Instance:
    limits = instance.limits
    if limit_scale != 1:
        limits = instance.goals + number_like(instance.goals, limit_scale) * instance.spans
    if not is_exact(limits):  # a limit must stay apart from its goal, however near they are in truth
        merged = (limits == instance.goals) & (instance.spans != 0)
        limits = np.where(merged, np.nextafter(instance.goals, instance.problem.signs * np.inf), limits)
    return replace(
        instance,
        problem=instance.problem.with_weighting(weighting),
        limits=limits,
        precision=instance.precision / min(limit_scale, 1.0),
        exact=instance.exact and _viewed(instance.exact, weighting, limit_scale),
        view=View(origin=instance, limit_scale=limit_scale),
    )
