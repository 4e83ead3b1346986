"""Interactive fuzzy programming in the style of Sakawa and Nishizaki, with no decision goals.

    maximise the followers' least membership    subject to  x in G    the leader's least membership >= delta

delta starts at the max-min value, and is bisected until followers / leader lies within `ratio`.
Ties go to the leader.
"""

import math
from dataclasses import replace

import numpy as np
from pydantic import Field, field_validator

from fgpbench.algorithms.max_min import MaxMin
from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.algorithms.scenario_loop import Solve, one_by_one, settled
from fgpbench.methods.method import Method, always
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import Effort, Status, Unsolved
from fgpbench.thresholds import ACCEPTANCE_TOL, DELTA_TOL


class SakawaOptions(Options):
    ratio: tuple[float, float] = Field((0.6, 0.8), description="[low, high] for followers' over leader's satisfaction")

    @field_validator("ratio")
    @classmethod
    def _ordered(cls, ratio: tuple[float, float]) -> tuple[float, float]:
        if not 0 <= ratio[0] <= ratio[1]:
            raise ValueError("give [low, high] with 0 <= low <= high")
        return ratio


def _bisection(instance: Instance, options: SakawaOptions, effort: Effort) -> Solve:
    ratios = RatioColumns(instance)
    model = MaxMin(ratios, effort, decision_goals=False)
    is_leader = model.is_leader
    least, most = options.ratio

    def bisect(scenario: Scenario) -> Proposal:
        nearest = model.solve()
        if not instance.problem.follower_count:  # there is nobody to balance against
            return replace(nearest.proposal(), rounds=1)
        low = ratios.number(0)
        high = ratios.number(1)
        delta = nearest.lam
        rounds = 0
        least_miss = math.inf
        while True:
            rounds += 1
            try:
                point = model.best_for_leader(
                    model.solve(limit_fraction=np.where(is_leader, 1 - delta, 1), held=is_leader)
                )
            except Unsolved as error:
                if error.status != Status.INFEASIBLE:
                    return replace(nearest.cut_short(error), rounds=rounds, accepted=False)
                high = delta
            else:
                if point.failure is not None:
                    return replace(point.proposal(), rounds=rounds, accepted=False)
                leader = 1 - float(ratios.at(point.x)[0][is_leader].max(initial=0))
                ratio = float(point.lam) / leader if leader > ACCEPTANCE_TOL else math.inf
                miss = max(least - ratio, ratio - most)
                if miss <= ACCEPTANCE_TOL:
                    return replace(point.proposal(), rounds=rounds, accepted=True)
                if miss < least_miss - ACCEPTANCE_TOL or rounds == 1:
                    nearest = point
                    least_miss = miss
                low, high = (delta, high) if ratio > most else (low, delta)
            if high - low <= DELTA_TOL:
                message = f"no delta brings followers / leader within [{least:g}, {most:g}]: this point is the nearest"
                return replace(nearest.proposal(), status="feasible", message=message, rounds=rounds, accepted=False)
            delta = (low + high) / 2

    return bisect


def solve_batch(instance: Instance, scenarios: Scenarios, options: SakawaOptions, effort: Effort) -> Points:
    solve = settled(instance, effort, lambda twin: _bisection(twin, options, effort))
    return one_by_one(instance, scenarios, effort, solve)


METHOD = Method(
    summary="The followers' max-min, with the leader's share set by a target ratio",
    uses=(),
    options=SakawaOptions,
    solve_batch=solve_batch,
    enforces_limits=always,
)
