"""Linear programs in the notation of Abo-Sinna and Baky (2010), with every goal row as in (3.11): C x + D- - D+ = G."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fgpbench.errors import FgpbenchError
from fgpbench.lp.program import LinearProgram, NamedModel
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import Scenario
from fgpbench.report.manuscript.algebra import (
    Deviation,
    Line,
    Name,
    Part,
    Piece,
    Symbol,
    Term,
    Words,
    between,
    bounds_line,
    linear_sum,
    quotient,
)
from fgpbench.solving.models import method_model
from fgpbench.solving.variants import Variant

_MOST_ROWS = 60  # of the method's own
_MOST_CONSTRAINTS = 20  # of the problem's own
_MOST_BOUNDS = 20
_MOST_COSTS = 40
# The letter and the mark of each kind of column, by the start of its name.
_DEVIATIONS = {"shortfall": ("D", "-"), "excess": ("D", "+"), "below": ("e", "L"), "above": ("e", "R")}


class _Row(NamedTuple):
    name: str
    lower: float
    terms: list[Term]
    upper: float

    @property
    def line(self) -> Line:
        return Line(pieces=between(self.lower, linear_sum(self.terms), self.upper), tag=self.name)


def goal_line(problem: Problem, k: int, coefficients: Floats, side: float) -> Line:
    """The row of objective k, from C and G."""
    owner = Name(problem.objectives[k])
    terms: list[Term] = list(zip(coefficients.tolist(), map(Name, problem.variables), strict=True))
    terms += [(1.0, Deviation("D", "-", owner)), (-1.0, Deviation("D", "+", owner))]
    return _Row(f"goal_{owner.text}", side, terms, side).line


def written_method_model(instance: Instance, variant: Variant, scenario: Scenario) -> list[Part] | None:
    """None if the method solves no single LP, or if its answer gives the reason why there is none."""
    with suppress(FgpbenchError):
        if (model := method_model(instance, variant, scenario)) is not None:
            return written_model(instance.problem, model)
    return None


def written_model(problem: Problem, model: NamedModel) -> list[Part]:
    """The model's own rows and bounds, and then the problem's, which are only named if they are many."""
    program = model.program
    size = len(problem.variables)
    symbols: list[Symbol] = [*map(Name, model.columns[:size]), *map(_auxiliary_symbol, model.columns[size:])]
    bounds = list(zip(program.lower.tolist(), symbols, program.upper.tolist(), strict=True))[size:]
    own_rows = list(_rows(model, symbols, range(len(problem.constraints), len(model.rows))))
    for shortfall in symbols:
        if (excess := _restore_excess(shortfall, symbols, own_rows)) is not None:
            bounds.append((0.0, excess, np.inf))

    lines = [row.line for row in own_rows[:_MOST_ROWS]]
    lines += _omitted(len(own_rows) - _MOST_ROWS, "more rows")
    if bounds:
        lines.append(bounds_line(bounds, _MOST_BOUNDS))
    if max(len(problem.constraints), size) > _MOST_CONSTRAINTS:
        lines.append(Line(pieces=[[Words("and the problem's own constraints and bounds")]]))
    else:
        lines += _region_lines(problem)
    sense, cost = ("maximize", -program.cost) if model.maximize else ("minimize", program.cost)
    objective = Line(pieces=linear_sum(zip(cost.tolist(), symbols, strict=True), _MOST_COSTS))
    return [Part(heading=sense, lines=[objective]), Part(heading="subject to", lines=lines)]


def written_problem(problem: Problem) -> list[Part]:
    """Each decision maker with its objectives, and then the constraints."""
    parts, hierarchy = [], problem.hierarchy
    for k, owner in enumerate(hierarchy.objective_owners[:_MOST_ROWS]):
        tag = hierarchy.names[owner] + (f", level {hierarchy.levels[owner]}" if hierarchy.depth > 2 else "")
        line = Line(pieces=[[Name(problem.objectives[k]), "="], *_ratio(problem, k)], tag=tag)
        parts.append(Part(heading="minimize" if problem.signs[k] > 0 else "maximize", lines=[line]))
    parts.append(Part(heading="", lines=_omitted(len(problem.objectives) - _MOST_ROWS, "more objectives")))
    return [*parts, Part(heading="subject to", lines=_region_lines(problem))]


def _ratio(problem: Problem, k: int) -> list[Piece]:
    symbols = [*map(Name, problem.variables), None]
    above = linear_sum(zip([*problem.numerators[k], problem.numerator_constants[k]], symbols, strict=True))
    below = linear_sum(zip([*problem.denominators[k], problem.denominator_constants[k]], symbols, strict=True))
    return above if below == [[1.0]] else quotient(above, below)


def _region_lines(problem: Problem) -> list[Line]:
    region = NamedModel(LinearProgram.region(problem), list(problem.variables), list(problem.constraints))
    shown = range(min(len(problem.constraints), _MOST_CONSTRAINTS))
    lines = [row.line for row in _rows(region, list(map(Name, problem.variables)), shown)]
    lines += _omitted(len(problem.constraints) - len(shown), "more constraints")
    bounds = zip(problem.lower.tolist(), map(Name, problem.variables), problem.upper.tolist(), strict=True)
    return [*lines, bounds_line(bounds, _MOST_BOUNDS)]


def _auxiliary_symbol(column: str) -> Symbol:
    kind, _, owner = column.partition("_")
    return Deviation(*_DEVIATIONS[kind], Name(owner)) if owner and kind in _DEVIATIONS else Name(column)


def _rows(model: NamedModel, symbols: Sequence[Symbol], numbers: range) -> Iterator[_Row]:
    program = model.program
    for number in numbers:
        entries = slice(program.start[number], program.start[number + 1])
        terms: list[Term] = [
            (value, symbols[column])
            for value, column in zip(program.value[entries].tolist(), program.index[entries], strict=True)
        ]
        yield _Row(model.rows[number], program.row_lower[number], terms, program.row_upper[number])


def _restore_excess(shortfall: Symbol, symbols: Sequence[Symbol], rows: list[_Row]) -> Deviation | None:
    """A solver is given the first row of a shortfall as S(x) - D- <= 0, where D+ costs nothing. D+ is its slack."""
    if not isinstance(shortfall, Deviation) or shortfall.mark != "-":
        return None
    excess = replace(shortfall, mark="+")
    place = next((place for place, row in enumerate(rows) if (-1.0, shortfall) in row.terms), None)
    if place is None or excess in symbols or -np.inf < rows[place].lower < rows[place].upper:
        return None
    name, lower, terms, side = rows[place]
    slack = [(-1.0, excess)] if lower < side else []  # an earlier stage may have fixed D+ at 0
    rows[place] = _Row(name, -side, [*((-value, symbol) for value, symbol in terms), *slack], -side)
    return excess if slack else None


def _omitted(count: int, what: str) -> list[Line]:
    return [Line(pieces=[[Words(f"and {count:,} {what}")]])] if count > 0 else []
