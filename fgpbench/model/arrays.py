"""Names for the array types in use, and some helpers for arrays."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Codes = NDArray[np.int8]
Flags = NDArray[np.bool_]
Number = Any  # a float, or an exact rational: see rationals.py
Numbers = NDArray[Any]


def filled(shape: int | tuple[int, ...], value: Any, dtype: DTypeLike = np.float64) -> Numbers:
    """Like `numpy.full`, but quicker on the short arrays of which a small instance makes hundreds."""
    array = np.empty(shape, dtype)
    array[...] = value
    return array


def point_keys(points: Floats) -> Floats:
    """Points to about eleven digits, so that two visits to one vertex compare equal."""
    fraction, exponent = np.frexp(points)
    return np.asarray(np.ldexp(np.rint(np.ldexp(fraction, 36)), exponent - 36) + 0.0)


def distinct_rows(table: Floats) -> tuple[Numbers, Numbers]:
    """The first row of each kind, in rising order, and for each row the number of its kind."""
    kinds: dict[bytes, int] = {}
    kind_of_row = np.array([kinds.setdefault(row.tobytes(), len(kinds)) for row in table], dtype=np.intp)
    firsts = np.empty(len(kinds), np.intp)
    firsts[kind_of_row[::-1]] = np.arange(len(table))[::-1]
    return firsts, kind_of_row
