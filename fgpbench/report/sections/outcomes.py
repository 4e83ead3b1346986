"""How every planned scenario ended, and how sound the points are."""

from collections import Counter

from fgpbench.model.status import ROW_STATUSES
from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.metrics import AUDITS, INFEASIBLE, NOT_EFFICIENT, PAST_LIMIT, QUALITY
from fgpbench.report.document import Column, Section, Table
from fgpbench.report.notation import count, counted, share, without_folders
from fgpbench.report.wording import named, paragraph

_MOST_FAILURES = 25
_LONGEST_MESSAGE = 300
_FAILURES = """
    SELECT m, status, message, count(*) AS scenarios, count(DISTINCT i), min(s), count(*) OVER ()
    FROM runs WHERE status NOT IN ('optimal', 'feasible') GROUP BY m, status, message
    ORDER BY status = 'infeasible', scenarios DESC, m, status, message LIMIT $most"""


def build_section(aggregates: Aggregates) -> Section:
    counts = aggregates.database.rows("SELECT m, status, count(*) FROM runs GROUP BY ALL")
    tally = Counter({(index, status): number for index, status, number in counts})
    text = (
        "A point is past a limit if some objective is worse than its limit. Tied means that another point is as good "
        "for the method. Rows from release 0.1.0 say only that one may be."
    )
    caption = (
        "Failures and the quality of points on {scope}, as means over instances. Every weight vector counts. "
        "Infeasible and Error or limit are shares of scenarios; the other shares are of the points for which the "
        "answer is known."
    )
    tables = aggregates.tables("quality", caption, QUALITY, aggregates.stored)
    blocks = [*tables, _statuses(aggregates, tally), *_failures(aggregates), *_audits(aggregates)]
    failures = _failure_finding(aggregates, tally)
    findings = [failures or "No scenario was infeasible, and none failed.", *_quality_findings(aggregates)]
    return Section("What failed, and how sound are the points?", [text, *blocks], findings, headline=failures)


def _audits(aggregates: Aggregates) -> list[str | Table]:
    if not aggregates.has(NOT_EFFICIENT):
        return ["No point was audited for efficiency: that needs audit = true under [output]."]
    text = (
        "A point is not efficient if another point of G is better in one objective and worse in none, decision goals "
        "aside. A follower can gain if it could do the same for its own objectives by moving only its own variables. "
        "A gain is roughly the sum of the memberships that could be won."
    )
    caption = "Audits on {scope}: shares of the points and mean gains, as means over instances."
    return [text, *aggregates.tables("audits", caption, AUDITS, aggregates.answered)]


def _statuses(aggregates: Aggregates, tally: Counter[tuple[int, str]]) -> Table:
    rows = []
    for method in aggregates.plan.methods:
        planned = aggregates.plan.rows[:, method.index]
        ended = [tally[method.index, status] for status in ROW_STATUSES]
        rows.append([method.label, (planned > 0).sum(), planned.sum(), *ended, planned.sum() - sum(ended)])
    labels = ["Planned", *(status.capitalize() for status in ROW_STATUSES), "Missing"]
    caption = (
        "Every planned scenario, by status. Feasible is a point that was not proved optimal. "
        "A scenario that reached a limit may still have a point, which is then scored."
    )
    return Table(
        name="statuses",
        caption=caption,
        columns=[METHOD, INSTANCES, *(Column(label, count) for label in labels)],
        rows=rows,
    )


def _failures(aggregates: Aggregates) -> list[Table]:
    found = aggregates.database.rows(_FAILURES, most=_MOST_FAILURES)
    plan = aggregates.plan
    if not found:
        return []
    rows = [
        [plan.methods[m].label, status, scenarios, instances, plan.settings[first].name, _brief(message or "")]
        for m, status, message, scenarios, instances, first, _ in found
    ]
    columns = [METHOD, Column("Status"), Column("Scenarios", count), INSTANCES]
    columns += [Column("First instance", prose=True), Column("Message", prose=True)]
    caption = "Why scenarios failed, with errors and limits first."
    kinds = found[0][-1]
    if kinds > len(found):
        caption += f" These are {len(found)} of {kinds:,} causes; the stored rows have them all."
    return [
        Table(
            name="failures",
            caption=caption,
            columns=columns,
            rows=rows,
            folded="Why scenarios failed" if len(rows) > 8 else "",
        )
    ]


def _brief(message: str) -> str:
    text = without_folders(message)
    return text if len(text) <= _LONGEST_MESSAGE else text[:_LONGEST_MESSAGE] + "..."


def _failure_finding(aggregates: Aggregates, tally: Counter[tuple[int, str]]) -> str:
    """Empty if every scenario ended well."""
    sentences = []
    infeasible = sum(number for (_, status), number in tally.items() if status == "infeasible")
    if infeasible == tally.total():
        return "Every scenario was infeasible, so no method has a score."
    if not aggregates.answered.any():
        sentences.append("No scenario gave a point, so no method has a score.")
    if infeasible:
        sentences.append(f"The scores leave out {counted(infeasible, 'infeasible scenario')} of {tally.total():,}.")
    for status, ending in (("error", "ended in an error"), ("limit", "stopped at a limit")):
        numbers = {method: tally[method.index, status] for method in aggregates.plan.methods}
        if owners := [method for method, number in numbers.items() if number]:
            sentences.append(f"{counted(sum(numbers.values()), 'scenario')} of {named(owners)} {ending}.")
    return paragraph(*sentences)


def _quality_findings(aggregates: Aggregates) -> list[str]:
    findings = []
    for metric, subject in ((INFEASIBLE, "infeasible scenarios"), (NOT_EFFICIENT, "points that are not efficient")):
        if (aggregates.grids[metric.key] > 0).any() and (span := aggregates.span(metric)):
            findings.append(f"The share of {subject} is {span}.")
    past = {method: aggregates.overall(PAST_LIMIT, method) for method in aggregates.everywhere}
    if passing := [method for method, value in past.items() if value > 0]:
        most = max(passing, key=past.__getitem__)
        others = [method for method in passing if method != most]
        findings.append(
            f"{most.label} passes an objective's limit at {share(past[most])} of its points."
            + (f" That happens to {named(others)} too." if others else "")
        )
    return findings
