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


def parameter_settings(given: Any, room: int) -> list[Setting]:
    """Every combination, with the last parameter changing fastest. There may be `room` of them."""
    with located("parameters"):
        if not isinstance(given, Mapping):
            raise InputError("give a table, such as { budget = [100, 120] }")
        axes = []
        for name, values in given.items():
            with located(name):
                axes.append(_values(values, room))
        if (count := math.prod(map(len, axes))) > room:
            raise InputError(_too_many(count, room))
    return [dict(zip(given, values, strict=True)) for values in product(*axes)]


def _values(given: Any, room: int) -> list[float]:
    values = _range(ValueRange.read(given), room) if isinstance(given, Mapping) else as_list(given)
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


def _range(span: ValueRange, room: int) -> list[float]:
    """Values stand in names, so they are short, and the same in every range that holds them."""
    if span.count > room:
        raise InputError(_too_many(span.count, room))
    if span.count == 1:
        return [span.start]
    if span.log:
        inner = span.values()[1:-1].tolist()
    else:
        start = Fraction(repr(span.start))
        step = (Fraction(repr(span.stop)) - start) / (span.count - 1)
        inner = [float(start + number * step) for number in range(1, span.count - 1)]
    return [span.start, *(float(f"{value:.{_RANGE_DIGITS}g}") for value in inner), span.stop]


def _too_many(count: int, room: int) -> str:
    return f"that makes {count:,} instances, and the limit here is {room:,}. Use fewer values"
