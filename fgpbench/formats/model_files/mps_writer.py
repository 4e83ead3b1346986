"""A linear program to the lines of a free MPS file."""

import math
from collections.abc import Iterator

from fgpbench.formats.model_files.export_lp import ExportLP
from fgpbench.formats.text import number_text

NEGATION_NOTE = "The model maximises z. This MPS file minimises -z, so its optimum is -z. An .lp file keeps the sign."


def mps_lines(model: ExportLP) -> Iterator[str]:
    """Always a minimisation: CBC ignores OBJSENSE, and GLPK refuses it."""
    if model.maximize:
        yield f"* {NEGATION_NOTE}"
    yield "NAME fgpbench FREE"  # without the last word, CBC guesses the layout line by line
    yield "ROWS"
    yield " N  obj"
    for name, lower, upper in model.rows():
        yield f" {_row_type(lower, upper)}  {name}"
    yield "COLUMNS"
    yield from _column_cards(model)
    yield "RHS"
    for name, lower, upper in model.rows():
        if side := upper if _row_type(lower, upper) == "L" else lower:
            yield _card("", "rhs", name, side)
    if widths := {name: upper - lower for name, lower, upper in model.rows() if 0 < upper - lower < math.inf}:
        yield "RANGES"
        yield from (_card("", "rng", name, width) for name, width in widths.items())
    yield "BOUNDS"
    yield from _bound_cards(model)
    yield "ENDATA"


def _row_type(lower: float, upper: float) -> str:
    """A range is read as side + width or side - width. Start from the smaller side, which the sum would round away."""
    if lower == upper:
        return "E"
    return "G" if abs(lower) < abs(upper) else "L"


def _column_cards(model: ExportLP) -> Iterator[str]:
    cost = -model.cost if model.maximize else model.cost
    matrix = model.region.matrix.tocsc()
    for column, name in enumerate(model.column_names):
        entries = range(matrix.indptr[column], matrix.indptr[column + 1])
        if cost[column] or not entries:
            yield _card("", name, "obj", cost[column])
        for entry in entries:
            yield _card("", name, model.row_names[matrix.indices[entry]], matrix.data[entry])


def _bound_cards(model: ExportLP) -> Iterator[str]:
    for name, lower, upper in model.columns():
        if lower == upper:
            yield _card("FX", "bnd", name, lower)
            continue
        if lower == -math.inf:
            yield _card("FR" if upper == math.inf else "MI", "bnd", name)
        elif lower:
            yield _card("LO", "bnd", name, lower)
        if upper < math.inf:
            yield _card("UP", "bnd", name, upper)


def _card(kind: str, first: str, second: str, value: float | None = None) -> str:
    return f" {kind:2} {first:8}  {second:8}  {'' if value is None else number_text(value)}".rstrip()
