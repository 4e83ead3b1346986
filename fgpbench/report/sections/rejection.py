"""The claim that FGP spares the leader the repeated rejections of max-min, and the cost of either."""

from dataclasses import replace

import numpy as np
from matplotlib.ticker import PercentFormatter

from fgpbench.model.arrays import Flags
from fgpbench.report.analysis.acceptance import Negotiation
from fgpbench.report.analysis.aggregates import GROUP, INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.definitions import INTERACTIVE
from fgpbench.report.analysis.metrics import HEADLINE, LEAST, MEAN, SIDES
from fgpbench.report.analysis.pairing import PairedTests
from fgpbench.report.analysis.statistics import LEAST_INSTANCES, Estimate, known, mean_of
from fgpbench.report.document import Block, Chart, Column, Record, Section, Table
from fgpbench.report.notation import count, share, signed, significant
from fgpbench.report.render.charts import Line, Row, interval_chart, line_chart
from fgpbench.report.render.style import GUIDE, UNIT_RANGE, Look
from fgpbench.report.sections.comparison import differences_table
from fgpbench.report.wording import effects, exceptions, exceptions_in_brief, named, paragraph, reversal_clause
from fgpbench.thresholds import ACCURACY

_EXPLANATION = (
    "Abo-Sinna and Baky (2010) object to max-min that the leader may reject its solution again and again. Here a "
    "simulated leader accepts a solution if the least membership of its own objectives reaches its demand, and "
    "otherwise tightens its limits for another negotiation round. The same rule is put to the final solution of every "
    "other method, at the same settings. A scenario with no solution is not accepted. Only the limit scale 1 counts."
)
_GAIN = "Minus the first offer"
_ROUND = Column("Round")
_BY_THEN = Column("Accepted by then", share)


def build_section(aggregates: Aggregates) -> Section:
    interactive = [method for method in aggregates.plan.methods if method.name == INTERACTIVE]
    negotiations = list(filter(None, (Negotiation.of(aggregates, method) for method in interactive)))
    has_fgp = any(each.fgp for each in negotiations)
    section = Section("Does FGP spare the leader rejection?" if has_fgp else "How often does the leader reject?")
    if not negotiations:
        return section
    records = [
        {METHOD: each.method.label, Column("Demand", significant): each.demand}
        | {**_rounds(each, aggregates.cohorts[0].instances), Column("Most rounds", count): each.by_round[0][-1]}
        for each in negotiations
    ]
    caption = "The negotiations, as means over instances. Rounds count whether or not the leader accepts in the end."
    section.blocks += [_EXPLANATION, _rounds_chart(negotiations), Table.of("rounds", caption, records)]
    for number, negotiation in enumerate(negotiations):
        suffix = f"-{number + 1}" if number else ""
        tests = PairedTests.of(aggregates, negotiation.method, HEADLINE)
        answer = _answer(negotiation)
        section.headline = section.headline or paragraph(answer, _cost_in_brief(aggregates, negotiation, tests))
        section.findings += filter(None, [answer, *_details(aggregates, negotiation, tests), _others(negotiation)])
        if negotiation.accepted:
            section.blocks += _acceptance(negotiation, tests, suffix)
        if aggregates.factors:
            section.blocks.append(_group_table(aggregates, negotiation, suffix))
    return section


def _answer(negotiation: Negotiation) -> str:
    rounds = mean_of(negotiation.rounds)
    at_once = mean_of(negotiation.accepted_at_once)
    offers = (
        f"A leader who demands a membership of {negotiation.demand:g} accepts the first offer of max-min in "
        f"{share(at_once)} of cases"
    )
    if rounds > 1:
        in_the_end = share(mean_of(negotiation.accepted_in_the_end))
        offers += f", and some offer in {in_the_end}, with {significant(rounds)} negotiation rounds on average"
    fgp = negotiation.fgp
    if fgp is None:
        return offers + "."
    accepted = mean_of(negotiation.accepted[fgp])
    gain = Estimate.of(negotiation.gains[fgp])
    side = gain.sign if gain.instances >= LEAST_INSTANCES else int(np.sign(round(gain.mean, 6)))
    claim = _claim(fgp.label, accepted, side, at_once)
    return f"{claim} {offers}. That leader would accept the solution of {fgp.label} in {share(accepted)}."


def _claim(label: str, accepted: float, side: int, accepted_at_once: float) -> str:
    """`side` is 1 if its solution is accepted more often than the first offer, -1 if less often, and otherwise 0."""
    if side < 0:
        return f"{label} does not spare the leader rejection: it is rejected more often than max-min."
    if min(accepted, accepted_at_once) > 1 - ACCURACY:
        return f"There is no rejection for {label} to spare the leader."
    if accepted < 0.5:
        concession = ", though less often than the first offer of max-min" if side else ""
        return f"{label} does not spare the leader rejection: it is rejected in most cases{concession}."
    if side > 0:
        return f"{label} spares the leader {'every' if accepted > 1 - ACCURACY else 'some'} rejection."
    return f"{label} makes no significant difference to how often the leader rejects."


def _cost_in_brief(aggregates: Aggregates, negotiation: Negotiation, tests: PairedTests) -> str:
    if negotiation.fgp is None or not (cost := tests.of_method(negotiation.fgp, SIDES)):
        return ""
    gains = negotiation.gains[negotiation.fgp]
    reversals = exceptions_in_brief(cost, aggregates.factors, gains)
    return paragraph(f"Against the last offer, it {effects(cost)}.", reversals)


