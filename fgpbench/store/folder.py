"""Writes a result folder: one run at a time, and every file whole or not at all."""

import errno
import json
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from fgpbench.errors import InputError, RunError
from fgpbench.store import files
from fgpbench.store.lock import Lease, locked
from fgpbench.store.manifest import MANIFEST, Manifest
from fgpbench.store.parts import STAGED, parts_in

REPORT_LIST = "report/files.json"  # the paths that the last report wrote, relative to its folder
SCALING = "scaling.parquet"
_UNFINISHED_PREFIX = ".fgpbench-unfinished"
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PROBLEM_NAME = re.compile(r"[0-9a-f]{64}\.toml")


class Store:
    """Made by `open_store`."""

    def __init__(self, folder: Path, lease: Lease) -> None:
        self.folder = folder
        self._absolute = folder.absolute()  # a thread may write while a user's method is in another working folder
        self._lease = lease

    def write(self, name: str, content: bytes) -> None:
        """Write beside the target's folder, sync, and rename: readers never see a part of a file."""
        unfinished = self._absolute / f"{_UNFINISHED_PREFIX}-{secrets.token_hex(4)}"
        target = self._absolute / name
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            with unfinished.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            self._lease.confirm()
            files.rename(unfinished, target)
        except OSError as error:
            raise _failure(self.folder, error) from None
        finally:
            with suppress(OSError):
                unfinished.unlink(missing_ok=True)

    def write_manifest(self, manifest: Manifest) -> None:
        self.write(MANIFEST, json.dumps(manifest.to_json(), default=str).encode() + b"\n")

    def settle(self, manifest: Manifest) -> Manifest:
        """Finish a revision that the stored manifest has put in force, or clear away one that it has not."""
        if manifest.superseded:
            # Old parts go first, so that no reader of the bare files meets two schemas or a row twice.
            superseded = set(manifest.superseded)
            self.remove([path for path in _parts(self.folder) if path.name in superseded])
            self._move_in(_parts(self.folder / STAGED))
            manifest = replace(manifest, superseded=[])
            self.write_manifest(manifest)
        self.remove(_parts(self.folder / STAGED))
        for name in (f"{STAGED}/runs", f"{STAGED}/instances", STAGED):
            with suppress(OSError):
                (self.folder / name).rmdir()
        return manifest

    def _move_in(self, staged: list[Path]) -> None:
        try:
            self._lease.confirm()
            for path in staged:
                (self.folder / path.parent.name).mkdir(exist_ok=True)
                files.rename(path, self.folder / path.parent.name / path.name)
        except OSError as error:
            raise _failure(self.folder, error) from None

    def own_files(self) -> list[Path]:
        """Everything that fgpbench wrote here, but for the manifest."""
        parts = _parts(self.folder) + _parts(self.folder / STAGED)
        problems = [path for path in self.folder.glob("problems/*.toml") if _PROBLEM_NAME.fullmatch(path.name)]
        return report_files(self.folder) + parts + problems  # the report first, as its files are those held open

    def remove(self, paths: list[Path]) -> None:
        try:
            self._lease.confirm()
            for path in paths:
                files.remove(path)
        except OSError as error:
            raise _failure(self.folder, error) from None


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Make the folder if need be, and hold its lock."""
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            store = Store(folder, held.enter_context(locked(folder)))
        except OSError as error:
            if error.errno in _DISK_FULL:
                raise _failure(folder, error) from None
            raise InputError(
                f"{folder}: cannot write there, or lock it ({error.strerror}). Give another --out"
            ) from None
        store.remove(list(folder.glob(f"{_UNFINISHED_PREFIX}*")))
        tidy(folder)
        yield store


def tidy(folder: Path) -> None:
    """Remove what a killed `rows` or `report` left in a result folder, or in the working folder."""
    files.remove_abandoned(folder, (folder / REPORT_LIST).parent, Path())


def _parts(folder: Path) -> list[Path]:
    return parts_in(folder / "runs") + parts_in(folder / "instances")


def _failure(folder: Path, error: OSError) -> RunError:
    if error.errno in _DISK_FULL:
        trouble = f"{folder}: the disk is full ({error.strerror}). Free some space"
    elif isinstance(error, PermissionError):
        path = error.filename2 or error.filename or folder
        trouble = f"{path}: writing failed ({error.strerror}). Close any program that has it open or check its rights"
    else:
        trouble = f"{folder}: writing failed ({error.strerror}). Fix that"
    return RunError(f"{trouble}, and run the same command again: finished work is kept")


def report_files(folder: Path) -> list[Path]:
    """The files of a result folder's last report."""
    return listed_files((folder / REPORT_LIST).parent)


def listed_files(directory: Path) -> list[Path]:
    """The files of the report there. Whatever else its list may name, only paths inside the report are given."""
    listed = directory / Path(REPORT_LIST).name
    try:
        paths = [listed.parent / name for name in json.loads(listed.read_bytes())]
    except (OSError, ValueError, TypeError):
        return []
    report = listed.parent.resolve()
    inside = [path for path in paths if path.is_file() and path.resolve().is_relative_to(report)]
    return [*inside, listed]
