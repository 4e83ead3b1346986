"""A simplex basis held as the dense inverse of its active block.

Variables are the n columns and then the m row values r = A x. With C the basic columns and R the non-basic (tight)
rows, x_C = M (r_R - A[R, not C] x), where M is the inverse of A[R, C]. M is as large as the vertex is complicated, and
not as large as the model: rows that do not bind and columns that are not used cost only their nonzeros.
"""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.certificate import Model, add_row, row_times
from fgpbench.lp.kernel.compiled import inner
from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.thresholds import DROP_TOL, PIVOT_TOL


class Basis(NamedTuple):
    column_start: Indices  # A again, by columns
    column_index: Indices
    column_value: Floats
    basic: Flags
    level: Floats  # every variable's value
    reduced: Floats  # every variable's reduced cost; those of the rows are the prices y
    size: Indices  # one number: the order of M
    inverse: Floats  # M, in the top left corner
    members: Indices  # C in the first line, R in the second, as variable numbers
    slot: Indices  # each variable's place in C or R, or -1
    column: Floats  # how each basic variable moves with the entering one
    row: Floats  # how the leaving variable moves with each non-basic one
    block_column: Floats  # `column` on C, by slot
    block_row: Floats  # `row` on R, by slot


def empty_basis(model: Model) -> Basis:
    n, m = len(model.cost), len(model.run)
    order = np.argsort(model.column, kind="stable")
    start = np.concatenate([[0], np.cumsum(np.bincount(model.column, minlength=n))]).astype(np.int32)
    rows = np.repeat(np.arange(n, n + m, dtype=np.int32), np.diff(model.start))
    most = min(n, m) + 1
    return Basis(
        column_start=start,
        column_index=rows[order],
        column_value=model.value[order],
        basic=np.zeros(n + m, dtype=bool),
        level=np.zeros(n + m),
        reduced=np.zeros(n + m),
        size=np.zeros(1, np.int32),
        inverse=np.empty((most, most)),
        members=np.zeros((2, most), np.int32),
        slot=np.zeros(n + m, np.int32),
        column=np.zeros(n + m),
        row=np.zeros(n + m),
        block_column=np.zeros(most),
        block_row=np.zeros(most),
    )


@inner
def clear(vector: Floats) -> None:
    for place in range(len(vector)):
        vector[place] = 0.0


@inner
def _add_column(basis: Basis, column: int, factor: float, target: Floats) -> None:
    for entry in range(np.uint32(basis.column_start[column]), np.uint32(basis.column_start[column + 1])):
        target[np.uint32(basis.column_index[entry])] += factor * basis.column_value[entry]


@inner
def _add_inverse_row(basis: Basis, slot: int, factor: float, target: Floats) -> None:
    line = basis.inverse[slot]
    for place in range(basis.size[0]):
        target[place] += factor * line[place]


@inner
def find_column(model: Model, basis: Basis, entering: int) -> None:
    """Fill `column` and `block_column`."""
    size, block = basis.size[0], basis.block_column
    clear(basis.column)
    if entering >= len(model.cost):
        tight = np.uint32(basis.slot[entering])
        for place in range(size):
            block[place] = basis.inverse[place, tight]
    else:
        clear(block[:size])
        _add_column(basis, entering, 1.0, basis.column)
        for entry in range(basis.column_start[entering], basis.column_start[entering + 1]):
            if basis.slot[basis.column_index[entry]] >= 0:
                tight, value = np.uint32(basis.slot[basis.column_index[entry]]), basis.column_value[entry]
                for place in range(size):
                    block[place] -= value * basis.inverse[place, tight]
    for place in range(size):
        if abs(block[place]) > DROP_TOL:
            basis.column[basis.members[0, place]] = block[place]
            _add_column(basis, basis.members[0, place], block[place], basis.column)
        else:
            block[place] = 0.0
    for place in range(size):
        basis.column[basis.members[1, place]] = 0.0


@inner
def _find_block_row(model: Model, basis: Basis, leaving: int) -> None:
    clear(basis.block_row[: basis.size[0]])
    row = leaving - len(model.cost)
    if row < 0:
        _add_inverse_row(basis, basis.slot[leaving], 1.0, basis.block_row)
        return
    for entry in range(model.start[row], model.start[row + 1]):
        if basis.slot[model.column[entry]] >= 0:
            _add_inverse_row(basis, basis.slot[model.column[entry]], model.value[entry], basis.block_row)


@inner
def _price(model: Model, basis: Basis, target: Floats) -> None:
    """With prices for R in `block_row`, turn the costs in `target` into reduced costs."""
    for place in range(basis.size[0]):
        if abs(basis.block_row[place]) > DROP_TOL:
            tight = basis.members[1, place]
            target[tight] = basis.block_row[place]
            add_row(model, tight - len(model.cost), -basis.block_row[place], target)
    for place in range(basis.size[0]):
        target[basis.members[0, place]] = 0.0


@inner
def find_row(model: Model, basis: Basis, leaving: int) -> None:
    """Fill `row` and `block_row`."""
    _find_block_row(model, basis, leaving)
    clear(basis.row)
    if leaving >= len(model.cost):
        add_row(model, leaving - len(model.cost), 1.0, basis.row)
    _price(model, basis, basis.row)


