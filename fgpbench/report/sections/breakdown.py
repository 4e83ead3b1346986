"""Scores by family, by size and by whichever options of the families vary."""

import numpy as np
from matplotlib.axes import Axes

from fgpbench.model.arrays import Flags
from fgpbench.report.analysis.aggregates import METHOD, Evidence
from fgpbench.report.analysis.groups import Factor
from fgpbench.report.analysis.metrics import FOLLOWER, INFEASIBLE, LEADER, LEAST, MEAN, NOT_EFFICIENT, TIME, Metric
from fgpbench.report.analysis.plan import Method
from fgpbench.report.document import Chart, Column, Section, Table
from fgpbench.report.notation import count
from fgpbench.report.render.style import UNIT_RANGE, add_legend, panels, wrapped

_DRAWN = (LEAST, MEAN)
_LISTED = (LEAST, MEAN, LEADER, FOLLOWER, INFEASIBLE, NOT_EFFICIENT, TIME)
_MOST_TICKS = 7


def breakdown_section(evidence: Evidence, families: Factor, sizes: Factor, options: list[Factor]) -> Section:
    section = Section("Families and sizes")
    if evidence.answered.any() and len(evidence.plan.instances) > 1:
        section.blocks += _distributions(evidence, families, sizes)
        section.blocks += [_trend(evidence, factor) for factor in options if _is_scored(evidence, factor)]
    section.blocks += [_table(evidence, factor) for factor in (families, sizes, *options) if len(factor.levels) > 1]
    return section


def _is_scored(evidence: Evidence, factor: Factor) -> bool:
    return any(len(evidence.values(LEAST, m, level)) for m in evidence.everywhere for level in factor.levels.values())


def _table(evidence: Evidence, factor: Factor) -> Table:
    answered = evidence.answered
    rows = [
        [level, method.label, answered[instances, method.place].sum()]
        + [evidence.overall(metric, method, instances) for metric in _LISTED]
        for level, instances in factor.levels.items()
        for method in evidence.plan.covering(instances)
    ]
    columns = [Column(factor.name), METHOD, Column("Instances with a point", count), *(m.column for m in _LISTED)]
    caption = f"Means by {factor.name}. A method is listed where it was given every instance of the group."
    return Table(factor.file_name, caption, columns, rows, f"Means by {factor.name}").without_empty_columns()


def _distributions(evidence: Evidence, families: Factor, sizes: Factor) -> list[Chart]:
    answered = evidence.answered.any(axis=1)
    rows = {
        family: {size: members & sized for size, sized in sizes.levels.items() if (members & sized & answered).any()}
        for family, members in families.levels.items()
    }
    rows = {family: groups for family, groups in rows.items() if groups}
    if not rows:
        return []
    figure, axes = panels(len(rows) * len(_DRAWN), len(_DRAWN), 1.9)
    drawn: set[Method] = set()
    for panel, (family, score) in zip(axes, [(family, score) for family in rows for score in _DRAWN], strict=True):
        drawn |= _boxes(panel, evidence, score, list(rows[family].values()))
        panel.set_xticks(range(len(rows[family])), list(rows[family]))
        panel.set(xlim=(-0.5, len(rows[family]) - 0.5), ylim=UNIT_RANGE, yticks=[0, 0.25, 0.5, 0.75, 1])
        panel.set(title=wrapped(family, 50), xlabel="Variables", ylabel=score.label)
        panel.grid(False, axis="x")
    add_legend(figure, [(method.label, method.look.point) for method in evidence.plan.methods if method in drawn])
    caption = (
        "Scores by family and size, one value an instance: the median, the quartiles (bar) and the whole range (line). "
        "A method is drawn where it was given every instance of the group."
    )
    return [Chart("distributions", caption, figure)] if drawn else []


def _boxes(panel: Axes, evidence: Evidence, score: Metric, groups: list[Flags]) -> set[Method]:
    methods, covering = evidence.plan.methods, [evidence.plan.covering(group) for group in groups]
    step = min(0.84 / len(methods), 0.07 * len(groups))
    room = 200 * step / len(groups)  # in points, for one method
    drawn = set()
    for method in methods:
        samples = {x: evidence.values(score, method, group) for x, group in enumerate(groups) if method in covering[x]}
        spreads = {x: np.quantile(sample, [0, 0.25, 0.5, 0.75, 1]) for x, sample in samples.items() if len(sample)}
        if spreads:
            places = np.array(list(spreads)) + step * (method.place - (len(methods) - 1) / 2)
            least, lower, median, upper, most = np.transpose(list(spreads.values()))
            panel.vlines(places, least, most, method.look.colour, linewidth=0.6)
            panel.vlines(places, lower, upper, method.look.colour, linewidth=min(0.7 * room, 7), alpha=0.45)
            panel.plot(places, median, **method.look.point, markersize=min(0.7 * room, 4.5), markeredgewidth=0.7)
            drawn.add(method)
    return drawn


def _trend(evidence: Evidence, factor: Factor) -> Chart:
    figure, axes = panels(len(_DRAWN), len(_DRAWN), 2.5)
    stride = -(-len(factor.levels) // _MOST_TICKS)
    ticks = [wrapped(level, 42 // min(len(factor.levels), _MOST_TICKS)) for level in factor.levels][::stride]
    for panel, score in zip(axes, _DRAWN, strict=True):
        for method in evidence.everywhere:
            means = [evidence.overall(score, method, instances) for instances in factor.levels.values()]
            panel.plot(means, **method.look.line)
        panel.set_xticks(range(0, len(factor.levels), stride), ticks)
        panel.set(xlabel=factor.name, ylabel=score.label)
    add_legend(figure, [(method.label, method.look.line) for method in evidence.everywhere])
    caption = f"Mean scores by the option {factor.name}, for the methods that were given every instance."
    return Chart(factor.file_name, caption, figure)
