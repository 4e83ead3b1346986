"""Takes the local optimum of a sum of ratios to SCIP, for a better point or a proof."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.algorithms.scenario_loop import improve_each
from fgpbench.algorithms.sum_of_ratios import SumOfRatios
from fgpbench.lp.bilinear import GlobalResult, solve_bilinear
from fgpbench.lp.dinkelbach import least_value
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.kernel.scaling import scaled
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Floats
from fgpbench.model.clock import now
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.thresholds import ACCURACY, GLOBAL_GAP, LARGE_DENOMINATOR, LARGE_WEIGHT_RATIO, PROOF_MARGIN


@dataclass(frozen=True)
class GlobalPoint:
    x: Floats
    cost: float
    distance: float  # from the proven bound
    negligible: float  # a distance that no membership would show
    finished: bool
    unproved: str | None = None  # why the bound is not believed

    def proposal(self, z: float) -> Proposal:
        gap = 0.0 if self.distance <= self.negligible else self.distance / max(abs(z), self.distance)
        if not self.finished:
            return Proposal(status="limit", x=self.x, z=z, message=MESSAGES[Status.LIMIT], gap=gap, engine="scip")
        if self.unproved or gap > GLOBAL_GAP:
            message = f"not proved: {self.unproved or 'SCIP could not close the gap within its tolerances'}"
            return Proposal(status="feasible", x=self.x, z=z, message=message, gap=gap, engine="scip")
        return Proposal(status="optimal", x=self.x, z=z, gap=gap, engine="scip")


def scip_seconds(options: Options, budget: SolveBudget) -> float:
    """The method's own `time_limit` where that is set; else the scenario's, if it has one; else the default."""
    if "time_limit" not in options.model_fields_set and budget.time_limit < np.inf:
        return budget.time_limit
    return float(dict(options)["time_limit"])


def search_globally(local: SumOfRatios, points: Points, seconds: float, z_of: Callable[[float], float] = float) -> None:
    """Replace each local optimum in `points` by SCIP's answer. `z_of` may only negate and shift the cost."""

    def improve(row: int, start: Floats) -> Proposal:
        point = _GlobalSearch(local.only(row)).solve(start, seconds)
        return point.proposal(z_of(point.cost))

    improve_each(points, local.budget, improve)


def with_denominator_bounds(
    program: LinearProgram, ratios: RatioColumns, region: LinearProgram, budget: SolveBudget
) -> LinearProgram:
    """Bound each denominator by its range on the region. Tight bounds are what makes the search short."""
    ranges = solver_for(region, budget)
    lower = program.lower.copy()
    upper = program.upper.copy()
    for column in ratios.d:
        unit = np.eye(1, column + 1, column)[0]
        lower[column] = max(least_value(ranges, unit), 1.0) * (1 - PROOF_MARGIN)
        upper[column] = -least_value(ranges, -unit) * (1 + PROOF_MARGIN)
    return replace(program, lower=lower, upper=upper)


def too_wide_for_scip(program: LinearProgram, ratios: RatioColumns) -> str | None:
    """Why those bounds keep SCIP from being believed, if they do."""
    spread = program.upper[ratios.d] / program.lower[ratios.d]
    if (np.isfinite(spread) & (spread > LARGE_DENOMINATOR)).any():
        return "a denominator varies too widely for SCIP's tolerances"
    return None


class _GlobalSearch:
    def __init__(self, local: SumOfRatios) -> None:
        self._local = local
        self._ratios = local.ratios
        self._program = local.program
        self._q = local.q
        self._budget = local.budget

    def solve(self, start: Floats, seconds: float) -> GlobalPoint:
        """Branch and bound. `start` is feasible, and is the answer if nothing better is found."""
        x = start
        cost = self._cost_at(start)
        weights = self._program.cost[self._q]
        weights = weights[weights > 0]
        negligible = ACCURACY * min(weights, default=0.0)
        if cost <= negligible:  # no cost is negative
            return GlobalPoint(x=x, cost=cost, distance=cost, negligible=negligible, finished=True)
        deadline = now() + min(seconds, self._budget.seconds_left())
        unproved = None
        try:
            program = with_denominator_bounds(self._with_cost_at_most(cost), self._ratios, self._program, self._budget)
            result = self._branch_and_bound(program, deadline)
        except Unsolved as error:  # `start` is in hand, and nothing is proved
            result = GlobalResult(x=None, bound=0.0, finished=error.status != Status.LIMIT)
            unproved = str(error)
        if result.x is not None and self._cost_at(found := self._local.snapped(result.x, start)) < cost:
            x = found
            cost = self._cost_at(found)
        if result.bound > cost + max(GLOBAL_GAP * cost, negligible):
            result = replace(result, bound=0.0)
            unproved = "SCIP's bound is contradicted by a solution"
        if result.finished and not unproved:
            unproved = self._beyond_scip(program, x, deadline)
        distance = cost - min(max(result.bound, 0.0), cost)
        return GlobalPoint(
            x=x, cost=cost, distance=distance, negligible=negligible, finished=result.finished, unproved=unproved
        )

    def _cost_at(self, x: Floats) -> float:
        return float(self._local.cost_at(np.zeros(1, int), x[None])[0])

    def _branch_and_bound(self, program: LinearProgram, deadline: float) -> GlobalResult:
        return solve_bilinear(program, self._ratios.s, self._q, self._ratios.d, deadline - now())

    def _beyond_scip(self, program: LinearProgram, x: Floats, deadline: float) -> str | None:
        """Why SCIP's bound does not prove x, if it does not."""
        if reason := too_wide_for_scip(program, self._ratios):
            return reason
        weights = self._program.cost[self._q]
        while (weights := np.where(weights < weights.max() / LARGE_WEIGHT_RATIO, weights, 0.0)).any():
            if not self._is_best_for(weights, program, x, deadline):
                return "the weights are so far apart that SCIP cannot rule out a gain for the lighter objectives"
        return None

    def _is_best_for(self, light_weights: Floats, program: LinearProgram, x: Floats, deadline: float) -> bool:
        """Whether no point that costs as little as x, as far as SCIP can tell, is better in the light objectives."""
        size = max(self._cost_at(x), self._program.cost[self._q].max())
        unit_costs = program.cost * scaled(program)[1][: program.column_count]
        is_visible = unit_costs > PROOF_MARGIN * size  # dropping the other terms only widens the set
        shares = np.where(is_visible, program.cost / size, 0.0)
        as_cheap, _ = program.with_rows(shares[None], upper=self._cost_at(x) / size + PROOF_MARGIN)
        cost = np.zeros(program.column_count)
        cost[self._q] = light_weights / light_weights.max()
        try:
            bound = self._branch_and_bound(replace(as_cheap, cost=cost), deadline).bound
        except Unsolved:
            return False
        return bool(bound >= cost[self._q] @ self._ratios.at(x[None])[0][0].clip(0) - GLOBAL_GAP)

    def _with_cost_at_most(self, cost: float) -> LinearProgram:
        """A relaxation that holds every point within this cost.

        A column so costly that it can hardly leave 0 is held there by a bound, and loses its cost. Otherwise that cost
        times SCIP's tolerance would drown all the others.
        """
        program = self._program
        affordable = np.divide(cost, program.cost, out=np.full(program.column_count, np.inf), where=program.cost > 0)
        upper = np.minimum(program.upper, 2 * affordable)
        units = scaled(program)[1][: program.column_count]
        upper[self._q] = np.minimum(upper[self._q], 1.0)
        units[self._q] = 1.0
        return replace(program, upper=upper, cost=np.where(affordable < ACCURACY * units, 0.0, program.cost))
