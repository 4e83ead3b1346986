"""What each compromise gains over `stackelberg`: for the worst-served objective, the leader and the followers."""

import numpy as np

from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.definitions import FGP, INTERACTIVE, NO_COOPERATION
from fgpbench.report.analysis.metrics import FOLLOWER_MEAN, LEAST, SIDES
from fgpbench.report.analysis.pairing import PAIRS, PairedTests
from fgpbench.report.analysis.plan import DEFAULT_BASELINE, ReportedMethod
from fgpbench.report.analysis.statistics import known
from fgpbench.report.document import Column, Record, Section, Table
from fgpbench.report.notation import counted, joined, share, signed
from fgpbench.report.sections.comparison import differences_chart, differences_table
from fgpbench.report.wording import effects, exceptions, exceptions_in_brief, paragraph
from fgpbench.thresholds import ACCURACY

_SCORES = (LEAST, *SIDES)
_EXPLANATION = (
    "Without cooperation the leader moves first, and each follower replies with what is best for itself. An objective "
    "may then be worse than its limit. A membership stops at 0, so such a loss is not counted in full."
)


def build_section(aggregates: Aggregates) -> Section:
    section = Section("What does a compromise gain over no cooperation?")
    solved = aggregates.answered.sum(axis=0)
    equilibria = [m for m in aggregates.plan.methods if m.name == NO_COOPERATION and solved[m.index]]
    if not equilibria:
        return section
    tests = PairedTests.of(aggregates, max(equilibria, key=lambda method: solved[method.index]), _SCORES)
    methods = [each.method for each in tests.on(FOLLOWER_MEAN)]
    if not methods:
        return section
    caption = f"Each method minus {tests.baseline.label}. A side's gain is in the mean membership of its objectives."
    section.blocks += [
        _EXPLANATION,
        differences_chart("cooperation", tests, _SCORES),
        Table.of("cooperation", caption, [_record(tests, method) for method in methods]),
        differences_table("cooperation-differences", tests, _SCORES),
    ]
    # The first of each method that the claim of Abo-Sinna and Baky is about, or else the first of all.
    firsts = {method.name: method for method in reversed(methods)}
    featured = [firsts[name] for name in (DEFAULT_BASELINE, FGP, INTERACTIVE) if name in firsts] or methods[:1]
    stated = [each for method in featured[:2] for each in tests.of_method(method, _SCORES)]
    section.headline = paragraph(_gains(tests, featured[:2]), exceptions_in_brief(stated, aggregates.factors))
    for method in featured:
        reversals = exceptions(tests.of_method(method, _SCORES), aggregates.factors)
        section.findings.append(paragraph(_gains(tests, [method]), *reversals))
    sides = {method.label: tests.of_method(method, SIDES) for method in methods}
    both = [label + max(a.caveat, b.caveat) for label, (a, b) in sides.items() if a.direction == b.direction == 1]
    neither = "Under no method do both sides gain significantly."
    section.findings.append(f"Both sides gain under {joined(both)}." if both else neither)
    return section


def _gains(tests: PairedTests, methods: list[ReportedMethod]) -> str:
    sentences = []
    stated_pairs = None
    for method in methods:
        comparisons = tests.of_method(method, _SCORES)
        pairs = comparisons[-1].difference.instances
        opening = "" if pairs == stated_pairs else f"Against no cooperation, on {counted(pairs, 'instance')}, "
        sentences.append(f"{opening}{method.label} {effects(comparisons)}.")
        stated_pairs = pairs
    return paragraph(*sentences)


def _record(tests: PairedTests, method: ReportedMethod) -> Record:
    least, leader, followers = tests.of_method(method, _SCORES)
    lesser_gain = known(np.minimum(leader.differences, followers.differences))
    return {
        METHOD: method.label,
        PAIRS: len(lesser_gain),
        **leader.difference.cells("Leader's gain", signed, "Leader's 95% interval"),
        **followers.difference.cells("Followers' gain", signed, "Followers' 95% interval"),
        **least.difference.cells("Gain in the least membership", signed, "Its 95% interval"),
        Column("Instances where both gain", share): (lesser_gain > ACCURACY).mean(),
    }
