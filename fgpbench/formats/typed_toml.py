"""TOML as people type and paste it: mend what has one meaning, and explain the rest."""

import re
import tomllib
from typing import Any

from fgpbench.errors import InputError
from fgpbench.formats.algebra.caret import error_on_line
from fgpbench.formats.algebra.tokens import MINUS_SIGNS, SPACES

MAX_TOML_NESTING = 32

_DOUBLE, _SINGLE = r"\u201c\u201d\u201e\u00ab\u00bb", r"\u2018\u2019\u201a"
# Strings and comments are matched whole, so that the other branches see only what lies outside them.
_PIECES = re.compile(
    rf"""
      (?P<kept>\#[^\n]*+
        | "{{3}}(?:[^"\\]++|\\.|"(?!""))*+"{{0,5}} | '{{3}}(?:[^']++|'(?!''))*+'{{0,5}}
        | "(?:[^"\\\n]++|\\.)*+" | '[^'\n]*+')
    | ["{_DOUBLE}](?P<double>[^"{_DOUBLE}\n]*+)["{_DOUBLE}]
    | ['{_SINGLE}](?P<single>[^'{_SINGLE}\n]*+)['{_SINGLE}]
    | (?P<unclosed>["'{_DOUBLE}{_SINGLE}][^\n]*+)
    | (?P<fence>(?m:^```\w*+[ ]*+$))
    | (?P<key>`[^`\n]*+`|(?<!-)[\w*?-]++)(?=[{SPACES}]*+=)
    | (?P<word>[\w*?][\w*?-]*+|\u221e)
    | (?P<open>[\[{{]) | (?P<close>[\]}}]) | (?P<dot>\.) | (?P<stop>[=,\n])
    | (?P<minus>[{MINUS_SIGNS}])
    | (?P<space>(?![ \t])[{SPACES}])
    """,
    re.VERBOSE | re.DOTALL,
)
_BARE_POINT = re.compile(rf"(?:(?<=[=,\[+{MINUS_SIGNS}-])|(?<=[=,][{SPACES}]))\.[0-9]")  # as in a = .5
_WORDS = {"true": "true", "false": "false", "inf": "inf", "infinity": "inf", "\u221e": "inf", "nan": "nan"}
_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)


def parse_toml(text: str) -> dict[str, Any]:
    text = _mended(text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _explained(text, str(error)) from None
    except ValueError:  # Python refuses to convert an integer of thousands of digits
        raise InputError("a number has too many digits. Write it with an exponent, as in 1.5e12") from None


def _mended(text: str) -> str:
    """Change only what TOML would refuse. Nesting is checked here, as tomllib is recursive, and slow on long keys."""
    depth = dots = 0

    def mend(piece: re.Match[str]) -> str:
        nonlocal depth, dots
        kind, typed = piece.lastgroup, piece[0]
        if kind in ("open", "close", "dot", "stop"):
            depth += (kind == "open") - (kind == "close")
            dots = dots + 1 if kind == "dot" else 0
            if max(depth, dots) > MAX_TOML_NESTING:
                cause = f"lists and tables are nested more than {MAX_TOML_NESTING} deep. Close or remove some"
                raise error_on_line(text, piece.start(), cause)
            if kind == "dot" and _BARE_POINT.match(text, piece.start()):
                return "0."
        elif kind == "double":
            return f'"{piece[kind]}"'
        elif kind == "single":
            return f"'{piece[kind]}'"
        elif kind == "key" and not re.fullmatch(r"[\w-]+", typed, re.ASCII):
            return f"'{typed}'"
        elif kind == "word":
            return _WORDS.get(typed.lower(), typed)
        elif kind == "minus":
            return "-"
        elif kind in ("space", "fence"):  # a fence comes with text copied from a Markdown page
            return " "
        return typed

    return _PIECES.sub(mend, text)


def _explained(text: str, message: str) -> InputError:
    place = _PLACE.fullmatch(message)
    if place is None:
        return InputError(f"not valid TOML: {message}")
    position = len(text.rstrip())
    if place[2]:
        position = sum(len(line) + 1 for line in text.split("\n")[: int(place[2]) - 1]) + int(place[3]) - 1
    before, after = text[max(0, position - 200) : position], text[position : position + 200]
    reason = place[1][0].lower() + place[1][1:]
    comma = re.search(r"=\s*[-+]?\d+(,)\d+\s*$", before) or re.match(r"(?s).*\d(,)\d", before + after[:2])
    if comma and comma.start(1) >= len(before) - 20 and (comma.end() >= len(before)):
        cause = "a comma inside a number. Write decimals with a point, as in 0.5, and thousands with no separator"
        return error_on_line(text, position - len(before) + comma.start(1), cause)
    return error_on_line(text, position, f"not valid TOML: {reason}. {_mend_for(reason, before, after)}")


def _mend_for(reason: str, before: str, after: str) -> str:
    if re.search(r"unescaped|hex value|escaped character", reason):
        return "A backslash is special between double quotes: write a path with /, or between single quotes"
    if re.search(r"illegal character '\\n'|invalid character '\\n'|unterminated|expected \"'", reason):
        return "Close the quotes on the line where they open"
    if re.search(r"overwrite|twice|duplicate|redefine|immutable", reason):
        return "Give each key and table once. For several followers, head each with [[follower]]"
    if before[-1:].isdigit() and re.match(r" */", after):
        return 'Put a fraction in quotes, as in "1/3"'
    if "unclosed array" in reason:
        return "Put a comma between the entries of a list, and ] after the last"
    if "inline table" in reason or re.search(r"\{[^}\n]*$", before):
        return "Write { key = value, key = value } on one line, with no comma after the last value"
    if "invalid value" in reason:
        return 'Give a number such as 0.5, true, false, a [list], or text in "quotes"'
    return "Write each line as key = value or as [table], and start a comment with #"
