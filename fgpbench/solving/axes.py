"""The axes of a sweep, as users give them: priority vectors, and the values of every other axis."""

import json
from collections.abc import Callable, Collection, Mapping
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from fgpbench.errors import InputError, located
from fgpbench.model.arrays import Floats
from fgpbench.model.labels import is_integer, is_series, label_name
from fgpbench.model.options import Options
from fgpbench.model.scenarios import AXES, Axis

_MOST_PRIORITY = 1e12
_SET_TOLERANCE = (
    "write `tolerance = { NAME = ... }` under [leader] in the problem file, or give `tolerance` to `Problem`"
)
_FOR_ONE_NAME = {
    "tolerance": f" To set the tolerance of one variable, {_SET_TOLERANCE}",
    "decision_weight": f" The cost of moving one variable follows from its tolerance: {_SET_TOLERANCE}",
    "limit_scale": " To set the limit of one objective, give it a `limit` in the problem file, or in its `Objective`",
}


class ValueRange(Options):
    start: float
    stop: float
    count: int = Field(ge=1, le=10_000_000)
    log: bool = False

    @model_validator(mode="after")
    def _spans(self) -> Self:
        if (self.count == 1) != (self.start == self.stop):
            raise ValueError("count must be 1 where start equals stop, and more where they differ")
        if self.log and min(self.start, self.stop) <= 0:
            raise ValueError("with log = true, start and stop must be above 0")
        return self

    def values(self) -> Floats:
        return np.asarray((np.geomspace if self.log else np.linspace)(self.start, self.stop, self.count))


def checked_axes(given: Mapping[str, Any], names: Collection[str] = ()) -> dict[str, Floats]:
    """The values of every axis, by its name, from what is given under its key."""
    return {axis.name: checked_values(axis, given.get(axis.key, axis.default), names) for axis in AXES}


def checked_values(axis: Axis, given: Any, names: Collection[str] = ()) -> Floats:
    """From one number, a list, or a table with `start`, `stop` and `count`.

    A Series is a list, unless it is labelled by `names`: those of the problem's variables and objectives.
    """
    with located(axis.key):
        _refuse_labels(axis, given, lambda label: label_name(label) in names)
        return _values(axis, given, "a number, a list of numbers, or { start = 0.5, stop = 2, count = 10 }")


def checked_value(axis: Axis, given: Any) -> float:
    """For one scenario, whose arguments are named in the singular."""
    with located(axis.name):
        _refuse_labels(axis, given, lambda label: not is_integer(label))
        values = _values(axis, given, "one number")
        if len(values) > 1:
            raise InputError("give one number; `sweep` takes several")
        return float(values[0])


def _refuse_labels(axis: Axis, given: Any, is_a_name: Callable[[Any], bool]) -> None:
    for label in given.index if is_series(given) else ():
        if is_a_name(label):
            raise by_name_error(axis, label_name(label))


def _values(axis: Axis, given: Any, wanted: str) -> Floats:
    if isinstance(given, Mapping):
        if given and not given.keys() & ValueRange.model_fields.keys():
            raise by_name_error(axis, str(next(iter(given))))
        given = ValueRange.read(given).values()
    values = _numbers(given, wanted, 1)
    if len(bad := values[~((values >= axis.least) & (values <= axis.most))]):
        sign = "above 0, " if axis.least > 0 else ""
        raise InputError(f"a {axis.noun} must be {sign}from {axis.least:g} to {axis.most:g}, not {bad[0]:g}")
    return values


def by_name_error(axis: Axis, name: str) -> InputError:
    """For a value of one variable or objective, given where only a factor on all of them belongs."""
    advice = _FOR_ONE_NAME.get(axis.name, "").replace("NAME", json.dumps(name, ensure_ascii=False))
    return InputError(
        f"a {axis.noun} is one factor for the whole problem, so it takes no name such as {name!r}.{advice}"
    )


def checked_weights(given: Any, objective_count: int | None) -> Floats:
    """From one vector or a list of vectors."""
    with located("weights"):
        weights = _numbers(given, "a list of vectors of one length, such as [[1, 1], [2, 1]]", 2)
        if objective_count is not None and weights.shape[1] != objective_count:
            raise InputError(f"a vector has {weights.shape[1]} entries. Give {objective_count}, one for each objective")
        fit = ((weights >= 0) & (weights <= _MOST_PRIORITY)).all(axis=1) & weights.any(axis=1)
        if not fit.all():
            first = int(np.argmin(fit))
            raise InputError(
                f"vector {first + 1} is {weights[first].tolist()}. "
                f"Give priorities from 0 to {_MOST_PRIORITY:g}, not all 0"
            )
        return weights


def _numbers(given: Any, wanted: str, dimensions: int) -> Floats:
    try:
        array = np.array(given, ndmin=dimensions)
    except ValueError:
        array = np.empty(0)
    if array.dtype.kind not in "fiu" or array.ndim != dimensions or not array.size:
        raise InputError(f"give {wanted}")
    return array.astype(np.float64, order="C")
