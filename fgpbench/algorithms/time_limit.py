"""Stops a user's function that runs far past its time limit.

A second thread raises an exception in the function's own. Unlike a signal, that also works on Windows and in the
threads of a Dask worker. It takes effect between Python statements, so not during one long call into a library.
"""

import ctypes
import logging
import math
import sys
import threading
import traceback
from collections.abc import Callable
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeVar

from fgpbench.model.status import Status, Unsolved
from fgpbench.tracebacks import place_of, user_frames

T = TypeVar("T")

_TICK_SECONDS = 0.1
_REPEAT_TICKS = 10  # between tries, since the function may catch the exception
_LOADERS = ("importlib", "numba")

_log = logging.getLogger(__name__)
_announced: set[str] = set()  # the files whose functions this process has stopped


class _Stop(BaseException):
    """It is no `Exception`, so that a function which catches those does not swallow it."""


def time_limited(function: Callable[[Any], T], seconds: float) -> Callable[[Any], T]:
    """The user's code that `function` calls is stopped after twice `seconds`, or a second past them if that is later.

    The margin lets a method that watches the clock itself return its best solution.
    """

    def limited(argument: Any) -> T:
        has_returned = threading.Event()
        watchdog = threading.Thread(target=_watch, args=(threading.get_ident(), seconds, has_returned), daemon=True)
        watchdog.start()
        try:
            try:
                return function(argument)
            finally:
                has_returned.set()
                watchdog.join()  # a stop that is on its way arrives here at the latest
        except _Stop as stop:
            has_returned.set()
            stopped = Unsolved(Status.LIMIT, "the time limit was reached, and the method was stopped")
            raise stopped.with_traceback(stop.__traceback__) from None

    return limited if math.isfinite(seconds) else function


def _watch(thread: int, seconds: float, has_returned: threading.Event) -> None:
    ticks_late = -math.ceil(max(2 * seconds, seconds + 1) / _TICK_SECONDS)
    while not has_returned.wait(_TICK_SECONDS):
        if frames := _running_user_frames(thread):
            ticks_late += 1
            if ticks_late >= 0 and ticks_late % _REPEAT_TICKS == 0:
                _warn(frames, seconds, tries=ticks_late // _REPEAT_TICKS)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(_Stop))


def _running_user_frames(thread: int) -> list[traceback.FrameSummary]:
    """Empty during an import or a compilation, which a stop would leave half done for the next call to repeat."""
    innermost = sys._current_frames()[thread]  # documented, despite its underscore
    stack = list(takewhile(lambda each: each[0].f_globals is not globals(), traceback.walk_stack(innermost)))
    if any(str(frame.f_globals.get("__name__")).partition(".")[0] in _LOADERS for frame, _ in stack):
        return []
    return user_frames(traceback.StackSummary.extract(reversed(stack), lookup_lines=False))


def _warn(frames: list[traceback.FrameSummary], seconds: float, tries: int) -> None:
    file = frames[0].filename
    function = f"`{frames[0].name}` of {Path(file).name}"
    late = f"warning: {function} is past the time limit of {seconds:g} s ({place_of(frames)})"
    if tries == 2:
        _log.warning("%s, and cannot be stopped there. Wait for it, or press Ctrl-C", late)
    elif file not in _announced:
        _announced.add(file)
        _log.warning("%s. Such calls are stopped, and get the status `limit`", late)
