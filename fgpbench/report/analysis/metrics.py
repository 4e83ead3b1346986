"""Every quantity that a report gives for a method."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.statistics import known
from fgpbench.report.document import Column
from fgpbench.report.notation import fixed, share, significant
from fgpbench.store import columns


@dataclass(frozen=True)
class Metric:
    key: str
    label: str
    direction: Literal[1, -1, 0]  # 1 where more is better, and 0 where neither is
    aggregate: str  # SQL, over the rows of one method on one instance
    notation: Callable[[float], str] = fixed
    over_instances: Callable[[Floats], float] = np.mean

    @property
    def column(self) -> Column:
        return Column(self.label, self.notation)

    @property
    def noun(self) -> str:
        return self.label.lower()

    def overall(self, by_instance: Floats) -> float:
        """NaN where no instance has a value."""
        sample = known(by_instance)
        return float(self.over_instances(sample)) if len(sample) else np.nan


def _score(column: str, label: str, direction: Literal[1, -1] = 1) -> Metric:
    return Metric(column, label, direction, f"avg({column})")


def _share(key: str, label: str, direction: Literal[1, -1, 0], condition: str) -> Metric:
    """Rows where the condition is null do not count."""
    return Metric(key, label, direction, f"avg(({condition})::INTEGER)", share)


_SCORE_BY_NAME = {
    score.name: _score(score.name, score.report_label, score.direction)
    for score in columns.SCORES
    if score.report_label
}
SCORES = tuple(_SCORE_BY_NAME.values())
LEAST = _SCORE_BY_NAME["mu_min"]
MEAN = _SCORE_BY_NAME["mu_mean"]
LEADER = _SCORE_BY_NAME["mu_leader"]
FOLLOWER = _SCORE_BY_NAME["mu_follower"]
LEADER_MEAN = _SCORE_BY_NAME["mu_leader_mean"]
FOLLOWER_MEAN = _SCORE_BY_NAME["mu_follower_mean"]
DECISION = _SCORE_BY_NAME["mu_decision"]
DISTANCE = _SCORE_BY_NAME["distance"]
SIDES = (LEADER_MEAN, FOLLOWER_MEAN)
HEADLINE = (LEAST, MEAN, *SIDES)  # one minimum only, since max-min is built to win those

# What methods optimise. The first two can be scored at any method's solution, and z only at the method's own.
MAX_MIN = Metric("max_min", "Least of all memberships", 1, "avg(least(mu_min, mu_decision))")
SHORTFALL = Metric("shortfall", "Weighted shortfall", -1, "avg(shortfall)", significant)
OWN_VALUE = Metric("z", "Its own z", 0, "avg(z)", significant)
CRITERIA = (MAX_MIN, SHORTFALL, OWN_VALUE)

INFEASIBLE = _share("infeasible", "Infeasible", -1, "status = 'infeasible'")
FAILED = _share("failed", "Error or limit", -1, "status IN ('error', 'limit')")
BEYOND_LIMIT = _share("beyond_limit", "Worse than a limit", -1, "beyond_limit")
QUALITY = (
    INFEASIBLE,
    FAILED,
    BEYOND_LIMIT,
    _share("tied", "Alternative optima", 0, "tied"),
    Metric("violation", "Largest constraint violation", -1, "max(violation)", significant, np.max),
)

NOT_EFFICIENT = _share("not_efficient", "Not efficient", -1, "pareto_gain > 0")
AUDITS = (
    NOT_EFFICIENT,
    _score("pareto_gain", "Pareto gain", -1),
    _share("follower_leaves", "A follower can gain", -1, "follower_gain > 0"),
    _score("follower_gain", "Follower gain", -1),
)

TIME = Metric("milliseconds", "Time per scenario (ms)", -1, "1000 * avg(seconds)", significant)
EFFORT = (
    Metric("rounds", "Rounds", -1, "avg(rounds)", significant),
    _share("accepted", "Met its stopping rule", 1, "accepted"),
    Metric("lp_solves", "LP solves", -1, "avg(lp_solves)", significant),
    Metric("iterations", "Iterations", -1, "avg(iterations)", significant),
    TIME,
    Metric("total_seconds", "Total time (s)", 0, "sum(seconds)", significant, np.sum),
)
