"""The keys of a problem file, and the values that each takes."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, StrictBool

from fgpbench.algebra.expression import read_number
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.terms import uncrossed
from fgpbench.algebra.vocabulary import Parameters
from fgpbench.errors import InputError, located
from fgpbench.formats.text import as_list
from fgpbench.model.options import Options

ORDER_OF_OBJECTIVES = (
    "this key lists variables, in the order that results show them. To order objectives, give each a `rank`, or give "
    "`order` as an option of the method fgp-lexicographic, with --method or in an experiment's [[methods]]"
)
_SENSES = {"minimise": "minimize", "min": "minimize", "maximise": "maximize", "max": "maximize"}
_PAIRS = {
    "bounds": '[lower, upper], such as [0, 40] or [-inf, 2.5], or "free"',
    "tolerance": "[below, above], or one number for both",
    "window": "[low, high], such as [25, 35]",
}


def _text(value: Any) -> Any:
    """A name such as 2010 may be typed with no quotes."""
    return str(value) if type(value) is int else value


def _lines(value: Any) -> list[Any]:
    """One string may hold a constraint on each line."""
    return [line for line in value.split("\n") if line.strip()] if isinstance(value, str) else as_list(value)


def _variable_order(value: Any) -> list[Any]:
    if any(isinstance(entry, list) for entry in as_list(value)):
        raise ValueError(ORDER_OF_OBJECTIVES)
    return as_list(value)


def _unquoted(value: Any) -> Any:
    """A level or a rank may be in quotes, as other numbers may."""
    return int(value) if isinstance(value, str) and re.fullmatch(r"[0-9]{1,9}", value) else value


_Text = Annotated[str, BeforeValidator(_text)]
_WholeNumber = Annotated[Any, BeforeValidator(_unquoted)]


class ProblemTable(Options):
    name: _Text | None = None
    constraints: Annotated[tuple[str, ...], BeforeValidator(_lines)] = ()
    constraints_file: str | None = None
    relax_integers: StrictBool = False
    limits: Literal["payoff", "range"] = "payoff"
    weighting: Any = None
    decisions: Any = "independent"
    order: Annotated[tuple[_Text, ...], BeforeValidator(_variable_order)] = ()
    parameters: Any = None
    bounds: Any = None
    leader: Any
    follower: Annotated[tuple[Any, ...], BeforeValidator(as_list)] = ()


class DecisionMakerTable(Options):
    name: _Text | None = None
    level: _WholeNumber = None
    controls: Annotated[tuple[_Text, ...] | None, BeforeValidator(as_list)] = None
    objectives: Annotated[tuple[Any, ...], BeforeValidator(as_list)]
    decision: Any = None
    tolerance: Any = None
    window: Any = None


class ObjectiveTable(Options):
    name: _Text | None = None
    minimize: _Text | None = None
    maximize: _Text | None = None
    goal: Any = None
    limit: Any = None
    rank: _WholeNumber = None


def read_decision_maker(table: Any) -> DecisionMakerTable:
    _refuse_stray_keys(table, DecisionMakerTable)
    return DecisionMakerTable.read(table)


def read_objective(table: Any) -> ObjectiveTable:
    if not isinstance(table, Mapping):
        raise InputError('write it as a table, such as { name = "cost", minimize = "2 x + y" }')
    _refuse_stray_keys(table, ObjectiveTable)
    objective = ObjectiveTable.read({_SENSES.get(key, key): value for key, value in table.items()})
    senses = [key for key in table if _SENSES.get(key, key) in ("minimize", "maximize")]
    if len(senses) != 1:
        raise InputError("give exactly one of the keys minimize and maximize")
    return objective


def _refuse_stray_keys(table: Any, kind: type[Options]) -> None:
    """TOML puts every key that follows a [header] into that table, which surprises those who add one at the end."""
    if not isinstance(table, Mapping):
        return
    for key, value in table.items():
        # `decisions` and `limits` name a rule. With numbers, they are likely typos of `decision` and `limit`.
        is_typo = key.removesuffix("s") in kind.model_fields and not isinstance(value, str)
        if key in ProblemTable.model_fields and key not in kind.model_fields and not is_typo:
            raise _stray_key(key)


@contextmanager
def suspecting_stray_key(key: str) -> Iterator[None]:
    """In a table of users' own names, a key of the whole problem is taken for one only if its value is refused."""
    try:
        yield
    except InputError:
        if key in ProblemTable.model_fields:
            raise _stray_key(key) from None
        raise


def _stray_key(key: str) -> InputError:
    return InputError(f"the key {key!r} belongs to the whole problem. Move it above the first [table]")


def number(value: Any, parameters: Parameters) -> float:
    """A TOML number, or arithmetic in quotes such as "20/17" or "2 budget"."""
    if isinstance(value, str):
        return read_number(Formula("", value), parameters)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"give one number, not {str(value)[:60]}")
    if isinstance(value, int) and value.bit_length() > 1023:
        raise InputError("overflow: this number is too large. Use larger units")
    if math.isnan(value):
        raise InputError("NaN is not allowed. Give a number")
    return float(value)


def _numbers(entry: str, value: Any, parameters: Parameters) -> tuple[float, ...]:
    """What one variable has in `entry`: one number for a decision, and two for the rest."""
    sides = as_list(value)
    if entry == "decision":
        return (number(sides[0] if len(sides) == 1 else value, parameters),)
    if entry == "bounds" and value == "free":
        return -math.inf, math.inf
    if len(sides) != 2 and (entry, len(sides)) != ("tolerance", 1):
        raise InputError(f"give {_PAIRS[entry]}. Decimals take a point")
    pair = number(sides[0], parameters), number(sides[-1], parameters)
    return pair if entry == "tolerance" else uncrossed(*pair)


def by_variable(entry: str, table: Any, parameters: Parameters) -> dict[str, tuple[float, ...]]:
    """The table `bounds`, `decision`, `tolerance` or `window`, by name or pattern. A lone value is for all."""
    if table is None:
        return {}
    if not isinstance(table, Mapping):
        with located(entry):
            return {"**": _numbers(entry, table, parameters)}  # unlike *, no variable is likely to have this name
    values = {}
    for key, value in table.items():
        with located(f"{entry} of {key}"):
            if key in parameters.values:
                raise InputError(f"the parameter {key} is named like a variable. Rename one of them")
            if isinstance(value, Mapping):
                raise InputError('expected numbers, not a table. A name with a dot goes in quotes, as in "x.1"')
            with suspecting_stray_key(key):
                values[key] = _numbers(entry, value, parameters)
    return values
