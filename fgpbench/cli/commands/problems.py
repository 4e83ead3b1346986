"""The arguments of the commands on one problem. Each imports its work only when it runs, so that `--help` is quick."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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

if TYPE_CHECKING:
    from fgpbench.cli.request import Request

app = typer.Typer()

OutFile = Annotated[Path, typer.Option("--out", metavar="FILE", help="The file to write.")]
ReportFolder = Annotated[
    Path | None,
    typer.Option("--report", metavar="DIR", help="Write a page, with tables in LaTeX and CSV, and figures."),
]
_METHOD_HELP = "A method's name, or a Python file that defines METHOD. This executes the file."
_POINT_HELP = 'Give every variable, as in "x1=3,x2=2" or "Table 2: x1=3,x2=2". May be repeated.'


def _request(
    problem: ProblemName,
    parameters: Parameters = None,
    weighting: WeightingName = None,
    weights: Weights = None,
    tolerance: ToleranceScale = "1",
    decision_weight: DecisionWeight = "1",
    limit_scale: LimitScale = "1",
) -> "Request":
    from fgpbench.cli.request import Request

    return Request(
        source=problem,
        parameters=parameters or [],
        weighting=weighting,
        weights=weights or [],
        tolerance=tolerance,
        decision_weight=decision_weight,
        limit_scale=limit_scale,
    )


def _with_request_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Typer reads a command's signature. There, the arguments of `_request` take the place of `request`."""
    shared = signature(_request).parameters
    arguments: list[Parameter] = []
    for name, own in signature(command).parameters.items():
        arguments += [each.replace(kind=own.kind) for each in shared.values()] if name == "request" else [own]

    @wraps(command)
    def run(**values: Any) -> None:
        request = _request(**{name: values.pop(name) for name in shared})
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
    request: "Request",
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
    request: "Request",
    as_json: AsJson = False,
) -> None:
    """Score and audit any point, such as one from a paper."""
    from fgpbench.cli.solving import actions

    actions.score(request, at=at, as_json=as_json)


@app.command()
@_with_request_flags
def sensitivity(
    *,
    method: Annotated[str, typer.Option(metavar="NAME|FILE.py", help=_METHOD_HELP)] = "fgp",
    option: Settings = None,
    request: "Request",
    curves: Annotated[
        bool, typer.Option("--curves", help="Also print the answers along the tolerance and limit scales.")
    ] = False,
    as_json: AsJson = False,
    report: ReportFolder = None,
) -> None:
    """Find how far each priority can move before the answer does."""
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
    request: "Request",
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
