"""The stages of a lexicographic goal program: the LP of the last one, and what each achieves."""

import numpy as np

from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Floats
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.goal_program import GoalProgram, full_lp, shortfall_rows
from fgpbench.thresholds import CANCELLATION_TOL


def last_stage_lp(model: GoalProgram, scenario: Scenario, budget: SolveBudget) -> LinearProgram:
    """One scenario's LP, on the optimal face of all stages but its last. With one stage, that is the whole model."""
    *earlier, last = (full_lp(model, stage[0]) for stage in model.by_stage(Scenarios.of(scenario)))
    if not earlier:
        return last
    solver = solver_for(last, budget)
    for stage in earlier:
        solver.set_cost(stage.cost)
        solver.optimum()
        if not solver.is_certified():
            budget.flag_uncertified("a stage is not proved optimal")
        solver.fix_optimum()
    return solver.current_program().replace(cost=last.cost)


def achievement(model: GoalProgram, scenarios: Scenarios, points: Points) -> Floats:
    """The cost of each stage at each scenario's solution, for a model whose deviations are the shortfalls D-."""
    assert model.stages is not None
    instance = model.instance
    x = np.vstack([points.x, np.full(points.x.shape[1], np.nan)])  # the last stands for no solution
    coefficients, constants = shortfall_rows(instance, model.objectives)
    shortfalls = _beyond_rounding(x @ coefficients.T + constants, np.abs(x) @ np.abs(coefficients.T) + abs(constants))
    moves = x[:, instance.problem.decision_variables] - instance.decision
    below, above = (_beyond_rounding(sign * moves, np.abs(instance.decision)) for sign in (-1, 1))
    move_costs = model.move_costs

    costs = np.empty((*scenarios.shape, len(model.objectives) + 1))
    point = points.point.reshape(scenarios.shape)
    costs[..., :-1] = (shortfalls * model.unit_costs)[point] * scenarios.weights[:, None, model.objectives]
    of_moves = below @ move_costs.at_scale_one[:, 0] + above @ move_costs.at_scale_one[:, 1] + 0 * x[:, 0]
    costs[..., -1] = of_moves[point] * move_costs.factor(scenarios.scales, scenarios.decision_weights)
    return np.asarray(costs.reshape(len(scenarios), -1) @ model.stages[:, [*model.objectives, -1]].T)


def _beyond_rounding(values: Floats, term_sizes: Floats) -> Floats:
    """The positive parts, with what is only rounding set to 0."""
    return np.where(values <= CANCELLATION_TOL * term_sizes, 0.0, values)
