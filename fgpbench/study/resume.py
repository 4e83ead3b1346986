"""What a folder records of its experiment, and how a run takes up what an earlier one left there."""

import json
import shutil
from collections.abc import Collection
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from fgpbench.errors import InputError
from fgpbench.model.scenarios import WEIGHTS
from fgpbench.plugins.own_object import OwnObject
from fgpbench.plugins.registry import OwnCode
from fgpbench.solving.variants import Variant
from fgpbench.store.contents import Results
from fgpbench.store.files import portable_path
from fgpbench.store.folder import SCALING, Store
from fgpbench.store.machine import machine, versions
from fgpbench.store.manifest import (
    FORMAT_VERSION,
    MANIFEST,
    Kind,
    Manifest,
    PlannedExperiment,
    PlannedInstance,
    PlannedMethod,
    read_manifest,
)
from fgpbench.store.revision import SET_ASIDE, Revision, revise
from fgpbench.study.changes import Changes, outdated
from fgpbench.study.experiment import Experiment
from fgpbench.study.sources import Source


def new_manifest(kind: Kind, experiment: Experiment, folder: Path) -> Manifest:
    return Manifest(
        kind=kind,
        complete=False,
        planned_rows=experiment.rows,
        started=datetime.now(UTC).isoformat(timespec="seconds"),
        versions=versions(),
        machine=machine(),
        experiment=_planned_experiment(experiment, folder),
    )


def _planned_experiment(experiment: Experiment, folder: Path) -> PlannedExperiment:
    variants = experiment.variants
    indices = {variant.key: index for index, variant in enumerate(variants)}
    instances = {source.name: _planned_instance(source, folder) for source in experiment.sources}
    for job in experiment.jobs:
        instance = instances[job.source.name]
        instance.rows.append([indices[job.variant.key], job.rows])
        if not instance.design_sizes and WEIGHTS in job.variant.method.axes:
            instance.design_sizes.extend(member.size(job.owners) for member in experiment.sweep.design.members)
    return PlannedExperiment(
        name=experiment.name,
        seed=experiment.sweep.seed,
        weighting=experiment.weighting,
        weights=experiment.sweep.design.model_dump(mode="json"),
        axes=experiment.stated_axes,
        solutions=experiment.settings.solutions,
        audit=experiment.settings.audit,
        time_limit=experiment.settings.time_limit,
        engine=experiment.settings.engine,
        methods=[_planned_method(variant, folder) for variant in variants],
        instances=list(instances.values()),
    )


def _planned_method(variant: Variant, folder: Path) -> PlannedMethod:
    weighting = {} if variant.weighting is None else {"weighting": variant.weighting}
    return PlannedMethod(
        name=variant.name,
        options=variant.text,
        settings=variant.options.model_dump(mode="json") | {"polish": variant.polish} | weighting,
        uses=sorted(variant.method.axes),
        label=variant.given_label,
        file=_file_of(variant.code, folder),
        is_object=isinstance(variant.code, OwnObject),
        digest=variant.digest,
        summary=variant.method.summary,
    )


def _file_of(code: OwnCode | None, folder: Path) -> str | None:
    return portable_path(code.path, folder) if code and code.path else None


def _planned_instance(source: Source, folder: Path) -> PlannedInstance:
    files = {key: portable_path(path, folder) for key, path in source.parameters.items() if isinstance(path, Path)}
    code = source.generator.code if source.generator else None
    return PlannedInstance(
        name=source.name,
        family=source.family,
        problem=source.problem_name,
        parameters={key: value for key, value in source.parameters.items() if key not in files},
        files=files,
        seed=source.seed,
        fingerprint=source.fingerprint,
        rows=[],
        source=portable_path(source.origin, folder) if isinstance(source.origin, Path) else source.origin,
        weighting=source.weighting,
        family_file=_file_of(code, folder),
        family_is_object=isinstance(code, OwnObject),
        family_digest=code.digest if code else None,
    )


