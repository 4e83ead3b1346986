"""How much the tolerance scale, the decision weight and the limit scale matter."""

import numpy as np

from fgpbench.model.scenarios import DECISION_WEIGHT, Axis
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.database import SETTING
from fgpbench.report.analysis.metrics import DECISION, FOLLOWER_MEAN, HEADLINE, LEADER_MEAN, LEAST, MEAN, Metric
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.reversals import reversal_clause
from fgpbench.report.document import Section
from fgpbench.report.notation import joined
from fgpbench.report.sections.sweeps.curves import BY_BAND, MOST_VALUES, Curves
from fgpbench.report.wording import amount, paragraph
from fgpbench.thresholds import ACCURACY

_SCORES_OF_DECISION_WEIGHT = (DECISION, MEAN, LEADER_MEAN, FOLLOWER_MEAN)


def build_section(aggregates: Aggregates, axis: Axis) -> Section:
    section = Section(f"How much does the {axis.noun} matter?")
    query = f"WITH placed AS NOT MATERIALIZED (SELECT *, {axis.name} AS value FROM cells_by_setting), {BY_BAND}"
    curves = Curves.of(aggregates.database.arrays(query), aggregates.everywhere)
    if not curves.columns:
        return section
    name = axis.name.replace("_", "-")
    caption = _caption(aggregates, axis, curves)
    scores = _SCORES_OF_DECISION_WEIGHT if axis == DECISION_WEIGHT else HEADLINE
    section.blocks += [
        curves.chart(name, axis.noun.capitalize(), caption, scores),
        curves.table(f"by-{name}", axis.noun.split()[-1].capitalize(), caption, f"The values at each {axis.noun}"),
    ]
    section.findings += filter(None, (_finding(aggregates, axis, score) for score in (LEAST, MEAN)))
    return section


def _caption(aggregates: Aggregates, axis: Axis, curves: Curves) -> str:
    others = [f"{other.noun}s" for other in aggregates.swept if other != axis]
    unmoved = [method.label for method in curves.columns if axis.name not in method.uses]
    value_count = len(aggregates.swept[axis])
    return paragraph(
        f"Scores by {axis.noun}, on {aggregates.cohorts[0].scope}. They are means over the instances with a point at "
        "that value, which may change along a line.",
        f"They are also means over the {joined(others)}." if others else "",
        f"The {axis.noun} does not affect {joined(unmoved)}." if unmoved else "",
        f"The {value_count:,} values are pooled into {MOST_VALUES} bands." if value_count > MOST_VALUES else "",
    )


def _finding(aggregates: Aggregates, axis: Axis, score: Metric) -> str:
    """Of the change from the smallest value that gives a point to the largest, with all else held."""
    held = ", ".join(column for column in SETTING if column != axis.name)
    query = f"""
        WITH ends AS (
            SELECT i, m, arg_max({score.key}, {axis.name}) - arg_min({score.key}, {axis.name}) AS change FROM cells
            WHERE {score.key} IS NOT NULL GROUP BY i, m, {held} HAVING count(*) > 1)
        SELECT i, m, avg(change) AS change FROM ends GROUP BY i, m"""
    grid = aggregates.database.grids(query)["change"]
    means = {method: score.overall(grid[:, method.index]) for method in aggregates.everywhere}
    changes: dict[ReportedMethod, float] = {method: mean for method, mean in means.items() if not np.isnan(mean)}
    if not changes:
        return ""
    values = aggregates.swept[axis]
    opening = f"Raising the {axis.noun} from {values[0]:g} to {values[-1]:g}"
    most = max(changes, key=lambda method: abs(changes[method]))
    if abs(changes[most]) <= ACCURACY:
        return f"{opening} leaves the {score.label.lower()} as it is."
    verb = "raises" if changes[most] > 0 else "lowers"
    reversal = reversal_clause(grid[:, most.index], aggregates.factors)
    opposite = min(changes, key=lambda method: changes[method] * changes[most])
    is_opposed = changes[opposite] * np.sign(changes[most]) < -ACCURACY
    return paragraph(
        f"{opening} {verb} the {score.label.lower()} {'most ' if len(changes) > 1 else ''}for {most.label}, "
        f"by {amount(changes[most])}.",
        f"That {reversal}." if reversal else "",
        f"For {opposite.label} it moves the other way, by {amount(changes[opposite])}." if is_opposed else "",
    )
