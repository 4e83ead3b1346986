"""The paper's claim that FGP spares the leader the repeated rejections of max-min, and the price of either."""

from dataclasses import replace

import numpy as np
from matplotlib.ticker import PercentFormatter

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.acceptance import INTERACTIVE, Negotiation
from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.metrics import FOLLOWER_MEAN, HEADLINE, LEADER_MEAN, LEAST, MEAN
from fgpbench.report.analysis.pairing import Contest
from fgpbench.report.analysis.reversals import reversal_clause
from fgpbench.report.analysis.statistics import LEAST_INSTANCES, clear_sign, known, mean_interval, unit_interval
from fgpbench.report.document import Chart, Column, Section, Table
from fgpbench.report.notation import count, share, signed, significant
from fgpbench.report.render.rows import Estimate, draw_estimates, row_panels
from fgpbench.report.render.style import GUIDE, UNIT_RANGE, add_legend, panels
from fgpbench.report.wording import effects, exceptions, exceptions_in_brief, named, paragraph
from fgpbench.thresholds import ACCURACY

_SIDES = (LEADER_MEAN, FOLLOWER_MEAN)
_EXPLANATION = (
    "The paper objects to max-min that the leader may reject its answer again and again. Here a simulated leader "
    "accepts a point if the least membership of its own objectives reaches its demand, and otherwise tightens its "
    "limits for another round. The same rule is put to the one answer of every other method, at the same settings. "
    "An answer with no point is not accepted. Only the limit scale 1 counts."
)


def build_section(aggregates: Aggregates) -> Section:
    interactive = [method for method in aggregates.plan.methods if method.name == INTERACTIVE]
    negotiations = list(filter(None, (Negotiation.of(aggregates, method) for method in interactive)))
    has_fgp = any(each.fgp for each in negotiations)
    section = Section(
        "Does FGP spare the leader repeated rejection?" if has_fgp else "How often does the leader reject?"
    )
    if not negotiations:
        return section
    section.blocks += [_EXPLANATION, _rounds_chart(negotiations), _rounds_table(negotiations)]
    for number, negotiation in enumerate(negotiations):
        suffix = f"-{number + 1}" if number else ""
        contest = Contest.of(aggregates, negotiation.method, HEADLINE)
        answer = _answer(negotiation)
        section.headline = section.headline or paragraph(answer, _price_in_brief(aggregates, negotiation, contest))
        section.findings += filter(None, [answer, *_details(aggregates, negotiation, contest), _others(negotiation)])
        if negotiation.accepted:
            section.blocks += [_acceptance_chart(negotiation, suffix), _acceptance_table(negotiation, contest, suffix)]
        if aggregates.factors:
            section.blocks.append(_group_table(aggregates, negotiation, suffix))
    return section


def _mean(by_instance: Floats) -> float:
    sample = known(by_instance)
    return float(sample.mean()) if len(sample) else np.nan


def _answer(negotiation: Negotiation) -> str:
    rounds = _mean(negotiation.rounds)
    talks = (
        f"A leader who demands a membership of {negotiation.demand:g} accepts the first offer of max-min in "
        f"{share(_mean(negotiation.accepted_at_once))} of cases"
    )
    if rounds > 1:
        in_the_end = share(_mean(negotiation.accepted_in_the_end))
        talks += f", and some offer in {in_the_end}; the talks take {significant(rounds)} rounds on average"
    fgp = negotiation.fgp
    if fgp is None:
        return talks + "."
    accepted = _mean(negotiation.accepted[fgp])
    gains = known(negotiation.gains[fgp])
    side = clear_sign(gains) if len(gains) >= LEAST_INSTANCES else int(np.sign(gains.mean().round(6)))
    claim = _claim(fgp.label, accepted, side, _mean(negotiation.accepted_at_once))
    return f"{claim} {talks}. That leader would accept the one answer of {fgp.label} in {share(accepted)}."


def _claim(label: str, accepted: float, side: int, accepted_at_once: float) -> str:
    """`side` is 1 if the one answer is accepted more often than the first offer, -1 if less often, and 0 if unclear."""
    if side < 0:
        return f"{label} does not spare the leader rejection: it is rejected more often than max-min."
    if accepted_at_once > 1 - ACCURACY:
        return f"There is no rejection for {label} to spare the leader."
    if accepted < 0.5:
        concession = ", though less often than the first offer of max-min" if side else ""
        return f"{label} does not spare the leader rejection: it is rejected in most cases{concession}."
    if side > 0:
        return f"{label} spares the leader {'every' if accepted > 1 - ACCURACY else 'some'} rejection."
    return f"There is no clear sign that {label} spares the leader rejection."


def _price_in_brief(aggregates: Aggregates, negotiation: Negotiation, contest: Contest) -> str:
    fgp = negotiation.fgp
    if fgp is None or not (price := contest.of_method(fgp, _SIDES)):
        return ""
    differences = [negotiation.gains[fgp], *(each.differences for each in price)]
    return paragraph(
        f"Against the outcome of the talks, that answer {effects(price)}.",
        exceptions_in_brief(differences, aggregates.factors),
    )


def _details(aggregates: Aggregates, negotiation: Negotiation, contest: Contest) -> list[str]:
    fgp = negotiation.fgp
    if fgp is None:
        return []
    findings = []
    if reversal := reversal_clause(negotiation.gains[fgp], aggregates.factors):
        findings.append(f"The difference in acceptance between {fgp.label} and the first offer {reversal}.")
    for scores in (_SIDES, (LEAST, MEAN)):
        if price := contest.of_method(fgp, scores):
            stated = f"Against the outcome of the talks, {fgp.label} {effects(price)}."
            findings.append(paragraph(stated, *exceptions(price, aggregates.factors)))
    return findings


