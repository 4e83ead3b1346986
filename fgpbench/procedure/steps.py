"""Steps 1 to 8 of Abo-Sinna and Baky (2010, section 5), in the problem's own arithmetic.

Steps 9 and 10, which formulate and solve model (3.13), are the method `fgp`. Whatever the problem states is used as it
stands, and an LP is solved only if a default needs it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Numbers, filled
from fgpbench.model.instance import Instance
from fgpbench.model.problem import ExactProblem, Problem
from fgpbench.model.rationals import like
from fgpbench.model.status import SolveBudget
from fgpbench.model.weighting import UNIT_FREE
from fgpbench.procedure.accuracy import BADLY_SCALED, goal_row_precision, is_badly_scaled_at, needs_rationals
from fgpbench.procedure.aspirations import goals_and_limits
from fgpbench.procedure.decision import decide
from fgpbench.procedure.denominators import feasible_point, least_denominators, with_signs
from fgpbench.procedure.extremes import Extremes, why_not_attained
from fgpbench.procedure.units import variable_units
from fgpbench.procedure.warm_starts import WarmStarts, is_large, solver_with_warm_starts

EXTREME_FIELDS = ("best", "worst", "payoff", "best_points", "worst_points")  # of an `Instance`


class Preparation(NamedTuple):
    instance: Instance  # without the record of step 1, which `with_extremes` adds
    extremes: Extremes


def steps_1_to_8(problem: Problem, budget: SolveBudget, warm_starts: WarmStarts | None = None) -> Preparation:
    extremes, least_denominators = individual_optima(problem, budget, warm_starts or {})
    instance = objective_memberships(extremes, least_denominators)
    for level in problem.hierarchy.upper_levels:
        instance = decide(instance, level, extremes)  # steps 4 to 7
    if needs_rationals(instance):
        budget.flag_uncertified(BADLY_SCALED)
    return Preparation(instance, extremes)


def individual_optima(problem: Problem, budget: SolveBudget, warm_starts: WarmStarts) -> tuple[Extremes, Numbers]:
    """Step 1: the best and worst of each objective on the feasible set (2.4), and a lower bound on each denominator.

    It first checks that there is a feasible solution, and makes every denominator positive.
    """
    if is_large(problem) and not isinstance(problem, ExactProblem):
        solver, warm_start = solver_with_warm_starts(problem, budget, warm_starts)
    else:
        solver, warm_start = solver_for(LinearProgram.region(problem), budget), None
    problem, point = feasible_point(problem, solver)
    signs, least = least_denominators(problem, solver, point)
    return Extremes(with_signs(problem, signs), solver, point, warm_start), least


def objective_memberships(extremes: Extremes, least_denominators: Numbers) -> Instance:
    """Steps 2, 3 and 8: each objective's goal g and limit u, which give its membership function (3.2)."""
    problem, point = extremes.problem, extremes.feasible_point
    goals, limits, notes = goals_and_limits(extremes)
    optima = [extreme.x for found in extremes.found.values() for extreme in found.values() if extreme.x is not None]
    no_points = filled((len(goals), len(point)), np.nan, goals.dtype)
    instance = Instance(
        problem=problem,
        goals=goals,
        limits=limits,
        decision=problem.stated_decision,
        tolerances=like(goals, np.zeros(problem.stated_tolerances.shape)),  # so a level weighs nothing until it decides
        feasible_point=point,
        best=filled(len(goals), np.nan, goals.dtype),
        worst=filled(len(goals), np.nan, goals.dtype),
        payoff=no_points,
        best_points=no_points,
        worst_points=no_points,
        notes=(*problem.notes, *notes),
        least_denominators=least_denominators,
        units=variable_units(problem),
        is_badly_scaled=is_badly_scaled_at(problem, np.array(optima)),
        precision=goal_row_precision(extremes.found["best"], goals, limits),
    )
    if problem.weighting == UNIT_FREE and problem.denominators.any():  # its weights rest on the payoff points
        return replace(instance, payoff=with_extremes(Preparation(instance, extremes), payoff=True).payoff)
    return instance


def with_extremes(preparation: Preparation, *, payoff: bool = False, ranges: bool = False) -> Instance:
    """The record of step 1: every best, worst and payoff point that has been found, or is asked for now."""
    instance, extremes = preparation
    if payoff:
        extremes.find_payoffs()
    for k in range(len(instance.goals)) if ranges else ():
        extremes.best(k)
        extremes.worst(k)
    notes = list(instance.notes)
    record = {name: getattr(instance, name).copy() for name in EXTREME_FIELDS}
    for which, found in extremes.found.items():
        for k, extreme in sorted(found.items()):
            record[which][k] = extreme.value
            if extreme.x is None:
                notes.append(f"the {which} of {instance.problem.objectives[k]} {why_not_attained(extreme)}")
            else:
                record[f"{which}_points"][k] = extreme.x
    for k, extreme in extremes.payoffs.items():
        if extreme.x is not None:
            record["payoff"][k] = record["best_points"][k] = extreme.x
    return replace(instance, notes=tuple(notes), **record)
