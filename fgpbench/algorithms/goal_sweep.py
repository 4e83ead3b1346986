"""The fast path: methods that are one LP, in which a scenario changes only costs and bounds."""

from collections.abc import Callable

import numpy as np

from fgpbench.algorithms.exact_goal_sweep import solve_rows_exactly
from fgpbench.algorithms.ordering import walking_order
from fgpbench.algorithms.reduced_model import reduced_model
from fgpbench.lp.batch import Certificates, solve_batch
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.accuracy import needs_rationals, prefers_rationals
from fgpbench.procedure.goal_program import GoalProgram
from fgpbench.thresholds import ACCURACY


def optimal_set(program: LinearProgram, budget: SolveBudget) -> LinearProgram:
    solver = solver_for(program, budget)
    solver.optimum()
    solver.fix_optimum()
    return solver.current_program()


def sweep_goal_model(
    instance: Instance, build: Callable[[Instance], GoalProgram], scenarios: Scenarios, budget: SolveBudget
) -> Points:
    """All scenarios in floats, and then in rationals those that the certificate does not prove."""
    started = now()
    model = build(instance)
    try:
        points, uncertified = _sweep_in_floats(model, scenarios, budget)
    except Unsolved as error:
        points = Points.blank(len(scenarios), len(instance.problem.variables))
        points.fail(slice(None), error.status, str(error))
        uncertified = np.ones(len(scenarios), dtype=bool)
    points.lp_solves[:] = 1
    if np.count_nonzero(uncertified):
        solve_rows_exactly(instance, build, scenarios, uncertified, budget, points)
    points.seconds[:] = (now() - started) / len(scenarios)
    return points


def _sweep_in_floats(model: GoalProgram, scenarios: Scenarios, budget: SolveBudget) -> tuple[Points, Flags]:
    """The answers, and which of them are not proved."""
    reduced = reduced_model(model)
    order = walking_order(scenarios, reduced.variable_count)
    points, certificates = solve_batch(reduced.batch(scenarios), order, budget)
    points.x = reduced.restore(points.x)
    if np.count_nonzero(points.status):
        for status, message in MESSAGES.items():
            if (rows := points.status == status).any():
                points.fail(rows, Status.ERROR if status == Status.UNBOUNDED else status, message)
    is_inaccurate = certificates.membership_error > ACCURACY
    may_hide = _may_hide_a_membership(model, scenarios, np.abs(points.z), certificates)
    return points, certificates.is_uncertified | is_inaccurate | may_hide | needs_rationals(model.instance)


def _may_hide_a_membership(model: GoalProgram, scenarios: Scenarios, z: Floats, certificates: Certificates) -> Flags:
    """Whether the error of z is worth more than ACCURACY of the cheapest membership."""
    suspects: Flags = (certificates.hidden_gain > 0) | (certificates.z_rounding > ACCURACY * z)
    if len(rows := suspects.nonzero()[0]):
        allowed = ACCURACY * model.cheapest_membership(scenarios)[rows]
        allowed_gain = 0.0 if prefers_rationals(model.instance) else allowed
        is_z_unclear = certificates.z_rounding[rows] > np.maximum(allowed, ACCURACY * z[rows])
        suspects[rows] = is_z_unclear | (certificates.hidden_gain[rows] > allowed_gain)
    return suspects
