"""The words of typed algebra: numbers, names and signs, in their plain and their pasted forms."""

import re
import unicodedata
from functools import cache

# These are the insides of character classes.
SPACES = r"\s\u200b-\u200f\u2060-\u2063\ufeff"
MINUS_SIGNS = r"\u2010-\u2015\u2212\ufe63\uff0d"
_SUPERSCRIPTS = r"\u00b2\u00b3\u00b9\u2070-\u207f"
_FRACTIONS = r"\u00bc-\u00be\u2150-\u215e"

_NAME_PART = rf"(?:[^\W{_SUPERSCRIPTS}{_FRACTIONS}]|[\u0300-\u036f])"
_NOT_A_NUMBER = rf"(?ai:infinity|inf|nan)(?!{_NAME_PART})"
_STEM = rf"(?!{_NOT_A_NUMBER})[^\W\d{_SUPERSCRIPTS}{_FRACTIONS}]{_NAME_PART}*+"
# A plain label is such as 1, -2.5, 2024-01 or sugar beet, and could not be taken for a sum.
_PLAIN_WORD = rf"-?{_NAME_PART}++(?:[-.]{_NAME_PART}++)*+"
_PLAIN_LABEL = rf" *+{_PLAIN_WORD}(?: (?!-){_PLAIN_WORD})*+ *+"
_PLAIN_NAME = rf"{_STEM}(?:\[{_PLAIN_LABEL}(?:,{_PLAIN_LABEL})*+\])?+"
# Any label has a letter or a digit, and no wildcard: St. Louis, R&D, M6/20 or Leeds (UK).
_LABEL = r"[^\w\[\],`*?\n]*+\w[^\[\],`*?\n]*+"
BARE_NAME = rf"{_STEM}(?:\[{_LABEL}(?:,{_LABEL})*+\])?+"
QUOTED_NAME = r"`(?:[^`]++|``)*+`"

_KINDS = {
    "number": rf"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+{MINUS_SIGNS}]?[0-9]++)?",
    "name": BARE_NAME,
    "infinite": rf"(?:[-+{MINUS_SIGNS}][{SPACES}]*+)?(?:(?ai:infinity|inf)(?!{_NAME_PART})|\u221e)",
    "plus": r"[+\uff0b]",
    "minus": rf"[-{MINUS_SIGNS}]",
    "power": rf"\*\*|[\^{_SUPERSCRIPTS}]",
    "times": r"[*\u00d7\u00b7\u2217\u2219\u22c5\u2022]",
    "over": r"[/\u00f7\u2044\u2215]",
    "open": r"[(\[]",
    "close": r"[)\]]",
    "at_most": r"< ?=|=<|[\u2264\u2266\u2a7d]",
    "at_least": r"> ?=|=>|[\u2265\u2267\u2a7e]",
    "equal": r"==?|\uff1d",
    "unequal": r"!=|<>|\u2260",
    "strict": r"[<>]",
    "quoted": QUOTED_NAME,
    "fraction": rf"[{_FRACTIONS}]",
    "nan": _NOT_A_NUMBER,
    "end": rf"[,;.]?[{SPACES}]*+\Z",  # a formula copied from a sentence brings its punctuation
    "comma": r"[,;]",
    "other": r".",
}
_ANY_KIND = "|".join(f"(?P<{kind}>{form})" for kind, form in _KINDS.items())
TOKEN = rf"(?s)[{SPACES}]*+(?:{_ANY_KIND})"

# Patterns with names in them are slow to compile, and many commands never need them.
compiled = cache(re.compile)


def names_in(text: str) -> list[str]:
    """The bare names among the tokens of a text."""
    return [name_of(token["name"]) for token in compiled(TOKEN).finditer(text) if token["name"]]


def is_bare(text: str) -> bool:
    return compiled(BARE_NAME).fullmatch(text) is not None


def is_plain(text: str) -> bool:
    """Whether it is a bare name whatever the parameters and variables are, as x[1] is, and x[a + 1] is not."""
    return compiled(_PLAIN_NAME).fullmatch(text) is not None


def is_quoted(text: str) -> bool:
    return compiled(QUOTED_NAME).fullmatch(text) is not None


def name_of(token: str) -> str:
    """The name that a bare or backquoted token means. In a bare one, pasted italics and subscripts become plain."""
    if token.startswith("`"):
        return token[1:-1].replace("``", "`")
    name = token if token.isascii() else unicodedata.normalize("NFKC", token)
    return without_gaps(name) if " " in name else name


def without_gaps(indexed_name: str) -> str:
    """`area[North, sugar beet]` is `area[North,sugar beet]`."""
    return re.sub(r"(?<! ) ++(?=[,\]])|(?<=[,\[]) ++", "", indexed_name)


def spelling(name: str) -> str:
    """The token that `name_of` reads as this name."""
    return name if is_plain(name) and name_of(name) == name else "`" + name.replace("`", "``") + "`"
