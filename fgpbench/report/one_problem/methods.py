"""The methods on one problem, side by side. One problem is no sample, so nothing is tested or ranked."""

from dataclasses import replace
from itertools import compress

import numpy as np

from fgpbench.errors import listing
from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.metrics import EFFORT, LEAST, MEAN, SCORES
from fgpbench.report.analysis.pairing import mean_differences
from fgpbench.report.document import Column, Section, Table
from fgpbench.report.notation import count, counted, fixed, joined, precise, signed
from fgpbench.report.one_problem.compromises import name_of
from fgpbench.report.one_problem.study import Study
from fgpbench.report.one_problem.subject import Subject
from fgpbench.report.sections import levels, linearising, outcomes

_ENDINGS = {
    "infeasible": "had no feasible solution",
    "error": "ended in an error",
    "limit": "stopped at a time or iteration limit",
}
_TITLES = {
    "scores": "Mean scores",
    "levels": "Each level's satisfaction",
    "quality": "Alternative optima, objectives worse than their limits, and constraint violations",
    "statuses": "Scenarios by status",
    "failures": "Why scenarios failed",
    "audits": "Audits",
    "linearising": "The cost of linearising",
    "linearising-scenarios": "The scenarios behind that cost",
    "effort": "Work for one scenario",
}


def build_section(aggregates: Aggregates, study: Study | None) -> Section:
    """`study` is None where no scenario was solved."""
    scores = aggregates.tables("scores", "Means over the solved scenarios.", SCORES, aggregates.answered)
    effort = aggregates.tables(
        "effort", "Means over the scenarios, which share their set-up.", EFFORT, aggregates.stored
    )
    borrowed = [block for part in (levels, outcomes, linearising) for block in part.build_section(aggregates).blocks]
    tables = [*scores, *(block for block in borrowed if isinstance(block, Table)), *effort]
    details = [_of_one_problem(table) for table in tables]

    section = Section("Methods", findings=_findings(aggregates))
    if study is None:
        section.findings.insert(0, "No scenario was solved, so there is no compromise. The table below says why.")
        section.blocks += [replace(table, folded="") for table in details if table.name in ("failures", "statuses")]
    else:
        section.findings += _empty_settings(aggregates, study.subject)
        section.blocks += [_summary(study), *details]
    return section


def _of_one_problem(table: Table) -> Table:
    """Folded, and without what only a run on many instances needs."""
    is_kept = [column != INSTANCES for column in table.columns]
    return replace(
        table,
        caption=table.caption.replace(" on the one instance", "").replace("over instances", "over scenarios"),
        columns=list(compress(table.columns, is_kept)),
        rows=[list(compress(row, is_kept)) for row in table.rows],
        folded=_TITLES.get(table.name, table.caption),
    )


def _summary(study: Study) -> Table:
    aggregates = study.aggregates
    compromises = study.compromises
    baseline = aggregates.baseline
    differences = mean_differences(aggregates, baseline)
    answered = dict(aggregates.database.rows("SELECT m, count(mu_min) FROM runs GROUP BY m"))
    rows = []
    for method in aggregates.plan.methods:
        own = np.unique(compromises.owners[compromises.configurations.methods == method.index])
        best = (name_of(own[0]), compromises.first.memberships[own[0]].min()) if len(own) else (None, None)
        counts = aggregates.plan.rows[0, method.index], answered.get(method.index, 0)
        found = len(own), compromises.is_dominated[own].sum()
        against = [differences[score.key][0, method.index] for score in (LEAST, MEAN)]
        rows.append([method.label, *counts, *found, *best, *against])
    columns = [METHOD, *(Column(label, count) for label in ("Scenarios", "Solved", "Compromises", "Dominated"))]
    columns += [Column("Most balanced", str), Column("Its least membership", fixed)]
    columns += [Column(f"{label} against {baseline.label}", signed) for label in ("Least", "Mean")]
    caption = "What each method found."
    if len(aggregates.plan.methods) > 1:
        caption += (
            f" The differences in membership from {baseline.label} are means over the weight vectors, and over the "
            f"{aggregates.setting_noun}s at which both were solved."
        )
    return Table(name="found", caption=caption, columns=columns, rows=rows).without_empty_columns()


def _findings(aggregates: Aggregates) -> list[str]:
    rows = aggregates.database.rows("SELECT status, count(*), list(DISTINCT m) FROM runs GROUP BY status")
    by_status = {status: (number, sorted(methods)) for status, number, methods in rows}
    sentences = []
    for status, ending in _ENDINGS.items():
        if status in by_status:
            number, methods = by_status[status]
            labels = joined(aggregates.plan.methods[method].label for method in methods)
            sentences.append(f"{counted(number, 'scenario')} of {labels} {ending}{_where(aggregates, status)}.")
    return [" ".join(sentences)] if sentences else []


def _where(aggregates: Aggregates, status: str) -> str:
    """The part of each swept axis that holds all the scenarios with this status, where that is not the whole."""
    places = []
    for axis, swept in aggregates.swept.items():
        query = (
            f"SELECT min({axis.name}), max({axis.name}), count(*) - count({axis.name}) FROM runs WHERE status = $status"
        )
        ((low, high, without),) = aggregates.database.rows(query, status=status)
        if not without and (low, high) != (min(swept), max(swept)):
            places.append(f"{axis.noun} {precise(low)}" + (f" to {precise(high)}" if high > low else ""))
    return f", only at {joined(places)}" if places else ""


def _empty_settings(aggregates: Aggregates, subject: Subject) -> list[str]:
    rows = aggregates.database.rows("SELECT s FROM cells GROUP BY s HAVING count(mu_min) = 0 ORDER BY s")
    texts = [f"({subject.setting_text(setting)})" for (setting,) in rows]
    return [f"No scenario was solved at {listing(texts, 4)}. The section Methods says why."] if texts else []
