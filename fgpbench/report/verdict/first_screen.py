"""The answer in a few sentences and one figure, and a line on what each method is."""

from collections.abc import Iterable

from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.definitions import description
from fgpbench.report.analysis.metrics import FOLLOWER_MEAN, HEADLINE, LEADER_MEAN, LEAST, MEAN
from fgpbench.report.analysis.pairing import Contest
from fgpbench.report.analysis.statistics import LEAST_INSTANCES
from fgpbench.report.document import Introduction, Section, Verdict
from fgpbench.report.notation import counted
from fgpbench.report.verdict.standings import Standings
from fgpbench.report.verdict.trade import trade_chart, trade_finding
from fgpbench.report.wording import effects, exceptions, paragraph

_TERMS = (
    "A membership is 1 at an objective's goal and 0 at its limit. The least membership is that of the worst served "
    "objective, and the mean is over all of them."
)


def first_screen(aggregates: Aggregates, contest: Contest, sections: Iterable[Section]) -> Verdict:
    standings = Standings.of(aggregates)
    paragraphs = [section.headline for section in sections]
    chart = None
    note = ""
    if standings is not None:
        paragraphs = [trade_finding(aggregates, standings), _duel(aggregates, contest), *paragraphs]
        if standings.instance_count < LEAST_INSTANCES and len(standings.methods) > 1:
            paragraphs.append(
                f"This rests on {counted(standings.instance_count, 'instance')}. It takes {LEAST_INSTANCES} to test a "
                "difference, so none of it need hold for other problems."
            )
        chart = trade_chart(aggregates, standings) if len(standings.methods) > 1 else None
        note = paragraph(_TERMS, aggregates.priorities_note)
    return Verdict(
        paragraphs=list(filter(None, paragraphs)), note=note, chart=chart, methods=_introductions(aggregates)
    )


def _duel(aggregates: Aggregates, contest: Contest) -> str:
    challenger = contest.challenger
    if challenger is None:
        return ""
    overall = contest.of_method(challenger, (LEAST, MEAN))
    sides = contest.of_method(challenger, (LEADER_MEAN, FOLLOWER_MEAN))
    return paragraph(
        f"Against {contest.baseline.label}, {challenger.label} {effects(overall)}.",
        f"It {effects(sides)}." if len(sides) > 1 else "",
        *exceptions(contest.of_method(challenger, HEADLINE), aggregates.factors),
    )


def _introductions(aggregates: Aggregates) -> list[Introduction]:
    plan = aggregates.plan
    found = []
    for method in plan.methods:
        given = (plan.rows[:, method.index] > 0).sum()
        subset = "" if method in aggregates.everywhere else f"It was given only {counted(given, 'instance')}."
        text = paragraph(description(method, plan), subset)
        found.append(Introduction(label=method.label, colour=method.look.colour, text=text))
    return found
