"""Tests and intervals. Every sample has one value an instance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from fgpbench.model.arrays import Floats
from fgpbench.report.document import Column
from fgpbench.report.notation import Interval, fixed
from fgpbench.thresholds import ACCURACY

ALPHA = 0.05
LEAST_INSTANCES = 6  # with fewer, no two-sided signed-rank test can reach the level
LEAST_RANKED = 11  # with fewer, the chi-squared approximation to Friedman's statistic is poor
_MOST_ENUMERATED = 13


@dataclass(frozen=True)
class Estimate:
    """A mean over instances."""

    instances: int
    mean: float
    interval: Interval | None
    sign: int  # that of the mean where it differs significantly from 0, and otherwise 0

    @classmethod
    def of(cls, by_instance: Floats, *, is_fraction: bool = False) -> "Estimate":
        """NaN is left out. The mean of memberships or shares `is_fraction`, so its interval stays between 0 and 1.

        This is the one rule for "significant": the interval excludes 0, or enough instances all give the same value.
        """
        sample = known(by_instance)
        interval = mean_interval(sample)
        low, high = (interval or (sample.min(), sample.max())) if len(sample) >= LEAST_INSTANCES else (0, 0)
        if interval and is_fraction:
            interval = Interval(max(low, 0.0), min(high, 1.0))
        return cls(len(sample), mean_of(sample), interval, int(low > ACCURACY) - int(high < -ACCURACY))

    @property
    def significance(self) -> str:
        return "untested" if self.instances < LEAST_INSTANCES else "yes" if self.sign else "no"

    def cells(self, label: str, notation: Callable[[float], str] = fixed, interval: str = "") -> dict[Column, Any]:
        """`interval` is the heading of its interval, where the usual one will not do."""
        heading = interval or f"{label}, 95% interval"
        return {Column(label, notation): self.mean, Column(heading, notation): self.interval}


@dataclass(frozen=True, kw_only=True)
class Paired:
    """Differences between two methods, one an instance."""

    wins: int
    ties: int
    losses: int
    difference: Estimate
    effect: float  # the rank-biserial correlation: 1 if every untied instance is a win
    p: float | None  # of Wilcoxon's signed-rank test


@dataclass(frozen=True)
class Ranking:
    mean_ranks: Floats  # 1 is best
    concordance: float | None  # Kendall's W
    p: float | None


def known(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def mean_of(values: Floats) -> float:
    """Of those that are known, or else NaN."""
    sample = known(values)
    return float(sample.mean()) if len(sample) else np.nan


def mean_interval(sample: Floats) -> Interval | None:
    """95% for the mean: Student's interval, with each end moved out to that of Hall's where that lies further.

    Student's alone is too short on the side of a long tail, and differences between methods often have one.
    Values that are all alike say nothing of their spread, so they get no interval.
    """
    size = len(sample)
    if size < LEAST_INSTANCES or np.ptp(sample) <= ACCURACY * np.abs(sample).max():
        return None
    mean = sample.mean()
    deviation = sample.std(ddof=1)
    skewness = (((sample - mean) / deviation) ** 3).sum() * size / ((size - 1) * (size - 2))
    quantiles = stats.t.ppf([ALPHA / 2, 1 - ALPHA / 2], size - 1) / np.sqrt(size)
    ends = mean - deviation * np.concatenate([quantiles, _skewed(quantiles, skewness, size)])
    return Interval(float(ends.min()), float(ends.max()))


def _skewed(quantiles: Floats, skewness: float, size: int) -> Floats:
    """Those of t = (mean - truth) / deviation, if Hall's cubic in t has the given ones.

    With g the skewness, the cubic is t + g t^2 / 3 + g^2 t^3 / 27 + g / (6 size). This form of its inverse holds at
    g = 0 too.
    """
    shifted = quantiles - skewness / (6 * size)
    root = np.cbrt(1 + skewness * shifted)
    return np.asarray(3 * shifted / (root**2 + root + 1))


def paired(differences: Floats, direction: int) -> Paired:
    """`direction` is 1 where a positive difference is a win, and -1 where it is a loss."""
    differences = np.where(np.abs(differences) > ACCURACY, differences, 0.0)
    gains = direction * differences[differences != 0]
    signed_ranks = np.sign(gains) * tolerant_ranks(np.abs(gains))
    return Paired(
        wins=int((gains > 0).sum()),
        ties=len(differences) - len(gains),
        losses=int((gains < 0).sum()),
        difference=Estimate.of(differences),
        effect=float(signed_ranks.sum() / np.abs(signed_ranks).sum()) if len(gains) else np.nan,
        p=_wilcoxon(signed_ranks) if len(differences) >= LEAST_INSTANCES else None,
    )


def _wilcoxon(signed_ranks: Floats) -> float:
    if len(signed_ranks) < 2:
        return 1.0
    if len(signed_ranks) <= _MOST_ENUMERATED:  # what `wilcoxon` does for tied ranks, but vectorised
        signs = stats.permutation_test((signed_ranks,), np.sum, permutation_type="samples", n_resamples=2**14)
        return float(signs.pvalue)
    return float(stats.wilcoxon(signed_ranks).pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(float(value), 1.0) for value in adjusted]


def tolerant_ranks(values: Floats) -> Floats:
    """Ranks along the last axis, 1 for the least. Neighbours within ACCURACY of each other share their mean rank."""
    if not values.size:
        return values
    order = np.argsort(values, axis=-1)
    steps = np.diff(np.take_along_axis(values, order, -1), axis=-1, prepend=-np.inf) > ACCURACY
    groups = np.empty(values.shape)
    np.put_along_axis(groups, order, steps.cumsum(axis=-1), -1)
    return np.asarray(stats.rankdata(groups, axis=-1), float)


def friedman(scores: Floats, direction: int) -> Ranking:
    """One row an instance, and one column a method. The test needs three methods."""
    ranks = tolerant_ranks(-direction * scores)
    instances, methods = ranks.shape
    if methods < 3 or instances < LEAST_RANKED:
        return Ranking(ranks.mean(axis=0), None, None)
    if np.ptp(ranks) == 0:
        return Ranking(ranks.mean(axis=0), 0.0, 1.0)
    test = stats.friedmanchisquare(*ranks.T)
    p_value = max(float(test.pvalue), float(np.finfo(float).tiny))  # it underflows, and a column of zeros is not shown
    return Ranking(ranks.mean(axis=0), float(test.statistic) / (instances * (methods - 1)), p_value)
