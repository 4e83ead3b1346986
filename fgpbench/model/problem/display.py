"""A problem in a few lines, for a terminal or a notebook, however large it is."""

from html import escape
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fgpbench.algebra.caret import printable
from fgpbench.errors import listing
from fgpbench.model.arrays import Floats

if TYPE_CHECKING:
    from fgpbench.model.problem.definition import Problem

_MAX_OWNERS = 6
_MAX_OBJECTIVES = 4  # of one decision maker
_MAX_NAMES = 4
_MAX_TERMS = 3


class _Owner(NamedTuple):
    name: str
    controls: str
    objectives: list[str]


def sizes(problem: "Problem") -> str:
    counts = {"variable": problem.variables, "constraint": problem.constraints, "objective": problem.objectives}
    return ", ".join(_counted(len(names), kind) for kind, names in counts.items())


def as_text(problem: "Problem") -> str:
    lines = [_heading(problem)]
    for owner in _owners(problem):
        lines += [f"{owner.name} controls {owner.controls}", *(f"  {objective}" for objective in owner.objectives)]
    return "\n".join(map(printable, [*lines, *_remarks(problem)]))


def as_html(problem: "Problem") -> str:
    def row(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align: left">{cell}</{tag}>' for cell in cells) + "</tr>"

    rows = [row("th", ["decision maker", "controls", "objectives"])]
    for owner in _owners(problem):
        objectives = "<br>".join(map(_escaped, owner.objectives))
        rows.append(row("td", [_escaped(owner.name), _escaped(owner.controls), objectives]))
    remarks = "".join(f"<p>{_escaped(remark)}</p>" for remark in _remarks(problem))
    return f"<div><p><b>{_escaped(_heading(problem))}</b></p><table>{''.join(rows)}</table>{remarks}</div>"


def _escaped(text: str) -> str:
    """A notebook would set what lies between two dollar signs as mathematics, unless they are in separate elements."""
    return escape(printable(text)).replace("$", "<span>$</span>")


def _heading(problem: "Problem") -> str:
    return f"{problem.name}: {sizes(problem)}; {problem.weighting} weighting"


def _owners(problem: "Problem") -> list[_Owner]:
    owners = []
    for owner, name in enumerate(problem.owner_names[:_MAX_OWNERS]):
        controls = [problem.variables[column] for column in problem.hierarchy.variables_of(owner).tolist()]
        own = problem.hierarchy.objectives_of(owner).tolist()
        objectives = [_objective(problem, k) for k in own[:_MAX_OBJECTIVES]]
        if len(own) > _MAX_OBJECTIVES:
            objectives.append(f"and {_counted(len(own) - _MAX_OBJECTIVES, 'more objective')}")
        name += f" (level {problem.owner_levels[owner]})" * (problem.hierarchy.depth > 2)
        owners.append(_Owner(name=name, controls=listing(controls, _MAX_NAMES) or "nothing", objectives=objectives))
    return owners


def _remarks(problem: "Problem") -> list[str]:
    remarks = []
    if len(problem.owner_names) > _MAX_OWNERS:
        remarks.append(f"and {_counted(len(problem.owner_names) - _MAX_OWNERS, 'more follower')}")
    if problem.parameters:
        remarks.append("parameters: " + listing(f"{name} = {value:g}" for name, value in problem.parameters.items()))
    return [*remarks, *(f"note: {note}" for note in problem.notes)]


def _objective(problem: "Problem", k: int) -> str:
    formula = _sum(problem, problem.numerators[k], problem.numerator_constants[k])
    if problem.denominators[k].any() or problem.denominator_constants[k] != 1:
        formula = f"({formula}) / ({_sum(problem, problem.denominators[k], problem.denominator_constants[k])})"
    stated = {
        "goal": problem.stated_goals[k],
        "limit": problem.stated_limits[k],
        "rank": problem.stated_ranks[k] or np.nan,
    }
    aims = "".join(f", {key} {value:g}" for key, value in stated.items() if not np.isnan(value))
    return f"{'minimize' if problem.signs[k] > 0 else 'maximize'} {problem.objectives[k]} = {formula}{aims}"


def _sum(problem: "Problem", coefficients: Floats, constant: float) -> str:
    columns = np.flatnonzero(coefficients).tolist()
    terms = []
    for column in columns[:_MAX_TERMS]:
        size = abs(coefficients[column])
        multiple = "" if size == 1 else f"{size:g} "
        terms.append(f"{'-' if coefficients[column] < 0 else '+'} {multiple}{problem.variables[column]}")
    if len(columns) > _MAX_TERMS:
        terms.append("+ ...")
    if constant or not terms:
        terms.append(f"{'-' if constant < 0 else '+'} {abs(constant):g}")
    text = " ".join(terms)
    return text.removeprefix("+ ") if text.startswith("+") else "-" + text.removeprefix("- ")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
