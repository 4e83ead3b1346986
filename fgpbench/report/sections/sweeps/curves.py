"""Scores along one swept quantity, as a figure and a table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import PercentFormatter

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.aggregates import METHOD
from fgpbench.report.analysis.metrics import DECISION, FOLLOWER, HEADLINE, INFEASIBLE, LEADER, LEAST, Metric
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.document import Chart, Column, Table
from fgpbench.report.notation import count, precise
from fgpbench.report.render.style import UNIT_RANGE, WIDTH, add_legend, panels, spread_out, wrapped

MOST_VALUES = 20
METRICS = (*HEADLINE, LEADER, FOLLOWER, DECISION, INFEASIBLE)

# It reads `placed`: cells, each with the `value` of the swept quantity.
BY_BAND = f"""
    bands AS (
        SELECT value, ntile({MOST_VALUES}) OVER (ORDER BY value) AS band FROM (SELECT DISTINCT value FROM placed)),
    centres AS (SELECT band, avg(value) AS centre FROM bands GROUP BY band),
    means AS (
        SELECT i, m, band, {", ".join(f"avg({metric.key}) AS {metric.key}" for metric in METRICS)}
        FROM placed JOIN bands USING (value) GROUP BY ALL)
    SELECT m, centre, count({LEAST.key}) AS instances,
           {", ".join(f"avg({metric.key}) AS {metric.key}" for metric in METRICS)}
    FROM means JOIN centres USING (band) GROUP BY ALL ORDER BY m, centre"""


@dataclass(frozen=True)
class Curves:
    columns: dict[ReportedMethod, dict[str, Floats]]  # those of BY_BAND, for each method that has rows

    @classmethod
    def of(cls, found: dict[str, Floats], methods: Sequence[ReportedMethod]) -> "Curves":
        rows = {method: found["m"] == method.index for method in methods}
        return cls({m: {key: values[own] for key, values in found.items()} for m, own in rows.items() if own.any()})

    def pooled(self, key: str) -> Floats:
        return np.concatenate([own[key] for own in self.columns.values()])

    def table(self, name: str, heading: str, caption: str, folded: str) -> Table:
        keys = ["centre", "instances", *(metric.key for metric in METRICS)]
        columns = [METHOD, Column(heading, precise), Column("Instances with a point", count)]
        rows = [
            [method.label, *row]
            for method, own in self.columns.items()
            for row in zip(*(own[key].tolist() for key in keys), strict=True)
        ]
        columns += [metric.column for metric in METRICS]
        return Table(name=name, caption=caption, columns=columns, rows=rows, folded=folded).without_empty_columns()

    def chart(self, name: str, label: str, caption: str, scores: Sequence[Metric] = HEADLINE) -> Chart:
        """A panel for each score that has values, and one for infeasibility if there is any."""
        drawn = [score for score in scores if not np.isnan(self.pooled(score.key)).all()]
        if self.pooled(INFEASIBLE.key).any() or not drawn:
            drawn.append(INFEASIBLE)
        figure, axes = panels(len(drawn), min(len(drawn), 2), 2.2, WIDTH if len(drawn) > 1 else 4.8)
        for panel, metric in zip(axes, drawn, strict=True):
            for method, own in self.columns.items():
                panel.plot(own["centre"], own[metric.key], **method.look.line)
            panel.set(xlabel=wrapped(label, 44), ylabel=metric.label)
            spread_out(panel, np.unique(self.pooled("centre")))
            values = self.pooled(metric.key)
            if metric == INFEASIBLE:
                panel.set(ylim=np.multiply(UNIT_RANGE, max(values.max(), 0.1)), ylabel="Infeasible scenarios")
                panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
            else:
                panel.set_ylim(np.nanmin(values) - 0.03, np.nanmax(values) + 0.03)
        add_legend(figure, [(method.label, method.look.line) for method in self.columns])
        return Chart(name, caption, figure)
