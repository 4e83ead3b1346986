"""The matrix and the bounds as the user states them, to a feasible set with named rows and columns."""

import math
import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from fgpbench.errors import EmptyRegion, InputError, listing, located
from fgpbench.model.arrays import Floats
from fgpbench.model.labels import Axis, is_frame, is_integer, label_name, labels_of, stated_labels
from fgpbench.model.problem.arguments import distinct_names, listed, numbers_by_place, vector
from fgpbench.model.region import SparseRows
from fgpbench.thresholds import INFINITE_BOUND


@dataclass(frozen=True, kw_only=True, eq=False)
class StatedMatrix:
    """The coefficients in the user's order. A side with no labels has None."""

    coefficients: SparseRows  # tidy, and shared with nothing
    row_labels: list[Any] | None = None
    column_labels: list[Any] | None = None
    may_be_renamed: bool = True  # by position, which the keys of a dict do not have


def stated_matrix(matrix: Any) -> StatedMatrix:
    """From an array, a DataFrame, or a dict or list of rows that may each be a dict or a Series."""
    if isinstance(matrix, SparseRows):
        return StatedMatrix(coefficients=matrix.tidied())
    if is_frame(matrix):
        return StatedMatrix(
            coefficients=_sparse(matrix),
            row_labels=stated_labels(getattr(matrix, "index", None)),
            column_labels=stated_labels(matrix.columns),
        )
    if _is_from_scipy(matrix) or not isinstance(matrix, Mapping | list | tuple):
        return StatedMatrix(coefficients=_sparse(matrix))
    rows = list(matrix.values() if isinstance(matrix, Mapping) else matrix)
    row_labels = labels_of(matrix)
    labels_by_row = [labels_of(row) for row in rows]
    labelled = [labels for labels in labels_by_row if labels is not None]
    has_dicts = any(isinstance(part, Mapping) for part in [matrix, *rows])
    if not has_dicts and all(labels == labelled[0] for labels in labelled):  # as a table's rows are
        return StatedMatrix(coefficients=_sparse(rows), column_labels=labelled[0] if labelled else None)
    if not labelled:
        return StatedMatrix(coefficients=_sparse(rows), row_labels=row_labels, may_be_renamed=False)
    if len(labelled) < len(rows):
        raise InputError("matrix: some rows have labels, and some have none. Label them all")
    column_labels = list(dict.fromkeys(chain(*labelled)))
    return StatedMatrix(
        coefficients=_from_rows(rows, column_labels),
        row_labels=row_labels,
        column_labels=column_labels,
        may_be_renamed=False,
    )


def named_matrix(
    stated: StatedMatrix, variables: Any, constraints: Any, mentioned: Collection[object]
) -> tuple[SparseRows, Axis, Axis]:
    """The matrix in the order of its names, then its variables and its constraints.

    `mentioned` holds the variables that the other arguments name. With x1 among them, the columns are x1, x2, ...
    """
    height, width = stated.coefficients.shape
    row_labels = _if_distinct(stated.row_labels)
    column_labels = _if_distinct(stated.column_labels)
    if variables is None and _uses_default_names(mentioned, column_labels, width):
        variables = _default_names("variable", width)
    if variables is not None:
        variables = listed("variables", variables, "names")
        _refuse_transposed(stated, variables)
    variable_axis, columns = _side("variable", variables, column_labels, width, may_be_renamed=stated.may_be_renamed)
    constraint_axis, rows = _side("constraint", constraints, row_labels, height, may_be_renamed=stated.may_be_renamed)

    matrix = stated.coefficients
    if rows is not None or columns is not None:
        row_of = matrix.entry_rows() if rows is None else np.array(rows, dtype=int)[matrix.entry_rows()]
        column_of = matrix.indices if columns is None else np.array(columns, dtype=int)[matrix.indices]
        matrix = SparseRows.of_entries(row_of, column_of, matrix.data, (height, len(variable_axis.names)))
    _refuse_non_finite(matrix, variable_axis, constraint_axis if stated.row_labels else None)
    return matrix, variable_axis, constraint_axis


def variable_bounds(lower: Any, upper: Any, variables: Axis) -> tuple[Floats, Floats]:
    low, _ = _bound("lower", lower, variables, default=0.0)
    high, _ = _bound("upper", upper, variables, default=math.inf)
    return _checked_bounds("bounds of", variables.names, low, high)


def row_bounds(lower: Any, upper: Any, constraints: Axis) -> tuple[Floats, Floats]:
    """A row that a labelled side leaves out is open on that side. To be left with no side at all is a mistake."""
    low, in_lower = _bound("row_lower", lower, constraints, default=-math.inf)
    high, in_upper = _bound("row_upper", upper, constraints, default=math.inf)
    if in_lower is not None or in_upper is not None:
        labelled = {*(in_lower or ()), *(in_upper or ())}
        free_rows = np.flatnonzero(np.isneginf(low) & np.isposinf(high)).tolist()
        if forgotten := [constraints.names[row] for row in free_rows if row not in labelled]:
            raise InputError(
                f"constraint {listing(forgotten)}: neither row_lower nor row_upper has it. "
                "Give it a side, or remove it from the matrix"
            )
    return _checked_bounds("constraint", constraints.names, low, high)


