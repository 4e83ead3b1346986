"""Scores by family, size and option, and the groups in which a difference from the baseline does not hold."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes

from fgpbench.model.arrays import Flags, Floats
from fgpbench.report.analysis.aggregates import GROUP, METHOD, SOLVED, Aggregates
from fgpbench.report.analysis.groups import (
    Factor,
    by_family,
    by_size,
    find_reversals,
    significant_reversals,
    varied_options,
)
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
from fgpbench.report.analysis.pairing import PAIRS, SCORE, SIGNIFICANT, PairedTests
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.statistics import Estimate
from fgpbench.report.document import Chart, Column, Record, Section, Table
from fgpbench.report.notation import signed
from fgpbench.report.render.charts import Line, Row, interval_chart, line_chart
from fgpbench.report.render.style import UNIT_RANGE, add_legend, panels, wrapped
from fgpbench.report.wording import exceptions, named, paragraph

_DRAWN_SCORES = (LEAST, MEAN)
_LISTED_METRICS = (*HEADLINE, LEADER, FOLLOWER, INFEASIBLE, NOT_EFFICIENT, TIME)
_QUANTILES = {"Least": 0, "Lower quartile": 0.25, "Median": 0.5, "Upper quartile": 0.75, "Greatest": 1}
_MOST_TICKS = 7
_MOST_GROUPS = 30


def build_section(aggregates: Aggregates, tests: PairedTests) -> Section:
    section = Section("Does the answer change with the family or the size?")
    if not aggregates.factors:
        section.title = "How much do the instances differ?"
    elif tests.featured is not None:
        section.findings += _findings(aggregates, tests)
        section.blocks += [_group_chart(aggregates, tests, tests.featured), *_reversals(aggregates, tests)]
    if aggregates.answered.any() and len(aggregates.plan.instances) > 1:
        section.blocks += _distributions(aggregates)
        section.blocks += [chart for factor in varied_options(aggregates.plan) for chart in _trend(aggregates, factor)]
    for factor in aggregates.factors:
        records = [
            {Column(factor.name): group, METHOD: method.label, **_means(aggregates, method, instances, _LISTED_METRICS)}
            for group, instances in factor.groups.items()
            for method in aggregates.plan.covering(instances)
        ]
        caption = f"Means by {factor.name}. A method is listed where it was given every instance of the group."
        section.blocks += [Table.of(factor.file_name, caption, records, f"Means by {factor.name}")] if records else []
    return section


def _means(aggregates: Aggregates, method: ReportedMethod, instances: Flags, metrics: Sequence[Metric]) -> Record:
    return {SOLVED: aggregates.answered[instances, method.index].sum(), **aggregates.cells(metrics, method, instances)}


def _findings(aggregates: Aggregates, tests: PairedTests) -> list[str]:
    """A sentence or two for each method with a significant reversal, and one for the rest."""
    findings = []
    steady = []
    for method in tests.methods:
        comparisons = tests.of_method(method, HEADLINE)
        if reversing := [each for each in comparisons if significant_reversals(each.differences, aggregates.factors)]:
            opening = f"{method.label} does not compare alike with {tests.baseline.label} everywhere."
            findings.append(paragraph(opening, *exceptions(reversing, aggregates.factors)))
        elif any(each.direction for each in comparisons):
            steady.append(method)
    if steady:
        findings.append(f"For {named(steady)}, no difference from {tests.baseline.label} reverses significantly.")
    return findings


def _reversals(aggregates: Aggregates, tests: PairedTests) -> list[Table]:
    records = [
        {METHOD: method.label, SCORE: each.score.label, GROUP: reversal.factor.label(reversal.group)}
        | {PAIRS: reversal.difference.instances, Column("Overall difference", signed): each.difference.mean}
        | reversal.difference.cells("In this group", signed, "95% interval")
        | {SIGNIFICANT: reversal.difference.significance}
        for method in tests.methods
        for each in tests.of_method(method, HEADLINE)
        for reversal in find_reversals(each.differences, aggregates.factors)
    ]
    title = f"Every group in which the mean difference from {tests.baseline.label} has the other sign"
    caption = f"{title}. The intervals are not corrected for the number of groups."
    return [Table.of("reversals", caption, records, title)] if records else []


def _group_chart(aggregates: Aggregates, tests: PairedTests, method: ReportedMethod) -> Chart:
    comparisons = tests.of_method(method, HEADLINE)
    rows = [
        Row(group, method.look, {each.score.label: Estimate.of(each.differences[instances]) for each in comparisons})
        for group, instances in ({"all": aggregates.cohorts[0].instances} | aggregates.groups).items()
    ]
    rows = [row for row in rows if row.instances]
    shown = "each group" if len(rows) <= _MOST_GROUPS else f"the first {_MOST_GROUPS - 1} groups"
    baseline = tests.baseline.label
    caption = f"{method.label} minus {baseline} in {shown}. Right of the line at 0, {method.label} is better."
    return interval_chart("differences-by-group", caption, rows[:_MOST_GROUPS], GROUP, against=baseline)


def _distributions(aggregates: Aggregates) -> list[Chart]:
    solved = aggregates.answered.any(axis=1)
    sizes = by_size(aggregates.plan, aggregates.results).groups
    families = {
        family: groups
        for family, members in by_family(aggregates.plan).groups.items()
        if (groups := {size: members & sized for size, sized in sizes.items() if (members & sized & solved).any()})
    }
    if not families:
        return []
    figure, axes = panels(len(families) * len(_DRAWN_SCORES), len(_DRAWN_SCORES), 1.9)
    drawn = set()
    data = []
    for panel, ((family, groups), score) in zip(axes, product(families.items(), _DRAWN_SCORES), strict=True):
        for size, method, quantiles in _boxes(panel, aggregates, score, groups):
            drawn.add(method)
            labels = {Column("Family"): family, Column("Variables"): size, METHOD: method.label, SCORE: score.label}
            data.append(labels | dict(zip(map(Column, _QUANTILES), quantiles, strict=True)))
        panel.set_xticks(range(len(groups)), list(groups))
        panel.set(xlim=(-0.5, len(groups) - 0.5), ylim=UNIT_RANGE, yticks=[0, 0.25, 0.5, 0.75, 1])
        panel.set(title=wrapped(family, 50), xlabel="Variables", ylabel=score.label)
        panel.grid(False, axis="x")
    if not drawn:
        return []
    add_legend(figure, [(method.label, method.look.point) for method in aggregates.plan.methods if method in drawn])
    caption = (
        "Scores by family and size. Each instance gives one value, and a mark shows their median, quartiles (bar) and "
        "whole range (line). A method is drawn where it was given every instance of the group."
    )
    return [Chart("distributions", caption, figure, data=data)]


def _boxes(
    panel: Axes, aggregates: Aggregates, score: Metric, groups: dict[str, Flags]
) -> Iterator[tuple[str, ReportedMethod, Floats]]:
    """Draws them, and gives the quantiles of each."""
    methods = aggregates.plan.methods
    covering = [aggregates.plan.covering(instances) for instances in groups.values()]
    step = min(0.84 / len(methods), 0.07 * len(groups))
    width = 140 * step / len(groups)  # in points, for one method
    for method in methods:
        boxes = {
            (x, group): np.quantile(sample, list(_QUANTILES.values()))
            for x, (group, instances) in enumerate(groups.items())
            if method in covering[x] and len(sample := aggregates.values(score, method, instances))
        }
        if boxes:
            positions = np.array([x for x, _ in boxes]) + step * (method.index - (len(methods) - 1) / 2)
            least, lower, median, upper, most = np.transpose(list(boxes.values()))
            panel.vlines(positions, least, most, method.look.colour, linewidth=0.6)
            panel.vlines(positions, lower, upper, method.look.colour, linewidth=min(width, 7), alpha=0.45)
            panel.plot(positions, median, **method.look.point, markersize=min(width, 4.5), markeredgewidth=0.7)
        yield from ((group, method, quantiles) for (_, group), quantiles in boxes.items())


def _trend(aggregates: Aggregates, factor: Factor) -> list[Chart]:
    option = Column(factor.name)
    groups = factor.groups
    lines = [
        Line(m.label, m.look.line, [{option: g, **_means(aggregates, m, groups[g], _DRAWN_SCORES)} for g in groups])
        for m in aggregates.everywhere
    ]
    if not any(record[SOLVED] for line in lines for record in line.records):
        return []
    caption = f"Mean scores by the option {factor.name}. Drawn are the methods that were given every instance."
    chart = line_chart(factor.file_name, caption, lines, option, [score.column for score in _DRAWN_SCORES])
    stride = -(-len(groups) // _MOST_TICKS)
    ticks = [wrapped(group, 42 // min(len(groups), _MOST_TICKS)) for group in groups][::stride]
    for panel in chart.figure.axes:
        panel.set_xticks(range(0, len(groups), stride), ticks)
    return [chart]
