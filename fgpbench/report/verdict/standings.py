"""Each method's least and mean membership, on ground that they all share."""

from dataclasses import dataclass

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.metrics import LEAST, MEAN, Metric
from fgpbench.report.analysis.pairing import common_grids
from fgpbench.report.analysis.plan import Cohort, ReportedMethod
from fgpbench.report.analysis.statistics import known

_LEAST_SHARED = 0.5  # of the instances with a point: a method that fails on more must not cost the others theirs


@dataclass(frozen=True, kw_only=True)
class Standings:
    methods: list[ReportedMethod]
    baseline: ReportedMethod
    left_out: list[ReportedMethod]  # for lack of points
    grids: dict[Metric, Floats]  # by instance and by place in `methods`; NaN where some method has no point

    @classmethod
    def of(cls, aggregates: Aggregates) -> "Standings | None":
        """None if no method has a point."""
        cohort = max(aggregates.cohorts, key=lambda cohort: min(2, _answers(aggregates, cohort).any(axis=0).sum()))
        answers = _answers(aggregates, cohort)
        if not answers.any():
            return None
        counts = dict(zip(cohort.methods, answers.sum(axis=0), strict=True))
        methods = [method for method in cohort.methods if counts[method]]
        while True:
            grids = common_grids(aggregates, methods, (LEAST, MEAN))
            if len(known(grids[LEAST][:, 0])) >= _LEAST_SHARED * max(counts[method] for method in methods):
                left_out = [method for method in cohort.methods if method not in methods]
                return cls(methods=methods, baseline=aggregates.baseline, left_out=left_out, grids=grids)
            methods.remove(min(reversed(methods), key=counts.__getitem__))

    @property
    def instance_count(self) -> int:
        return len(known(self.values(LEAST, self.methods[0])))

    def values(self, score: Metric, method: ReportedMethod) -> Floats:
        """By instance."""
        return self.grids[score][:, self.methods.index(method)]

    def mean(self, score: Metric, method: ReportedMethod) -> float:
        return score.overall(self.values(score, method))

    def best(self, score: Metric) -> ReportedMethod:
        """Of those that print alike, the better on the other score, and then the baseline."""
        other = MEAN if score == LEAST else LEAST
        return max(self.methods, key=lambda m: (self.printed(score, m), self.printed(other, m), m == self.baseline))

    def printed(self, score: Metric, method: ReportedMethod) -> float:
        return round(self.mean(score, method), 3)


def _answers(aggregates: Aggregates, cohort: Cohort) -> Floats:
    indices = np.array([method.index for method in cohort.methods], int)
    return aggregates.answered[cohort.instances][:, indices].astype(float)
