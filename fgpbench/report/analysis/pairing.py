"""Methods matched on the same instances, at the same settings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fgpbench.model.arrays import Flags, Floats
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.database import AT_SETTING
from fgpbench.report.analysis.metrics import LEAST, SCORES, Metric
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.statistics import ALPHA, Paired, holm, paired

_DIFFERENCES = f"""
    WITH answered AS NOT MATERIALIZED (FROM cells_by_setting WHERE {LEAST.key} IS NOT NULL)
    SELECT i, own.m, {", ".join(f"avg(own.{score.key} - base.{score.key}) AS {score.key}" for score in SCORES)}
    FROM answered own JOIN answered base USING (i, {AT_SETTING})
    WHERE base.m = $baseline AND own.m <> $baseline GROUP BY i, own.m"""

_COMMON = f"""
    WITH answered AS NOT MATERIALIZED (
        FROM cells_by_setting WHERE {LEAST.key} IS NOT NULL AND list_contains($methods, m))
    SELECT i, m, {", ".join(f"avg({score.key}) AS {score.key}" for score in SCORES)}
    FROM answered JOIN (SELECT i, {AT_SETTING} FROM answered GROUP BY ALL HAVING count(*) = len($methods))
    USING (i, {AT_SETTING}) GROUP BY i, m"""


@dataclass(frozen=True, kw_only=True)
class Comparison:
    method: ReportedMethod
    score: Metric
    result: Paired
    adjusted_p: float | None = None

    @property
    def verdict(self) -> int:
        """1 for better and -1 for worse, where the test rejects and the ranks and the mean agree. Otherwise 0."""
        side = int(np.sign(self.result.mean)) * self.score.direction
        rejected = self.adjusted_p is not None and self.adjusted_p < ALPHA
        return side if rejected and side * self.result.effect > 0 else 0


def mean_differences(aggregates: Aggregates, baseline: ReportedMethod) -> dict[str, Floats]:
    """By a score's key, then by instance and method: over the settings at which both have a point."""
    return aggregates.database.grids(_DIFFERENCES, baseline=baseline.index)


def compare(aggregates: Aggregates, baseline: ReportedMethod) -> list[Comparison]:
    """Every other method on every score that the run has, with Holm's correction over all of them."""
    differences = mean_differences(aggregates, baseline)
    comparisons = []
    for score in filter(aggregates.has, SCORES):
        for method in aggregates.plan.methods:
            if method != baseline:
                sample = differences[score.key][:, method.index]
                comparisons.append(
                    Comparison(method=method, score=score, result=paired(sample[~np.isnan(sample)], score.direction))
                )
    adjusted = iter(holm([each.result.p for each in comparisons if each.result.p is not None]))
    return [each if each.result.p is None else replace(each, adjusted_p=next(adjusted)) for each in comparisons]


def common_scores(aggregates: Aggregates, methods: Sequence[ReportedMethod], instances: Flags) -> dict[Metric, Floats]:
    """By instance and method, over the settings at which all have a point. Instances with none are left out."""
    indices = [method.index for method in methods]
    grids = aggregates.database.grids(_COMMON, methods=indices)
    blocks = {score: grids[score.key][instances][:, indices] for score in SCORES}
    whole = {score: block[~np.isnan(block).any(axis=1)] for score, block in blocks.items()}
    return {score: block for score, block in whole.items() if len(block)}
