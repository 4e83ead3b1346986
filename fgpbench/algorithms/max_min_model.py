"""What max-min works with: the criteria of its problems, the LP of its steps, and its answers."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from fgpbench.algorithms.ratio_columns import RatioColumns, moves
from fgpbench.lp.program import Entries
from fgpbench.lp.series import Series
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Codes, Flags, Numbers
from fgpbench.model.points import Points
from fgpbench.model.rationals import floats, like
from fgpbench.model.status import Status
from fgpbench.procedure.goal_model import with_window_rows


@dataclass(frozen=True, kw_only=True)
class Criteria:
    """For each problem, theta is the largest of (1 - mu_k) / limit_fraction_k and of move_j / move_scale."""

    limit_fraction: Numbers
    free: Flags  # an objective that is not free must keep to its limit fraction, and takes no other part
    move_scale: Numbers  # 0 where the moves take no part
    widest: Numbers  # a bound on the moves, as a share of their tolerances at scale 1
    least_weight: Numbers  # of a membership in theta. The smaller it is, the finer theta must be known

    @classmethod
    def plain(cls, ratios: RatioColumns, scales: Numbers, limit_fraction: Numbers | int = 1) -> Self:
        """Every membership counts alike. Objective k has its limit at limit_fraction[k] of the way from its goal."""
        count = len(scales)
        return cls(
            limit_fraction=ratios.numbers(np.ones((count, ratios.count))) * limit_fraction,
            free=np.ones((count, ratios.count), dtype=bool),
            move_scale=ratios.numbers(scales),
            widest=ratios.numbers(np.full(count, np.inf)),
            least_weight=np.ones(count),
        )

    @classmethod
    def for_some(cls, free: Flags, *, held_at: Numbers, widest: Numbers) -> Self:
        """Only the free objectives count. The others keep to a shortfall of `held_at`."""
        return cls(
            limit_fraction=like(held_at, np.where(free, 1, held_at[:, None])),
            free=np.tile(free, (len(held_at), 1)),
            move_scale=like(held_at, np.zeros(len(held_at))),
            widest=widest,
            least_weight=np.ones(len(held_at)),
        )

    @classmethod
    def weighted(cls, weights: Numbers, scales: Numbers) -> Self:
        """Each row of `weights` has one for each objective and one for the moves. None is above 1."""
        counts = np.asarray(weights > 0, dtype=bool)
        reciprocals = 1 / np.where(counts, weights, like(weights, 1))
        return cls(
            limit_fraction=reciprocals[:, :-1],
            free=counts[:, :-1],
            move_scale=scales * reciprocals[:, -1] * counts[:, -1].astype(int),
            widest=scales,
            least_weight=floats(weights).min(axis=1, initial=1.0, where=counts),
        )

    def take(self, problems: Numbers) -> Self:
        return type(self)(**{name: values[problems] for name, values in vars(self).items()})

    def theta_at(self, ratios: RatioColumns, x: Numbers, shortfalls: Numbers) -> Numbers:
        zero = ratios.number(0)
        theta = (np.where(self.free, shortfalls, zero) / np.where(self.free, self.limit_fraction, 1)).max(
            axis=1, initial=zero
        )
        moving = np.asarray(self.move_scale > 0, dtype=bool)
        if moving.any():
            largest_moves = moves(ratios.instance, x[moving]).max(axis=1, initial=zero)
            theta[moving] = np.maximum(theta[moving], largest_moves / self.move_scale[moving])
        return np.asarray(theta)


class MaxMinModel:
    """The LP of a step. The moves are bounded through one column, so that a new scale changes one coefficient."""

    def __init__(self, ratios: RatioColumns, decision_goals: bool, weighted: bool) -> None:
        program = ratios.within_limits() if weighted else ratios.program  # otherwise theta <= 1 keeps the limits
        program, self.theta = program.with_columns(1, upper=1.0, cost=1.0)
        program, stretch = program.with_columns(1)
        program, target_rows, target_entries = ratios.with_target_rows(program, self.theta)
        program, scale_row = program.with_rows(None, [(stretch, 1.0), (self.theta, -1.0)], upper=0.0)
        if decision_goals:
            program, _, _ = with_window_rows(program, ratios.instance, stretch[0])
        self.program = program
        self._entries = Entries.joined(target_entries, program.entries(scale_row, self.theta))
        self._bounded = np.concatenate([program.column_count + target_rows, program.column_count + scale_row, stretch])

    def series(self, criteria: Criteria, target: Numbers, weights: Numbers, entry_error: float = 0.0) -> Series:
        count, objective_count = weights.shape
        slopes = np.where(criteria.free, criteria.limit_fraction * weights, 0)
        values = np.empty((count, 2 * objective_count + 1), target.dtype)
        values[:, 0:-1:2] = criteria.limit_fraction * np.where(criteria.free, target[:, None], 1)
        values[:, 1:-1:2] = slopes
        values[:, -1] = criteria.move_scale
        lower = np.full((count, objective_count + 2), -np.inf)
        lower[:, -1] = 0.0
        upper = np.empty(lower.shape, target.dtype)
        upper[:, :-2] = -slopes * target[:, None]
        upper[:, -2] = np.where(criteria.move_scale > 0, 0.0, np.inf)
        upper[:, -1] = criteria.widest
        return Series(
            count=count,
            entries=self._entries,
            entry_values=-values,
            bounded=self._bounded,
            lower=lower,
            upper=upper,
            entry_error=entry_error,
        )


@lru_cache(maxsize=6)
def max_min_model(ratios: RatioColumns, decision_goals: bool, weighted: bool) -> MaxMinModel:
    """Built once for all the methods on an instance."""
    return MaxMinModel(ratios, decision_goals, weighted)


@dataclass(frozen=True, kw_only=True)
class MaxMinPoints:
    """One row for each problem."""

    x: Numbers  # a point of G, even where theta is infinite
    theta: Numbers  # 1 - lambda. It is infinite where no point within the limits was found
    tied: Flags
    status: Codes  # OPTIMAL where theta is the least; else how an LP failed, or FEASIBLE if the steps did not end

    @classmethod
    def none(cls, ratios: RatioColumns, count: int) -> Self:
        start = ratios.instance.feasible_point
        return cls(
            x=start[None].repeat(count, axis=0),
            theta=np.full(count, np.inf, start.dtype),
            tied=np.zeros(count, dtype=bool),
            status=np.zeros(count, np.int8),
        )

    @property
    def has_point(self) -> Flags:
        return np.asarray(self.theta < np.inf, dtype=bool)

    @property
    def lam(self) -> Numbers:
        return np.asarray(np.minimum(np.maximum(1 - self.theta, 0), 1))

    def take(self, problems: Numbers) -> Self:
        return type(self)(**{name: values[problems] for name, values in vars(self).items()})

    def put(self, problems: Numbers, other: Self) -> None:
        for name, values in vars(self).items():
            values[problems] = getattr(other, name)

    def as_points(self) -> Points:
        """With z = lambda. A point that a later failure has left in hand is kept."""
        has_point = self.has_point
        points = Points.blank(len(has_point), 0)
        points.x = self.x[has_point]
        points.point[has_point] = np.arange(len(points.x))
        points.z[:] = floats(self.lam)
        points.status[:] = self.status
        points.tied[:] = np.where(self.status == 0, self.tied, -1)
        for status in map(Status, set(self.status.tolist()) - {Status.OPTIMAL}):
            cause = MESSAGES.get(status, "the iteration did not settle")
            rows = self.status == status
            if (lost := rows & ~has_point).any():
                points.fail(lost, status if status in (Status.INFEASIBLE, Status.LIMIT) else Status.ERROR, cause)
            if status != Status.LIMIT:
                points.status[rows & has_point] = Status.FEASIBLE
                cause = f"the search stopped early: {cause}"
            points.explain(rows & has_point, cause)
        return points
