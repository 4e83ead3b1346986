"""`shih` with a simulated leader.

The leader accepts when its least objective membership, on the original limits, is at least `demand`. Otherwise it
moves its own limits, u_k <- u_k + step (g_k - u_k), and the max-min model is solved again. z is the last lambda.
Where that model is tied, the leader is offered the point that suits it best.
"""

import numpy as np
from pydantic import Field

from fgpbench.algorithms.batch_loop import all_at_once
from fgpbench.algorithms.max_min.model import Criteria
from fgpbench.algorithms.max_min.plain import plain_max_min
from fgpbench.algorithms.max_min.search import MaxMin
from fgpbench.lp.series import Effort
from fgpbench.methods.method import LIMITS_AND_WINDOWS, Method
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.batches import Work
from fgpbench.thresholds import ACCEPTANCE_TOL, LEAST_LIMIT_FRACTION


class InteractiveOptions(Options):
    demand: float = Field(0.6, ge=0, le=1, description="the least membership that the leader accepts")
    step: float = Field(0.1, gt=0, lt=1, description="the share of the way to its goals that it moves its limits")
    max_rounds: int = Field(50, ge=1, le=10_000, description="the most models to solve")


def _negotiate(
    instance: Instance, scales: Floats, options: InteractiveOptions, budget: SolveBudget, effort: Effort
) -> Points:
    """All scenarios go through each round together. `talking` numbers those whose leader has yet to accept."""
    model = MaxMin(instance, budget)
    negotiating = np.arange(len(scales))
    offers = model.best_for_leader(plain_max_min(instance, scales, budget, effort), scales, negotiating, effort)
    rounds = np.ones(len(scales), np.int32)
    accepted = np.zeros(len(scales), dtype=bool)
    limits_unmet = np.zeros(len(scales), dtype=bool)
    negotiating = negotiating[offers.has_point]
    for round_number in range(1, options.max_rounds + 1):
        last = offers.take(negotiating)
        accepted[negotiating] = model.leader_memberships(last) >= options.demand - ACCEPTANCE_TOL
        goes_on = ~accepted[negotiating] & (last.status == Status.OPTIMAL)
        negotiating = negotiating[goes_on]
        fraction = (1 - model.ratios.number(options.step)) ** round_number
        if not len(negotiating) or round_number == options.max_rounds or fraction < LEAST_LIMIT_FRACTION:
            break
        rounds[negotiating] += 1
        criteria = Criteria.plain(model.ratios, scales[negotiating], np.where(model.is_leader, fraction, 1))
        found = model.minimise(criteria, last.take(goes_on), negotiating, effort)
        found = model.best_for_leader(found, scales[negotiating], negotiating, effort)
        limits_unmet[negotiating] = ~found.has_point & (found.status == Status.INFEASIBLE)
        offers.status[negotiating] = np.where(limits_unmet[negotiating], Status.OPTIMAL, found.status)
        negotiating = negotiating[found.has_point]
        offers.put(negotiating, found.take(found.has_point))

    points = offers.as_points()
    points.rounds[offers.has_point] = rounds[offers.has_point]
    points.accepted[offers.has_point] = accepted[offers.has_point]
    rejected = ~accepted & (points.status == Status.OPTIMAL)
    points.status[rejected] = Status.FEASIBLE
    points.explain(rejected & limits_unmet, "the leader did not accept: its tighter limits could not be met")
    points.explain(rejected & ~limits_unmet, "the leader did not accept: the rounds ran out")
    return points


def solve_batch(instance: Instance, scenarios: Scenarios, options: InteractiveOptions, budget: SolveBudget) -> Points:
    scales = scenarios.column("tolerance")

    def solve_on(prepared: Instance) -> Work[Points]:
        return lambda rows, effort: _negotiate(prepared, scales[rows], options, budget, effort)

    return all_at_once(instance, len(scenarios), budget, solve_on)


METHOD = Method(
    summary="Max-min, repeated with tighter limits until a simulated leader accepts",
    uses=("tolerance",),
    options=InteractiveOptions,
    solve_batch=solve_batch,
    imposes=LIMITS_AND_WINDOWS,
)
