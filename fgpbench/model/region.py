"""The feasible set G."""

from dataclasses import dataclass
from typing import Any

from fgpbench.model.arrays import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Region:
    """{x: row_lower <= matrix x <= row_upper, lower <= x <= upper}, with m constraints and n variables.

    A bound that is missing is infinite.
    """

    matrix: Any  # a csr_array, (m, n)
    row_lower: Floats  # (m,)
    row_upper: Floats  # (m,)
    lower: Floats  # (n,)
    upper: Floats  # (n,)
