"""Kernels that write compressed sparse rows straight into the arrays that HiGHS takes."""

from fgpbench.lp.kernel.compiled import kernel
from fgpbench.model.arrays import Floats, Indices


@kernel
def write_rows(
    dense: Floats, columns: Indices, values: Floats, first_row: int, start: Indices, index: Indices, value: Floats
) -> int:
    """Append rows: the nonzeros of dense[i], then values[i] in columns[i]. Returns the count of entries."""
    entry = start[first_row]
    for row in range(dense.shape[0]):
        for column in range(dense.shape[1]):
            if dense[row, column] != 0.0:
                index[entry] = column
                value[entry] = dense[row, column]
                entry += 1
        for extra in range(columns.shape[1]):
            index[entry] = columns[row, extra]
            value[entry] = values[row, extra]
            entry += 1
        start[first_row + row + 1] = entry
    return int(entry)


@kernel
def write_substituted(
    old: tuple[Indices, Indices, Floats],
    first: Indices,
    sign: Floats,
    shift: Floats,
    new: tuple[Indices, Indices, Floats],
    row_shift: Floats,
) -> int:
    """Put shift[j] + sum of sign[p] v[p], for p from first[j] to first[j + 1], in place of each column j."""
    old_start, old_index, old_value = old
    start, index, value = new
    entry = 0
    for row in range(len(row_shift)):
        for position in range(old_start[row], old_start[row + 1]):
            column = old_index[position]
            row_shift[row] += old_value[position] * shift[column]
            for part in range(first[column], first[column + 1]):
                index[entry] = part
                value[entry] = sign[part] * old_value[position]
                entry += 1
        start[row + 1] = entry
    return entry


@kernel
def write_restored(parts: Floats, first: Indices, sign: Floats, shift: Floats, points: Floats) -> None:
    """Undo `write_substituted` for a batch of solutions, as far as `points` has columns."""
    for point in range(points.shape[0]):
        for column in range(points.shape[1]):
            total = shift[column]
            for part in range(first[column], first[column + 1]):
                total += sign[part] * parts[point, part]
            points[point, column] = total


@kernel
def add_row_sums(start: Indices, index: Indices, value: Floats, points: Floats, sums: Floats) -> None:
    """Add A x to each row of `sums`, for the x in that row of `points`."""
    for point in range(len(points)):
        for row in range(sums.shape[1]):
            for entry in range(start[row], start[row + 1]):
                sums[point, row] += value[entry] * points[point, index[entry]]
