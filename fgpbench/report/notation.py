"""Numbers and lists as a reader sees them."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fgpbench.thresholds import PRINT_TOL

ABSENT = "\N{EN DASH}"
MINUS = "\N{MINUS SIGN}"
_FOLDERS = re.compile(r"""(?<![^\s'"=(\[])(?:[A-Za-z]:)?[/\\](?![\s/\\])(?:[^/\\\n'":,]*[/\\])+""")


class Interval(NamedTuple):
    low: float
    high: float


def count(value: float) -> str:
    return f"{round(value):,}"


def fixed(value: float, places: int = 3) -> str:
    return f"{value:z.{places}f}".replace("-", MINUS)


def hundredths(value: float) -> str:
    return fixed(value, 2)


def signed(value: float) -> str:
    return ("+" if round(value, 3) > 0 else "") + fixed(value)


def share(value: float) -> str:
    """Rounding never turns a few into none, or most into all."""
    if 0 < value < 0.0005:
        return "<0.1%"
    if 0.9995 <= value < 1:
        return ">99.9%"
    return f"{value:z.{0 if value in (0, 1) else 1}%}".replace("-", MINUS)


def significant(value: float) -> str:
    return (count(value) if 100 <= abs(value) < 1e9 else f"{value:z.3g}").replace("-", MINUS)


def precise(value: float) -> str:
    """A value in the user's own units: four digits, or all before the point."""
    if math.isnan(value):
        return ABSENT
    if abs(value) < PRINT_TOL:
        return "0"
    return (count(value) if 999.95 <= abs(value) < 1e12 else f"{value:.4g}").replace("-", MINUS)


def compact(value: float) -> str:
    """As `precise`, with millions as M."""
    return precise(value / 1e6) + "M" if 1e6 <= abs(value) < 1e12 else precise(value)


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else fixed(value)


def is_absent(value: object) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def counted(number: float, noun: str) -> str:
    return f"{count(number)} {noun}{'' if number == 1 else 's'}"


def joined(items: Iterable[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def extremes(values: Sequence[tuple[float, str, str]]) -> str:
    """The ends of a series of (value, its text, its owner), as in "between 0% for a and 9% for b"."""
    low = min(values)[1]
    high = max(values)[1]
    first, last = (joined(owner for _, text, owner in values if text == end) for end in (low, high))
    if low == high:
        return f"{low} for {first}"
    comma = "," if " and " in first else ""
    return f"between {low} for {first}{comma} and {high} for {last}"


def without_folders(message: str) -> str:
    """Absolute paths cut to their last part, since a report is published."""
    return _FOLDERS.sub("", message)
