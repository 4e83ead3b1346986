"""The paper's ten steps, with their tables and models."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fgpbench.cli.display import cell, filled, print_table, screen_width
from fgpbench.cli.solving.written_models import goal_line, written_method_model, written_model
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.weighting import PAPER, UNIT_FREE
from fgpbench.procedure.views import viewed
from fgpbench.report.manuscript.algebra import Atom, Deviation, Line, Name, Part, Piece, Words
from fgpbench.report.manuscript.preparation import Preparation
from fgpbench.solving.models import goal_rows, leader_models, method_formula
from fgpbench.solving.variants import Variant
from fgpbench.thresholds import PRINT_TOL

_MOST_DECISIONS = 60
_MOST_COORDINATES = 6
_WEIGHT_RULES = {
    PAPER: "Under the paper's weighting (3.14), w = p / abs(u - g).",
    UNIT_FREE: "Under the unit-free weighting, w = p / Dbar, with Dbar the denominator at the mean payoff point.",
}


def page_width() -> int:
    """The steps are for reading, so in a file or a pager too they keep to the usual width."""
    return screen_width(otherwise=80)


def print_steps(preparation: Preparation, variants: Sequence[Variant]) -> None:
    """Steps 1 to 9, and the heading of step 10."""
    instance = preparation.instance
    scenario = preparation.scenario
    scaled = viewed(instance, None, scenario.limit_scale)
    _step(1, "The best and worst of each objective on G, and the payoff table")
    _print_extremes(preparation)
    _step(2, "Goals, limits and weights")
    _print_goals(preparation)
    _step(3, "The leader's membership functions (3.2), and their goal rows (3.11)")
    _print_memberships(scaled, leaders=True)
    _print_leader_steps(preparation)
    _print_decision(preparation)
    _step(8, "The followers' membership functions, and their goal rows")
    _print_memberships(scaled, leaders=False)
    _step(9, "The bilevel model")
    for variant in variants:
        _print_text(f"{variant.label}:")
        _print_formula(method_formula(variant))
        if (model := written_method_model(instance, variant, scenario)) is not None:
            _print_model("As an LP whose optimum is z, which `fgpbench export` writes in full", model)
    _step(10, "Its solution", after_gap=True)


def _step(number: int, title: str, *, after_gap: bool = False) -> None:
    if number > 1 and not after_gap:
        print()
    print(*filled(f"Step {number}. {title}".split(), page_width()), "", sep="\n")


def _print_pieces(pieces: Iterable[str], indent: int, hanging: int = 4) -> None:
    print(*filled(pieces, page_width(), " " * indent, " " * (indent + hanging)), sep="\n")


def _print_text(text: str) -> None:
    _print_pieces(text.split(" "), indent=2, hanging=0)


def _print_columns(
    columns: Sequence[tuple[str, Sequence[Any] | Floats]], *, left: int = 1, most: int | None = None
) -> None:
    """Each column is its heading and its values."""
    rows = list(zip(*(values for _, values in columns), strict=True))
    print_table([heading for heading, _ in columns], rows[:most], left=left, width=page_width())
    if most is not None and len(rows) > most:
        _print_text(f"and {len(rows) - most:,} more: --report DIR writes them all")


def _print_extremes(preparation: Preparation) -> None:
    instance = preparation.instance
    names = instance.problem.objectives
    texts = [("objective", names), ("of", preparation.owners), ("sense", preparation.senses)]
    _print_columns([*texts, ("best", instance.best), ("worst", instance.worst)], left=3)
    print()
    for name, x in zip(names, instance.payoff, strict=True):
        place = ["is never reached"] if np.isnan(x).any() else ["is at", *_point_pieces(instance.problem, x)]
        _print_pieces(["The best of", name, *place], indent=2)
    print()
    _print_columns([("at the best of", names), *zip(names, preparation.payoff_table.T, strict=True)])


def _point_pieces(problem: Problem, x: Floats) -> list[str]:
    is_short = len(x) <= _MOST_COORDINATES
    shown = np.arange(len(x)) if is_short else np.flatnonzero(np.abs(x) >= PRINT_TOL)
    items = [f"{problem.variables[j]} = {cell(x[j])}" for j in shown[:_MOST_COORDINATES]]
    if len(shown) > _MOST_COORDINATES:
        items.append(f"{len(shown) - _MOST_COORDINATES:,} more")
    if len(shown) < len(x):
        items.append("the rest 0" if items else "every variable 0")
    items[0] = f"({items[0]}"
    return [*(f"{item}," for item in items[:-1]), f"{items[-1]})"]


def _print_goals(preparation: Preparation) -> None:
    instance = preparation.instance
    scenario = preparation.scenario
    columns: list[tuple[str, Any]] = [
        ("objective", instance.problem.objectives),
        ("goal g", instance.goals),
        ("", preparation.goal_sources),
        ("limit u", instance.limits),
        ("", preparation.limit_sources),
    ]
    if scenario.limit_scale != 1:
        columns.append(("scaled limit", preparation.scaled_limits))
    if (scenario.weights != 1).any():
        columns.append(("priority p", scenario.weights))
    columns += [(preparation.heading("weight w", name), costs.shortfalls) for name, costs in preparation.costs.items()]
    _print_columns(columns)
    print()
    rules = [_WEIGHT_RULES[weighting] for weighting in preparation.costs]
    _print_text(" ".join(["The weight is what `fgp` pays for a unit of the shortfall D-.", *rules]))
    if scenario.limit_scale != 1:
        _print_text(
            f"The weights and steps 3, 8 and 9 take the scaled limit, g + {cell(scenario.limit_scale)} (u - g), for u. "
            "The leader's decision and the scores of step 10 keep the limit u."
        )


def _membership_quotient(name: str, limit: float, span: float) -> list[str]:
    """Over a positive number, as papers write it for either sense."""
    if span > 0:
        return [f"({cell(limit)}", f"- {name})", f"/ {cell(span)},"]
    return [f"({name}", f"{'+' if limit < 0 else '-'} {cell(abs(limit))})", f"/ {cell(-span)},"]


def _print_memberships(instance: Instance, *, leaders: bool) -> None:
    problem = instance.problem
    rows = goal_rows(instance)
    chosen = np.flatnonzero((problem.objective_levels == 0) == leaders).tolist()
    for k in chosen:
        name = problem.objectives[k]
        if k in rows:
            quotient = _membership_quotient(name, instance.limits[k], instance.spans[k])
            _print_pieces([f"mu({name}) =", *quotient, "clipped to [0, 1]"], indent=2, hanging=2)
            _print_line(goal_line(problem, k, *rows[k]))
        else:
            _print_pieces([f"mu({name}) = 1:", "it is constant on G,", "and has no row"], indent=2)
    if not chosen:
        _print_text("There is no follower.")


def _print_leader_steps(preparation: Preparation) -> None:
    problem = preparation.instance.problem
    models = leader_models(preparation.instance)
    _step(4, "The leader's own model (4.2), with the cost on D-, and as printed")
    if (preparation.scenario.weights != 1).any():
        _print_text("Here every priority is 1, so that the decision is the same in all scenarios.")
    for model, _ in models:
        _print_model(model.title, written_model(problem, model))
    _step(5, "Its solution, and the leader's decision", after_gap=True)
    for model, optimum in models:
        found = ["infeasible"]
        if optimum is not None:
            found = [f"Z = {cell(optimum.z)}", "at", *_point_pieces(problem, optimum.x)]
            if optimum.tied:
                found[-1] += ","
                found.append("one of many optima")
        _print_pieces([f"{model.title}:", *found], indent=2)


def _print_decision(preparation: Preparation) -> None:
    instance = preparation.instance
    names = preparation.decision_names

    def print_variables(*columns: tuple[str, Any]) -> None:
        if names:
            _print_columns([("variable", names), *columns], most=_MOST_DECISIONS)
        else:
            _print_text(
                "None." if instance.problem.follower_count else "With no follower, there are no decision goals."
            )

    print()
    print_variables(("decision x*", instance.decision), ("", preparation.decision_sources))
    _step(6, f"Tolerances, at scale {cell(preparation.scenario.tolerance)}")
    below, above = preparation.tolerances.T
    print_variables(("below", below), ("above", above), ("", preparation.tolerance_sources))
    _step(7, "The decision's triangular membership functions (3.3)")
    low, high = preparation.windows.T
    move_costs = [
        (preparation.heading(heading, weighting), values)
        for weighting, costs in preparation.costs.items()
        for heading, values in zip(["cost of eL", "cost of eR"], costs.moves.T, strict=True)
    ]
    print_variables(("0 at", low), ("1 at", instance.decision), ("0 at", high), *move_costs)
    if names:
        print()
        weight = cell(preparation.scenario.decision_weight)
        _print_text(
            f"eL and eR are the moves below and above x*. The costs are of a unit, at decision weight {weight}."
        )


def _print_formula(formula: str) -> None:
    """Prose is filled afresh. Aligned lines keep their gaps, and break at those first."""
    room = page_width() - 4
    for paragraph in formula.split("\n\n"):
        if "  " not in paragraph:
            _print_pieces(paragraph.split(), indent=4, hanging=0)
        else:
            for line in paragraph.splitlines():
                indent = len(line) - len(line.lstrip())
                clauses = re.split(r"(?<=\S) (?= )", line.strip())
                pieces = [
                    word for clause in clauses for word in ([clause] if len(clause) < room - 12 else clause.split(" "))
                ]
                first, *rest = filled(pieces, page_width(), " " * (4 + indent), " " * 16)
                print(first, *(" " * 16 + text.lstrip() for text in rest), sep="\n")
        print()


def _print_model(title: str, parts: Sequence[Part]) -> None:
    _print_text(f"{title}:")
    for part in parts:
        print(f"    {part.heading}")
        for line in part.lines:
            _print_line(line)
    print()


def _print_line(line: Line) -> None:
    tag = [f"{line.tag}:"] if line.tag else []
    texts = [_piece_text(piece) for piece in line.pieces]
    if texts[0].startswith("- "):
        texts[0] = "-" + texts[0][2:]
    _print_pieces([*tag, *texts], indent=6)


def _piece_text(piece: Piece) -> str:
    return "".join(_atom_text(atom) if atom in (",", ";") else f" {_atom_text(atom)}" for atom in piece)[1:]


def _atom_text(atom: Atom) -> str:
    if isinstance(atom, Deviation):
        return f"{atom.letter}{atom.mark}({atom.owner.text})"
    if isinstance(atom, Name | Words):
        return atom.text
    return f"{atom:z.7g}" if isinstance(atom, float) else str(atom)
