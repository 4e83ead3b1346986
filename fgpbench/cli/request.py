"""The flags that the commands on one problem share, and the problem and the scenario that they ask for."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from fgpbench.cli import arguments
from fgpbench.errors import InputError, located

if TYPE_CHECKING:  # `--help` does not wait for NumPy
    from fgpbench.model.problem import Problem
    from fgpbench.model.scenarios import Axis, Scenario

_WEIGHTS_HELP = "The objectives' weights (priorities): one for each, or some by name. [default: all 1]"


@dataclass(frozen=True, kw_only=True)
class Request:
    """The flags as they were typed. Each of `AXES` has the field, and the flag, of its name."""

    problem: Annotated[str, Argument(metavar="PROBLEM", help="A problem file, or a name from the catalogue.")]
    assignments: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="A value for one of the problem's parameters; may be repeated."),
    ] = None
    weighting: Annotated[
        str | None, Option(metavar="paper|unit-free", help="In place of the problem's own weighting.")
    ] = None
    weights: Annotated[list[str] | None, Option(metavar="P1,P2,...|NAME=P,...", help=_WEIGHTS_HELP)] = None
    tolerance: Annotated[str, Option(metavar="S", help="The multiplier of every tolerance.")] = "1"
    decision_weight: Annotated[str, Option(metavar="Q", help="The factor on the cost of every decision goal.")] = "1"
    limit_scale: Annotated[str, Option(metavar="R", help="The factor on each goal's distance from its limit.")] = "1"

    @property
    def parameters(self) -> list[str]:
        """Each as NAME=VALUE."""
        return self.assignments or []

    @property
    def title(self) -> str:
        """The problem, for a refusal that its parameters may have caused."""
        return f"{self.problem} with {self._settings}" if self.parameters else self.problem

    @property
    def _settings(self) -> str:
        return " ".join(f"--set {pair}" for pair in self.parameters)

    def load(self) -> "tuple[Problem, Scenario]":
        """Read the problem, and check every flag. A refusal names the flag."""
        from fgpbench.model.scenarios import AXES
        from fgpbench.model.weighting import checked_weighting
        from fgpbench.solving.single import one_scenario

        problem = self._load_problem()
        if self.weighting is not None:
            with _blaming("--weighting", "weighting"):
                problem = problem.with_weighting(checked_weighting(self.weighting))
        weights = arguments.priorities(self.weights or [])
        values = {axis.name: self._value(axis) for axis in AXES}
        with _blaming("--weights", "weights"):
            return problem, one_scenario(problem, weights, **values)

    def _value(self, axis: "Axis") -> float:
        from fgpbench.solving.axes import by_name_error, checked_values

        text = getattr(self, axis.name)
        with _blaming("--" + axis.name.replace("_", "-"), axis.key):
            if "=" in text:
                raise by_name_error(axis, text.partition("=")[0].strip())
            try:
                value = arguments.number(text)
            except (ValueError, ArithmeticError):
                raise InputError(f"give one number, such as 0.5 or 2/3, not {text!r}") from None
            checked_values(axis, value)
        return value

    def _load_problem(self) -> "Problem":
        from fgpbench.plugins.catalog import load_problem

        values = arguments.parameter_values(self.parameters)
        if not values:
            return load_problem(self.problem)
        try:
            return load_problem(self.problem, parameters=values)
        except InputError:
            load_problem(self.problem)  # a fault of the file itself is not the flag's
            with located(self._settings):
                raise


@contextmanager
def _blaming(flag: str, key: str) -> Iterator[None]:
    """The checks name the key of a file. Here the user typed a flag."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag}: {str(error).removeprefix(f'{key}: ')}") from None
