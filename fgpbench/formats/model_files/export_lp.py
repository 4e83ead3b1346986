"""A linear program on its way to a file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fgpbench.model.arrays import Floats
from fgpbench.model.region import Region


@dataclass(frozen=True, eq=False, kw_only=True)
class ExportLP:
    """Optimise cost . x over a region.

    The objective has no constant, because solvers disagree on its sign in MPS, and GLPK reads none in LP.
    """

    cost: Floats
    maximize: bool
    region: Region
    column_names: Sequence[str]
    row_names: Sequence[str]

    def rows(self) -> Iterator[tuple[str, float, float]]:
        return zip(self.row_names, self.region.row_lower, self.region.row_upper, strict=True)

    def columns(self) -> Iterator[tuple[str, float, float]]:
        return zip(self.column_names, self.region.lower, self.region.upper, strict=True)
