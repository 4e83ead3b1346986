"""The start of fgpbench's own processes. It imports little, so that it takes effect at once."""

import atexit
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# Set at Ctrl-C by the command line, since a library may swallow KeyboardInterrupt or turn it into an error of its own.
interrupted = threading.Event()


def follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, which stops its workers itself; and end when the parent does, even by SIGKILL."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        import psutil

        try:
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def shielding_children() -> Iterator[None]:
    """Processes started inside inherit a block on Ctrl-C, which would end them in a traceback while they load."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # as it starts, it lifts any such block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def run_lean() -> None:
    """Settings for a process that is fgpbench's own, to be made before NumPy is imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the work is spread over processes
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    atexit.register(gc.freeze)  # and the interpreter need not sweep them on its way out


def start_worker(parent: int) -> None:
    run_lean()
    follow_parent(parent)
    atexit.register(_leave)
    # Every worker loads the solver now, and none when its first task comes, which may be a second later.
    with suppress(Exception):  # the task will meet the same fault, and report it
        from fgpbench.solving.warm_up import tiny_instance

        tiny_instance("auto")


def _leave() -> None:
    """The parent waits for its workers, and taking an interpreter apart is slow."""
    sys.stdout.flush()
    os._exit(0)
