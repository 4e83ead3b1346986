"""What each compromise gains over `stackelberg`, for the leader and for the followers."""

import numpy as np

from fgpbench.report.analysis.acceptance import INTERACTIVE
from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.metrics import FOLLOWER_MEAN, LEADER_MEAN, LEAST
from fgpbench.report.analysis.pairing import Contest
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.statistics import known
from fgpbench.report.document import Column, Section, Table
from fgpbench.report.notation import count, counted, share, signed
from fgpbench.report.sections.comparison import differences_chart
from fgpbench.report.wording import effects, exceptions, exceptions_in_brief, named, paragraph
from fgpbench.thresholds import ACCURACY

_SIDES = (LEADER_MEAN, FOLLOWER_MEAN)
_SCORES = (*_SIDES, LEAST)
_EXPLANATION = (
    "Without cooperation the leader moves first, and each follower replies with what is best for itself. That point "
    "need keep to no limit. A membership stops at 0, so a loss beyond a limit is not counted in full."
)


def build_section(aggregates: Aggregates) -> Section:
    section = Section("What does a compromise gain over no cooperation?")
    answered = aggregates.answered.sum(axis=0)
    equilibria = [m for m in aggregates.plan.methods if m.name == "stackelberg" and answered[m.index]]
    if not equilibria:
        return section
    contest = Contest.of(aggregates, max(equilibria, key=lambda method: answered[method.index]), _SCORES)
    if not contest.on(FOLLOWER_MEAN):
        return section
    methods = [each.method for each in contest.on(FOLLOWER_MEAN)]
    section.blocks += [_EXPLANATION, differences_chart("cooperation", contest, _SCORES), _table(contest, methods)]
    featured = _featured(methods)
    section.headline = _headline(aggregates, contest, featured[:2])
    for method in featured:
        reversals = exceptions(contest.of_method(method, _SIDES), aggregates.factors)
        section.findings.append(paragraph(_gains(contest, [method]), *reversals))
    if both := [m for m in methods if all(each.verdict > 0 for each in contest.of_method(m, _SIDES))]:
        section.findings.append(f"Both sides clearly gain under {named(both)}.")
    else:
        section.findings.append("Under no method do both sides clearly gain.")
    return section


def _featured(methods: list[ReportedMethod]) -> list[ReportedMethod]:
    """The first of each method that the paper's claim is about, or else the first of all."""
    firsts = {method.name: method for method in reversed(methods)}
    return [firsts[name] for name in ("fgp", "shih", INTERACTIVE) if name in firsts] or methods[:1]


def _headline(aggregates: Aggregates, contest: Contest, methods: list[ReportedMethod]) -> str:
    differences = [each.differences for method in methods for each in contest.of_method(method, _SIDES)]
    return paragraph(_gains(contest, methods), exceptions_in_brief(differences, aggregates.factors))


def _gains(contest: Contest, methods: list[ReportedMethod]) -> str:
    sentences = []
    stated_pairs = None
    for method in methods:
        sides = contest.of_method(method, _SIDES)
        pairs = sides[-1].result.instances
        opening = "" if pairs == stated_pairs else f"Against no cooperation, on {counted(pairs, 'instance')}, "
        sentences.append(f"{opening}{method.label} {effects(sides)}.")
        stated_pairs = pairs
    return paragraph(*sentences)


def _table(contest: Contest, methods: list[ReportedMethod]) -> Table:
    rows = []
    for method in methods:
        leader, followers, least = contest.of_method(method, _SCORES)
        lesser_gain = known(np.minimum(leader.differences, followers.differences))
        sides = [value for each in (leader, followers) for value in (each.result.mean, each.result.interval)]
        rows.append([method.label, len(lesser_gain), *sides, least.result.mean, (lesser_gain > ACCURACY).mean()])
    columns = [METHOD, Column("Pairs", count)]
    for side in ("Leader's", "Followers'"):
        columns += [Column(f"{side} gain", signed), Column(f"{side} 95% interval", signed)]
    columns += [Column("Gain in the least membership", signed), Column("Instances where both gain", share)]
    caption = f"Each method less {contest.baseline.label}. A side's gain is in the mean membership of its objectives."
    return Table(name="cooperation", caption=caption, columns=columns, rows=rows).without_empty_columns()
