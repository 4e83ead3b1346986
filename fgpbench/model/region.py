"""The feasible set G, and its matrix."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from fgpbench.model.arrays import Floats, Indices, Numbers


class SparseRows(NamedTuple):
    """The arrays of a `csr_array`, under its names.

    `scipy.sparse` is slow to load, and its checks cost more than a small matrix's arithmetic.
    """

    data: Floats
    indices: Indices
    indptr: Indices
    shape: tuple[int, int]

    @classmethod
    def of_entries(cls, rows: Numbers, columns: Numbers, values: Floats, shape: tuple[int, int]) -> Self:
        """From entries at different places, in any order. Each row is sorted, and zeros are left out."""
        order = np.lexsort((columns, rows))
        order = order[values[order] != 0]
        starts = rows[order].searchsorted(np.arange(shape[0] + 1))
        return cls(values[order], columns[order].astype(np.int32), starts.astype(np.int32), shape)

    @classmethod
    def of_table(cls, table: Floats) -> Self:
        rows, columns = table.nonzero()
        return cls.of_entries(rows, columns, table[rows, columns], (len(table), table.shape[1]))

    @classmethod
    def stacked(cls, upper: Self, lower: Self) -> Self:
        return cls(
            data=np.concatenate([upper.data, lower.data]),
            indices=np.concatenate([upper.indices, lower.indices]),
            indptr=np.concatenate([upper.indptr, upper.nnz + lower.indptr[1:]]),
            shape=(upper.shape[0] + lower.shape[0], upper.shape[1]),
        )

    @property
    def nnz(self) -> int:
        return len(self.data)

    def entry_rows(self) -> Numbers:
        """The row of each entry."""
        return np.arange(self.shape[0]).repeat(self.indptr[1:] - self.indptr[:-1])

    def tidied(self) -> Self:
        """A copy with each row sorted, and with no zeros."""
        return self.of_entries(self.entry_rows(), self.indices, self.data, self.shape)

    def in_scipy(self) -> Any:
        """A `csr_array` that shares these arrays."""
        from scipy.sparse import csr_array

        return csr_array((self.data, self.indices, self.indptr), shape=self.shape)


@dataclass(frozen=True, kw_only=True, eq=False)
class Region:
    """{x: row_lower <= matrix x <= row_upper, lower <= x <= upper}, with m constraints and n variables.

    A bound that is missing is infinite.
    """

    matrix: Any  # a csr_array, (m, n). On the way to a `Problem` it may be SparseRows
    row_lower: Floats  # (m,)
    row_upper: Floats  # (m,)
    lower: Floats  # (n,)
    upper: Floats  # (n,)
