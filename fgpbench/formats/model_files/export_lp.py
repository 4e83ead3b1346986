"""A linear program on its way to a file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fgpbench.model.arrays import Floats


class Row(NamedTuple):
    number: int
    name: str
    lower: float
    upper: float


@dataclass(frozen=True, eq=False, kw_only=True)
class ExportLP:
    """Optimise cost . x, with row_lower <= matrix x <= row_upper and lower <= x <= upper.

    The objective has no constant, because solvers disagree on its sign in MPS, and GLPK reads none in LP.
    """

    cost: Floats
    maximize: bool
    matrix: "csr_array[np.float64, tuple[int, int]]"
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    column_names: Sequence[str]
    row_names: Sequence[str]

    def rows(self) -> Iterator[Row]:
        for number, name in enumerate(self.row_names):
            yield Row(number=number, name=name, lower=self.row_lower[number], upper=self.row_upper[number])


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")
