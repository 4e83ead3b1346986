"""The tables that a paper on one problem prints. A large one is cut for the eye, and is whole in its CSV file."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fgpbench.model.arrays import Floats, Indices
from fgpbench.report.document import Column, Table
from fgpbench.report.manuscript.content import Content, Solution
from fgpbench.report.notation import MINUS, count, fixed, joined
from fgpbench.thresholds import PRINT_TOL

_MOST_COORDINATES = 4  # of a point that is written in one cell
_MOST_LETTERS = 110  # across a table. Wider ones would scroll on a laptop, and be tiny in LaTeX
_MOST_VARIABLES = 20
_CUT = " The CSV file has them all."
_SCORES = {
    "mu_min": "Least",
    "mu_mean": "Mean",
    "mu_leader": "Leader's least",
    "mu_follower": "Followers' least",
    "mu_decision": "Decision's least",
    "distance": "Distance from ideal",
}


def number(value: float) -> str:
    """Six digits, and all those of a large whole number."""
    if math.isinf(value):
        return f"{MINUS}inf" if value < 0 else "inf"
    text = count(value) if 1e5 <= abs(value) < 1e12 else f"{0.0 if abs(value) < PRINT_TOL else value:,.6g}"
    return text.replace("-", MINUS)


def membership(value: float) -> str:
    return fixed(value, 4)


def _numbers(*labels: str) -> list[Column]:
    return [Column(label, number) for label in labels]


def _table(name: str, caption: str, columns: Sequence[tuple[Column, Any]]) -> Table:
    """Each column comes with its values."""
    rows = list(zip(*(values for _, values in columns), strict=True))
    return Table(name=name, caption=caption, columns=[column for column, _ in columns], rows=rows)


def _with_rows(table: Table, shown: Sequence[int], noun: str) -> Table:
    if len(shown) == len(table.rows):
        return table
    caption = f"{table.caption} Shown are {len(shown)} of {len(table.rows):,} {noun}.{_CUT}"
    return replace(table, caption=caption, rows=[table.rows[row] for row in shown], whole=table.whole or table)


def _column_blocks(table: Table) -> list[Indices]:
    """The columns after the first, in the fewest blocks of equal count that fit beside it."""
    columns = zip([column.label for column in table.columns], *table.texts, strict=True)
    widths = np.array([max(map(len, texts)) + 2 for texts in columns])
    places = np.arange(1, len(widths), dtype=np.int32)
    room = max(_MOST_LETTERS - widths[0], _MOST_LETTERS // 2)
    for block_count in range(1, len(places) + 1):
        blocks = np.array_split(places, block_count)
        if all(len(block) == 1 or widths[block].sum() <= room for block in blocks):
            break
    return blocks


def _in_blocks(table: Table) -> list[Table]:
    """A wide table is continued in further ones, each with the same first column."""
    blocks = _column_blocks(table)
    if len(blocks) == 1:
        return [table]
    tables = []
    for part, block in enumerate(blocks, 1):
        kept = [0, *block.tolist()]
        tables.append(
            Table(
                name=table.name if part == 1 else f"{table.name}-{part}",
                caption=f"{table.caption} Part {part} of {len(blocks)}.",
                columns=[table.columns[place] for place in kept],
                rows=[[row[place] for place in kept] for row in table.rows],
                whole=table.whole or table,
            )
        )
    return tables


def extremes_tables(content: Content) -> list[Table]:
    """Short points stand beside their values. Longer ones have tables of their own."""
    preparation = content.preparation
    instance = preparation.instance
    problem = instance.problem
    ends = [("Best", instance.best, instance.best_points), ("Worst", instance.worst, instance.worst_points)]
    has_short_points = len(problem.variables) <= _MOST_COORDINATES
    texts = [
        (Column("Objective"), problem.objectives),
        (Column("Of"), preparation.owners),
        (Column("Sense"), preparation.senses),
    ]
    shown: list[tuple[Column, Any]] = [*texts]
    whole: list[tuple[Column, Any]] = [*texts]
    for end, values, points in ends:
        shown.append((Column(end, number), values))
        if has_short_points:
            shown.append((Column("At"), [_point_text(x) for x in points]))
        whole.append((Column(end, number), values))
    for end, _, points in ends:
        whole += zip(_numbers(*(f"{end} at: {name}" for name in problem.variables)), points.T, strict=True)

    caption = "The best and the worst value of each objective on G"
    caption += f", each with a point ({', '.join(problem.variables)}) that reaches it." if has_short_points else "."
    table = replace(_table("extremes", caption, shown), whole=_table("extremes", caption, whole))
    tables = [_with_rows(table, content.shown_objectives, "objectives")]
    if not has_short_points:
        for end, _, points in ends:
            tables += _points_tables(content, end.lower(), points)
    return tables


def _point_text(x: Floats) -> str:
    return "never reached" if np.isnan(x).any() else f"({', '.join(number(value).replace(',', '') for value in x)})"


def _points_tables(content: Content, end: str, points: Floats) -> list[Table]:
    problem = content.preparation.instance.problem
    names = [(Column("Variable"), problem.variables)]
    columns = list(zip(_numbers(*problem.objectives), points, strict=True))
    caption = f"A point at which each objective has its {end} value."
    whole = _table(f"{end}-points", caption, [*names, *columns])
    table = _table(whole.name, caption, [*names, *(columns[k] for k in content.shown_objectives)])
    largest = np.argsort(-np.nan_to_num(np.abs(points[content.shown_objectives])).max(axis=0), kind="stable")
    blocks = _in_blocks(
        _with_rows(replace(table, whole=whole), sorted(largest[:_MOST_VARIABLES]), "variables, the largest")
    )
    suffixes = [""] if len(blocks) == 1 else [f", part {part}" for part in range(1, len(blocks) + 1)]
    return [replace(block, folded=f"The {end} points{suffix}") for block, suffix in zip(blocks, suffixes, strict=True)]


def payoff_tables(content: Content) -> list[Table]:
    preparation = content.preparation
    problem = preparation.instance.problem
    names = [(Column("At the best of"), problem.objectives)]
    values = list(zip(_numbers(*problem.objectives), preparation.payoff_table.T, strict=True))
    points = zip(
        _numbers(*(f"Point: {name}" for name in problem.variables)), preparation.instance.payoff.T, strict=True
    )
    caption = "The payoff table: the value of every objective where each one is best."
    table = _table("payoff", caption, [*names, *(values[k] for k in content.shown_objectives)])
    table = replace(table, whole=_table("payoff", caption, [*names, *values, *points]))
    return _in_blocks(_with_rows(table, content.shown_objectives, "objectives"))


def goals_table(content: Content) -> Table:
    preparation = content.preparation
    instance = preparation.instance
    scenario = preparation.scenario
    caption = "Goals, limits and weights. The weight is what fgp pays for a unit of the shortfall."
    columns: list[tuple[Column, Any]] = [
        (Column("Objective"), instance.problem.objectives),
        (Column("Goal", number), instance.goals),
        (Column("Limit", number), instance.limits),
    ]
    if scenario.limit_scale != 1:
        columns.append((Column("Scaled limit", number), preparation.scaled_limits))
        caption += " The methods and their weights use the scaled limits, and the memberships use the others."
    columns.append((Column("Priority", number), scenario.weights))
    for weighting, costs in preparation.costs.items():
        columns.append((Column(preparation.heading("Weight", weighting), number), costs.shortfalls))
    columns.append((Column("Source of goal"), preparation.goal_sources))
    columns.append((Column("Source of limit"), preparation.limit_sources))
    return _with_rows(_table("goals", caption, columns), content.shown_objectives, "objectives")


def decision_tables(content: Content) -> list[Table]:
    preparation = content.preparation
    names = [(Column("Variable"), preparation.decision_names)]
    decision = [
        (Column("Decision", number), preparation.instance.decision),
        *zip(_numbers("Tolerance below", "Tolerance above"), preparation.tolerances.T, strict=True),
        (Column("Source of decision"), preparation.decision_sources),
        (Column("Source of tolerances"), preparation.tolerance_sources),
    ]
    windows = list(zip(_numbers("Window from", "Window to"), preparation.windows.T, strict=True))
    for weighting, costs in preparation.costs.items():
        headings = (preparation.heading(f"Cost {side}", weighting) for side in ("below", "above"))
        windows += zip(_numbers(*headings), costs.moves.T, strict=True)
    tables = [
        _table("decision", "The leader's decision, and its tolerances at this scenario's scale.", [*names, *decision]),
        _table(
            "windows",
            "The window of each decision variable, and what fgp pays for a unit move from the decision.",
            [*names, *windows],
        ),
    ]
    shown = range(min(len(preparation.decision_names), _MOST_VARIABLES))
    return [_with_rows(table, shown, "variables") for table in tables]


def comparison_tables(content: Content) -> list[Table]:
    """The methods and the printed points side by side."""
    problem = content.preparation.instance.problem
    solutions = [solution for solution in content.solutions if solution.x is not None]

    def rows(variables: Sequence[int], objectives: Sequence[int]) -> list[list[Any]]:
        groups = [
            ("x", problem.variables, variables, "{}"),
            ("objectives", problem.objectives, objectives, "{}"),
            ("memberships", problem.objectives, objectives, "Membership of {}"),
        ]
        values = [
            [heading.format(names[place]), *(getattr(solution, field)[place] for solution in solutions)]
            for field, names, places, heading in groups
            for place in places
        ]
        scores = {"mu_min": "Least membership", "mu_mean": "Mean membership", "distance": "Distance from ideal"}
        return values + [[heading, *(each.scores[key] for each in solutions)] for key, heading in scores.items()]

    whole = Table(
        name="comparison",
        caption="The solutions side by side: variables, objectives and memberships.",
        columns=[Column("Quantity"), *_numbers(*(solution.title for solution in solutions))],
        rows=rows(range(len(problem.variables)), range(len(problem.objectives))),
    )
    table = replace(whole, rows=rows(content.shown_variables, content.shown_objectives), whole=whole)
    if len(table.rows) < len(whole.rows):
        counts = {
            "variables": (len(content.shown_variables), len(problem.variables)),
            "objectives": (len(content.shown_objectives), len(problem.objectives)),
        }
        shown = joined(f"{some} of {total:,} {noun}" for noun, (some, total) in counts.items() if some < total)
        table = replace(table, caption=f"{table.caption} Shown are {shown}.{_CUT}")
    return _in_blocks(table)


def scores_table(solutions: Sequence[Solution]) -> Table:
    columns: list[tuple[Column, Any]] = [(Column("Solution"), [solution.title for solution in solutions])]
    for key, heading in _SCORES.items():
        columns.append((Column(heading, membership), [solution.scores[key] for solution in solutions]))
    caption = "The memberships of each solution in short, and their Euclidean distance from the ideal of all ones."
    return _table("scores", caption, columns).without_empty_columns()


def checks_table(solutions: Sequence[Solution]) -> Table:
    def above_zero(key: str) -> list[str | None]:
        values = (solution.scores[key] for solution in solutions)
        return [None if value is None else "yes" if value > 0 else "no" for value in values]

    columns = [
        (Column("Solution"), [solution.title for solution in solutions]),
        (Column("Status"), [solution.status + ", tied" * solution.is_tied for solution in solutions]),
        (Column("Own objective z", number), [solution.z for solution in solutions]),
        (Column("Past a limit"), above_zero("beyond_limit")),
        (Column("Dominated"), above_zero("pareto_gain")),
        (Column("A follower can gain"), above_zero("follower_gain")),
    ]
    caption = (
        "The status and the audits of each solution. It is dominated if another point of G is better in one objective "
        "and worse in none. A follower can gain if it can do so by its own variables. Neither audit heeds the decision "
        "goals, and z cannot be compared between methods."
    )
    return _table("checks", caption, columns).without_empty_columns()
