"""Every method against the baseline."""

from collections.abc import Sequence

from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.definitions import aims_at
from fgpbench.report.analysis.metrics import HEADLINE, LEAST, MEAN, SCORES, Metric
from fgpbench.report.analysis.pairing import Comparison, Contest
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.reversals import reverses_clearly
from fgpbench.report.analysis.statistics import LEAST_INSTANCES
from fgpbench.report.document import Chart, Column, Section, Table
from fgpbench.report.notation import count, counted, hundredths, p_value, signed
from fgpbench.report.render.rows import Estimate, draw_differences, row_panels
from fgpbench.report.render.style import wrapped
from fgpbench.report.sections.ranks import rank_blocks
from fgpbench.report.wording import is_stated, named, paragraph
from fgpbench.thresholds import ACCURACY

_VERDICTS = ("higher", "seemingly higher", "lower", "seemingly lower", "not clearly different", "the same")
_COLUMNS = [
    METHOD,
    *(Column(label, count) for label in ("Pairs", "Wins", "Ties", "Losses")),
    Column("Mean difference", signed),
    Column("95% interval", signed),
    Column("Effect size", hundredths),
    Column("p", p_value),
    Column("Holm p", p_value),
]


def build_section(aggregates: Aggregates, contest: Contest) -> Section:
    baseline = contest.baseline
    section = Section(f"Which methods beat {baseline.label}, and how sure is that?")
    if len(aggregates.plan.methods) == 1 or not aggregates.answered.any():
        return section
    if not contest.rivals:
        section.blocks.append(f"No other method has a point where {baseline.label} has one, so there are no pairs.")
    else:
        by_score = {score: [each for each in contest.comparisons if each.score == score] for score in SCORES}
        section.blocks += [
            differences_chart("differences", contest, HEADLINE),
            _explanation(aggregates, contest.comparisons),
        ]
        section.blocks += [_table(aggregates, score, found) for score, found in by_score.items() if contest.on(score)]
        section.blocks += _unpaired(aggregates, baseline, by_score[LEAST])
        section.findings += [_finding(aggregates, contest, score) for score in HEADLINE if contest.on(score)]
    section.blocks += rank_blocks(aggregates)
    return section


def _explanation(aggregates: Aggregates, comparisons: list[Comparison]) -> str:
    setting = aggregates.setting_noun
    tests = sum(each.result.p is not None for each in comparisons)
    text = (
        f"Each instance gives one pair. {aggregates.priorities_note} A method is set against "
        f"{aggregates.baseline.label} at the same {setting}, and the differences are averaged over the {setting}s at "
        "which both have a point. A method that does not use an axis stands at each of its values. "
        f"A difference within {ACCURACY:g} is a tie. "
    )
    if tests:
        text += (
            f"The p-values are those of Wilcoxon's two-sided signed-rank test, and Holm's correction covers all "
            f"{counted(tests, 'test')} of this section. A finding says "
            "'seems' where the interval leaves out 0, but that test does not bear it out. "
        )
    if tests < len(comparisons):
        text += f"Fewer than {LEAST_INSTANCES} pairs are too few instances for a p-value or an interval. "
    return text + "The effect size is the rank-biserial correlation: 1 if every untied pair is a win."


def _table(aggregates: Aggregates, score: Metric, comparisons: list[Comparison]) -> Table:
    rows = []
    for each in comparisons:
        found = each.result
        counts = found.instances, found.wins, found.ties, found.losses
        rows.append([each.method.label, *counts, found.mean, found.interval, found.effect, found.p, each.adjusted_p])
    caption = (
        f"{score.label}: each method less {aggregates.baseline.label}, paired by instance and "
        f"{aggregates.setting_noun}. A win is a {'higher' if score.direction > 0 else 'lower'} value."
    )
    folded = "" if score in (LEAST, MEAN) else score.label
    return Table(
        name=f"paired-{score.key.replace('_', '-')}", caption=caption, columns=_COLUMNS, rows=rows, folded=folded
    ).without_empty_columns()


def _unpaired(aggregates: Aggregates, baseline: ReportedMethod, comparisons: list[Comparison]) -> list[Table]:
    """The instances that both methods ran on, and that still gave no pair."""
    rows = []
    stored = aggregates.stored
    answered = aggregates.answered
    for each in comparisons:
        both = stored[:, each.method.index] & stored[:, baseline.index]
        own = answered[both, each.method.index]
        base = answered[both, baseline.index]
        if both.sum() > each.result.instances:
            apart = (own & base).sum() - each.result.instances
            rows.append([each.method.label, (own & ~base).sum(), (base & ~own).sum(), (~own & ~base).sum(), apart])
    labels = "Only it has a point", "Only the baseline has", "Neither has", f"Never at one {aggregates.setting_noun}"
    caption = f"Instances that gave no pair with {baseline.label}, and so count in no test."
    if not rows:
        return []
    columns = [METHOD, *(Column(label, count) for label in labels)]
    return [Table(name="unpaired", caption=caption, columns=columns, rows=rows)]


def differences_chart(name: str, contest: Contest, scores: Sequence[Metric]) -> Chart:
    baseline = contest.baseline
    drawn = [score for score in scores if contest.on(score)]
    pairs = {each.method: each.result.instances for each in contest.on(LEAST)}
    most = max(pairs.values())
    labels = [method.label_with_count(number, most) for method, number in pairs.items()]
    figure, axes = row_panels(labels, [score.label for score in drawn])
    for panel, score in zip(axes, drawn, strict=True):
        estimates = {
            each.method: Estimate(mean=each.result.mean, interval=each.result.interval, look=each.method.look)
            for each in contest.on(score)
        }
        draw_differences(panel, [estimates.get(method) for method in pairs])
    figure.supxlabel(wrapped(f"Mean difference from {baseline.label}", 100), fontsize="medium")
    caption = f"Paired differences from {baseline.label}, with 95% intervals where there are enough instances. "
    caption += f"Right of the line is better. A method has {counted(most, 'pair')}, unless n is given."
    return Chart(name, caption, figure)


def _finding(aggregates: Aggregates, contest: Contest, score: Metric) -> str:
    groups: dict[str, list[ReportedMethod]] = {verdict: [] for verdict in _VERDICTS}
    untested = []
    reversing = []
    for each in contest.on(score):
        if is_stated(each):
            direction = "higher" if each.result.mean > 0 else "lower"
            groups[f"seemingly {direction}" if each.is_doubtful else direction].append(each.method)
            if each.result.p is None:
                untested.append(each.method)
            if reverses_clearly(each.differences, aggregates.factors):
                reversing.append(each.method)
        else:
            is_same = each.result.ties == each.result.instances
            groups["the same" if is_same else "not clearly different"].append(each.method)
    baseline = contest.baseline
    clauses = [f"{verdict} for {named(methods)}" for verdict, methods in groups.items() if methods]
    return paragraph(
        f"Against {baseline.label}, the {score.label.lower()} is {'; '.join(clauses)}.",
        f"For {named(untested)} there are too few instances to test that." if untested else "",
        f"For {named(reversing)} it reverses in some family, size or option." if reversing else "",
        f"By definition, {baseline.label} maximises this score, taken with the decision goals."
        if aims_at(aggregates, baseline, score)
        else "",
    )
