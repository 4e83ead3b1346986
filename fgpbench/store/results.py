"""Reads a result folder. Nothing here solves or writes."""

import json
import os
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from fgpbench.errors import InputError, listing
from fgpbench.store.columns import INSTANCES, RUNS
from fgpbench.store.coverage import Coverage
from fgpbench.store.parts import Chunk, JobKey, contents_of, parts_in, read_part

FORMAT_VERSION = 2
MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Results:
    """The whole parts of a folder, with what each holds, and the damaged ones."""

    folder: Path
    manifest: dict[str, Any]
    run_parts: dict[Path, list[Chunk]]
    instance_parts: dict[Path, list[tuple[str, str | None]]]  # names and content hashes
    damaged: list[Path]

    @classmethod
    def scan(cls, folder: Path, manifest: dict[str, Any]) -> "Results":
        try:
            runs, instances = (
                {path: contents_of(path) for path in parts_in(folder / name)} for name in ("runs", "instances")
            )
        except OSError as error:
            raise InputError(f"{error.filename}: cannot read it ({error.strerror})") from None
        return cls(
            folder,
            manifest,
            {path: [Chunk.listed(entry) for entry in listed] for path, listed in runs.items() if listed is not None},
            {
                path: [(name, digest) for name, digest in listed]
                for path, listed in instances.items()
                if listed is not None
            },
            [path for path, listed in (runs | instances).items() if listed is None],
        )

    @property
    def chunks(self) -> list[Chunk]:
        return [chunk for chunks in self.run_parts.values() for chunk in chunks]

    @property
    def content_hashes(self) -> dict[str, str | None]:
        return dict(entry for entries in self.instance_parts.values() for entry in entries)

    def planned(self) -> dict[JobKey, int]:
        """The rows that each method should have on each instance."""
        experiment = self.manifest["experiment"]
        methods = [(method["name"], method["options"]) for method in experiment["methods"]]
        return {
            (instance["name"], *methods[method]): rows
            for instance in experiment["instances"]
            for method, rows in instance["rows"]
        }

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage.read(self.planned(), self.run_parts)

    def runs(self, columns: list[str] | None = None) -> pa.Table:
        tables = [read_part(path, columns) for path in self.run_parts]
        return pa.concat_tables(tables) if tables else RUNS.empty_table().select(columns or RUNS.names)

    def instances(self) -> pa.Table:
        return pa.concat_tables([read_part(path) for path in self.instance_parts] or [INSTANCES.empty_table()])


def read_manifest(folder: Path) -> dict[str, Any]:
    """The manifest of a run or of a scaling study: its `kind` says which."""
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder}: it has no {MANIFEST}. Give the folder that `fgpbench run` wrote") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror})") from None
    except ValueError:
        raise InputError(f"{path}: it is damaged. Restore it, or run the experiment again with --overwrite") from None
    if not isinstance(manifest, dict) or manifest.get("format") != "fgpbench":
        raise InputError(f"{path}: fgpbench did not write it. Give another folder")
    if manifest.get("format_version") not in range(1, FORMAT_VERSION + 1):
        version = manifest.get("format_version")
        raise InputError(
            f"{path}: its format version is {version}, and this fgpbench reads up to {FORMAT_VERSION}. Upgrade it"
        )
    return manifest


def open_results(folder: str | os.PathLike[str]) -> Results:
    folder = Path(folder)
    manifest = read_manifest(folder)
    if manifest["kind"] != "run":
        raise InputError(f"{folder}: it holds a scaling study, which has no result rows. Read scaling.parquet there")
    return Results.scan(folder, manifest)


def load_results(folder: str | os.PathLike[str], columns: list[str] | None = None) -> pa.Table:
    """Every stored row, in no set order. Warns if rows are missing or repeated."""
    results = open_results(folder)
    if strange := [name for name in columns or () if name not in RUNS.names]:
        raise InputError(f"unknown column {listing(strange)}. Valid: {listing(RUNS.names, 50)}")
    if missing := results.coverage.missing_rows:
        damage = f" (damaged: {listing(path.name for path in results.damaged)})" if results.damaged else ""
        warnings.warn(f"{folder} lacks {missing:,} rows{damage}. Run the experiment again to finish it", stacklevel=2)
    if surplus := results.coverage.surplus_rows:
        warnings.warn(
            f"{folder} has {surplus:,} rows that are repeated or not planned. Run the experiment again to mend it",
            stacklevel=2,
        )
    return results.runs(columns)


def load_instances(folder: str | os.PathLike[str]) -> pa.Table:
    """One row for each instance: its origin, sizes and preparation."""
    return open_results(folder).instances()
