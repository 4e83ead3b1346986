"""Typed rows and a constraints file to one region."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from scipy.sparse import csr_array, vstack

from fgpbench.errors import InputError, listing
from fgpbench.formats.algebra.comparison import Row
from fgpbench.formats.algebra.terms import Affine
from fgpbench.formats.constraints_file import ConstraintsFile
from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.region import Region

_SIGN_MARGIN = 1e-9  # of the denominator's largest coefficient: less than this may be the solver's rounding


@dataclass(frozen=True)
class Columns:
    """The variables in their final order. `places[j]` is the column of the vocabulary's variable j."""

    names: Sequence[str]
    places: Indices

    def vector(self, value: Affine) -> Floats:
        result = np.zeros(len(self.names))
        result[self.places[list(value.terms)]] = list(value.terms.values())
        return result


def build_region(
    rows: Sequence[Row], imported: ConstraintsFile | None, columns: Columns, lower: Floats, upper: Floats
) -> Region:
    """The typed rows, then those of the file. A ratio's row is turned round where its denominator is negative."""
    base = _base_region(imported, columns, lower, upper)
    region = _stack(rows, base, columns)
    ratios = [(place, row, row.denominator) for place, row in enumerate(rows) if row.denominator]
    linear = _stack([row for row in rows if not row.denominator], base, columns) if ratios else region
    for place, row, denominator in ratios:
        if _is_negative(row, denominator, linear, columns):
            region.row_lower[place] = -math.inf if row.upper == math.inf else row.upper
            region.row_upper[place] = math.inf if row.lower == -math.inf else row.lower
    return region


def row_names(labels: Sequence[tuple[str | None, int]], imported: ConstraintsFile | None) -> list[str]:
    """From each typed constraint's label and number of rows. Those with no label are c1, c2, ... by position."""
    from_file = imported.constraints if imported else ()
    taken = set(from_file)
    for label, _ in labels:
        if label in taken:
            raise InputError(f"constraints: the name {label!r} is used twice. Give each its own")
        if label is not None:
            taken.add(label)
    names = []
    for place, (label, count) in enumerate(labels, 1):
        stem = f"c{place}" if label is None else label
        for name in [stem] if count == 1 else [f"{stem}_{part + 1}" for part in range(count)]:
            while name != label and name in taken:
                name += "_"
            taken.add(name)
            names.append(name)
    return [*names, *from_file]


def overruled_rows(rows: Sequence[Row], columns: Columns, stated: set[str]) -> list[str]:
    """A note for constraints such as x >= -5, which look like bounds but leave the default x >= 0 in force."""
    names: dict[str, None] = {}
    for row in rows:
        if len(row.terms) == 1 and not row.denominator:
            [(variable, coefficient)] = row.terms.items()
            name = columns.names[columns.places[variable]]
            floor = row.lower if coefficient > 0 else -row.upper
            if coefficient and -math.inf < floor < 0 and name not in stated:
                names[name] = None
    if not names:
        return []
    return [f"A constraint lets {listing(names)} be negative, but the default bound of 0 holds. Change it in [bounds]."]


def _base_region(imported: ConstraintsFile | None, columns: Columns, lower: Floats, upper: Floats) -> Region:
    width = len(columns.names)
    if imported is None:
        return Region(
            matrix=csr_array((0, width)), row_lower=np.empty(0), row_upper=np.empty(0), lower=lower, upper=upper
        )
    given = imported.region.matrix
    moved = csr_array((given.data, columns.places[given.indices], given.indptr), (given.shape[0], width))
    return replace(imported.region, matrix=moved, lower=lower, upper=upper)


def _stack(rows: Sequence[Row], base: Region, columns: Columns) -> Region:
    starts = np.cumsum([0, *(len(row.terms) for row in rows)])
    variables = np.fromiter(chain.from_iterable(row.terms for row in rows), np.int32)
    values = np.fromiter(chain.from_iterable(row.terms.values() for row in rows), np.float64)
    matrix = csr_array((values, columns.places[variables], starts), shape=(len(rows), len(columns.names)))
    return replace(
        base,
        matrix=csr_array(vstack([matrix, base.matrix])),
        row_lower=np.append([row.lower for row in rows], base.row_lower),
        row_upper=np.append([row.upper for row in rows], base.row_upper),
    )


def _is_negative(row: Row, denominator: Affine, linear: Region, columns: Columns) -> bool:
    low = high = denominator.constant
    for variable, coefficient in denominator.terms.items():
        if coefficient:
            column = columns.places[variable]
            ends = coefficient * float(linear.lower[column]), coefficient * float(linear.upper[column])
            low, high = low + min(ends), high + max(ends)
    if low > 0 or high < 0:
        return high < 0

    from fgpbench.lp.ratios import affine_range  # the solver is loaded only where the bounds do not settle it

    coefficients = columns.vector(denominator)
    reach = affine_range(replace(linear, matrix=linear.matrix.sorted_indices()), coefficients, denominator.constant)
    position = max(row.formula.text.find("/"), 0)
    if reach is None:
        cause = "the linear constraints and the bounds are infeasible, so this denominator has no sign. Relax them"
        raise row.formula.error(position, cause)
    margin = _SIGN_MARGIN * np.abs(coefficients).max()
    if reach[0] > margin or reach[1] < -margin:
        return reach[1] < 0
    raise row.formula.error(
        position,
        f"the sign of this denominator is not certain: it runs from {reach[0] + 0:g} to {reach[1] + 0:g}. "
        "Add a bound or a linear constraint that keeps it away from 0, or multiply the ratio out",
    )
