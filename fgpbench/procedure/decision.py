"""Steps 4 to 6: a decision maker's own model (4.2), its decision x*, and the tolerances."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.lexicographic import lexicographic, linear_stage
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Floats, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, is_exact, is_missing, like
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.extremes import Extremes, tie_breaking_cost
from fgpbench.procedure.goal_program import shortfall_model
from fgpbench.thresholds import ACCURACY, MOVE_TOL, ROUNDING


@dataclass(frozen=True)
class Decision:
    """One entry for each decision variable."""

    values: Numbers  # NaN where it is still to be decided
    errors: Floats  # how far floats may have moved each
    notes: tuple[str, ...] = ()

    @classmethod
    def stated(cls, problem: Problem) -> Self:
        return cls(problem.stated_decision.copy(), np.zeros(len(problem.stated_decision)))


class OwnOptimum(NamedTuple):
    x: Numbers
    x_error: Floats
    within_limits: bool


def decide(instance: Instance, level: int, decision: Decision, budget: SolveBudget) -> Decision:
    """Steps 4 and 5 for each decision maker of a level: its variables take their values at its own optimum."""
    hierarchy = instance.problem.hierarchy
    decided = hierarchy.decision_variables
    for owner in hierarchy.owners_at(level):
        if (is_open := is_missing(decision.values) & (hierarchy.variable_owners.take(decided) == owner)).any():
            x, x_error, within_limits = own_optimum(instance, owner, budget)
            note = f"{hierarchy.names[owner]}'s own limits cannot all be met, so its decision was found without them"
            decision = Decision(
                values=np.where(is_open, x.take(decided), decision.values),
                errors=np.where(is_open, x_error.take(decided), decision.errors),
                notes=decision.notes if within_limits else (*decision.notes, note),
            )
    return decision


def own_optimum(instance: Instance, owner: int, budget: SolveBudget) -> OwnOptimum:
    """Model (4.2): `fgp` on one decision maker's objectives, at priorities of 1, and without its limits if need be.

    Among alternative optima it takes the least weighted shortfall of all the others.
    """
    problem = instance.problem
    is_own = (problem.hierarchy.objective_owners == owner).astype(float)
    for within_limits in (True, False):
        model = shortfall_model(instance, limits=instance.active_of(owner) if within_limits else False, windows=False)
        solver = solver_for(model.program.replace(cost=model.costs(is_own)), budget)
        solver.start_goal_model()
        if (status := solver.solve()) != Status.INFEASIBLE:
            break
    if status != Status.OPTIMAL:
        raise Unsolved(Status.ERROR, f"{problem.hierarchy.names[owner]}'s own model: {MESSAGES[status]}")
    x, x_error, is_tied = solver.x, solver.x_error(), solver.tied()
    if not model.program.is_exact and (is_tied or not solver.is_certified()):
        budget.flag_uncertified("a decision maker's own optimum may not be unique")
    if is_tied:
        solver.fix_optimum()
        costs = model.costs(1 - is_own), tie_breaking_cost(problem)
        x = lexicographic(solver, [linear_stage(solver, cost) for cost in costs], x)
    size = len(problem.variables)
    return OwnOptimum(x[:size], x_error[:size], within_limits)


def within_windows(problem: Problem, decision: Decision) -> Decision:
    """A decision that lies outside its window moves to the nearer end, with a note."""
    values, notes = decision.values.copy(), list(decision.notes)
    for index in (~is_missing(problem.stated_windows[:, 0])).nonzero()[0]:
        low, high = problem.stated_windows[index]
        nearest = min(max(values[index], low), high)
        if abs(nearest - values[index]) > decision.errors[index]:
            notes.append(
                f"the decision {problem.variables[problem.decision_variables[index]]} = {float(values[index]):.6g} "
                f"is outside its window [{float(low):.6g}, {float(high):.6g}], so it moves to {float(nearest):.6g}"
            )
        values[index] = nearest
    return replace(decision, values=values, notes=tuple(notes))


def tolerances(instance: Instance, decision: Decision, extremes: Extremes) -> Numbers:
    """Step 6. A window gives the distances to its ends. The default on both sides is the largest to a payoff point."""
    problem, budget = instance.problem, extremes.budget
    decided = problem.decision_variables
    widths = problem.stated_tolerances.copy()
    errors = decision.errors[:, None].repeat(2, axis=1)
    if (has_window := ~is_missing(problem.stated_windows[:, 0])).any():
        centres = decision.values[has_window, None]
        widths[has_window] = np.abs(problem.stated_windows[has_window] - centres)
        if ((widths[has_window] == 0) & (errors[has_window] > 0)).any():
            budget.flag_uncertified("the decision cannot be told from the end of its window")
        errors[has_window] += ROUNDING * np.abs(floats(centres)) * (not is_exact(centres))
    if (missing := is_missing(widths[:, 0])).any():
        variable = problem.variables[decided[missing.argmax()]]
        extremes.require_payoff_table(f"the tolerance of {variable}", "Give `tolerance` under [leader]")
        points, point_errors = extremes.payoff_points
        distance = np.abs(points.take(decided, axis=1) - decision.values).max(axis=0)
        error = decision.errors + point_errors.take(decided, axis=1).max(axis=0)
        least_move = like(widths, MOVE_TOL * (instance.units.take(decided) + np.abs(floats(decision.values))))
        if (missing & (floats(np.abs(distance - least_move)) < error)).any():
            budget.flag_uncertified("a tolerance cannot be told from 0")
        widths[missing] = like(widths, np.where(distance < least_move, 0, distance))[missing, None]
        errors[missing] = error[missing, None]
    if ((widths > 0) & (errors > ACCURACY * floats(widths))).any():
        budget.flag_uncertified("a tolerance is too small for the error of the decision")
    return widths
