"""A sparse linear program, built up by columns and rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from fgpbench.lp.assembly import write_rows
from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.problem import Problem


@dataclass(frozen=True)
class LinearProgram:
    """Minimise cost . x with row_lower <= A x <= row_upper and lower <= x <= upper. A is in compressed rows."""

    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    start: Indices
    index: Indices
    value: Floats

    @classmethod
    def over(cls, matrix: Any, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats) -> Self:
        """The polyhedron of a `csr_array` and its bounds, with no cost."""
        rows = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data.astype(np.float64)
        return cls(np.zeros(len(lower)), lower, upper, row_lower, row_upper, *rows)

    @classmethod
    def region(cls, problem: Problem) -> Self:
        """The feasible set G."""
        return cls.over(problem.matrix, problem.row_lower, problem.row_upper, problem.lower, problem.upper)

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @property
    def row_count(self) -> int:
        return len(self.row_lower)

    def matrix(self) -> Any:
        return csr_array((self.value, self.index, self.start), shape=(self.row_count, self.column_count), copy=True)

    def with_columns(
        self, count: int, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf, cost: ArrayLike = 0.0
    ) -> tuple[Self, Indices]:
        """Add empty columns, and give their numbers."""
        program = replace(
            self,
            cost=_extended(self.cost, cost, count),
            lower=_extended(self.lower, lower, count),
            upper=_extended(self.upper, upper, count),
        )
        return program, np.arange(self.column_count, program.column_count, dtype=np.int32)

    def with_rows(
        self,
        dense: Floats | None,
        entries: Sequence[tuple[ArrayLike, ArrayLike]] = (),
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> tuple[Self, Indices]:
        """Add rows, and give their numbers.

        `dense` holds their coefficients on the first columns. Each of `entries` is (columns, values), and gives
        every row one more coefficient, which keeps its place even if it is 0, so that a solver can change it.
        """
        if dense is None:
            dense = np.empty((np.size(entries[0][0]), 0))
        count = len(dense)
        columns, values = np.empty((count, len(entries)), np.int32), np.empty((count, len(entries)))
        for place, (column, value) in enumerate(entries):
            columns[:, place], values[:, place] = column, value
        room = dense.size + values.size
        start = _extended(self.start, 0, count)
        index, value = _extended(self.index, 0, room), _extended(self.value, 0.0, room)
        size = write_rows(np.array(dense, np.float64, order="C"), columns, values, self.row_count, start, index, value)
        program = replace(
            self,
            row_lower=_extended(self.row_lower, lower, count),
            row_upper=_extended(self.row_upper, upper, count),
            start=start,
            index=index[:size],
            value=value[:size],
        )
        return program, np.arange(self.row_count, program.row_count, dtype=np.int32)


@dataclass(frozen=True)
class NamedModel:
    """A program for people to read."""

    program: LinearProgram
    columns: list[str]
    rows: list[str]
    maximize: bool = False  # show it as the maximum of -cost
    title: str = ""


def _extended(array: Any, values: ArrayLike, count: int) -> Any:
    result = np.empty(len(array) + count, array.dtype)
    result[: len(array)], result[len(array) :] = array, values
    return result
