"""The start of fgpbench's own processes. It imports little, so that it takes effect at once."""

import atexit
import gc
import os
import signal
import threading
import time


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


def run_lean() -> None:
    """Settings for a process that is fgpbench's own, to be made before NumPy is imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the work is spread over processes
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    atexit.register(gc.freeze)  # and the interpreter need not sweep them on its way out


def start_worker(parent: int) -> None:
    run_lean()
    follow_parent(parent)
