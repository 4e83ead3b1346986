"""Scores along each swept quantity: an axis of the scenarios, or a parameter of a problem."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.model.scenarios import DECISION_WEIGHT, Axis
from fgpbench.report.analysis.aggregates import SOLVED, Aggregates
from fgpbench.report.analysis.database import SETTING
from fgpbench.report.analysis.metrics import (
    DECISION,
    FOLLOWER,
    HEADLINE,
    INFEASIBLE,
    LEADER,
    LEAST,
    MEAN,
    SIDES,
    Metric,
)
from fgpbench.report.analysis.pairing import Comparison, tested
from fgpbench.report.analysis.plan import Plan, ReportedMethod
from fgpbench.report.document import Block, Column, Section, Table
from fgpbench.report.notation import fixed, joined, precise
from fgpbench.report.render.charts import Line, line_chart
from fgpbench.report.render.style import UNIT_RANGE, spread_out
from fgpbench.report.wording import effects, named, paragraph, reversal_clause

_MOST_VALUES = 20
_MOST_PARAMETERS = 12
_LONGEST_FILE_NAME = 40
_METRICS = (*HEADLINE, LEADER, FOLLOWER, DECISION, INFEASIBLE)
_MEANS = ", ".join(f"avg({metric.key}) AS {metric.key}" for metric in _METRICS)
# It reads `placed`: cells, each with the `value` of the swept quantity.
_BY_BAND = f"""
    bands AS (
        SELECT value, ntile({_MOST_VALUES}) OVER (ORDER BY value) AS band FROM (SELECT DISTINCT value FROM placed)),
    centres AS (SELECT band, avg(value) AS centre FROM bands GROUP BY band),
    means AS (SELECT i, m, band, {_MEANS} FROM placed JOIN bands USING (value) GROUP BY ALL)
    SELECT m, centre, count({LEAST.key}) AS instances, {_MEANS}
    FROM means JOIN centres USING (band) GROUP BY ALL ORDER BY m, centre"""
_BY_PARAMETER = f"""
    WITH placed AS (FROM cells JOIN (SELECT unnest($settings) AS s, unnest($numbers)::DOUBLE AS value) USING (s)),
    {_BY_BAND}"""

Curves = dict[ReportedMethod, dict[str, Floats]]  # the columns of _BY_BAND, for each method that has rows


def axis_section(aggregates: Aggregates, axis: Axis) -> Section:
    section = Section(f"How much does the {axis.noun} matter?")
    query = f"WITH placed AS NOT MATERIALIZED (SELECT *, {axis.name} AS value FROM cells_by_setting), {_BY_BAND}"
    curves = _curves(aggregates.database.arrays(query), aggregates.everywhere)
    if not curves:
        return section
    values = aggregates.swept[axis]
    others = [f"{other.noun}s" for other in aggregates.swept if other != axis]
    unmoved = [method for method in curves if axis.name not in method.uses]
    caption = paragraph(
        f"Scores by {axis.noun}, on {aggregates.cohorts[0].scope}. They are means over the instances that were solved "
        "at that value, which may change along a line.",
        f"They are also means over the {joined(others)}." if others else "",
        f"The {axis.noun} does not affect {named(unmoved)}." if unmoved else "",
        _pooling(len(values)),
    )
    name = axis.name.replace("_", "-")
    scores = (DECISION, MEAN, *SIDES) if axis == DECISION_WEIGHT else HEADLINE
    section.blocks += _blocks(curves, (name, f"by-{name}"), axis.noun.capitalize(), caption, scores)
    if changes := _changes(aggregates, axis):
        title = f"The change from the lowest {axis.noun} to the highest"
        caption = f"{title}, paired by instance. Where an end has no solution, the nearest value with one stands in."
        section.blocks.append(Table.of(f"{name}-change", caption, [each.record() for each in changes], title))
        opening = f"Raising the {axis.noun} from {values[0]:g} to {values[-1]:g}"
        for score in (LEAST, MEAN):
            section.findings.append(_change_finding(aggregates, opening, [c for c in changes if c.score == score]))
    return section


def _changes(aggregates: Aggregates, axis: Axis) -> list[Comparison]:
    """From the lowest value that gives a solution to the highest, with all else held."""
    held = ", ".join(column for column in SETTING if column != axis.name)
    ends = ", ".join(f"arg_max({s.key}, {axis.name}) - arg_min({s.key}, {axis.name}) AS {s.key}" for s in (LEAST, MEAN))
    grids = aggregates.database.grids(f"""
        WITH ends AS (
            SELECT i, m, {ends} FROM cells WHERE {LEAST.key} IS NOT NULL GROUP BY i, m, {held} HAVING count(*) > 1)
        SELECT i, m, avg({LEAST.key}) AS {LEAST.key}, avg({MEAN.key}) AS {MEAN.key} FROM ends GROUP BY i, m""")
    changes = tested({score: grids[score.key] for score in (LEAST, MEAN)}, aggregates.everywhere)
    return [each for each in changes if each.difference.instances]


def _change_finding(aggregates: Aggregates, opening: str, changes: list[Comparison]) -> str:
    most = max(changes, key=lambda each: abs(each.difference.mean))
    if most.is_tie:
        return f"{opening} leaves the {most.score.noun} as it is."
    reversal = reversal_clause(most.differences, aggregates.factors) if most.direction else ""
    opposed = [each for each in changes if each.direction * most.difference.mean < 0]
    opposite = max(opposed, key=lambda each: abs(each.difference.mean), default=None)
    return paragraph(
        f"{opening} {effects([most])} for {most.method.label}{', which moves most' if changes[1:] else ''}.",
        f"That {reversal}." if reversal else "",
        f"For {opposite.method.label} it {effects([opposite])}." if opposite else "",
    )


def parameters_section(aggregates: Aggregates) -> Section:
    section = Section("How much do a problem's parameters matter?")
    sweeps = list(_swept_parameters(aggregates.plan))
    stems = Counter[str]()
    for problem, parameter, values in sweeps[:_MOST_PARAMETERS]:
        found = aggregates.database.arrays(_BY_PARAMETER, settings=list(values), numbers=list(values.values()))
        if not (curves := _curves(found, aggregates.plan.methods)):
            continue
        stem = "by-parameter-" + re.sub("[^a-z0-9]", "_", parameter.lower())[:_LONGEST_FILE_NAME]
        stems[stem] += 1
        name = stem if stems[stem] == 1 else f"{stem}-{stems[stem]}"
        caption = paragraph(
            f"Scores of {problem} by {parameter}. They are means over all else that is swept. Each setting has its own "
            "goals and limits, so a membership says how well that setting's own range is used.",
            _pooling(len(set(values.values()))),
        )
        section.blocks += _blocks(curves, (name, name), parameter, caption, HEADLINE)
        section.findings += _parameter_findings(f"In {problem}, {parameter}", curves)
    if len(sweeps) > _MOST_PARAMETERS:
        section.blocks.append(f"These are {_MOST_PARAMETERS} of {len(sweeps):,} sweeps. `fgpbench rows` has them all.")
    return section


def _swept_parameters(plan: Plan) -> Iterator[tuple[str, str, dict[int, float]]]:
    """The problem, the parameter, and its value at each setting that states one."""
    for instance in np.flatnonzero(plan.setting_counts > 1):
        settings = {int(index): plan.settings[index].parameters for index in np.flatnonzero(plan.owners == instance)}
        for parameter in dict.fromkeys(name for stated in settings.values() for name in stated):
            values = {index: float(stated[parameter]) for index, stated in settings.items() if parameter in stated}
            if len(set(values.values())) > 1:
                yield plan.instances[instance].problem, parameter, values


def _parameter_findings(subject: str, curves: Curves) -> list[str]:
    scored = {method: own[MEAN.key] for method, own in curves.items() if (~np.isnan(own[MEAN.key])).sum() > 1}
    if not scored:
        return []
    method = max(scored, key=lambda method: np.nanmax(scored[method]) - np.nanmin(scored[method]))
    means, values = scored[method], curves[method]["centre"]
    worst, best = np.nanargmin(means), np.nanargmax(means)
    if fixed(means[worst]) == fixed(means[best]):
        return [f"{subject} does not move the mean membership."]
    return [
        f"{subject} moves the mean membership {'most ' if len(scored) > 1 else ''}for {method.label}: from "
        f"{fixed(means[worst])} at {precise(values[worst])} to {fixed(means[best])} at {precise(values[best])}."
    ]


def _curves(found: dict[str, Floats], methods: Sequence[ReportedMethod]) -> Curves:
    rows = {method: found["m"] == method.index for method in methods}
    return {method: {key: values[own] for key, values in found.items()} for method, own in rows.items() if own.any()}


def _pooling(value_count: int) -> str:
    return f"The {value_count:,} values are pooled into {_MOST_VALUES} bands." if value_count > _MOST_VALUES else ""


def _blocks(curves: Curves, names: tuple[str, str], label: str, caption: str, scores: Sequence[Metric]) -> list[Block]:
    """A figure, with a panel for each score that has values and one for any infeasibility, and its table."""
    columns = {"centre": Column(label, precise), "instances": SOLVED} | {each.key: each.column for each in _METRICS}
    lines = [
        Line(m.label, m.look.line, [{columns[key]: own[key][i] for key in columns} for i in range(len(own["centre"]))])
        for m, own in curves.items()
    ]
    pooled = {key: np.concatenate([own[key] for own in curves.values()]) for key in columns}
    drawn = [score for score in scores if not np.isnan(pooled[score.key]).all()]
    if pooled[INFEASIBLE.key].any() or not drawn:
        drawn.append(INFEASIBLE)
    chart = line_chart(names[0], caption, lines, columns["centre"], [metric.column for metric in drawn])
    for panel, metric in zip(chart.figure.axes, drawn, strict=True):
        spread_out(panel, np.unique(pooled["centre"]))
        low, high = np.nanmin(pooled[metric.key]), np.nanmax(pooled[metric.key])
        panel.set_ylim(*np.multiply(UNIT_RANGE, max(high, 0.1)) if metric == INFEASIBLE else (low - 0.03, high + 0.03))
    return [chart, Table.of(names[1], caption, chart.data, folded=f"{caption.partition('. ')[0]}, as a table")]
