"""Minimises a linear cost on columns q_k >= 1 - mu_k(x): locally by sequential LPs, or globally by SCIP."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fgpbench.lp.bilinear import GlobalResult, solve_bilinear
from fgpbench.lp.highs import MESSAGES, Solver
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import least_value
from fgpbench.lp.scaling import scaled
from fgpbench.methods.ratio_columns import RatioColumns
from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.points import Proposal
from fgpbench.model.status import Effort, Status, Unsolved

_MOST_STEPS = 60
_PROVED = 1e-5  # the largest gap of a point that is called optimal
_NEGLIGIBLE = 1e-6  # of a membership, or of a scaled column: SCIP's own tolerance is not far below it


@dataclass(frozen=True)
class GlobalPoint:
    x: Floats
    cost: float
    distance: float  # from the proven bound
    negligible: float  # a distance that no membership would show
    finished: bool

    def proposal(self, z: float) -> Proposal:
        """`z` differs from the cost only in sign and by a constant."""
        gap = 0.0 if self.distance <= self.negligible else self.distance / max(abs(z), self.distance)
        if not self.finished:
            return Proposal("limit", self.x, z, MESSAGES[Status.LIMIT], gap=gap, engine="scip")
        if gap > _PROVED:
            message = "SCIP could not close the gap within its tolerances"
            return Proposal("feasible", self.x, z, message, gap=gap, engine="scip")
        return Proposal("optimal", self.x, z, gap=gap, engine="scip")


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
        self._ratios, self._program, self._q, self.cost_at, self._effort = ratios, program, q, cost_at, effort
        linearised, self._rows = ratios.with_level_rows(program, q)
        self.solver = Solver(linearised, effort)

    def step(self, x: Floats, radius: float = np.inf) -> Floats:
        """The optimum with each ratio expanded at x. The error comes from D_k alone, so `radius` bounds its change."""
        shortfalls, sizes = self._ratios.at(x)
        self._ratios.set_level_rows(self.solver, self._rows, shortfalls, sizes, -sizes * shortfalls)
        self.solver.set_bounds(self._ratios.d, sizes * (1 - radius), sizes * (1 + radius))
        return self._ratios.point(self.solver.optimum())

    def first_point(self) -> Floats:
        """A point within the limits and windows, which is the optimum where every objective is linear."""
        try:
            return self.step(self._ratios.instance.feasible_point)
        except Unsolved as error:
            if error.status == Status.ERROR:  # huge costs can keep HiGHS from seeing that there is no point at all
                Solver(replace(self._program, cost=np.zeros_like(self._program.cost)), self._effort).optimum()
            raise

    def linear_optima(self) -> LinearProgram:
        """The polyhedron of all optima, where every objective is linear."""
        self.first_point()
        self.solver.restrict(self.solver.optimal_face())
        return self.solver.current_program()

    def descend(self, x: Floats) -> Floats:
        """A trust-region search from a feasible x, which never ends at a worse point."""
        cost, radius = self.cost_at(x), 10.0
        for _ in range(_MOST_STEPS):
            try:
                found = self.step(x, radius)
            except Unsolved as error:
                if error.status == Status.LIMIT:
                    raise
                break  # x is feasible, so this LP's failure says nothing of the model
            promised, gained = cost - self.solver.z, cost - self.cost_at(found)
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
        ratios, x, cost = self._ratios, start, self.cost_at(start)
        weights = self._program.cost[self._q]
        negligible = _NEGLIGIBLE * min(weights[weights > 0], default=0.0)
        if cost <= negligible:  # no cost is negative
            return GlobalPoint(x, cost, cost, negligible, True)
        try:
            result = self._branch_and_bound(self._no_dearer_than(cost), seconds)
        except Unsolved as error:  # `start` is in hand, and nothing is proved
            result = GlobalResult(None, 0.0, finished=error.status != Status.LIMIT)
        if result.x is not None:
            x = min(start, self._snapped(ratios.point(result.x)), key=self.cost_at)
        cost = self.cost_at(x)
        return GlobalPoint(x, cost, cost - min(max(result.bound, 0.0), cost), negligible, result.finished)

    def _branch_and_bound(self, program: LinearProgram, seconds: float) -> GlobalResult:
        ratios, ranges = self._ratios, Solver(self._program, self._effort)
        lower, upper = program.lower.copy(), program.upper.copy()
        for column in ratios.d:  # tight bounds on the denominators are what makes the search short
            unit = np.eye(1, column + 1, column)[0]
            lower[column], upper[column] = (
                least_value(ranges, unit) * (1 - 1e-9),
                -least_value(ranges, -unit) * (1 + 1e-9),
            )
        seconds = min(seconds, self._effort.seconds_left())
        return solve_bilinear(replace(program, lower=lower, upper=upper), ratios.s, self._q, ratios.d, seconds)

    def _no_dearer_than(self, cost: float) -> LinearProgram:
        """A relaxation that holds every point within this cost.

        A column so dear that it can hardly leave 0 is held there by a bound, and loses its cost. Otherwise that cost
        times SCIP's tolerance would drown all the others.
        """
        program = self._program
        affordable = np.divide(cost, program.cost, out=np.full(program.column_count, np.inf), where=program.cost > 0)
        upper, units = np.minimum(program.upper, 2 * affordable), scaled(program)[1][: program.column_count]
        upper[self._q], units[self._q] = np.minimum(upper[self._q], 1.0), 1.0
        return replace(program, upper=upper, cost=np.where(affordable < _NEGLIGIBLE * units, 0.0, program.cost))

    def _snapped(self, x: Floats) -> Floats:
        """SCIP's point may lie a tolerance outside G. One short LP step lands on it, through the usual check."""
        self._effort.deadline = np.inf  # the point is in hand: time running out must not lose it
        try:
            return min(self.step(x, 1e-5), self.step(x, 1e-2), key=self.cost_at)
        except Unsolved:
            return x
