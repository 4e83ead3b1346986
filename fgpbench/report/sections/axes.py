"""How much the tolerance scale, the decision weight and the limit scale matter."""

from typing import Any

import numpy as np
from matplotlib.ticker import PercentFormatter

from fgpbench.model.scenarios import TOLERANCE, Axis
from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.database import SETTING
from fgpbench.report.analysis.metrics import FOLLOWER, INFEASIBLE, LEADER, LEAST, MEAN
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.document import Chart, Column, Section, Table
from fgpbench.report.notation import count, extremes, joined, signed, significant
from fgpbench.report.render.style import UNIT_RANGE, add_legend, panels, spread_out

_MOST_VALUES = 20
_SHOWN_METRICS = (LEAST, MEAN, LEADER, FOLLOWER, INFEASIBLE)

Lines = dict[ReportedMethod, list[tuple[Any, ...]]]  # the axis's value, the instances with a point, and the metrics


def build_section(aggregates: Aggregates) -> Section:
    other_axes = aggregates.swept.keys() - {TOLERANCE}
    section = Section("Tolerances and other axes" if other_axes else "Tolerances")
    for axis in aggregates.swept:
        _add_axis(section, aggregates, axis)
    if not section.blocks:
        section.blocks.append("The results hold no sweep of the tolerance scale, so they cannot show its effect.")
    return section


def _add_axis(section: Section, aggregates: Aggregates, axis: Axis) -> None:
    values = aggregates.swept[axis]
    lines = _lines(aggregates, axis)
    if not lines:
        return
    notes = " Scores are means over the instances with a point at that value, which may change along a line."
    if others := [f"{other.noun}s" for other in aggregates.swept if other != axis]:
        notes += f" They are also means over the {joined(others)}."
    if unmoved := [method.label for method in lines if axis.name not in method.uses]:
        notes += f" The {axis.noun} does not affect {joined(unmoved)}."
    if len(values) > _MOST_VALUES:
        notes += f" The {len(values):,} values are pooled into {_MOST_VALUES} bands."
    caption = f"Satisfaction and infeasibility by {axis.noun}, on {aggregates.cohorts[0].scope}.{notes}"
    heading = axis.noun.split()[-1].capitalize()
    columns = [METHOD, Column(heading, significant), Column("Instances with a point", count)]
    table = Table(
        name=f"by-{_file_name(axis)}",
        caption=caption,
        columns=columns + [metric.column for metric in _SHOWN_METRICS],
        rows=[[method.label, *row] for method, series in lines.items() for row in series],
        folded=f"The values at each {axis.noun}",
    )
    section.blocks += [_chart(axis, lines, caption), table.without_empty_columns()]

    changes = _changes(aggregates, axis)
    if known := [(changes[m.index], signed(changes[m.index]), m.label) for m in lines if m.index in changes]:
        section.findings.append(
            f"{axis.noun.capitalize()}s run from {values[0]:g} to {values[-1]:g}. From the smallest that gives a point "
            f"to the largest, the mean change in the least membership is {extremes(known)}."
        )


def _file_name(axis: Axis) -> str:
    return axis.name.replace("_", "-")


def _lines(aggregates: Aggregates, axis: Axis) -> Lines:
    query = f"""
        WITH bands AS (SELECT {axis.name}, ntile($most) OVER (ORDER BY {axis.name}) AS band FROM {axis.key}),
        centres AS (SELECT band, avg({axis.name}) AS centre FROM bands GROUP BY band),
        means AS (
            SELECT i, m, band, {", ".join(f"avg({metric.key}) AS {metric.key}" for metric in _SHOWN_METRICS)}
            FROM cells_by_setting JOIN bands USING ({axis.name}) GROUP BY ALL)
        SELECT m, centre, count({LEAST.key}), {", ".join(f"avg({metric.key})" for metric in _SHOWN_METRICS)}
        FROM means JOIN centres USING (band) GROUP BY ALL ORDER BY m, centre"""
    found = aggregates.database.rows(query, most=_MOST_VALUES)
    lines = {method: [row[1:] for row in found if row[0] == method.index] for method in aggregates.everywhere}
    return {method: rows for method, rows in lines.items() if rows}


def _changes(aggregates: Aggregates, axis: Axis) -> dict[int, float]:
    """By method: of the least membership, from one end of the axis to the other, with all else held."""
    held = ", ".join(column for column in SETTING if column != axis.name)
    query = f"""
        WITH ends AS (
            SELECT i, m, arg_max({LEAST.key}, {axis.name}) - arg_min({LEAST.key}, {axis.name}) AS change FROM cells
            WHERE {LEAST.key} IS NOT NULL GROUP BY i, m, {held} HAVING count(*) > 1)
        SELECT m, avg(change) FROM (SELECT m, avg(change) AS change FROM ends GROUP BY i, m) GROUP BY m"""
    return dict(aggregates.database.rows(query))


def _chart(axis: Axis, lines: Lines, caption: str) -> Chart:
    series = {method: np.array(rows, float).T for method, rows in lines.items()}
    pooled = np.hstack(list(series.values()))
    drawn = {
        metric: row
        for row, metric in enumerate(_SHOWN_METRICS, 2)
        if metric != MEAN and not np.isnan(pooled[row]).all()
    }
    figure, axes = panels(len(drawn), min(len(drawn), 2), 2.2)
    for panel, (metric, row) in zip(axes, drawn.items(), strict=True):
        for method, values in series.items():
            panel.plot(values[0], values[row], **method.look.line)
        panel.set(xlabel=axis.noun.capitalize(), ylabel=metric.label)
        spread_out(panel, np.unique(pooled[0]))
        if metric == INFEASIBLE:
            panel.set(ylim=np.multiply(UNIT_RANGE, max(pooled[row].max(), 0.1)), ylabel="Infeasible scenarios")
            panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
            if not pooled[row].any():
                panel.text(0.5, 0.5, "None at any value", ha="center", transform=panel.transAxes)
        else:
            panel.set_ylim(np.nanmin(pooled[row]) - 0.03, np.nanmax(pooled[row]) + 0.03)
    add_legend(figure, [(method.label, method.look.line) for method in lines])
    return Chart(_file_name(axis), caption, figure)
