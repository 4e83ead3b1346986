"""The table `[parameters]` of a problem file, and the setting that overrules it."""

import math
import unicodedata
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from numbers import Real
from typing import Any

from fgpbench.algebra.tokens import is_plain, is_quoted, name_of
from fgpbench.algebra.vocabulary import Parameters
from fgpbench.errors import InputError, listing, located, unknown
from fgpbench.formats import problem_tables as tables
from fgpbench.model.options import value_text


def read_parameters(table: object, setting: Mapping[str, float], trees: dict[Any, Any] | None) -> Parameters:
    """The values in force. A parameter may be arithmetic on those above it, and then follows their setting."""
    if table is None:
        table = {}
    if not isinstance(table, Mapping):
        raise InputError("parameters: write a table [parameters], with a line such as budget = 120 for each")
    names = [_name(key) for key in table]
    for name in setting:
        if name not in names:
            with located("parameters"):
                raise unknown("parameter", name, names)

    parameters = Parameters(trees=trees)
    for name, stated in zip(names, table.values(), strict=True):
        with located(f"parameter {name}"):
            if name in parameters.values:
                raise InputError("it is given twice. Keep one value")
            with tables.suspecting_stray_key(name):
                if isinstance(stated, list | Mapping):
                    raise InputError("give one number here. To sweep it, list its values in an experiment file")
                default = _finite(tables.number(stated, parameters))
        parameters.values[name] = setting.get(name, default)
    return parameters


def checked_setting(setting: object) -> dict[str, float]:
    """A caller's values for some of the parameters."""
    if setting is None:
        return {}
    if not hasattr(setting, "items"):
        raise InputError(f'parameters: give a dict, such as {{"budget": 120}}, not {type(setting).__name__}')
    values = {}
    for key, value in setting.items():
        with located(f"parameter {key}"):
            if isinstance(value, bool) or not isinstance(value, Real):
                raise InputError(f"give one number, not {repr(value)[:60]}")
            plain = value if isinstance(value, int) else float(value)
            values[_name(str(key))] = _finite(tables.number(plain, Parameters()))
    return values


def naming_setting(setting: Mapping[str, float]) -> AbstractContextManager[None]:
    """Put the setting in front of an error, since the file may be valid at its own values."""
    if not setting:
        return nullcontext()
    return located("with " + listing(f"{name} = {value_text(value)}" for name, value in setting.items()))


def refuse_unused(parameters: Parameters) -> None:
    for name in parameters.values:
        if name not in parameters.used:
            raise InputError(f"parameter {name}: it is unused. Use it in an expression or in quotes, or remove it")


def _name(key: str) -> str:
    """The name as an expression would read it."""
    return name_of(key) if is_plain(key) or is_quoted(key) else unicodedata.normalize("NFC", key)


def _finite(value: float) -> float:
    if math.isinf(value):
        raise InputError("infinity is not allowed here. Give a finite number")
    return value
