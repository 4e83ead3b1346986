"""Each swept parameter, and each swept axis, as the horizontal axis of a figure."""

import re
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes

from fgpbench.model.arrays import Floats
from fgpbench.model.scenarios import Axis
from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.document import Chart, Column, Table
from fgpbench.report.notation import fixed, precise, share
from fgpbench.report.one_problem.subject import Subject
from fgpbench.report.render.style import WIDTH, add_legend, panels, spread_out, wrapped

_MOST_VALUES = 25
_MOST_OBJECTIVES = 12
_LEAST_MEMBERSHIP = "Least membership"

# The columns of a trend's lines. The objectives follow them.
_VALUE, _SOLVED, _LEAST, _FIRST_OBJECTIVE = range(4)


@dataclass(frozen=True, kw_only=True)
class Trend:
    name: str
    file_name: str
    is_parameter: bool
    lines: dict[ReportedMethod, Floats]  # one row a value, or a band of values


def trend_blocks(aggregates: Aggregates, subject: Subject) -> list[Chart | Table]:
    trends = [_of_parameter(aggregates, subject, name, place) for place, name in enumerate(subject.parameters, 1)]
    trends += [_of_axis(aggregates, subject, axis) for axis in aggregates.swept]
    trends = [trend for trend in trends if trend.lines]
    if not trends:
        return []
    by_objective = [_objectives_chart(subject, trend) for trend in trends if trend.is_parameter]
    return [_least_chart(aggregates, trends), *by_objective, *(_table(subject, trend) for trend in trends)]


def _of_parameter(aggregates: Aggregates, subject: Subject, name: str, place: int) -> Trend:
    source = """
        SELECT * FROM runs JOIN (SELECT unnest($values) AS value, generate_subscripts($values, 1) - 1 AS s) USING (s)"""
    values = [None if np.isnan(value) else value for value in subject.parameters[name].tolist()]
    # The place keeps apart two names that differ only in case, or in letters that a file's name cannot hold.
    file_name = f"parameter-{place}-{re.sub(r'[^A-Za-z0-9]+', '-', name)[:40]}".rstrip("-")
    return Trend(
        name=name, file_name=file_name, is_parameter=True, lines=_lines(aggregates, subject, source, values=values)
    )


def _of_axis(aggregates: Aggregates, subject: Subject, axis: Axis) -> Trend:
    lines = _lines(aggregates, subject, f"SELECT *, {axis.name} AS value FROM runs")
    return Trend(name=axis.noun, file_name=axis.name.replace("_", "-"), is_parameter=False, lines=lines)


def _lines(aggregates: Aggregates, subject: Subject, source: str, **parameters: object) -> dict[ReportedMethod, Floats]:
    """`source` is the query of the rows, with the swept setting as `value`."""
    objectives = ", ".join(f"avg(objectives[{k}])" for k in range(1, len(subject.objectives) + 1))
    rows = aggregates.database.rows(
        f"""
        WITH swept AS NOT MATERIALIZED ({source}),
        bands AS (
            SELECT value, ntile($most) OVER (ORDER BY value) AS band
            FROM (SELECT DISTINCT value FROM swept WHERE value IS NOT NULL)),
        centres AS (SELECT value, avg(value) OVER (PARTITION BY band) AS centre FROM bands)
        SELECT m, centre, count(mu_min) / count(*), avg(mu_min), {objectives}
        FROM swept JOIN centres USING (value) GROUP BY m, centre ORDER BY m, centre""",
        most=_MOST_VALUES,
        **parameters,
    )
    table = np.array(rows, float).reshape(len(rows), 1 + _FIRST_OBJECTIVE + len(subject.objectives))
    lines = {method: table[table[:, 0] == method.index, 1:] for method in aggregates.plan.methods}
    return {method: line for method, line in lines.items() if line[:, _SOLVED].any()}


