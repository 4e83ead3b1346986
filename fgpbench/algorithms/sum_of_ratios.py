"""Minimises a linear cost on columns q_k >= 1 - mu_k(x). The search here is local, by sequential LPs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from fgpbench.algorithms.batch_loop import add_effort
from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.algorithms.sequential_lps import SNAP_RADII, Linearised, descend
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.series import Effort, Optima, Series
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Floats, Indices, Numbers
from fgpbench.model.clock import now
from fgpbench.model.points import Points, Proposal
from fgpbench.model.rationals import floats
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.accuracy import prefers_rationals
from fgpbench.procedure.batches import groups_within
from fgpbench.thresholds import ACCURACY, CONVERGENCE_TOL


@dataclass(frozen=True, kw_only=True)
class SumOfRatios:
    """The models of a batch of scenarios. Those with linear objectives may be in rationals; searches are in floats."""

    ratios: RatioColumns
    program: LinearProgram  # everything but the link between q and the ratios
    q: Indices
    scenarios: Series  # what each scenario changes in the program
    scales: Floats
    cost_at: Callable[[Numbers, Floats], Floats]  # the true costs of some scenarios, by number, each at its own point
    budget: SolveBudget

    def only(self, scenario: int) -> Self:
        """One scenario, with its changes made in the program."""
        return replace(
            self,
            program=self.scenarios.applied_to(self.program, scenario),
            scenarios=Series(count=1),
            scales=self.scales[[scenario]],
            cost_at=lambda numbers, x: self.cost_at(numbers + scenario, x),
        )

    @cached_property
    def _linearised(self) -> Linearised:
        return Linearised(self.ratios, self.program, self.q, self.budget)

    def _step(self, scenarios: Numbers, x: Numbers, radius: Floats | None = None) -> Optima:
        own = self.scenarios
        tables = {name: getattr(own, name) for name in ("costs", "entry_values", "lower", "upper")}
        chosen = {name: table[scenarios] for name, table in tables.items() if table.shape[1]}
        return self._linearised.step(replace(own, count=len(x), **chosen), x, radius)

    def linear_optimum(self, cheapest_membership: float) -> Proposal:
        """Of one scenario, where every objective is linear. Its z is the cost."""
        x = self._solve_linear()
        solver = self._linearised.solver
        if not self.ratios.is_exact:
            is_accurate = self.ratios.is_accurate(solver.x, solver.x_error(), self.scales[0])
            is_admitted = self.ratios.admits(x[None], self.scales)[0]
            if not (is_accurate and is_admitted) or solver.z_error() > ACCURACY * cheapest_membership:
                self.budget.flag_uncertified("the answer's certificate is too weak")
        if solver.may_be_tied() and prefers_rationals(self.ratios.instance):
            self.budget.flag_uncertified("the optimum may not be unique")
        engine = "highs" if solver.is_by_highs else "kernel"
        return Proposal(status="optimal", x=x, z=solver.z, tied=solver.tied(), engine=engine)  # type: ignore[arg-type]

    def linear_optima(self) -> LinearProgram:
        """The polyhedron of all optima of one scenario, where every objective is linear."""
        self._solve_linear()
        solver = self._linearised.solver
        solver.fix_optimum()
        return solver.current_program()

    def _solve_linear(self) -> Numbers:
        optima = self._step(np.zeros(1, int), self.ratios.instance.feasible_point[None])
        for reason in optima.uncertified.values():
            self.budget.flag_uncertified(reason)
        if (status := Status(optima.status[0])) != Status.OPTIMAL:
            raise Unsolved(status, MESSAGES[status])
        return np.asarray(self.ratios.points(optima.x)[0])

    def descend_from(self, points: Points, how_to_prove: str) -> None:
        """Replace the point of each scenario that has one by a local optimum, with its cost as z."""
        started = now()
        rows = np.flatnonzero(points.point >= 0)
        x = points.x[points.point[rows]]
        points.status[rows] = Status.FEASIBLE
        points.tied[rows] = -1
        points.explain(rows, f"a local search: {how_to_prove}")
        for group in groups_within(self.budget, len(rows)):
            self.budget.restart()
            effort = Effort(len(group))
            x[group] = self._descend(rows[group], x[group], effort)
            points.z[rows[group]] = self.cost_at(rows[group], x[group])
            add_effort(points, rows[group], effort)
            if self.budget.seconds_left() < 0:
                points.status[rows[group]] = Status.LIMIT
                points.explain(rows[group], MESSAGES[Status.LIMIT])
        points.x = x
        points.point[rows] = np.arange(len(rows))
        points.seconds[rows] += (now() - started) / max(len(rows), 1)

    def _descend(self, scenarios: Numbers, x: Floats, effort: Effort) -> Floats:
        def step(searches: Numbers, here: Floats, radius: Floats) -> Optima:
            optima = self._step(scenarios[searches], here, radius)
            effort.charge(searches, optima)
            return optima

        def cost_at(searches: Numbers, found: Floats) -> Floats:
            return self.cost_if_admitted(scenarios[searches], found)

        return descend(self.ratios, x, self.cost_at(scenarios, x), step, cost_at, lambda cost: CONVERGENCE_TOL * cost)

    def cost_if_admitted(self, scenarios: Numbers, x: Floats) -> Floats:
        return np.where(self.ratios.admits(x, self.scales[scenarios]), self.cost_at(scenarios, x), np.inf)

    def snapped(self, solution: Floats, fallback: Floats) -> Floats:
        """For one scenario: SCIP's point may lie a tolerance outside G. A short LP step lands on it, and is checked."""
        self.budget.deadline = np.inf  # the point is in hand: time running out must not lose it
        x = self.ratios.points(floats(solution)[None]).repeat(len(SNAP_RADII), axis=0)
        optima = self._step(np.zeros(len(x), int), x, SNAP_RADII)
        landed = np.vstack([fallback, self.ratios.points(optima.x[optima.is_optimal])])
        return np.asarray(landed[self.cost_if_admitted(np.zeros(len(landed), int), landed).argmin()])
