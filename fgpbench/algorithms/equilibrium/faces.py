"""The polyhedra that are left when some columns of the pairs are held at 0, searched in rational arithmetic."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fgpbench.algorithms.equilibrium.conditions import Conditions
from fgpbench.lp.dinkelbach import Extreme, optimise_ratio
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.ratios import Ratio
from fgpbench.model.arrays import Floats, Indices, Numbers
from fgpbench.model.rationals import rationals
from fgpbench.model.status import SolveBudget, Status


def is_better(found: Extreme, best: Extreme | None) -> bool:
    """Of two equal values, one that a point attains is the better."""
    return best is None or (found.value, found.x is None) < (best.value, best.x is None)


class Faces:
    def __init__(self, conditions: Conditions, budget: SolveBudget) -> None:
        self._program = conditions.program
        self._pairs = conditions.pairs
        self._budget = budget
        self._solver = solver_for(self._program, budget)

    def minimum(self, cost: Ratio, zeros: Indices) -> Extreme | None:
        """The least cost with these columns at 0, or None if no point has them so."""
        solver = self._solver
        solver.set_bounds(np.unique(self._pairs), 0, np.inf)
        solver.set_bounds(zeros, 0, 0)
        solver.set_cost(self._program.cost)
        if solver.solve() == Status.INFEASIBLE:
            return None
        return optimise_ratio(solver, cost, 1, solver.x)

    def nearest(self, target: Floats, units: Floats, zeros: Indices) -> Numbers | None:
        """The point with these columns at 0 that has the least sum of distances from the target, in the units."""
        upper = self._program.upper.copy()
        upper[zeros] = rationals(np.zeros(len(zeros)))
        size = len(target)
        program, above = replace(self._program, upper=upper).with_columns(size, cost=1 / units)
        program, below = program.with_columns(size, cost=1 / units)
        entries = [(np.arange(size, dtype=np.int32), 1.0), (above, -1.0), (below, 1.0)]
        program, _ = program.with_rows(None, entries, lower=target, upper=target)
        solver = solver_for(program, self._budget)
        return solver.x[:size] if solver.solve() == Status.OPTIMAL else None

    def improvements(self, cost: Ratio, best: Extreme | None) -> Iterator[Extreme]:
        """Branch and bound on the pairs. It gives ever better equilibria, and its end proves that there is no other."""
        waiting = [np.empty(0, np.int32)]
        while waiting:
            zeros = waiting.pop()
            found = self.minimum(cost, zeros)
            if found is None or not is_better(found, best):
                continue
            pair = pair_to_branch_on(self._pairs, found.x, zeros)
            if pair is None:
                best = found
                yield best
            else:
                waiting += [np.append(zeros, column) for column in pair]


def pair_to_branch_on(pairs: Indices, x: Numbers | None, zeros: Indices) -> Indices | None:
    """The pair that is furthest from having a 0; or any that is still open, where there is no point to judge by."""
    pairs = pairs[~np.isin(pairs, zeros).any(axis=1)]
    if not len(pairs):
        return None
    if x is None:
        return np.asarray(pairs[0])
    products = x[pairs].prod(axis=1)
    return np.asarray(pairs[products.argmax()]) if products.any() else None
