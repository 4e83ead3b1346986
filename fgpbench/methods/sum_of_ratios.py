"""Minimises a linear cost on columns q_k >= 1 - mu_k(x): locally by sequential LPs, or globally by SCIP."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fgpbench.lp.bilinear import solve_bilinear
from fgpbench.lp.highs import MESSAGES, Solver
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import least_value
from fgpbench.methods.ratio_columns import RatioColumns
from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.points import Proposal
from fgpbench.model.status import Effort, Status, Unsolved

_MOST_STEPS = 60


@dataclass(frozen=True)
class GlobalPoint:
    x: Floats
    cost: float
    bound: float
    finished: bool

    def proposal(self, z: float) -> Proposal:
        """`z` differs from the cost only in sign and by a constant."""
        distance = self.cost - self.bound
        gap = 0.0 if distance <= 1e-9 else distance / max(abs(z), distance)
        if self.finished:
            return Proposal("optimal", self.x, z, gap=gap, engine="scip")
        return Proposal("limit", self.x, z, MESSAGES[Status.LIMIT], gap=gap, engine="scip")


class SumOfRatios:
    """`program` holds everything but the link between q and the ratios. `cost_at` gives its true cost at an x."""

    def __init__(
        self,
        ratios: RatioColumns,
        program: LinearProgram,
        q: Indices,
        cost_at: Callable[[Floats], float],
        effort: Effort,
    ) -> None:
        self._ratios, self._program, self._q, self._cost_at, self._effort = ratios, program, q, cost_at, effort
        linearised, self._rows = ratios.with_level_rows(program, q)
        self.solver = Solver(linearised, effort)

    def step(self, x: Floats, radius: float = np.inf) -> Floats:
        """The optimum with each ratio expanded at x. The error comes from D_k alone, so `radius` bounds its change."""
        shortfalls, sizes = self._ratios.at(x)
        self._ratios.set_level_rows(self.solver, self._rows, shortfalls, sizes, -sizes * shortfalls)
        self.solver.set_bounds(self._ratios.d, sizes * (1 - radius), sizes * (1 + radius))
        return self.solver.optimum()[: self._ratios.variable_count]

    def descend(self, x: Floats) -> Floats:
        """A trust-region search from a feasible x, which never ends at a worse point."""
        cost, radius = self._cost_at(x), 10.0
        for _ in range(_MOST_STEPS):
            found = self.step(x, radius)
            promised, gained = cost - self.solver.z, cost - self._cost_at(found)
            change = np.abs(self._ratios.at(found)[1] / self._ratios.at(x)[1] - 1).max(initial=0.0)
            if gained > 0:
                x, cost = found, cost - gained
            if promised <= 1e-9 * cost or radius < 1e-7:
                break
            if gained < promised / 4:
                radius = change / 4
        return x

    def solve_globally(self, start: Floats, seconds: float) -> GlobalPoint:
        """Branch and bound. `start` is feasible, and is the answer if nothing better is found in time."""
        ratios, program = self._ratios, self._program
        lower, upper = program.lower.copy(), program.upper.copy()
        upper[self._q] = 1.0
        ranges = Solver(program, self._effort)
        for column in ratios.d:  # tight bounds on the denominators are what makes the search short
            unit = np.eye(1, column + 1, column)[0]
            lower[column], upper[column] = (
                least_value(ranges, unit) * (1 - 1e-9),
                -least_value(ranges, -unit) * (1 + 1e-9),
            )
        seconds = min(seconds, self._effort.seconds_left())
        result = solve_bilinear(replace(program, lower=lower, upper=upper), ratios.s, self._q, ratios.d, seconds)
        x = start
        if result.x is not None:
            x = min(start, self._snapped(result.x[: ratios.variable_count]), key=self._cost_at)
        cost = self._cost_at(x)
        return GlobalPoint(x, cost, min(max(result.bound, 0.0), cost), result.finished)

    def _snapped(self, x: Floats) -> Floats:
        """SCIP's point may lie a tolerance outside G. One short LP step lands on it, through the usual check."""
        self._effort.deadline = np.inf  # the point is in hand: time running out must not lose it
        try:
            return min(self.step(x, 1e-5), self.step(x, 1e-2), key=self._cost_at)
        except Unsolved:
            return x
