"""Small coefficients in model files. Other solvers drop those of 1e-9 or less, whatever the units of their row."""

from dataclasses import replace
from typing import Any

import numpy as np

from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.region import Region
from fgpbench.thresholds import NEGLIGIBLE_COEFFICIENT

_UNBOUNDED_SIZE = 1e5  # taken for a variable with no bound, so that only a rounding error is negligible beside it
_USUAL_ROW_SIZES = (1e-4, 1e12)  # of a row's largest coefficient. Other solvers' tolerances are absolute
_LARGEST_SIDE = 1e19


def negligible_entries(region: Region) -> Flags:
    """The small entries whose terms stay negligible within their rows, over the whole range of their variables."""
    entries = region.matrix.tocoo()
    sizes = np.abs(entries.data)
    row_sizes = _largest(sizes, entries.row, entries.shape[0])[entries.row]
    column_sizes = _largest(sizes, entries.col, entries.shape[1])[entries.col]
    reach = np.maximum(np.abs(region.lower), np.abs(region.upper))[entries.col]
    # A column that is small throughout belongs to a variable in small units, which takes large values.
    terms = np.where(np.isinf(reach), sizes / column_sizes * _UNBOUNDED_SIZE, sizes * reach)
    return np.asarray((sizes <= NEGLIGIBLE_COEFFICIENT) & (terms <= NEGLIGIBLE_COEFFICIENT * row_sizes))


def with_rows_scaled(region: Region) -> tuple[Region, Flags]:
    """The same set, with each row that other solvers would misread multiplied by a power of two; and those rows."""
    matrix = region.matrix.copy()
    rows = matrix.tocoo().row
    sizes = np.abs(matrix.data)
    largest = _largest(sizes, rows, matrix.shape[0])
    smallest = largest.copy()
    np.minimum.at(smallest, rows, np.where(negligible_entries(region), np.inf, sizes))
    sides = np.abs(np.nan_to_num([region.row_lower, region.row_upper], posinf=0, neginf=0)).max(axis=0)

    low, high = _USUAL_ROW_SIZES
    powers = np.where((largest < low) | (largest > high), _power_to(1, largest), 0)
    lifted = np.maximum(powers, _power_to(4 * NEGLIGIBLE_COEFFICIENT, smallest))
    powers = np.minimum(lifted, _power_to(high, largest))
    powers = np.where(sides > 0, np.minimum(powers, _power_to(_LARGEST_SIDE, sides)), powers)
    powers[largest == 0] = 0
    matrix.data = np.ldexp(matrix.data, powers[rows])
    row_lower, row_upper = np.ldexp([region.row_lower, region.row_upper], powers)
    return replace(region, matrix=matrix, row_lower=row_lower, row_upper=row_upper), powers != 0


def _largest(sizes: Floats, groups: Any, count: int) -> Floats:
    largest = np.zeros(count)
    np.maximum.at(largest, groups, sizes)
    return largest


def _power_to(target: float, sizes: Floats) -> Any:
    """The power of two that takes each size to within a factor of two of the target."""
    return np.frexp(target)[1] - np.frexp(sizes)[1]
