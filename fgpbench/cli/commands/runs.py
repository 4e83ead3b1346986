"""The arguments of the commands that make and check result folders. Each imports its work only when it runs."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


class Engine(StrEnum):
    AUTO = "auto"
    HIGHS = "highs"


ExperimentFile = Annotated[Path, typer.Argument(metavar="EXPERIMENT", help="An experiment file.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder of results.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what fgpbench wrote there before.")]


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
    if scheduler is None and not dry_run:
        from fgpbench.study.pools.early_start import start_workers_early

        start_workers_early(experiment, out, jobs, overwrite)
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
    """Check that results are whole, and solve a sample again, cold."""
    from fgpbench.cli import running

    raise typer.Exit(running.verify(folder, sample, run_code))
