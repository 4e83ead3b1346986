"""The tables of the solutions, and what all tables share. A large one is cut for the eye, and whole in its CSV file."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fgpbench.errors import listing
from fgpbench.report.document import Column, Table
from fgpbench.report.manuscript.content import Content, Solution
from fgpbench.report.notation import MINUS, count, fixed, joined
from fgpbench.thresholds import PRINT_TOL

Columns = list[tuple[str, Any]]  # each is a heading and its values

_CUT = " The CSV file of --report has them all."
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


def table_of(name: str, caption: str, columns: Columns, whole: Table | None = None) -> Table:
    """A column is text if any of its values is."""
    kinds = [Column(label, None if any(isinstance(each, str) for each in own) else number) for label, own in columns]
    rows = list(zip(*(values for _, values in columns), strict=True))
    return Table(name=name, caption=caption, columns=kinds, rows=rows, whole=whole)


def with_rows(table: Table, shown: Sequence[int], noun: str) -> Table:
    if len(shown) == len(table.rows):
        return table
    caption = f"{table.caption} Shown are {len(shown)} of {len(table.rows):,} {noun}.{_CUT}"
    return replace(table, caption=caption, rows=[table.rows[row] for row in shown], whole=table.whole or table)


def comparison_table(content: Content) -> Table:
    """The methods and the typed solutions side by side."""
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
        columns=[Column("Quantity"), *(Column(solution.title, number) for solution in solutions)],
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
    return table


def scores_table(solutions: Sequence[Solution]) -> Table:
    return Table(
        name="scores",
        caption="The memberships of each solution in short, and their Euclidean distance from the ideal of all ones.",
        columns=[Column("Solution"), *(Column(heading, membership) for heading in _SCORES.values())],
        rows=[[solution.title, *(solution.scores[key] for key in _SCORES)] for solution in solutions],
    ).without_empty_columns()


def levels_table(solutions: Sequence[Solution]) -> Table:
    levels = range(1, len(solutions[0].level_memberships) + 1)
    return Table(
        name="levels",
        caption="The least membership among the objectives of each level.",
        columns=[Column("Solution"), *(Column(f"Level {level}", membership) for level in levels)],
        rows=[[solution.title, *solution.level_memberships] for solution in solutions],
    )


def stages_table(name: str, method: str, goals: Sequence[Sequence[str]], achievement: Sequence[float] | None) -> Table:
    """`goals` has the names in each stage. There is no `achievement` without a solution."""
    costs = achievement or [math.nan] * len(goals)
    return Table(
        name=name,
        caption=f"The stages of {method}. Each minimises the cost of its own goals, which is its achievement, over the "
        "optima of the stages before it.",
        columns=[Column("Stage"), Column("Goals", prose=True), Column("Achievement", number)],
        rows=[[str(n), listing(own, 12), cost] for n, (own, cost) in enumerate(zip(goals, costs, strict=True), 1)],
    )


def checks_table(solutions: Sequence[Solution]) -> Table:
    def above_zero(key: str) -> list[str | None]:
        values = (solution.scores[key] for solution in solutions)
        return [None if value is None else "yes" if value > 0 else "no" for value in values]

    columns: Columns = [
        ("Solution", [solution.title for solution in solutions]),
        ("Status", [solution.status + ", tied" * solution.is_tied for solution in solutions]),
        ("Own objective z", [solution.z for solution in solutions]),
        ("Worse than a limit", above_zero("beyond_limit")),
        ("Dominated", above_zero("pareto_gain")),
        ("A follower can gain", above_zero("follower_gain")),
    ]
    caption = (
        "The status and the audits of each solution. It is dominated if another feasible solution is better in one "
        "objective and worse in none. A follower can gain if it can do so by its own variables. Neither audit heeds "
        "the decision goals, and z cannot be compared between methods. Tied means that there are alternative optima."
    )
    return table_of("checks", caption, columns).without_empty_columns()
