"""What can be wrong with typed algebra, and how to fix it."""

import re
import unicodedata

PRODUCT = "a product of variables is a nonlinear term. If a + or a - is missing, add it"
POWER = "a power is a nonlinear term. Only sums and one ratio are allowed; write a power of ten as in 1e-3"
CALL = (
    "a name before a bracket: a function is a nonlinear term. "
    "If this multiplies, write *; if it is one name, write it as x[1], or put it in backquotes, as in `x(1)`"
)
NESTED_RATIO = "dividing twice by variables is nonlinear. Write one ratio, as (...) / (...)"
SUM_OF_RATIOS = (
    "a sum of ratios with different denominators is nonlinear. Keep one ratio in each objective or constraint"
)
RATIO_PLUS_VARIABLE = (
    "a ratio plus a variable is nonlinear. If all of it stands above the line, bracket it, as in (a + b) / (c + d)"
)
LOOSE_DENOMINATOR = (
    "ambiguous: how much stands above and below the line? Use brackets, as in (a + b) / (c + d) or (b / c) + 1"
)
LOOSE_FACTOR = "ambiguous: is this factor above or below the line? Use brackets, as in a / (2 b), or write *"
DIVISION_BY_ZERO = "division by zero. Correct the denominator"
OVERFLOW = "overflow: a number here is beyond 1.8e308. Use larger units"
UNDERFLOW = "this number is too small to tell from 0. Write 0, or use smaller units"
NON_FINITE_TERM = (
    "NaN and infinity cannot be part of a sum. Give a finite number; a variable of this name goes in backquotes"
)
MISSING_TERM = "a number, a variable or a bracket is missing here. Add it, or remove the sign before it"
DECIMAL_COMMA = (
    "ambiguous: a decimal comma or a thousands separator? Write decimals with a point, as in 0.5, and 1000 as it is"
)

_COMPARISON = "a comparison does not belong here. Give the expression alone, with no name or = before it"
_CAUSE_BY_KIND = {
    "power": POWER,
    "infinite": NON_FINITE_TERM,
    "nan": NON_FINITE_TERM,
    "strict": "a strict inequality has no optimum on its edge. Write <= or >=",
    "unequal": "'not equal' is not a linear constraint. Write <=, >= or =",
    "close": "this bracket was never opened. Remove it, or add its partner",
    "comma": "a comma or semicolon does not belong here. Put each constraint or objective in quotes of its own",
    "at_most": _COMPARISON,
    "at_least": _COMPARISON,
    "equal": _COMPARISON,
}


def unexpected(kind: str, text: str, position: int) -> str:
    """The cause, where a token of this kind cannot stand at this position."""
    character = text[position : position + 1]
    if position and re.match(r"[0-9][,'\u2019][0-9]", text[position - 1 : position + 2]):
        return DECIMAL_COMMA
    if kind in _CAUSE_BY_KIND:
        return _CAUSE_BY_KIND[kind]
    if kind != "other":
        return "a sign is missing before this. Add +, - or *, or close the gap if it is one number or one name"
    if character == "`":
        return "this backquote is never closed. Add its partner"
    if character == "|":
        return "an absolute value is a nonlinear term. Write it as two constraints"
    title = unicodedata.name(character, f"U+{ord(character):04X}").lower()
    return f"unexpected character {character!r} ({title}). Remove it, or put the name that holds it in backquotes"
