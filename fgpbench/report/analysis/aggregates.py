"""What every section of a run's report starts from: one value for each metric, instance and method."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.scenarios import AXES, TOLERANCE, WEIGHTS, Axis
from fgpbench.report.analysis.database import Database
from fgpbench.report.analysis.groups import Factor, by_family, by_size, varied_options
from fgpbench.report.analysis.metrics import AUDITS, EFFORT, LEAST, QUALITY, SCORES, Metric
from fgpbench.report.analysis.plan import Cohort, Plan, ReportedMethod
from fgpbench.report.analysis.statistics import known
from fgpbench.report.document import Column, Table
from fgpbench.report.notation import count, counted, extremes, is_absent
from fgpbench.store.results import Results

METHOD = Column("Method")
INSTANCES = Column("Instances", count)


def _selected(*metrics: Metric) -> str:
    return ", ".join(f"{metric.aggregate} AS {metric.key}" for metric in metrics)


@dataclass(frozen=True, kw_only=True)
class Aggregates:
    results: Results
    plan: Plan
    database: Database
    cohorts: list[Cohort]
    grids: dict[str, Floats]  # by a metric's key
    baseline: ReportedMethod  # the method that the others are set against

    @classmethod
    def gathered(
        cls, results: Results, plan: Plan, database: Database, baseline: ReportedMethod | None
    ) -> "Aggregates":
        grids = database.grids(
            f"SELECT i, m, count(*) AS stored, {_selected(*QUALITY, *EFFORT)} FROM runs GROUP BY i, m"
        )
        grids |= database.grids(f"SELECT i, m, {_selected(*SCORES, *AUDITS)} FROM compared GROUP BY i, m")
        baseline = baseline or plan.default_baseline(stored=grids["stored"] > 0)
        return cls(
            results=results, plan=plan, database=database, cohorts=plan.cohorts(), grids=grids, baseline=baseline
        )

    @property
    def everywhere(self) -> list[ReportedMethod]:
        """The methods that were planned on every instance."""
        return self.cohorts[0].methods

    @cached_property
    def axis_values(self) -> dict[Axis, list[float]]:
        """Those in the stored rows, in rising order."""
        return {axis: [value for (value,) in self.database.rows(f"FROM {axis.key} ORDER BY ALL")] for axis in AXES}

    @property
    def swept(self) -> dict[Axis, list[float]]:
        """The axes that have several values."""
        return {axis: values for axis, values in self.axis_values.items() if len(values) > 1}

    @cached_property
    def factors(self) -> list[Factor]:
        """The ways in which the instances differ."""
        found = [by_family(self.plan), by_size(self.plan, self.results), *varied_options(self.plan)]
        return [factor for factor in found if len(factor.groups) > 1]

    @cached_property
    def _weighted_instances(self) -> tuple[int, int]:
        """How many are compared at equal priorities, and how many by a mean over the weight vectors."""
        ((equal, averaged),) = self.database.rows(
            """SELECT count(DISTINCT i) FILTER (s IN (FROM at_equal)),
                   count(DISTINCT i) FILTER (s NOT IN (FROM at_equal))
            FROM cells WHERE list_contains($methods, m) AND mu_min IS NOT NULL""",
            methods=[method.index for method in self.plan.methods if WEIGHTS in method.uses],
        )
        return equal, averaged

    @property
    def has_equal_priorities(self) -> bool:
        return self._weighted_instances[0] > 0

    @property
    def is_at_equal_priorities(self) -> bool:
        """Whether no score is a mean over other weight vectors."""
        return not self._weighted_instances[1]

    @property
    def priorities_note(self) -> str:
        """A sentence on how methods with weights are compared. It is empty if there are none."""
        equal, averaged = self._weighted_instances
        if equal and averaged:
            return (
                f"Methods with weights are compared at equal priorities on {counted(equal, 'instance')}, and by their "
                f"mean over the weight vectors on the other {averaged:,}."
            )
        if averaged:
            return (
                "The run has no equal priorities, so a method with weights is judged by its mean over the run's "
                "weight vectors."
            )
        return "Methods with weights are compared at equal priorities." if equal else ""

    @property
    def setting_noun(self) -> str:
        """What two methods must share to be compared."""
        has_parameters = len(self.plan.settings) > len(self.plan.instances)
        return "setting" if has_parameters or self.swept.keys() - {TOLERANCE} else TOLERANCE.noun

    @property
    def stored(self) -> Flags:
        return self.grids["stored"] > 0

    @property
    def answered(self) -> Flags:
        """Whether some scenario gave a point, by instance and method."""
        return ~np.isnan(self.grids[LEAST.key])

    def has(self, metric: Metric) -> bool:
        return not np.isnan(self.grids[metric.key]).all()

    def values(self, metric: Metric, method: ReportedMethod, instances: Flags | None = None) -> Floats:
        """Those that exist, one an instance."""
        return known(self.grids[metric.key][slice(None) if instances is None else instances, method.index])

    def overall(self, metric: Metric, method: ReportedMethod, instances: Flags | None = None) -> float:
        return metric.overall(self.values(metric, method, instances))

    def span(self, metric: Metric) -> str | None:
        """The lowest and the highest of the methods that ran everywhere, in words."""
        values = [(self.overall(metric, method), method.label) for method in self.everywhere]
        stated = [(value, metric.notation(value), label) for value, label in values if not is_absent(value)]
        return extremes(stated) if stated else None

    def tables(self, name: str, caption: str, metrics: Sequence[Metric], included: Flags) -> list[Table]:
        """One table for each cohort, so that means over different instances never stand together."""
        tables = []
        for cohort in self.cohorts:
            rows = [
                [method.label, included[cohort.instances, method.index].sum()]
                + [self.overall(metric, method, cohort.instances) for metric in metrics]
                for method in cohort.methods
            ]
            columns = [METHOD, INSTANCES, *(metric.column for metric in metrics)]
            folded = f"On {cohort.scope}" if cohort.suffix else ""
            table = Table(
                name=name + cohort.suffix,
                caption=caption.format(scope=cohort.scope),
                columns=columns,
                rows=rows,
                folded=folded,
            )
            tables.append(table.without_empty_columns())
        return tables
