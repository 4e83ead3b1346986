"""The nonlinear model (3.7) that `fgp` approximates, solved globally.

minimise    sum w_k (1 - mu_k(x)) + sum (eL_j / tL_j^2 + eR_j / tR_j^2)
subject to  x in G, and the limits, decision goals and windows of `fgp`
"""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from fgpbench.lp.bilinear import require_scip
from fgpbench.lp.program import LinearProgram
from fgpbench.methods.method import BuiltInMethod, one_by_one
from fgpbench.methods.ratio_columns import RatioColumns
from fgpbench.methods.sum_of_ratios import SumOfRatios
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import Effort
from fgpbench.procedure.goal_model import GoalModel, inverse_squares, spelt_out


class ExactOptions(Options):
    time_limit: float = Field(60.0, gt=0, description="seconds that SCIP may spend on a scenario")

    @model_validator(mode="after")
    def _installed(self) -> Self:
        require_scip("this method")
        return self


def _search(ratios: RatioColumns, scenario: Scenario, effort: Effort) -> SumOfRatios:
    instance = ratios.instance
    program, q = ratios.within_limits().with_columns(ratios.count)
    model = GoalModel(instance, program, q, instance.active, inverse_squares(instance.tolerances), windows=True)
    weights, (below, above) = model.costs(scenario.weights)[q], model.move_costs.T / scenario.tolerance**2

    def cost_at(x: Floats) -> float:
        change = x[instance.problem.decision_variables] - instance.decision
        return float(weights @ ratios.at(x)[0].clip(0) + np.maximum(-change * below, change * above).sum())

    return SumOfRatios(ratios, spelt_out(model, scenario), q, cost_at, effort)


def sweep(instance: Instance, scenarios: Scenarios, options: ExactOptions, effort: Effort) -> Points:
    ratios = RatioColumns(instance)

    def solve(scenario: Scenario) -> Proposal:
        search = _search(ratios, scenario, effort)
        x = search.first_point()
        if ratios.is_linear:
            return Proposal("optimal", x, search.cost_at(x), gap=0.0, tied=search.solver.tied(), engine="highs")
        point = search.solve_globally(search.descend(x), options.time_limit)
        return point.proposal(point.cost)

    return one_by_one(instance, scenarios, effort, solve)


def optima(instance: Instance, scenario: Scenario, options: ExactOptions, z: float) -> LinearProgram | None:
    ratios = RatioColumns(instance)
    return _search(ratios, scenario, Effort()).linear_optima() if ratios.is_linear else None


METHOD = BuiltInMethod(
    summary="FGP on the true ratios, solved globally by SCIP (extra `exact`)",
    options=ExactOptions,
    sweep=sweep,
    optima=optima,
    is_global=lambda options: True,
)
