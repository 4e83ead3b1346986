"""Steps 4 to 6: the leader's own model (4.2), its decision x*, and the tolerances."""

from dataclasses import dataclass, replace

import numpy as np

from fgpbench.lp.highs import MESSAGES, Solver
from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.status import Status, Unsolved
from fgpbench.procedure.extremes import Extremes, settle_last_ties
from fgpbench.procedure.goal_model import shortfall_model
from fgpbench.procedure.goals import payoff_table

STILL = 1e-7  # a relative move below this is no move


@dataclass(frozen=True)
class LeaderOptimum:
    z: float
    x: Floats
    within_limits: bool


def leader_objectives(instance: Instance) -> Indices:
    return instance.active.compress(instance.problem.objective_levels[instance.active] == 0)


def leader_optimum(instance: Instance) -> LeaderOptimum:
    """`fgp` on the leader's objectives alone, at priorities 1. Ties go to the followers' weighted shortfall.

    Where the leader's limits cannot all be met they are dropped, so that there is still a decision.
    """
    problem, limited = instance.problem, leader_objectives(instance)
    is_leader = (problem.objective_levels == 0).astype(float)
    for within_limits in (True, False):
        model = shortfall_model(instance, limited if within_limits else limited[:0], windows=False)
        solver = Solver(replace(model.program, cost=model.costs(is_leader)))
        if (status := solver.solve()) != Status.INFEASIBLE:
            break
    if status != Status.OPTIMAL:
        raise Unsolved(Status.ERROR, f"the leader's own model: {MESSAGES[status]}")
    z, x = solver.z, solver.x
    if solver.tied():
        solver.restrict(solver.optimal_face())
        solver.set_cost(model.costs(1 - is_leader))
        x = solver.optimum()
        if solver.tied():
            solver.restrict(solver.optimal_face())
            x = settle_last_ties(solver, problem, x)
    return LeaderOptimum(z, x[: len(problem.variables)], within_limits)


def tolerances(problem: Problem, extremes: Extremes, decision: Floats) -> Floats:
    """The default on both sides is the largest distance from x*_j to a payoff point."""
    stated = problem.stated_tolerances
    missing = np.flatnonzero(np.isnan(stated[:, 0]))
    if not len(missing):
        return stated.copy()
    variable = problem.variables[problem.decision_variables[missing[0]]]
    table = payoff_table(problem, extremes, f"the tolerance of {variable}", "Give `tolerance` under [leader]")
    distance = np.abs(table[:, problem.decision_variables] - decision).max(axis=0)
    distance[distance < STILL * (1 + np.abs(decision))] = 0.0
    return np.where(np.isnan(stated), distance[:, None], stated)
