"""Calls a user's own code, and locates a failure in it."""

import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

# By the id of a function whose file called `os.chdir` as it was loaded: the function, and the folder that it chose.
_chosen_folders: dict[int, tuple[object, str]] = {}


def load_user_code(load: Callable[[], T]) -> T:
    """Import a method or a family. If that changes the working folder, it does so for its own functions alone."""
    with _keeping_working_folder() as before:
        loaded = load()
        if (folder := _working_folder()) and folder != before:
            functions = filter(callable, getattr(loaded, "__dict__", {}).values())
            _chosen_folders.update({id(function): (function, folder) for function in functions})
    return loaded


def call_user_code(function: Callable[..., T], *arguments: object) -> T:
    """Its frame marks where the user's part of a traceback starts."""
    with _keeping_working_folder():
        if id(function) in _chosen_folders:
            os.chdir(_chosen_folders[id(function)][1])
        return function(*arguments)


@contextmanager
def _keeping_working_folder() -> Iterator[str | None]:
    """So that the relative paths of a command, and those of its caller, keep their meaning."""
    before = _working_folder()
    try:
        yield before
    finally:
        if before and _working_folder() != before:
            os.chdir(before)


def _working_folder() -> str | None:
    try:
        return os.getcwd()  # noqa: PTH109 (making a Path costs more than a tiny LP)
    except OSError:  # it has been deleted
        return None


def place_in_user_code(error: BaseException) -> str | None:
    """None if the failure passed through no code of the user's."""
    frames = user_frames(traceback.extract_tb(error.__traceback__))
    return place_of(frames) if frames else None


def place_of(frames: Sequence[traceback.FrameSummary]) -> str:
    """Such as "mine.py, line 12": the deepest of these frames that is in no library."""
    own = [frame for frame in frames if not is_installed(frame.filename)] or frames[:1]
    return f"{Path(own[-1].filename).name}, line {own[-1].lineno}"


def user_traceback(error: BaseException) -> str | None:
    """The traceback without the frames of fgpbench, or None if it has no others."""
    frames = user_frames(traceback.extract_tb(error.__traceback__))
    if not frames:
        return None
    lines = ["Traceback (most recent call last):\n", *traceback.format_list(frames)]
    return "".join([*lines, *traceback.format_exception_only(error)]).rstrip()


def user_frames(frames: Sequence[traceback.FrameSummary]) -> list[traceback.FrameSummary]:
    """Those outside fgpbench, from the call of a user's function on. A library that fgpbench itself called is none."""
    calls = [position for position, frame in enumerate(frames) if frame.name == call_user_code.__name__]
    package = Path(__file__).parent
    after = frames[calls[0] + 1 :] if calls else []
    return [frame for frame in after if not Path(frame.filename).is_relative_to(package)]


def is_installed(filename: str) -> bool:
    """Whether a file belongs to Python or to a library, and so is none of the user's own code."""
    path = Path(filename)
    if {"site-packages", "dist-packages"} & set(path.parts) or path.is_relative_to(sysconfig.get_path("stdlib")):
        return True
    folders = [folder for folder in map(Path, sys.path) if folder in path.parents]
    return any(path.relative_to(folder).parts[0] in _installed_names(folder) for folder in folders)


@cache
def _installed_names(folder: Path) -> set[str]:
    """The packages and modules that `pip install --target` put in a folder, which may hold the user's code too."""
    records = (record.read_text(encoding="utf-8", errors="replace") for record in folder.glob("*.dist-info/RECORD"))
    return {line.partition(",")[0].partition("/")[0] for record in records for line in record.splitlines()}
