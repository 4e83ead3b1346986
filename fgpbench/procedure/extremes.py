"""Step 1: the best and worst of each objective, and the payoff table. Nothing is solved until it is asked for."""

import numpy as np

from fgpbench.lp.highs import Solver
from fgpbench.lp.ratios import Extreme, Ratio, optimise_ratio
from fgpbench.model.arrays import Floats
from fgpbench.model.problem import Problem
from fgpbench.model.status import Status


class Extremes:
    def __init__(self, problem: Problem, solver: Solver, point: Floats) -> None:
        self._problem, self._solver, self._point = problem, solver, point
        self._region = solver.bounds()
        # The optimum of another objective is a far worse start than a plain feasible vertex: four times the pivots.
        self._rewind = solver.bookmark()
        self.ratios = [Ratio.of(problem, k) for k in range(len(problem.objectives))]
        self.found: dict[str, dict[int, Extreme]] = {"best": {}, "worst": {}}
        self.payoff_points: dict[int, Floats | None] = {}

    def best(self, k: int) -> Extreme:
        if k not in self.found["best"]:
            self.found["best"][k] = self._afresh(k, 1.0)
        return self.found["best"][k]

    def worst(self, k: int) -> Extreme:
        if k not in self.found["worst"]:
            self.found["worst"][k] = self._afresh(k, -1.0)
        return self.found["worst"][k]

    def payoff_point(self, k: int) -> Floats | None:
        """The optimum of objective k, with ties broken by the others in file order. None if it is never reached."""
        if k not in self.payoff_points:
            extreme = self._afresh(k, 1.0)
            self.found["best"].setdefault(k, extreme)
            self.payoff_points[k] = None if extreme.x is None else self._break_ties(k, extreme.x)
        return self.payoff_points[k]

    def _afresh(self, k: int, direction: float) -> Extreme:
        self._rewind()
        return self._optimise(k, direction, self._point)

    def _optimise(self, k: int, direction: float, start: Floats) -> Extreme:
        return optimise_ratio(self._solver, self.ratios[k], direction * self._problem.signs[k], start)

    def _break_ties(self, k: int, x: Floats) -> Floats:
        solver = self._solver
        if not solver.tied():
            return x
        solver.restrict(solver.optimal_face())
        for other in range(len(self.ratios)):
            if other != k and (better := self._optimise(other, 1.0, x).x) is not None:
                x = better
                if not solver.tied():
                    break
                solver.restrict(solver.optimal_face())
        else:
            x = settle_last_ties(solver, self._problem, x)
        solver.restrict(self._region)
        return x


def settle_last_ties(solver: Solver, problem: Problem, x: Floats) -> Floats:
    """Among points that no objective tells apart, take one by a fixed rule: small values of the leader's variables."""
    if not len(problem.decision_variables):
        return x
    cost = np.zeros(len(problem.variables))
    cost[problem.decision_variables] = 1 / np.sqrt(np.arange(len(problem.decision_variables)) + np.pi)
    solver.set_cost(cost)
    return solver.x if solver.solve() == Status.OPTIMAL else x
