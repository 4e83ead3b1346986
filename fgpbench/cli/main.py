"""The entry point: gathers the commands, and turns errors into messages and exit statuses."""

import logging
import sys
from io import TextIOWrapper
from typing import Annotated

import typer

import fgpbench
from fgpbench.cli.commands import problems, results, runs
from fgpbench.cli.interruption import interruptible
from fgpbench.errors import FgpbenchError, InputError
from fgpbench.study.processes import run_lean

app = typer.Typer(
    help="Batch experiments in fuzzy goal programming, for bilevel multiobjective linear fractional programs.",
    epilog="Exit status: 0 done, 1 no answer or an incomplete run, 2 bad input, 130 interrupted.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for commands in (problems, runs, results):
    app.registered_commands += commands.app.registered_commands


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fgpbench {fgpbench.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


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
