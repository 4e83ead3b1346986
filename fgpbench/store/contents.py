"""What a result folder holds, and what it lacks. Nothing here solves, or writes in it."""

import os
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pyarrow as pa

from fgpbench.errors import InputError, listing
from fgpbench.store.columns import INSTANCES, RUNS
from fgpbench.store.coverage import Coverage
from fgpbench.store.manifest import FORMAT_VERSION, Manifest, read_manifest
from fgpbench.store.parts import Chunk, contents_of, encode, parts_in_force, read_part
from fgpbench.store.upgrade import OwnersByInstance, read_instances, read_runs

_REPAIR = "Run the experiment again to take them out"


@dataclass(frozen=True, kw_only=True)
class Results:
    """The whole parts of a folder, with what each holds, and the damaged ones."""

    folder: Path
    manifest: Manifest
    run_parts: dict[Path, list[Chunk]]
    instance_parts: dict[Path, list[tuple[str, str | None]]]  # names and content hashes
    damaged: list[Path]

    @classmethod
    def scan(cls, folder: Path, manifest: Manifest) -> "Results":
        superseded = manifest.superseded
        try:
            runs = {path: contents_of(path) for path in parts_in_force(folder, "runs", superseded)}
            instances = {path: contents_of(path) for path in parts_in_force(folder, "instances", superseded)}
        except OSError as error:
            raise InputError(f"{error.filename}: cannot read it ({error.strerror})") from None
        run_parts = {
            path: [Chunk.listed(entry) for entry in listed] for path, listed in runs.items() if listed is not None
        }
        instance_parts = {
            path: [(name, digest) for name, digest in listed]
            for path, listed in instances.items()
            if listed is not None
        }
        damaged = [path for path, listed in (runs | instances).items() if listed is None]
        return cls(
            folder=folder, manifest=manifest, run_parts=run_parts, instance_parts=instance_parts, damaged=damaged
        )

    @property
    def chunks(self) -> list[Chunk]:
        return [chunk for chunks in self.run_parts.values() for chunk in chunks]

    @cached_property
    def content_hashes(self) -> dict[str, str | None]:
        """Of the planned instances that have one record."""
        records = (entry for entries in self.instance_parts.values() for entry in entries)
        return {name: digest for name, digest in records if name not in self.surplus_records}

    @cached_property
    def surplus_records(self) -> set[str]:
        """The instances that are recorded twice, or are not planned."""
        counts = Counter(name for entries in self.instance_parts.values() for name, _ in entries)
        planned = {instance.name for instance in self.manifest.experiment.instances}
        return {name for name, count in counts.items() if count > 1 or name not in planned}

    def foreign_parts(self) -> list[Path]:
        """Those that hold rows or records of another run, or that contradict such a part."""
        planned = self.manifest.experiment.rows_by_job() if self.coverage.surplus else {}
        runs = [path for path in self.coverage.surplus if any(each.job not in planned for each in self.run_parts[path])]
        records = [path for path, held in self.instance_parts.items() if self.surplus_records & dict(held).keys()]
        return sorted({*runs, *records, *self.coverage.contradicting})

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage.read(self.manifest.experiment.rows_by_job(), self.run_parts)

    @cached_property
    def objective_owners(self) -> OwnersByInstance:
        tables = (read_part(path, ["instance", "objective_levels"]) for path in self.instance_parts)
        return {row["instance"]: row["objective_levels"] for table in tables for row in table.to_pylist()}

    def read_runs(self, path: Path, columns: list[str] | None = None) -> pa.Table:
        """One of `run_parts`, in today's schema whatever its format."""
        return read_runs(path, self.run_parts[path], columns, lambda: self.objective_owners)

    def runs(self, columns: list[str] | None = None) -> pa.Table:
        tables = [self.read_runs(path, columns) for path in self.run_parts]
        return pa.concat_tables(tables) if tables else RUNS.empty_table().select(columns or RUNS.names)

    def current_parts(self, scratch: Path) -> list[Path]:
        """The rows as files in today's schema, for other readers. An old folder's are copies in `scratch`."""
        if self.manifest.format_version == FORMAT_VERSION:
            return list(self.run_parts)
        for path in self.run_parts:
            (scratch / path.name).write_bytes(encode(self.read_runs(path), []).content)
        return [scratch / path.name for path in self.run_parts]

    def instances(self) -> pa.Table:
        return pa.concat_tables([read_instances(path) for path in self.instance_parts] or [INSTANCES.empty_table()])

    def gaps(self) -> list[str]:
        """What a reader of the rows should be warned of."""
        gaps = []
        if missing := self.coverage.missing_rows:
            damage = f" (damaged: {listing(path.name for path in self.damaged)})" if self.damaged else ""
            gaps.append(f"{self.folder} lacks {missing:,} rows{damage}. Run the experiment again to finish it")
        if surplus := self.coverage.surplus_rows:
            repeated = f"{surplus:,} rows that are repeated or not planned"
            gaps.append(f"{self.folder} has {repeated}. {_REPAIR}")
        if names := sorted(self.surplus_records):
            records = f"records of instances that are repeated or not planned ({listing(names, 3)})"
            gaps.append(f"{self.folder} has {records}. {_REPAIR}")
        return gaps


def open_results(folder: str | os.PathLike[str]) -> Results:
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"folder: give the path of a result folder, not {type(folder).__name__}")
    folder = Path(folder)
    manifest = read_manifest(folder)
    if manifest.kind != "run":
        raise InputError(f"{folder}: it holds a scaling study, which has no result rows. Read scaling.parquet there")
    return Results.scan(folder, manifest)
