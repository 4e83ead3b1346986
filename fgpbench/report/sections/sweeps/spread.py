"""The scores at which methods are compared, beside their spread over the other weight vectors."""

from dataclasses import dataclass

from fgpbench.model.scenarios import WEIGHTS
from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.database import AT_SETTING, IS_EQUAL
from fgpbench.report.analysis.metrics import LEAST, MEAN, Metric
from fgpbench.report.analysis.plan import Cohort, ReportedMethod
from fgpbench.report.analysis.statistics import known, unit_interval
from fgpbench.report.document import Chart, Column, Table
from fgpbench.report.notation import Interval, fixed
from fgpbench.report.render.rows import Estimate, draw_estimates, row_panels

_SCORES = (LEAST, MEAN)
_SUMMARIES = [f"{summary}_{score.key}" for score in _SCORES for summary in ("min", "avg", "max")]
_OTHER_VECTORS = f"""
    WITH ranges AS (
        SELECT i, m, count(*) AS vectors, {", ".join(f"{name.replace('_', '(', 1)}) AS {name}" for name in _SUMMARIES)}
        FROM runs WHERE list_contains($methods, m) AND NOT {IS_EQUAL} AND {LEAST.key} IS NOT NULL
        GROUP BY i, m, {AT_SETTING} HAVING vectors > 1 OR s IN (FROM at_equal))
    SELECT i, m, {", ".join(f"avg({name}) AS {name}" for name in _SUMMARIES)} FROM ranges GROUP BY i, m"""


@dataclass(frozen=True, kw_only=True)
class Spread:
    """Means over the instances of one cohort, of the worst vector, the mean over the vectors and the best one."""

    cohort: Cohort
    ranges: dict[tuple[ReportedMethod, Metric], Interval]
    means: dict[tuple[ReportedMethod, Metric], float]

    @property
    def methods(self) -> list[ReportedMethod]:
        return [method for method, score in self.ranges if score == LEAST]


def find_spreads(aggregates: Aggregates) -> list[Spread]:
    """One for each cohort that has a method with other vectors."""
    weighted = [method.index for method in aggregates.plan.methods if WEIGHTS in method.uses]
    grids = aggregates.database.grids(_OTHER_VECTORS, methods=weighted)
    spreads = []
    for cohort in aggregates.cohorts:
        spread = Spread(cohort=cohort, ranges={}, means={})
        for method in cohort.methods:
            for score in _SCORES:
                worst, mean, best = (
                    known(grids[f"{summary}_{score.key}"][cohort.instances, method.index])
                    for summary in ("min", "avg", "max")
                )
                if len(mean):
                    spread.ranges[method, score] = Interval(float(worst.mean()), float(best.mean()))
                    spread.means[method, score] = float(mean.mean())
        if spread.ranges:
            spreads.append(spread)
    return spreads


def spread_finding(aggregates: Aggregates, spread: Spread) -> str:
    method = min(spread.methods, key=lambda method: method.name != "fgp")
    low, high = spread.ranges[method, MEAN]
    if fixed(low) == fixed(high) == fixed(aggregates.overall(MEAN, method, spread.cohort.instances)):
        return f"The priorities do not move the mean membership of {method.label}."
    text = f"From the worst vector to the best, the mean membership of {method.label} runs from {fixed(low)} to "
    if not aggregates.is_at_equal_priorities:
        return f"{text}{fixed(high)}."
    equal = fixed(aggregates.overall(MEAN, method, spread.cohort.instances))
    return (
        f"At equal priorities the mean membership of {method.label} is {equal}. Over the other vectors it averages "
        f"{fixed(spread.means[method, MEAN])}, and runs from {fixed(low)} at the worst to {fixed(high)} at the best."
    )


def spread_table(aggregates: Aggregates, spread: Spread) -> Table:
    instances = spread.cohort.instances
    rows = []
    for method in spread.methods:
        row = [method.label, aggregates.answered[instances, method.index].sum()]
        for score in _SCORES:
            compared = aggregates.overall(score, method, instances) if aggregates.has_equal_priorities else None
            row += [compared, spread.means[method, score], spread.ranges[method, score]]
        rows.append(row)
    vectors = "other vectors" if aggregates.has_equal_priorities else "all vectors"
    headings = ("equal priorities", vectors, "worst to best")
    columns = [Column(f"{score.label}, {heading}", fixed) for score in _SCORES for heading in headings]
    return Table(
        name=f"spread{spread.cohort.suffix}",
        caption=f"The spread over the weight vectors on {spread.cohort.scope}. The worst and the best vector are "
        f"picked afterwards, for each instance, {aggregates.setting_noun} and score.",
        columns=[METHOD, INSTANCES, *columns],
        rows=rows,
        folded=f"The spread on {spread.cohort.scope}" if spread.cohort.suffix else "",
    ).without_empty_columns()


def spread_chart(aggregates: Aggregates, spread: Spread) -> Chart:
    instances = spread.cohort.instances
    methods = [method for method in spread.cohort.methods if aggregates.answered[instances, method.index].any()]
    figure, axes = row_panels([method.label for method in methods], [score.label for score in _SCORES])
    for panel, score in zip(axes, _SCORES, strict=True):
        samples = {method: aggregates.values(score, method, instances) for method in methods}
        draw_estimates(
            panel, [Estimate(mean=own.mean(), interval=unit_interval(own), look=m.look) for m, own in samples.items()]
        )
        for row, method in enumerate(methods):
            if band := spread.ranges.get((method, score)):
                panel.plot(band, [row, row], color=method.look.colour, alpha=0.25, linewidth=7, solid_capstyle="butt")
    others = "other " if aggregates.has_equal_priorities else ""
    caption = (
        f"Scores on {spread.cohort.scope}, with 95% intervals where there are enough. {aggregates.priorities_note} "
        f"A pale band runs from the worst of the {others}weight vectors to the best."
    )
    return Chart("spread", caption, figure)
