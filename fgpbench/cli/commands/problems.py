"""The arguments of the commands on one problem. Each imports its work only when it runs, so that `--help` is quick."""

from pathlib import Path
from typing import Annotated

import typer

from fgpbench.cli.commands.flags import (
    AsJson,
    DecisionWeight,
    LimitScale,
    Parameters,
    ProblemName,
    Settings,
    ToleranceScale,
    WeightingName,
    Weights,
)

app = typer.Typer()

OutFile = Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")]
ReportFolder = Annotated[
    Path | None,
    typer.Option("--report", metavar="DIR", help="Write a page, with tables in LaTeX and CSV, and figures."),
]
_METHOD_HELP = "A method's name, or a Python file that defines METHOD. This executes the file."
_POINT_HELP = 'Give every variable, as in "x1=3,x2=2" or "Table 2: x1=3,x2=2". May be repeated.'


@app.command()
def solve(
    problem: ProblemName,
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME|FILE.py", help=f"{_METHOD_HELP} May be repeated. [default: fgp]")
    ] = None,
    option: Settings = None,
    parameters: Parameters = None,
    weighting: WeightingName = None,
    weights: Weights = None,
    tolerance: ToleranceScale = 1.0,
    decision_weight: DecisionWeight = 1.0,
    limit_scale: LimitScale = 1.0,
    at: Annotated[
        list[str] | None,
        typer.Option(metavar='"[LABEL:] POINT"', help=f"A printed point, to set beside the methods. {_POINT_HELP}"),
    ] = None,
    explain: Annotated[bool, typer.Option("--explain", help="Print the ten steps, with their models.")] = False,
    as_json: AsJson = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the memberships, and G for two variables.")
    ] = None,
    report: ReportFolder = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For each method.")] = None,
) -> None:
    """Solve one problem, by one method or several."""
    from fgpbench.cli.request import Request
    from fgpbench.cli.solving import actions

    request = Request(
        source=problem,
        parameters=parameters or [],
        weighting=weighting,
        weights=weights,
        tolerance=tolerance,
        decision_weight=decision_weight,
        limit_scale=limit_scale,
    )
    outputs = actions.Outputs(explain=explain, as_json=as_json, plot=plot, report=report)
    status = actions.solve(
        request, outputs, methods=method or ["fgp"], options=option or [], at=at or [], time_limit=time_limit
    )
    raise typer.Exit(status)


@app.command()
def score(
    problem: ProblemName,
    at: Annotated[list[str], typer.Option(metavar='"[LABEL:] POINT"', help=_POINT_HELP)],
    parameters: Parameters = None,
    weighting: WeightingName = None,
    weights: Weights = None,
    tolerance: ToleranceScale = 1.0,
    decision_weight: DecisionWeight = 1.0,
    limit_scale: LimitScale = 1.0,
    as_json: AsJson = False,
) -> None:
    """Score and audit any point, such as one from a paper."""
    from fgpbench.cli.request import Request
    from fgpbench.cli.solving import actions

    request = Request(
        source=problem,
        parameters=parameters or [],
        weighting=weighting,
        weights=weights,
        tolerance=tolerance,
        decision_weight=decision_weight,
        limit_scale=limit_scale,
    )
    actions.score(request, at=at, as_json=as_json)


@app.command()
def sensitivity(
    problem: ProblemName,
    method: Annotated[str, typer.Option(metavar="NAME|FILE.py", help=_METHOD_HELP)] = "fgp",
    option: Settings = None,
    parameters: Parameters = None,
    weighting: WeightingName = None,
    weights: Weights = None,
    tolerance: ToleranceScale = 1.0,
    decision_weight: DecisionWeight = 1.0,
    limit_scale: LimitScale = 1.0,
    curves: Annotated[
        bool, typer.Option("--curves", help="Also print the answers along the tolerance and limit scales.")
    ] = False,
    as_json: AsJson = False,
    report: ReportFolder = None,
) -> None:
    """Find how far each priority can move before the answer does."""
    from fgpbench.cli.request import Request
    from fgpbench.cli.sensitivity import action

    request = Request(
        source=problem,
        parameters=parameters or [],
        weighting=weighting,
        weights=weights,
        tolerance=tolerance,
        decision_weight=decision_weight,
        limit_scale=limit_scale,
    )
    raise typer.Exit(
        action.sensitivity(request, method=method, options=option or [], curves=curves, as_json=as_json, report=report)
    )


@app.command()
def export(
    problem: ProblemName,
    out: OutFile,
    method: Annotated[str, typer.Option(metavar="NAME|FILE.py", help=_METHOD_HELP)] = "fgp",
    option: Settings = None,
    parameters: Parameters = None,
    weighting: WeightingName = None,
    weights: Weights = None,
    tolerance: ToleranceScale = 1.0,
    decision_weight: DecisionWeight = 1.0,
    limit_scale: LimitScale = 1.0,
) -> None:
    """Write a method's LP as .lp or .mps, for another solver."""
    from fgpbench.cli.request import Request
    from fgpbench.cli.solving import actions

    request = Request(
        source=problem,
        parameters=parameters or [],
        weighting=weighting,
        weights=weights,
        tolerance=tolerance,
        decision_weight=decision_weight,
        limit_scale=limit_scale,
    )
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
