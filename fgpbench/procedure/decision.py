"""Steps 4 to 6: the leader's own model (4.2), its decision x*, and the tolerances."""

from dataclasses import dataclass

import numpy as np

from fgpbench.lp.settling import solver_for
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Floats, Indices, Number, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, is_exact, is_missing, like
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.extremes import Extremes, settle_last_ties
from fgpbench.procedure.goal_model import shortfall_model
from fgpbench.procedure.goals import require_payoff_table
from fgpbench.thresholds import ACCURACY, MOVE_TOL, ROUNDING


@dataclass(frozen=True)
class LeaderOptimum:
    z: Number
    x: Numbers
    x_error: Floats
    within_limits: bool


def leader_objectives(instance: Instance) -> Indices:
    active = instance.active
    return active.compress(instance.problem.objective_levels.take(active) == 0)


def leader_optimum(instance: Instance, budget: SolveBudget) -> LeaderOptimum:
    """`fgp` on the leader's objectives alone, at priorities 1. Ties go to the followers' weighted shortfall.

    Where the leader's limits cannot all be met they are dropped, so that there is still a decision.
    """
    problem = instance.problem
    limited = leader_objectives(instance)
    is_leader = (problem.objective_levels == 0).astype(float)
    for within_limits in (True, False):
        model = shortfall_model(instance, limited if within_limits else limited[:0], windows=False)
        solver = solver_for(model.program.but(cost=model.costs(is_leader)), budget)
        solver.start_goal_model()
        if (status := solver.solve()) != Status.INFEASIBLE:
            break
    if status != Status.OPTIMAL:
        raise Unsolved(Status.ERROR, f"the leader's own model: {MESSAGES[status]}")
    size = len(problem.variables)
    z = solver.z
    x = solver.x
    x_error = solver.x_error()[:size]
    tied = solver.tied()
    if not model.program.is_exact and (tied or not solver.is_sound()):
        budget.note_doubt("the leader's optimum cannot be told from its neighbours")
    if tied:
        solver.restrict(solver.optimal_face())
        solver.set_cost(model.costs(1 - is_leader))
        x = solver.optimum()
        if solver.may_be_tied():
            solver.restrict(solver.optimal_face())
            x = settle_last_ties(solver, problem, x)
    return LeaderOptimum(z=z, x=x[:size], x_error=x_error, within_limits=within_limits)


def within_windows(problem: Problem, decision: Numbers, decision_error: Floats) -> tuple[Numbers, list[str]]:
    """A decision that lies outside its window moves to the nearer end. Gives the decision, and a note for each move."""
    decision = decision.copy()
    notes = []
    for index in (~is_missing(problem.stated_windows[:, 0])).nonzero()[0]:
        low, high = problem.stated_windows[index]
        nearest = min(max(decision[index], low), high)
        if abs(nearest - decision[index]) > decision_error[index]:
            notes.append(
                f"the decision {problem.variables[problem.decision_variables[index]]} = {float(decision[index]):.6g} "
                f"is outside its window [{float(low):.6g}, {float(high):.6g}], so it moves to {float(nearest):.6g}"
            )
        decision[index] = nearest
    return decision, notes


def tolerances(instance: Instance, extremes: Extremes, decision_error: Floats) -> Numbers:
    """A window gives the distances to its ends. The default on both sides is the largest one to a payoff point."""
    problem, decision = instance.problem, instance.decision
    decided = problem.decision_variables
    widths = problem.stated_tolerances.copy()
    errors = decision_error[:, None].repeat(2, axis=1)
    if (has_window := ~is_missing(problem.stated_windows[:, 0])).any():
        widths[has_window] = np.abs(problem.stated_windows[has_window] - decision[has_window, None])
        errors[has_window] += ROUNDING * np.abs(floats(decision[has_window, None])) * (not is_exact(decision))
        if ((widths[has_window] == 0) & (decision_error[has_window, None] > 0)).any():
            extremes.budget.note_doubt("the decision cannot be told from the end of its window")
    missing = is_missing(widths[:, 0])
    if missing.any():
        variable = problem.variables[decided[missing.argmax()]]
        require_payoff_table(problem, extremes, f"the tolerance of {variable}", "Give `tolerance` under [leader]")
        points, point_errors = extremes.payoff_points
        distance = np.abs(points.take(decided, axis=1) - decision).max(axis=0)
        error = decision_error + point_errors.take(decided, axis=1).max(axis=0)
        least_move = like(decision, MOVE_TOL * instance.decision_sizes)
        if (missing & (floats(np.abs(distance - least_move)) < error)).any():
            extremes.budget.note_doubt("a tolerance cannot be told from 0")
        widths[missing] = like(widths, np.where(distance < least_move, 0, distance))[missing, None]
        errors[missing] = error[missing, None]
    if ((widths > 0) & (errors > ACCURACY * floats(widths))).any():
        extremes.budget.note_doubt("a tolerance is too small for the error of the decision")
    return widths
