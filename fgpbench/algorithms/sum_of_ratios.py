"""Minimises a linear cost on columns q_k >= 1 - mu_k(x). The search here is local, by sequential LPs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from fgpbench.algorithms.batch_loop import add_effort
from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import Entries, LinearProgram
from fgpbench.lp.series import Effort, Optima, Series
from fgpbench.lp.solver import MESSAGES, SimplexSolver
from fgpbench.model.arrays import Floats, Indices, Numbers
from fgpbench.model.clock import now
from fgpbench.model.points import Points, Proposal
from fgpbench.model.rationals import floats
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.accuracy import prefers_rationals
from fgpbench.procedure.batches import groups_within
from fgpbench.thresholds import ACCURACY, CONVERGENCE_TOL, TRUST_RADIUS_TOL

_MOST_STEPS = 60
_FIRST_RADIUS = 10.0
_SNAP_RADII = (1e-5, 1e-2)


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
    def _linearised(self) -> tuple[SimplexSolver, Entries, Indices]:
        """The solver, and the entries and the bounds that a step changes."""
        program, rows, entries = self.ratios.with_target_rows(self.program, self.q)
        bounded = np.concatenate([program.column_count + rows, self.ratios.d, self.scenarios.bounded])
        return solver_for(program, self.budget), Entries.joined(entries, self.scenarios.entries), bounded

    def _step(self, scenarios: Numbers, x: Numbers, radius: Floats | None = None) -> Optima:
        """The optima with each ratio expanded at x. The error comes from D_k alone, so `radius` bounds its change."""
        solver, entries, bounded = self._linearised
        own = self.scenarios
        shortfalls, sizes = self.ratios.at(x)
        unbounded = np.full(sizes.shape, np.inf)
        least = -unbounded if radius is None else sizes * (1 - radius[:, None])
        most = unbounded if radius is None else sizes * (1 + radius[:, None])

        def with_own(tables: list[Numbers], own_table: Numbers) -> Numbers:
            return np.concatenate([*tables, own_table[scenarios]] if own_table.shape[1] else tables, axis=1)

        series = Series(
            count=len(x),
            costs=own.costs[scenarios] if own.costs.shape[1] else own.costs,
            entries=entries,
            entry_values=with_own([self.ratios.target_values(shortfalls, sizes)], own.entry_values),
            bounded=bounded,
            lower=with_own([-unbounded, least], own.lower),
            upper=with_own([-sizes * shortfalls, most], own.upper),
            needs_certificates=False,
        )
        return solver.solve_each(series)

    def linear_optimum(self, cheapest_membership: float) -> Proposal:
        """Of one scenario, where every objective is linear. Its z is the cost."""
        x = self._solve_linear()
        solver, _, _ = self._linearised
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
        solver, _, _ = self._linearised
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
            x[group], points.z[rows[group]] = self._descend(rows[group], x[group], effort)
            add_effort(points, rows[group], effort)
            if self.budget.seconds_left() < 0:
                points.status[rows[group]] = Status.LIMIT
                points.explain(rows[group], MESSAGES[Status.LIMIT])
        points.x = x
        points.point[rows] = np.arange(len(rows))
        points.seconds[rows] += (now() - started) / max(len(rows), 1)

    def _descend(self, scenarios: Numbers, x: Floats, effort: Effort) -> tuple[Floats, Floats]:
        """Trust-region searches from feasible points, which never end at worse ones. Gives their ends and costs."""
        cost = self.cost_at(scenarios, x)
        radius = np.full(len(x), _FIRST_RADIUS)
        open = np.arange(len(x))
        for _ in range(_MOST_STEPS):
            if not len(open):
                break
            here = x[open]
            optima = self._step(scenarios[open], here, radius[open])
            effort.charge(open, optima)
            is_solved = optima.is_optimal  # each x is feasible, so an LP's failure says nothing of the model
            found = np.where(is_solved[:, None], self.ratios.points(optima.x), here)
            promised = cost[open] - optima.z
            gained = cost[open] - self.cost_if_admitted(scenarios[open], found)
            is_better = gained > 0
            x[open[is_better]] = found[is_better]
            cost[open[is_better]] -= gained[is_better]
            goes_on = is_solved & (promised > CONVERGENCE_TOL * cost[open]) & (radius[open] >= TRUST_RADIUS_TOL)
            if (is_poor := goes_on & (gained < promised / 4)).any():
                change = self.ratios.at(found[is_poor])[1] / self.ratios.at(here[is_poor])[1] - 1
                radius[open[is_poor]] = np.abs(change).max(axis=1, initial=0.0) / 4
            open = open[goes_on]
        return x, self.cost_at(scenarios, x)

    def cost_if_admitted(self, scenarios: Numbers, x: Floats) -> Floats:
        return np.where(self.ratios.admits(x, self.scales[scenarios]), self.cost_at(scenarios, x), np.inf)

    def snapped(self, solution: Floats, fallback: Floats) -> Floats:
        """For one scenario: SCIP's point may lie a tolerance outside G. A short LP step lands on it, and is checked."""
        self.budget.deadline = np.inf  # the point is in hand: time running out must not lose it
        x = self.ratios.points(floats(solution)[None]).repeat(len(_SNAP_RADII), axis=0)
        optima = self._step(np.zeros(len(x), int), x, np.array(_SNAP_RADII))
        landed = np.vstack([fallback, self.ratios.points(optima.x[optima.is_optimal])])
        return np.asarray(landed[self.cost_if_admitted(np.zeros(len(landed), int), landed).argmin()])
