"""Makes Ctrl-C and SIGTERM end any command within seconds, with one message."""

import atexit
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from fgpbench.study.processes import interrupted

_STOPS = (signal.SIGINT, signal.SIGTERM)
_INTERRUPTED_EXIT_CODE = 130
GRACE_SECONDS = 3.0


class Interruption:
    def __init__(self) -> None:
        self.advice = ""  # how to go on, which a command may set
        self._is_said = threading.Lock()

    def handle(self, number: int, frame: object) -> None:
        interrupted.set()
        for stop in _STOPS:  # a second signal must not cut the clean-up short
            signal.signal(stop, signal.SIG_IGN)
        # Raised in a finaliser, or in a callback of the compiler, it is lost. Python would print its traceback.
        sys.unraisablehook = _ignore
        raise KeyboardInterrupt

    def say(self) -> None:
        if self._is_said.acquire(blocking=False):
            print(f"\nInterrupted. {self.advice}".rstrip(), file=sys.stderr, flush=True)

    def insist(self, signals: socket.socket) -> None:
        """Python runs no handler while the main thread is inside a solver, so another thread ends the process.

        Files are replaced whole and workers follow their parent, so that is safe at any moment.
        """
        with signals:
            while numbers := signals.recv(64):
                if any(number in _STOPS for number in numbers):
                    interrupted.set()  # upon which a run writes its finished rows
                    time.sleep(GRACE_SECONDS)
                    self.say()
                    os._exit(_INTERRUPTED_EXIT_CODE)


def _ignore(unraisable: Any) -> None:
    pass


def _leave() -> None:
    """Taking the interpreter apart would stop `insist`, and might then wait for a query that is still running."""
    with suppress(OSError):  # the reader of a pipe got the same Ctrl-C
        sys.stdout.flush()
    os._exit(_INTERRUPTED_EXIT_CODE)


@contextmanager
def interruptible() -> Iterator[Interruption]:
    interruption = Interruption()
    if threading.current_thread() is not threading.main_thread():  # no other may handle signals
        yield interruption
        return
    with ExitStack() as undo:
        reader, writer = socket.socketpair()  # on Windows a pipe would not do
        undo.enter_context(writer).setblocking(False)
        undo.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(writer.fileno()))
        threading.Thread(target=interruption.insist, args=(reader,), daemon=True).start()
        atexit.register(_leave)  # now, so that it runs after the clean-up of whatever the command imports
        handlers = {stop: signal.signal(stop, interruption.handle) for stop in _STOPS}
        try:
            yield interruption
        finally:
            if interrupted.is_set():  # whatever has come out
                interruption.say()
                sys.exit(_INTERRUPTED_EXIT_CODE)
            atexit.unregister(_leave)
            for stop, handler in handlers.items():
                signal.signal(stop, handler)