def _is_from_scipy(matrix: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")  # whoever has such a matrix has loaded it
    return sparse is not None and bool(sparse.issparse(matrix))


def _sparse(matrix: Any) -> SparseRows:
    table = matrix if _is_from_scipy(matrix) else _numbers(matrix)
    if table.ndim != 2 or table.shape[1] == 0:
        raise InputError("matrix: give one row a constraint and one column a variable, with at least one variable")
    if isinstance(table, np.ndarray):
        return SparseRows.of_table(table)
    from scipy.sparse import csr_array

    rows = csr_array(table, dtype=np.float64, copy=True)
    rows.sum_duplicates()
    return SparseRows(rows.data, rows.indices, rows.indptr, (rows.shape[0], rows.shape[1])).tidied()


def _numbers(table: Any) -> Floats:
    try:
        return np.asarray(table, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"matrix: give a NumPy or SciPy array, or a table, of numbers ({error})") from None


def _from_rows(rows: Sequence[Any], column_labels: Sequence[Any]) -> SparseRows:
    """Rows that each label some of the columns. The rest are 0."""
    columns = {label: column for column, label in enumerate(column_labels)}
    entries = [(row, columns[label], value) for row, terms in enumerate(rows) for label, value in terms.items()]
    if not entries:
        raise InputError("matrix: no row has a coefficient. Give at least one")
    row_of, column_of, values = zip(*entries, strict=True)
    if len(set(zip(row_of, column_of, strict=True))) < len(entries):
        raise InputError("matrix: a row has one label twice. Keep one value")
    coefficients = _numbers(values)
    if coefficients.ndim != 1:
        raise InputError("matrix: give one number for each label of a row")
    return SparseRows.of_entries(np.array(row_of), np.array(column_of), coefficients, (len(rows), len(columns)))


def _if_distinct(labels: list[Any] | None) -> list[Any] | None:
    """Labels that repeat, as after stacking tables, name nothing."""
    return labels if labels and len(set(map(label_name, labels))) == len(labels) else None


def _default_names(kind: str, count: int) -> list[str]:
    prefix = "x" if kind == "variable" else "c"
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def _uses_default_names(mentioned: Collection[object], labels: list[Any] | None, count: int) -> bool:
    if labels is None:
        return False
    names = {name for name in mentioned if isinstance(name, str)}
    return names <= set(_default_names("variable", count)) and not names <= set(map(label_name, labels))


def _refuse_transposed(stated: StatedMatrix, variables: Sequence[Any]) -> None:
    names = set(map(label_name, variables))
    rows_fit = stated.row_labels and names == set(map(label_name, stated.row_labels))
    goes_by_position = stated.may_be_renamed and stated.column_labels is None
    if rows_fit and not goes_by_position and names.isdisjoint(map(label_name, stated.column_labels or ())):
        raise InputError(
            "matrix: its rows are labelled by the variables. Give one row a constraint, as a DataFrame's .T does"
        )


def _side(
    kind: str, names: Any, labels: list[Any] | None, count: int, *, may_be_renamed: bool
) -> tuple[Axis, list[int] | None]:
    """The names along one side of the matrix, and the place of each of its labels if they are matched to names."""
    entry = f"{kind}s"
    if names is None:
        if labels is None or all(map(is_integer, labels)):
            return Axis(kind, _default_names(kind, count), aliases=labels or ()), None
        return Axis(kind, [label_name(label) for label in labels]), None

    axis = Axis(kind, distinct_names(entry, listed(entry, names, "names")))
    if labels is not None:
        places = [axis.find(label) for label in labels]
        is_renaming = may_be_renamed and len(axis.names) == count and None in places
        if is_renaming and all(axis.find_name(label) in (None, place) for place, label in enumerate(labels)):
            return Axis(kind, axis.names, aliases=labels), None
        if len(axis.names) == count or kind == "variable":  # a variable may be in no constraint
            with located("matrix"):
                return axis, axis.positions(labels)
    if len(axis.names) != count:
        raise InputError(f"{entry}: {len(axis.names)} names for {count} {entry}. Give one each")
    return axis, None


def _refuse_non_finite(matrix: SparseRows, variables: Axis, labelled_rows: Axis | None) -> None:
    for entry in (~np.isfinite(matrix.data)).nonzero()[0][:1]:
        number = int(np.searchsorted(matrix.indptr, entry, side="right"))  # counted from 1
        constraint = labelled_rows.names[number - 1] if labelled_rows else number
        raise InputError(
            f"constraint {constraint}: a coefficient is NaN or infinite, that of "
            f"{variables.names[matrix.indices[entry]]}. Give finite numbers, with 0 for an empty cell"
        )


def _bound(entry: str, stated: Any, axis: Axis, default: float) -> tuple[Floats, Collection[int] | None]:
    """One side for each name, and the places that were labelled, if it goes by label."""
    with located(entry):
        by_place = axis.placed(stated)
    if by_place is None:
        return vector(entry, stated, len(axis.names)), None
    return numbers_by_place(entry, by_place, axis.names, default), by_place.keys()


def _checked_bounds(entry: str, names: Sequence[str], low: Floats, high: Floats) -> tuple[Floats, Floats]:
    low[low <= -INFINITE_BOUND] = -np.inf
    high[high >= INFINITE_BOUND] = np.inf
    is_empty = ~(low <= high) | (low >= INFINITE_BOUND) | (high <= -INFINITE_BOUND)
    if is_empty.any():
        i = int(is_empty.argmax())
        place = f"{entry} {names[i]}: [{low[i]:g}, {high[i]:g}]"
        if np.isnan([low[i], high[i]]).any():
            raise InputError(f"{place}: NaN is not a bound. Give [lower, upper]")
        raise EmptyRegion(f"{place}: no value lies between them. Give [lower, upper]")
    return low, high