def _draw(panel: Axes, trend: Trend, column: int) -> None:
    for method, line in trend.lines.items():
        panel.plot(line[:, _VALUE], line[:, column], **method.look.line, markersize=3.5)
    values = np.unique(np.concatenate([line[:, _VALUE] for line in trend.lines.values()]))
    panel.update_datalim([(values[0], 0), (values[-1], 0)], updatey=False)  # also where no method has a solution
    panel.autoscale_view()
    panel.locator_params(nbins=4)
    panel.ticklabel_format(useOffset=False)
    spread_out(panel, values)


def _least_chart(aggregates: Aggregates, trends: list[Trend]) -> Chart:
    columns = 2 if len(trends) == 4 else min(len(trends), 3)
    figure, axes = panels(len(trends), columns, 1.9, min(WIDTH, 1.6 + 2.4 * columns))
    highest = max(np.nanmax(line[:, _LEAST]) for trend in trends for line in trend.lines.values())
    for panel, trend in zip(axes, trends, strict=True):
        _draw(panel, trend, _LEAST)
        panel.set(xlabel=wrapped(trend.name), ylim=np.multiply([-0.05, 1.08], max(highest, 0.1)))
    figure.supylabel(_LEAST_MEMBERSHIP, fontsize="medium")
    drawn = [method for method in aggregates.plan.methods if any(method in trend.lines for trend in trends)]
    add_legend(figure, [(method.label, method.look.line) for method in drawn])
    caption = (
        "The least membership along each swept setting, for the methods that use it: means over the weights and the "
        "other settings, of the solved scenarios."
    )
    if any(len(line) == _MOST_VALUES for trend in trends for line in trend.lines.values()):
        caption += f" More than {_MOST_VALUES} values are pooled into bands."
    return Chart("least-by-setting", caption, figure)


def _shown_objectives(subject: Subject, trend: Trend) -> list[int]:
    """All of them, or those that the setting moves most."""
    answered = [line[line[:, _SOLVED] > 0, _FIRST_OBJECTIVE:] for line in trend.lines.values()]
    moves = np.max([np.ptp(line, axis=0) for line in answered], axis=0) * np.abs(subject.slopes).max(axis=0)
    return sorted(np.argsort(-moves, kind="stable")[:_MOST_OBJECTIVES].tolist())


def _objectives_chart(subject: Subject, trend: Trend) -> Chart:
    shown = _shown_objectives(subject, trend)
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    figure, axes = panels(len(shown), columns, 1.6, min(WIDTH, 1.6 + 2.4 * columns))
    for panel, objective in zip(axes, shown, strict=True):
        _draw(panel, trend, _FIRST_OBJECTIVE + objective)
        panel.set_title(wrapped(subject.objectives[objective]))
    for panel in axes[-columns:]:
        panel.set_xlabel(wrapped(trend.name))
    add_legend(figure, [(method.label, method.look.line) for method in trend.lines])
    caption = f"The objectives' values along {trend.name}: means over the solved scenarios at all other settings."
    if len(shown) < len(subject.objectives):
        caption += f" These are the {len(shown)} that it moves most."
    return Chart(trend.file_name, caption, figure, folded=f"Each objective along {trend.name}, as a figure")


def _table(subject: Subject, trend: Trend) -> Table:
    def table(objectives: list[int]) -> Table:
        columns = [METHOD, Column(trend.name, precise), Column("Solved", share), Column(_LEAST_MEMBERSHIP, fixed)]
        kept = [*range(_FIRST_OBJECTIVE), *(_FIRST_OBJECTIVE + objective for objective in objectives)]
        return Table(
            name=f"by-{trend.file_name}",
            caption=f"By {trend.name}: the share of scenarios that were solved, and their mean values.",
            columns=columns + [Column(subject.objectives[objective], precise) for objective in objectives],
            rows=[[method.label, *row] for method, line in trend.lines.items() for row in line[:, kept].tolist()],
            folded=f"The values at each {trend.name}",
        )

    return replace(table(_shown_objectives(subject, trend)), whole=table(list(range(len(subject.objectives)))))
