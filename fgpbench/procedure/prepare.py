"""Steps 1 to 8, once an instance and the same for every method."""

from dataclasses import replace

import numpy as np

from fgpbench.lp.highs import Solver
from fgpbench.lp.program import LinearProgram
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.status import Effort
from fgpbench.procedure.decision import leader_optimum, tolerances
from fgpbench.procedure.denominators import feasible_point, with_positive_denominators
from fgpbench.procedure.extremes import Extremes
from fgpbench.procedure.goals import goals_and_limits, shortcoming


def prepare(problem: Problem, *, payoff: bool = False, ranges: bool = False, effort: Effort | None = None) -> Instance:
    """Fill in every default, solving only what the defaults need.

    `payoff` asks for the payoff points as well, and `ranges` for each objective's best and worst. These extras come
    last, so that they cannot change a default by so much as a rounding.
    """
    solver = Solver(LinearProgram.region(problem), effort)
    point = feasible_point(problem, solver)
    problem = with_positive_denominators(problem, solver, point)
    extremes = Extremes(problem, solver, point)
    goals, limits = goals_and_limits(problem, extremes)

    count, decision = len(goals), problem.stated_decision.copy()
    best, worst, table = np.full(count, np.nan), np.full(count, np.nan), np.full((count, len(point)), np.nan)
    instance = Instance(problem, goals, limits, decision, problem.stated_tolerances, point, best, worst, table)
    notes = list(problem.notes)
    notes += [f"{problem.objectives[k]} is constant on G: its membership is 1" for k in np.flatnonzero(goals == limits)]
    if np.isnan(decision).any():
        leader = leader_optimum(instance)
        decision = np.where(np.isnan(decision), leader.x[problem.decision_variables], decision)
        if not leader.within_limits:
            notes.append("the leader's own limits cannot all be met, so its decision was found without them")
    widths = tolerances(problem, extremes, decision)

    for k in range(count):
        if payoff:
            extremes.payoff_point(k)
        if ranges:
            extremes.best(k), extremes.worst(k)
    for which, values in (("best", best), ("worst", worst)):
        for k, extreme in sorted(extremes.found[which].items()):
            values[k] = extreme.value
            if extreme.x is None:
                notes.append(f"the {which} of {problem.objectives[k]} on G {shortcoming(extreme)}")
    for k, x in extremes.payoff_points.items():
        table[k] = np.nan if x is None else x
    return replace(instance, decision=decision, tolerances=widths, notes=tuple(notes))
