"""Makes Ctrl-C and SIGTERM end a long command within seconds."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_INTERRUPTED = 130
_GRACE_SECONDS = 3.0


@contextmanager
def interruptible(advice: str) -> Iterator[None]:
    said = threading.Event()

    def say() -> None:
        if not said.is_set():
            said.set()
            print(f"\nInterrupted. {advice}", file=sys.stderr, flush=True)

    def interrupt(number: int, frame: object) -> None:
        for each in stops:  # a second signal must not cut the clean-up short
            signal.signal(each, signal.SIG_IGN)
        raise KeyboardInterrupt

    def insist(wake: int) -> None:
        # Python runs no handler while the main thread is inside a solver. Files are written atomically and workers
        # follow their parent, so it is safe to leave at any moment.
        while os.read(wake, 1)[0] not in stops:
            pass
        time.sleep(_GRACE_SECONDS)
        say()
        os._exit(_INTERRUPTED)

    stops = signal.SIGINT, signal.SIGTERM
    with suppress(AttributeError, OSError, ValueError):  # where pipes cannot wake a thread, the handler alone serves
        reading, writing = os.pipe()
        os.set_blocking(writing, False)
        signal.set_wakeup_fd(writing)
        threading.Thread(target=insist, args=(reading,), daemon=True).start()
    for each in stops:
        signal.signal(each, interrupt)
    try:
        yield
    except KeyboardInterrupt:
        say()
        sys.exit(_INTERRUPTED)
