"""The problem and the scenario that a command on one problem is asked for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from fgpbench.cli import arguments
from fgpbench.errors import InputError, located
from fgpbench.model.labels import by_label
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import AXES, Axis, Scenario
from fgpbench.model.weighting import checked_weighting
from fgpbench.plugins.catalog import load_problem
from fgpbench.solving.axes import by_name_error, checked_values, checked_weights
from fgpbench.solving.single import one_scenario


@dataclass(frozen=True, kw_only=True)
class Request:
    """The flags as they were typed. Each of `AXES` has the field, and the flag, of its name."""

    source: str
    parameters: Sequence[str] = ()  # NAME=VALUE
    weighting: str | None = None
    weights: Sequence[str] = ()
    tolerance: str = "1"
    decision_weight: str = "1"
    limit_scale: str = "1"

    @property
    def title(self) -> str:
        """The problem, for a refusal that its parameters may have caused."""
        return f"{self.source} with {self._settings}" if self.parameters else self.source

    @property
    def _settings(self) -> str:
        return " ".join(f"--set {pair}" for pair in self.parameters)

    def load(self) -> tuple[Problem, Scenario]:
        """Read the problem, and check every flag. A refusal names the flag."""
        problem = self._problem()
        if self.weighting is not None:
            with _blaming("--weighting", "weighting"):
                problem = problem.with_weighting(checked_weighting(self.weighting))
        priorities = arguments.priorities(self.weights)
        if priorities is not None:
            with _blaming("--weights", "weights"):
                in_order = by_label("weights", priorities, problem.objectives, "objective", default=1.0)
                checked_weights(in_order, len(problem.objectives))
        return problem, one_scenario(problem, priorities, **{axis.name: self._value(axis) for axis in AXES})

    def _value(self, axis: Axis) -> float:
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

    def _problem(self) -> Problem:
        values = arguments.parameter_values(self.parameters)
        if not values:
            return load_problem(self.source)
        try:
            return load_problem(self.source, parameters=values)
        except InputError:
            load_problem(self.source)  # a fault of the file itself is not the flag's
            with located(self._settings):
                raise


@contextmanager
def _blaming(flag: str, key: str) -> Iterator[None]:
    """The checks name the key of a file. Here the user typed a flag."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag}: {str(error).removeprefix(f'{key}: ')}") from None
