"""Interactive fuzzy programming in the style of Sakawa and Nishizaki, with no decision goals.

    maximise the followers' least membership    subject to  x in G    the leader's least membership >= delta

delta starts at the max-min value, and is bisected until followers / leader lies within `ratio`.
Ties go to the leader.
"""

import math
from dataclasses import replace

import numpy as np
from pydantic import Field, field_validator

from fgpbench.algorithms.batch_loop import all_at_once
from fgpbench.algorithms.max_min.model import Criteria, MaxMinPoints
from fgpbench.algorithms.max_min.search import MaxMin
from fgpbench.lp.series import Effort
from fgpbench.methods.method import Method
from fgpbench.model.arrays import Number, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget, Status
from fgpbench.thresholds import ACCEPTANCE_TOL, DELTA_TOL


class SakawaOptions(Options):
    ratio: tuple[float, float] = Field((0.6, 0.8), description="[low, high] for followers' over leader's satisfaction")

    @field_validator("ratio")
    @classmethod
    def _ordered(cls, ratio: tuple[float, float]) -> tuple[float, float]:
        if not 0 <= ratio[0] <= ratio[1]:
            raise ValueError("give [low, high] with 0 <= low <= high")
        return ratio


_ONLY = np.arange(1)  # no axis changes the answer, so a batch of max-min problems has one


class _Bisection:
    def __init__(self, instance: Instance, options: SakawaOptions, budget: SolveBudget) -> None:
        self._model = MaxMin(instance, budget, decision_goals=False)
        self._ratios = self._model.ratios
        self._least, self._most = options.ratio

    def __call__(self, rows: Numbers, effort: Effort) -> Points:
        ratios = self._ratios
        nearest = last = self._model.minimise(Criteria.plain(ratios, np.zeros(1)), None, _ONLY, effort)
        if not nearest.has_point[0]:
            return nearest.as_points()
        if not ratios.instance.problem.follower_count:  # there is nobody to balance against
            return _answer(nearest, rounds=1, accepted=None)
        low = ratios.number(0)
        high = ratios.number(1)
        delta = ratios.number(nearest.lam[0])
        least_miss = math.inf
        rounds = 0
        while high - low > DELTA_TOL:
            rounds += 1
            point = self._best_for_followers(delta, last, effort)
            if point.has_point[0]:
                last = point
                quotient = self._quotient(point)
                miss = max(self._least - quotient, quotient - self._most)
                is_proved = bool(point.status[0] == Status.OPTIMAL)
                if not is_proved or miss <= ACCEPTANCE_TOL:
                    return _answer(point, rounds=rounds, accepted=is_proved)
                if miss < least_miss - ACCEPTANCE_TOL or rounds == 1:
                    nearest = point
                    least_miss = miss
                if quotient > self._most:
                    low = delta
                else:
                    high = delta
            elif point.status[0] == Status.INFEASIBLE:
                high = delta
            else:
                return _answer(replace(nearest, status=point.status), rounds=rounds, accepted=False)
            delta = (low + high) / 2
        points = _answer(nearest, rounds=rounds, accepted=False)
        points.status[:] = Status.FEASIBLE
        wanted = f"[{self._least:g}, {self._most:g}]"
        points.explain(0, f"no delta brings followers / leader within {wanted}: this solution is the nearest")
        return points

    def _best_for_followers(self, delta: Number, start: MaxMinPoints, effort: Effort) -> MaxMinPoints:
        model = self._model
        criteria = Criteria.for_some(
            ~model.is_leader, held_at=self._ratios.numbers([1 - delta]), widest=self._ratios.numbers([np.inf])
        )
        return model.best_for_leader(model.minimise(criteria, start, _ONLY, effort), np.ones(1), _ONLY, effort)

    def _quotient(self, point: MaxMinPoints) -> float:
        """The followers' least membership over the leader's."""
        leader = float(self._model.leader_memberships(point)[0])
        return float(point.lam[0]) / leader if leader > ACCEPTANCE_TOL else math.inf


def _answer(point: MaxMinPoints, *, rounds: int, accepted: bool | None) -> Points:
    points = point.as_points()
    points.rounds[:] = rounds
    points.accepted[:] = -1 if accepted is None else accepted
    return points


def solve_batch(instance: Instance, scenarios: Scenarios, options: SakawaOptions, budget: SolveBudget) -> Points:
    only = all_at_once(instance, 1, budget, lambda prepared: _Bisection(prepared, options, budget))
    repeats = [(np.array([row]), only) for row in range(len(scenarios))]  # the same limit scale may be listed twice
    return Points.gathered(len(scenarios), len(instance.problem.variables), repeats)


METHOD = Method(
    summary="The followers' max-min, with the leader's share set by a target ratio",
    uses=(),
    options=SakawaOptions,
    solve_batch=solve_batch,
    imposes=("limits",),
)
