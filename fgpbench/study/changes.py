"""What must happen to a folder's rows before an experiment can go on there, or why it cannot."""

import json
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fgpbench.errors import FgpbenchError, InputError, listing
from fgpbench.model.scenarios import AXES, WEIGHTS
from fgpbench.solving.axes import checked_axes
from fgpbench.solving.designs import Owners, stored_design
from fgpbench.store.contents import Results
from fgpbench.store.manifest import FORMAT_VERSION, InstanceRecord, PlannedExperiment, PlannedInstance
from fgpbench.store.parts import JobKey, read_part
from fgpbench.store.revision import Revision
from fgpbench.store.upgrade import read_instances
from fgpbench.study.experiment import Experiment, Job
from fgpbench.study.preparation import DEFAULTS
from fgpbench.study.renumbering import UNMOVED, GridRenumbering, axis_places, vector_places
from fgpbench.thresholds import ACCURACY, PROOF_MARGIN

_GROWING_KEYS = (WEIGHTS, *(axis.key for axis in AXES))


class Changes:
    """The stored plan set against the plan `now`. It raises InputError if stored rows would be lost unasked.

    Attributes:
        revision: What to do to the folder.
        notes: What the user should hear of that, perhaps with repeats.
    """

    def __init__(
        self, stored: Results, experiment: Experiment, now: PlannedExperiment, redo: Collection[tuple[str, str]]
    ) -> None:
        self.notes: list[str] = []
        self._stored = stored
        self._experiment = experiment
        self._before = stored.manifest.experiment
        self._now = now
        self._refusals: list[str] = []
        self._stored_jobs = {chunk.job for chunk in stored.chunks} & self._before.rows_by_job().keys()
        self._stored_names = set(stored.content_hashes) | {name for name, _, _ in self._stored_jobs}
        self.revision = self._revision(redo) if self._stored_names else Revision()
        if self._refusals:
            raise outdated(stored.folder, list(dict.fromkeys(self._refusals)))

    def _revision(self, redo: Collection[tuple[str, str]]) -> Revision:
        for key, value in self._now.settings().items():
            if key not in _GROWING_KEYS and self._before.settings()[key] != value:
                self._refuse_setting(key)
        successors, dropped_instances = self._instances()
        outdated_methods = self._outdated_methods() | set(redo)
        planned = {job.key: job for job in self._experiment.jobs}
        jobs = {key: planned.get((successors[key[0]], *key[1:])) for key in self._stored_jobs if key[0] in successors}
        if gone := {f"{method} {options}".strip() for (_, method, options), job in jobs.items() if job is None}:
            self._refusals.append(f"these methods are no longer in it: {listing(sorted(gone), 5)}")
        dropped_jobs = {key for key in jobs if key[1:] in outdated_methods}
        kept_jobs = {key: job for key, job in jobs.items() if job and key not in dropped_jobs}
        return Revision(
            dropped_instances=dropped_instances,
            dropped_jobs=dropped_jobs,
            renumberings=self._renumberings(kept_jobs),
            descriptions=self._descriptions(successors),
            owners=self._lost_owners(successors),
        )

    def _instances(self) -> tuple[dict[str, str], set[str]]:
        """The present name of each stored instance that is kept, and those that are done again."""
        before = {instance.name: instance for instance in self._before.instances}
        successors = {}
        dropped = set()
        changed = []
        for name, successor in self._successors(before).items():
            old = before[name]
            was_never_made = self._stored.content_hashes.get(name, "") is None  # so its rows only say why
            if old.family_digest not in (None, successor.family_digest):
                self.notes.append(f"the family {successor.family} has changed, so its instances were done again")
                dropped.add(name)
            elif was_never_made and (old.fingerprint, name) != (successor.fingerprint, successor.name):
                dropped.add(name)
            elif old.weighting != successor.weighting:
                self._refusals.append(f'weighting was "{old.weighting}" and is now "{successor.weighting}"')
            elif old.fingerprint != successor.fingerprint:
                changed.append(name)
            else:
                successors[name] = successor.name
        if changed:
            self._refusals.append(f"the problem has changed for {listing(sorted(changed), 5)}")
        return successors, dropped

    def _successors(self, before: dict[str, PlannedInstance]) -> dict[str, PlannedInstance]:
        """By name, or else by content: a setting is renamed when its grid takes in another parameter."""
        now = {instance.name: instance for instance in self._now.instances}
        successors = {name: now[name] for name in self._stored_names if name in now}
        unclaimed: dict[tuple[str, str], list[PlannedInstance]] = {}
        for instance in self._now.instances:
            if instance.name not in successors and instance.seed is None:
                unclaimed.setdefault((instance.problem, instance.fingerprint), []).append(instance)
        for name in sorted(self._stored_names - now.keys()):
            if alike := unclaimed.get((before[name].problem, before[name].fingerprint)):
                successors[name] = alike.pop(0)
        if gone := sorted(self._stored_names - successors.keys()):
            self._refusals.append(f"these instances are no longer in it: {listing(gone, 5)}")
        return successors

    def _outdated_methods(self) -> set[tuple[str, str]]:
        before = {method.key: method for method in self._before.methods}
        with_rows = {job[1:] for job in self._stored_jobs}
        outdated_methods = set()
        for method in self._now.methods:
            old = before.get(method.key, method)
            if method.key in with_rows and (old.digest not in (None, method.digest) or old.uses != method.uses):
                self.notes.append(f"the method {method.name} has changed, so its rows were done again")
                outdated_methods.add(method.key)
        return outdated_methods

    def _renumberings(self, jobs: dict[JobKey, Job]) -> dict[JobKey, GridRenumbering]:
        if all(self._before.settings()[key] == self._now.settings()[key] for key in _GROWING_KEYS):
            return {}
        sweep = self._experiment.sweep
        design = stored_design(self._before.weights)
        axes = {name: axis_places(old, sweep.axes[name]) for name, old in checked_axes(self._before.axes).items()}

        @cache
        def renumbering(uses: tuple[str, ...], owners: Owners) -> GridRenumbering | None:
            vectors = vector_places(design, sweep.design, owners) if WEIGHTS in uses else UNMOVED
            if vectors is None:
                self._refuse_setting(WEIGHTS)
            used = {}
            for axis in (axis for axis in AXES if axis.name in uses):
                if (places := axes[axis.name]) is None:
                    self._refuse_setting(axis.key)
                else:
                    used[axis.name] = places
            return None if vectors is None else GridRenumbering(vectors=vectors, axes=used)

        found = {key: renumbering(job.variant.method.axes, self._owners(key[0], job)) for key, job in jobs.items()}
        return {key: moves for key, moves in found.items() if moves and not moves.is_unchanged}

    def _owners(self, stored_name: str, job: Job) -> Owners:
        """Those by which the job was planned. A plan that needed none may follow one that did."""
        return job.owners or tuple(self._stored.objective_owners.get(stored_name) or ())

    def _descriptions(self, successors: dict[str, str]) -> dict[str, dict[str, Any]]:
        """The record of a problem file also says things that are no part of its content, and that may have changed."""
        sources = {source.name: source for source in self._experiment.sources if source.seed is None}
        now = {name: sources[successor].description() for name, successor in successors.items() if successor in sources}
        if not now:
            return now
        columns = list(next(iter(now.values())))
        tables = (read_instances(path, columns) for path in self._stored.instance_parts)
        stored = {record["instance"]: record for table in tables for record in table.to_pylist()}
        return {name: description for name, description in now.items() if description != stored.get(name)}

    def _lost_owners(self, successors: dict[str, str]) -> dict[str, list[int]]:
        """The scores that old rows lack follow from these, even where a part of `instances/` is damaged."""
        owners: dict[str, list[int]] = {}
        if self._stored.manifest.format_version < FORMAT_VERSION:
            sources = {source.name: source for source in self._experiment.sources}
            for name in successors.keys() - self._stored.content_hashes.keys():
                with suppress(FgpbenchError):
                    owners[name] = sources[successors[name]].make().objective_owners.tolist()
        return owners

    def _refuse_setting(self, key: str) -> None:
        before, now = (_brief(plan.settings()[key]) for plan in (self._before, self._now))
        self._refusals.append(f"{key} was {before} and is now {now}")


