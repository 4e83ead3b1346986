"""How much the tolerance scale matters."""

from typing import Any

import numpy as np
from matplotlib.ticker import PercentFormatter

from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.metrics import FOLLOWER, INFEASIBLE, LEADER, LEAST, MEAN
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.document import Chart, Column, Section, Table
from fgpbench.report.notation import count, extremes, joined, signed, significant
from fgpbench.report.render.style import UNIT_RANGE, add_legend, panels, plain_log_ticks

_MOST_SCALES = 20
_SHOWN_METRICS = (LEAST, MEAN, LEADER, FOLLOWER, INFEASIBLE)
_BY_SCALE = f"""
    WITH bands AS (SELECT tolerance, ntile($most) OVER (ORDER BY tolerance) AS band FROM scales),
    centres AS (SELECT band, avg(tolerance) AS centre FROM bands GROUP BY band),
    means AS (
        SELECT i, m, band, {", ".join(f"avg({metric.key}) AS {metric.key}" for metric in _SHOWN_METRICS)}
        FROM cells_by_scale JOIN bands USING (tolerance) GROUP BY ALL)
    SELECT m, centre, count({LEAST.key}), {", ".join(f"avg({metric.key})" for metric in _SHOWN_METRICS)}
    FROM means JOIN centres USING (band) GROUP BY ALL ORDER BY m, centre"""
_CHANGE = f"""
    SELECT m, avg(change) FROM (
        SELECT m, arg_max({LEAST.key}, tolerance) - arg_min({LEAST.key}, tolerance) AS change FROM cells
        WHERE {LEAST.key} IS NOT NULL GROUP BY i, m HAVING count(*) > 1)
    GROUP BY m"""


def build_section(aggregates: Aggregates) -> Section:
    section = Section("Tolerances")
    database = aggregates.database
    ((scales, low, high),) = database.rows("SELECT count(*), min(tolerance), max(tolerance) FROM scales")
    found = database.rows(_BY_SCALE, most=_MOST_SCALES) if scales > 1 else []
    lines = {method: [row[1:] for row in found if row[0] == method.index] for method in aggregates.everywhere}
    lines = {method: rows for method, rows in lines.items() if rows}
    if not lines:
        section.blocks.append("The results hold no sweep of the tolerance scale, so they cannot show its effect.")
        return section
    notes = " Scores are means over the instances with a point at that scale, which may change along a line."
    if fixed := [method.label for method in lines if "tolerance" not in method.uses]:
        notes += f" The scale does not affect {joined(fixed)}."
    if scales > _MOST_SCALES:
        notes += f" The {scales:,} scales are pooled into {_MOST_SCALES} bands."
    columns = [METHOD, Column("Scale", significant), Column("Instances with a point", count)]
    columns += [metric.column for metric in _SHOWN_METRICS]
    rows = [[method.label, *row] for method, series in lines.items() for row in series]
    caption = f"Satisfaction and infeasibility by tolerance scale, on {aggregates.cohorts[0].scope}.{notes}"
    table = Table(
        name="by-tolerance", caption=caption, columns=columns, rows=rows, folded="The values at each scale"
    ).without_empty_columns()
    section.blocks += [_chart(lines, caption), table]

    changes = dict(database.rows(_CHANGE))
    if known := [(changes[m.index], signed(changes[m.index]), m.label) for m in lines if m.index in changes]:
        section.findings.append(
            f"Tolerance scales run from {low:g} to {high:g}. From the smallest that gives a point to the largest, the "
            f"mean change in the least membership is {extremes(known)}."
        )
    return section


def _chart(lines: dict[ReportedMethod, list[tuple[Any, ...]]], caption: str) -> Chart:
    series = {method: np.array(rows, float).T for method, rows in lines.items()}
    pooled = np.hstack(list(series.values()))
    drawn = {
        metric: row
        for row, metric in enumerate(_SHOWN_METRICS, 2)
        if metric != MEAN and not np.isnan(pooled[row]).all()
    }
    figure, axes = panels(len(drawn), min(len(drawn), 2), 2.2)
    scales = np.unique(pooled[0])
    for panel, (metric, row) in zip(axes, drawn.items(), strict=True):
        for method, values in series.items():
            panel.plot(values[0], values[row], **method.look.line)
        panel.set(xlabel="Tolerance scale", ylabel=metric.label)
        if scales[-1] > 20 * scales[0] and np.median(scales) < 0.3 * scales[-1]:
            panel.set_xscale("log")
            plain_log_ticks(panel.xaxis, scales[0], scales[-1])
        if metric == INFEASIBLE:
            panel.set(ylim=np.multiply(UNIT_RANGE, max(pooled[row].max(), 0.1)), ylabel="Infeasible scenarios")
            panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
            if not pooled[row].any():
                panel.text(0.5, 0.5, "None at any scale", ha="center", transform=panel.transAxes)
        else:
            panel.set_ylim(np.nanmin(pooled[row]) - 0.03, np.nanmax(pooled[row]) + 0.03)
    add_legend(figure, [(method.label, method.look.line) for method in lines])
    return Chart("tolerance", caption, figure)
