"""The feasible set G."""

from dataclasses import dataclass
from typing import Any

from fgpbench.model.arrays import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Region:
    """{x: row_lower <= matrix x <= row_upper, lower <= x <= upper}. A bound that is missing is infinite."""

    matrix: Any  # a csr_array, with one row a constraint and one column a variable
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
