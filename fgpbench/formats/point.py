"""A point typed on the command line, such as "x1=3,x2=20/17"."""

import math
import re
import unicodedata
from collections.abc import Container, Sequence

import numpy as np

from fgpbench.algebra import syntax_errors
from fgpbench.algebra.caret import error_at
from fgpbench.algebra.expression import read_number
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.tokens import QUOTED_NAME, SPACES, is_bare, is_quoted, name_of
from fgpbench.errors import InputError, listing, unknown
from fgpbench.model.arrays import Floats

# A comma or = inside square brackets belongs to the name, as in x[1,2].
_ENTRY = re.compile(rf"({QUOTED_NAME}|(?:\[[^\[\]]*+\]|[^=,;\n])*+)[{SPACES}]*+=([^,;\n]*+)")
_GAP = re.compile(rf"[,;{SPACES}]*+")


def parse_point(text: str, variables: Sequence[str]) -> Floats:
    """The values in the order of `variables`. Every variable is given once."""
    columns = {name: column for column, name in enumerate(variables)}
    point = np.full(len(variables), math.nan)
    position = 0
    while (gap := _GAP.match(text, position)) and gap.end() < len(text):
        entry = _ENTRY.match(text, gap.end())
        if entry is None:
            if position and re.match(r"[0-9],[0-9]", text[position - 1 : position + 2]):
                raise error_at(text, position, syntax_errors.DECIMAL_COMMA)
            raise error_at(text, gap.end(), 'expected name=value. Write the point as in "x1=3,x2=20/17"')
        name = _variable_name(entry[1].strip(), columns)
        if name not in columns:
            raise error_at(text, entry.start(), str(unknown("variable", name, variables)))
        if not math.isnan(point[columns[name]]):
            raise error_at(text, entry.start(), f"{name} is given twice. Keep one value")
        if "=" in entry[2]:
            raise error_at(text, entry.start(2) + entry[2].index("="), "a comma is missing before this entry. Add it")
        point[columns[name]] = read_number(Formula(f"value of {name}", entry[2]))
        if math.isinf(point[columns[name]]):
            raise error_at(text, entry.start(2), f"{name} is infinite. Give a finite number")
        position = entry.end()
    if missing := [name for name, value in zip(variables, point, strict=True) if math.isnan(value)]:
        raise InputError(f"no value for {listing(missing)}. Give every variable, as in {missing[0]}=0")
    return point


def _variable_name(typed: str, variables: Container[str]) -> str:
    """A variable's own name stands as it is typed. Anything else is read as in a problem file."""
    if is_quoted(typed):
        return name_of(typed)
    if typed in variables:
        return typed
    return name_of(typed) if is_bare(typed) else unicodedata.normalize("NFC", typed)
