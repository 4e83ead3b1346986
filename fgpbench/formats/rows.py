"""Constraints that come as terms, to named rows of a region."""

import math
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from fgpbench.algebra.terms import Affine, Constraint, Row
from fgpbench.errors import InputError, listing
from fgpbench.model.arrays import Indices
from fgpbench.model.region import Region, SparseRows
from fgpbench.thresholds import SIGN_MARGIN


class Columns:
    """The problem's column for each variable, by its name or by its number in terms."""

    def __init__(self, names: Iterable[str], numbered_variables: Sequence[str]) -> None:
        self.by_name = {name: column for column, name in enumerate(dict.fromkeys(names))}
        self.by_number: Indices = np.array([self.by_name[name] for name in numbered_variables], dtype=np.int32)


def add_rows(base: Region, rows: Sequence[Row], columns: Columns) -> Region:
    """`base`, with these rows above its own. A ratio's row is turned round where its denominator is negative."""
    region = _stack(rows, base, columns)
    linear_rows = [row for row in rows if not row.denominator]
    if len(linear_rows) == len(rows):
        return region
    linear_part = _stack(linear_rows, base, columns)
    for index, row in enumerate(rows):
        if row.denominator and _is_negative(row.denominator, row, linear_part, columns):
            region.row_lower[index] = -math.inf if row.upper == math.inf else row.upper
            region.row_upper[index] = math.inf if row.lower == -math.inf else row.lower
    return region


def row_names(constraints: Sequence[Constraint], base_names: Sequence[str]) -> list[str]:
    """A name for each row of the constraints, then `base_names`. Those with no label are c1, c2, ... by position."""
    taken = set(base_names)
    for label, _ in constraints:
        if label in taken:
            raise InputError(f"constraints: the name {label!r} is used twice. Give each its own")
        if label is not None:
            taken.add(label)
    names = []
    for number, (label, rows) in enumerate(constraints, 1):
        stem = f"c{number}" if label is None else label
        wanted = [stem] if len(rows) == 1 else [f"{stem}_{part + 1}" for part in range(len(rows))]
        for name in wanted:
            while name != label and name in taken:
                name += "_"
            taken.add(name)
            names.append(name)
    return [*names, *base_names]


def overruled_row_notes(rows: Sequence[Row], variables: Sequence[str], with_bounds: Container[str]) -> list[str]:
    """A note for constraints such as x >= -5, which look like bounds but leave the default x >= 0 in force."""
    names: dict[str, None] = {}
    for row in rows:
        if len(row.terms) == 1 and not row.denominator:
            [(variable, coefficient)] = row.terms.items()
            name = variables[variable]
            least = row.lower if coefficient > 0 else -row.upper
            if coefficient and -math.inf < least < 0 and name not in with_bounds:
                names[name] = None
    if not names:
        return []
    return [f"A constraint lets {listing(names)} be negative, but the default bound of 0 holds. Change it in [bounds]."]


def _stack(rows: Sequence[Row], base: Region, columns: Columns) -> Region:
    starts = np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int32)
    variables = np.fromiter(chain.from_iterable(row.terms for row in rows), np.int32)
    values = np.fromiter(chain.from_iterable(row.terms.values() for row in rows), np.float64)
    matrix = SparseRows(values, columns.by_number[variables], starts, shape=(len(rows), len(columns.by_name)))
    return replace(
        base,
        matrix=SparseRows.stacked(matrix, base.matrix),
        row_lower=np.append([row.lower for row in rows], base.row_lower),
        row_upper=np.append([row.upper for row in rows], base.row_upper),
    )


def _is_negative(denominator: Affine, row: Row, region: Region, columns: Columns) -> bool:
    """Whether a row's denominator is negative throughout the region. One whose sign is not certain is refused."""
    low, high = _range_within_bounds(denominator, region, columns)
    if low > 0 or high < 0:
        return high < 0

    from fgpbench.lp.dinkelbach import affine_range  # the solver is loaded only where the bounds do not decide it

    coefficients = np.zeros(len(columns.by_name))
    coefficients[columns.by_number[list(denominator.terms)]] = list(denominator.terms.values())
    extremes = affine_range(replace(region, matrix=region.matrix.tidied()), coefficients, denominator.constant)
    position = max(row.formula.text.find("/"), 0)
    if extremes is None:
        cause = "the linear constraints and the bounds are infeasible, so this denominator has no sign. Relax them"
        raise row.formula.empty_region(position, cause)
    low, high = extremes
    margin = SIGN_MARGIN * np.abs(coefficients).max()
    if low > margin or high < -margin:
        return high < 0
    raise row.formula.error(
        position,
        f"the sign of this denominator is not certain: it runs from {low + 0:g} to {high + 0:g}. "
        "Add a bound or a linear constraint that keeps it away from 0, or multiply the ratio out",
    )


def _range_within_bounds(function: Affine, region: Region, columns: Columns) -> tuple[float, float]:
    """The least and the greatest value that the variables' bounds alone allow."""
    low = function.constant
    high = function.constant
    for variable, coefficient in function.terms.items():
        if coefficient:
            column = columns.by_number[variable]
            at_lower = coefficient * float(region.lower[column])
            at_upper = coefficient * float(region.upper[column])
            low += min(at_lower, at_upper)
            high += max(at_lower, at_upper)
    return low, high
