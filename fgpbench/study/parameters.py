"""The `parameters` of an entry: a grid of settings of a problem file's parameters."""

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import product
from typing import Any

from fgpbench.errors import InputError, located
from fgpbench.formats.text import as_list
from fgpbench.model.options import value_text
from fgpbench.solving.axes import ValueRange

Setting = dict[str, float]

_RANGE_DIGITS = 12
_WANTED = "a number, a list of numbers, or { start = 0.5, stop = 2, count = 10 }"


def setting_count(given: Any) -> int:
    """Of the grid, without making it."""
    axes = _axes(given).values()
    return math.prod(axis.count if isinstance(axis, ValueRange) else len(axis) for axis in axes)


def parameter_settings(given: Any) -> list[Setting]:
    """Every combination, with the last parameter changing fastest."""
    axes = []
    for name, axis in _axes(given).items():
        with located(f"parameters: {name}"):
            axes.append(_checked(_range(axis) if isinstance(axis, ValueRange) else axis))
    return [dict(zip(given, values, strict=True)) for values in product(*axes)]


def _axes(given: Any) -> dict[str, ValueRange | list[Any]]:
    if not isinstance(given, Mapping):
        raise InputError("parameters: give a table, such as { budget = [100, 120] }")
    axes: dict[str, ValueRange | list[Any]] = {}
    for name, values in given.items():
        with located(f"parameters: {name}"):
            axes[name] = ValueRange.read(values) if isinstance(values, Mapping) else as_list(values)
    return axes


def _checked(values: list[Any]) -> list[float]:
    if not values:
        raise InputError("the list is empty. Give at least one value")
    numbers: dict[float, None] = {}
    for value in values:
        if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e308:
            raise InputError(f"give {_WANTED}, not {str(value)[:40]!r}")
        if value in numbers:
            raise InputError(f"{value_text(value)} is listed twice. Remove one")
        numbers[value + 0.0] = None  # which also makes -0.0 into 0.0
    return list(numbers)


def _range(span: ValueRange) -> list[float]:
    """Values stand in names, so they are short, and the same in every range that holds them."""
    if span.count == 1:
        return [span.start]
    if span.log:
        inner = span.values()[1:-1].tolist()
    else:
        start = Fraction(repr(span.start))
        step = (Fraction(repr(span.stop)) - start) / (span.count - 1)
        inner = [float(start + number * step) for number in range(1, span.count - 1)]
    return [span.start, *(float(f"{value:.{_RANGE_DIGITS}g}") for value in inner), span.stop]