def _details(aggregates: Aggregates, negotiation: Negotiation, tests: PairedTests) -> list[str]:
    fgp = negotiation.fgp
    if fgp is None:
        return []
    findings = []
    if reversal := reversal_clause(negotiation.gains[fgp], aggregates.factors):
        findings.append(f"The difference in acceptance between {fgp.label} and the first offer {reversal}.")
    for scores in (SIDES, (LEAST, MEAN)):
        if cost := tests.of_method(fgp, scores):
            stated = f"Against the last offer, {fgp.label} {effects(cost)}."
            findings.append(paragraph(stated, *exceptions(cost, aggregates.factors)))
    return findings


def _others(negotiation: Negotiation) -> str:
    instances = len(known(negotiation.rounds))
    shares = {method: mean_of(own) for method, own in negotiation.accepted.items() if len(known(own)) == instances}
    if len(shares) < 2:
        return ""
    highest = share(max(shares.values()))
    best = named(method for method, value in shares.items() if share(value) == highest)
    return (
        f"Of the other methods with n = {instances:,}, the leader would most often accept {best}: {highest} of cases."
    )


def _rounds(negotiation: Negotiation, instances: Flags) -> Record:
    rounds = Estimate.of(negotiation.rounds[instances])
    return {
        INSTANCES: rounds.instances,
        **rounds.cells("Mean rounds", significant, "95% interval"),
        Column("First offer accepted", share): mean_of(negotiation.accepted_at_once[instances]),
        Column("Accepted in the end", share): mean_of(negotiation.accepted_in_the_end[instances]),
    }


def _rounds_chart(negotiations: list[Negotiation]) -> Chart:
    end = max(each.by_round[0][-1] for each in negotiations) + 1

    def line(label: str, look: Look, shares: dict[int, float]) -> Line:
        records = [{_ROUND: n, _BY_THEN: y} for n, y in (shares | {end: max(shares.values())}).items()]
        return Line(label, look.line | {"drawstyle": "steps-post", "markevery": [0]}, records)

    lines = []
    for each in negotiations:
        lines.append(line(each.method.label, each.method.look, {1: 0.0} | dict(zip(*each.by_round, strict=True))))
        if fgp := each.fgp:
            look = replace(fgp.look, dashes=each.method.look.dashes)
            lines.append(line(f"At a demand of {each.demand:g}: {fgp.label}", look, {1: mean_of(each.accepted[fgp])}))
    caption = "The share of cases in which the leader has accepted, round by round. FGP needs no negotiation rounds."
    chart = line_chart("rounds", caption, lines, _ROUND, [_BY_THEN])
    chart.figure.axes[0].set_ylim(UNIT_RANGE)
    chart.figure.axes[0].locator_params(axis="x", integer=True)
    return chart


def _acceptance(negotiation: Negotiation, tests: PairedTests, suffix: str) -> list[Block]:
    name, label = f"acceptance{suffix}", negotiation.method.label
    rows = []
    records = []
    for method, own in negotiation.accepted.items():
        accepted = Estimate.of(own, is_fraction=True)
        rows.append(Row(method.label, method.look, {f"Accepted at a demand of {negotiation.demand:g}": accepted}))
        records.append(
            {METHOD: method.label, INSTANCES: accepted.instances}
            | accepted.cells("Would be accepted", share, "95% interval")
            | Estimate.of(negotiation.gains[method]).cells(_GAIN, share, "Its 95% interval")
            | {Column(each.score.label, signed): each.difference.mean for each in tests.of_method(method, HEADLINE)}
        )
    caption = (
        f"How often the leader would accept each method's solution. The solid upright line is the first offer of "
        f"{label}, and the dashed one its last."
    )
    chart = interval_chart(name, caption, rows)
    (panel,) = chart.figure.axes
    offers = {"first": (negotiation.accepted_at_once, "-"), "last": (negotiation.accepted_in_the_end, "--")}
    data = list(chart.data)
    for which, (shares, dashes) in offers.items():
        panel.axvline(mean_of(shares), color=GUIDE, linewidth=0.8, linestyle=dashes)
        estimates = dict.fromkeys(rows[0].estimates, Estimate.of(shares, is_fraction=True))
        data.append(Row(f"{label}, {which} offer", negotiation.method.look, estimates).record())
    panel.set_xlim(UNIT_RANGE)
    panel.xaxis.set_major_formatter(PercentFormatter(1))
    caption = (
        f"Each method's solution before a leader who demands {negotiation.demand:g}, and its cost: its memberships "
        f"minus those of the last offer of {label}."
    )
    return [
        replace(chart, data=data, folded=f"Against {label}" if suffix else ""),
        Table.of(name, caption, records, folded=f"The values against {label}" if suffix else ""),
        *([differences_table(f"acceptance-differences{suffix}", tests, HEADLINE)] if tests.methods else []),
    ]


def _group_table(aggregates: Aggregates, negotiation: Negotiation, suffix: str) -> Table:
    fgp = negotiation.fgp
    records = []
    for group, instances in aggregates.groups.items():
        record = {GROUP: group, **_rounds(negotiation, instances)}
        if fgp is not None:
            record[Column(f"{fgp.label} would be accepted", share)] = mean_of(negotiation.accepted[fgp][instances])
            record |= Estimate.of(negotiation.gains[fgp][instances]).cells(_GAIN, share, "Its 95% interval")
        if record[INSTANCES]:
            records.append(record)
    title = f"The negotiations of {negotiation.method.label} by family, size and option"
    return Table.of(f"rounds-by-group{suffix}", f"{title}.", records, title)
