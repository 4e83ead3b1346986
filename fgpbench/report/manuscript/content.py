"""What `solve --explain` and `solve --report` tell, as plain data, since a report cannot solve anything."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.scenarios import Scenario
from fgpbench.model.weighting import Weighting
from fgpbench.report.document import Table
from fgpbench.report.manuscript.algebra import Line, Model, Part


@dataclass(frozen=True, kw_only=True)
class Preparation:
    """The results of steps 1 to 8. The costs are those of `fgp`, under each weighting that a method is given."""

    instance: Instance  # with the problem's own limits, on which all solutions are scored
    scenario: Scenario
    scaled_limits: Floats  # those that the methods see
    shortfall_costs: Mapping[Weighting, Floats]  # of a unit of D-, or NaN for a constant objective
    move_costs: Mapping[Weighting, Floats]  # of a unit move (below, above), or NaN where a variable may not move
    goal_rows: Mapping[int, Line]  # (3.11), for each objective that is not constant
    has_ranks: bool  # whether the problem states some, or a method uses them
    own_models: Sequence[Model | str]  # (4.2), of each decision maker above the last level
    own_optima: Sequence[str]  # a sentence on each


@dataclass(frozen=True, kw_only=True)
class Solution:
    """The answer of a method, or a solution that the user typed."""

    title: str
    status: str
    z: float | None
    x: Sequence[float] | None  # None here and in the next two if the method found none
    objectives: Sequence[float] | None
    memberships: Sequence[float] | None
    scores: Mapping[str, Any]  # by the names of `SCORES`
    level_memberships: Sequence[float]  # the least of each level, if there are more than two
    is_tied: bool

    @property
    def is_feasible(self) -> bool:
        return self.x is not None and self.status != "infeasible"


@dataclass(frozen=True, kw_only=True)
class Content:
    preparation: Preparation
    statement: Sequence[Part]  # the problem itself
    models: Sequence[Model | Table | str]  # step 9: each method's stages and LP, or a sentence if it has none
    orders: tuple[str, Table] | None  # a finding and a table, if several orders were solved
    solutions: Sequence[Solution]
    shown_variables: Sequence[int]  # the page and LaTeX have these, and the CSV files have all
    shown_objectives: Sequence[int]
    settings: Sequence[str]  # of the problem's parameters, as NAME=VALUE
    remarks: Sequence[str]  # notes, and the causes of statuses
