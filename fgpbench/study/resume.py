"""What a folder records of its experiment, and whether an experiment still describes a folder."""

import json
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from fgpbench.errors import InputError, listing
from fgpbench.model.scenarios import AXES
from fgpbench.store.files import portable_path
from fgpbench.store.folder import SCALING, Store
from fgpbench.store.machine import machine, versions
from fgpbench.store.results import FORMAT_VERSION, MANIFEST, Results, read_manifest
from fgpbench.study.experiment import Experiment
from fgpbench.study.sources import Source

_SETTINGS = ("seed", "weights", *(axis.key for axis in AXES), "solutions", "audit", "time_limit", "engine")


def new_manifest(kind: str, experiment: Experiment, folder: Path) -> dict[str, Any]:
    return {
        "format": "fgpbench",
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "complete": False,
        "planned_rows": experiment.rows,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": versions(),
        "machine": machine(),
        "experiment": resolved(experiment, folder),
    }


def resolved(experiment: Experiment, folder: Path) -> dict[str, Any]:
    """The experiment with every grid and default written out, as JSON holds it."""
    variants, settings = experiment.variants, experiment.settings
    places = {variant.label: place for place, variant in enumerate(variants)}
    instances = {source.name: _source_record(source, folder) for source in experiment.sources}
    for job in experiment.jobs:
        instances[job.source.name]["rows"].append([places[job.variant.label], job.rows])
    methods = [
        {
            "name": variant.name,
            "options": variant.text,
            "settings": variant.options.model_dump(mode="json") | {"polish": variant.polish},
            "uses": sorted(variant.method.uses),
        }
        for variant in variants
    ]
    return {
        "name": experiment.name,
        "seed": experiment.sweep.seed,
        "weights": experiment.sweep.design.model_dump(mode="json"),
        **experiment.stated_axes,
        **{name: getattr(settings, name) for name in ("solutions", "audit", "time_limit", "engine")},
        "methods": methods,
        "instances": list(instances.values()),
    }


def _source_record(source: Source, folder: Path) -> dict[str, Any]:
    files = {key: portable_path(path, folder) for key, path in source.parameters.items() if isinstance(path, Path)}
    return {
        "name": source.name,
        "family": source.family,
        "parameters": {key: value for key, value in source.parameters.items() if key not in files},
        "files": files,  # relative to the result folder
        "seed": source.seed,
        "fingerprint": source.fingerprint,
        "rows": [],  # [place in `methods`, planned rows]
    }


def earlier_manifest(store: Store, overwrite: bool) -> dict[str, Any] | None:
    """The manifest to go on from. With `overwrite` there is none, and what fgpbench wrote is removed."""
    own, manifest = store.own_files(), None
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
    is_scaling = manifest is not None and manifest["kind"] == "scaling"
    store.remove([*own, *[store.folder / SCALING] * is_scaling, store.folder / MANIFEST])
    return None


def require_same_experiment(results: Results, now: dict[str, Any]) -> None:
    """Stop if the folder holds results that the resolved experiment `now` would not give."""
    before = results.manifest["experiment"]
    stored_jobs = {chunk.job for chunk in results.chunks}
    stored_names = set(results.content_hashes) | {name for name, _, _ in stored_jobs}
    if not stored_names:
        return
    changes = [
        f"{key} was {_brief(before[key])} and is now {_brief(now[key])}" for key in _SETTINGS if before[key] != now[key]
    ]
    old, new = ({entry["name"]: entry["fingerprint"] for entry in side["instances"]} for side in (before, now))
    if changed := sorted(name for name in stored_names if name in new and new[name] != old.get(name)):
        changes.append(f"the problem has changed for {listing(changed, 5)}")
    if gone := sorted(stored_names - new.keys()):
        changes.append(f"these instances are no longer in it: {listing(gone, 5)}")
    planned = Results(results.folder, {"experiment": now}, {}, {}, []).planned()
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
