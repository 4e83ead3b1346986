"""Methods matched on the same instances, at the same settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.database import AT_SETTING
from fgpbench.report.analysis.definitions import FGP
from fgpbench.report.analysis.metrics import LEAST, SCORES, Metric
from fgpbench.report.analysis.plan import DEFAULT_BASELINE, ReportedMethod
from fgpbench.report.analysis.statistics import ALPHA, Estimate, Paired, holm, known, paired
from fgpbench.report.document import Column, Record
from fgpbench.report.notation import count, hundredths, p_value, signed

SCORE = Column("Score")
PAIRS = Column("Pairs", count)
SIGNIFICANT = Column("Significant")

_DIFFERENCES = f"""
    WITH answered AS NOT MATERIALIZED (FROM cells_by_setting WHERE {LEAST.key} IS NOT NULL)
    SELECT i, own.m, {", ".join(f"avg(own.{score.key} - base.{score.key}) AS {score.key}" for score in SCORES)}
    FROM answered own JOIN answered base USING (i, {AT_SETTING})
    WHERE base.m = $baseline AND own.m <> $baseline GROUP BY i, own.m"""


@dataclass(frozen=True)
class Comparison:
    method: ReportedMethod
    score: Metric
    differences: Floats  # by instance, NaN where there is no pair
    result: Paired
    adjusted_p: float | None = None

    @property
    def difference(self) -> Estimate:
        return self.result.difference

    @property
    def is_tie(self) -> bool:
        return self.result.ties == self.difference.instances

    @property
    def direction(self) -> int:
        """The sign that a sentence may give it: a significant one, or the mean's if there are too few pairs to test."""
        return int(np.sign(round(self.difference.mean, 9))) if self.result.p is None else self.difference.sign

    @property
    def caveat(self) -> str:
        """What a sentence must add, so that no column of `record` contradicts it."""
        if self.adjusted_p is None:
            return "" if self.is_tie else " (too few instances to test)"
        by_ranks = np.sign(self.result.effect) * self.score.direction if self.adjusted_p < ALPHA else 0
        if by_ranks == self.direction:
            return ""
        return (
            " (not confirmed by the Wilcoxon-Holm test)"
            if self.direction
            else " (though the Wilcoxon-Holm test finds one)"
        )

    def record(self, *, names_score: bool = True) -> Record:
        result = self.result
        outcomes = {"Wins": result.wins, "Ties": result.ties, "Losses": result.losses}
        return {
            METHOD: self.method.label,
            SCORE: self.score.label if names_score else None,
            PAIRS: self.difference.instances,
            **{Column(label, count): number for label, number in outcomes.items()},
            **self.difference.cells("Mean difference", signed, "95% interval"),
            SIGNIFICANT: self.difference.significance,
            Column("Effect size", hundredths): result.effect,
            Column("p", p_value): result.p,
            Column("Holm p", p_value): self.adjusted_p,
        }


def tested(grids: Mapping[Metric, Floats], methods: Sequence[ReportedMethod]) -> list[Comparison]:
    """Each grid has differences, by instance and method. Holm's correction is over all the tests."""
    comparisons = [
        Comparison(method, score, grid[:, method.index], paired(known(grid[:, method.index]), score.direction))
        for score, grid in grids.items()
        for method in methods
    ]
    adjusted = iter(holm([each.result.p for each in comparisons if each.result.p is not None]))
    return [each if each.result.p is None else replace(each, adjusted_p=next(adjusted)) for each in comparisons]


@dataclass(frozen=True)
class PairedTests:
    """Every other method against one."""

    baseline: ReportedMethod
    comparisons: list[Comparison]

    @classmethod
    def of(cls, aggregates: Aggregates, baseline: ReportedMethod, scores: Sequence[Metric] = SCORES) -> "PairedTests":
        grids = mean_differences(aggregates, baseline)
        others = [method for method in aggregates.plan.methods if method != baseline]
        return cls(baseline, tested({score: grids[score.key] for score in scores if aggregates.has(score)}, others))

    def on(self, *scores: Metric) -> list[Comparison]:
        """Those that have a pair."""
        return [c for score in scores for c in self.comparisons if c.score == score and c.difference.instances]

    def of_method(self, method: ReportedMethod, scores: Sequence[Metric]) -> list[Comparison]:
        return [each for each in self.on(*scores) if each.method == method]

    @property
    def methods(self) -> list[ReportedMethod]:
        return [each.method for each in self.on(LEAST)]

    @property
    def featured(self) -> ReportedMethod | None:
        """The method that the findings speak of: the first `fgp`, or `shih` if that is the baseline, or the first."""
        usual = DEFAULT_BASELINE if self.baseline.name == FGP else FGP
        return min(self.methods, key=lambda method: method.name != usual, default=None)


def mean_differences(aggregates: Aggregates, baseline: ReportedMethod) -> dict[str, Floats]:
    """By a score's key, then by instance and method: over the settings that both solved."""
    return aggregates.database.grids(_DIFFERENCES, baseline=baseline.index)


def common_grids(
    aggregates: Aggregates, methods: Sequence[ReportedMethod], metrics: Sequence[Metric], **held: float
) -> dict[Metric, Floats]:
    """By instance and by place in `methods`, over the settings that all solved. `held` fixes some axes."""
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
