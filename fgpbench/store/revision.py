"""Changes the rows that a folder holds: all at once, or not at all.

New parts are written aside, one at a time. One write of the manifest then puts them in force, together with the plan
that they are numbered by. The files are moved only after that, and readers allow for a move that was cut short.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.scenarios import AXES
from fgpbench.store.arrow_arrays import labels, numbers, table_of
from fgpbench.store.columns import INSTANCES
from fgpbench.store.contents import Results
from fgpbench.store.folder import Store
from fgpbench.store.manifest import FORMAT_VERSION, Manifest
from fgpbench.store.parts import STAGED, Chunk, JobKey, Part, encode
from fgpbench.store.summary import tallies
from fgpbench.store.upgrade import OwnersByInstance, read_instances, read_runs

SET_ASIDE = "set-aside"


class Renumbering(Protocol):
    def moved(self, scenarios: NDArray[np.int64]) -> tuple[NDArray[np.int64], Mapping[str, Floats]]:
        """The new numbers of some stored scenarios, and their values on each axis that the method uses."""


@dataclass(frozen=True, kw_only=True)
class Revision:
    """Instances and jobs go by their stored names. Damaged parts, and surplus rows and records, are always dropped."""

    dropped_instances: Collection[str] = frozenset()
    dropped_jobs: Collection[JobKey] = frozenset()
    renumberings: Mapping[JobKey, Renumbering] = field(default_factory=dict)
    descriptions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # new values in an instance's record
    owners: OwnersByInstance = field(default_factory=dict)  # of instances whose records are lost

    def drops(self, chunk: Chunk) -> bool:
        return chunk.instance in self.dropped_instances or chunk.job in self.dropped_jobs

    def name_of(self, instance: str) -> str:
        return str(self.descriptions.get(instance, {}).get("instance", instance))


def revise(store: Store, stored: Results, revision: Revision, manifest: Manifest) -> Results:
    """Take the folder from its own plan and format to `manifest`. Gives what it then holds."""
    for path in stored.foreign_parts():  # they may be the only copy of another run's work
        store.write(f"{SET_ASIDE}/{path.parent.name}/{path.name}", path.read_bytes())
    superseded = list(stored.damaged)
    for path, part in _replacements(stored, revision):
        superseded.append(path)
        if part is not None:
            store.write(f"{STAGED}/{path.parent.name}/{part.name}", part.content)
    in_force = replace(manifest, superseded=[path.name for path in superseded])
    store.write_manifest(in_force)
    if not superseded:
        return replace(stored, manifest=manifest)
    return Results.scan(store.folder, store.settle(in_force))


def _replacements(stored: Results, revision: Revision) -> Iterator[tuple[Path, Part | None]]:
    """Each part that must change, with what takes its place, if anything does."""
    is_old = stored.manifest.format_version < FORMAT_VERSION
    for path, chunks in stored.run_parts.items():
        surplus = stored.coverage.surplus.get(path)
        if all(map(revision.drops, chunks)):
            yield path, None
        elif is_old or surplus is not None or any(_changes(revision, chunk) for chunk in chunks):
            table = read_runs(path, chunks, None, lambda: {**revision.owners, **stored.objective_owners})
            yield path, _revised_rows(table, chunks, surplus, revision)
    dropped = {*revision.dropped_instances, *stored.surplus_records}
    for path, contents in stored.instance_parts.items():
        if is_old or any(name in dropped or name in revision.descriptions for name, _ in contents):
            yield path, _revised_records(read_instances(path), dropped, revision)


def _changes(revision: Revision, chunk: Chunk) -> bool:
    is_renamed = revision.name_of(chunk.instance) != chunk.instance
    return is_renamed or revision.drops(chunk) or chunk.job in revision.renumberings


def _revised_rows(table: pa.Table, chunks: Sequence[Chunk], surplus: Flags | None, revision: Revision) -> Part | None:
    is_kept = np.repeat([not revision.drops(chunk) for chunk in chunks], [chunk.rows for chunk in chunks])
    if surplus is not None:
        is_kept &= ~surplus
    if not is_kept.any():
        return None
    kept = []
    for chunk, rows in _with_rows(chunks):
        if is_kept[rows].all():
            kept.append(chunk)
        elif is_kept[rows].any():
            rest = table[rows].filter(is_kept[rows])
            kept.append(chunk._replace(rows=len(rest), tally=tallies(rest, [len(rest)])[0]))
    table = _renumbered(table if is_kept.all() else table.filter(is_kept), kept, revision.renumberings)
    kept = [chunk._replace(instance=revision.name_of(chunk.instance)) for chunk in kept]
    chunk_of_row = np.repeat(np.arange(len(kept)), [chunk.rows for chunk in kept])
    names = labels(chunk_of_row, [chunk.instance for chunk in kept]).cast(pa.string())
    return encode(_with_columns(table, {"instance": names}), kept)


def _renumbered(table: pa.Table, chunks: Sequence[Chunk], renumberings: Mapping[JobKey, Renumbering]) -> pa.Table:
    """Axes' values are written anew too: two ranges may give one value with different last digits."""
    columns = {name: table[name].to_numpy().copy() for name in ("scenario", *(axis.name for axis in AXES))}
    for chunk, rows in _with_rows(chunks):
        if chunk.job in renumberings:
            columns["scenario"][rows], axes = renumberings[chunk.job].moved(columns["scenario"][rows])
            for name, values in axes.items():
                columns[name][rows] = values
    return _with_columns(table, {name: numbers(values) for name, values in columns.items()})


def _with_rows(chunks: Sequence[Chunk]) -> Iterator[tuple[Chunk, slice]]:
    start = 0
    for chunk in chunks:
        yield chunk, slice(start, start + chunk.rows)
        start += chunk.rows


def _with_columns(table: pa.Table, columns: Mapping[str, pa.Array]) -> pa.Table:
    return pa.table({name: columns.get(name, table[name]) for name in table.schema.names})


def _revised_records(table: pa.Table, dropped: Collection[str], revision: Revision) -> Part | None:
    records = [
        record | dict(revision.descriptions.get(record["instance"], {}))
        for record in table.to_pylist()
        if record["instance"] not in dropped
    ]
    contents = [(record["instance"], record["content_hash"]) for record in records]
    return encode(table_of(records, INSTANCES), contents) if records else None
