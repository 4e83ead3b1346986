"""A simplex basis held as the dense inverse of its active block.

Variables are the n columns and then the m row values r = A x. With C the basic columns and R the non-basic (tight)
rows, x_C = M (r_R - A[R, not C] x), where M is the inverse of A[R, C]. M is as large as the vertex is complicated, and
not as large as the model: rows that do not bind and columns that are not used cost only their nonzeros.
"""

import math
from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.certificate import ScaledModel, add_row, row_times, write_reduced_costs
from fgpbench.lp.kernel.compiled import inner, kernel
from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.thresholds import DROP_TOL, PIVOT_TOL, UPDATE_TOL

_ANY_ORDER = 200  # up to which the kernel wins, however sparse the model
# A pivot costs the kernel the entries of its inverse, and HiGHS about those of the model. It still won at 10 to 1.
_MOST_FILL = 12


class Columns(NamedTuple):
    """Where the entries of A stand when it is stored by columns."""

    start: Indices
    rows: Indices  # as variable numbers
    by_column: Indices  # the place of each entry


class Basis(NamedTuple):
    column_start: Indices  # A again, by columns
    column_index: Indices
    column_value: Floats
    by_column: Indices  # the place there of each entry of the rows
    basic: Flags
    at_upper: Flags  # the side on which each non-basic variable last rested
    direction: (
        Floats  # how each variable can leave its bound: 1 up, -1 down, NaN either way, and 0 if it is fixed or basic
    )
    primal: Floats  # every variable's value
    reduced: Floats  # every variable's reduced cost; those of the rows are the prices y
    size: Indices  # one number: the order of M
    inverse: Floats  # M, in the top left corner
    members: Indices  # C in the first row, R in the second, as variable numbers
    slot: Indices  # each variable's position in C or R, or -1
    column: Floats  # how each basic variable moves with the entering one
    moving: Indices  # the variables for which that is not 0
    row: Floats  # how the leaving variable moves with each non-basic one
    block_column: Floats  # `column` on C, by slot
    block_row: Floats  # `row` on R, by slot


def columns_of(model: ScaledModel) -> Columns:
    columns = Columns(
        start=np.zeros(len(model.cost) + 1, np.int32),
        rows=np.empty(len(model.column), np.int32),
        by_column=np.empty(len(model.column), np.int32),
    )
    _transpose(model, columns)
    return columns


@kernel
def _transpose(model: ScaledModel, columns: Columns) -> None:
    """A counting sort, from the last entry back, which leaves each column's start behind."""
    start = columns.start
    for entry in range(len(model.column)):
        start[model.column[entry]] += 1
    for column in range(1, len(start)):
        start[column] += start[column - 1]
    for row in range(len(model.dense_prefix) - 1, -1, -1):
        for entry in range(model.start[row], model.start[row + 1]):
            start[model.column[entry]] -= 1
            place = start[model.column[entry]]
            columns.rows[place] = len(model.cost) + row
            columns.by_column[entry] = place


def slack_basis(model: ScaledModel, columns: Columns) -> Basis:
    """Each column rests on the bound that is nearer to 0. M has room for as large a block as suits the kernel."""
    n = len(model.cost)
    m = len(model.dense_prefix)
    most = min(n, m, max(_ANY_ORDER, math.isqrt(_MOST_FILL * (len(model.value) + n + m)))) + 2
    column_value = np.empty(len(model.value))
    column_value[columns.by_column] = model.value
    basic = np.zeros(n + m, dtype=bool)
    basic[n:] = True
    return Basis(
        column_start=columns.start,
        column_index=columns.rows,
        column_value=column_value,
        by_column=columns.by_column,
        basic=basic,
        at_upper=model.upper < -model.lower,
        direction=np.zeros(n + m),
        primal=np.zeros(n + m),
        reduced=np.zeros(n + m),
        size=np.zeros(1, np.int32),
        inverse=np.empty((most, most)),
        members=np.zeros((2, most), np.int32),
        slot=np.zeros(n + m, np.int32),
        column=np.zeros(n + m),
        moving=np.zeros(n + m + 1, np.int32),
        row=np.zeros(n + m),
        block_column=np.zeros(most),
        block_row=np.zeros(most),
    )


