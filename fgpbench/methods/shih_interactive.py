"""`shih` with a simulated leader.

The leader accepts when its least objective membership, on the original limits, is at least `demand`. Otherwise it
moves its own limits, u_k <- u_k + step (g_k - u_k), and the max-min model is solved again. z is the last lambda.
Where that model is tied, the leader is offered the point that suits it best.
"""

from dataclasses import replace

import numpy as np
from pydantic import Field

from fgpbench.algorithms.max_min import MaxMin, MaxMinPoint
from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.algorithms.scenario_loop import Solve, one_by_one, settled
from fgpbench.methods.method import Method, always
from fgpbench.model.arrays import Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.thresholds import ACCEPTANCE_TOL, LEAST_LIMIT_FRACTION


class InteractiveOptions(Options):
    demand: float = Field(0.6, ge=0, le=1, description="the least membership that the leader accepts")
    step: float = Field(0.1, gt=0, lt=1, description="the share of the way to its goals that it moves its limits")
    max_rounds: int = Field(50, ge=1, le=10_000, description="the most models to solve")


def _negotiate(ratios: RatioColumns, scale: float, options: InteractiveOptions, budget: SolveBudget) -> Proposal:
    model = MaxMin(ratios, budget)  # afresh: among tied points, the last scenario must not sway the leader

    def offer(limit_fraction: Numbers | None = None) -> MaxMinPoint:
        return model.best_for_leader(model.solve(scale, limit_fraction), scale)

    point = offer()
    rounds = 1
    while model.leader_membership(point) < options.demand - ACCEPTANCE_TOL:
        if point.failure is not None:
            return replace(point.proposal(), rounds=rounds, accepted=False)
        fraction = (1 - ratios.number(options.step)) ** rounds
        if rounds == options.max_rounds or fraction < LEAST_LIMIT_FRACTION:
            return replace(point.rejected("the leader did not accept: the rounds ran out"), rounds=rounds)
        rounds += 1
        try:
            point = offer(np.where(model.is_leader, fraction, 1))
        except Unsolved as error:
            if error.status != Status.INFEASIBLE:
                return replace(point.cut_short(error), rounds=rounds, accepted=False)
            message = "the leader did not accept: its tighter limits could not be met"
            return replace(point.rejected(message), rounds=rounds)
    return replace(point.proposal(), rounds=rounds, accepted=True)


def solve_batch(instance: Instance, scenarios: Scenarios, options: InteractiveOptions, budget: SolveBudget) -> Points:
    def solve_on(twin: Instance) -> Solve:
        ratios = RatioColumns(twin)
        return lambda scenario: _negotiate(ratios, scenario.tolerance, options, budget)

    return one_by_one(instance, scenarios, budget, settled(instance, budget, solve_on))


METHOD = Method(
    summary="Max-min, repeated with tighter limits until a simulated leader accepts",
    uses=("tolerance",),
    options=InteractiveOptions,
    solve_batch=solve_batch,
    enforces_limits=always,
    enforces_windows=always,
)
