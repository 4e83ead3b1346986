"""`shih` with a simulated leader.

The leader accepts when its least objective membership, on the original limits, is at least `demand`. Otherwise it
moves its own limits, u_k <- u_k + step (g_k - u_k), and the max-min model is solved again. z is the last lambda.
Where that model is tied, the leader is offered the point that suits it best.
"""

from dataclasses import replace

import numpy as np
from pydantic import Field

from fgpbench.algorithms.max_min import MaxMin
from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.algorithms.scenario_loop import Solve, one_by_one, settled
from fgpbench.methods.method import Method, always
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import Effort, Status, Unsolved
from fgpbench.thresholds import ACCEPTANCE_TOL, LEAST_LIMIT_FRACTION


class InteractiveOptions(Options):
    demand: float = Field(0.6, ge=0, le=1, description="the least membership that the leader accepts")
    step: float = Field(0.1, gt=0, lt=1, description="the share of the way to its goals that it moves its limits")
    max_rounds: int = Field(50, ge=1, le=10_000, description="the most models to solve")


def _negotiation(instance: Instance, options: InteractiveOptions, effort: Effort) -> Solve:
    ratios = RatioColumns(instance)

    def negotiate(scenario: Scenario) -> Proposal:
        model = MaxMin(ratios, effort)  # afresh: among tied points, the last scenario must not sway the leader
        is_leader = model.is_leader
        scale = scenario.tolerance
        point = model.best_for_leader(model.solve(scale), scale)
        rounds = 1
        while 1 - ratios.at(point.x)[0][is_leader].max(initial=0) < options.demand - ACCEPTANCE_TOL:
            if point.failure is not None:
                return replace(point.proposal(), rounds=rounds, accepted=False)
            limit_fraction = (1 - ratios.number(options.step)) ** rounds
            cause = (
                "the rounds ran out" if rounds == options.max_rounds or limit_fraction < LEAST_LIMIT_FRACTION else None
            )
            if cause is None:
                rounds += 1
                try:
                    point = model.best_for_leader(model.solve(scale, np.where(is_leader, limit_fraction, 1)), scale)
                except Unsolved as error:
                    if error.status != Status.INFEASIBLE:
                        return replace(point.cut_short(error), rounds=rounds, accepted=False)
                    cause = "its tighter limits could not be met"
            if cause:
                message = f"the leader did not accept: {cause}"
                return replace(point.proposal(), status="feasible", message=message, rounds=rounds, accepted=False)
        return replace(point.proposal(), rounds=rounds, accepted=True)

    return negotiate


def solve_batch(instance: Instance, scenarios: Scenarios, options: InteractiveOptions, effort: Effort) -> Points:
    solve = settled(instance, effort, lambda twin: _negotiation(twin, options, effort))
    return one_by_one(instance, scenarios, effort, solve)


METHOD = Method(
    summary="Max-min, repeated with tighter limits until a simulated leader accepts",
    uses=("tolerance",),
    options=InteractiveOptions,
    solve_batch=solve_batch,
    enforces_limits=always,
    enforces_windows=always,
)
