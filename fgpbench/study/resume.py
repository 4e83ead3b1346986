"""What a folder records of its experiment, and whether an experiment still describes a folder."""

import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from fgpbench.errors import InputError, listing
from fgpbench.solving.variants import Variant
from fgpbench.store.files import portable_path
from fgpbench.store.folder import SCALING, Store
from fgpbench.store.machine import machine, versions
from fgpbench.store.manifest import (
    MANIFEST,
    Kind,
    Manifest,
    PlannedExperiment,
    PlannedInstance,
    PlannedMethod,
    read_manifest,
)
from fgpbench.store.results import Results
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
    indices = {variant.label: index for index, variant in enumerate(variants)}
    instances = {source.name: _planned_instance(source, folder) for source in experiment.sources}
    for job in experiment.jobs:
        instances[job.source.name].rows.append([indices[job.variant.label], job.rows])
    return PlannedExperiment(
        name=experiment.name,
        seed=experiment.sweep.seed,
        weights=experiment.sweep.design.model_dump(mode="json"),
        axes=experiment.stated_axes,
        solutions=experiment.settings.solutions,
        audit=experiment.settings.audit,
        time_limit=experiment.settings.time_limit,
        engine=experiment.settings.engine,
        methods=[_planned_method(variant) for variant in variants],
        instances=list(instances.values()),
    )


def _planned_method(variant: Variant) -> PlannedMethod:
    return PlannedMethod(
        name=variant.name,
        options=variant.text,
        settings=variant.options.model_dump(mode="json") | {"polish": variant.polish},
        uses=sorted(variant.method.axes),
    )


def _planned_instance(source: Source, folder: Path) -> PlannedInstance:
    files = {key: portable_path(path, folder) for key, path in source.parameters.items() if isinstance(path, Path)}
    return PlannedInstance(
        name=source.name,
        family=source.family,
        parameters={key: value for key, value in source.parameters.items() if key not in files},
        files=files,
        seed=source.seed,
        fingerprint=source.fingerprint,
        rows=[],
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
    store.remove([*own, store.folder / MANIFEST])
    return None


def require_same_experiment(results: Results, now: PlannedExperiment) -> None:
    """Stop if the folder holds results that the experiment `now` would not give."""
    before = results.manifest.experiment
    stored_jobs = {chunk.job for chunk in results.chunks}
    stored_names = set(results.content_hashes) | {name for name, _, _ in stored_jobs}
    if not stored_names:
        return
    old_settings = before.settings()
    changes = [
        f"{key} was {_brief(old_settings[key])} and is now {_brief(value)}"
        for key, value in now.settings().items()
        if old_settings[key] != value
    ]
    old = {instance.name: instance.fingerprint for instance in before.instances}
    new = {instance.name: instance.fingerprint for instance in now.instances}
    if changed := sorted(name for name in stored_names if name in new and new[name] != old.get(name)):
        changes.append(f"the problem has changed for {listing(changed, 5)}")
    if gone := sorted(stored_names - new.keys()):
        changes.append(f"these instances are no longer in it: {listing(gone, 5)}")
    planned = now.rows_by_job()
    if dropped := {f"{job[1]} {job[2]}".strip() for job in stored_jobs if job not in planned and job[0] in new}:
        changes.append(f"these methods are no longer in it: {listing(sorted(dropped), 5)}")
    if changes:
        raise outdated(results.folder, changes)


def outdated(folder: Path, changes: list[str]) -> InputError:
    lines = "".join(f"\n  - {change}" for change in changes)
    return InputError(
        f"{folder} holds results that this experiment no longer describes:{lines}\n"
        "Give another --out to keep them, or pass --overwrite to replace them"
    )


def _brief(value: Any) -> str:
    text = json.dumps(value)
    return text if len(text) <= 80 else text[:77] + "..."
