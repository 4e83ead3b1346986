"""Locates a failure in a user's own code."""

import sys
import sysconfig
import traceback
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def place_in_user_code(error: BaseException) -> str | None:
    """Such as "mine.py, line 12": the deepest frame of the user's. None if the failure passed through none."""
    frames = _user_frames(error)
    if not frames:
        return None
    own = [frame for frame in frames if not is_installed(frame.filename)] or frames[:1]
    return f"{Path(own[-1].filename).name}, line {own[-1].lineno}"


def user_traceback(error: BaseException) -> str | None:
    """The traceback without the frames of fgpbench, or None if it has no others."""
    frames = _user_frames(error)
    if not frames:
        return None
    lines = ["Traceback (most recent call last):\n", *traceback.format_list(frames)]
    return "".join([*lines, *traceback.format_exception_only(error)]).rstrip()


def _user_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """Those outside fgpbench, from the call of a user's function on. A library that fgpbench itself called is none."""
    frames = traceback.extract_tb(error.__traceback__)
    calls = [position for position, frame in enumerate(frames) if frame.name == call_user_code.__name__]
    package = Path(__file__).parent
    after = frames[calls[0] + 1 :] if calls else []
    return [frame for frame in after if not Path(frame.filename).is_relative_to(package)]


def call_user_code(function: Callable[..., T], *arguments: object) -> T:
    """Its frame marks where the user's part of a traceback starts."""
    return function(*arguments)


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