def outdated(folder: Path, changes: list[str]) -> InputError:
    lines = "".join(f"\n  - {change}" for change in changes)
    return InputError(
        f"{folder} holds results that this experiment no longer describes:{lines}\n"
        "Give another --out to keep them, or pass --overwrite to replace them"
    )


def _brief(value: Any) -> str:
    text = json.dumps(value)
    return text if len(text) <= 80 else text[:77] + "..."


def stored_defaults(stored: Results) -> dict[str, InstanceRecord]:
    """The record of each instance by name, with only its origin and its defaults read."""
    columns = ["instance", "family", "parameters", "seed", *DEFAULTS]
    tables = (read_part(path, columns) for path in stored.instance_parts)
    return {row["instance"]: InstanceRecord(**row) for table in tables for row in table.to_pylist()}


def defaults_differ(before: InstanceRecord, now: InstanceRecord) -> bool:
    """Whether memberships would differ under two records of one instance. One that failed now changes nothing."""
    if now.goals is None or before.goals is None:
        return now.goals is not None
    old = {name: np.array(getattr(before, name)) for name in DEFAULTS}
    new = {name: np.array(getattr(now, name)) for name in DEFAULTS}
    span = np.abs(new["limits"] - new["goals"])
    width = new["tolerances"].reshape(-1, 2).max(axis=1, initial=0.0)
    for name, unit in zip(DEFAULTS, (span, span, width, width[:, None]), strict=True):
        noise = np.where(unit == 0, PROOF_MARGIN, 0.0)  # of a constant objective or a fixed variable, which has no unit
        change = np.abs(old[name] - new[name])
        if change.size and (change > ACCURACY * unit + PROOF_MARGIN * np.abs(new[name]) + noise).any():
            return True
    return False
