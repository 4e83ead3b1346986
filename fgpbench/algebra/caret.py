"""Errors that show the place in the text."""

import unicodedata

from fgpbench.errors import InputError

_CONTEXT_WIDTH = 45  # characters shown on each side of the caret


def error_at(text: str, position: int, cause: str) -> InputError:
    """The cause, then the line that holds `position`, cut to a window, then a caret under the place."""
    line_start = text.rfind("\n", 0, position) + 1
    line_end = text.find("\n", position)
    line_end = len(text) if line_end < 0 else line_end
    start = max(line_start, position - _CONTEXT_WIDTH)
    end = min(line_end, position + _CONTEXT_WIDTH)
    before = ("..." if start > line_start else "") + printable(text[start:position])
    after = printable(text[position:end]) + ("..." if end < line_end else "")
    indent = " " * sum(map(_width, before))
    return InputError(f"{cause}\n    {before}{after}\n    {indent}^")


def error_on_line(text: str, position: int, cause: str) -> InputError:
    """As `error_at`, for the text of a whole file."""
    line = text.count("\n", 0, position) + 1
    return error_at(text, position, f"line {line}: {cause}")


def printable(text: str) -> str:
    """The text with a space for each character that a terminal would not show."""
    return "".join(character if character.isprintable() else " " for character in text)


def _width(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1