@inner
def has_room(basis: Basis) -> bool:
    """Whether M can grow by another pivot."""
    return bool(basis.size[0] < len(basis.inverse) - 1)


@inner
def clear(vector: Floats) -> None:
    for position in range(len(vector)):
        vector[position] = 0.0


@inner
def update_direction(model: ScaledModel, basis: Basis, variable: int) -> None:
    """Keep `direction` true, after a change of a variable's status, value or bounds."""
    can_rise = not basis.basic[variable] and basis.primal[variable] < model.upper[variable]
    can_fall = not basis.basic[variable] and basis.primal[variable] > model.lower[variable]
    basis.direction[variable] = np.nan if can_rise and can_fall else 1.0 * can_rise - 1.0 * can_fall


@inner
def add_column(basis: Basis, column: int, factor: float, target: Floats) -> None:
    for entry in range(np.uint32(basis.column_start[column]), np.uint32(basis.column_start[column + 1])):
        target[np.uint32(basis.column_index[entry])] += factor * basis.column_value[entry]


@inner
def write_primal_by_columns(model: ScaledModel, basis: Basis, primal: Floats) -> None:
    """As the check's `write_primal`, from A and x alone. It passes over the columns at 0, which are most of them."""
    clear(primal)
    count = 0
    for column in range(len(model.cost)):
        primal[column] = basis.primal[column]
        basis.moving[np.uint32(count)] = column
        count += primal[column] != 0.0
    for place in range(count):
        add_column(basis, basis.moving[place], primal[np.uint32(basis.moving[place])], primal)


@inner
def _add_inverse_row(basis: Basis, slot: int, factor: float, target: Floats) -> None:
    inverse_row = basis.inverse[slot]
    for position in range(basis.size[0]):
        target[position] += factor * inverse_row[position]


@inner
def pivot_column(model: ScaledModel, basis: Basis, entering: int) -> int:
    """Fill `column`, `block_column` and `moving`. Returns how many variables move."""
    size = basis.size[0]
    block = basis.block_column
    clear(basis.column)
    if entering >= len(model.cost):
        tight = np.uint32(basis.slot[entering])
        for position in range(size):
            block[position] = basis.inverse[position, tight]
    else:
        clear(block[:size])
        add_column(basis, entering, 1.0, basis.column)
        for entry in range(basis.column_start[entering], basis.column_start[entering + 1]):
            if basis.slot[basis.column_index[entry]] >= 0:
                tight = np.uint32(basis.slot[basis.column_index[entry]])
                value = basis.column_value[entry]
                for position in range(size):
                    block[position] -= value * basis.inverse[position, tight]
    count = 0
    for position in range(size):
        if abs(block[position]) > DROP_TOL:
            basis.moving[count] = basis.members[0, position]
            count += 1
            basis.column[basis.members[0, position]] = block[position]
            add_column(basis, basis.members[0, position], block[position], basis.column)
        else:
            block[position] = 0.0
    for position in range(size):
        basis.column[np.uint32(basis.members[1, position])] = 0.0
    # Each row is written down, and kept only if it moves: a branch here would be hard to predict.
    for variable in range(np.uint32(len(model.cost)), np.uint32(len(basis.column))):
        basis.moving[np.uint32(count)] = variable
        count += basis.column[variable] != 0.0
    return count


@inner
def _find_block_row(model: ScaledModel, basis: Basis, leaving: int) -> None:
    clear(basis.block_row[: basis.size[0]])
    row = leaving - len(model.cost)
    if row < 0:
        _add_inverse_row(basis, basis.slot[leaving], 1.0, basis.block_row)
        return
    for entry in range(model.start[row], model.start[row + 1]):
        if basis.slot[model.column[entry]] >= 0:
            _add_inverse_row(basis, basis.slot[model.column[entry]], model.value[entry], basis.block_row)


