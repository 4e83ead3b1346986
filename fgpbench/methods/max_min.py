"""Exact max-min on ratios, by the generalised Dinkelbach iteration of Crouzeix, Ferland and Schaible.

With theta = 1 - lambda and x_i the point so far, each step solves

    minimise t    subject to  x in G    S_k(x) - theta_i D_k(x) <= (t - theta_i) D_k(x_i)    moves <= t    0 <= t <= 1

and takes the true theta at its optimum. t = theta_i proves that no point does better, unless the denominators
vary so widely that the LP cannot see the gain. Then one more LP, with weights of 1, looks for theta_i - 1e-7.
"""

from dataclasses import dataclass, replace

import numpy as np

from fgpbench.lp.highs import Solver
from fgpbench.methods.ratio_columns import WIDE, RatioColumns, moves
from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.points import Proposal
from fgpbench.model.status import Effort, Status, Unsolved
from fgpbench.procedure.goal_model import with_window_rows

_SETTLED = 1e-9
_MARGIN = 1e-7
_HEAVIEST = 1e9
_MOST_STEPS = 100


@dataclass(frozen=True)
class MaxMinPoint:
    x: Floats
    level: float  # lambda
    proved: bool
    tied: bool

    def proposal(self) -> Proposal:
        if self.proved:
            return Proposal("optimal", self.x, self.level, tied=self.tied, engine="highs")
        return Proposal("feasible", self.x, self.level, "the iteration did not settle", engine="highs")


@dataclass(frozen=True)
class _Step:
    x: Floats
    t: float
    tied: bool


class MaxMin:
    """One live model for a series of max-min problems on an instance. Each starts from the point before."""

    def __init__(self, ratios: RatioColumns, effort: Effort, *, decision_goals: bool = True) -> None:
        instance = ratios.instance
        self.is_leader: Flags = instance.problem.objective_levels[instance.active] == 0
        self._ratios, self._decision_goals = ratios, decision_goals
        program, theta = ratios.program.with_columns(1, upper=1.0, cost=1.0)
        program, self._level_rows = ratios.with_level_rows(program, theta)
        if decision_goals:  # through a column that holds s t, so that a new scale changes one coefficient
            program, stretch = program.with_columns(1)
            program, self._scale_row = program.with_rows(None, [(stretch, 1.0), (theta, -1.0)], lower=0.0, upper=0.0)
            program, _, _ = with_window_rows(program, instance, stretch[0])
        self._solver = Solver(program, effort)
        self._last: Floats | None = None

    def solve(self, scale: float = 1.0, reach: Floats | None = None, held: Flags | None = None) -> MaxMinPoint:
        """Maximise the least membership, or raise Unsolved.

        Objective k has its limit at the share reach[k] of the way from its goal to its original limit. Those that are
        `held` must keep to that limit, and take no other part.
        """
        reach = np.ones(self._ratios.count) if reach is None else reach
        free = np.ones(self._ratios.count, dtype=bool) if held is None else ~held
        self._set_windows(scale, 0.0)
        return self._iterate(reach, free, scale if self._decision_goals else None)

    def best_for_leader(self, point: MaxMinPoint, scale: float = 1.0) -> MaxMinPoint:
        """Among the points tied with the last answer, one where the leader's least membership is greatest.

        A method that judges the leader's share needs this, or its verdict would depend on the solver's pick.
        """
        if not point.tied or not self.is_leader.any():
            return point
        theta = 1 - point.level + _SETTLED / 10
        self._set_windows(0.0, scale * theta)
        try:
            return replace(point, x=self._iterate(np.where(self.is_leader, 1.0, theta), self.is_leader, None).x)
        except Unsolved as error:
            if error.status == Status.LIMIT:
                raise
            return point  # it is feasible itself, so the LP has no interior

    def _set_windows(self, slope: float, constant: float) -> None:
        """Each move may be (slope t + constant) times its tolerance."""
        if self._decision_goals:
            self._solver.set_entries(self._scale_row, -1, -slope)
            self._solver.set_row_bounds(self._scale_row, constant, constant)

    def _iterate(self, reach: Floats, free: Flags, scale: float | None) -> MaxMinPoint:
        """With no `scale`, the moves take no part in theta."""
        ratios = self._ratios

        def theta_at(x: Floats) -> float:
            move = 0.0 if scale is None else moves(ratios.instance, x).max(initial=0.0) / scale
            return float((ratios.at(x)[0][free] / reach[free]).max(initial=move))

        x, theta = ratios.instance.feasible_point, np.inf
        if self._last is not None:
            x = self._last
            if theta_at(x) <= 1 and (ratios.at(x)[0] <= reach)[~free].all():
                theta = theta_at(x)
        proved = tied = False
        for _ in range(_MOST_STEPS):
            target = min(theta, 1.0)  # at 1 the LP is feasible exactly where the limits and windows can be met
            weights = np.minimum(ratios.at(x)[1], WIDE if theta == np.inf else _HEAVIEST)
            try:
                step = self._step(reach, free, target, weights, cold=ratios.is_wide_at(x))
            except Unsolved as error:
                if theta == np.inf or error.status == Status.LIMIT:
                    raise
                doubtful = True  # x is feasible, so the numbers are at fault
            else:
                reached, promised, tied = theta_at(step.x), target - step.t, step.tied
                stalled, doubtful = reached >= theta, ratios.is_wide_at(x) or ratios.is_wide_at(step.x)
                if not stalled:
                    x, theta = step.x, reached
                if not (stalled or promised <= _SETTLED or theta <= _SETTLED or ratios.is_linear):
                    continue
                proved = not stalled or promised <= _MARGIN
            if not doubtful or theta <= _MARGIN:
                break
            target = min(theta, 1.0) - _MARGIN
            try:
                step = self._step(reach, free, target, np.ones(ratios.count), cold=True)
            except Unsolved as error:
                if error.status == Status.LIMIT:
                    raise
                proved = error.status == Status.INFEASIBLE
                break
            if theta_at(step.x) > target + _MARGIN / 2:
                proved = step.t >= target - _MARGIN
                break
            x, theta, proved = step.x, theta_at(step.x), False
        self._last = x
        return MaxMinPoint(x, min(max(1.0 - theta, 0.0), 1.0), proved, tied)

    def _step(self, reach: Floats, free: Flags, target: float, weights: Floats, *, cold: bool) -> _Step:
        """A cold solver is scaled to its own numbers, which the live one is not."""
        levels, slope = reach * np.where(free, target, 1.0), np.where(free, reach * weights, 0.0)
        self._ratios.set_level_rows(self._solver, self._level_rows, levels, slope, -slope * target)
        solver = Solver(self._solver.current_program(), self._solver.effort) if cold else self._solver
        return _Step(self._ratios.point(solver.optimum()), solver.z, solver.tied())
