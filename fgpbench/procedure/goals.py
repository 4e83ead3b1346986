"""Step 2: goals and limits. What the problem states always wins, entry by entry."""

import numpy as np

from fgpbench.errors import InputError, located
from fgpbench.lp.ratios import Extreme
from fgpbench.model.arrays import Floats
from fgpbench.model.problem import Problem
from fgpbench.procedure.extremes import Extremes


def goals_and_limits(problem: Problem, extremes: Extremes) -> tuple[Floats, Floats]:
    goals, limits = problem.stated_goals.copy(), problem.stated_limits.copy()
    by_payoff = problem.limit_rule == "payoff" and np.isnan(limits).any()
    if by_payoff:  # the payoff points give the best values on the way
        for k in range(len(goals)):
            extremes.payoff_point(k)
    for k in np.flatnonzero(np.isnan(goals)).tolist():
        with located(f"objective {problem.objectives[k]}"):
            goals[k] = _reached(extremes.best(k), "best", "goal")
    for k, name in enumerate(problem.objectives):
        with located(f"objective {name}"):
            limits[k] = _limit(problem, extremes, k, goals[k])
    return goals, limits


def payoff_table(problem: Problem, extremes: Extremes, needed_for: str, mend: str) -> Floats:
    """Every payoff point, for a default that cannot do without one of them."""
    points = [extremes.payoff_point(k) for k in range(len(problem.objectives))]
    for k, point in enumerate(points):
        if point is None:
            cause = f"the best of {problem.objectives[k]} {shortcoming(extremes.best(k))}"
            raise InputError(f"{needed_for} defaults from the payoff table, but {cause}. {mend}")
    return np.array(points)


def shortcoming(extreme: Extreme) -> str:
    return "is infinite" if np.isinf(extreme.value) else f"({extreme.value:.6g}) is approached and never reached"


def _reached(extreme: Extreme, which: str, setting: str) -> float:
    if extreme.x is None:
        raise InputError(f"its {which} on G {shortcoming(extreme)}, so there is no default {setting}. Give `{setting}`")
    return extreme.value


def _limit(problem: Problem, extremes: Extremes, k: int, goal: float) -> float:
    sign, stated, ratio = problem.signs[k], problem.stated_limits[k], extremes.ratios[k]

    def differ(worse: float, better: float) -> bool:
        best = extremes.found["best"].get(k)
        noise = 0.0 if best is None or best.x is None else 100 * ratio.noise(best.x)
        return bool(sign * (worse - better) > max(noise, 1e-9 * abs(better)))

    def is_constant() -> bool:
        best, worst = extremes.best(k), extremes.worst(k)
        return best.x is not None and worst.x is not None and not differ(worst.value, best.value)

    def checked(limit: float) -> float:
        """Only a stated goal can differ from a limit that is the best value, and then the objective may be constant."""
        is_best = not np.isnan(problem.stated_goals[k]) and not differ(limit, extremes.best(k).value)
        return goal if is_best and is_constant() else float(limit)

    if not np.isnan(stated):
        if not np.isnan(problem.stated_goals[k]) or differ(stated, goal):
            return float(stated)
    else:
        if problem.limit_rule == "payoff":
            table = payoff_table(problem, extremes, "its limit", "Give `limit` for every objective")
            limit = sign * max(sign * ratio.at(point) for point in table)
            if differ(limit, goal):
                return checked(limit)
        if differ(limit := _reached(extremes.worst(k), "worst", "limit"), goal):
            return checked(limit)

    if is_constant() and (np.isnan(stated) or not differ(goal, stated)):
        return goal
    side = "above" if sign > 0 else "below"
    if np.isnan(stated):
        raise InputError(
            f"goal = {goal:.6g} is met on all of G (the worst is {extremes.worst(k).value:.6g}), so there is no "
            f"default limit. Give a `limit` {side} the goal, or a harder goal"
        )
    raise InputError(
        f"limit = {stated:.6g} is on the wrong side of its goal, which defaults to the best on G, {goal:.6g}. "
        f"Give a limit {side} that, or a `goal` too"
    )