def earlier_manifest(store: Store, overwrite: bool) -> Manifest | None:
    """The manifest to go on from. With `overwrite` there is none, and what fgpbench wrote is removed."""
    own = store.own_files()
    manifest = None
    if (store.folder / MANIFEST).exists():
        try:
            manifest = read_manifest(store.folder)
        except InputError:
            if not (overwrite and own):  # without parts of ours beside it, it may be somebody else's
                raise
    elif own and not overwrite:
        raise InputError(f"{store.folder}: it has results but no {MANIFEST}. Restore that, or pass --overwrite")
    if not overwrite:
        return manifest
    if manifest is not None and manifest.kind == "scaling":
        own.append(store.folder / SCALING)
        for trial in store.folder.glob(".trial-*"):  # of a study that was killed
            shutil.rmtree(trial, ignore_errors=True)
    store.remove([*own, store.folder / MANIFEST])
    return None


def resume(
    experiment: Experiment, store: Store, overwrite: bool, redo: Collection[tuple[str, str]]
) -> tuple[Experiment, Results, list[str]]:
    """Bring the folder under the plan, so that only missing rows are left to do. A finished one is left as it is.

    Gives the experiment with the folder's choice of `solutions` where it states none, what the folder holds, and notes.
    """
    earlier = earlier_manifest(store, overwrite)
    if earlier and earlier.kind != "run":
        raise outdated(store.folder, ["it is the folder of a scaling study"])
    if earlier:
        earlier = store.settle(earlier)
        experiment = experiment.with_default_solutions(earlier.experiment.solutions)
    manifest = new_manifest("run", experiment, store.folder)
    stored = Results.scan(store.folder, earlier or manifest)
    changes = Changes(stored, experiment, manifest.experiment, redo)
    notes = [*_repair_notes(stored), *dict.fromkeys(changes.notes)]
    is_finished = _is_finished(stored, manifest, changes.revision)
    if is_finished and _describes_alike(stored.manifest, manifest, changes.revision):
        return experiment, stored, notes
    if is_finished:  # only words change, so the folder still tells of the run that made its rows
        manifest = replace(stored.manifest, experiment=manifest.experiment, format_version=FORMAT_VERSION)
    manifest = replace(manifest, attempts=stored.manifest.attempts)
    return experiment, revise(store, stored, changes.revision, manifest), notes


def _repair_notes(stored: Results) -> list[str]:
    notes = [f"replaced the damaged part {path}" for path in stored.damaged]
    if count := stored.coverage.surplus_rows:
        notes.append(f"removed {count:,} rows that were repeated or not planned")
    if stored.foreign_parts():
        notes.append(f"the folder held parts of another run. Copies of them are in {stored.folder / SET_ASIDE}")
    return notes


def _is_finished(stored: Results, manifest: Manifest, revision: Revision) -> bool:
    """Whether it holds every row and record of the new plan, and nothing else."""
    return (
        stored.manifest.complete
        and not (stored.damaged or stored.gaps())
        and not (revision.dropped_instances or revision.dropped_jobs or revision.renumberings)
        and stored.manifest.experiment.rows_by_job() == manifest.experiment.rows_by_job()
        and len(stored.content_hashes) == len(manifest.experiment.instances)
    )


def _describes_alike(earlier: Manifest, manifest: Manifest, revision: Revision) -> bool:
    """Formats 1 and 2 hold few of the user's words, and are raised only for a label."""
    if earlier.format_version < 3:
        return not any(method.label for method in manifest.experiment.methods)
    return _as_stated(earlier.experiment) == _as_stated(manifest.experiment) and not revision.descriptions


def _as_stated(experiment: PlannedExperiment) -> str:
    """Without the methods' summaries, for whose sake alone no finished folder is written to."""
    methods = [replace(method, summary=None) for method in experiment.methods]
    return json.dumps(replace(experiment, methods=methods).to_json(), default=str)
