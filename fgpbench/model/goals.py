"""Fuzzy goals, of every kind, as one table."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Self

import numpy as np

from fgpbench.model.arrays import Codes, Indices, Numbers
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, is_finite, like
from fgpbench.model.weighting import PAPER, Weighting


class Kind(IntEnum):
    OBJECTIVE = 0  # the membership function (3.2)
    DECISION = 1  # the membership function (3.3)


@dataclass(frozen=True, kw_only=True, eq=False)
class Goals:
    """A goal's membership is 1 at its target, and falls linearly to 0 at its width on either side.

    An infinite width is a side on which the goal is met, and a width of 0 a side that is forbidden. Goals of one kind
    stand together, in the order of `Kind`. The numbers are all floats or all rationals.
    """

    kind: Codes
    source: Indices  # the number of its objective or its variable
    owner: Indices
    rank: Indices  # its pre-emptive priority level. The decisions come after all objectives
    target: Numbers
    widths: Numbers  # a row (below, above) for each
    weighting: Weighting

    @classmethod
    def of(cls, problem: Problem, goals: Numbers, spans: Numbers, decision: Numbers, tolerances: Numbers) -> Self:
        """`spans` are the objectives' limits minus their goals."""
        hierarchy, count = problem.hierarchy, len(goals)
        decided, ranks = hierarchy.decision_variables, problem.ranks.tolist()
        reach = spans[:, None] * _SIDES
        return cls(
            kind=np.array([Kind.OBJECTIVE] * count + [Kind.DECISION] * len(decided), np.int8),
            source=np.concatenate([np.arange(count, dtype=np.int32), decided]),
            owner=np.concatenate([hierarchy.objective_owners, hierarchy.decision_owners]),
            rank=np.array([*ranks, *[max(ranks) + 1] * len(decided)], np.int32),
            target=np.concatenate([goals, decision]),
            widths=np.concatenate([np.where(reach > 0, reach, np.inf), tolerances]),
            weighting=problem.weighting,
        )

    @cached_property
    def objectives(self) -> slice:
        return slice(0, int(self.kind.searchsorted(Kind.DECISION)))

    @property
    def decisions(self) -> slice:
        return slice(self.objectives.stop, None)

    @cached_property
    def slopes(self) -> Numbers:
        """The membership that a unit of deviation loses, (below, above). It is 0 on a side that is met or forbidden."""
        widths = floats(self.widths)
        zeros = like(self.target, np.zeros(widths.shape))
        return np.divide(1, self.widths, out=zeros, where=(widths > 0) & (widths < np.inf))

    @cached_property
    def weights(self) -> Numbers:
        """The cost of a whole membership, (below, above), before any priority.

        That is the slope under the weights (3.14). Under unit-free weights it is 1 for an objective, and the decisions
        share a weight of 1.
        """
        if self.weighting == PAPER:
            return self.slopes
        counts = np.asarray(self.slopes > 0, dtype=bool)
        weights = like(self.target, counts.astype(int))
        weights[self.decisions] /= max(int(counts[self.decisions].any(axis=1).sum()), 1)
        return weights

    @property
    def widening_power(self) -> int:
        """Widths that are s times as great divide the weights by s to this power."""
        return int(self.weighting == PAPER)

    def shortfalls(self, values: Numbers, goals: slice | Indices) -> Numbers:
        """1 minus the memberships of some goals, at values of their functions. It is above 1 beyond a width."""
        deviations = values - self.target[goals]
        slopes = self.slopes[goals]
        return np.asarray(np.maximum(-deviations * slopes[:, 0], deviations * slopes[:, 1]))

    def knots(self, goal: int) -> tuple[list[float], list[float]]:
        """The values at which a goal's membership function has corners, from left to right, and its heights there."""
        target = float(self.target[goal])
        left, right = target + _SIDES * floats(self.widths[goal])
        values = np.array([left, target, right])
        is_corner = is_finite(values)
        return values[is_corner].tolist(), np.array([0.0, 1.0, 0.0])[is_corner].tolist()


_SIDES = np.array([-1, 1])
