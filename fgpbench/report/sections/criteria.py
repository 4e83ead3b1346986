"""Each method's own criterion, and every method judged by those that can be scored at any point."""

import numpy as np

from fgpbench.model.scenarios import AXES, LIMIT_SCALE, TOLERANCE, WEIGHTS, Axis
from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.definitions import definition_of, weightings_of
from fgpbench.report.analysis.metrics import CRITERIA, MAX_MIN, OWN_VALUE, SHORTFALL, Metric
from fgpbench.report.analysis.pairing import common_grids
from fgpbench.report.analysis.plan import Cohort, ReportedMethod
from fgpbench.report.analysis.statistics import known
from fgpbench.report.document import MARK, Column, Marked, Section, Table
from fgpbench.report.notation import counted, joined
from fgpbench.report.wording import named
from fgpbench.thresholds import ACCURACY

_EXPLANATION = (
    "Every method is best by its own criterion, so a win on that says nothing about its worth. Two criteria can be "
    "scored at any point: the least of all memberships, decision goals included, and the weighted shortfall under "
    "the problem's own weighting. Less shortfall is better. Each z is the value of the method's own criterion, and "
    "cannot be compared with another's."
)


def build_section(aggregates: Aggregates) -> Section:
    section = Section("Does a method win only by its own criterion?")
    held = {axis: _nearest_to_default(aggregates, axis) for axis in AXES}
    winners: dict[Metric, dict[ReportedMethod, None]] = {MAX_MIN: {}, SHORTFALL: {}}
    for cohort in aggregates.cohorts:
        methods = [method for method in cohort.methods if aggregates.answered[cohort.instances, method.index].any()]
        if methods and (table := _table(aggregates, cohort, methods, held)):
            section.blocks.append(table.without_empty_columns())
            for method, (_, _, *values) in zip(methods, table.rows, strict=True):
                for criterion, value in zip(CRITERIA, values, strict=True):
                    if isinstance(value, Marked):
                        winners[criterion][method] = None
    if section.blocks:
        section.blocks.insert(0, _EXPLANATION)
    for criterion, owners in winners.items():
        if owners:
            section.findings.append(
                f"The {criterion.label.lower()} is what {named(list(owners))} set{'s' if len(owners) == 1 else ''} "
                "out to optimise, so that win is by definition."
            )
    if winners[MAX_MIN]:
        section.findings.append(
            "The least membership and each side's satisfaction are minima too, and so lean towards max-min. The mean "
            "memberships lean towards the methods that add up shortfalls."
        )
    return section


def _nearest_to_default(aggregates: Aggregates, axis: Axis) -> float:
    return min(aggregates.axis_values[axis], key=lambda value: abs(np.log(max(value, 1e-300) / axis.default)))


def _table(
    aggregates: Aggregates, cohort: Cohort, methods: list[ReportedMethod], held: dict[Axis, float]
) -> Table | None:
    grids = common_grids(aggregates, methods, CRITERIA, **{axis.name: value for axis, value in held.items()})
    instance_count = len(known(grids[MAX_MIN][cohort.instances, 0]))
    if not instance_count:
        return None
    columns = []
    for criterion, grid in grids.items():
        means = [
            criterion.overall(values) if _is_scored_alike(aggregates, method, criterion, held) else np.nan
            for method, values in zip(methods, grid[cohort.instances].T, strict=True)
        ]
        columns.append(_marked(aggregates, methods, criterion, means))
    rows = [[m.label, definition_of(m).criterion, *values] for m, *values in zip(methods, *columns, strict=True)]
    setting = joined(f"{axis.noun} {held[axis]:g}" for axis in AXES if axis == TOLERANCE or axis in aggregates.swept)
    caption = (
        f"The methods by each other's criteria, at {setting}: means over the {counted(instance_count, 'instance')} "
        f"on which all of them have a point there. {MARK} marks a win by definition."
    )
    return Table(
        name=f"criteria{cohort.suffix}",
        caption=caption,
        columns=[METHOD, Column("Its own criterion", prose=True), *(criterion.column for criterion in CRITERIA)],
        rows=rows,
        folded=f"On {cohort.scope}" if cohort.suffix else "",
    )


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


def _marked(
    aggregates: Aggregates, methods: list[ReportedMethod], criterion: Metric, means: list[float]
) -> list[float]:
    """Other limits, weights or a time limit can cost a method the win, and then it has no mark."""
    problem_weightings = {setting.weighting for setting in aggregates.plan.settings}
    best = max((criterion.direction * mean for mean in means if not np.isnan(mean)), default=np.nan)

    def wins(method: ReportedMethod, mean: float) -> bool:
        is_own = definition_of(method).optimises == criterion
        is_weighted_alike = weightings_of(method, aggregates.plan) == problem_weightings
        return is_own and is_weighted_alike and criterion.direction * mean >= best - ACCURACY * max(1, abs(best))

    return [Marked(mean) if wins(method, mean) else mean for method, mean in zip(methods, means, strict=True)]
