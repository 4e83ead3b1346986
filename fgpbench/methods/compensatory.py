"""Compensatory max-min in the style of Shih and Lee, with Werners' operator.

    maximise  gamma min + (1 - gamma) mean  of all memberships    subject to  x in G, the limits and the windows

An LP for linear objectives. For ratios: sequential LPs from the `shih` point, or SCIP with `exact = true`.
"""

from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from fgpbench.algorithms.global_search import GlobalSearch, scip_seconds
from fgpbench.algorithms.max_min import MaxMin
from fgpbench.algorithms.ratio_columns import RatioColumns, moves
from fgpbench.algorithms.scenario_loop import Solve, one_by_one, settled
from fgpbench.algorithms.sum_of_ratios import SumOfRatios
from fgpbench.lp.bilinear import require_scip
from fgpbench.lp.program import LinearProgram
from fgpbench.methods.method import Method, always
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.goal_model import with_window_rows


class CompensatoryOptions(Options):
    gamma: float = Field(0.5, ge=0, le=1, description="the weight of the least membership; the mean has the rest")
    exact: bool = Field(False, description="solve ratios globally, with SCIP")
    time_limit: float = Field(60.0, gt=0, description="seconds that SCIP may spend on a scenario")

    @model_validator(mode="after")
    def _installed(self) -> Self:
        if self.exact:
            require_scip("exact = true")
        return self


def _search(ratios: RatioColumns, gamma: float, scale: float, budget: SolveBudget) -> SumOfRatios:
    """The cost is 1 - z, written in shortfalls."""
    instance = ratios.instance
    gamma = ratios.number(gamma)
    share = (1 - gamma) / (len(instance.goals) + len(instance.decision))
    program, q = ratios.within_limits().with_columns(ratios.count, cost=share)
    program, used = program.with_columns(len(instance.decision), upper=1.0, cost=share)
    program, (largest,) = program.with_columns(1, cost=gamma)
    program, _ = program.with_rows(None, [(np.concatenate([q, used]), 1.0), (largest, -1.0)], upper=0.0)
    program, _, _ = with_window_rows(program, instance, used, ratios.number(scale))

    def cost_at(x: Floats) -> float:
        shortfalls = np.concatenate([ratios.at(x)[0], moves(instance, x) / scale]).clip(0, 1)
        return float(gamma * shortfalls.max(initial=0.0) + share * shortfalls.sum())

    return SumOfRatios(ratios, program, q, cost_at, scale, budget)


def solve_batch(instance: Instance, scenarios: Scenarios, options: CompensatoryOptions, budget: SolveBudget) -> Points:
    ratios = RatioColumns(instance)

    def start_on(twin: Instance) -> Solve:
        own = ratios if twin is instance else RatioColumns(twin)

        def start(scenario: Scenario) -> Proposal:
            if not own.is_linear:  # afresh: a local search must not depend on the scenario before
                return MaxMin(own, budget).solve(scenario.tolerance).proposal()
            share = (1 - options.gamma) / (len(instance.goals) + len(instance.decision))
            found = _search(own, options.gamma, scenario.tolerance, budget).linear_optimum(share or 1.0)
            return replace(found, z=1 - (found.z or 0), gap=0.0 if options.exact else None)

        return start

    start = settled(instance, budget, start_on)

    def solve(scenario: Scenario) -> Proposal:
        first = start(scenario)
        if ratios.is_linear:
            return first
        search = _search(ratios, options.gamma, scenario.tolerance, budget)
        x = search.descend(np.asarray(first.x))
        if options.exact:
            point = GlobalSearch(search).solve(x, scip_seconds(options, budget))
            return point.proposal(1 - point.cost)
        return search.local_proposal(x, 1 - search.cost_at(x), "exact = true solves it globally")

    return one_by_one(instance, scenarios, budget, solve)


def optimal_face(
    instance: Instance, scenario: Scenario, options: CompensatoryOptions, budget: SolveBudget
) -> LinearProgram:
    """An answer is only ever tied where every objective is linear."""
    return _search(RatioColumns(instance), options.gamma, scenario.tolerance, budget).linear_optima()


METHOD = Method(
    summary="A blend of the least and the mean of all memberships",
    uses=("tolerance",),
    options=CompensatoryOptions,
    solve_batch=solve_batch,
    enforces_limits=always,
    enforces_windows=always,
    optimal_face=optimal_face,
    branches_and_bounds=lambda options: options.exact,
)
