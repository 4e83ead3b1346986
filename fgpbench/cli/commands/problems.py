"""The arguments of the commands on one problem. Each imports its work only when it runs, so that `--help` is quick."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()

ProblemName = Annotated[str, typer.Argument(metavar="PROBLEM", help="A problem file, or a name from the catalogue.")]
OutFile = Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")]
Settings = Annotated[
    list[str] | None, typer.Option("--option", metavar="KEY=VALUE", help="An option; may be repeated.")
]
Weights = Annotated[
    str | None, typer.Option(metavar="P1,P2,...", help="One priority for each objective. [default: all 1]")
]
Scale = Annotated[float, typer.Option("--tolerance", metavar="S", help="The factor on every tolerance.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]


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
