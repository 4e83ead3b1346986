"""Each method's scores, and the leader's satisfaction against the followers'."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba

from fgpbench.model.arrays import Flags, Floats
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.definitions import aims_at
from fgpbench.report.analysis.metrics import FOLLOWER, FOLLOWER_MEAN, LEADER, LEADER_MEAN, LEAST, SCORES
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.statistics import LEAST_INSTANCES, unit_interval
from fgpbench.report.document import MARK, Chart, Marked, Section, Table
from fgpbench.report.notation import counted
from fgpbench.report.render.style import GUIDE, WIDTH, add_legend, panels, unit_square, wrapped
from fgpbench.report.sections.sweeps.spread import find_spreads, spread_chart, spread_finding, spread_table
from fgpbench.report.wording import paragraph

_MOST_DOTS = 150
_BINS = 25


def build_section(aggregates: Aggregates) -> Section:
    section = Section("How well does each method serve each side?")
    if not aggregates.answered.any():
        return section
    section.findings += _findings(aggregates)
    section.blocks.append(
        "A side's satisfaction is the least membership among its own objectives, and the decision membership is the "
        "least among the leader's variables. More is better, except for the distance."
    )
    caption = paragraph(
        "Scores on {scope}: the mean over instances of each one's mean over the scenarios that gave a point. "
        "Instances counts those with a point; where it differs, so do the instances behind the means.",
        aggregates.priorities_note,
    )
    section.blocks += [
        _marked(aggregates, table) for table in aggregates.tables("scores", caption, SCORES, aggregates.answered)
    ]
    if spreads := find_spreads(aggregates):
        section.findings.append(spread_finding(aggregates, spreads[0]))
        section.blocks += [spread_chart(aggregates, spreads[0]), *(spread_table(aggregates, each) for each in spreads)]
    if aggregates.has(FOLLOWER):
        section.blocks.append(_means_chart(aggregates))
        if len(aggregates.plan.instances) > 1:
            section.blocks.append(_instances_chart(aggregates))
    return section


def _findings(aggregates: Aggregates) -> list[str]:
    spans = {side: aggregates.span(side) for side in (LEADER_MEAN, FOLLOWER_MEAN)}
    return [f"The {side.label.lower()} is {span}." for side, span in spans.items() if span]


def _marked(aggregates: Aggregates, table: Table) -> Table:
    aiming = {method.label for method in aggregates.plan.methods if aims_at(aggregates, method, LEAST)}
    if not any(row[0] in aiming for row in table.rows):
        return table
    rows = [
        [
            Marked(value) if row[0] in aiming and column == LEAST.column else value
            for column, value in zip(table.columns, row, strict=True)
        ]
        for row in table.rows
    ]
    caption = f"{table.caption} {MARK} marks what a method maximises by definition, taken with the decision goals."
    return replace(table, caption=caption, rows=rows)


def _sides(aggregates: Aggregates, method: ReportedMethod, instances: Flags) -> tuple[Floats, Floats]:
    bilevel = instances & ~np.isnan(aggregates.grids[FOLLOWER.key][:, method.index])
    return aggregates.values(LEADER, method, bilevel), aggregates.values(FOLLOWER, method, bilevel)


def _means_chart(aggregates: Aggregates) -> Chart:
    cohorts = [
        each for each in aggregates.cohorts if not np.isnan(aggregates.grids[FOLLOWER.key][each.instances]).all()
    ]
    figure, axes = panels(len(cohorts), min(len(cohorts), 2), 3.3, WIDTH if len(cohorts) > 1 else 4.8)
    drawn = set()
    for panel, cohort in zip(axes, cohorts, strict=True):
        for method in cohort.methods:
            leader, follower = _sides(aggregates, method, cohort.instances)
            if not len(leader):
                continue
            drawn.add(method)
            x = leader.mean()
            y = follower.mean()
            if (across := unit_interval(leader)) and (up := unit_interval(follower)):
                panel.plot([*across, np.nan, x, x], [y, y, np.nan, *up], color=method.look.colour, linewidth=0.8)
            panel.plot(x, y, **method.look.point, markersize=6, zorder=3)
        corners = np.clip([*panel.get_xlim(), *panel.get_ylim()], 0, 1)
        view = corners.min() - 0.03, corners.max() + 0.03
        panel.plot(view, view, color=GUIDE, linewidth=0.6, linestyle="--", zorder=1)
        panel.set(xlim=view, ylim=view, xlabel=LEADER.label, ylabel=FOLLOWER.label)
        one_level = (aggregates.answered & np.isnan(aggregates.grids[FOLLOWER.key]))[cohort.instances].any()
        panel.set_title(wrapped(f"On {cohort.scope}{', less those with no follower' if one_level else ''}", 50))
    add_legend(figure, [(method.label, method.look.point) for method in aggregates.plan.methods if method in drawn])
    caption = (
        "The leader's satisfaction against the followers': means over the instances that have a follower, with 95% "
        f"intervals where there are at least {LEAST_INSTANCES}. On the dashed line the two sides fare alike."
    )
    return Chart("leader-follower", caption, figure)


def _instances_chart(aggregates: Aggregates) -> Chart:
    sides = {method: _sides(aggregates, method, aggregates.cohorts[0].instances) for method in aggregates.plan.methods}
    sides = {method: pair for method, pair in sides.items() if len(pair[0])}
    columns = min(len(sides), 4)
    crowded = max(len(leader) for leader, _ in sides.values()) > _MOST_DOTS
    figure, axes = panels(len(sides), columns, 2.1 if columns == 4 else 2.5, min(WIDTH, 0.5 + 2.3 * columns))
    for panel, (method, (leader, follower)) in zip(axes, sides.items(), strict=True):
        if crowded:
            _shade(panel, leader, follower, method.look.colour)
        else:
            panel.plot(leader, follower, **method.look.point, markersize=3, alpha=0.7)
        unit_square(panel, f"{wrapped(method.label, 20)}\n{counted(len(leader), 'instance')}")
    figure.supxlabel(LEADER.label, fontsize="medium")
    figure.supylabel(FOLLOWER.label, fontsize="medium")
    marks = "darker squares hold more instances" if crowded else "each mark is one instance"
    caption = f"The leader's satisfaction against the followers', as means over each instance's scenarios: {marks}."
    return Chart("leader-follower-instances", caption, figure, folded="The two sides on each instance")


def _shade(panel: Axes, x: Floats, y: Floats, colour: str) -> None:
    counts = np.histogram2d(y.clip(0, 1), x.clip(0, 1), _BINS, [(0, 1), (0, 1)])[0]
    shades = LinearSegmentedColormap.from_list("shades", [to_rgba(colour, 0.2), to_rgba(colour, 1.0)])
    depth = np.ma.masked_equal(np.sqrt(counts), 0)
    panel.imshow(
        depth, shades, vmin=1, origin="lower", extent=(0, 1, 0, 1), aspect="auto", interpolation="nearest", zorder=2
    )
