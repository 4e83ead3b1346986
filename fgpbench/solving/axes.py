"""The axes of a sweep, as users give them: priority vectors and tolerance scales."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from fgpbench.errors import InputError, located
from fgpbench.model.arrays import Floats
from fgpbench.model.options import Options

_LEAST_SCALE, _MOST_SCALE, _MOST_PRIORITY = 1e-9, 1e9, 1e12


class ScaleRange(Options):
    start: float = Field(gt=0)
    stop: float = Field(gt=0)
    count: int = Field(ge=1, le=10_000_000)
    log: bool = False

    @model_validator(mode="after")
    def _spans(self) -> Self:
        if (self.count == 1) != (self.start == self.stop):
            raise ValueError("count must be 1 where start equals stop, and more where they differ")
        return self


def checked_scales(given: Any, entry: str = "tolerances") -> Floats:
    """From one number, a list, or a table with `start`, `stop` and `count`."""
    with located(entry):
        if isinstance(given, Mapping):
            span = ScaleRange.read(given)
            given = (np.geomspace if span.log else np.linspace)(span.start, span.stop, span.count)
        scales = _numbers(given, "a number, a list of numbers, or { start = 0.5, stop = 2, count = 10 }", 1)
        if len(bad := np.flatnonzero(~((scales >= _LEAST_SCALE) & (scales <= _MOST_SCALE)))):
            raise InputError(
                f"a tolerance scale must be above 0, from {_LEAST_SCALE:g} to {_MOST_SCALE:g}, not {scales[bad[0]]:g}"
            )
        return scales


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
