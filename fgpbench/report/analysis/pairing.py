"""Methods matched on the same instances, at the same settings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fgpbench.model.arrays import Flags, Floats
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.database import AT_SETTING
from fgpbench.report.analysis.metrics import LEAST, SCORES, Metric
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.statistics import ALPHA, Paired, clear_sign, holm, known, paired

_DIFFERENCES = f"""
    WITH answered AS NOT MATERIALIZED (FROM cells_by_setting WHERE {LEAST.key} IS NOT NULL)
    SELECT i, own.m, {", ".join(f"avg(own.{score.key} - base.{score.key}) AS {score.key}" for score in SCORES)}
    FROM answered own JOIN answered base USING (i, {AT_SETTING})
    WHERE base.m = $baseline AND own.m <> $baseline GROUP BY i, own.m"""


@dataclass(frozen=True, kw_only=True)
class Comparison:
    method: ReportedMethod
    score: Metric
    differences: Floats  # by instance, NaN where there is no pair
    result: Paired
    adjusted_p: float | None = None

    @property
    def is_suggested(self) -> bool:
        """Whether the interval leaves out 0."""
        return clear_sign(known(self.differences)) != 0

    @property
    def verdict(self) -> int:
        """1 for better and -1 for worse, where the test rejects and the ranks and the interval agree. Otherwise 0."""
        side = int(np.sign(self.result.mean)) * self.score.direction
        is_rejected = self.adjusted_p is not None and self.adjusted_p < ALPHA
        return side if is_rejected and side * self.result.effect > 0 and self.is_suggested else 0

    @property
    def is_doubtful(self) -> bool:
        """Whether it was tested, and the test does not bear out its mean."""
        return self.result.p is not None and self.verdict == 0


@dataclass(frozen=True, kw_only=True)
class Contest:
    """Every other method against one, with Holm's correction over all of its tests."""

    baseline: ReportedMethod
    comparisons: list[Comparison]

    @classmethod
    def of(cls, aggregates: Aggregates, baseline: ReportedMethod, scores: Sequence[Metric] = SCORES) -> "Contest":
        grids = mean_differences(aggregates, baseline)
        comparisons = []
        for score in filter(aggregates.has, scores):
            for method in aggregates.plan.methods:
                if method != baseline:
                    differences = grids[score.key][:, method.index]
                    result = paired(known(differences), score.direction)
                    comparisons.append(Comparison(method=method, score=score, differences=differences, result=result))
        adjusted = iter(holm([each.result.p for each in comparisons if each.result.p is not None]))
        tested = [each if each.result.p is None else replace(each, adjusted_p=next(adjusted)) for each in comparisons]
        return cls(baseline=baseline, comparisons=tested)

    def on(self, score: Metric) -> list[Comparison]:
        """Those that have a pair."""
        return [each for each in self.comparisons if each.score == score and each.result.instances]

    def of_method(self, method: ReportedMethod, scores: Sequence[Metric]) -> list[Comparison]:
        return [each for score in scores for each in self.on(score) if each.method == method]

    @property
    def rivals(self) -> list[ReportedMethod]:
        return [each.method for each in self.on(LEAST)]

    @property
    def challenger(self) -> ReportedMethod | None:
        """The rival that the findings speak of: the first `fgp`, or `shih` if that is the baseline, or the first."""
        usual = "shih" if self.baseline.name == "fgp" else "fgp"
        return min(self.rivals, key=lambda method: method.name != usual, default=None)


def mean_differences(aggregates: Aggregates, baseline: ReportedMethod) -> dict[str, Floats]:
    """By a score's key, then by instance and method: over the settings at which both have a point."""
    return aggregates.database.grids(_DIFFERENCES, baseline=baseline.index)


def common_grids(
    aggregates: Aggregates, methods: Sequence[ReportedMethod], metrics: Sequence[Metric], **held: float
) -> dict[Metric, Floats]:
    """By instance and by place in `methods`, over the settings at which all have a point. `held` fixes some axes."""
    conditions = "".join(f" AND {axis} = ${axis}" for axis in held)
    query = f"""
        WITH answered AS NOT MATERIALIZED (
            FROM cells_by_setting WHERE {LEAST.key} IS NOT NULL AND list_contains($methods, m){conditions})
        SELECT i, m, {", ".join(f"avg({metric.key}) AS {metric.key}" for metric in metrics)}
        FROM answered JOIN (SELECT i, {AT_SETTING} FROM answered GROUP BY ALL HAVING count(*) = len($methods))
        USING (i, {AT_SETTING}) GROUP BY i, m"""
    indices = [method.index for method in methods]
    grids = aggregates.database.grids(query, methods=indices, **held)
    return {metric: grids[metric.key][:, indices] for metric in metrics}


def common_scores(aggregates: Aggregates, methods: Sequence[ReportedMethod], instances: Flags) -> dict[Metric, Floats]:
    """As `common_grids`, without the instances that have no such setting."""
    blocks = {score: grid[instances] for score, grid in common_grids(aggregates, methods, SCORES).items()}
    whole = {score: block[~np.isnan(block).any(axis=1)] for score, block in blocks.items()}
    return {score: block for score, block in whole.items() if len(block)}
