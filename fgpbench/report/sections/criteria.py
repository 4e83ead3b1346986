"""Each method's own criterion, and every method judged by those that can be scored at any solution."""

from collections import defaultdict

import numpy as np

from fgpbench.model.scenarios import AXES, LIMIT_SCALE, TOLERANCE, WEIGHTS, Axis
from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.definitions import definition_of, weightings_of
from fgpbench.report.analysis.metrics import CRITERIA, MAX_MIN, OWN_VALUE, SHORTFALL, Metric
from fgpbench.report.analysis.pairing import common_grids
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.statistics import known, mean_of
from fgpbench.report.document import MARK, Column, Marked, Section
from fgpbench.report.notation import counted, joined
from fgpbench.report.wording import named
from fgpbench.thresholds import ACCURACY

_EXPLANATION = (
    "A method's win by its own criterion says nothing about its worth. Two criteria can be scored at any solution: "
    "the least of all memberships, decision goals included, and the weighted shortfall from the goals under the "
    "problem's own weighting. A lower shortfall is better. Each z is the value of the method's own criterion, and "
    "cannot be compared with another's."
)
_CRITERION = Column("Its own criterion", prose=True)


def build_section(aggregates: Aggregates) -> Section:
    section = Section("Does a method win only by its own criterion?")
    held = {axis: _nearest_to_default(aggregates, axis) for axis in AXES}
    setting = joined(f"{axis.noun} {held[axis]:g}" for axis in AXES if axis == TOLERANCE or axis in aggregates.swept)
    winners: dict[Metric, list[ReportedMethod]] = defaultdict(list)
    for cohort in filter(aggregates.solvers, aggregates.cohorts):
        methods = aggregates.solvers(cohort)
        grids = common_grids(aggregates, methods, CRITERIA, **{axis.name: value for axis, value in held.items()})
        instance_count = len(known(grids[MAX_MIN][cohort.instances, 0]))
        if not instance_count:
            continue
        records: dict[ReportedMethod, dict[Column, object]] = {
            method: {METHOD: method.label, _CRITERION: definition_of(method).criterion} for method in methods
        }
        for criterion, grid in grids.items():
            means = {
                method: mean_of(values) if _is_scored_alike(aggregates, method, criterion, held) else np.nan
                for method, values in zip(methods, grid[cohort.instances].T, strict=True)
            }
            own = _winners_by_definition(aggregates, criterion, means)
            winners[criterion] += [method for method in own if method not in winners[criterion]]
            for method, mean in means.items():
                records[method][criterion.column] = Marked(mean) if method in own else mean
        caption = (
            f"The methods by each other's criteria, at {setting}: means over the {counted(instance_count, 'instance')} "
            f"that all of them solved there. {MARK} marks a win by definition."
        )
        section.blocks.append(cohort.table("criteria", caption, records.values()))
    if section.blocks:
        section.blocks.insert(0, _EXPLANATION)
    section.findings += [
        f"The {criterion.noun} is the criterion of {named(owners)}, so that win is by definition."
        for criterion, owners in winners.items()
        if owners
    ]
    if winners[MAX_MIN]:
        section.findings.append(
            "The least membership and each side's satisfaction are minima too, and so tend to favour max-min. The "
            "mean memberships tend to favour the methods that add up shortfalls."
        )
    return section


def _nearest_to_default(aggregates: Aggregates, axis: Axis) -> float:
    return min(aggregates.axis_values[axis], key=lambda value: abs(np.log(max(value, 1e-300) / axis.default)))


def _is_scored_alike(
    aggregates: Aggregates, method: ReportedMethod, criterion: Metric, held: dict[Axis, float]
) -> bool:
    """A row is scored at the default of each axis that its method does not use, the priorities included."""
    if criterion == OWN_VALUE:
        return True
    if criterion == SHORTFALL and not aggregates.is_at_equal_priorities and WEIGHTS not in method.uses:
        return False
    read = [TOLERANCE] if criterion == MAX_MIN else [axis for axis in AXES if axis != LIMIT_SCALE]
    return all(axis.name in method.uses or held[axis] == axis.default for axis in read)


def _winners_by_definition(
    aggregates: Aggregates, criterion: Metric, means: dict[ReportedMethod, float]
) -> list[ReportedMethod]:
    """Other limits, weights or a time limit can cost a method the win by its own criterion."""
    problem_weightings = {setting.weighting for setting in aggregates.plan.settings}
    best = max((criterion.direction * mean for mean in means.values() if not np.isnan(mean)), default=np.nan)
    return [
        method
        for method, mean in means.items()
        if definition_of(method).optimises == criterion
        and weightings_of(method, aggregates.plan) == problem_weightings
        and criterion.direction * mean >= best - ACCURACY * max(1, abs(best))
    ]
