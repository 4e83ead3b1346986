"""A problem after steps 1 to 8: every goal, limit, decision and tolerance is known."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.goals import Goals
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats
from fgpbench.thresholds import ROUNDING


@dataclass(frozen=True, kw_only=True, eq=False)
class View:
    """How an instance that one method sees was made from the prepared one."""

    origin: "Instance"
    limit_scale: float


@dataclass(frozen=True, eq=False)
class Instance:
    """A prepared problem, as a method is given it.

    Arrays are float64. Their shapes are in n variables, K objectives in the order of `problem.objectives`, and
    m decision variables in the order of `problem.decision_variables`.

    Attributes:
        problem: The `Problem`, with N and D negated where needed, so that every denominator is positive on G.
            Its `weighting` is the one that the method is to use.
        goals: g, of shape (K,).
        limits: u, of shape (K,), at the scenario's limit scale. That of an objective constant on G is its goal.
        decision: The decisions x*, of shape (m,).
        tolerances: The tolerances (below, above) at scale 1, of shape (m, 2).
        feasible_point: A point of G, of shape (n,).
        best: Each objective's best on G, of shape (K,). It may be infinite, and is NaN if nothing needed it.
        worst: Likewise its worst.
        payoff: Of shape (K, n). Row k is payoff point k, or NaN if there is none or nothing needed it.
        notes: What the user should know of the preparation.

    The other fields serve the built-in methods, and may change.

    Examples:
        >>> import fgpbench
        >>> problem = fgpbench.load_problem("export-profit")
        >>> def show_goals(instance, scenario, options):
        ...     print(instance.goals.tolist())
        ...     return fgpbench.Proposal("feasible", x=instance.feasible_point)
        >>> answer = fgpbench.solve(problem, fgpbench.Method(solve=show_goals))
        [13.5, 21.0]
    """

    problem: Problem
    goals: Floats
    limits: Floats
    decision: Floats
    tolerances: Floats
    feasible_point: Floats
    best: Floats
    worst: Floats
    payoff: Floats
    notes: tuple[str, ...] = ()
    least_denominators: Floats = field(default_factory=lambda: np.empty(0))  # a positive lower bound on each D_k over G
    units: Floats = field(default_factory=lambda: np.empty(0))  # of each variable: 1, or its typical size if less
    precision: float = ROUNDING  # the relative error that the preparation leaves in a goal row
    exact: "Instance | None" = None  # the same in rationals, where floats did not certify the preparation
    is_badly_scaled: bool = False  # whether some terms dwarf their rows' constants, as with huge bounds
    unproved: str | None = None  # why the preparation is not proved, where rationals did not prove it either
    best_points: Floats = field(default_factory=lambda: np.empty((0, 0)))  # where each `best` is reached, or NaN
    worst_points: Floats = field(default_factory=lambda: np.empty((0, 0)))
    view: View | None = None

    @property
    def spans(self) -> Floats:
        """u - g, as float64 of shape (K,): negative for a maximised objective, and 0 for a constant one."""
        spans = self.limits - self.goals
        if self.exact is None:
            return spans
        # The exact ones keep the digits that the subtraction loses. They do not hold for a copy with other limits.
        exact = floats(self.exact.spans)
        return np.where(np.abs(exact - spans) <= ROUNDING * np.abs(self.limits), exact, spans)

    @cached_property
    def fuzzy_goals(self) -> Goals:
        """The goals, limits, decision and tolerances as one table. Not public."""
        return Goals.of(self.problem, self.goals, self.spans, self.decision, self.tolerances)

    @property
    def decision_sizes(self) -> Floats:
        """What a move from each decision is small against. Not public."""
        return self.units.take(self.problem.decision_variables) + np.abs(floats(self.decision))

    @property
    def active(self) -> Indices:
        """The numbers, as int32, of the objectives that are not constant on G. Only they have goal rows."""
        return self.spans.nonzero()[0].astype(np.int32)

    def active_of(self, owner: int) -> Indices:
        """Those of one decision maker. Not public."""
        active = self.active
        return active.compress(self.problem.hierarchy.objective_owners.take(active) == owner)
