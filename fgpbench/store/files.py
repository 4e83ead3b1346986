"""File operations that outlast a brief refusal, and paths that can be stored."""

import os
import time
from collections.abc import Callable
from pathlib import Path

_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)  # seconds between tries
_DESKTOP_FILES = (".DS_Store", "Thumbs.db", "desktop.ini", ".directory")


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
