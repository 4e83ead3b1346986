"""A linear program to the lines of an LP file."""

import math
from collections.abc import Iterable, Iterator

from fgpbench.formats.model_files.export_lp import ExportLP, legal_names
from fgpbench.formats.text import number_text

_LINE_WIDTH = 100  # some readers cut long lines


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
    comparisons = [(row, *each) for row, stated in enumerate(model.rows()) for each in _comparisons(*stated)]
    if not comparisons:  # GLPK wants a row
        yield f" always: {_sum(no_terms)} >= 0"
    names = legal_names([name for _, name, _ in comparisons])
    for name, (row, _, ending) in zip(names, comparisons, strict=True):
        entries = range(matrix.indptr[row], matrix.indptr[row + 1])
        terms = [(matrix.data[entry], model.column_names[matrix.indices[entry]]) for entry in entries]
        yield f" {name}: {_sum(terms or no_terms)} {ending}"


def _comparisons(name: str, lower: float, upper: float) -> list[tuple[str, str]]:
    """Each row's name and its ending. A range becomes two rows, as the format has none that all solvers read."""
    if lower == upper:
        return [(name, f"= {number_text(upper)}")]
    if lower == -math.inf:
        return [(name, f"<= {number_text(upper)}")]
    if upper == math.inf:
        return [(name, f">= {number_text(lower)}")]
    return [(f"{name}_min", f">= {number_text(lower)}"), (f"{name}_max", f"<= {number_text(upper)}")]


def _bound_lines(model: ExportLP) -> Iterator[str]:
    for name, lower, upper in model.columns():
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
