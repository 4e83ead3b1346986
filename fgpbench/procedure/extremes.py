"""Step 1: the best and worst of each objective, and the payoff table. Nothing is solved until it is asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from fgpbench.errors import InputError
from fgpbench.lp.dinkelbach import Extreme, optimise_ratios
from fgpbench.lp.lexicographic import Stage, lexicographic, linear_stage
from fgpbench.lp.ratios import Ratios
from fgpbench.lp.solver import SimplexSolver
from fgpbench.model.arrays import Floats, Number, Numbers, filled
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import like

# Of an objective and a direction: puts the solver near the optimum, and gives the point of G at which it then stands.
WarmStarter = Callable[[int, int], Numbers | None]


class Extremes:
    def __init__(
        self, problem: Problem, solver: SimplexSolver, point: Numbers, warm_start: WarmStarter | None = None
    ) -> None:
        self.problem = problem
        self._warm_start = warm_start
        self._solver = solver
        self.feasible_point = point
        self.budget = solver.budget
        # The optimum of another objective is a far worse start than a plain feasible vertex: four times the pivots.
        self._restore_basis = solver.save_basis()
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
        missing = [k for k in range(len(self.problem.objectives)) if k not in self.payoffs]
        if len(missing) > 1 and self._solver.has_cheap_series:
            self._restore_basis()
            signs = self.problem.signs.take(missing)
            extremes = optimise_ratios(self._solver, self.ratios, missing, signs, self.feasible_point)
            for k, extreme in zip(missing, extremes, strict=True):
                if not extreme.may_be_tied:
                    self.payoffs[k] = extreme
                    self.found["best"].setdefault(k, extreme)
        for k in missing:
            self.payoff(k)

    def payoff(self, k: int) -> Extreme:
        """The best of objective k, at the solution that the others choose lexicographically, in file order."""
        if k not in self.payoffs:
            extreme = self._afresh(k, 1)
            self.found["best"].setdefault(k, extreme)
            self.payoffs[k] = replace(extreme, x=self._break_ties(k)) if extreme.may_be_tied else extreme
        return self.payoffs[k]

    def require_payoff_table(self, needed_for: str, how_to_fix: str) -> None:
        """Find every payoff point, for a default that cannot do without one of them."""
        self.find_payoffs()
        for k, name in enumerate(self.problem.objectives):
            if (payoff := self.payoffs[k]).x is None:
                cause = f"the best of {name} {why_not_attained(payoff)}"
                raise InputError(f"{needed_for} defaults from the payoff table, but {cause}. {how_to_fix}")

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
        self._restore_basis()
        start = self._warm_start(k, direction) if self._warm_start else None
        return self._optimise(self._solver, k, direction, self.feasible_point if start is None else start)

    def _optimise(self, solver: SimplexSolver, k: int, direction: int, start: Numbers) -> Extreme:
        return optimise_ratios(solver, self.ratios, [k], direction * self.problem.signs[k : k + 1], start)[0]

    def _break_ties(self, k: int) -> Numbers:
        x, face = self._solver.x, self._solver.on_optimal_face()
        others = (other for other in range(len(self.problem.objectives)) if other != k)
        stages: list[Stage] = [partial(self._optimise, face, other, 1) for other in others]
        if len(self.problem.decision_variables):
            stages.append(linear_stage(face, tie_breaking_cost(self.problem)))
        return lexicographic(face, stages, x)


def tie_breaking_cost(problem: Problem) -> Numbers:
    """A fixed rule for solutions that no objective tells apart: small values of the decision variables."""
    cost = np.zeros(len(problem.variables))
    cost[problem.decision_variables] = 1 / np.sqrt(np.arange(len(problem.decision_variables)) + np.pi)
    return like(problem.lower, cost)


def why_not_attained(extreme: Extreme) -> str:
    value = float(extreme.value)
    return "is infinite" if np.isinf(value) else f"({value:.6g}) is approached and never reached"