@inner
def pivot_row(model: ScaledModel, basis: Basis, leaving: int) -> None:
    """Fill `row` and `block_row`."""
    _find_block_row(model, basis, leaving)
    clear(basis.row)
    if leaving >= len(model.cost):
        add_row(model, leaving - len(model.cost), 1.0, basis.row)
    for position in range(basis.size[0]):
        if abs(basis.block_row[position]) > DROP_TOL:
            tight = basis.members[1, position]
            basis.row[tight] = basis.block_row[position]
            add_row(model, tight - len(model.cost), -basis.block_row[position], basis.row)
    for position in range(basis.size[0]):
        basis.row[basis.members[0, position]] = 0.0


@inner
def find_reduced_costs(model: ScaledModel, basis: Basis) -> None:
    """By the check's own rule, so those of the basic columns are the residuals of the prices, and not quite 0."""
    clear(basis.block_row[: basis.size[0]])
    for position in range(basis.size[0]):
        cost = model.cost[np.uint32(basis.members[0, position])]
        if cost != 0.0:
            _add_inverse_row(basis, position, cost, basis.block_row)
    prices = basis.reduced[len(model.cost) :]
    clear(prices)
    for position in range(basis.size[0]):
        price = basis.block_row[position]
        basis.reduced[np.uint32(basis.members[1, position])] = price if abs(price) > DROP_TOL else 0.0
    write_reduced_costs(model, prices, basis.reduced)


@inner
def find_primal(model: ScaledModel, basis: Basis) -> None:
    """Correct the basic variables by the residual of the tight rows, which also removes the drift of past pivots."""
    n = len(model.cost)
    for position in range(basis.size[0]):
        tight = basis.members[1, position]
        basis.block_row[position] = basis.primal[tight] - row_times(model, tight - n, basis.primal)
    _correct_columns(basis)
    for row in range(len(model.dense_prefix)):
        if basis.basic[n + row]:
            basis.primal[n + row] = row_times(model, row, basis.primal)


@inner
def update_primal(model: ScaledModel, basis: Basis, activity: Floats) -> None:
    """`find_primal` without a pass over A, given the values that the present x gives the rows. It uses those up."""
    for position in range(basis.size[0]):
        tight = np.uint32(basis.members[1, position])
        basis.block_row[position] = basis.primal[tight] - activity[tight]
    _correct_columns(basis)
    for slot in range(basis.size[0]):
        add_column(basis, basis.members[0, slot], basis.block_column[slot], activity)
    for position in range(basis.size[0]):
        tight = np.uint32(basis.members[1, position])
        activity[tight] = basis.primal[tight]
    for variable in range(np.uint32(len(model.cost)), np.uint32(len(activity))):
        basis.primal[variable] = activity[variable]


@inner
def _correct_columns(basis: Basis) -> None:
    """By the residuals in `block_row`. The changes are left in `block_column`."""
    size = basis.size[0]
    for slot in range(size):
        inverse_row = basis.inverse[slot]
        change = 0.0
        for position in range(size):
            change += inverse_row[position] * basis.block_row[position]
        basis.block_column[slot] = change
        basis.primal[np.uint32(basis.members[0, slot])] += change


@inner
def exchange(model: ScaledModel, basis: Basis, entering: int, leaving: int) -> None:
    """Pivot. M gains a row for a column that enters or a row that leaves, and loses one in the opposite cases."""
    n = len(model.cost)
    size = basis.size[0]
    inverse = basis.inverse
    reciprocal = 1.0 / basis.column[leaving]
    row_slot = basis.slot[leaving] if leaving < n else size  # for the entering variable's row of the tableau
    column_slot = basis.slot[entering] if entering >= n else size  # and the leaving variable's column
    prices = basis.block_row
    for slot in range(size):
        factor = basis.block_column[slot] * reciprocal
        target = inverse[slot]
        if factor != 0.0:
            for other in range(size):
                target[other] -= factor * prices[other]
        target[column_slot] = factor
    target = inverse[row_slot]
    for other in range(size):
        target[other] = -reciprocal * prices[other]
    target[column_slot] = reciprocal
    basis.members[0, row_slot] = entering
    basis.members[1, column_slot] = leaving
    basis.slot[entering] = row_slot if entering < n else -1
    basis.slot[leaving] = column_slot if leaving >= n else -1
    if entering < n and leaving >= n:
        basis.size[0] += 1
    elif entering >= n and leaving < n:
        basis.size[0] -= 1
        _move_last(basis, row_slot, column_slot)


