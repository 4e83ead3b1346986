"""Every method against the baseline."""

from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.metrics import FOLLOWER, LEADER, LEAST, MEAN, SCORES, Metric
from fgpbench.report.analysis.pairing import Comparison, compare
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.statistics import ALPHA, LEAST_INSTANCES
from fgpbench.report.document import Chart, Column, Section, Table
from fgpbench.report.notation import count, counted, fixed, hundredths, joined, p_value, signed, significant
from fgpbench.report.render.style import GUIDE, name_rows, panels, row_height, wrapped
from fgpbench.thresholds import ACCURACY

_HEADLINE = (LEAST, MEAN)
_FIGURE_METRICS = (LEAST, MEAN, LEADER, FOLLOWER)
_COLUMNS = [
    METHOD,
    *(Column(label, count) for label in ("Pairs", "Wins", "Ties", "Losses")),
    Column("Mean difference", signed),
    Column("95% interval", signed),
    Column("Effect size", hundredths),
    Column("p", p_value),
    Column("Holm p", p_value),
]


def build_section(aggregates: Aggregates) -> Section:
    baseline = aggregates.baseline
    section = Section(f"Against {baseline.label}")
    comparisons = compare(aggregates, baseline)
    if len(aggregates.plan.methods) == 1:
        section = Section("Comparison", ["Only one method ran, so there is nothing to compare."])
    elif not any(each.result.instances for each in comparisons):
        section.blocks.append(f"No other method has a point where {baseline.label} has one, so there are no pairs.")
    else:
        by_score = {score: [each for each in comparisons if each.score == score] for score in SCORES}
        by_score = {score: found for score, found in by_score.items() if any(each.result.instances for each in found)}
        section.blocks += [_explanation(aggregates, comparisons), _chart(by_score, baseline)]
        section.blocks += [_table(aggregates, score, found) for score, found in by_score.items()]
        section.blocks += _unpaired(aggregates, baseline, by_score[LEAST])
        section.findings += [_finding(aggregates, score, by_score[score], baseline) for score in _HEADLINE]
    spans = [(score, aggregates.span(score)) for score in ((LEADER, FOLLOWER) if section.findings else _FIGURE_METRICS)]
    if parts := [f"the {score.label.lower()} averages {span}" for score, span in spans if span]:
        section.findings.append(f"Where there is a point, {'; '.join(parts)}.")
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
            f"{counted(tests, 'test')} of this section. "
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
    folded = "" if score in _HEADLINE else score.label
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


def _chart(by_score: dict[Metric, list[Comparison]], baseline: ReportedMethod) -> Chart:
    scores = [score for score in _FIGURE_METRICS if score in by_score]
    pairs = {each.method: each.result.instances for each in by_score[LEAST] if each.result.instances}
    most = max(pairs.values())
    labels = [f"{method.label}, n={number:,}" if number < most else method.label for method, number in pairs.items()]
    figure, axes = panels(len(scores), len(scores), 0.9 + row_height(labels))
    for panel, score in zip(axes, scores, strict=True):
        panel.axvline(0, color=GUIDE, linewidth=0.8)
        for row, each in enumerate(each for each in by_score[score] if each.method in pairs):
            if each.result.interval:
                panel.plot(each.result.interval, [row, row], color=each.method.look.colour)
            panel.plot(each.result.mean, row, **each.method.look.point)
        low, high = panel.get_xlim()
        margin = max(0.12 * (high - low), 0.02)
        name_rows(panel, labels if panel is axes[0] else [""] * len(labels))
        panel.set(xlim=(low - margin, high + margin), title=score.label.replace(" ", "\n"))
        panel.locator_params(axis="x", nbins=3, steps=[1, 2, 4, 10])
        panel.xaxis.set_major_formatter(lambda value, _: significant(round(value, 9)))
    figure.supxlabel(wrapped(f"Mean difference from {baseline.label}", 110), fontsize="medium")
    caption = f"Paired differences from {baseline.label}, with 95% intervals where there are enough instances. "
    caption += f"Right of the line is better. A method has {counted(most, 'pair')}, unless n is given."
    return Chart("differences", caption, figure)


def _finding(aggregates: Aggregates, score: Metric, comparisons: list[Comparison], baseline: ReportedMethod) -> str:
    most = max(each.result.instances for each in comparisons)
    groups: dict[str, list[str]] = {"higher": [], "lower": [], "not clearly different": [], "the same": [], "": []}
    for each in sorted((each for each in comparisons if each.result.instances), key=lambda each: -each.result.mean):
        found = each.result
        verdict = {1: "higher", -1: "lower", 0: "not clearly different"}[each.verdict] if found.p is not None else ""
        subset = f" on {counted(found.instances, 'instance')}" if found.instances < most else ""
        if found.ties == found.instances:
            groups["the same"].append(each.method.label + subset)
        else:
            groups[verdict].append(f"{each.method.label} [{signed(found.mean)}{subset}]")
    untested = groups.pop("")
    text = f"The {score.label.lower()} of {baseline.label} averages {fixed(aggregates.overall(score, baseline))}."
    if clauses := [f"{verdict} for {joined(names)}" for verdict, names in groups.items() if names]:
        test = ""
        if most >= LEAST_INSTANCES:
            test = f" (mean differences in brackets; Wilcoxon with Holm's correction, at {ALPHA:.0%})"
        text += f" Paired on {counted(most, 'instance')}{test}, it is {'; '.join(clauses)}."
    if untested:
        text += f" There are too few instances to test the difference of {joined(untested)}."
    if score == LEAST and "shih" in (method.name for method in aggregates.plan.methods):
        text += " By definition, shih maximises the least membership (taken with the decision goals)."
    return text
