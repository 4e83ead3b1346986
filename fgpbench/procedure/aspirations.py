"""Step 2: the aspiration levels (goals) and the tolerance limits. What the problem states always wins."""

import math
from functools import cached_property
from typing import NamedTuple

from fgpbench.errors import InputError, located
from fgpbench.lp.dinkelbach import Extreme
from fgpbench.model.arrays import Number, Numbers
from fgpbench.model.rationals import is_exact, is_missing
from fgpbench.procedure.extremes import Extremes, why_not_attained
from fgpbench.thresholds import ACCURACY, ROUNDING


class Value(NamedTuple):
    """A value of an objective, and how far it may be from the truth."""

    number: Number
    error: Number


def goals_and_limits(extremes: Extremes) -> tuple[Numbers, Numbers, list[str]]:
    """With a note for each objective that has no ordinary limit."""
    problem = extremes.problem
    goals = problem.stated_goals.copy()
    limits = problem.stated_limits.copy()
    if problem.limit_rule == "payoff" and is_missing(limits).any():
        extremes.find_payoffs()  # they give the best values on the way
    memberships = [_Membership(extremes, k) for k in range(len(goals))]
    for k, membership in enumerate(memberships):
        with located(f"objective {problem.objectives[k]}"):
            goals[k] = membership.goal.number
    for k, membership in enumerate(memberships):
        with located(f"objective {problem.objectives[k]}"):
            limits[k] = membership.limit()
    notes = [
        f"{problem.objectives[k]} is constant on the feasible set: its membership is 1"
        for k in (goals == limits).nonzero()[0]
    ]
    for name, membership, limit in zip(problem.objectives, memberships, limits, strict=True):
        if membership.has_nominal_limit:
            notes.append(f"{name} has no worst solution, so its limit of {float(limit):.6g} is nominal")
    return goals, limits, notes


class _Membership:
    """The two ends of one objective's membership."""

    def __init__(self, extremes: Extremes, k: int) -> None:
        self._problem = problem = extremes.problem
        self._extremes = extremes
        self._k = k
        self._sign = int(problem.signs[k])
        self._stated_goal = _stated(problem.stated_goals, k)
        self._stated_limit = _stated(problem.stated_limits, k)
        self.has_nominal_limit = False

    @cached_property
    def goal(self) -> Value:
        return self._stated_goal or self._reached(self._extremes.best(self._k), "best", "goal")

    def limit(self) -> Number:
        """That of a constant objective is its goal."""
        goal = self.goal
        limit = self._stated_limit or self._default_limit(goal)
        if self._is_worse(limit, goal):
            only_goal_is_stated = self._stated_goal and not self._stated_limit
            return goal.number if only_goal_is_stated and self._is_constant_at(limit) else limit.number
        if (not self._stated_limit or not self._is_worse(goal, limit)) and self._is_constant_at(limit):
            return goal.number
        side = "above" if self._sign > 0 else "below"
        if not self._stated_limit:
            raise InputError(
                f"goal = {float(goal.number):.6g} is met by every feasible solution (the worst is "
                f"{float(limit.number):.6g}), so there is no default limit. Give a `limit` {side} the goal, or a "
                "harder goal"
            )
        raise InputError(
            f"limit = {float(limit.number):.6g} is on the wrong side of its goal, which defaults to its best value, "
            f"{float(goal.number):.6g}. Give a limit {side} that, or a `goal` too"
        )

    def _default_limit(self, goal: Value) -> Value:
        if self._problem.limit_rule == "payoff":
            self._extremes.require_payoff_table("its limit", "Give `limit` for every objective")
            # At its own payoff point an objective has its best, which needs no comparing with a default goal.
            values = self._extremes.at_payoff_points(self._k)
            others = [Value(*value) for k, value in enumerate(values) if k != self._k or self._stated_goal]
            if others and self._is_worse(worst := self._worst_of(others), goal):
                return worst
        extreme = self._extremes.worst(self._k)
        if extreme.x is None and len(self._problem.objectives) == 1:
            self.has_nominal_limit = True
            return self._nominal_limit(goal)
        return self._reached(extreme, "worst", "limit")

    def _nominal_limit(self, goal: Value) -> Value:
        """With nothing to trade against, every limit gives the same optimum. This one is as far off as its own size."""
        best = self._extremes.best(self._k)
        start = self._at(best) if best.x is not None and self._is_worse_than_stated_goal(best) else goal
        distance = abs(start.number) if abs(start.number) > 100 * start.error else 1
        return Value(start.number + self._sign * distance, 2 * start.error)

    def _is_worse_than_stated_goal(self, best: Extreme) -> bool:
        return bool(self._stated_goal and self._sign * (best.value - self._stated_goal.number) > 0)

    def _worst_of(self, values: list[Value]) -> Value:
        worst = max(values, key=lambda value: self._sign * value.number)
        errors = [value.error for value in values if self._sign * (worst.number - value.number) <= value.error]
        return Value(worst.number, max(errors))

    def _is_constant_at(self, value: Value) -> bool:
        """Whether the objective has this value on all of G."""
        best = self._extremes.best(self._k)
        if best.x is None or self._is_worse(value, self._at(best)):
            return False
        worst = self._extremes.worst(self._k)
        return worst.x is not None and not self._is_worse(self._at(worst), self._at(best))

    def _is_worse(self, first: Value, second: Value) -> bool:
        """In floats, a distance is uncertified unless it is long enough to measure memberships by."""
        distance = self._sign * (first.number - second.number)
        error = first.error + second.error
        if error and abs(distance) * ACCURACY <= error:
            self._extremes.budget.flag_uncertified(
                f"two values of {self._problem.objectives[self._k]} are nearly equal"
            )
        return bool(distance > 100 * error)

    def _reached(self, extreme: Extreme, which: str, setting: str) -> Value:
        if extreme.x is None:
            cause = f"its {which} value {why_not_attained(extreme)}"
            raise InputError(f"{cause}, so there is no default {setting}. Give `{setting}`")
        return self._at(extreme)

    def _at(self, extreme: Extreme) -> Value:
        return Value(extreme.value, self._extremes.error_of(self._k, extreme))


def _stated(values: Numbers, k: int) -> Value | None:
    if math.isnan(values[k]):
        return None
    return Value(values[k], 0 if is_exact(values) else ROUNDING * abs(values[k]))