@inner
def _move_last(basis: Basis, row_slot: int, column_slot: int) -> None:
    """Fill the gaps that a smaller M leaves with its last row and its last column."""
    last = basis.size[0]
    inverse = basis.inverse
    if row_slot != last:
        for other in range(last + 1):
            inverse[row_slot, other] = inverse[last, other]
        basis.members[0, row_slot] = basis.members[0, last]
        basis.slot[basis.members[0, row_slot]] = row_slot
    if column_slot != last:
        for slot in range(last):
            inverse[slot, column_slot] = inverse[slot, last]
        basis.members[1, column_slot] = basis.members[1, last]
        basis.slot[basis.members[1, column_slot]] = column_slot


@inner
def invert(model: ScaledModel, basis: Basis) -> bool:
    """Build M afresh for the variables flagged in `basic`, with partial pivoting. False if they are singular."""
    n = len(model.cost)
    basis.size[0] = 0
    for variable in range(len(basis.slot)):
        basis.slot[variable] = -1
    for entering in range(n):
        if basis.basic[entering]:
            if not has_room(basis):
                return False
            moving_count = pivot_column(model, basis, entering)
            leaving = -1
            largest = 0.01 * PIVOT_TOL
            for place in range(moving_count):
                variable = basis.moving[place]
                if not basis.basic[variable] and abs(basis.column[variable]) > largest:
                    leaving = variable
                    largest = abs(basis.column[variable])
            if leaving < 0:
                return False
            _find_block_row(model, basis, leaving)
            exchange(model, basis, entering, leaving)
    return True


@inner
def update_for_row(model: ScaledModel, basis: Basis, tight: int, entries: Indices, changes: Floats) -> bool:
    """Sherman and Morrison's update of M, after these entries of a tight row have changed. False if it is unsafe."""
    size = basis.size[0]
    response = basis.block_row
    clear(response[:size])
    has_changed = False
    for place in range(len(entries)):
        slot = basis.slot[model.column[entries[place]]]
        if slot >= 0 and changes[place] != 0.0:
            _add_inverse_row(basis, slot, changes[place], response)
            has_changed = True
    if not has_changed:
        return True
    row_slot = basis.slot[tight]
    determinant_ratio = 1.0 + response[row_slot]
    if not UPDATE_TOL < abs(determinant_ratio) < 1.0 / UPDATE_TOL:
        return False
    for slot in range(size):
        target = basis.inverse[slot]
        factor = target[row_slot] / determinant_ratio
        if factor != 0.0:
            for other in range(size):
                target[other] -= factor * response[other]
    return True


@inner
def inverse_norm(basis: Basis) -> float:
    """The Frobenius norm of M."""
    squares = 0.0
    for slot in range(basis.size[0]):
        inverse_row = basis.inverse[slot]
        for position in range(basis.size[0]):
            squares += inverse_row[position] * inverse_row[position]
    return float(np.sqrt(squares))


@inner
def propagate_to_columns(basis: Basis, residuals: Floats, errors: Floats) -> None:
    """abs(M) times the residuals of the tight rows: the errors of the basic columns."""
    size = basis.size[0]
    for position in range(size):
        basis.block_row[position] = residuals[basis.members[1, position]]
    for slot in range(size):
        inverse_row = basis.inverse[slot]
        total = 0.0
        for position in range(size):
            total += abs(inverse_row[position]) * basis.block_row[position]
        errors[basis.members[0, slot]] = total


@inner
def propagate_to_prices(basis: Basis, residuals: Floats, errors: Floats) -> None:
    """The residuals of the basic columns times abs(M): the errors of the tight rows' prices."""
    size = basis.size[0]
    clear(basis.block_row[:size])
    for slot in range(size):
        inverse_row = basis.inverse[slot]
        residual = residuals[basis.members[0, slot]]
        for position in range(size):
            basis.block_row[position] += residual * abs(inverse_row[position])
    for position in range(size):
        errors[basis.members[1, position]] = basis.block_row[position]
