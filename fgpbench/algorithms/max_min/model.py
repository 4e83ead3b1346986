"""What max-min works with: the criteria of its problems, the LP of its steps, and its answers."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.lp.kernel.compiled import kernel_or_exact
from fgpbench.lp.program import Entries
from fgpbench.lp.series import Series
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Codes, Flags, Floats, Numbers, filled
from fgpbench.model.points import Points
from fgpbench.model.rationals import floats, like
from fgpbench.model.status import Status
from fgpbench.procedure.goal_program import with_window_rows


class Criteria(NamedTuple):
    """For each problem, theta is the largest of (1 - mu_k) / limit_fraction_k and of move_j / move_scale."""

    limit_fraction: Numbers
    free: Flags  # an objective that is not free must keep to its limit fraction, and takes no other part
    move_scale: Numbers  # 0 where the moves take no part
    widest: Numbers  # a bound on the moves, as a share of their tolerances at scale 1
    least_weight: Floats  # of a membership in theta. The smaller it is, the finer theta must be known

    @classmethod
    def plain(cls, ratios: RatioColumns, scales: Numbers, limit_fraction: Numbers | int = 1) -> Self:
        """Every membership counts alike. Objective k has its limit at limit_fraction[k] of the way from its goal."""
        count = len(scales)
        return cls(
            limit_fraction=ratios.numbers(filled((count, ratios.count), limit_fraction, ratios.arrays.constants.dtype)),
            free=filled((count, ratios.count), True, bool),
            move_scale=ratios.numbers(scales).copy(),
            widest=filled(count, np.inf, ratios.arrays.constants.dtype),
            least_weight=filled(count, 1.0),
        )

    @classmethod
    def for_some(cls, free: Flags, *, held_at: Numbers, widest: Numbers) -> Self:
        """Only the free objectives count. The others keep to a shortfall of `held_at`."""
        return cls(
            limit_fraction=like(held_at, np.where(free, 1, held_at[:, None])),
            free=free[None].repeat(len(held_at), axis=0),
            move_scale=like(held_at, np.zeros(len(held_at))),
            widest=widest,
            least_weight=filled(len(held_at), 1.0),
        )

    @classmethod
    def weighted(cls, weights: Numbers, scales: Numbers) -> Self:
        """Each row of `weights` has one for each objective and one for the moves. None is above 1."""
        counts = np.asarray(weights > 0, dtype=bool)
        reciprocals = 1 / np.where(counts, weights, like(weights, 1))
        return cls(
            limit_fraction=reciprocals[:, :-1].copy(),
            free=counts[:, :-1].copy(),
            move_scale=scales * reciprocals[:, -1] * counts[:, -1].astype(int),
            widest=scales,
            least_weight=floats(weights).min(axis=1, initial=1.0, where=counts),
        )

    def take(self, problems: Numbers) -> Self:
        return type(self)(**{name: values[problems] for name, values in self._asdict().items()})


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

    def series(
        self, criteria: Criteria, open: Numbers, target: Numbers, weights: Numbers, entry_error: float = 0.0
    ) -> Series:
        """One LP for each of the problems that `open` numbers."""
        values = np.empty((len(open), len(self._entries.rows)), target.dtype)
        lower = np.empty((len(open), len(self._bounded)), target.dtype)
        upper = np.empty(lower.shape, target.dtype)
        _write_lps(target, weights, criteria, open, values, lower, upper)
        return Series(
            count=len(open),
            entries=self._entries,
            entry_values=values,
            bounded=self._bounded,
            lower=lower,
            upper=upper,
            entry_error=entry_error,
        )


@kernel_or_exact
def _write_lps(
    target: Numbers,
    weights: Numbers,
    criteria: Criteria,
    open: Numbers,
    values: Numbers,
    lower: Numbers,
    upper: Numbers,
) -> None:
    """The tables of `MaxMinModel`: the target rows, then the row of the scale, and last the column of the moves."""
    count = weights.shape[1]
    for lp in range(len(open)):
        problem = open[lp]
        for k in range(count):
            fraction = criteria.limit_fraction[problem, k]
            is_free = criteria.free[problem, k]
            slope = fraction * weights[problem, k] if is_free else 0 * fraction
            values[lp, 2 * k] = -fraction * target[problem] if is_free else -fraction
            values[lp, 2 * k + 1] = -slope
            lower[lp, k] = -np.inf
            upper[lp, k] = -slope * target[problem]
        values[lp, 2 * count] = -criteria.move_scale[problem]
        lower[lp, count] = -np.inf
        upper[lp, count] = 0 if criteria.move_scale[problem] > 0 else np.inf
        lower[lp, count + 1] = 0
        upper[lp, count + 1] = criteria.widest[problem]


@lru_cache(maxsize=6)
def max_min_model(ratios: RatioColumns, decision_goals: bool, weighted: bool) -> MaxMinModel:
    """Built once for all the methods on an instance."""
    return MaxMinModel(ratios, decision_goals, weighted)


@dataclass(kw_only=True)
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
            theta=filled(count, np.inf, start.dtype),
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
        return type(self)(
            x=self.x[problems], theta=self.theta[problems], tied=self.tied[problems], status=self.status[problems]
        )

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
        points.tied[:] = self.tied
        for status in map(Status, set(self.status.tolist()) - {Status.OPTIMAL}):
            cause = MESSAGES.get(status, "the iteration did not converge")
            rows = self.status == status
            points.tied[rows] = -1
            if (lost := rows & ~has_point).any():
                points.fail(lost, status if status in (Status.INFEASIBLE, Status.LIMIT) else Status.ERROR, cause)
            if status != Status.LIMIT:
                points.status[rows & has_point] = Status.FEASIBLE
                cause = f"the search stopped early: {cause}"
            points.explain(rows & has_point, cause)
        return points
