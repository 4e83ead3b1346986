"""Arithmetic that gives the same bits on every machine, and numbers short enough to read."""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, issparse

from fgpbench.model.arrays import Floats
from fgpbench.model.stream import RandomStream

DECIMALS = 3
_UNITS = 10**DECIMALS


def exact_product(matrix: Any, vector: Floats) -> Floats:
    """matrix @ vector, for numbers of at most DECIMALS decimals. It sums integers, so the order cannot matter."""
    in_units: Any
    if issparse(matrix):  # far quicker than arithmetic on the matrix itself, which copies it at each step
        in_units = copy(matrix)
        in_units.data = _in_units(in_units.data)
    else:
        in_units = _in_units(matrix)
    return np.asarray(in_units @ _in_units(vector) / _UNITS**2, dtype=np.float64)


def _in_units(values: Any) -> NDArray[np.int64]:
    return np.asarray(np.rint(values * _UNITS), np.int64)


def mean_row(rows: Floats) -> Floats:
    """The mean of the rows, added first to last. NumPy's own order of summation may change."""
    total = np.zeros(rows.shape[1])
    for row in rows:
        total += row
    return total / len(rows)


def scattered_matrix(stream: RandomStream, rows: int, columns: int, entries: int) -> "csc_array[np.float64]":
    """A matrix with so many entries a column, each U(1, 10), in different random rows."""
    row_indices = stream.substream("places").subsets(rows, entries, columns)
    values = stream.substream("entries").uniform(1, 10, row_indices.size, DECIMALS)
    column_starts = np.arange(columns + 1) * entries
    return csc_array((values, row_indices.ravel(), column_starts), shape=(rows, columns))
