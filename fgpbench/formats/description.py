"""A problem as any reader describes it to `assemble`: by names and terms, with no file format in it.

Terms number the variables as `Description.variables` lists them. The reader chooses that order freely.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from fgpbench.algebra.terms import Constraint, Quotient
from fgpbench.algebra.vocabulary import Parameters
from fgpbench.model.region import Region
from fgpbench.model.weighting import Weighting


@dataclass(frozen=True, kw_only=True)
class ObjectiveDescription:
    """The goal and the limit are as the user gave them: a number, arithmetic such as "20/17", or None."""

    name: str
    function: Quotient
    sense: Literal["minimize", "maximize"]
    goal: object = None
    limit: object = None


@dataclass(frozen=True, kw_only=True)
class LevelDescription:
    """The leader or a follower."""

    controls: Sequence[str]  # names, not patterns
    objectives: Sequence[ObjectiveDescription]
    name: str | None = None


@dataclass(frozen=True, kw_only=True)
class MatrixBlock:
    """Constraints and bounds that come as arrays. Their columns are the first of `Description.variables`."""

    region: Region
    row_names: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Description:
    """All that a reader found.

    Attributes:
        name: The problem's name.
        variables: Every variable that a term or the block uses.
        levels: The leader, then the followers. Their `controls` give the order of the problem's columns.
        order: Names or patterns of the variables that come first, whoever controls them.
        constraints: Those that come as terms. They become the first rows.
        block: Those that come as arrays, if any. They become the last rows.
        bounds: (lower, upper), by name or pattern. These overrule the block's, and the default of [0, inf].
        decision: The leader's preferred values, as the user gave them: by name or pattern, or one for all.
        tolerance: The leader's tolerances, likewise.
        window: The leader's windows, likewise.
        weighting: The weighting, if one is stated.
        parameters: The named numbers that goals, limits, decisions, tolerances and windows may use.
        limits: The rule for objectives that state no limit.
        notes: What the user should hear about the way the input was read.
    """

    name: str
    variables: Sequence[str]
    levels: Sequence[LevelDescription]
    order: Sequence[str] = ()
    constraints: Sequence[Constraint] = ()
    block: MatrixBlock | None = None
    bounds: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    decision: object = None
    tolerance: object = None
    window: object = None
    weighting: Weighting | None = None
    parameters: Parameters = field(default_factory=Parameters)
    limits: Literal["payoff", "range"] = "payoff"
    notes: Sequence[str] = ()
