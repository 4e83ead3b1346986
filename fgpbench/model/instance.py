"""A problem after steps 1 to 8: every goal, limit, decision and tolerance is known."""

from dataclasses import dataclass

import numpy as np

from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Instance:
    """What methods are given. Every denominator of `problem` is positive on G."""

    problem: Problem
    goals: Floats
    limits: Floats  # equal to the goal where the objective is constant on G
    decision: Floats  # x*, one for each of problem.decision_variables
    tolerances: Floats  # one line (below, above) for each of them, at scale 1
    feasible_point: Floats
    best: Floats  # NaN where nothing needed it, as in `worst` and `payoff`
    worst: Floats
    payoff: Floats  # line k is payoff point k
    notes: tuple[str, ...] = ()

    @property
    def spans(self) -> Floats:
        """u - g: negative for a maximised objective, and 0 for a constant one."""
        return self.limits - self.goals

    @property
    def active(self) -> Indices:
        """The objectives that are not constant on G. Only they have goal rows."""
        return np.flatnonzero(self.spans).astype(np.int32)
