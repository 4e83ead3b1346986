"""Step 1: the best and worst of each objective, and the payoff table. Nothing is solved until it is asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from fgpbench.lp.dinkelbach import Extreme, optimise_ratios
from fgpbench.lp.ratios import Ratios
from fgpbench.lp.solver import LiveModel
from fgpbench.model.arrays import Floats, Number, Numbers, filled
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import like
from fgpbench.model.status import Status

# Of an objective and a direction: puts the solver near the optimum, and gives the point of G at which it then stands.
HeadStarter = Callable[[int, int], Numbers | None]


class Extremes:
    def __init__(
        self, problem: Problem, solver: LiveModel, point: Numbers, head_start: HeadStarter | None = None
    ) -> None:
        self._problem = problem
        self._head_start = head_start
        self._solver = solver
        self._point = point
        self.budget = solver.budget
        # The optimum of another objective is a far worse start than a plain feasible vertex: four times the pivots.
        self._rewind = solver.bookmark()
        self.ratios = Ratios.of(problem)
        self.found: dict[str, dict[int, Extreme]] = {"best": {}, "worst": {}}
        self.payoffs: dict[int, Extreme] = {}

    def best(self, k: int) -> Extreme:
        if k not in self.found["best"]:
            self.found["best"][k] = self._afresh(k, 1)
        return self.found["best"][k]

    def worst(self, k: int) -> Extreme:
        if k not in self.found["worst"]:
            self.found["worst"][k] = self._afresh(k, -1)
        return self.found["worst"][k]

    def find_payoffs(self) -> None:
        """All of them. Where LPs are cheap the objectives take each step together, and only a tied one goes alone."""
        missing = [k for k in range(len(self._problem.objectives)) if k not in self.payoffs]
        if len(missing) > 1 and self._solver.has_cheap_series:
            self._rewind()
            signs = self._problem.signs.take(missing)
            extremes = optimise_ratios(self._solver, self.ratios, missing, signs, self._point)
            for k, extreme in zip(missing, extremes, strict=True):
                if not extreme.may_be_tied:
                    self.payoffs[k] = extreme
                    self.found["best"].setdefault(k, extreme)
        for k in missing:
            self.payoff(k)

    def payoff(self, k: int) -> Extreme:
        """The best of objective k, at the point that the others choose in file order."""
        if k not in self.payoffs:
            extreme = self._afresh(k, 1)
            self.found["best"].setdefault(k, extreme)
            self.payoffs[k] = replace(extreme, x=self._break_ties(k)) if extreme.may_be_tied else extreme
        return self.payoffs[k]

    @cached_property
    def payoff_points(self) -> tuple[Numbers, Floats]:
        """Once all have been found: a row for each, and likewise their errors."""
        table = [self.payoffs[k] for k in range(len(self.payoffs))]
        return np.array([payoff.x for payoff in table]), np.array([payoff.x_error for payoff in table])

    def at_payoff_points(self, k: int) -> list[tuple[Number, Number]]:
        """The value of objective k at each of those points, with its error."""
        chosen = filled((len(self.payoffs), 1), k, np.int64)
        return [pair for (pair,) in self.ratios.with_errors(chosen, *self.payoff_points)]

    def error_of(self, k: int, extreme: Extreme) -> Number:
        """How far the value of objective k may be from the truth, at an extreme that has a point."""
        assert extreme.x is not None and extreme.x_error is not None
        [[(_, error)]] = self.ratios.with_errors(np.array([[k]]), extreme.x[None], extreme.x_error[None])
        return error

    def _afresh(self, k: int, direction: int) -> Extreme:
        self._rewind()
        start = self._head_start(k, direction) if self._head_start else None
        return self._optimise(self._solver, k, direction, self._point if start is None else start)

    def _optimise(self, solver: LiveModel, k: int, direction: int, start: Numbers) -> Extreme:
        return optimise_ratios(solver, self.ratios, [k], direction * self._problem.signs[k : k + 1], start)[0]

    def _break_ties(self, k: int) -> Numbers:
        x = self._solver.x
        face = self._solver.on_optimal_face()
        for other in range(len(self._problem.objectives)):
            if other == k:
                continue
            extreme = self._optimise(face, other, 1, x)
            if extreme.x is not None:
                x = extreme.x
                if not extreme.may_be_tied:
                    return x
                face.restrict(face.optimal_face())
        return settle_last_ties(face, self._problem, x)


def settle_last_ties(solver: LiveModel, problem: Problem, x: Numbers) -> Numbers:
    """Among points that no objective tells apart, take one by a fixed rule: small values of the leader's variables."""
    if not len(problem.decision_variables):
        return x
    cost = np.zeros(len(problem.variables))
    cost[problem.decision_variables] = 1 / np.sqrt(np.arange(len(problem.decision_variables)) + np.pi)
    solver.set_cost(like(x, cost))
    return solver.x if solver.solve() == Status.OPTIMAL else x
