"""The two scales move the point along a curve, so the model is solved at many values of each."""

import numpy as np

from fgpbench.model.instance import Instance
from fgpbench.model.scenarios import LIMIT_SCALE, TOLERANCE, Axis, Scenario, Scenarios
from fgpbench.model.sensitivity import CurvePoint
from fgpbench.solving.rows import Settings, Stopwatch, solve_rows
from fgpbench.solving.variants import Variant

# Factors on the given scale. Each limit scale is a model of its own, so there are fewer.
_FACTORS = {TOLERANCE: 2.0 ** (np.arange(-32, 33) / 8), LIMIT_SCALE: 2.0 ** (np.arange(-12, 13) / 6)}


def curve(instance: Instance, variant: Variant, scenario: Scenario, axis: Axis, least: float) -> list[CurvePoint]:
    """It lies around the given scale, or beyond the `least` feasible one, however far off that is."""
    scales = max(getattr(scenario, axis.name), least) * _FACTORS[axis]
    scales = np.unique(scales.clip(max(axis.least, least), axis.most))
    scenarios = Scenarios.grid(scenario.weights[None], **{**Scenarios.of(scenario).settings, axis.name: scales})
    table = solve_rows(instance, variant, scenarios, np.arange(len(scales)), Settings(solutions=True), Stopwatch())
    rows = table.select(["status", "x", "objectives", "memberships"]).to_pylist()
    return [CurvePoint(scale=scale, **row) for scale, row in zip(scales.tolist(), rows, strict=True)]
