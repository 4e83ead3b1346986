"""The arguments and help of every command. Each imports its work only when it runs, so that `--help` is quick."""

from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

import fgpbench
from fgpbench.cli.request import Request

app = typer.Typer(
    help="Batch experiments in fuzzy goal programming, for multilevel multiobjective linear fractional programs.",
    epilog="Exit status: 0 done, 1 no answer or an incomplete run, 2 bad input, 130 interrupted.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Settings = Annotated[
    list[str] | None, typer.Option("--option", metavar="KEY=VALUE", help="An option; may be repeated.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]
OutFile = Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")]
ReportFolder = Annotated[
    Path | None,
    typer.Option("--report", metavar="DIR", help="Write a page, with tables in LaTeX and CSV, and figures."),
]
_METHOD_HELP = "A method's name, or a Python file that defines METHOD. This executes the file."
_POINT_HELP = 'Give every variable, as in "x1=3,x2=2" or "Table 2: x1=3,x2=2". May be repeated.'
ExperimentFile = Annotated[Path, typer.Argument(metavar="EXPERIMENT", help="An experiment file.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder of results.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what fgpbench wrote there before.")]


class Engine(StrEnum):
    AUTO = "auto"
    HIGHS = "highs"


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


def _with_request_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads a command's signature. There, the fields of `Request` take the place of `request`."""
    shared = signature(Request).parameters
    arguments: list[Parameter] = []
    for name, own in signature(command).parameters.items():
        arguments += [each.replace(kind=own.kind) for each in shared.values()] if name == "request" else [own]

    @wraps(command)
    def run(**values: Any) -> None:
        request = Request(**{name: values.pop(name) for name in shared})
        command(request=request, **values)

    run.__signature__ = Signature(arguments)  # type: ignore[attr-defined]
    run.__annotations__ = {argument.name: argument.annotation for argument in arguments}
    return run


@app.command()
@_with_request_flags
def solve(
    *,
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME|FILE.py", help=f"{_METHOD_HELP} May be repeated. [default: fgp]")
    ] = None,
    option: Settings = None,
    request: Request,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar='"[LABEL:] POINT"', help=f"A published solution, to set beside the methods. {_POINT_HELP}"
        ),
    ] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Print the ten steps, with their models.")] = False,
    as_json: AsJson = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the memberships, and the feasible set of two variables.")
    ] = None,
    report: ReportFolder = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For each method.")] = None,
) -> None:
    """Solve one problem, by one method or several."""
    from fgpbench.cli.solving import actions

    outputs = actions.Outputs(explain=explain, as_json=as_json, plot=plot, report=report)
    status = actions.solve(
        request, outputs, methods=method or ["fgp"], options=option or [], at=at or [], time_limit=time_limit
    )
    raise typer.Exit(status)


@app.command()
@_with_request_flags
def score(
    *,
    at: Annotated[list[str], typer.Option(metavar='"[LABEL:] POINT"', help=_POINT_HELP)],
    request: Request,
    as_json: AsJson = False,
) -> None:
    """Score and audit any solution, such as a published one."""
    from fgpbench.cli.solving import actions

    actions.score(request, at=at, as_json=as_json)


@app.command()
@_with_request_flags
def sensitivity(
    *,
    method: Annotated[str, typer.Option(metavar="NAME|FILE.py", help=_METHOD_HELP)] = "fgp",
    option: Settings = None,
    request: Request,
    curves: Annotated[
        bool, typer.Option("--curves", help="Also print the answers along --tolerance and --limit-scale.")
    ] = False,
    as_json: AsJson = False,
    report: ReportFolder = None,
) -> None:
    """Find how far each objective's weight can move before the answer does."""
    from fgpbench.cli.sensitivity import action

    raise typer.Exit(
        action.sensitivity(request, method=method, options=option or [], curves=curves, as_json=as_json, report=report)
    )


@app.command()
@_with_request_flags
def export(
    *,
    out: OutFile,
    method: Annotated[str, typer.Option(metavar="NAME|FILE.py", help=_METHOD_HELP)] = "fgp",
    option: Settings = None,
    request: Request,
) -> None:
    """Write a method's LP as .lp or .mps, for another solver."""
    from fgpbench.cli.solving import actions

    actions.export(request, method=method, options=option or [], out=out)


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
def init(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path()) -> None:
    """Write a commented starter problem and experiment."""
    from fgpbench.cli import writing

    writing.init(folder)


@app.command("list")
def list_everything() -> None:
    """List the methods, families and catalogue, with options."""
    from fgpbench.cli import inventory

    inventory.show()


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
    redo: Annotated[
        list[str] | None, typer.Option(metavar="METHOD", help="Solve this method's rows again. Repeatable.")
    ] = None,
) -> None:
    """Run an experiment, or go on with one that was stopped or has grown.

    A Python file that the experiment names as a method or a family is executed.
    """
    caveat = ", without --overwrite," if overwrite else ""
    if redo and not overwrite:
        caveat = ", without --redo if rows were already being solved,"
    context.obj.advice = f"Finished work is kept: run the same command again{caveat} to go on."
    from fgpbench.cli import running

    raise typer.Exit(running.run(experiment, out, jobs, engine.value, scheduler, dry_run, overwrite, redo or []))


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
    run_code: Annotated[
        bool, typer.Option("--run-code", help="Execute the Python files of methods and families that the folder names.")
    ] = False,
) -> None:
    """Check that results are complete, and solve a sample again."""
    from fgpbench.cli import running

    raise typer.Exit(running.verify(folder, sample, run_code))


@app.command()
def report(
    folder: Folder,
    baseline: Annotated[
        str | None, typer.Option(metavar="METHOD", help="The method that the others are compared with. [default: shih]")
    ] = None,
) -> None:
    """Write DIR/report/index.html, with figures and tables."""
    from fgpbench.cli.display import say
    from fgpbench.store.contents import open_results
    from fgpbench.store.folder import tidy
    from fgpbench.store.manifest import read_manifest

    tidy(folder)
    if read_manifest(folder).kind == "run":
        for gap in open_results(folder).gaps():
            say(f"warning: {gap}")
    print(fgpbench.write_report(folder, baseline=baseline))


@app.command()
def rows(
    folder: Folder,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="A name that ends in .csv or .parquet.")],
) -> None:
    """Write the rows as one flat table, with a column for each name."""
    from fgpbench.store.folder import tidy
    from fgpbench.store.wide.export import export_rows

    tidy(folder)
    row_count, column_count = export_rows(folder, out)
    print(f"Wrote {out}. Rows: {row_count:,}. Columns: {column_count:,}.")
