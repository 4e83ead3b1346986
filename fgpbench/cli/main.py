"""The commands and their arguments. Each imports what it needs only when it runs, so that `--help` is quick."""

import logging
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import fgpbench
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


class Engine(StrEnum):
    AUTO = "auto"
    HIGHS = "highs"


ProblemName = Annotated[str, typer.Argument(metavar="PROBLEM", help="A problem file, or a name from the catalogue.")]
ExperimentFile = Annotated[Path, typer.Argument(metavar="EXPERIMENT", help="An experiment file.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder of results.")]
OutFile = Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")]
Settings = Annotated[
    list[str] | None, typer.Option("--option", metavar="KEY=VALUE", help="An option; may be repeated.")
]
Weights = Annotated[
    str | None, typer.Option(metavar="P1,P2,...", help="One priority for each objective. [default: all 1]")
]
Scale = Annotated[float, typer.Option("--tolerance", metavar="S", help="The factor on every tolerance.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what fgpbench wrote there before.")]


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


@app.command()
def solve(
    problem: ProblemName,
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A method; may be repeated. [default: fgp]")
    ] = None,
    option: Settings = None,
    weights: Weights = None,
    tolerance: Scale = 1.0,
    explain: Annotated[bool, typer.Option("--explain", help="Print the ten steps, with their models.")] = False,
    as_json: AsJson = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the memberships, and G for two variables.")
    ] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For each method.")] = None,
) -> None:
    """Solve one problem, by one method or several."""
    from fgpbench.cli import solving

    arguments = method or ["fgp"], option or [], weights, tolerance
    raise typer.Exit(solving.solve(problem, *arguments, explain, as_json, plot, time_limit))


@app.command()
def score(
    problem: ProblemName,
    at: Annotated[str, typer.Option(metavar="POINT", help='Every variable, as in "x1=3,x2=2".')],
    weights: Weights = None,
    tolerance: Scale = 1.0,
    as_json: AsJson = False,
) -> None:
    """Score and audit any point, such as one from a paper."""
    from fgpbench.cli import solving

    solving.score(problem, at, weights, tolerance, as_json)


@app.command()
def run(
    context: typer.Context,
    experiment: ExperimentFile,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="[default: results/NAME]")] = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", min=1, help="Workers. [default: all usable cores]")] = None,
    engine: Annotated[Engine, typer.Option(help="`highs` leaves out the Numba kernel.")] = Engine.AUTO,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check the file and print the plan.")] = False,
    overwrite: Overwrite = False,
) -> None:
    """Run an experiment, or go on with one that was stopped."""
    caveat = ", without --overwrite," if overwrite else ""
    context.obj.advice = f"Finished work is kept: run the same command again{caveat} to go on."
    from fgpbench.cli import running

    raise typer.Exit(running.run(experiment, out, jobs, engine.value, scheduler, dry_run, overwrite))


@app.command()
def report(
    folder: Folder,
    baseline: Annotated[
        str | None, typer.Option(metavar="METHOD", help="The method that the others are set against. [default: shih]")
    ] = None,
) -> None:
    """Write DIR/report/index.html, with figures and tables."""
    print(fgpbench.write_report(folder, baseline=baseline))


@app.command()
def scale(
    context: typer.Context,
    experiment: ExperimentFile,
    jobs: Annotated[
        str | None, typer.Option(metavar="1,2,4", help="Worker counts. [default: doubling, up to the usable cores]")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="[default: results/NAME-scaling]")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Measure how an experiment scales with workers and with size."""
    context.obj.advice = "The measurements so far are kept. Pass --overwrite to start the study again."
    from fgpbench.cli import scaling

    scaling.scale(experiment, jobs, out, overwrite)


@app.command()
def verify(
    folder: Folder,
    sample: Annotated[int, typer.Option(metavar="N", min=0, help="The rows to solve again.")] = 30,
) -> None:
    """Check that results are whole, and solve a sample again, cold."""
    from fgpbench.cli import running

    raise typer.Exit(running.verify(folder, sample))


@app.command()
def generate(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help="See `fgpbench list`.")],
    out: OutFile,
    option: Settings = None,
    seed: Annotated[int, typer.Option(metavar="N")] = 0,
) -> None:
    """Write a generated instance as a problem file."""
    from fgpbench.cli import writing

    writing.generate(family, option or [], seed, out)


@app.command()
def export(
    problem: ProblemName,
    out: OutFile,
    method: Annotated[str, typer.Option(metavar="NAME")] = "fgp",
    option: Settings = None,
    weights: Weights = None,
    tolerance: Scale = 1.0,
) -> None:
    """Write a method's LP as .lp or .mps, for another solver."""
    from fgpbench.cli import solving

    solving.export(problem, method, option or [], weights, tolerance, out)


@app.command()
def init(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path()) -> None:
    """Write a commented starter problem and experiment."""
    from fgpbench.cli import writing

    writing.init(folder)


@app.command("list")
def list_everything() -> None:
    """List the methods, families and catalogue, with options."""
    from fgpbench.cli import inventory

    inventory.show()


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)  # a progress bar may have replaced the stream


def main() -> None:
    run_lean()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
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
