"""The nonlinear model (3.7) that `fgp` approximates, solved globally.

minimise    sum w_k (1 - mu_k(x)) + sum (eL_j / tL_j^2 + eR_j / tR_j^2)
subject to  x in G, and the limits, decision goals and windows of `fgp`
"""

from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from fgpbench.algorithms.global_search import GlobalSearch, scip_seconds
from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.algorithms.scenario_loop import Solve, one_by_one, settled
from fgpbench.algorithms.sum_of_ratios import SumOfRatios
from fgpbench.lp.bilinear import require_scip
from fgpbench.lp.program import LinearProgram
from fgpbench.methods.method import Method, always
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.rationals import floats
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.goal_model import GoalModel, full_lp, inverse_squares


class ExactOptions(Options):
    time_limit: float = Field(60.0, gt=0, description="seconds that SCIP may spend on a scenario")

    @model_validator(mode="after")
    def _installed(self) -> Self:
        require_scip("this method")
        return self


def _goal_model(ratios: RatioColumns) -> GoalModel:
    instance = ratios.instance
    program, q = ratios.within_limits().with_columns(ratios.count)
    move_costs = inverse_squares(instance.tolerances)
    return GoalModel(
        instance=instance,
        program=program,
        weighted=q,
        objectives=instance.active,
        move_costs=move_costs,
        windows=True,
        is_times_denominator=False,
    )


def _search(ratios: RatioColumns, model: GoalModel, scenario: Scenario, budget: SolveBudget) -> SumOfRatios:
    instance = ratios.instance
    weights = floats(model.costs(scenario.weights)[model.weighted])
    below, above = floats(model.move_costs.T) / scenario.tolerance**2

    def cost_at(x: Floats) -> float:
        change = x[instance.problem.decision_variables] - instance.decision
        return float(weights @ ratios.at(x)[0].clip(0) + np.maximum(-change * below, change * above).sum())

    return SumOfRatios(ratios, full_lp(model, scenario), model.weighted, cost_at, scenario.tolerance, budget)


def solve_batch(instance: Instance, scenarios: Scenarios, options: ExactOptions, budget: SolveBudget) -> Points:
    ratios = RatioColumns(instance)
    model = _goal_model(ratios)

    def start_on(twin: Instance) -> Solve:
        own = ratios if twin is instance else RatioColumns(twin)
        own_model = _goal_model(own)

        def start(scenario: Scenario) -> Proposal:
            search = _search(own, own_model, scenario, budget)
            if own.is_linear:
                return replace(search.linear_optimum(model.cheapest_membership(Scenarios.of(scenario))[0]), gap=0.0)
            return Proposal("feasible", search.first_point())

        return start

    start = settled(instance, budget, start_on)

    def solve(scenario: Scenario) -> Proposal:
        first = start(scenario)
        if ratios.is_linear:
            return first
        search = _search(ratios, model, scenario, budget)
        point = GlobalSearch(search).solve(search.descend(np.asarray(first.x)), scip_seconds(options, budget))
        return point.proposal(point.cost)

    return one_by_one(instance, scenarios, budget, solve)


def optimal_face(instance: Instance, scenario: Scenario, options: ExactOptions, budget: SolveBudget) -> LinearProgram:
    """An answer is only ever tied where every objective is linear."""
    ratios = RatioColumns(instance)
    return _search(ratios, _goal_model(ratios), scenario, budget).linear_optima()


METHOD = Method(
    summary="FGP on the true ratios, solved globally by SCIP (extra `exact`)",
    options=ExactOptions,
    solve_batch=solve_batch,
    enforces_limits=always,
    enforces_windows=always,
    optimal_face=optimal_face,
    branches_and_bounds=always,
)
