"""Checks that several arguments of a problem share."""

from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from fgpbench.errors import InputError, listing
from fgpbench.model.arrays import Floats, filled


def wrong_type(entry: str, wanted: str, found: object) -> InputError:
    return InputError(f"{entry}: give {wanted}, not {'None' if found is None else type(found).__name__}")


def listed(entry: str, values: Any, wanted: str) -> list[Any]:
    try:
        entries = iter(values)
    except TypeError:
        raise wrong_type(entry, f"a list of {wanted}", values) from None
    return list(entries)


def instances(entry: str, values: Any, kind: type) -> list[Any]:
    """A list whose entries must all be of one class."""
    entries = listed(entry, values, f"{kind.__name__} objects")
    for value in entries:
        if not isinstance(value, kind):
            raise wrong_type(entry, f"a list of {kind.__name__} objects", value)
    return entries


def distinct_names(entry: str, names: Iterable[object]) -> tuple[str, ...]:
    result = tuple(map(str, names))
    if len(set(result)) != len(result):
        repeated = [name for name, times in Counter(result).items() if times > 1]
        raise InputError(f"{entry}: the name {listing(repeated)} is used twice. Give each its own")
    return result


def vector(entry: str, values: Any, count: int) -> Floats:
    """`count` numbers, from a list of them or from one for all."""
    try:
        given = np.asarray(values.toarray().ravel() if hasattr(values, "toarray") else values, dtype=np.float64)
        if given.ndim and given.shape != (count,):
            raise ValueError
        return given.copy() if given.ndim else filled(count, given)
    except (TypeError, ValueError, OverflowError):
        wanted = "one number" if count == 1 else f"one number, or a list of {count}"
        raise InputError(f"{entry}: give {wanted}") from None


def finite(entry: str, values: Any, count: int) -> Floats:
    numbers = vector(entry, values, count)
    if np.count_nonzero(np.isfinite(numbers)) < count:
        raise InputError(f"{entry}: NaN and infinity are not allowed here. Give a finite number")
    return numbers


def numbers_by_place(entry: str, by_place: dict[int, Any], names: Sequence[str], default: float) -> Floats:
    """A number for each name, from labelled entries. One that is no number is refused by its name."""
    numbers = np.full(len(names), default)
    for place, value in by_place.items():
        try:
            numbers[place] = float(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{entry} of {names[place]}: give one number, not {repr(value)[:60]}") from None
        if np.isnan(numbers[place]):
            raise InputError(f"{entry} of {names[place]}: NaN is not allowed. Give a number, or leave the label out")
    return numbers


def whole_number(entry: str, value: object) -> int:
    """A level or a rank."""
    if isinstance(value, bool) or not isinstance(value, Real) or not (1 <= float(value) < 2**30 and value % 1 == 0):
        raise InputError(f"{entry}: give a whole number from 1 up, not {repr(value)[:60]}")
    return int(float(value))
