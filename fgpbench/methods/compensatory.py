"""Compensatory max-min in the style of Shih and Lee, with Werners' operator.

    maximise  gamma min + (1 - gamma) mean  of all memberships    subject to  x in G, the limits and the windows

An LP for linear objectives. For ratios: sequential LPs from the `shih` point, or SCIP with `exact = true`.
"""

from dataclasses import replace

import numpy as np
from pydantic import Field

from fgpbench.algorithms.global_search import scip_seconds, search_globally
from fgpbench.algorithms.ratio_columns import ratio_columns
from fgpbench.algorithms.scenario_loop import Solve, certified, one_by_one
from fgpbench.algorithms.sum_of_ratios import SumOfRatios
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.series import Series
from fgpbench.methods import shih
from fgpbench.methods.method import LIMITS_AND_WINDOWS, Method
from fgpbench.model.arrays import Floats, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.goal_program import with_window_rows


class CompensatoryOptions(Options):
    gamma: float = Field(0.5, ge=0, le=1, description="the weight of the least membership; the mean has the rest")
    exact: bool = Field(False, description="solve ratios globally, with SCIP")
    time_limit: float = Field(60.0, gt=0, description="seconds that SCIP may spend on a scenario")


def _search(instance: Instance, gamma: float, scales: Floats, budget: SolveBudget) -> SumOfRatios:
    """The cost is 1 - z, written in shortfalls. Moves are shares of the tolerances at scale 1."""
    ratios = ratio_columns(instance, budget.engine)
    gamma = ratios.number(gamma)
    share = (1 - gamma) / (len(instance.goals) + len(instance.decision))
    program, q = ratios.within_limits().with_columns(ratios.count, cost=share)
    program, used = program.with_columns(len(instance.decision))
    program, (largest, largest_move) = program.with_columns(2, cost=ratios.numbers([gamma, 0]))
    program, _ = program.with_rows(None, [(q, 1.0), (largest, -1.0)], upper=0.0)
    program, _ = program.with_rows(None, [(used, 1.0), (largest_move, -1.0)], upper=0.0)
    program, scale_row = program.with_rows(None, [([largest_move], 1.0), (largest, -1.0)], upper=0.0)
    program, _, _ = with_window_rows(program, instance, used)

    own_scales = ratios.numbers(scales)[:, None]
    costs = program.cost[None].repeat(len(scales), axis=0)
    costs[:, used] = share / own_scales
    most_used = own_scales.repeat(len(used), axis=1)
    scenarios = Series(
        count=len(scales),
        costs=costs,
        entries=program.entries(scale_row, largest),
        entry_values=-own_scales,
        bounded=used,
        lower=0 * most_used,
        upper=most_used,
    )

    def cost_at(rows: Numbers, x: Floats) -> Floats:
        shortfalls = np.concatenate([ratios.at(x)[0], ratios.moves(x) / scales[rows, None]], axis=1).clip(0, 1)
        return np.asarray(gamma * shortfalls.max(axis=1, initial=0.0) + share * shortfalls.sum(axis=1))

    return SumOfRatios(
        ratios=ratios, program=program, q=q, scenarios=scenarios, scales=scales, cost_at=cost_at, budget=budget
    )


def solve_batch(instance: Instance, scenarios: Scenarios, options: CompensatoryOptions, budget: SolveBudget) -> Points:
    if ratio_columns(instance, budget.engine).is_linear:
        return _solve_linear(instance, scenarios, options, budget)
    points = shih.solve_batch(instance, scenarios, options, budget)
    search = _search(instance, options.gamma, scenarios.column("tolerance"), budget)
    search.descend_from(points, "exact = true solves it globally")
    if options.exact:
        search_globally(search, points, scip_seconds(options, budget), z_of=lambda cost: 1 - cost)
    else:
        points.z = 1 - points.z
    return points


def _solve_linear(
    instance: Instance, scenarios: Scenarios, options: CompensatoryOptions, budget: SolveBudget
) -> Points:
    share = (1 - options.gamma) / (len(instance.goals) + len(instance.decision))

    def solve_on(prepared: Instance) -> Solve:
        def solve(scenario: Scenario) -> Proposal:
            found = _search(prepared, options.gamma, np.array([scenario.tolerance]), budget).linear_optimum(
                share or 1.0
            )
            return replace(found, z=1 - (found.z or 0), gap=0.0 if options.exact else None)

        return solve

    return one_by_one(instance, scenarios, budget, certified(instance, budget, solve_on))


def optimal_face(
    instance: Instance, scenario: Scenario, options: CompensatoryOptions, budget: SolveBudget
) -> LinearProgram:
    """An answer is only ever tied where every objective is linear."""
    return _search(instance, options.gamma, np.array([scenario.tolerance]), budget).linear_optima()


METHOD = Method(
    summary="A blend of the least and the mean of all memberships",
    uses=("tolerance",),
    options=CompensatoryOptions,
    solve_batch=solve_batch,
    imposes=LIMITS_AND_WINDOWS,
    optimal_face=optimal_face,
    needs=lambda options: ("scip",) if options.exact else (),
)
