"""Minimises a linear cost on columns q_k >= 1 - mu_k(x): locally by sequential LPs, or globally by SCIP."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.lp.bilinear import GlobalResult, solve_bilinear
from fgpbench.lp.highs import Solver
from fgpbench.lp.kernel.scaling import scaled
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import least_value
from fgpbench.lp.settling import solver_for
from fgpbench.lp.solver import MESSAGES, LiveModel
from fgpbench.model.arrays import ACCURACY, Floats, Indices, Numbers
from fgpbench.model.clock import now
from fgpbench.model.options import Options
from fgpbench.model.points import Proposal
from fgpbench.model.rationals import floats
from fgpbench.model.status import Effort, Status, Unsolved
from fgpbench.procedure.accuracy import prefers_rationals

_MOST_STEPS = 60
_PROVED = 1e-5  # the largest gap of a point that is called optimal
_NEGLIGIBLE = 1e-6  # of a membership, or of a scaled column: SCIP's own tolerance is not far below it
# SCIP works to fixed tolerances of about 1e-7, and its bound cannot be checked.
_WIDEST_WEIGHTS = 1e4  # lighter objectives get a search of their own
_WIDEST_DENOMINATOR = 1e6  # past this it is not believed


@dataclass(frozen=True)
class GlobalPoint:
    x: Floats
    cost: float
    distance: float  # from the proven bound
    negligible: float  # a distance that no membership would show
    finished: bool
    unproved: str | None = None  # why the bound is not believed

    def proposal(self, z: float) -> Proposal:
        """`z` differs from the cost only in sign and by a constant."""
        gap = 0.0 if self.distance <= self.negligible else self.distance / max(abs(z), self.distance)
        if not self.finished:
            return Proposal("limit", self.x, z, MESSAGES[Status.LIMIT], gap=gap, engine="scip")
        if self.unproved or gap > _PROVED:
            message = f"not proved: {self.unproved or 'SCIP could not close the gap within its tolerances'}"
            return Proposal("feasible", self.x, z, message, gap=gap, engine="scip")
        return Proposal("optimal", self.x, z, gap=gap, engine="scip")


def scip_seconds(options: Options, effort: Effort) -> float:
    """The method's own `time_limit` where that is set; else the scenario's, if it has one; else the default."""
    if "time_limit" not in options.model_fields_set and effort.time_limit < np.inf:
        return effort.time_limit
    return float(dict(options)["time_limit"])


class SumOfRatios:
    """`program` holds everything but the link between q and the ratios. `cost_at` gives its true cost at an x.

    The first point may be found in either arithmetic. The searches from it are in floats.
    """

    def __init__(
        self,
        ratios: RatioColumns,
        program: LinearProgram,
        q: Indices,
        cost_at: Callable[[Floats], float],
        scale: float,
        effort: Effort,
    ) -> None:
        self._ratios = ratios
        self._program = program
        self._q = q
        self.cost_at = cost_at
        self._scale = scale
        self._effort = effort
        self._linearised, self._rows = ratios.with_target_rows(program, q)

    @cached_property
    def _solver(self) -> LiveModel:
        return solver_for(self._linearised, self._effort)

    def _step(self, x: Numbers, radius: float | None = None) -> Numbers:
        """The optimum with each ratio expanded at x. The error comes from D_k alone, so `radius` bounds its change."""
        shortfalls, sizes = self._ratios.at(x)
        self._rows.set(self._solver, targets=shortfalls, slopes=sizes, sides=-sizes * shortfalls)
        if radius is not None:
            self._solver.set_bounds(self._ratios.d, sizes * (1 - radius), sizes * (1 + radius))
        return self._ratios.point(self._solver.optimum())

    def first_point(self) -> Numbers:
        """A point within the limits and windows, which is the optimum where every objective is linear."""
        x = self._step(self._ratios.instance.feasible_point)
        if not self._ratios.admits(x, self._scale):
            self._effort.note_doubt("the first point breaks a limit")
        return x

    def linear_optimum(self, cheapest_membership: float) -> Proposal:
        """Where every objective is linear. Its z is the cost."""
        x = self.first_point()
        solver = self._solver
        is_accurate = self._ratios.is_accurate(solver, self._scale)
        if not is_accurate or solver.z_error() > ACCURACY * cheapest_membership:
            self._effort.note_doubt("the answer's certificate is too weak")
        if solver.may_be_tied() and prefers_rationals(self._ratios.instance):
            self._effort.note_doubt("a tie is unclear")
        return Proposal("optimal", x, solver.z, tied=solver.tied(), engine="highs")

    def linear_optima(self) -> LinearProgram:
        """The polyhedron of all optima, where every objective is linear."""
        self.first_point()
        self._solver.restrict(self._solver.optimal_face())
        return self._solver.current_program()

    def descend(self, x: Floats) -> Floats:
        """A trust-region search from a feasible x, which never ends at a worse point."""
        cost, radius = self.cost_at(x), 10.0
        for _ in range(_MOST_STEPS):
            try:
                found = self._step(x, radius)
            except Unsolved:
                break  # x is feasible, so this LP's failure says nothing of the model
            promised, gained = cost - self._solver.z, cost - self._cost_if_admitted(found)
            change = np.abs(self._ratios.at(found)[1] / self._ratios.at(x)[1] - 1).max(initial=0.0)
            if gained > 0:
                x, cost = found, cost - gained
            if promised <= 1e-9 * cost or radius < 1e-7:
                break
            if gained < promised / 4:
                radius = change / 4
        return x

    def _cost_if_admitted(self, x: Floats) -> float:
        return self.cost_at(x) if self._ratios.admits(x, self._scale) else np.inf

    def solve_globally(self, start: Floats, seconds: float) -> GlobalPoint:
        """Branch and bound. `start` is feasible, and is the answer if nothing better is found."""
        x, cost = start, self.cost_at(start)
        weights = self._program.cost[self._q]
        weights = weights[weights > 0]
        negligible = _NEGLIGIBLE * min(weights, default=0.0)
        if cost <= negligible:  # no cost is negative
            return GlobalPoint(x=x, cost=cost, distance=cost, negligible=negligible, finished=True)
        deadline = now() + min(seconds, self._effort.seconds_left())
        unproved = None
        try:
            program = self._with_denominator_bounds(self._no_dearer_than(cost))
            result = self._branch_and_bound(program, deadline)
        except Unsolved as error:  # `start` is in hand, and nothing is proved
            result = GlobalResult(x=None, bound=0.0, finished=error.status != Status.LIMIT)
            unproved = str(error)
        if result.x is not None and self._cost_if_admitted(found := self._snapped(result.x, start)) < cost:
            x, cost = found, self.cost_at(found)
        if result.bound > cost + max(_PROVED * cost, negligible):
            result, unproved = replace(result, bound=0.0), "SCIP's bound is contradicted by a point"
        if result.finished and not unproved:
            unproved = self._beyond_scip(program, x, deadline)
        distance = cost - min(max(result.bound, 0.0), cost)
        return GlobalPoint(
            x=x, cost=cost, distance=distance, negligible=negligible, finished=result.finished, unproved=unproved
        )

    def _branch_and_bound(self, program: LinearProgram, deadline: float) -> GlobalResult:
        return solve_bilinear(program, self._ratios.s, self._q, self._ratios.d, deadline - now())

    def _beyond_scip(self, program: LinearProgram, x: Floats, deadline: float) -> str | None:
        """Why SCIP's bound does not prove x, if it does not."""
        spread = program.upper[self._ratios.d] / program.lower[self._ratios.d]
        if (np.isfinite(spread) & (spread > _WIDEST_DENOMINATOR)).any():
            return "a denominator varies too widely for SCIP's tolerances"
        weights = self._program.cost[self._q]
        while (weights := np.where(weights < weights.max() / _WIDEST_WEIGHTS, weights, 0.0)).any():
            if not self._is_best_for(weights, program, x, deadline):
                return "the weights are so far apart that SCIP cannot rule out a gain for the lighter objectives"
        return None

    def _is_best_for(self, light_weights: Floats, program: LinearProgram, x: Floats, deadline: float) -> bool:
        """Whether no point that costs as little as x, as far as SCIP can tell, is better in the light objectives."""
        size = max(self.cost_at(x), self._program.cost[self._q].max())
        unit_costs = program.cost * scaled(program)[1][: program.column_count]
        shares = np.where(unit_costs > 1e-9 * size, program.cost / size, 0.0)  # dropping a term only widens the set
        as_cheap, _ = program.with_rows(shares[None], upper=self.cost_at(x) / size + 1e-9)
        cost = np.zeros(program.column_count)
        cost[self._q] = light_weights / light_weights.max()
        try:
            bound = self._branch_and_bound(replace(as_cheap, cost=cost), deadline).bound
        except Unsolved:
            return False
        return bool(bound >= cost[self._q] @ self._ratios.at(x)[0].clip(0) - _PROVED)

    def _with_denominator_bounds(self, program: LinearProgram) -> LinearProgram:
        """Tight bounds on the denominators are what makes the search short."""
        ranges = Solver(self._program, self._effort)
        lower, upper = program.lower.copy(), program.upper.copy()
        for column in self._ratios.d:
            unit = np.eye(1, column + 1, column)[0]
            lower[column] = max(least_value(ranges, unit), 1.0) * (1 - 1e-9)
            upper[column] = -least_value(ranges, -unit) * (1 + 1e-9)
        return replace(program, lower=lower, upper=upper)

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

    def _snapped(self, solution: Floats, fallback: Floats) -> Floats:
        """SCIP's point may lie a tolerance outside G. One short LP step lands on it, through the usual check."""
        self._effort.deadline = np.inf  # the point is in hand: time running out must not lose it
        x = floats(self._ratios.point(solution))
        landed = [fallback]
        for radius in (1e-5, 1e-2):
            with suppress(Unsolved):
                landed.append(self._step(x, radius))
        return min(landed, key=self._cost_if_admitted)
