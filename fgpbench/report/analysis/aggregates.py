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
from fgpbench.report.document import Column, Record, Table
from fgpbench.report.notation import count, counted, extremes, is_absent
from fgpbench.store.results import Results

METHOD = Column("Method")
INSTANCES = Column("Instances", count)
SOLVED = Column("Instances solved", count)
GROUP = Column("Group")


def _selected(*metrics: Metric) -> str:
    return ", ".join(f"{metric.aggregate} AS {metric.key}" for metric in metrics)


@dataclass(frozen=True)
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
        return cls(results, plan, database, plan.cohorts(), grids, baseline)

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
        """Those in which the instances differ."""
        found = [by_family(self.plan), by_size(self.plan, self.results), *varied_options(self.plan)]
        return [factor for factor in found if len(factor.groups) > 1]

    @property
    def groups(self) -> dict[str, Flags]:
        """The instances in each group of each factor, by its label."""
        return {each.label(group): members for each in self.factors for group, members in each.groups.items()}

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
        """Whether some scenario was solved, by instance and method."""
        return ~np.isnan(self.grids[LEAST.key])

    def has(self, metric: Metric) -> bool:
        return not np.isnan(self.grids[metric.key]).all()

    def solvers(self, cohort: Cohort) -> list[ReportedMethod]:
        """The cohort's methods that solved some instance of it."""
        return [method for method in cohort.methods if self.answered[cohort.instances, method.index].any()]

    def values(self, metric: Metric, method: ReportedMethod, instances: Flags | None = None) -> Floats:
        """Those that exist, one an instance."""
        return known(self.grids[metric.key][slice(None) if instances is None else instances, method.index])

    def overall(self, metric: Metric, method: ReportedMethod, instances: Flags | None = None) -> float:
        return metric.overall(self.values(metric, method, instances))

    def cells(self, metrics: Sequence[Metric], method: ReportedMethod, instances: Flags) -> dict[Column, float]:
        return {metric.column: self.overall(metric, method, instances) for metric in metrics}

    def span(self, metric: Metric, subject: str) -> list[str]:
        """For each of its `tables`, a sentence that gives the lowest and the highest value."""
        sentences = []
        for cohort in self.cohorts:
            values = [(self.overall(metric, method, cohort.instances), method.label) for method in cohort.methods]
            if stated := [(value, metric.notation(value), label) for value, label in values if not is_absent(value)]:
                opening = f"On {cohort.scope}, the" if len(self.cohorts) > 1 else "The"
                sentences.append(f"{opening} {subject} is {extremes(stated)}.")
        return sentences

    def tables(self, name: str, caption: str, metrics: Sequence[Metric], included: Flags) -> list[Table]:
        """One for each cohort, whose scope replaces {scope} in the caption. The `included` instances are counted."""

        def record(method: ReportedMethod, instances: Flags) -> Record:
            counted_in = included[instances, method.index].sum()
            return {METHOD: method.label, INSTANCES: counted_in, **self.cells(metrics, method, instances)}

        return [
            each.table(name, caption.format(scope=each.scope), [record(m, each.instances) for m in each.methods])
            for each in self.cohorts
            if each.methods
        ]