@inner
def find_reduced_costs(model: Model, basis: Basis) -> None:
    clear(basis.block_row[: basis.size[0]])
    for place in range(basis.size[0]):
        if model.cost[basis.members[0, place]] != 0.0:
            _add_inverse_row(basis, place, model.cost[basis.members[0, place]], basis.block_row)
    clear(basis.reduced)
    for column in range(len(model.cost)):
        basis.reduced[column] = model.cost[column]
    _price(model, basis, basis.reduced)


@inner
def find_levels(model: Model, basis: Basis) -> None:
    """Correct the basic variables by the residual of the tight rows, which also removes the drift of past pivots."""
    n, size, residual = len(model.cost), basis.size[0], basis.block_row
    for place in range(size):
        tight = basis.members[1, place]
        residual[place] = basis.level[tight] - row_times(model, tight - n, basis.level)
    for slot in range(size):
        line, change = basis.inverse[slot], 0.0
        for place in range(size):
            change += line[place] * residual[place]
        basis.level[basis.members[0, slot]] += change
    for row in range(len(model.run)):
        if basis.basic[n + row]:
            basis.level[n + row] = row_times(model, row, basis.level)


@inner
def exchange(model: Model, basis: Basis, entering: int, leaving: int) -> None:
    """Pivot. M gains a line for a column that enters or a row that leaves, and loses one in the opposite cases."""
    n, size, inverse = len(model.cost), basis.size[0], basis.inverse
    reciprocal = 1.0 / basis.column[leaving]
    line = basis.slot[leaving] if leaving < n else size  # where the entering variable's row of the tableau goes
    place = basis.slot[entering] if entering >= n else size  # and the leaving variable's column
    prices = basis.block_row
    for slot in range(size):
        factor = basis.block_column[slot] * reciprocal
        target = inverse[slot]
        if factor != 0.0:
            for other in range(size):
                target[other] -= factor * prices[other]
        target[place] = factor
    target = inverse[line]
    for other in range(size):
        target[other] = -reciprocal * prices[other]
    target[place] = reciprocal
    basis.members[0, line], basis.members[1, place] = entering, leaving
    basis.slot[entering], basis.slot[leaving] = line if entering < n else -1, place if leaving >= n else -1
    if entering < n and leaving >= n:
        basis.size[0] += 1
    elif entering >= n and leaving < n:
        basis.size[0] -= 1
        _move_last(basis, line, place)


@inner
def _move_last(basis: Basis, line: int, place: int) -> None:
    """Fill the gaps that a smaller M leaves with its last line and its last place."""
    last, inverse = basis.size[0], basis.inverse
    if line != last:
        for other in range(last + 1):
            inverse[line, other] = inverse[last, other]
        basis.members[0, line] = basis.members[0, last]
        basis.slot[basis.members[0, line]] = line
    if place != last:
        for slot in range(last):
            inverse[slot, place] = inverse[slot, last]
        basis.members[1, place] = basis.members[1, last]
        basis.slot[basis.members[1, place]] = place


@inner
def invert(model: Model, basis: Basis) -> bool:
    """Build M afresh for the variables flagged in `basic`, with partial pivoting. False if they are singular."""
    n = len(model.cost)
    basis.size[0] = 0
    for variable in range(len(basis.slot)):
        basis.slot[variable] = -1
    for entering in range(n):
        if basis.basic[entering]:
            find_column(model, basis, entering)
            leaving, largest = -1, 0.01 * PIVOT_TOL
            for variable in range(n, len(basis.slot)):
                if not basis.basic[variable] and abs(basis.column[variable]) > largest:
                    leaving, largest = variable, abs(basis.column[variable])
            if leaving < 0:
                return False
            _find_block_row(model, basis, leaving)
            exchange(model, basis, entering, leaving)
    return True


@inner
def inverse_norm(basis: Basis) -> float:
    """The Frobenius norm of M."""
    squares = 0.0
    for slot in range(basis.size[0]):
        line = basis.inverse[slot]
        for place in range(basis.size[0]):
            squares += line[place] * line[place]
    return float(np.sqrt(squares))


@inner
def propagate_to_columns(basis: Basis, residuals: Floats, errors: Floats) -> None:
    """abs(M) times the residuals of the tight rows: the errors of the basic columns."""
    size = basis.size[0]
    for place in range(size):
        basis.block_row[place] = residuals[basis.members[1, place]]
    for slot in range(size):
        line = basis.inverse[slot]
        total = 0.0
        for place in range(size):
            total += abs(line[place]) * basis.block_row[place]
        errors[basis.members[0, slot]] = total


@inner
def propagate_to_prices(basis: Basis, residuals: Floats, errors: Floats) -> None:
    """The residuals of the basic columns times abs(M): the errors of the tight rows' prices."""
    size = basis.size[0]
    clear(basis.block_row[:size])
    for slot in range(size):
        line = basis.inverse[slot]
        residual = residuals[basis.members[0, slot]]
        for place in range(size):
            basis.block_row[place] += residual * abs(line[place])
    for place in range(size):
        errors[basis.members[1, place]] = basis.block_row[place]
