"""TOML as people type and paste it: repair what has one meaning, and explain the rest."""

import json
import re
import tomllib
from typing import Any

from fgpbench.algebra.caret import error_on_line
from fgpbench.algebra.tokens import MINUS_SIGNS, SPACES
from fgpbench.errors import InputError

MAX_TOML_NESTING = 32

_DOUBLE_QUOTES = r"\u201c\u201d\u201e\u00ab\u00bb"
_SINGLE_QUOTES = r"\u2018\u2019\u201a"
# Strings and comments are matched whole, so that the other branches see only what lies outside them.
_PIECES = re.compile(
    rf"""
      (?P<kept>\#[^\n]*+
        | "{{3}}(?:[^"\\]++|\\.|"(?!""))*+"{{0,5}} | '{{3}}(?:[^']++|'(?!''))*+'{{0,5}}
        | "(?:[^"\\\n]++|\\.)*+" | '[^'\n]*+')
    | ["{_DOUBLE_QUOTES}](?P<double>[^"{_DOUBLE_QUOTES}\n]*+)["{_DOUBLE_QUOTES}]
    | ['{_SINGLE_QUOTES}](?P<single>[^'{_SINGLE_QUOTES}\n]*+)['{_SINGLE_QUOTES}]
    | (?P<unclosed>["'{_DOUBLE_QUOTES}{_SINGLE_QUOTES}][^\n]*+)
    | (?P<fence>(?m:^```\w*+[ ]*+$))
    | (?P<key>`[^`\n]*+`|(?<!-)[\w*?-]++(?:\[[^\[\]"\n]++\])?+)(?=[{SPACES}]*+=)
    | (?P<word>[\w*?][\w*?-]*+|\u221e)
    | (?P<open>[\[{{]) | (?P<close>[\]}}]) | (?P<dot>\.) | (?P<stop>[=,\n])
    | (?P<minus>[{MINUS_SIGNS}])
    | (?P<space>(?![ \t])[{SPACES}])
    """,
    re.VERBOSE | re.DOTALL,
)
_BARE_POINT = re.compile(rf"(?:(?<=[=,\[+{MINUS_SIGNS}-])|(?<=[=,][{SPACES}]))\.[0-9]")  # as in a = .5
_WORDS = {"true": "true", "false": "false", "inf": "inf", "infinity": "inf", "\u221e": "inf", "nan": "nan"}
_LOCATED_MESSAGE = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)


def parse_toml(text: str) -> dict[str, Any]:
    text = _repaired(text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _explained(text, str(error)) from None
    except ValueError:  # Python refuses to convert an integer of thousands of digits
        raise InputError("a number has too many digits. Write it with an exponent, as in 1.5e12") from None


def _repaired(text: str) -> str:
    """Change only what TOML would refuse. Nesting is checked here, as tomllib is recursive, and slow on long keys."""
    depth = 0  # of open brackets
    dots = 0  # in the key at hand

    def repair(piece: re.Match[str]) -> str:
        nonlocal depth, dots
        kind = piece.lastgroup
        typed = piece[0]
        if kind in ("open", "close", "dot", "stop"):
            if kind == "open":
                depth += 1
            elif kind == "close":
                depth -= 1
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
            return json.dumps(typed, ensure_ascii=False) if "'" in typed else f"'{typed}'"
        elif kind == "word":
            return _WORDS.get(typed.lower(), typed)
        elif kind == "minus":
            return "-"
        elif kind in ("space", "fence"):  # a fence comes with text copied from a Markdown page
            return " "
        return typed

    return _PIECES.sub(repair, text)


def _explained(text: str, message: str) -> InputError:
    """The error for a message of tomllib, with a caret and how to fix it."""
    parts = _LOCATED_MESSAGE.fullmatch(message)
    if parts is None:
        return InputError(f"not valid TOML: {message}")
    reason, line, column = parts.groups()
    reason = reason[0].lower() + reason[1:]
    position = _position(text, int(line), int(column)) if line else len(text.rstrip())
    before = text[max(0, position - 200) : position]
    after = text[position : position + 200]
    comma = _comma_in_number(before, after)
    if comma is not None:
        cause = "a comma inside a number. Write decimals with a point, as in 0.5, and thousands with no separator"
        return error_on_line(text, position - len(before) + comma, cause)
    return error_on_line(text, position, f"not valid TOML: {reason}. {_advice(reason, before, after)}")


def _position(text: str, line: int, column: int) -> int:
    """Lines and columns count from 1."""
    lines_above = text.split("\n")[: line - 1]
    return sum(len(above) + 1 for above in lines_above) + column - 1


def _comma_in_number(before: str, after: str) -> int | None:
    """Where a comma stands between digits at the fault, counted from the start of `before`."""
    comma = re.search(r"=\s*[-+]?\d+(,)\d+\s*$", before) or re.match(r"(?s).*\d(,)\d", before + after[:2])
    if comma is None:
        return None
    is_at_fault = comma.start(1) >= len(before) - 20 and comma.end() >= len(before)
    return comma.start(1) if is_at_fault else None


def _advice(reason: str, before: str, after: str) -> str:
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
