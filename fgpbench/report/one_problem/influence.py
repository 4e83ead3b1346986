"""Which settings matter most: how far each moves the objectives, while all the others are held."""

from dataclasses import dataclass, replace

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.model.scenarios import AXES, WEIGHTS
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.document import Column, Gauge, Section, Table
from fgpbench.report.notation import counted, hundredths, joined, precise
from fgpbench.report.one_problem.subject import Subject
from fgpbench.report.one_problem.trends import trend_blocks
from fgpbench.thresholds import ACCURACY

# The SQL for each thing that tells one scenario of a method from another.
_COORDINATES = {"s": "s", WEIGHTS: "hash(weights)"} | {axis.name: axis.name for axis in AXES}


@dataclass(frozen=True, kw_only=True)
class Influence:
    """Of one setting. A move is a share of the distance from an objective's limit to its goal."""

    name: str
    extent: str
    moves: dict[ReportedMethod, Floats]  # by objective: the mean, over the other settings, of its range

    @property
    def greatest(self) -> float:
        return float(max(moves.max() for moves in self.moves.values()))


def build_section(aggregates: Aggregates, subject: Subject) -> Section:
    section = Section("What matters most")
    influences = sorted(_influences(aggregates, subject), key=lambda influence: -round(influence.greatest, 6))
    if influences:
        section.blocks.append(_table(aggregates, subject, influences))
        section.findings.append(_finding(subject, influences))
    section.blocks += trend_blocks(aggregates, subject)
    return section


def _influences(aggregates: Aggregates, subject: Subject) -> list[Influence]:
    """Those that were swept, and solved at two values or more."""
    same_setting = list(range(len(subject.goals)))
    ((vectors,),) = aggregates.database.rows("SELECT count(DISTINCT hash(weights)) FROM runs WHERE weights IS NOT NULL")
    candidates = [(WEIGHTS, WEIGHTS, counted(vectors, "vector"), same_setting)] if vectors > 1 else []
    for axis, values in aggregates.swept.items():
        candidates.append((axis.noun, axis.name, _extent(np.array(values)), same_setting))
    for name, by_setting in subject.parameters.items():
        candidates.append((name, "s", _extent(by_setting), _alike_but_for(subject, name)))
    found = [
        Influence(name=name, extent=extent, moves=_moves(aggregates, subject, coordinate, groups))
        for name, coordinate, extent, groups in candidates
    ]
    return [influence for influence in found if influence.moves]


def _extent(values: Floats) -> str:
    return f"{precise(np.nanmin(values))} to {precise(np.nanmax(values))}"


def _alike_but_for(subject: Subject, parameter: str) -> list[int]:
    """For each setting, a number that it shares with those that differ in this parameter alone."""
    others = [np.nan_to_num(values, nan=np.inf) for name, values in subject.parameters.items() if name != parameter]
    table = np.column_stack([np.zeros(len(subject.goals)), *others])
    return [int(group) for group in np.unique(table, axis=0, return_inverse=True)[1].ravel()]


def _moves(aggregates: Aggregates, subject: Subject, varied: str, groups: list[int]) -> dict[ReportedMethod, Floats]:
    held = ", ".join(sql for name, sql in _COORDINATES.items() if name not in (varied, "s"))
    objectives = range(1, len(subject.objectives) + 1)
    rows = aggregates.database.rows(
        f"""
        WITH groups AS (SELECT unnest($groups) AS own_group, generate_subscripts($groups, 1) - 1 AS s),
        ranges AS (
            SELECT m, {", ".join(f"max(objectives[{k}]) - min(objectives[{k}]) AS range_{k}" for k in objectives)}
            FROM runs JOIN groups USING (s) WHERE mu_min IS NOT NULL GROUP BY m, own_group, {held}
            HAVING min({_COORDINATES[varied]}) < max({_COORDINATES[varied]}))
        SELECT m, {", ".join(f"avg(range_{k})" for k in objectives)} FROM ranges GROUP BY m ORDER BY m""",
        groups=groups,
    )
    # One yardstick for all settings: on their own scales, a parameter that moved the goals too would seem idle.
    spans = np.nanmean(np.abs(subject.goals - subject.limits), axis=0)
    slopes = np.divide(1, spans, out=np.zeros_like(spans), where=spans > 0)
    return {aggregates.plan.methods[method]: np.array(ranges, float) * slopes for method, *ranges in rows}


def _most_moved(subject: Subject, influence: Influence) -> tuple[ReportedMethod, str]:
    method = max(influence.moves, key=lambda method: influence.moves[method].max())
    return method, subject.objectives[influence.moves[method].argmax()]


def _table(aggregates: Aggregates, subject: Subject, influences: list[Influence]) -> Table:
    methods = [method for method in aggregates.plan.methods if any(method in each.moves for each in influences)]
    rows = []
    exact_rows = []
    for influence in influences:
        moves = [influence.moves[method].max() if method in influence.moves else None for method in methods]
        gauges = [None if move is None else Gauge(hundredths(move), min(move, 1)) for move in moves]
        objective = _most_moved(subject, influence)[1] if influence.greatest > ACCURACY else None
        rows.append([influence.name, influence.extent, *gauges, objective])
        exact_rows.append([influence.name, influence.extent, *moves, objective])
    table = Table(
        name="influence",
        caption="How far each setting moves the objective that it moves most, over its swept values and with all else "
        "held. 1 is the whole distance from a limit to a goal. It is a mean over the other settings, of the solved "
        "scenarios. A wider sweep shows a larger move.",
        columns=[Column("Setting"), Column("Swept"), *(Column(m.label, str) for m in methods), Column("Moves most")],
        rows=rows,
    )
    return replace(table, whole=replace(table, rows=exact_rows))


def _finding(subject: Subject, influences: list[Influence]) -> str:
    strongest = influences[0]
    idle = [influence.name for influence in influences if influence.greatest <= ACCURACY]
    sentences = []
    if strongest.greatest > ACCURACY:
        method, objective = _most_moved(subject, strongest)
        opening = "What matters most is" if len(influences) > 1 else "What was varied is"
        sentences.append(
            f"{opening} the choice of {strongest.name}: with {method.label}, it moves {objective} by "
            f"{strongest.greatest:.0%} of the distance from its limit to its goal, on average."
        )
    if idle:
        sentences.append(f"Among the solved scenarios, the choice of {joined(idle)} changes no objective.")
    return " ".join(sentences)
