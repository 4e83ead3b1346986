"""Every method against the baseline, against every other, and all at once by Friedman's ranks."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.definitions import aims_at
from fgpbench.report.analysis.groups import significant_reversals
from fgpbench.report.analysis.metrics import HEADLINE, LEAST, MEAN, SCORES, Metric
from fgpbench.report.analysis.pairing import PAIRS, SCORE, SIGNIFICANT, PairedTests, common_grids, mean_differences
from fgpbench.report.analysis.plan import Cohort
from fgpbench.report.analysis.statistics import LEAST_INSTANCES, LEAST_RANKED, Estimate, friedman
from fgpbench.report.document import Block, Chart, Column, Section, Starred, Table
from fgpbench.report.notation import count, counted, hundredths, p_value, signed
from fgpbench.report.render.charts import Row, interval_chart
from fgpbench.report.wording import named, paragraph
from fgpbench.thresholds import ACCURACY


def build_section(aggregates: Aggregates, tests: PairedTests) -> Section:
    baseline = tests.baseline
    section = Section(f"Which methods beat {baseline.label}, or each other, and how sure is that?")
    if len(aggregates.plan.methods) == 1 or not aggregates.answered.any():
        return section
    if tests.methods:
        section.blocks += [differences_chart("differences", tests, HEADLINE), _explanation(aggregates, tests)]
        section.blocks += [_table(aggregates, tests, score) for score in SCORES if tests.on(score)]
        section.blocks += _unpaired(aggregates, tests)
        section.findings += [_finding(aggregates, tests, score) for score in HEADLINE if tests.on(score)]
    else:
        section.blocks.append(f"No other method has a solution where {baseline.label} has one, so there are no pairs.")
    if len(aggregates.plan.methods) > 2:
        section.blocks += _all_pairs(aggregates)
    section.blocks += [block for cohort in aggregates.cohorts for block in _ranks(aggregates, cohort)]
    return section


def differences_chart(name: str, tests: PairedTests, scores: Sequence[Metric]) -> Chart:
    rows = [
        Row(method.label, method.look, {each.score.label: each.difference for each in tests.of_method(method, scores)})
        for method in tests.methods
    ]
    caption = f"Paired differences from {tests.baseline.label}. Right of the line at 0 is better."
    return interval_chart(name, caption, rows, against=tests.baseline.label)


def differences_table(name: str, tests: PairedTests, scores: Sequence[Metric]) -> Table:
    """The tests behind the findings of another section."""
    caption = f"Each method minus {tests.baseline.label}, paired by instance. Holm's correction covers this table."
    records = [each.record() for method in tests.methods for each in tests.of_method(method, scores)]
    return Table.of(name, caption, records, folded=f"The paired differences from {tests.baseline.label}")


def _explanation(aggregates: Aggregates, tests: PairedTests) -> str:
    setting = aggregates.setting_noun
    tested = sum(each.result.p is not None for each in tests.comparisons)
    check = (
        "As a check, p is that of Wilcoxon's two-sided signed-rank test, which compares ranks and not means, and "
        f"Holm's correction covers all {counted(tested, 'test')} of this section."
    )
    return paragraph(
        "Each instance gives one pair.",
        aggregates.priorities_note,
        f"A method is set against {tests.baseline.label} at the same {setting}, and the differences are averaged over "
        f"the {setting}s that both solved. A method that ignores a swept factor counts at each of its values. A "
        f"difference within {ACCURACY:g} is a tie. It is significant if its 95% interval excludes 0.",
        check if tested else "",
        f"Fewer than {LEAST_INSTANCES} pairs give no p-value or interval." if tested < len(tests.comparisons) else "",
        "The effect size is the rank-biserial correlation: 1 if every untied pair is a win.",
    )


def _table(aggregates: Aggregates, tests: PairedTests, score: Metric) -> Table:
    caption = (
        f"{score.label}: each method minus {tests.baseline.label}, paired by instance and {aggregates.setting_noun}. "
        f"A win is a {'higher' if score.direction > 0 else 'lower'} value."
    )
    records = [each.record(names_score=False) for each in tests.comparisons if each.score == score]
    folded = "" if score in (LEAST, MEAN) else score.label
    return Table.of(f"paired-{score.key.replace('_', '-')}", caption, records, folded)


def _unpaired(aggregates: Aggregates, tests: PairedTests) -> list[Table]:
    """The instances that both methods ran on, and that still gave no pair."""
    records = []
    for each in (each for each in tests.comparisons if each.score == LEAST):
        indices = [each.method.index, tests.baseline.index]
        own, base = aggregates.answered[aggregates.stored[:, indices].all(axis=1)][:, indices].T
        if len(own) > each.difference.instances:
            counts = {
                "Solved by it alone": (own & ~base).sum(),
                "By the baseline alone": (base & ~own).sum(),
                "By neither": (~own & ~base).sum(),
                f"Never at the same {aggregates.setting_noun}": (own & base).sum() - each.difference.instances,
            }
            records.append({METHOD: each.method.label, **{Column(label, count): n for label, n in counts.items()}})
    caption = f"Instances that gave no pair with {tests.baseline.label}, and so count in no test."
    return [Table.of("unpaired", caption, records)] if records else []


def _finding(aggregates: Aggregates, tests: PairedTests, score: Metric) -> str:
    groups = defaultdict(list)
    reversing = []
    for each in sorted(tests.on(score), key=lambda each: (not each.direction, -each.direction, each.caveat)):
        verdict = {1: "is higher", -1: "is lower", 0: "shows no significant difference"}[each.direction]
        groups["is the same" if each.is_tie else verdict, each.caveat].append(each.method)
        if each.direction and significant_reversals(each.differences, aggregates.factors):
            reversing.append(each.method)
    clauses = [f"{verdict}{caveat} for {named(methods)}" for (verdict, caveat), methods in groups.items()]
    by_definition = f"By definition, {tests.baseline.label} maximises this score, taken with the decision goals."
    return paragraph(
        f"Against {tests.baseline.label}, the {score.noun} {'. It '.join(clauses)}.",
        f"It reverses in some family, size or option for {named(reversing)}." if reversing else "",
        by_definition if aims_at(aggregates, tests.baseline, score) else "",
    )


def _all_pairs(aggregates: Aggregates) -> Iterator[Table]:
    methods = aggregates.plan.methods
    grids = {other: mean_differences(aggregates, other) for other in methods}
    for score in HEADLINE:
        matrix = []
        listed = []
        for method in methods:
            line = {other.label: Estimate.of(grids[other][score.key][:, method.index]) for other in methods}
            cells = {Column(label, signed): Starred(e.mean) if e.sign else e.mean for label, e in line.items()}
            matrix.append({METHOD: method.label, **cells})
            listed += [
                {METHOD: method.label, Column("Minus"): label, PAIRS: each.instances, SIGNIFICANT: each.significance}
                | each.cells("Mean difference", signed, "95% interval")
                for label, each in line.items()
                if each.instances
            ]
        caption = (
            f"{score.label}, for all pairs: the row's method minus the column's, on the instances that both solved. "
            f"{Starred.mark} marks a significant difference. The CSV file has each interval and the number of pairs."
        )
        name = f"all-pairs-{score.key.replace('_', '-')}"
        if listed:
            table = Table.of(name, caption, matrix, "" if score in (LEAST, MEAN) else f"All pairs: {score.noun}")
            yield replace(table, whole=Table.of(name, caption, listed))


def _ranks(aggregates: Aggregates, cohort: Cohort) -> list[Block]:
    methods = aggregates.solvers(cohort)
    if len(methods) < 2:
        return []
    grids = {score: grid[cohort.instances] for score, grid in common_grids(aggregates, methods, SCORES).items()}
    samples = {score: whole for score, grid in grids.items() if len(whole := grid[~np.isnan(grid).any(axis=1)])}
    setting = aggregates.setting_noun
    if not samples:
        return [f"On {cohort.scope}, no {setting} was solved by every method, so none is ranked."]
    rankings = {score: friedman(sample, score.direction) for score, sample in samples.items()}
    is_tested = any(each.p is not None for each in rankings.values())
    unranked = [method for method in cohort.methods if method not in methods]
    caption = paragraph(
        f"Mean ranks on {cohort.scope}; 1 is best. An instance counts with the {setting}s that every method here "
        f"solved, and {max(map(len, samples.values())):,} had such a {setting}.",
        f"With no solution at all, and not ranked: {named(unranked)}." if unranked else "",
        "" if is_tested else f"Friedman's test needs three methods and {LEAST_RANKED} instances, so there is none.",
    )
    records = [
        {METHOD: method.label} | {Column(s.label, hundredths): each.mean_ranks[row] for s, each in rankings.items()}
        for row, method in enumerate(methods)
    ]
    blocks: list[Block] = [Table.of(f"ranks{cohort.suffix}", caption, records, f"Ranks on {cohort.scope}")]
    if is_tested:
        concordance, p = Column("Kendall's W", hundredths), Column("p", p_value)
        records = [
            {SCORE: score.label, INSTANCES: len(samples[score]), concordance: each.concordance, p: each.p}
            for score, each in rankings.items()
        ]
        title = f"Friedman's test of equal mean ranks on {cohort.scope}"
        caption = f"{title}, uncorrected. Kendall's W is 1 where all instances rank the methods alike."
        blocks.append(Table.of(f"friedman{cohort.suffix}", caption, records, title))
    return blocks
