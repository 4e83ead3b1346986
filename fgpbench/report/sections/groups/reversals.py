"""Where a difference from the baseline does not hold."""

from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.metrics import HEADLINE
from fgpbench.report.analysis.pairing import Contest
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.reversals import find_reversals, reverses_clearly
from fgpbench.report.analysis.statistics import known, mean_interval
from fgpbench.report.document import Chart, Column, Table
from fgpbench.report.notation import count, signed
from fgpbench.report.render.rows import Estimate, draw_differences, row_panels
from fgpbench.report.render.style import wrapped
from fgpbench.report.wording import exceptions, is_stated, named, paragraph

_MOST_DRAWN = 30


def reversal_findings(aggregates: Aggregates, contest: Contest) -> list[str]:
    """A sentence or two for each method with a clear reversal, and one for the rest."""
    findings = []
    steady = []
    for method in contest.rivals:
        comparisons = contest.of_method(method, HEADLINE)
        reversed_clearly = [each for each in comparisons if reverses_clearly(each.differences, aggregates.factors)]
        if reversed_clearly:
            opening = f"{method.label} does not compare alike with {contest.baseline.label} everywhere."
            findings.append(paragraph(opening, *exceptions(reversed_clearly, aggregates.factors)))
        elif any(map(is_stated, comparisons)):
            steady.append(method)
    if steady:
        findings.append(f"For {named(steady)}, no difference from {contest.baseline.label} clearly reverses.")
    return findings


def reversal_tables(aggregates: Aggregates, contest: Contest) -> list[Table]:
    rows = []
    for method in contest.rivals:
        for each in contest.of_method(method, HEADLINE):
            for reversal in find_reversals(each.differences, aggregates.factors):
                sample = reversal.sample
                what = method.label, each.score.label, reversal.factor.label(reversal.group)
                differences = each.result.mean, sample.mean(), mean_interval(sample)
                rows.append([*what, len(sample), *differences, "yes" if reversal.is_clear else "no"])
    columns = [METHOD, Column("Score"), Column("Group"), Column("Pairs", count)]
    columns += [Column(label, signed) for label in ("Overall difference", "In this group", "95% interval")]
    table = Table(
        name="reversals",
        caption=f"Every group in which the mean difference from {contest.baseline.label} has the other sign. It is "
        "clear if its interval leaves out 0. That is not corrected for the number of groups.",
        columns=[*columns, Column("Clear")],
        rows=rows,
        folded="Every reversal",
    )
    return [table.without_empty_columns()] if rows else []


def group_chart(aggregates: Aggregates, contest: Contest, method: ReportedMethod) -> Chart:
    comparisons = contest.of_method(method, HEADLINE)
    groups = {"all": aggregates.cohorts[0].instances} | {
        factor.label(group): instances
        for factor in aggregates.factors
        for group, instances in factor.groups.items()
        if len(known(comparisons[0].differences[instances]))
    }
    labels = list(groups)[:_MOST_DRAWN]
    figure, axes = row_panels(labels, [each.score.label for each in comparisons])
    for panel, each in zip(axes, comparisons, strict=True):
        samples = [known(each.differences[groups[label]]) for label in labels]
        estimates = [
            Estimate(mean=sample.mean(), interval=mean_interval(sample), look=method.look) if len(sample) else None
            for sample in samples
        ]
        draw_differences(panel, estimates)
    figure.supxlabel(wrapped(f"{method.label} less {contest.baseline.label}", 100), fontsize="medium")
    shown = "each group" if len(groups) == len(labels) else f"the first {len(labels) - 1} groups"
    caption = (
        f"{method.label} against {contest.baseline.label} in {shown}, with 95% intervals where there are enough "
        f"instances. Right of the line, {method.label} is better."
    )
    return Chart("differences-by-group", caption, figure)
