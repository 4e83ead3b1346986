"""Steps 4 to 7: a decision maker's own model (4.2), its decision x*, and the tolerances."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.lexicographic import lexicographic, linear_stage
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Floats, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, is_exact, is_missing, like
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.extremes import Extremes, tie_breaking_cost
from fgpbench.procedure.goal_program import shortfall_model, with_move_columns
from fgpbench.thresholds import ACCURACY, MOVE_TOL, ROUNDING

_FIXED_OUTSIDE = (
    "no feasible solution keeps to the decisions above it that have a tolerance of 0. Widen those tolerances"
)


class OwnOptimum(NamedTuple):
    x: Numbers
    x_error: Floats
    within_limits: bool


def decide(instance: Instance, level: int, extremes: Extremes) -> Instance:
    """Steps 4 to 7 for one level: the decision x* and tolerances tL and tR of its membership functions (3.3)."""
    problem, hierarchy = instance.problem, instance.problem.hierarchy
    decided = hierarchy.decision_variables
    decision, errors, notes = instance.decision.copy(), np.zeros(len(decided)), list(instance.notes)
    for owner in hierarchy.owners_at(level):
        if (is_open := is_missing(decision) & (hierarchy.decision_owners == owner)).any():
            x, x_error, within_limits = own_optimum(instance, owner, extremes.budget)
            decision[is_open], errors[is_open] = x.take(decided)[is_open], x_error.take(decided)[is_open]
            if not within_limits:
                name = hierarchy.names[owner]
                notes.append(f"{name}'s own limits cannot all be met, so its decision was found without them")
    own = np.flatnonzero(hierarchy.levels.take(hierarchy.decision_owners) == level)
    notes += _move_into_windows(problem, own, decision, errors)
    widths = instance.tolerances.copy()
    widths[own] = _tolerances(instance, own, decision[own], errors[own], extremes)
    return replace(instance, decision=decision, tolerances=widths, notes=tuple(notes))


def own_model(instance: Instance, owner: int, *, within_limits: bool = True) -> tuple[LinearProgram, Numbers]:
    """Step 4, model (4.2): `fgp` on one decision maker's objectives, at priorities of 1; and the costs of the others'.

    Under the sequential rule, it also has the objectives and the decision goals of all levels above.
    """
    hierarchy, active = instance.problem.hierarchy, instance.active
    is_above = (hierarchy.levels < hierarchy.levels[owner]) & (instance.problem.decision_rule == "sequential")
    counts = is_above.take(hierarchy.objective_owners) | (hierarchy.objective_owners == owner)
    limits = active.compress(counts.take(active)) if within_limits else False
    model = shortfall_model(instance, limits=limits, windows=within_limits)
    program = model.program.replace(cost=model.costs(counts.astype(float)))
    if len(above := is_above.take(hierarchy.decision_owners).nonzero()[0]):
        most, costs = model.max_moves()[above], model.move_costs.at_scale_one[above]
        program, _ = with_move_columns(program, instance, most, costs, above)
    return program, model.costs(1.0 - counts)


def own_optimum(instance: Instance, owner: int, budget: SolveBudget) -> OwnOptimum:
    """Step 5, without the limits if need be. Of alternative optima, it takes that with the others' least shortfall."""
    problem = instance.problem
    for within_limits in (True, False):
        program, others_cost = own_model(instance, owner, within_limits=within_limits)
        solver = solver_for(program, budget)
        solver.start_goal_model()
        if (status := solver.solve()) != Status.INFEASIBLE:
            break
    if status != Status.OPTIMAL:
        why = _FIXED_OUTSIDE if status == Status.INFEASIBLE else MESSAGES[status]
        raise Unsolved(Status.ERROR, f"{problem.hierarchy.names[owner]}'s own model: {why}")
    x, x_error, is_tied = solver.x, solver.x_error(), solver.tied()
    if not program.is_exact and (is_tied or not solver.is_certified()):
        budget.flag_uncertified("a decision maker's own optimum may not be unique")
    if is_tied:
        solver.fix_optimum()
        x = lexicographic(solver, [linear_stage(solver, cost) for cost in (others_cost, tie_breaking_cost(problem))], x)
    size = len(problem.variables)
    return OwnOptimum(x[:size], x_error[:size], within_limits)


def _move_into_windows(problem: Problem, places: Numbers, decision: Numbers, errors: Floats) -> list[str]:
    """A decision that lies outside its window moves to the nearer end, in place. Gives a note for each."""
    notes = []
    for index in places[~is_missing(problem.stated_windows[places, 0])]:
        low, high = problem.stated_windows[index]
        nearest = min(max(decision[index], low), high)
        if abs(nearest - decision[index]) > errors[index]:
            notes.append(
                f"the decision {problem.variables[problem.decision_variables[index]]} = {float(decision[index]):.6g} "
                f"is outside its window [{float(low):.6g}, {float(high):.6g}], so it moves to {float(nearest):.6g}"
            )
        decision[index] = nearest
    return notes


def _tolerances(
    instance: Instance, places: Numbers, decision: Numbers, decision_errors: Floats, extremes: Extremes
) -> Numbers:
    """Step 6. A window gives the distances to its ends. The default on both sides is the largest to a payoff point."""
    problem, budget = instance.problem, extremes.budget
    decided, windows = problem.decision_variables[places], problem.stated_windows[places]
    widths = problem.stated_tolerances[places]
    errors = decision_errors[:, None].repeat(2, axis=1)
    if (has_window := ~is_missing(windows[:, 0])).any():
        centres = decision[has_window, None]
        widths[has_window] = np.abs(windows[has_window] - centres)
        if ((widths[has_window] == 0) & (errors[has_window] > 0)).any():
            budget.flag_uncertified("the decision cannot be told from the end of its window")
        errors[has_window] += ROUNDING * np.abs(floats(centres)) * (not is_exact(centres))
    if (missing := is_missing(widths[:, 0])).any():
        column = decided[missing.argmax()]
        table = "[leader]" if problem.variable_owners[column] == problem.hierarchy.leader else "its [[follower]]"
        extremes.require_payoff_table(
            f"the tolerance of {problem.variables[column]}", f"Give `tolerance` under {table}"
        )
        points, point_errors = extremes.payoff_points
        distance = np.abs(points.take(decided, axis=1) - decision).max(axis=0)
        error = decision_errors + point_errors.take(decided, axis=1).max(axis=0)
        least_move = like(widths, MOVE_TOL * (instance.units.take(decided) + np.abs(floats(decision))))
        if (missing & (floats(np.abs(distance - least_move)) < error)).any():
            budget.flag_uncertified("a tolerance cannot be told from 0")
        widths[missing] = like(widths, np.where(distance < least_move, 0, distance))[missing, None]
        errors[missing] = error[missing, None]
    if ((widths > 0) & (errors > ACCURACY * floats(widths))).any():
        budget.flag_uncertified("a tolerance is too small for the error of the decision")
    return widths
