"""Kernels that write compressed sparse rows straight into the arrays that HiGHS takes."""

import numpy as np

from fgpbench.lp.kernel.compiled import kernel, kernel_or_exact
from fgpbench.model.arrays import Floats, Indices, Numbers

Rows = tuple[Indices, Indices, Numbers]  # where each row starts, and each entry's column and value


@kernel_or_exact
def write_appended(dense: Numbers, columns: Indices, values: Numbers, old: Rows, new: Rows) -> int:
    """The old rows, and then for each i the nonzeros of dense[i] and values[:, i] in columns[:, i]. Counts entries."""
    old_start, old_index, old_value = old
    start, index, value = new
    for row in range(len(old_start)):
        start[row] = old_start[row]
    for entry in range(len(old_index)):
        index[entry] = old_index[entry]
        value[entry] = old_value[entry]
    entry = len(old_index)
    for row in range(dense.shape[0]):
        for column in range(dense.shape[1]):
            if dense[row, column] != 0.0:
                index[entry] = column
                value[entry] = dense[row, column]
                entry += 1
        for extra in range(len(columns)):
            index[entry] = columns[extra, row]
            value[entry] = values[extra, row]
            entry += 1
        start[len(old_start) + row] = entry
    return entry


@kernel
def write_positions(start: Indices, index: Indices, rows: Indices, columns: Indices, positions: Indices) -> None:
    """Where the entry of each row in its column stands. It is one of the row's last."""
    for place in range(len(rows)):
        entry = start[rows[place] + 1] - 1
        while entry > 0 and index[entry] != columns[place]:
            entry -= 1
        positions[place] = entry


@kernel
def write_substituted(old: Rows, first: Indices, sign: Floats, new: Rows) -> int:
    """Put the sum of sign[p] v[p], for p from first[j] to first[j + 1], in place of each column j. Counts entries."""
    old_start, old_index, old_value = old
    start, index, value = new
    entry = start[0] = 0
    for row in range(len(start) - 1):
        for position in range(old_start[row], old_start[row + 1]):
            column = old_index[position]
            for part in range(first[column], first[column + 1]):
                index[entry] = part
                value[entry] = sign[part] * old_value[position]
                entry += 1
        start[row + 1] = entry
    return entry


@kernel
def write_restored(parts: Floats, first: Indices, sign: Floats, shift: Floats, points: Floats) -> None:
    """Undo `write_substituted` and a shift, for a batch of solutions, as far as `points` has columns."""
    for point in range(points.shape[0]):
        values = parts[point]
        for column in range(points.shape[1]):
            part = np.uint32(first[column])
            count = first[column + 1] - first[column]  # at most two: too few to repay a loop
            total = shift[column]
            if count > 0:
                total += sign[part] * values[part]
            if count > 1:
                total += sign[part + 1] * values[part + 1]
            points[point, column] = total


@kernel_or_exact
def add_row_sums(value: Numbers, start: Indices, index: Indices, points: Numbers, sums: Numbers) -> None:
    """Add A x to each row of `sums`, for the x in that row of `points`."""
    for point in range(len(points)):
        for row in range(sums.shape[1]):
            for entry in range(start[row], start[row + 1]):
                sums[point, row] += value[entry] * points[point, index[entry]]
