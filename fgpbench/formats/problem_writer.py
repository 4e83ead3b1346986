"""A Problem to a problem file that loads back to the same content."""

import math
import os
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fgpbench.algebra.caret import printable
from fgpbench.algebra.tokens import spelling
from fgpbench.errors import InputError, located
from fgpbench.formats.foreign import MODEL_FILE_SUFFIXES
from fgpbench.formats.text import check_size, checked_path, number_text
from fgpbench.model.arrays import Floats
from fgpbench.model.problem.levels import owner_name

if TYPE_CHECKING:  # `Problem.save` imports this module
    from fgpbench.model.problem import Problem

_LINE_WIDTH = 120


def write_problem(problem: "Problem", path: str | os.PathLike[str]) -> None:
    file = Path(checked_path("path", path))
    with located(file):
        if file.name.lower().endswith(MODEL_FILE_SUFFIXES):
            raise InputError("a problem file is TOML, and would not be read under this name. End it in .toml")
        content = problem_text(problem).encode()
        check_size(len(content))
        try:
            file.write_bytes(content)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f"cannot write the file: {cause}. Choose a folder that exists") from None


def problem_text(problem: "Problem") -> str:
    """The file's text. Parameters are written as the numbers that they stand for."""
    algebra = _Algebra(problem.variables)
    lines = [f"# {printable(note)}" for note in problem.notes]
    lines.append(f"name = {_string(problem.name)}")
    if problem.limit_rule != "payoff":
        lines.append(f"limits = {_string(problem.limit_rule)}")
    if problem.stated_weighting is not None:
        lines.append(f"weighting = {_string(problem.stated_weighting)}")
    if problem.decision_rule != "independent":
        lines.append(f"decisions = {_string(problem.decision_rule)}")
    if (np.diff(problem.variable_owners) < 0).any():  # a file orders variables by decision maker
        lines += _name_list("order", algebra.names)
    if problem.constraints:
        lines += ["constraints = [", *(f"  {_string(text)}," for text in _constraints(problem, algebra)), "]"]
    if bounds := _bounds(problem):
        lines += ["", "[bounds]", *bounds]
    for owner in range(problem.follower_count + 1):
        lines += ["", *_decision_maker(problem, owner, algebra)]
    return "\n".join(lines) + "\n"


class _Algebra:
    """Spells sums over one problem's variables."""

    def __init__(self, variables: Sequence[str]) -> None:
        self.names = [spelling(name) for name in variables]
        self._no_exponents = "e" in variables  # 1e-05 could then be read as 1 e - 05

    def number(self, value: float) -> str:
        return np.format_float_positional(value + 0.0, trim="-") if self._no_exponents else number_text(value)

    def sum(self, columns: Iterable[int], coefficients: Iterable[float], constant: float = 0.0) -> str:
        terms = [
            (value, self.names[column] if abs(value) == 1 else f"{self.number(abs(value))} {self.names[column]}")
            for column, value in zip(columns, coefficients, strict=True)
        ]
        if constant or not terms:
            terms.append((constant, self.number(abs(constant))))
        first_value, first_text = terms[0]
        first_sign = "-" if first_value < 0 else ""
        rest = "".join(f" {'-' if value < 0 else '+'} {text}" for value, text in terms[1:])
        return first_sign + first_text + rest

    def dense_sum(self, coefficients: Floats, constant: float) -> str:
        columns = np.flatnonzero(coefficients)
        return self.sum(columns.tolist(), coefficients[columns].tolist(), constant)


def _constraints(problem: "Problem", algebra: _Algebra) -> Iterator[str]:
    matrix = problem._rows
    for row, name in enumerate(problem.constraints):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        body = algebra.sum(matrix.indices[entries].tolist(), matrix.data[entries].tolist())
        low = problem.row_lower[row]
        high = problem.row_upper[row]
        label = "" if name == f"c{row + 1}" else f"{spelling(name)}: "
        if low == high:
            yield f"{label}{body} = {algebra.number(high)}"
        elif low == -math.inf:
            yield f"{label}{body} <= {algebra.number(high)}"
        elif high == math.inf:
            yield f"{label}{body} >= {algebra.number(low)}"
        else:
            yield f"{label}{algebra.number(low)} <= {body} <= {algebra.number(high)}"


def _bounds(problem: "Problem") -> list[str]:
    """A line for each variable whose bounds are not the default."""
    return [
        f"{_key(name)} = [{number_text(low)}, {number_text(high)}]"
        for name, low, high in zip(problem.variables, problem.lower, problem.upper, strict=True)
        if (low, high) != (0, math.inf)
    ]


