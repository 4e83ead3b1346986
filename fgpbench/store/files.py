"""File operations that outlast a brief refusal, scratch folders, and paths that can be stored."""

import os
import re
import secrets
import shutil
import socket
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)  # seconds between tries
_DESKTOP_FILES = (".DS_Store", "Thumbs.db", "desktop.ini", ".directory")
# Earlier releases named no owner.
_SCRATCH_NAME = re.compile(
    r"\.(?:fgpbench-scratch-(?P<host>\w{8})-(?P<pid>\d{1,9})|fgpbench-rows|unfinished)-[0-9a-f]{8}"
)
_ABANDONED_SECONDS = 7 * 24 * 3600  # without a change, where this host cannot ask for the owner


def rename(source: Path, target: Path) -> None:
    """It replaces the target, if there is one."""
    _retrying(lambda: source.replace(target))


def remove(path: Path) -> None:
    _retrying(lambda: path.unlink(missing_ok=True))


def _retrying(operation: Callable[[], object]) -> None:
    """Windows refuses while a virus scanner or a sync client has the file open, which is seldom for long."""
    for pause in _PAUSES:
        try:
            operation()
            return
        except PermissionError:
            time.sleep(pause)
    operation()


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder, for files that are renamed into place once whole. Its name says which process owns it."""
    remove_abandoned(parent)
    scratch = parent / f".fgpbench-scratch-{_host()}-{os.getpid()}-{secrets.token_hex(4)}"
    try:
        scratch.mkdir(parents=True)
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def remove_abandoned(*folders: Path) -> None:
    """Remove the scratch folders that killed commands have left in these. What cannot be removed stays."""
    for folder in folders:
        with suppress(OSError, ValueError):
            for path in list(folder.glob(".*")):
                if (name := _SCRATCH_NAME.fullmatch(path.name)) and _is_abandoned(path, name["host"], name["pid"]):
                    shutil.rmtree(path, ignore_errors=True)
                    path.unlink(missing_ok=True)  # that of an earlier release may be a file


def _is_abandoned(path: Path, host: str | None, pid: str) -> bool:
    if host != _host():
        return time.time() - path.lstat().st_mtime > _ABANDONED_SECONDS
    import psutil

    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return isinstance(error, psutil.NoSuchProcess)


def _host() -> str:
    return f"{zlib.crc32(os.fsencode(socket.gethostname())):08x}"


def is_desktop_file(path: Path) -> bool:
    """Whether Finder, Explorer or their like left it."""
    return path.name in _DESKTOP_FILES or path.name.startswith("._")


def portable_path(file: Path, folder: Path) -> str:
    """The way from a folder to a file, with forward slashes. Linked folders are resolved, as `..` would do."""
    real = file.parent.resolve() / file.name  # the file's own name may give its format, and so it is kept
    try:
        return Path(os.path.relpath(real, folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return real.as_posix()


def stored_path(text: str, folder: Path) -> Path:
    """The file that `portable_path` meant, or that format 1 did: it kept backslashes, and resolved no links."""
    from_real_folder = folder / text.replace("\\", "/")
    from_link = Path(os.path.normpath(from_real_folder.absolute()))
    return from_link if from_link.exists() and not from_real_folder.exists() else from_real_folder
