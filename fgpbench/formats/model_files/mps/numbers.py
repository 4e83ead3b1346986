"""A field of an MPS file to a number."""

import re

from fgpbench.algebra import syntax_errors
from fgpbench.algebra.caret import error_on_line
from fgpbench.formats.model_files.mps.sections import Card

# Fortran programs write D for the exponent.
NUMBER = re.compile(r"(?ai)[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[ed][-+]?[0-9]++)?|inf(?:inity)?)")
_NUMBER_WITH_COMMA = re.compile(r"[-+]?[0-9.]*+,[0-9.,]++(?:[eE][-+]?[0-9]++)?")


def read_number(text: str, card: Card, field: str) -> float:
    """The value of a field on a card of `text`."""
    if NUMBER.fullmatch(field):
        return float(field.lower().replace("d", "e"))
    position = card.position_of(field)
    if _NUMBER_WITH_COMMA.fullmatch(field):
        raise error_on_line(text, position + field.index(","), syntax_errors.DECIMAL_COMMA)
    raise error_on_line(text, position, f"expected a number, not {field[:40]!r}. Write it as in 4.5 or 1e-3")
