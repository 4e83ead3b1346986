"""Scenarios to result rows: propose, polish, score, audit, and lay out as columns, with no loop over rows."""

from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Real
from typing import Any, get_args

import numpy as np
import pyarrow as pa

from fgpbench.algorithms.polish import polish
from fgpbench.algorithms.scenario_loop import failure
from fgpbench.errors import InputError, unknown
from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.points import ENGINES, Points
from fgpbench.model.scenarios import AXES, LIMIT_SCALE, WEIGHTS, Scenarios
from fgpbench.model.status import ROW_STATUSES, EngineChoice, SolveBudget, Status
from fgpbench.procedure.views import viewed
from fgpbench.scoring.audits import audit_points
from fgpbench.scoring.scores import scenario_scores, score_points
from fgpbench.solving.variants import Variant
from fgpbench.solving.warm_up import warm_up
from fgpbench.store.arrow_arrays import Block, Column, table_from
from fgpbench.store.columns import RUNS, SCORES
from fgpbench.thresholds import FEASIBILITY_TOL
from fgpbench.tracebacks import user_traceback

_OF_POINT_ALONE = ("objectives", "memberships", "mu_levels", *(each.name for each in SCORES if each.of_point_alone))


@dataclass(frozen=True, kw_only=True)
class Settings:
    engine: EngineChoice = "auto"
    time_limit: float | None = None
    solutions: bool = False
    audit: bool = False

    @classmethod
    def checked(cls, engine: EngineChoice, time_limit: float | None, solutions: bool, audit: bool) -> "Settings":
        if engine not in get_args(EngineChoice):
            raise unknown("engine", str(engine), get_args(EngineChoice))
        if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
            raise InputError(f"time_limit: give seconds above 0, not {time_limit!r}")
        return cls(engine=engine, time_limit=time_limit, solutions=solutions, audit=audit)


@dataclass
class Stopwatch:
    """Seconds by phase."""

    seconds: dict[str, float] = field(default_factory=dict)
    _last: float = field(default_factory=now)

    def lap(self, phase: str) -> None:
        """Add the time since the last lap."""
        before = self._last
        self._last = now()
        self.add({phase: self._last - before})

    def add(self, seconds: dict[str, float]) -> None:
        for phase, spent in seconds.items():
            self.seconds[phase] = self.seconds.get(phase, 0.0) + spent


def solve_rows(
    instance: Instance, variant: Variant, scenarios: Scenarios, numbering: Any, settings: Settings, watch: Stopwatch
) -> pa.Table:
    """One row for each scenario, whatever happens. Text columns are dictionary arrays."""
    points = propose(instance, variant, scenarios, settings)
    watch.lap("solve")
    return table_from([rows_of(instance, variant, scenarios, numbering, points, settings, watch)], RUNS)


def propose(instance: Instance, variant: Variant, scenarios: Scenarios, settings: Settings) -> Points:
    try:
        variant.check(instance.problem)
        warm_up(variant, settings.engine, len(scenarios))
        points = _by_limit_scale(instance, variant, scenarios, settings)
    except (Exception, SystemExit) as error:
        points = Points.blank(len(scenarios), len(instance.problem.variables))
        points.fail(slice(None), *failure(error))
        points.traceback = user_traceback(error)
    if instance.unproved:
        _label_unproved(points, f"the defaults are {instance.unproved}")
    return points


def rows_of(
    instance: Instance,
    variant: Variant,
    scenarios: Scenarios,
    numbering: Any,
    points: Points,
    settings: Settings,
    watch: Stopwatch,
) -> Block:
    columns = judged(instance, scenarios, points, settings, watch)
    return _block(instance.problem.name, variant, scenarios, numbering, {**columns, **_solver_columns(points)})


def seen_by(variant: Variant, instance: Instance, limit_scale: float) -> Instance:
    """The instance as a method is given it: under its weighting, and with its limits scaled."""
    return viewed(instance, variant.weighting, limit_scale)


def _by_limit_scale(instance: Instance, variant: Variant, scenarios: Scenarios, settings: Settings) -> Points:
    """To a method, each limit scale is another instance."""
    limit_scales = scenarios.settings[LIMIT_SCALE.name]
    distinct = list(dict.fromkeys(limit_scales.tolist()))
    if len(distinct) == 1:
        return _at_limit_scale(instance, variant, scenarios, settings, distinct[0])
    parts = []
    for limit_scale in distinct:
        is_chosen = limit_scales == limit_scale
        points = _at_limit_scale(instance, variant, scenarios.part(slice(None), is_chosen), settings, limit_scale)
        parts.append((np.flatnonzero(np.tile(is_chosen, scenarios.shape[0])), points))
    return Points.gathered(len(scenarios), len(instance.problem.variables), parts)


