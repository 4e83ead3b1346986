"""The clock of rows and time limits. It stands still while code is compiled or loaded, which is no method's work."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter


class _Stoppage(threading.local):
    seconds = 0.0


_stopped = _Stoppage()


def now() -> float:
    """Seconds, of which only differences within one thread have a meaning."""
    return perf_counter() - _stopped.seconds


@contextmanager
def off_the_clock() -> Iterator[None]:
    before = now()
    try:
        yield
    finally:
        _stopped.seconds = perf_counter() - before
