"""Exact max-min on ratios, by the generalised Dinkelbach iteration of Crouzeix, Ferland and Schaible.

With theta = 1 - lambda and x_i the point so far, each step solves

    minimise t    subject to  x in G    S_k(x) - theta_i D_k(x) <= (t - theta_i) D_k(x_i)    moves <= t    0 <= t <= 1

and takes the true theta at its optimum. t = theta_i proves that no point does better.
"""

from dataclasses import dataclass

import numpy as np

from fgpbench.lp.highs import Solver
from fgpbench.methods.ratio_columns import RatioColumns, moves
from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.instance import Instance
from fgpbench.model.points import Proposal
from fgpbench.model.status import Effort
from fgpbench.procedure.goal_model import with_window_rows

_SETTLED = 1e-9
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


class MaxMin:
    """One live model for a series of max-min problems on an instance. Each starts from the point before."""

    def __init__(self, instance: Instance, effort: Effort, *, decision_goals: bool = True) -> None:
        self.ratios = RatioColumns(instance)
        self._instance, self._decision_goals = instance, decision_goals
        program, theta = self.ratios.program.with_columns(1, upper=1.0, cost=1.0)
        program, self._level_rows = self.ratios.with_level_rows(program, theta)
        if decision_goals:  # through a column that holds s t, so that a new scale changes one coefficient
            program, stretch = program.with_columns(1)
            program, self._scale_row = program.with_rows(None, [(stretch, 1.0), (theta, -1.0)], upper=0.0)
            program, _, _ = with_window_rows(program, instance, stretch[0])
        self._solver = Solver(program, effort)
        self._last: Floats | None = None

    def solve(self, scale: float = 1.0, reach: Floats | None = None, held: Flags | None = None) -> MaxMinPoint:
        """Maximise the least membership, or raise Unsolved.

        Objective k has its limit at the share reach[k] of the way from its goal to its original limit. Those that are
        `held` must keep to that limit, and take no other part.
        """
        ratios, solver = self.ratios, self._solver
        reach = np.ones(ratios.count) if reach is None else reach
        free = np.ones(ratios.count, dtype=bool) if held is None else ~held
        if self._decision_goals:
            solver.set_entries(self._scale_row, -1, -scale)

        def theta_at(x: Floats) -> float:
            move = moves(self._instance, x).max(initial=0.0) / scale if self._decision_goals else 0.0
            return float((ratios.at(x)[0][free] / reach[free]).max(initial=move))

        x, theta = self._instance.feasible_point, np.inf
        if self._last is not None:
            x = self._last
            if theta_at(x) <= 1 and (ratios.at(x)[0] <= reach)[~free].all():
                theta = theta_at(x)
        proved = False
        for _ in range(_MOST_STEPS):
            target = min(theta, 1.0)  # at 1 the LP is feasible exactly where the limits and windows can be met
            slope = np.where(free, reach * ratios.at(x)[1], 0.0)
            ratios.set_level_rows(solver, self._level_rows, reach * np.where(free, target, 1.0), slope, -slope * target)
            found = solver.optimum()[: ratios.variable_count]
            reached = theta_at(found)
            stalled = reached >= theta
            if not stalled:
                x, theta = found, reached
            if stalled or target - solver.z <= _SETTLED or theta <= _SETTLED or ratios.is_linear:
                proved = not stalled or target - solver.z <= 100 * _SETTLED
                break
        self._last = x
        return MaxMinPoint(x, min(max(1.0 - theta, 0.0), 1.0), proved, solver.tied())
