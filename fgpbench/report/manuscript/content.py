"""What the report of one solved problem is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fgpbench.report.manuscript.algebra import Part
from fgpbench.report.manuscript.preparation import Preparation


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The answer of a method, or a printed point."""

    title: str
    method: str | None  # None for a printed point
    status: str
    z: float | None
    x: Sequence[float] | None  # None here and in the next two if there is no point
    objectives: Sequence[float] | None
    memberships: Sequence[float] | None
    scores: Mapping[str, Any]  # by the names of `SCORES`
    is_tied: bool
    model: Sequence[Part] | None  # the LP whose optimum is z, if there is one

    @property
    def is_in_region(self) -> bool:
        return self.x is not None and self.status != "infeasible"


@dataclass(frozen=True, kw_only=True)
class Content:
    preparation: Preparation
    statement: Sequence[Part]  # the problem itself
    solutions: Sequence[Solution]
    shown_variables: Sequence[int]  # the page and LaTeX have these, and the CSV files have all
    shown_objectives: Sequence[int]
    settings: Sequence[str]  # of the problem's parameters, as NAME=VALUE
    remarks: Sequence[str]  # notes, and the causes of statuses
