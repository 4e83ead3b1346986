"""A problem after steps 1 to 8: every goal, limit, decision and tolerance is known."""

from dataclasses import dataclass, field

import numpy as np

from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats
from fgpbench.thresholds import ROUNDING


@dataclass(frozen=True, eq=False)
class Instance:
    """What methods are given. Every denominator of `problem` is positive on G."""

    problem: Problem
    goals: Floats
    limits: Floats  # equal to the goal where the objective is constant on G
    decision: Floats  # x*, one for each of problem.decision_variables
    tolerances: Floats  # one row (below, above) for each of them, at scale 1
    feasible_point: Floats
    best: Floats  # NaN where nothing needed it, as in `worst` and `payoff`
    worst: Floats
    payoff: Floats  # line k is payoff point k
    notes: tuple[str, ...] = ()
    # The rest is for the built-in methods, and is not public.
    denominator_floors: Floats = field(default_factory=lambda: np.empty(0))  # a positive lower bound on each D_k over G
    precision: float = ROUNDING  # the relative error that the preparation leaves in a goal row
    exact: "Instance | None" = None  # the same in rationals, where floats did not settle the preparation
    unproved: str | None = None  # why the preparation is not proved, where rationals did not settle it either

    @property
    def spans(self) -> Floats:
        """u - g: negative for a maximised objective, and 0 for a constant one."""
        return self.limits - self.goals if self.exact is None else floats(self.exact.spans)

    @property
    def active(self) -> Indices:
        """The objectives that are not constant on G. Only they have goal rows."""
        return np.flatnonzero(self.spans).astype(np.int32)
