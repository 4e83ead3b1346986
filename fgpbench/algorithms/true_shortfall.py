"""Model (3.7), on the true shortfalls 1 - mu_k: what `fgp-local` and `fgp-exact` share."""

from dataclasses import replace

import numpy as np

from fgpbench.algorithms.goal_sweep import optimal_set, sweep_goal_model
from fgpbench.algorithms.ratio_columns import RatioColumns, ratio_columns
from fgpbench.algorithms.sum_of_ratios import SumOfRatios
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.series import Series
from fgpbench.model.arrays import Floats, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.goal_costs import move_costs, true_shortfall_costs
from fgpbench.procedure.goal_program import GoalProgram, full_lp, shortfall_model, with_move_columns


def is_linear(instance: Instance) -> bool:
    return not instance.problem.denominators[instance.active].any()


def linear_optima(instance: Instance, scenario: Scenario, budget: SolveBudget) -> LinearProgram:
    """The set of optima. An answer is only ever tied where every objective is linear."""
    return optimal_set(full_lp(_starting_model(instance), scenario), budget)


def local_optima(instance: Instance, scenarios: Scenarios, budget: SolveBudget) -> tuple[Points, SumOfRatios | None]:
    """The ends of the searches from the points of `fgp`, and their model. With linear objectives it is just one LP."""
    points = sweep_goal_model(instance, _starting_model, scenarios, budget)
    if is_linear(instance):
        return points, None
    search = _sum_of_ratios(ratio_columns(instance, budget.engine), scenarios, budget)
    search.descend_from(points, "fgp-exact solves it globally")
    return points, search


def _starting_model(instance: Instance) -> GoalProgram:
    """That of `fgp`. Where every denominator is a constant, it is given the costs of the true shortfalls."""
    model = shortfall_model(instance)
    if not is_linear(instance):
        return model
    costs = true_shortfall_costs(instance) / instance.problem.denominator_constants
    return replace(model, unit_costs=costs[instance.active])


def _sum_of_ratios(ratios: RatioColumns, scenarios: Scenarios, budget: SolveBudget) -> SumOfRatios:
    instance = ratios.instance
    decided = instance.problem.decision_variables
    program, shortfalls = ratios.within_limits().with_columns(ratios.count)
    program, moves = with_move_columns(program, instance)

    scales = scenarios.column("tolerance")
    per_move = move_costs(instance)
    costs = np.zeros((len(scenarios), program.column_count))
    costs[:, shortfalls] = (scenarios.column("weights") * true_shortfall_costs(instance))[:, instance.active]
    factors = per_move.factor(scales, scenarios.column("decision_weight"))
    costs[:, moves] = np.outer(factors, per_move.at_scale_one.T)
    longest_moves = np.outer(scales, instance.tolerances.T)
    changes = Series(count=len(scenarios), costs=costs, bounded=moves, lower=0 * longest_moves, upper=longest_moves)

    def cost_at(rows: Numbers, x: Floats) -> Floats:
        change = x[:, decided] - instance.decision
        deviations = np.concatenate([ratios.at(x)[0], -change, change], axis=1).clip(0)
        return np.asarray((costs[rows, ratios.program.column_count :] * deviations).sum(axis=1))

    return SumOfRatios(
        ratios=ratios, program=program, q=shortfalls, scenarios=changes, scales=scales, cost_at=cost_at, budget=budget
    )
