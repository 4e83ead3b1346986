"""Model (3.7), on the true shortfalls 1 - mu_k: what `fgp-local` and `fgp-exact` share."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fgpbench.algorithms.goal_sweep import optimal_set, sweep_goal_model
from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.algorithms.scenario_loop import improve_each
from fgpbench.algorithms.sum_of_ratios import SumOfRatios
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.points import Points, Proposal
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.goal_costs import move_costs, true_shortfall_costs
from fgpbench.procedure.goal_model import GoalProgram, full_lp, shortfall_model


def is_linear(instance: Instance) -> bool:
    return not instance.problem.denominators[instance.active].any()


def linear_optima(instance: Instance, scenario: Scenario, budget: SolveBudget) -> LinearProgram:
    """The set of optima. An answer is only ever tied where every objective is linear."""
    return optimal_set(full_lp(_starting_model(instance), scenario), budget)


def minimise_true_shortfall(
    instance: Instance, scenarios: Scenarios, budget: SolveBudget, search: Callable[[SumOfRatios, Floats], Proposal]
) -> Points:
    """`search` goes on from the point of `fgp`. With linear objectives there is no need: the model is then one LP."""
    points = sweep_goal_model(instance, _starting_model, scenarios, budget)
    if is_linear(instance):
        return points
    ratios = RatioColumns(instance)
    model = _nonlinear_model(ratios)
    return improve_each(
        points,
        scenarios,
        budget,
        lambda scenario, start: search(_sum_of_ratios(ratios, model, scenario, budget), start),
    )


def _starting_model(instance: Instance) -> GoalProgram:
    """That of `fgp`. Where every denominator is a constant, it is given the costs of the true shortfalls."""
    model = shortfall_model(instance, instance.active, windows=True)
    if not is_linear(instance):
        return model
    costs = true_shortfall_costs(instance) / instance.problem.denominator_constants
    return replace(model, unit_costs=costs[instance.active])


def _nonlinear_model(ratios: RatioColumns) -> GoalProgram:
    """All but the link between each weighted column and its 1 - mu_k."""
    instance = ratios.instance
    program, shortfalls = ratios.within_limits().with_columns(ratios.count)
    return GoalProgram(
        instance=instance,
        program=program,
        weighted=shortfalls,
        objectives=instance.active,
        unit_costs=true_shortfall_costs(instance)[instance.active],
        least_per_membership=np.ones(ratios.count),
        move_costs=move_costs(instance),
        windows=True,
    )


def _sum_of_ratios(ratios: RatioColumns, model: GoalProgram, scenario: Scenario, budget: SolveBudget) -> SumOfRatios:
    instance = ratios.instance
    weights = model.costs(scenario.weights)[model.weighted]
    factor = model.move_costs.factor(scenario.tolerance, scenario.decision_weight)
    below, above = factor * model.move_costs.at_scale_one.T

    def cost_at(x: Floats) -> float:
        change = x[instance.problem.decision_variables] - instance.decision
        return float(weights @ ratios.at(x)[0].clip(0) + np.maximum(-change * below, change * above).sum())

    return SumOfRatios(ratios, full_lp(model, scenario), model.weighted, cost_at, scenario.tolerance, budget)
