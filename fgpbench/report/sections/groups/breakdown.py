"""Scores by family, by size and by whichever options of the families vary."""

import numpy as np
from matplotlib.axes import Axes

from fgpbench.model.arrays import Flags
from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.groups import Factor, by_family, by_size, varied_options
from fgpbench.report.analysis.metrics import (
    FOLLOWER,
    HEADLINE,
    INFEASIBLE,
    LEADER,
    LEAST,
    MEAN,
    NOT_EFFICIENT,
    TIME,
    Metric,
)
from fgpbench.report.analysis.pairing import Contest
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.document import Chart, Column, Section, Table
from fgpbench.report.notation import count
from fgpbench.report.render.style import UNIT_RANGE, add_legend, panels, wrapped
from fgpbench.report.sections.groups.reversals import group_chart, reversal_findings, reversal_tables

_FIGURE_METRICS = (LEAST, MEAN)
_TABLE_METRICS = (*HEADLINE, LEADER, FOLLOWER, INFEASIBLE, NOT_EFFICIENT, TIME)
_MOST_TICKS = 7


def build_section(aggregates: Aggregates, contest: Contest) -> Section:
    section = Section("Does the answer change with the family or the size?")
    if not aggregates.factors:
        section.title = "How much do the instances differ?"
    elif contest.challenger is not None:
        section.findings += reversal_findings(aggregates, contest)
        section.blocks += [group_chart(aggregates, contest, contest.challenger), *reversal_tables(aggregates, contest)]
    if aggregates.answered.any() and len(aggregates.plan.instances) > 1:
        options = varied_options(aggregates.plan)
        section.blocks += _distributions(
            aggregates, by_family(aggregates.plan), by_size(aggregates.plan, aggregates.results)
        )
        section.blocks += [_trend(aggregates, factor) for factor in options if _is_scored(aggregates, factor)]
    section.blocks += [_table(aggregates, factor) for factor in aggregates.factors]
    return section


def _is_scored(aggregates: Aggregates, factor: Factor) -> bool:
    return any(
        len(aggregates.values(LEAST, m, group)) for m in aggregates.everywhere for group in factor.groups.values()
    )


def _table(aggregates: Aggregates, factor: Factor) -> Table:
    answered = aggregates.answered
    rows = [
        [group, method.label, answered[instances, method.index].sum()]
        + [aggregates.overall(metric, method, instances) for metric in _TABLE_METRICS]
        for group, instances in factor.groups.items()
        for method in aggregates.plan.covering(instances)
    ]
    columns = [
        Column(factor.name),
        METHOD,
        Column("Instances with a point", count),
        *(m.column for m in _TABLE_METRICS),
    ]
    caption = f"Means by {factor.name}. A method is listed where it was given every instance of the group."
    return Table(
        name=factor.file_name, caption=caption, columns=columns, rows=rows, folded=f"Means by {factor.name}"
    ).without_empty_columns()


def _distributions(aggregates: Aggregates, families: Factor, sizes: Factor) -> list[Chart]:
    answered = aggregates.answered.any(axis=1)
    rows = {
        family: {size: members & sized for size, sized in sizes.groups.items() if (members & sized & answered).any()}
        for family, members in families.groups.items()
    }
    rows = {family: groups for family, groups in rows.items() if groups}
    if not rows:
        return []
    figure, axes = panels(len(rows) * len(_FIGURE_METRICS), len(_FIGURE_METRICS), 1.9)
    drawn: set[ReportedMethod] = set()
    for panel, (family, score) in zip(
        axes, [(family, score) for family in rows for score in _FIGURE_METRICS], strict=True
    ):
        drawn |= _boxes(panel, aggregates, score, list(rows[family].values()))
        panel.set_xticks(range(len(rows[family])), list(rows[family]))
        panel.set(xlim=(-0.5, len(rows[family]) - 0.5), ylim=UNIT_RANGE, yticks=[0, 0.25, 0.5, 0.75, 1])
        panel.set(title=wrapped(family, 50), xlabel="Variables", ylabel=score.label)
        panel.grid(False, axis="x")
    add_legend(figure, [(method.label, method.look.point) for method in aggregates.plan.methods if method in drawn])
    caption = (
        "Scores by family and size, one value an instance: the median, the quartiles (bar) and the whole range (line). "
        "A method is drawn where it was given every instance of the group."
    )
    return [Chart("distributions", caption, figure)] if drawn else []


def _boxes(panel: Axes, aggregates: Aggregates, score: Metric, groups: list[Flags]) -> set[ReportedMethod]:
    methods = aggregates.plan.methods
    covering = [aggregates.plan.covering(group) for group in groups]
    step = min(0.84 / len(methods), 0.07 * len(groups))
    room = 200 * step / len(groups)  # in points, for one method
    drawn = set()
    for method in methods:
        samples = {
            x: aggregates.values(score, method, group) for x, group in enumerate(groups) if method in covering[x]
        }
        spreads = {x: np.quantile(sample, [0, 0.25, 0.5, 0.75, 1]) for x, sample in samples.items() if len(sample)}
        if spreads:
            positions = np.array(list(spreads)) + step * (method.index - (len(methods) - 1) / 2)
            least, lower, median, upper, most = np.transpose(list(spreads.values()))
            panel.vlines(positions, least, most, method.look.colour, linewidth=0.6)
            panel.vlines(positions, lower, upper, method.look.colour, linewidth=min(0.7 * room, 7), alpha=0.45)
            panel.plot(positions, median, **method.look.point, markersize=min(0.7 * room, 4.5), markeredgewidth=0.7)
            drawn.add(method)
    return drawn


def _trend(aggregates: Aggregates, factor: Factor) -> Chart:
    figure, axes = panels(len(_FIGURE_METRICS), len(_FIGURE_METRICS), 2.5)
    stride = -(-len(factor.groups) // _MOST_TICKS)
    ticks = [wrapped(group, 42 // min(len(factor.groups), _MOST_TICKS)) for group in factor.groups][::stride]
    for panel, score in zip(axes, _FIGURE_METRICS, strict=True):
        for method in aggregates.everywhere:
            means = [aggregates.overall(score, method, instances) for instances in factor.groups.values()]
            panel.plot(means, **method.look.line)
        panel.set_xticks(range(0, len(factor.groups), stride), ticks)
        panel.set(xlabel=factor.name, ylabel=score.label)
    add_legend(figure, [(method.label, method.look.line) for method in aggregates.everywhere])
    caption = f"Mean scores by the option {factor.name}, for the methods that were given every instance."
    return Chart(factor.file_name, caption, figure)
