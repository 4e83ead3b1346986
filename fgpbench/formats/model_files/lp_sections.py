"""The text of an LP file to its sections."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from fgpbench.algebra.caret import error_on_line
from fgpbench.errors import InputError

# Longer keywords come before those that start them.
_KEYWORDS = {
    "minimize": r"min(?:imi[sz]e|imum)?(?: +multi-objectives)?",
    "maximize": r"max(?:imi[sz]e|imum)?(?: +multi-objectives)?",
    "constraints": r"subject\s+to|such\s+that|s\.t\.?|st\.?|(?:lazy +constraints|user +cuts)(?: +[0-9](?= *$))?",
    "bounds": r"bounds?",
    "nonlinear": r"general +constraints?|gencons|pwl(?:obj)?",
    "general": r"gen(?:erals?)?|integers?",
    "binary": r"bin(?:ary|aries)?",
    "semicontinuous": r"semi-?continuous|semis?",
    "sos": r"sos",
    "scenario": r"scenario",
    "end": r"end",
}
OBJECTIVES = ("minimize", "maximize")
_LISTS = ("general", "binary", "semicontinuous")

_ANY_KEYWORD = "|".join(f"(?P<{kind}>{form})" for kind, form in _KEYWORDS.items())
# Before a colon, a comparison or `free`, a keyword is the name of a row or a variable.
_HEADER = re.compile(rf"(?im)^[^\S\n]*+(?:{_ANY_KEYWORD})(?!\S)(?![^\S\n]*+(?:[:<>=]|free[^\S\n]*+$))")
_SIGN_FOLLOWS = re.compile(r"[^\S\n]*+[-+]")
_NO_TERM = re.compile(r"\s*+(?:[^\s:]++\s*+:\s*+)?")
_TEXT = re.compile(r"\S")
_LP_SOLVE = re.compile(r"(?im)\A\s*+(?:/[*/]|(?:min|max)\w*+\s*+:)|;[^\S\n]*+$")


class Section(NamedTuple):
    kind: str
    position: int  # of its keyword
    start: int  # its content lies between this and `end`
    end: int


def sections(text: str, variables: Container[str], *, indents_content: bool) -> Iterator[Section]:
    """The sections of a text with no comments, up to End.

    A variable may be called `gen` or `end`. So `variables` must hold, at each step, those of the sections before.
    `indents_content` says that the file's writer indents everything but keywords.
    """
    first = _TEXT.search(text)
    opening = _HEADER.search(text)
    if first is None or opening is None or first.start() < opening.start():
        raise _not_lp(text, first.start() if first else 0, "expected Minimize or Maximize. Start the file with it")

    current = opening
    seen = {opening.lastgroup}
    for header in _HEADER.finditer(text, opening.end()):
        if current.lastgroup == "end":
            break
        if (indents_content and header[0][0].isspace()) or _is_variable(header, current, seen, variables):
            continue
        if header.lastgroup in OBJECTIVES and not seen.isdisjoint(OBJECTIVES):
            raise error_on_line(text, header.start(), "a second objective. Keep one, or rename this variable")
        yield Section(str(current.lastgroup), position=current.start(), start=current.end(), end=header.start())
        current = header
        seen.add(header.lastgroup)

    if current.lastgroup != "end":
        raise _not_lp(text, len(text.rstrip()), "no End: the file is cut short. Export it again, or add End")
    if surplus := _TEXT.search(text, current.end()):
        raise error_on_line(text, surplus.start(), "text after End would be lost. Move it up, or remove it")


def _is_variable(
    header: re.Match[str], current: re.Match[str], seen: set[str | None], variables: Container[str]
) -> bool:
    """Whether what looks like a keyword is a variable at the start of a line in the current section."""
    text = header.string
    kind = str(header.lastgroup)
    is_due = kind == "bounds" or (kind == "constraints" and kind not in seen)
    if _SIGN_FOLLOWS.match(text, header.end()):
        return not is_due and not (kind in OBJECTIVES and seen.isdisjoint(OBJECTIVES))
    if current.lastgroup in OBJECTIVES and kind not in ("constraints", "bounds", "end"):
        return _NO_TERM.fullmatch(text, current.end(), header.start()) is not None  # then this is its only one
    if current.lastgroup in _LISTS and header[kind] in variables:
        return _TEXT.search(text, header.end()) is not None
    return False


def _not_lp(text: str, position: int, cause: str) -> InputError:
    if mark := _LP_SOLVE.search(text):
        return error_on_line(
            text,
            mark.end() - 1,
            "this is lp_solve's dialect, and only the LP format of CPLEX and Gurobi is read. "
            "Convert it: lp_solve model.lp -wfmps model.mps",
        )
    return error_on_line(text, position, cause)
