"""A linear program to the lines of an LP file."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fgpbench.formats.model_files.export_lp import ExportLP, ExportRow, number_text
from fgpbench.formats.model_files.legal_names import legal_names

_LINE_WIDTH = 100  # some readers cut long lines


class _Comparison(NamedTuple):
    name: str
    row: int
    sign: str
    side: float


def lp_lines(model: ExportLP) -> Iterator[str]:
    yield "Maximize" if model.maximize else "Minimize"
    # Costs of 0 are written too, because a reader numbers the columns as it meets them.
    yield f" obj: {_sum(zip(model.cost, model.column_names, strict=True))}"
    yield "Subject To"
    yield from _row_lines(model)
    yield "Bounds"
    yield from _bound_lines(model)
    yield "End"


def _row_lines(model: ExportLP) -> Iterator[str]:
    matrix = model.region.matrix
    no_terms = [(0.0, model.column_names[0])]
    comparisons = [comparison for row in model.rows() for comparison in _comparisons(row)]
    if not comparisons:  # GLPK wants a row
        yield f" always: {_sum(no_terms)} >= 0"
    names = legal_names([comparison.name for comparison in comparisons])
    for name, comparison in zip(names, comparisons, strict=True):
        entries = range(matrix.indptr[comparison.row], matrix.indptr[comparison.row + 1])
        terms = [(matrix.data[entry], model.column_names[matrix.indices[entry]]) for entry in entries]
        yield f" {name}: {_sum(terms or no_terms)} {comparison.sign} {number_text(comparison.side)}"


def _comparisons(row: ExportRow) -> list[_Comparison]:
    """A range becomes two rows, as the format has none that all solvers read."""
    at_least = _Comparison(name=row.name, row=row.number, sign=">=", side=row.lower)
    at_most = _Comparison(name=row.name, row=row.number, sign="<=", side=row.upper)
    if row.lower == row.upper:
        return [at_most._replace(sign="=")]
    if row.lower == -math.inf:
        return [at_most]
    if row.upper == math.inf:
        return [at_least]
    return [at_least._replace(name=f"{row.name}_min"), at_most._replace(name=f"{row.name}_max")]


def _bound_lines(model: ExportLP) -> Iterator[str]:
    for name, lower, upper in zip(model.column_names, model.region.lower, model.region.upper, strict=True):
        if lower == upper:
            yield f" {name} = {number_text(lower)}"
        elif upper < math.inf:
            yield f" {number_text(lower)} <= {name} <= {number_text(upper)}"
        elif lower == -math.inf:
            yield f" {name} free"
        elif lower:
            yield f" {name} >= {number_text(lower)}"


def _sum(terms: Iterable[tuple[float, str]]) -> str:
    lines = [""]
    for value, name in terms:
        term = f"{'-' if value < 0 else '+'} {number_text(abs(value))} {name}"
        if lines[-1] and len(lines[-1]) + len(term) > _LINE_WIDTH:
            lines.append("")
        lines[-1] += f" {term}"
    return "\n  ".join(lines).removeprefix(" +").lstrip()