def _decision_maker(problem: "Problem", owner: int, algebra: _Algebra) -> list[str]:
    hierarchy = problem.hierarchy
    table = "follower" if owner else "leader"
    lines = [f"[[{table}]]" if owner and problem.follower_count > 1 else f"[{table}]"]
    if hierarchy.names[owner] != owner_name(owner):
        lines.append(f"name = {_string(hierarchy.names[owner])}")
    if owner and hierarchy.depth > 2:
        lines.append(f"level = {hierarchy.levels[owner]}")
    lines += _name_list("controls", [algebra.names[column] for column in hierarchy.variables_of(owner)])
    objectives = [f"  {_objective(problem, k, algebra)}," for k in hierarchy.objectives_of(owner).tolist()]
    return [*lines, "objectives = [", *objectives, "]", *_decision_goals(problem, owner, table)]


def _name_list(key: str, names: Sequence[str]) -> list[str]:
    entries = [_string(name) for name in names]
    line = f"{key} = [{', '.join(entries)}]"
    if len(line) <= _LINE_WIDTH:
        return [line]
    entry_width = max(map(len, entries)) + len(", ")
    per_line = max(1, _LINE_WIDTH // entry_width - 1)
    lines = [", ".join(entries[start : start + per_line]) + "," for start in range(0, len(entries), per_line)]
    return [f"{key} = [", textwrap.indent("\n".join(lines), "  "), "]"]


def _objective(problem: "Problem", k: int, algebra: _Algebra) -> str:
    text = algebra.dense_sum(problem.numerators[k], problem.numerator_constants[k])
    constant = problem.denominator_constants[k]
    if problem.denominators[k].any():
        text = f"({text}) / ({algebra.dense_sum(problem.denominators[k], constant)})"
    elif constant == 0:
        raise InputError(f"objective {problem.objectives[k]}: division by zero. Correct the denominator")
    elif constant != 1:  # dividing by a plain number would scale the numerator, so name a variable below the line
        text = f"({text}) / ({algebra.sum([0], [0.0], constant)})"
    sense = "minimize" if problem.signs[k] > 0 else "maximize"
    entries = [f"name = {_string(problem.objectives[k])}", f"{sense} = {_string(text)}"]
    for key, value in (("goal", problem.stated_goals[k]), ("limit", problem.stated_limits[k])):
        if not math.isnan(value):
            entries.append(f"{key} = {number_text(value)}")
    if problem.stated_ranks[k]:
        entries.append(f"rank = {problem.stated_ranks[k]}")
    return "{ " + ", ".join(entries) + " }"


def _decision_goals(problem: "Problem", owner: int, table: str) -> list[str]:
    decisions = []
    tolerances = []
    windows = []
    for index in np.flatnonzero(problem.hierarchy.decision_owners == owner):
        decision = problem.stated_decision[index]
        below, above = problem.stated_tolerances[index]
        low, high = problem.stated_windows[index]
        key = _key(problem.variables[problem.decision_variables[index]])
        if not math.isnan(decision):
            decisions.append(f"{key} = {number_text(decision)}")
        if not math.isnan(below):
            sides = number_text(below) if below == above else f"[{number_text(below)}, {number_text(above)}]"
            tolerances.append(f"{key} = {sides}")
        if not math.isnan(low):
            windows.append(f"{key} = [{number_text(low)}, {number_text(high)}]")
    inline = []
    headed = []  # these come last, as a header takes in every key below it
    for title, entries in (("decision", decisions), ("tolerance", tolerances), ("window", windows)):
        line = f"{title} = {{ {', '.join(entries)} }}"
        if len(line) > _LINE_WIDTH:
            headed += ["", f"[{table}.{title}]", *entries]
        elif entries:
            inline.append(line)
    return inline + headed


def _key(name: str) -> str:
    token = spelling(name)
    return token if token.isascii() and token.isidentifier() else _string(token)


def _string(text: str) -> str:
    """A TOML string. Accents that the reader would compose are escaped, so that they stay as they are."""
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    if re.search(r"[\ud800-\udfff]", text):
        raise InputError(f"{text[:100]!r} is not valid Unicode. Choose another name")
    if not (text.isprintable() and unicodedata.is_normalized("NFC", text)):
        text = re.sub(r"[^ -~]", lambda match: f"\\U{ord(match[0]):08X}", text)
    return f'"{text}"'
