"""The entry point: runs a command, and turns errors into messages and exit statuses."""

import logging
import sys
from io import TextIOWrapper

from fgpbench.cli.commands import app
from fgpbench.cli.interruption import interruptible
from fgpbench.errors import FgpbenchError, InputError
from fgpbench.study.processes import run_lean


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)  # a progress bar may have replaced the stream


def main() -> None:
    run_lean()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):  # a notebook has streams of its own
            stream.reconfigure(errors="backslashreplace")
    notices = logging.getLogger("fgpbench")
    notices.setLevel(logging.INFO)
    notices.handlers = [_Notices()]
    try:
        with interruptible() as interruption:
            app(prog_name="fgpbench", obj=interruption)
    except FgpbenchError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        sys.exit("error: out of memory. Use a smaller problem, or fewer --jobs")
