"""Arithmetic that gives the same bits on every machine, and numbers short enough to read."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fgpbench.model.arrays import Floats
from fgpbench.model.region import SparseRows
from fgpbench.model.stream import RandomStream

DECIMALS = 3
_UNITS = 10**DECIMALS


def exact_product(matrix: SparseRows, vector: Floats) -> Floats:
    """matrix @ vector, for numbers of at most DECIMALS decimals. It sums integers, so the order cannot matter."""
    terms = _in_units(matrix.data) * _in_units(vector)[matrix.indices]
    sums = np.zeros(matrix.shape[0], np.int64)
    np.add.at(sums, matrix.entry_rows(), terms)
    return np.asarray(sums / _UNITS**2)


def _in_units(values: Any) -> NDArray[np.int64]:
    return np.asarray(np.rint(values * _UNITS), np.int64)


def mean_row(rows: Floats) -> Floats:
    """The mean of the rows, added first to last. NumPy's own order of summation may change."""
    total = np.zeros(rows.shape[1])
    for row in rows:
        total += row
    return total / len(rows)


def scattered_matrix(stream: RandomStream, rows: int, columns: int, entries: int) -> SparseRows:
    """A matrix with so many entries a column, each U(1, 10), in different random rows."""
    row_indices = stream.substream("places").subsets(rows, entries, columns)
    values = stream.substream("entries").uniform(1, 10, row_indices.size, DECIMALS)
    return SparseRows.of_entries(row_indices.ravel(), np.arange(columns).repeat(entries), values, (rows, columns))
