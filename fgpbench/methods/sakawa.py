"""Interactive fuzzy programming in the style of Sakawa and Nishizaki, with no decision goals.

    maximise the followers' least membership    subject to  x in G    the leader's least membership >= delta

delta starts at the max-min value, and is bisected until followers / leader lies within `ratio`.
Ties go to the leader.
"""

import math
from dataclasses import replace

import numpy as np
from pydantic import Field, field_validator

from fgpbench.algorithms.max_min import MaxMin, MaxMinPoint
from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.algorithms.scenario_loop import one_by_one, settled
from fgpbench.methods.method import Method, always
from fgpbench.model.arrays import Number
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.thresholds import ACCEPTANCE_TOL, DELTA_TOL


class SakawaOptions(Options):
    ratio: tuple[float, float] = Field((0.6, 0.8), description="[low, high] for followers' over leader's satisfaction")

    @field_validator("ratio")
    @classmethod
    def _ordered(cls, ratio: tuple[float, float]) -> tuple[float, float]:
        if not 0 <= ratio[0] <= ratio[1]:
            raise ValueError("give [low, high] with 0 <= low <= high")
        return ratio


class _Bisection:
    def __init__(self, instance: Instance, options: SakawaOptions, budget: SolveBudget) -> None:
        self._ratios = RatioColumns(instance)
        self._model = MaxMin(self._ratios, budget, decision_goals=False)
        self._least, self._most = options.ratio

    def __call__(self, scenario: Scenario) -> Proposal:
        nearest = self._model.solve()
        if not self._ratios.instance.problem.follower_count:  # there is nobody to balance against
            return replace(nearest.proposal(), rounds=1)
        low = self._ratios.number(0)
        high = self._ratios.number(1)
        delta = nearest.lam
        least_miss = math.inf
        rounds = 0
        while high - low > DELTA_TOL:
            rounds += 1
            try:
                point = self._best_for_followers(delta)
            except Unsolved as error:
                if error.status != Status.INFEASIBLE:
                    return replace(nearest.cut_short(error), rounds=rounds, accepted=False)
                high = delta
            else:
                quotient = self._quotient(point)
                miss = max(self._least - quotient, quotient - self._most)
                if point.failure is not None or miss <= ACCEPTANCE_TOL:
                    return replace(point.proposal(), rounds=rounds, accepted=point.failure is None)
                if miss < least_miss - ACCEPTANCE_TOL or rounds == 1:
                    nearest = point
                    least_miss = miss
                if quotient > self._most:
                    low = delta
                else:
                    high = delta
            delta = (low + high) / 2
        wanted = f"[{self._least:g}, {self._most:g}]"
        message = f"no delta brings followers / leader within {wanted}: this point is the nearest"
        return replace(nearest.rejected(message), rounds=rounds)

    def _best_for_followers(self, delta: Number) -> MaxMinPoint:
        model = self._model
        point = model.solve(limit_fraction=np.where(model.is_leader, 1 - delta, 1), held=model.is_leader)
        return model.best_for_leader(point)

    def _quotient(self, point: MaxMinPoint) -> float:
        """The followers' least membership over the leader's."""
        leader = self._model.leader_membership(point)
        return float(point.lam) / leader if leader > ACCEPTANCE_TOL else math.inf


def solve_batch(instance: Instance, scenarios: Scenarios, options: SakawaOptions, budget: SolveBudget) -> Points:
    solve = settled(instance, budget, lambda twin: _Bisection(twin, options, budget))
    return one_by_one(instance, scenarios, budget, solve)


METHOD = Method(
    summary="The followers' max-min, with the leader's share set by a target ratio",
    uses=(),
    options=SakawaOptions,
    solve_batch=solve_batch,
    enforces_limits=always,
)
