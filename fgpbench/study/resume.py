"""What a folder records of its experiment, and the record that an earlier run left there."""

import shutil
from datetime import UTC, datetime
from pathlib import Path

from fgpbench.errors import InputError
from fgpbench.model.scenarios import WEIGHTS
from fgpbench.plugins.registry import OwnCode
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
            instance.design_sizes.extend(member.size(job.levels) for member in experiment.sweep.design.members)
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
        is_object=_is_object(variant.code),
        digest=variant.digest,
    )


def _file_of(code: OwnCode | None, folder: Path) -> str | None:
    return portable_path(code.path, folder) if code and code.path else None


def _is_object(code: OwnCode | None) -> bool:
    return code is not None and code.path is None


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
        family_is_object=_is_object(code),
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