def _at_limit_scale(
    instance: Instance, variant: Variant, scenarios: Scenarios, settings: Settings, limit_scale: float
) -> Points:
    seen = seen_by(variant, instance, limit_scale)
    budget = SolveBudget(settings.engine, settings.time_limit or np.inf)
    points = variant.method.propose(seen, scenarios, variant.options, budget)
    if variant.polish:
        polish(seen, scenarios, points, budget)
    return points


def _label_unproved(points: Points, reason: str) -> None:
    """An answer is no surer than the goals, limits and decision that it was found for."""
    points.explain((points.status == Status.OPTIMAL) | (points.status == Status.INFEASIBLE), reason)
    points.status[points.status == Status.OPTIMAL] = Status.FEASIBLE


def failed_rows(name: str, variant: Variant, scenarios: Scenarios, numbering: Any, status: Status, cause: str) -> Block:
    points = Points.blank(len(scenarios), 0)
    points.fail(slice(None), status, cause)
    return _block(name, variant, scenarios, numbering, _solver_columns(points))


def judged(
    instance: Instance,
    scenarios: Scenarios,
    points: Points,
    settings: Settings,
    watch: Stopwatch,
    *,
    keep_outside: bool = False,
) -> dict[str, Column]:
    """The columns that come from the points. An infeasible one turns its rows into errors, unless `keep_outside`."""
    scores = score_points(instance, points.x)
    inside = (scores.violation <= FEASIBILITY_TOL) & np.isfinite(scores.least_unclipped)
    if not keep_outside and np.count_nonzero(inside) < len(inside):
        rows = (points.point >= 0) & ~inside[points.point]
        worst = scores.violation[~inside].max()
        points.fail(
            rows, Status.ERROR, f"the method's solution is infeasible (constraint violations up to {worst:.1e})"
        )
    found: Flags = points.point >= 0
    if not (found_count := np.count_nonzero(found)):
        return {}
    point = np.maximum(points.point, 0, dtype=np.intp)  # a row with no point is stored as null
    present = None if found_count == len(found) else found

    def of_points(values: Floats | Flags) -> Column:
        return Column(values, present, picks=point)

    columns = {name: of_points(getattr(scores, name)) for name in _OF_POINT_ALONE}
    mu_decision, shortfall = scenario_scores(instance, scenarios, scores, point)
    columns["shortfall"] = Column(shortfall, present)
    if len(instance.decision):
        columns["mu_decision"] = Column(mu_decision, present)
    if points.achievement is not None:
        columns["achievement"] = Column(points.achievement, present)
    if settings.solutions:
        columns["x"] = of_points(points.x)
    watch.lap("score")
    if settings.audit:
        gains = np.full((2, len(points.x)), np.nan)
        gains[:, inside] = audit_points(instance, points.x[inside], settings.engine)
        columns["pareto_gain"], columns["follower_gain"] = map(of_points, gains)
        watch.lap("audit")
    return columns


def _solver_columns(points: Points) -> dict[str, Column]:
    names = "z", "gap", "seconds", "iterations", "lp_solves", "rounds", "tied", "accepted"
    columns = {name: Column(getattr(points, name)) for name in names}
    columns["status"] = Column(points.status, texts=ROW_STATUSES)
    columns["engine"] = Column(points.engine, texts=ENGINES)
    columns["message"] = Column(points.message, texts=list(points.messages))
    return columns


def _block(name: str, variant: Variant, scenarios: Scenarios, numbering: Any, columns: dict[str, Column]) -> Block:
    first = np.zeros(len(scenarios), np.int32)
    for column, text in (("instance", name), ("method", variant.name), ("options", variant.text)):
        columns[column] = Column(first, texts=[text])
    columns["scenario"] = Column(numbering)
    axes = variant.method.axes
    vector, setting = _places_in_grid(*scenarios.shape)
    if WEIGHTS in axes and scenarios.weights.shape[1]:
        columns[WEIGHTS] = Column(scenarios.weights, picks=vector)
    for axis in AXES:
        if axis.name in axes:
            columns[axis.name] = Column(scenarios.settings[axis.name], picks=setting)
    return Block(len(scenarios), columns)


@lru_cache(maxsize=4)
def _places_in_grid(vector_count: int, setting_count: int) -> tuple[Any, Any]:
    """The vector and the setting of each scenario."""
    return np.arange(vector_count).repeat(setting_count), np.tile(np.arange(setting_count), vector_count)
