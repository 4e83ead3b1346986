"""Values typed on the command line."""

import math
import re
import tomllib
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from fgpbench.errors import InputError

T = TypeVar("T")

_NAMED_VALUE = re.compile(r"\s*([^=]+?)\s*=\s*([^\s,;=]+)\s*[,;]?\s*")  # a name may hold commas, as in cost[a,b]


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
            values[name] = number(text)
        except (ValueError, ArithmeticError):
            values[name] = math.nan
        if not math.isfinite(values[name]):
            raise InputError(f"--set {pair}: give one finite number, such as 100, 0.5 or 2/3")
    return values


def priorities(texts: Sequence[str]) -> list[float] | dict[str, float] | None:
    """From each --weights: a number for every objective, or NAME=VALUE for some. Of plain lists, the last counts."""
    if not any("=" in text for text in texts):
        return listed("--weights", texts[-1], number, "1,2,0.5, or by name, as in cost=2") if texts else None
    by_name = {}
    for text in texts:
        try:
            if _NAMED_VALUE.sub("", text):
                raise ValueError
            pairs = [(name, number(value)) for name, value in _NAMED_VALUE.findall(text)]
        except (ValueError, ArithmeticError):
            raise InputError(f"--weights {text}: by name, write each as NAME=VALUE, such as cost=2,risk=0.5") from None
        for name, value in pairs:
            if name in by_name:
                raise InputError(f"--weights: {name} is given twice. Keep one value")
            by_name[name] = value
    return by_name


def listed(flag: str, text: str, convert: Callable[[str], T], example: str) -> list[T]:
    try:
        return [convert(item) for item in text.strip("[]() ").replace(",", " ").split() or [""]]
    except (ValueError, ArithmeticError):
        raise InputError(f"{flag} {text}: give numbers with commas between them, such as {example}") from None


def number(text: str) -> float:
    return float(Fraction(text)) if "/" in text else float(text)
