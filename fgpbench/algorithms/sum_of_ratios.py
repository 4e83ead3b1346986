"""Minimises a linear cost on columns q_k >= 1 - mu_k(x). The search here is local, by sequential LPs."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.settling import solver_for
from fgpbench.lp.solver import MESSAGES, LiveModel
from fgpbench.model.arrays import Floats, Indices, Numbers
from fgpbench.model.points import Proposal
from fgpbench.model.rationals import floats
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.accuracy import prefers_rationals
from fgpbench.thresholds import ACCURACY, CONVERGENCE_TOL, TRUST_RADIUS_TOL

_MOST_STEPS = 60
_SNAP_RADII = (1e-5, 1e-2)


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
        budget: SolveBudget,
    ) -> None:
        self.ratios = ratios
        self.program = program
        self.q = q
        self.cost_at = cost_at
        self._scale = scale
        self.budget = budget
        self._linearised, self._rows = ratios.with_target_rows(program, q)

    @cached_property
    def _solver(self) -> LiveModel:
        return solver_for(self._linearised, self.budget)

    def _step(self, x: Numbers, radius: float | None = None) -> Numbers:
        """The optimum with each ratio expanded at x. The error comes from D_k alone, so `radius` bounds its change."""
        shortfalls, sizes = self.ratios.at(x)
        self._rows.set(self._solver, targets=shortfalls, slopes=sizes, sides=-sizes * shortfalls)
        if radius is not None:
            self._solver.set_bounds(self.ratios.d, sizes * (1 - radius), sizes * (1 + radius))
        return self.ratios.point(self._solver.optimum())

    def first_point(self) -> Numbers:
        """A point within the limits and windows, which is the optimum where every objective is linear."""
        x = self._step(self.ratios.instance.feasible_point)
        if not self.ratios.admits(x, self._scale):
            self.budget.note_doubt("the first point breaks a limit")
        return x

    def linear_optimum(self, cheapest_membership: float) -> Proposal:
        """Where every objective is linear. Its z is the cost."""
        x = self.first_point()
        solver = self._solver
        is_accurate = self.ratios.is_accurate(solver, self._scale)
        if not is_accurate or solver.z_error() > ACCURACY * cheapest_membership:
            self.budget.note_doubt("the answer's certificate is too weak")
        if solver.may_be_tied() and prefers_rationals(self.ratios.instance):
            self.budget.note_doubt("a tie is unclear")
        return Proposal(status="optimal", x=x, z=solver.z, tied=solver.tied(), engine="highs")

    def linear_optima(self) -> LinearProgram:
        """The polyhedron of all optima, where every objective is linear."""
        self.first_point()
        self._solver.restrict(self._solver.optimal_face())
        return self._solver.current_program()

    def descend(self, x: Floats) -> Floats:
        """A trust-region search from a feasible x, which never ends at a worse point."""
        cost = self.cost_at(x)
        radius = 10.0
        for _ in range(_MOST_STEPS):
            try:
                found = self._step(x, radius)
            except Unsolved:
                break  # x is feasible, so this LP's failure says nothing of the model
            promised = cost - self._solver.z
            gained = cost - self.cost_if_admitted(found)
            change = np.abs(self.ratios.at(found)[1] / self.ratios.at(x)[1] - 1).max(initial=0.0)
            if gained > 0:
                x = found
                cost = cost - gained
            if promised <= CONVERGENCE_TOL * cost or radius < TRUST_RADIUS_TOL:
                break
            if gained < promised / 4:
                radius = change / 4
        return x

    def local_proposal(self, x: Floats, z: float, how_to_prove: str) -> Proposal:
        if self.budget.seconds_left() < 0:
            return Proposal(status="limit", x=x, z=z, message=MESSAGES[Status.LIMIT], engine="highs")
        return Proposal(status="feasible", x=x, z=z, message=f"a local search: {how_to_prove}", engine="highs")

    def cost_if_admitted(self, x: Floats) -> float:
        return self.cost_at(x) if self.ratios.admits(x, self._scale) else np.inf

    def snapped(self, solution: Floats, fallback: Floats) -> Floats:
        """SCIP's point may lie a tolerance outside G. One short LP step lands on it, through the usual check."""
        self.budget.deadline = np.inf  # the point is in hand: time running out must not lose it
        x = floats(self.ratios.point(solution))
        landed = [fallback]
        for radius in _SNAP_RADII:
            with suppress(Unsolved):
                landed.append(self._step(x, radius))
        return min(landed, key=self.cost_if_admitted)
