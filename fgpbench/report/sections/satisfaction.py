"""Each method's scores, their spread over the weight vectors, and the leader's satisfaction against the followers'."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba

from fgpbench.model.arrays import Floats
from fgpbench.model.scenarios import WEIGHTS
from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.database import AT_SETTING, IS_EQUAL
from fgpbench.report.analysis.definitions import FGP, aims_at
from fgpbench.report.analysis.metrics import FOLLOWER, LEADER, LEAST, MEAN, SCORES, SIDES, Metric
from fgpbench.report.analysis.plan import Cohort, ReportedMethod
from fgpbench.report.analysis.statistics import LEAST_INSTANCES, mean_of
from fgpbench.report.document import MARK, Chart, Column, Marked, Section, Table
from fgpbench.report.notation import Interval, counted, fixed
from fgpbench.report.render.charts import Row, draw_crosses, interval_chart
from fgpbench.report.render.style import GUIDE, WIDTH, Look, add_legend, panels, unit_square, wrapped
from fgpbench.report.wording import paragraph

_MOST_DOTS = 150
_BINS = 25
_SPREAD_SCORES = (LEAST, MEAN)
_SUMMARIES = {f"{how}_{score.key}": f"{how}({score.key})" for score in _SPREAD_SCORES for how in ("min", "avg", "max")}
_OTHER_VECTORS = f"""
    WITH ranges AS (
        SELECT i, m, count(*) AS vectors, {", ".join(f"{value} AS {name}" for name, value in _SUMMARIES.items())}
        FROM runs WHERE list_contains($methods, m) AND NOT {IS_EQUAL} AND {LEAST.key} IS NOT NULL
        GROUP BY i, m, {AT_SETTING} HAVING vectors > 1 OR s IN (FROM at_equal))
    SELECT i, m, {", ".join(f"avg({name}) AS {name}" for name in _SUMMARIES)} FROM ranges GROUP BY i, m"""

# Means over the instances of a cohort: of the mean over the vectors, and of the worst and the best vector.
Spread = dict[ReportedMethod, dict[Metric, tuple[float, Interval]]]


def build_section(aggregates: Aggregates) -> Section:
    section = Section("How well does each method serve each side?")
    if not aggregates.answered.any():
        return section
    section.findings += filter(None, (paragraph(*aggregates.span(side, side.noun)) for side in SIDES))
    section.blocks.append(
        "A side's satisfaction is the least membership among its own objectives, and the decision membership is the "
        "least among the decision goals. The distance is Euclidean, from the memberships to their ideal, where all "
        "are 1. Higher is better, except for the distance."
    )
    caption = paragraph(
        "Scores on {scope}: the mean over instances of each one's mean over its solved scenarios. Instances counts "
        "the solved ones; where it differs, so do the instances behind the means.",
        aggregates.priorities_note,
    )
    tables = aggregates.tables("scores", caption, SCORES, aggregates.answered)
    section.blocks += [_marked(aggregates, table) for table in tables]
    weighted = [method.index for method in aggregates.plan.methods if WEIGHTS in method.uses]
    grids = aggregates.database.grids(_OTHER_VECTORS, methods=weighted)
    if spreads := [(cohort, spread) for cohort in aggregates.cohorts if (spread := _spread(aggregates, cohort, grids))]:
        section.findings.append(_spread_finding(aggregates, *spreads[0]))
        section.blocks += [_spread_chart(aggregates, *spreads[0]), *(_spread_table(aggregates, *s) for s in spreads)]
    if aggregates.has(FOLLOWER):
        section.blocks.append(_means_chart(aggregates))
        if len(aggregates.plan.instances) > 1:
            section.blocks.append(_instances_chart(aggregates))
    return section


def _marked(aggregates: Aggregates, table: Table) -> Table:
    aiming = {method.label for method in aggregates.plan.methods if aims_at(aggregates, method, LEAST)}
    if LEAST.column not in table.columns or not any(row[0] in aiming for row in table.rows):
        return table
    at = table.columns.index(LEAST.column)
    rows = [[*row[:at], Marked(row[at]), *row[at + 1 :]] if row[0] in aiming else row for row in table.rows]
    caption = f"{table.caption} {MARK} marks what a method maximises by definition, taken with the decision goals."
    return replace(table, caption=caption, rows=rows)


def _spread(aggregates: Aggregates, cohort: Cohort, grids: dict[str, Floats]) -> Spread:
    spread: Spread = {}
    for method in aggregates.solvers(cohort):
        means = {name: mean_of(grid[cohort.instances, method.index]) for name, grid in grids.items()}
        if not np.isnan(means[f"avg_{LEAST.key}"]):
            spread[method] = {
                s: (means[f"avg_{s.key}"], Interval(means[f"min_{s.key}"], means[f"max_{s.key}"]))
                for s in _SPREAD_SCORES
            }
    return spread


def _spread_finding(aggregates: Aggregates, cohort: Cohort, spread: Spread) -> str:
    method = min(spread, key=lambda method: method.name != FGP)
    mean, (low, high) = spread[method][MEAN]
    equal = fixed(aggregates.overall(MEAN, method, cohort.instances))
    subject = f"the mean membership of {method.label}" + (f" on {cohort.scope}" if aggregates.cohorts[1:] else "")
    if fixed(low) == fixed(high) == equal:
        return f"The priorities do not move {subject}."
    if not aggregates.is_at_equal_priorities:
        return f"From the worst weight vector to the best, {subject} runs from {fixed(low)} to {fixed(high)}."
    return (
        f"At equal priorities {subject} is {equal}. Over the other weight vectors it averages {fixed(mean)}, and runs "
        f"from {fixed(low)} at the worst to {fixed(high)} at the best."
    )


def _spread_table(aggregates: Aggregates, cohort: Cohort, spread: Spread) -> Table:
    has_equal = aggregates.has_equal_priorities
    headings = ("equal priorities", "other vectors" if has_equal else "all vectors", "worst to best")
    records = []
    for method, scores in spread.items():
        record = {METHOD: method.label, INSTANCES: aggregates.answered[cohort.instances, method.index].sum()}
        for score, others in scores.items():
            values = aggregates.overall(score, method, cohort.instances) if has_equal else None, *others
            record |= {Column(f"{score.label}, {h}", fixed): value for h, value in zip(headings, values, strict=True)}
        records.append(record)
    caption = (
        f"The spread over the weight vectors on {cohort.scope}. The worst and the best vector are picked afterwards, "
        f"for each instance, {aggregates.setting_noun} and score."
    )
    return cohort.table("spread", caption, records)


def _spread_chart(aggregates: Aggregates, cohort: Cohort, spread: Spread) -> Chart:
    methods = aggregates.solvers(cohort)
    rows = [
        Row.of(method, {s: aggregates.values(s, method, cohort.instances) for s in _SPREAD_SCORES})
        for method in methods
    ]
    vectors = "other vectors" if aggregates.has_equal_priorities else "vectors"
    caption = paragraph(
        f"Scores on {cohort.scope}, with their spread over the weight vectors.",
        aggregates.priorities_note,
        f"A pale band runs from the worst of the {vectors} to the best.",
    )
    chart = interval_chart("spread", caption, rows)
    data = [row.record() for row in rows]
    for line, method in enumerate(methods):
        for panel, (score, (_, band)) in zip(chart.figure.axes, spread.get(method, {}).items(), strict=False):
            panel.plot(band, [line, line], color=method.look.colour, alpha=0.25, linewidth=7, solid_capstyle="butt")
            data[line][Column(f"{score.label}, worst to best")] = band
    return replace(chart, data=data)


def _means_chart(aggregates: Aggregates) -> Chart:
    is_bilevel = ~np.isnan(aggregates.grids[FOLLOWER.key])
    cohorts = [c for c in aggregates.cohorts if any(is_bilevel[c.instances, m.index].any() for m in c.methods)]
    figure, axes = panels(len(cohorts), min(len(cohorts), 2), 3.3, WIDTH if len(cohorts) > 1 else 4.8)
    legend: dict[str, Look] = {}
    data = []
    for panel, cohort in zip(axes, cohorts, strict=True):
        rows = [
            Row.of(method, {side: aggregates.values(side, method, instances) for side in (LEADER, FOLLOWER)})
            for method in cohort.methods
            if (instances := cohort.instances & is_bilevel[:, method.index]).any()
        ]
        draw_crosses(panel, rows)
        corners = np.clip([*panel.get_xlim(), *panel.get_ylim()], 0, 1)
        view = corners.min() - 0.03, corners.max() + 0.03
        panel.plot(view, view, color=GUIDE, linewidth=0.6, linestyle="--", zorder=1)
        one_level = (aggregates.answered & ~is_bilevel)[cohort.instances].any()
        title = f"On {cohort.scope}{', except those with no follower' if one_level else ''}"
        panel.set(xlim=view, ylim=view, title=wrapped(title, 50))
        legend |= {row.label: row.look for row in rows}
        data += [{Column("Panel"): title} | row.record() for row in rows]
    add_legend(figure, [(label, look.point) for label, look in legend.items()])
    caption = (
        "The leader's satisfaction against the followers'. Marks are means over the instances that have a follower, "
        f"with 95% intervals where there are at least {LEAST_INSTANCES}. On the dashed line the two sides fare alike."
    )
    return Chart("leader-follower", caption, figure, data=data)


def _instances_chart(aggregates: Aggregates) -> Chart:
    is_bilevel = ~np.isnan(aggregates.grids[FOLLOWER.key])
    methods = [method for method in aggregates.plan.methods if is_bilevel[:, method.index].any()]
    columns = min(len(methods), 4)
    is_crowded = is_bilevel.sum(axis=0).max() > _MOST_DOTS
    figure, axes = panels(len(methods), columns, 2.1 if columns == 4 else 2.5, min(WIDTH, 0.5 + 2.3 * columns))
    headings = METHOD, Column("Instance"), LEADER.column, FOLLOWER.column
    names = np.array([entry.problem for entry in aggregates.plan.instances], object)
    data = []
    for panel, method in zip(axes, methods, strict=True):
        instances = is_bilevel[:, method.index]
        leader, follower = (aggregates.values(side, method, instances) for side in (LEADER, FOLLOWER))
        if is_crowded:
            _shade(panel, leader, follower, method.look.colour)
        else:
            panel.plot(leader, follower, **method.look.point, markersize=3, alpha=0.7)
        unit_square(panel, f"{wrapped(method.label, 20)}\n{counted(len(leader), 'instance')}")
        drawn = zip(names[instances], leader, follower, strict=True)
        data += [dict(zip(headings, (method.label, *values), strict=True)) for values in drawn]
    figure.supxlabel(LEADER.label, fontsize="medium")
    figure.supylabel(FOLLOWER.label, fontsize="medium")
    title = "The two sides on each instance"
    marks = "Darker squares hold more instances" if is_crowded else "Each mark is one instance"
    return Chart("leader-follower-instances", f"{title}, as means over its scenarios. {marks}.", figure, title, data)


def _shade(panel: Axes, x: Floats, y: Floats, colour: str) -> None:
    counts = np.histogram2d(y.clip(0, 1), x.clip(0, 1), _BINS, [(0, 1), (0, 1)])[0]
    shades = LinearSegmentedColormap.from_list("shades", [to_rgba(colour, 0.2), to_rgba(colour, 1.0)])
    depth = np.ma.masked_equal(np.sqrt(counts), 0)
    panel.imshow(
        depth, shades, vmin=1, origin="lower", extent=(0, 1, 0, 1), aspect="auto", interpolation="nearest", zorder=2
    )