def _others(negotiation: Negotiation) -> str:
    """Of the methods that were given every instance of the talks."""
    talks = len(known(negotiation.rounds))
    shares = {method: _mean(own) for method, own in negotiation.accepted.items() if len(known(own)) == talks}
    if len(shares) < 2:
        return ""
    highest = share(max(shares.values()))
    best = [method for method, value in shares.items() if share(value) == highest]
    return f"Of the methods that answer once, the leader would most often accept {named(best)}, in {highest} of cases."


def _rounds_table(negotiations: list[Negotiation]) -> Table:
    rows = []
    for each in negotiations:
        rounds = known(each.rounds)
        accepted = _mean(each.accepted_at_once), _mean(each.accepted_in_the_end)
        counts = rounds.mean(), mean_interval(rounds), each.by_round[0][-1]
        rows.append([each.method.label, len(rounds), each.demand, *counts, *accepted])
    columns = [METHOD, INSTANCES, Column("Demand", significant), Column("Mean rounds", significant)]
    columns += [Column("95% interval", significant), Column("Most rounds", count)]
    columns += [Column("First offer accepted", share), Column("Accepted in the end", share)]
    caption = "The talks, as means over instances. Rounds count whether or not the leader accepts in the end."
    return Table(name="rounds", caption=caption, columns=columns, rows=rows).without_empty_columns()


def _rounds_chart(negotiations: list[Negotiation]) -> Chart:
    figure, (panel,) = panels(1, 1, 2.6, 5.2)
    end = max(each.by_round[0][-1] for each in negotiations) + 1
    legend = []
    for each in negotiations:
        rounds, shares = each.by_round
        if rounds[0] > 1:
            rounds = np.append(1, rounds)
            shares = np.append(0, shares)
        line = each.method.look.line
        panel.plot([*rounds, end], [*shares, shares[-1]], drawstyle="steps-post", markevery=[0], **line)
        legend.append((each.method.label, line))
        if each.fgp is not None:
            level = replace(each.fgp.look, dashes=each.method.look.dashes).line
            panel.plot([1, end], [_mean(each.accepted[each.fgp])] * 2, markevery=[0], **level)
            legend.append((f"At a demand of {each.demand:g}: {each.fgp.label}", level))
    panel.set(xlabel="Round", ylabel="Accepted by then", ylim=UNIT_RANGE)
    panel.locator_params(axis="x", integer=True)
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    add_legend(figure, legend)
    caption = (
        "The share of cases in which the leader has accepted, round by round. A method that answers once is level."
    )
    return Chart("rounds", caption, figure)


def _acceptance_chart(negotiation: Negotiation, suffix: str) -> Chart:
    samples = {method: known(own) for method, own in negotiation.accepted.items()}
    most = max(map(len, samples.values()))
    labels = [method.label_with_count(len(sample), most) for method, sample in samples.items()]
    figure, (panel,) = row_panels(labels, [f"Accepted at a demand of {negotiation.demand:g}"])
    estimates = [Estimate(mean=own.mean(), interval=unit_interval(own), look=m.look) for m, own in samples.items()]
    draw_estimates(panel, estimates)
    panel.axvline(_mean(negotiation.accepted_at_once), color=GUIDE, linewidth=0.8)
    panel.axvline(_mean(negotiation.accepted_in_the_end), color=GUIDE, linewidth=0.8, linestyle="--")
    panel.set_xlim(UNIT_RANGE)
    panel.xaxis.set_major_formatter(PercentFormatter(1))
    caption = (
        "How often the leader would accept each method's one answer, with 95% intervals where there are enough "
        f"instances. The solid line is the first offer of {negotiation.method.label}, and the dashed line its last."
    )
    return Chart(f"acceptance{suffix}", caption, figure, folded=f"Against {negotiation.method.label}" if suffix else "")


def _acceptance_table(negotiation: Negotiation, contest: Contest, suffix: str) -> Table:
    rows = []
    for method, own in negotiation.accepted.items():
        sample = known(own)
        prices = {each.score: each.result.mean for each in contest.of_method(method, HEADLINE)}
        rows.append([method.label, len(sample), sample.mean(), unit_interval(sample), *map(prices.get, HEADLINE)])
    columns = [METHOD, INSTANCES, Column("Would be accepted", share), Column("95% interval", share)]
    caption = (
        f"Each method's one answer before a leader who demands {negotiation.demand:g}, and its price: its "
        f"memberships less those of the last offer of {negotiation.method.label}."
    )
    return Table(
        name=f"acceptance{suffix}",
        caption=caption,
        columns=columns + [Column(score.label, signed) for score in HEADLINE],
        rows=rows,
        folded=f"The values against {negotiation.method.label}" if suffix else "",
    ).without_empty_columns()


def _group_table(aggregates: Aggregates, negotiation: Negotiation, suffix: str) -> Table:
    series = {
        Column("Mean rounds", significant): negotiation.rounds,
        Column("First offer accepted", share): negotiation.accepted_at_once,
        Column("Accepted in the end", share): negotiation.accepted_in_the_end,
    }
    if negotiation.fgp is not None:
        series[Column(f"{negotiation.fgp.label} would be accepted", share)] = negotiation.accepted[negotiation.fgp]
    rows = [
        [factor.label(group), talks, *(_mean(values[instances]) for values in series.values())]
        for factor in aggregates.factors
        for group, instances in factor.groups.items()
        if (talks := len(known(negotiation.rounds[instances])))
    ]
    return Table(
        name=f"rounds-by-group{suffix}",
        caption=f"The talks of {negotiation.method.label} in each group of instances.",
        columns=[Column("Group"), INSTANCES, *series],
        rows=rows,
        folded=f"The talks of {negotiation.method.label} by family, size and option",
    )
