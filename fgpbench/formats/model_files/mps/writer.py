"""A linear program to the lines of a free MPS file."""

import math
from collections.abc import Iterator

from fgpbench.formats.model_files.export_lp import ExportLP, ExportRow, number_text

NEGATION_NOTE = "The model maximises z. This MPS file minimises -z, so its optimum is -z. An .lp file keeps the sign."


def mps_lines(model: ExportLP) -> Iterator[str]:
    """Always a minimisation: CBC ignores OBJSENSE, and GLPK refuses it."""
    if model.maximize:
        yield f"* {NEGATION_NOTE}"
    yield "NAME fgpbench FREE"  # without the last word, CBC guesses the layout line by line
    yield "ROWS"
    yield " N  obj"
    for row in model.rows():
        yield f" {_row_type(row)}  {row.name}"
    yield "COLUMNS"
    yield from _column_cards(model)
    yield "RHS"
    for row in model.rows():
        side = row.upper if _row_type(row) == "L" else row.lower
        if side:
            yield _card("", "rhs", row.name, side)
    if ranged := [row for row in model.rows() if 0 < row.upper - row.lower < math.inf]:
        yield "RANGES"
        for row in ranged:
            yield _card("", "rng", row.name, row.upper - row.lower)
    yield "BOUNDS"
    yield from _bound_cards(model)
    yield "ENDATA"


def _row_type(row: ExportRow) -> str:
    """A range is read as side + width or side - width. Start from the smaller side, which the sum would round away."""
    if row.lower == row.upper:
        return "E"
    return "G" if abs(row.lower) < abs(row.upper) else "L"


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
    for name, lower, upper in zip(model.column_names, model.region.lower, model.region.upper, strict=True):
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
