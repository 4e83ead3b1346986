"""The arguments that the commands on one problem share. `cli/request.py` reads their values."""

from typing import Annotated

import typer

ProblemName = Annotated[str, typer.Argument(metavar="PROBLEM", help="A problem file, or a name from the catalogue.")]
Parameters = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A value for one of the problem's parameters; may be repeated."),
]
WeightingName = Annotated[
    str | None, typer.Option("--weighting", metavar="paper|unit-free", help="In place of the problem's own weighting.")
]
Weights = Annotated[
    list[str] | None,
    typer.Option(
        "--weights",
        metavar="P1,P2,...|NAME=P,...",
        help="The objectives' weights (priorities): one for each, or some by name. [default: all 1]",
    ),
]
ToleranceScale = Annotated[str, typer.Option("--tolerance", metavar="S", help="The multiplier of every tolerance.")]
DecisionWeight = Annotated[
    str, typer.Option("--decision-weight", metavar="Q", help="The factor on the cost of every decision goal.")
]
LimitScale = Annotated[
    str, typer.Option("--limit-scale", metavar="R", help="The factor on the distance from each goal to its limit.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--option", metavar="KEY=VALUE", help="An option; may be repeated.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]
