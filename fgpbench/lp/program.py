"""A sparse linear program, built up by columns and rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from fgpbench.lp.kernel.assembly import add_row_sums, write_appended, write_positions
from fgpbench.model.arrays import Floats, Indices, Numbers, filled
from fgpbench.model.problem import ExactProblem, Problem
from fgpbench.model.rationals import floats, is_exact, like, rationals
from fgpbench.model.region import SparseRows
from fgpbench.thresholds import ROUNDING

_NUMERIC_FIELDS = ("cost", "lower", "upper", "row_lower", "row_upper", "value")


class Cancellation(NamedTuple):
    """For some rows in floats, the sizes of terms that cancelled in their making. Their rounding has stayed."""

    rows: Indices
    coefficients: Floats  # for each of those rows, and each column of the point
    constants: Floats


class Entries(NamedTuple):
    """Some coefficients of a program. Adding rows or columns to it does not move them."""

    rows: Indices
    columns: Indices
    positions: Indices  # in `index` and `value`

    @classmethod
    def joined(cls, first: "Entries", second: "Entries") -> "Entries":
        return cls(*map(np.concatenate, zip(first, second, strict=True)))


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise cost . x with row_lower <= A x <= row_upper and lower <= x <= upper. A is in compressed rows.

    Its numbers are all floats or all rationals.
    """

    cost: Numbers
    lower: Numbers
    upper: Numbers
    row_lower: Numbers
    row_upper: Numbers
    start: Indices
    index: Indices
    value: Numbers
    point_size: int  # the first columns are the point. The rest are auxiliary: optima that differ in them are no tie
    precision: float = ROUNDING  # the relative error of its floats
    cancellation: Cancellation | None = None
    is_badly_scaled: bool = False  # whether some terms dwarf their rows' constants

    @classmethod
    def over(cls, matrix: Any, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats) -> Self:
        """The polyhedron of a `csr_array` or `SparseRows` and its bounds, with no cost."""
        rows = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data.astype(np.float64)
        return cls(np.zeros(len(lower)), lower, upper, row_lower, row_upper, *rows, point_size=len(lower))

    @classmethod
    def region(cls, problem: Problem) -> Self:
        """The feasible set G."""
        program = cls.over(problem._rows, problem.row_lower, problem.row_upper, problem.lower, problem.upper)
        if isinstance(problem, ExactProblem):
            return program.replace(cost=rationals(program.cost), value=problem.entries)
        return program

    def replace(self, **changes: Any) -> Self:
        """`dataclasses.replace`, several times faster. A model is built by a dozen of these."""
        program = object.__new__(type(self))
        object.__setattr__(program, "__dict__", vars(self) | changes)
        return program

    @property
    def is_exact(self) -> bool:
        return is_exact(self.value)

    def in_floats(self) -> Self:
        return self._converted(floats)

    def in_rationals(self) -> Self:
        return self._converted(rationals)

    def _converted(self, convert: Callable[[Numbers], Any]) -> Self:
        return self.replace(**{name: convert(getattr(self, name)) for name in _NUMERIC_FIELDS})

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @property
    def row_count(self) -> int:
        return len(self.row_lower)

    def matrix(self) -> Any:
        """A copy, as a `csr_array`."""
        return SparseRows(self.value, self.index, self.start, (self.row_count, self.column_count)).in_scipy().copy()

    def entries(self, rows: Indices, columns: ArrayLike) -> Entries:
        """The coefficient of each row in its column, which `with_rows` must have been given among its `entries`."""
        chosen = filled(len(rows), columns, np.int32)
        positions = np.empty(len(rows), np.int32)
        write_positions(self.start, self.index, rows, chosen, positions)
        return Entries(rows=rows, columns=chosen, positions=positions)

    def activity(self, x: Numbers) -> Numbers:
        """A x, at one point or at each row of x."""
        return self._row_sums(self.value, x)

    def term_sizes(self, x: Numbers) -> Numbers:
        """abs(A) abs(x), likewise."""
        return self._row_sums(np.abs(self.value), np.abs(x))

    def _row_sums(self, value: Numbers, x: Numbers) -> Numbers:
        points = np.ascontiguousarray(x).reshape(-1, x.shape[-1])
        sums = like(value, np.zeros((len(points), self.row_count)))
        add_row_sums(value, self.start, self.index, points, sums)
        return sums.reshape(*x.shape[:-1], self.row_count)

    def on_columns(self, columns: Indices) -> Self:
        """The same rows, without the other columns. `columns` must rise."""
        kept = np.isin(self.index, columns)
        return self.replace(
            cost=self.cost[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            start=np.append(0, np.cumsum(kept))[self.start].astype(np.int32),
            index=np.searchsorted(columns, self.index[kept]).astype(np.int32),
            value=self.value[kept],
            point_size=len(columns),
        )

    def with_columns(
        self, count: int, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf, cost: ArrayLike = 0.0
    ) -> tuple[Self, Indices]:
        """Add empty columns, and give their numbers."""
        program = self.replace(
            cost=_extended(self.cost, cost, count),
            lower=_extended(self.lower, lower, count),
            upper=_extended(self.upper, upper, count),
        )
        return program, np.arange(self.column_count, program.column_count, dtype=np.int32)

    def with_rows(
        self,
        dense: Numbers | None,
        entries: Sequence[tuple[ArrayLike, ArrayLike]] = (),
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> tuple[Self, Indices]:
        """Add rows, and give their numbers.

        `dense` holds their coefficients on the first columns. Each of `entries` is (columns, values), and gives
        every row one more coefficient, which keeps its position even if it is 0, so that a solver can change it.
        """
        if dense is None:
            dense = np.empty((np.size(entries[0][0]), 0), self.value.dtype)
        count = len(dense)
        columns = np.empty((len(entries), count), np.int32)
        values = np.empty((len(entries), count), self.value.dtype)
        for position, (column, value) in enumerate(entries):
            columns[position] = column
            values[position] = value
        room = len(self.value) + dense.size + values.size
        start = np.empty(len(self.start) + count, np.int32)
        index = np.empty(room, np.int32)
        value = np.empty(room, self.value.dtype)
        dense = np.array(like(value, dense), order="C")
        old = self.start, self.index, self.value
        size = write_appended(dense, columns, like(value, values), old, (start, index, value))
        program = self.replace(
            row_lower=_extended(self.row_lower, lower, count),
            row_upper=_extended(self.row_upper, upper, count),
            start=start,
            index=index[:size],
            value=value[:size],
        )
        return program, np.arange(len(self.row_lower), len(start) - 1, dtype=np.int32)


@dataclass(frozen=True)
class NamedModel:
    """A program for people to read."""

    program: LinearProgram
    columns: list[str]
    rows: list[str]
    maximize: bool = False  # show it as the maximum of -cost
    title: str = ""


def _extended(array: Any, values: ArrayLike, count: int) -> Any:
    length = len(array)
    result = np.empty(length + count, array.dtype)
    result[:length] = array
    result[length:] = rationals(values) if is_exact(array) else values
    return result
