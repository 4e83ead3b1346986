"""Local search on ratios by sequential LPs in a trust region, for many searches at once."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import Entries, LinearProgram
from fgpbench.lp.series import Optima, Series
from fgpbench.model.arrays import Floats, Indices, Numbers
from fgpbench.model.status import SolveBudget
from fgpbench.thresholds import TRUST_RADIUS_TOL

SNAP_RADII = np.array([1e-5, 1e-2])  # of the short steps that take a solution of SCIP's onto G
_MOST_STEPS = 60
_FIRST_RADIUS = 10.0


class Linearised:
    """A program with the rows q_k >= 1 - mu_k(x), whose ratios are expanded anew in each step."""

    def __init__(self, ratios: RatioColumns, program: LinearProgram, q: Indices, budget: SolveBudget) -> None:
        self._ratios = ratios
        program, rows, self._entries = ratios.with_target_rows(program, q)
        self._bounded = np.concatenate([program.column_count + rows, ratios.d])
        self.solver = solver_for(program, budget)

    def step(self, changes: Series, x: Numbers, radius: Floats | None = None) -> Optima:
        """The optima with each ratio expanded at x. The error comes from D_k alone, so `radius` bounds its change."""
        shortfalls, sizes = self._ratios.at(x)
        unbounded = np.full(sizes.shape, np.inf)
        least = -unbounded if radius is None else sizes * (1 - radius[:, None])
        most = unbounded if radius is None else sizes * (1 + radius[:, None])

        def joined(*tables: Numbers) -> Numbers:
            return np.concatenate([table for table in tables if len(table)], axis=1)

        series = replace(
            changes,
            entries=Entries.joined(self._entries, changes.entries),
            entry_values=joined(self._ratios.target_values(shortfalls, sizes), changes.entry_values),
            bounded=np.concatenate([self._bounded, changes.bounded]),
            lower=joined(-unbounded, least, changes.lower),
            upper=joined(-sizes * shortfalls, most, changes.upper),
            needs_certificates=False,
        )
        return self.solver.solve_each(series)


def descend(
    ratios: RatioColumns,
    x: Floats,
    cost: Floats,
    step: Callable[[Numbers, Floats, Floats], Optima],
    cost_at: Callable[[Numbers, Floats], Floats],
    least_gain: Callable[[Floats], Floats | float],
) -> Floats:
    """The ends of searches from feasible points with these costs. None is worse than its start.

    `step` and `cost_at` take some searches by number, and a point for each; `step` also takes their radii. A search
    ends when its LP promises no more than `least_gain` of its cost.
    """
    x, cost = x.copy(), cost.copy()
    radius = np.full(len(x), _FIRST_RADIUS)
    open = np.arange(len(x))
    for _ in range(_MOST_STEPS):
        if not len(open):
            break
        here = x[open]
        optima = step(open, here, radius[open])
        is_solved = optima.is_optimal  # each x is feasible, so an LP's failure says nothing of the model
        found = np.where(is_solved[:, None], ratios.points(optima.x), here)
        promised = cost[open] - optima.z
        gained = cost[open] - cost_at(open, found)
        is_better = gained > 0
        x[open[is_better]] = found[is_better]
        cost[open[is_better]] -= gained[is_better]
        goes_on = is_solved & (promised > least_gain(cost[open])) & (radius[open] >= TRUST_RADIUS_TOL)
        if (is_poor := goes_on & (gained < promised / 4)).any():
            change = ratios.at(found[is_poor])[1] / ratios.at(here[is_poor])[1] - 1
            radius[open[is_poor]] = np.abs(change).max(axis=1, initial=0.0) / 4
        open = open[goes_on]
    return x
