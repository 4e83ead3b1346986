"""Writes a result folder: one run at a time, and every file whole or not at all."""

import errno
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from fgpbench.errors import InputError, RunError
from fgpbench.study.parts import parts_in
from fgpbench.study.results import MANIFEST

REPORT_LIST = "report/files.json"  # the paths that the last report wrote, relative to its folder
SCALING = "scaling.parquet"
_UNFINISHED = ".fgpbench-unfinished"
_PROBLEM_NAME = re.compile(r"[0-9a-f]{64}\.toml")


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The operating system holds the lock, so it goes with the process, however that ends."""
        lock = FileLock(self.folder / ".lock", blocking=False)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise RunError(f"{self.folder}: another run is writing there. Wait for it, or give another --out") from None
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise self._failure(error) from None
            raise InputError(f"{self.folder}: cannot write there ({error.strerror}). Give another --out") from None
        try:
            (self.folder / _UNFINISHED).unlink(missing_ok=True)
            yield
        finally:
            lock.release()

    def write(self, name: str, content: bytes) -> None:
        """Write beside the target's folder, sync, and rename: readers never see a part of a file."""
        unfinished, target = self.folder / _UNFINISHED, self.folder / name
        try:
            target.parent.mkdir(exist_ok=True)
            with unfinished.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(target)
        except OSError as error:
            raise self._failure(error) from None
        finally:
            with suppress(OSError):
                unfinished.unlink(missing_ok=True)

    def write_manifest(self, manifest: dict[str, Any]) -> None:
        self.write(MANIFEST, json.dumps(manifest, default=str).encode() + b"\n")

    def own_files(self) -> list[Path]:
        """Everything that fgpbench wrote here, but for the manifest."""
        files = parts_in(self.folder / "runs") + parts_in(self.folder / "instances") + report_files(self.folder)
        files += [path for path in self.folder.glob("problems/*.toml") if _PROBLEM_NAME.fullmatch(path.name)]
        return files

    def remove(self, files: list[Path]) -> None:
        try:
            for path in files:
                path.unlink(missing_ok=True)
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> RunError:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        cause, mend = ("the disk is full", "Free some space") if full else ("writing failed", "Mend that")
        return RunError(
            f"{self.folder}: {cause} ({error.strerror}). {mend}, and run the same command again: finished work is kept"
        )


def report_files(folder: Path) -> list[Path]:
    """The files of the last report. Whatever else the list may name, only paths inside the report are given."""
    listed = folder / REPORT_LIST
    try:
        paths = [listed.parent / name for name in json.loads(listed.read_bytes())]
    except (OSError, ValueError, TypeError):
        return []
    return [path for path in paths if path.is_file() and path.resolve().is_relative_to(listed.parent.resolve())] + [
        listed
    ]
