"""Values typed on the command line."""

import math
import tomllib
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, TypeVar

from fgpbench.errors import InputError

T = TypeVar("T")


def settings(pairs: Iterable[str]) -> dict[str, Any]:
    """KEY=VALUE pairs. A value is read as in TOML, or else as text."""
    result = {}
    for pair in pairs:
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not (key and equals and text):
            raise InputError(f"--option {pair}: write it as KEY=VALUE, such as gamma=0.2")
        if key in result:
            raise InputError(f"--option {key} is given twice. Keep one")
        try:
            result[key] = tomllib.loads(f"value = {text.lower() if text in ('True', 'False') else text}")["value"]
        except (ValueError, RecursionError):
            result[key] = text
    return result


def parameter_values(pairs: Iterable[str]) -> dict[str, float]:
    """The NAME=VALUE pairs of --set."""
    values = {}
    for pair in pairs:
        name, equals, text = (part.strip() for part in pair.rpartition("="))
        if not (name and equals) or "=" in name:
            raise InputError(f"--set {pair}: write it as NAME=VALUE, such as budget=100, with one --set for each")
        if name in values:
            raise InputError(f"--set {name} is given twice. Keep one")
        try:
            values[name] = _number(text)
        except (ValueError, ArithmeticError):
            values[name] = math.nan
        if not math.isfinite(values[name]):
            raise InputError(f"--set {pair}: give one finite number, such as 100, 0.5 or 2/3")
    return values


def priorities(text: str | None) -> list[float] | None:
    return None if text is None else listed("--weights", text, _number, "1,2,0.5")


def listed(flag: str, text: str, convert: Callable[[str], T], example: str) -> list[T]:
    try:
        return [convert(item) for item in text.strip("[]() ").replace(",", " ").split() or [""]]
    except (ValueError, ArithmeticError):
        raise InputError(f"{flag} {text}: give numbers with commas between them, such as {example}") from None


def _number(text: str) -> float:
    return float(Fraction(text)) if "/" in text else float(text)
