"""The methods and instances of a run, and which of them may be set side by side."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from fgpbench.errors import unknown
from fgpbench.model.arrays import Flags
from fgpbench.report.document import Record, Table
from fgpbench.report.notation import counted, joined
from fgpbench.report.render.style import Look, looks, method_label
from fgpbench.store.manifest import PlannedExperiment, PlannedInstance, PlannedMethod

DEFAULT_BASELINE = "shih"


@dataclass(frozen=True)
class ReportedMethod:
    """A method with its options."""

    index: int  # in the plan, and so in every array
    entry: PlannedMethod = field(compare=False)
    label: str  # the user's, or else the name with the options
    look: Look

    @property
    def name(self) -> str:
        return self.entry.name

    @property
    def options(self) -> str:
        return self.entry.options

    @property
    def uses(self) -> tuple[str, ...]:
        return tuple(self.entry.uses)

    @property
    def stated_options(self) -> dict[str, str]:
        """Those that the experiment set, each spelt as in TOML."""
        pairs = re.split(r",(?=\w+=)", self.options) if self.options else []
        return {key: text for key, _, text in (pair.partition("=") for pair in pairs)}


@dataclass(frozen=True)
class Cohort:
    """Some instances, and the methods that were planned on every one of them."""

    instances: Flags
    methods: list[ReportedMethod]
    suffix: str  # for file names
    scope: str  # for captions

    def table(self, name: str, caption: str, records: Iterable[Record]) -> Table:
        """Each cohort has its own, so that means over different instances never stand together."""
        return Table.of(name + self.suffix, caption, records, folded=f"On {self.scope}" if self.suffix else "")


@dataclass(frozen=True)
class Plan:
    """The parameter settings of one problem are not independent, so together they are one instance here."""

    methods: list[ReportedMethod]
    instances: list[PlannedInstance]  # the first setting of each
    settings: list[PlannedInstance]  # all of the manifest's instances
    owners: NDArray[np.int64]  # for each setting, the index of its instance
    setting_rows: NDArray[np.int64]  # planned, by setting and method
    rows: NDArray[np.int64]  # planned, by instance and method

    @classmethod
    def of(cls, experiment: PlannedExperiment) -> "Plan":
        entries = experiment.methods
        settings = experiment.instances
        styled = zip(entries, looks([entry.name for entry in entries]), strict=True)
        methods = [
            ReportedMethod(index, entry, entry.label or method_label(entry.name, entry.options), look)
            for index, (entry, look) in enumerate(styled)
        ]
        setting_rows = np.zeros((len(settings), len(methods)), np.int64)
        for row, setting in zip(setting_rows, settings, strict=True):
            for index, planned in setting.rows:
                row[index] = planned

        numbers: dict[str, int] = {}
        owners = np.array([numbers.setdefault(setting.problem, len(numbers)) for setting in settings], np.int64)
        firsts = np.unique(owners, return_index=True)[1]
        rows = np.zeros((len(numbers), len(methods)), np.int64)
        np.add.at(rows, owners, setting_rows)
        return cls(methods, [settings[first] for first in firsts], settings, owners, setting_rows, rows)

    def of_methods(self, methods: Sequence[ReportedMethod]) -> "Plan":
        """With only these methods, numbered afresh."""
        kept = [method.index for method in methods]
        renumbered = [replace(method, index=index) for index, method in enumerate(methods)]
        return replace(self, methods=renumbered, setting_rows=self.setting_rows[:, kept], rows=self.rows[:, kept])

    @property
    def setting_counts(self) -> NDArray[np.int64]:
        """By instance."""
        return np.bincount(self.owners)

    @property
    def partly_given(self) -> list[ReportedMethod]:
        """The methods that were planned on some settings of an instance, and not on others."""
        is_left_out = (self.setting_rows == 0) & (self.rows[self.owners] > 0)
        return [method for method in self.methods if is_left_out[:, method.index].any()]

    def covering(self, instances: Flags) -> list[ReportedMethod]:
        return [method for method in self.methods if self.rows[instances, method.index].all()]

    def cohorts(self) -> list[Cohort]:
        """First every instance, then each smaller set that some method was confined to."""
        everything = np.ones(len(self.instances), bool)
        scope = f"all {counted(len(everything), 'instance')}" if len(everything) > 1 else "the one instance"
        found = [Cohort(everything, self.covering(everything), "", scope)]
        planned = self.rows.T > 0
        for instances in {row.tobytes(): row for row in planned if not row.all()}.values():
            owners = joined(method.label for method in self.methods if (planned[method.index] == instances).all())
            scope = f"the {counted(instances.sum(), 'instance')} given to {owners}"
            found.append(Cohort(instances, self.covering(instances), f"-subset-{len(found)}", scope))
        return found

    def named(self, text: str) -> ReportedMethod:
        """By its label, or by its name alone where that leaves no doubt."""
        labelled = [method for method in self.methods if method.label == text]
        spelt_out = [method for method in self.methods if method_label(method.name, method.options) == text]
        matches = labelled or spelt_out or [method for method in self.methods if method.name == text]
        if len(matches) != 1:
            raise unknown("baseline", text, [method.label for method in self.methods])
        return matches[0]

    def default_baseline(self, stored: Flags) -> ReportedMethod:
        """Among the methods with stored rows: `shih`, plain if possible, or else the first on the most instances."""

        def preference(method: ReportedMethod) -> tuple[bool, bool, int, bool]:
            usual = method.name == DEFAULT_BASELINE
            instance_count = int(stored[:, method.index].sum())
            return instance_count > 0, usual, instance_count, usual and not method.options

        return max(self.methods, key=preference)
