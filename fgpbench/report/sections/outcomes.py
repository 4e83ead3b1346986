"""How every planned scenario ended, and how sound the solutions are."""

from collections import Counter

from fgpbench.model.status import ROW_STATUSES
from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.metrics import AUDITS, BEYOND_LIMIT, INFEASIBLE, NOT_EFFICIENT, QUALITY
from fgpbench.report.document import Block, Column, Section, Table
from fgpbench.report.notation import count, counted, without_folders
from fgpbench.report.wording import named, paragraph

_MOST_REASONS = 8  # of one method and status
_MOST_UNFOLDED = 20
_LONGEST_MESSAGE = 300
_REASONS = """
    WITH others AS NOT MATERIALIZED (FROM runs WHERE status <> 'optimal'),
    reasons AS (
        SELECT m, status, message,
               least(row_number() OVER (PARTITION BY m, status ORDER BY count(*) DESC, message), $most + 1) AS place
        FROM others GROUP BY m, status, message)
    SELECT own.m, own.status, min(own.message), count(DISTINCT coalesce(own.message, '')), count(*),
           count(DISTINCT i), min(s)
    FROM others own JOIN reasons
    ON own.m = reasons.m AND own.status = reasons.status AND own.message IS NOT DISTINCT FROM reasons.message
    GROUP BY own.m, own.status, place
    ORDER BY list_position(['error', 'limit', 'infeasible', 'feasible'], own.status), own.m, place"""
_ENDINGS = {"error": "ended in an error", "limit": "stopped at a time or iteration limit"}
_SHARES = {
    INFEASIBLE: "share of infeasible scenarios",
    NOT_EFFICIENT: "share of solutions that are not efficient",
    BEYOND_LIMIT: "share of solutions with an objective that is worse than its limit",
}

Tally = Counter[tuple[int, str]]  # by a method's index and the status


def build_section(aggregates: Aggregates) -> Section:
    counts = aggregates.database.rows("SELECT m, status, count(*) FROM runs GROUP BY ALL")
    tally = Counter({(index, status): number for index, status, number in counts})
    release = aggregates.results.manifest.versions.get("fgpbench")
    caption = paragraph(
        "Failures and the quality of solutions on {scope}, as means over instances. Every weight vector counts. "
        "Infeasible and Error or limit are shares of scenarios. Worse than a limit means that some objective is. "
        "Alternative optima means that another solution is as good for the method. Those two are shares of the "
        "solutions for which it is known.",
        "Release 0.1.0 recorded only that there may be alternative optima." if release == "0.1.0" else "",
    )
    quality = aggregates.tables("quality", caption, QUALITY, aggregates.stored)
    blocks = [_statuses(aggregates, tally), *_reasons(aggregates), *quality, *_audits(aggregates)]
    failures = _failures(aggregates, tally)
    findings = [failures or "No scenario was infeasible, ended in an error or stopped at a limit."]
    if feasible := _ended(aggregates, tally, "feasible"):
        findings.append(f"{feasible} gave a solution with the status feasible, not optimal. The reasons are below.")
    for metric, subject in _SHARES.items():
        if (aggregates.grids[metric.key] > 0).any():
            findings.append(paragraph(*aggregates.span(metric, subject)))
    return Section("What failed, and how sound are the solutions?", blocks, findings, headline=failures)


def _audits(aggregates: Aggregates) -> list[Block]:
    if not aggregates.has(NOT_EFFICIENT):
        return ["No solution was audited for efficiency: that needs audit = true under [output]."]
    text = (
        "A solution is not efficient if another feasible one is better in one objective and worse in none, decision "
        "goals aside. A follower can gain if it could do the same for its own objectives by moving only its own "
        "variables. A gain is roughly the sum of the memberships that could be won."
    )
    caption = "Audits on {scope}: shares of the solutions and mean gains, as means over instances."
    return [text, *aggregates.tables("audits", caption, AUDITS, aggregates.answered)]


def _statuses(aggregates: Aggregates, tally: Tally) -> Table:
    records = []
    for method in aggregates.plan.methods:
        planned = aggregates.plan.rows[:, method.index]
        ended = {status: tally[method.index, status] for status in ROW_STATUSES}
        numbers = {"planned": planned.sum(), **ended, "missing": planned.sum() - sum(ended.values())}
        cells = {Column(label.capitalize(), count): number for label, number in numbers.items()}
        records.append({METHOD: method.label, INSTANCES: (planned > 0).sum(), **cells})
    caption = (
        "Every planned scenario, by status. A feasible one has a solution, and one that stopped at a time or "
        "iteration limit may have one. Those solutions are scored like the optimal ones."
    )
    return Table.of("statuses", caption, records)


def _reasons(aggregates: Aggregates) -> list[Table]:
    plan = aggregates.plan
    found = aggregates.database.rows(_REASONS, most=_MOST_REASONS)
    records = [
        {METHOD: plan.methods[m].label, Column("Status"): status}
        | {Column("Message", prose=True): _brief(message) if kinds == 1 else f"{kinds:,} other messages"}
        | {Column("Scenarios", count): scenarios, INSTANCES: instances}
        | {Column("First instance", prose=True): plan.settings[first].name}
        for m, status, message, kinds, scenarios, instances, first in found
    ]
    caption = "Every scenario whose status is not optimal, by its stored message. `fgpbench rows` gives each in full."
    folded = "Why they are not optimal" if len(found) > _MOST_UNFOLDED else ""
    return [Table.of("failures", caption, records, folded)] if found else []


def _brief(message: str | None) -> str:
    text = without_folders(message or "no message was stored")
    return text if len(text) <= _LONGEST_MESSAGE else text[:_LONGEST_MESSAGE] + "..."


def _ended(aggregates: Aggregates, tally: Tally, status: str) -> str:
    """Such as "3 scenarios of fgp", or nothing."""
    owners = [method for method in aggregates.plan.methods if tally[method.index, status]]
    number = sum(tally[method.index, status] for method in owners)
    return f"{counted(number, 'scenario')} of {named(owners)}" if owners else ""


def _failures(aggregates: Aggregates, tally: Tally) -> str:
    """Empty if every scenario gave a solution in time."""
    infeasible = sum(number for (_, status), number in tally.items() if status == "infeasible")
    if infeasible and infeasible == tally.total():
        return "Every scenario was infeasible, so no method has a score."
    return paragraph(
        "" if aggregates.answered.any() else "No scenario gave a solution, so no method has a score.",
        f"The scores leave out {counted(infeasible, 'infeasible scenario')} of {tally.total():,}."
        if infeasible
        else "",
        *(f"{whose} {how}." for status, how in _ENDINGS.items() if (whose := _ended(aggregates, tally, status))),
    )
