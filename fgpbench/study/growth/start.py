"""Brings a folder under an experiment's plan, so that only missing rows are left to do."""

import json
from collections.abc import Collection
from dataclasses import dataclass, replace

from fgpbench.store.folder import Store
from fgpbench.store.manifest import FORMAT_VERSION, Manifest
from fgpbench.store.results import Results
from fgpbench.store.revision import SET_ASIDE, Revision, revise
from fgpbench.study.experiment import Experiment
from fgpbench.study.growth.changes import Changes, outdated
from fgpbench.study.resume import earlier_manifest, new_manifest


@dataclass(frozen=True, kw_only=True)
class Start:
    experiment: Experiment  # with the folder's choice of `solutions`, where it states none
    stored: Results
    notes: list[str]


def start(experiment: Experiment, store: Store, overwrite: bool, redo: Collection[tuple[str, str]]) -> Start:
    """A folder that is finished as it stands is left as it is, whatever its format."""
    earlier = earlier_manifest(store, overwrite)
    if earlier and earlier.kind != "run":
        raise outdated(store.folder, ["it is the folder of a scaling study"])
    if earlier:
        earlier = store.settle(earlier)
        experiment = experiment.with_default_solutions(earlier.experiment.solutions)
    manifest = new_manifest("run", experiment, store.folder)
    stored = Results.scan(store.folder, earlier or manifest)
    changes = Changes(stored, experiment, manifest.experiment, redo)
    notes = [*_repair_notes(stored), *changes.notes]
    is_finished = _is_finished(stored, manifest, changes.revision)
    if is_finished and _describes_alike(stored.manifest, manifest, changes.revision):
        return Start(experiment=experiment, stored=stored, notes=notes)
    if is_finished:  # only words change, so the folder still tells of the run that made its rows
        manifest = replace(stored.manifest, experiment=manifest.experiment, format_version=FORMAT_VERSION)
    manifest = replace(manifest, attempts=stored.manifest.attempts)
    return Start(experiment=experiment, stored=revise(store, stored, changes.revision, manifest), notes=notes)


def _repair_notes(stored: Results) -> list[str]:
    notes = [f"replaced the damaged part {path}" for path in stored.damaged]
    if count := stored.coverage.surplus_rows:
        notes.append(f"removed {count:,} rows that were repeated or not planned")
    if stored.foreign_parts():
        notes.append(f"the folder held parts of another run. Copies of them are in {stored.folder / SET_ASIDE}")
    return notes


def _is_finished(stored: Results, manifest: Manifest, revision: Revision) -> bool:
    """Whether it holds every row and record of the new plan, and nothing else."""
    is_sound = not (stored.damaged or stored.gaps())
    return (
        stored.manifest.complete
        and is_sound
        and not (revision.dropped_instances or revision.dropped_jobs or revision.renumberings)
        and stored.manifest.experiment.rows_by_job() == manifest.experiment.rows_by_job()
        and len(stored.content_hashes) == len(manifest.experiment.instances)
    )


def _describes_alike(earlier: Manifest, manifest: Manifest, revision: Revision) -> bool:
    """An older format is raised only for a label, which it cannot hold."""
    if earlier.format_version < FORMAT_VERSION:
        return not any(method.label for method in manifest.experiment.methods)
    before, now = (json.dumps(each.experiment.to_json(), default=str) for each in (earlier, manifest))
    return before == now and not revision.descriptions
