"""The primal simplex method with bounds, in rationals. It has no tolerances, so each of its verdicts is a proof."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fgpbench.lp.program import Entries, LinearProgram
from fgpbench.lp.rational.factors import Sparse
from fgpbench.lp.rational.refinement import refine_basis
from fgpbench.lp.rational.vertex import Vertex
from fgpbench.lp.solver import Bounds, SimplexSolver
from fgpbench.model.arrays import Floats, Indices, Number, Numbers
from fgpbench.model.rationals import rational, rationals
from fgpbench.model.status import SolveBudget, Status
from fgpbench.thresholds import DATA_CONFLICT_TOL

_SMALL_MODEL = 250  # entries. Up to here a rational pivot is much cheaper than a call of HiGHS
_REFINE_AT = (0, 0, 0, 1, 2, 4, 8, 16, 32, 64, 128)  # pivots
_PATIENCE = 20  # degenerate pivots, before Bland's rule takes over to prevent a cycle


class RationalSolver(SimplexSolver):
    """One live model of an exact program."""

    def __init__(self, program: LinearProgram, budget: SolveBudget | None = None) -> None:
        super().__init__(program, budget)
        self.vertex = Vertex(program, self.budget)
        self._value = program.value.copy()
        self._cost: Sparse = {}
        self._reduced: Sparse = {}
        self._is_stale = True
        self.set_cost(program.cost)

    def set_cost(self, cost: Numbers) -> None:
        self._cost = {column: rational(value) for column, value in enumerate(cost.tolist()) if value}

    def set_bounds(self, variables: Indices, lower: Numbers | Number, upper: Numbers | Number) -> None:
        for bounds, values in ((self.vertex.lower, lower), (self.vertex.upper, upper)):
            for variable, value in zip(
                variables.tolist(), np.broadcast_to(values, len(variables)).tolist(), strict=True
            ):
                bounds[variable] = rational(value)
        self._is_stale = True

    def set_entries(self, entries: Entries, values: Numbers | Number) -> None:
        self._value[entries.positions] = new = rationals(np.broadcast_to(values, len(entries.rows)))
        for row, column, value in zip(entries.rows.tolist(), entries.columns.tolist(), new, strict=True):
            self.vertex.set_entry(self.n + row, column, value)
        self._is_stale = True

    def solve(self) -> Status:
        self.budget.lp_solves += 1
        if self._is_stale:
            self.vertex.refresh()
        self._is_stale = True  # should the work limit be reached in the middle of a pivot
        status = self._pivot_to_the_end()
        self._is_stale = False
        return status

    def _pivot_to_the_end(self) -> Status:
        """While a bound is broken, the cost is the sum of the excesses. So `infeasible` rests on a Farkas ray."""
        vertex = self.vertex
        refinements = list(_REFINE_AT) if len(self._value) > _SMALL_MODEL else []
        pivots = 0
        degenerate_pivots = 0
        while True:
            excesses = vertex.excesses()
            cost = {variable: 1 if excess > 0 else -1 for variable, excess in excesses.items()} or self._cost
            self._reduced = vertex.reduced_costs(cost)
            candidates = [variable for variable, price in self._reduced.items() if vertex.can_move(variable, -price)]
            if not candidates:
                return Status.INFEASIBLE if excesses else Status.OPTIMAL
            if refinements and pivots == refinements[0]:
                refinements.pop(0)
                reduced = vertex.reduced_costs(self._cost) if excesses else self._reduced
                refine_basis(vertex, self.current_program(), reduced, self.budget)
                continue
            if degenerate_pivots < _PATIENCE:
                entering = max(candidates, key=lambda variable: abs(self._reduced[variable]))
            else:
                entering = min(candidates)
            direction = 1 if self._reduced[entering] < 0 else -1
            rates = vertex.response({entering: rational(1)})
            length, leaving = self._ratio_test(entering, direction, rates)
            if length == math.inf:
                return Status.UNBOUNDED
            vertex.move(entering, direction * length, rates, leaving)
            pivots += 1
            self.budget.iterations += 1
            degenerate_pivots = 0 if length else degenerate_pivots + 1

    def absorb_rounding_errors(self) -> bool:
        """After `infeasible`: move bounds by as much as rounding could have, and say whether that made it feasible.

        Data that were computed in floats, such as supplies and demands with the same total, can miss by that much.
        """
        vertex = self.vertex
        for _ in range(self.m):
            excess = sum(map(abs, vertex.excesses().values()))
            terms = {variable: abs(price * vertex.primal[variable]) for variable, price in self._reduced.items()}
            if excess > DATA_CONFLICT_TOL * sum(terms.values()):
                return False
            variable = max(terms, key=terms.__getitem__)
            primal = vertex.primal[variable]
            for bounds in (vertex.lower, vertex.upper):
                if bounds[variable] == primal:
                    bounds[variable] -= excess / self._reduced[variable]
            self._is_stale = True
            if self.solve() != Status.INFEASIBLE:
                return True
        return False

    def _ratio_test(self, entering: int, direction: int, rates: Sparse) -> tuple[Number, int]:
        """How far the entering variable can go before some variable reaches a bound, and the first that does."""
        vertex = self.vertex
        stops = [(math.inf, entering)]
        for variable, rate in (rates | {entering: 1}).items():
            primal = vertex.primal[variable]
            ahead = [bound for bound in (vertex.lower[variable], vertex.upper[variable]) if abs(bound) != math.inf]
            if direction * rate > 0:
                ahead = [bound for bound in ahead if bound > primal or bound == primal == vertex.upper[variable]]
            else:
                ahead = [bound for bound in ahead if bound < primal or bound == primal == vertex.lower[variable]]
            stops += [(abs((bound - primal) / rate), variable) for bound in ahead]
        return min(stops)

    @property
    def x(self) -> Numbers:
        return np.array(self.vertex.primal[: self.n], object)

    @property
    def z(self) -> Number:
        return sum((cost * self.vertex.primal[column] for column, cost in self._cost.items()), rational(0))

    def is_certified(self) -> bool:
        return True

    def x_error(self) -> Floats:
        return np.zeros(self.n)

    def membership_error(self, sensitivity: Floats) -> float:
        return 0.0

    def z_error(self) -> Number:
        return 0

    def reduced_cost_sign(self, variable: int) -> int:
        price = self._reduced.get(variable, 0)
        return int(price > 0) - int(price < 0)

    def may_be_tied(self) -> bool:
        vertex = self.vertex
        unpriced = set(range(self.n + self.m)) - vertex.basic - self._reduced.keys()
        return any(vertex.lower[variable] < vertex.upper[variable] for variable in unpriced)

    def save_basis(self) -> Callable[[], None]:
        basic = set(self.vertex.basic)
        at_upper = set(self.vertex.at_upper)

        def restore() -> None:
            self.vertex.basic = set(basic)
            self.vertex.at_upper = set(at_upper)
            self._is_stale = True

        return restore

    def bounds(self) -> Bounds:
        return Bounds(np.array(self.vertex.lower, object), np.array(self.vertex.upper, object))

    def optimal_face(self) -> Bounds:
        face = self.bounds()
        for variable in self._reduced:
            face.lower[variable] = face.upper[variable] = self.vertex.primal[variable]
        return face

    def restrict(self, bounds: Bounds) -> None:
        self.vertex.lower = bounds.lower.tolist()
        self.vertex.upper = bounds.upper.tolist()
        self._is_stale = True

    def on_optimal_face(self) -> "RationalSolver":
        other = RationalSolver(self.current_program(), self.budget)
        other.restrict(self.optimal_face())
        other.vertex.basic = set(self.vertex.basic)
        other.vertex.at_upper = set(self.vertex.at_upper)
        return other

    def current_program(self) -> LinearProgram:
        bounds = self.bounds()
        cost = np.full(self.n, rational(0), object)
        cost[list(self._cost)] = list(self._cost.values())
        return replace(
            self.program,
            cost=cost,
            lower=bounds.lower[: self.n],
            upper=bounds.upper[: self.n],
            row_lower=bounds.lower[self.n :],
            row_upper=bounds.upper[self.n :],
            value=self._value.copy(),
        )

    def _probe_direction(self, generic: Floats) -> tuple[Numbers, Number]:
        return rationals(generic), 0
