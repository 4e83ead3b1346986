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


@dataclass(frozen=True, kw_only=True)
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

    def overall(self, by_instance: Floats) -> float:
        """NaN where no instance has a value."""
        sample = known(by_instance)
        return float(self.over_instances(sample)) if len(sample) else np.nan


def _score(column: str, label: str, direction: Literal[1, -1] = 1) -> Metric:
    return Metric(key=column, label=label, direction=direction, aggregate=f"avg({column})")


def _share(key: str, label: str, direction: Literal[1, -1, 0], condition: str) -> Metric:
    """Rows where the condition is null do not count."""
    return Metric(key=key, label=label, direction=direction, aggregate=f"avg(({condition})::INTEGER)", notation=share)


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
HEADLINE = (LEAST, MEAN, LEADER_MEAN, FOLLOWER_MEAN)  # one minimum only, since max-min is built to win those

# What methods optimise. The first two can be scored at any method's point, and z only at the method's own.
MAX_MIN = Metric(
    key="max_min", label="Least of all memberships", direction=1, aggregate="avg(least(mu_min, mu_decision))"
)
SHORTFALL = Metric(
    key="shortfall", label="Weighted shortfall", direction=-1, aggregate="avg(shortfall)", notation=significant
)
OWN_VALUE = Metric(key="z", label="Its own z", direction=0, aggregate="avg(z)", notation=significant)
CRITERIA = (MAX_MIN, SHORTFALL, OWN_VALUE)

INFEASIBLE = _share("infeasible", "Infeasible", -1, "status = 'infeasible'")
FAILED = _share("failed", "Error or limit", -1, "status IN ('error', 'limit')")
PAST_LIMIT = _share("past_limit", "Past a limit", -1, "beyond_limit")
QUALITY = (
    INFEASIBLE,
    FAILED,
    PAST_LIMIT,
    _share("tied", "Tied", 0, "tied"),
    Metric(
        key="violation",
        label="Largest violation",
        direction=-1,
        aggregate="max(violation)",
        notation=significant,
        over_instances=np.max,
    ),
)

NOT_EFFICIENT = _share("not_efficient", "Not efficient", -1, "pareto_gain > 0")
AUDITS = (
    NOT_EFFICIENT,
    _score("pareto_gain", "Pareto gain", -1),
    _share("follower_leaves", "A follower can gain", -1, "follower_gain > 0"),
    _score("follower_gain", "Follower gain", -1),
)

TIME = Metric(
    key="milliseconds",
    label="Time a scenario (ms)",
    direction=-1,
    aggregate="1000 * avg(seconds)",
    notation=significant,
)
EFFORT = (
    Metric(key="rounds", label="Rounds", direction=-1, aggregate="avg(rounds)", notation=significant),
    _share("accepted", "Accepted", 1, "accepted"),
    Metric(key="lp_solves", label="LP solves", direction=-1, aggregate="avg(lp_solves)", notation=significant),
    Metric(key="iterations", label="Iterations", direction=-1, aggregate="avg(iterations)", notation=significant),
    TIME,
    Metric(
        key="total_seconds",
        label="Time in all (s)",
        direction=0,
        aggregate="sum(seconds)",
        notation=significant,
        over_instances=np.sum,
    ),
)
