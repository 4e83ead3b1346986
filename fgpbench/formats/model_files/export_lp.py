"""A linear program on its way to a file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fgpbench.model.arrays import Floats
from fgpbench.model.region import Region


class ExportRow(NamedTuple):
    number: int
    name: str
    lower: float
    upper: float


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

    def rows(self) -> Iterator[ExportRow]:
        region = self.region
        for number, name in enumerate(self.row_names):
            yield ExportRow(number=number, name=name, lower=region.row_lower[number], upper=region.row_upper[number])


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0")
