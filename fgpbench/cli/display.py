"""Tables and numbers on the terminal. Users' text is never read as markup."""

import os
import re
import shutil
import sys
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, redirect_stdout
from itertools import chain, zip_longest
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fgpbench.thresholds import PRINT_TOL

_FILE_WIDTH = 400
_UNLIMITED = 100_000  # so that Rich itself folds nothing
_GAP = 2  # between columns
_LEAST_TEXT_WIDTH = 40


def cell(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if 1e7 <= abs(value) < 1e12:  # shorter than with an exponent
            return f"{value:.0f}"
        return "-" if value != value else f"{0.0 if abs(value) < PRINT_TOL else value:.7g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def screen_width(otherwise: int = _FILE_WIDTH) -> int:
    """`otherwise` is for output that goes to a file or a pipe, where COLUMNS does not say."""
    if sys.stdout.isatty() or "COLUMNS" in os.environ:
        return shutil.get_terminal_size().columns
    return otherwise


def filled(pieces: Iterable[str], width: int, indent: str = "", hanging: str = "") -> list[str]:
    """Lines of whole pieces, with a space between them. A piece that is wider than `width` has a line to itself."""
    lines: list[str] = []
    for piece in pieces:
        if lines and cell_len(f"{lines[-1]} {piece}") <= width:
            lines[-1] += f" {piece}"
        else:
            lines.append((hanging if lines else indent) + piece)
    return lines


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[Any] | None], *, left: int = 1, width: int | None = None
) -> None:
    """The first `left` columns are text. None in place of a row leaves a gap.

    No word or number is split, nor a name that fits. Where the table is too wide, prose breaks at its spaces, and the
    other columns continue in further tables, each of which repeats the first column.
    """
    width = width or screen_width()
    texts = [[cell(value) for value in row or ()] for row in rows]
    columns = [list(column) for column in zip_longest(header, *texts, fillvalue="")]
    if _table_width(columns) > width:
        columns = _narrowed(columns, left, width)
    for number, places in enumerate(_blocks(columns, width)):
        if number:
            print()
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for place in places:
            table.add_column(Text(columns[place][0]), justify="left" if place < left else "right")
        for row in zip(*(columns[place][1:] for place in places), strict=True):
            table.add_row(*map(Text, row))
        Console(width=_UNLIMITED, height=_UNLIMITED).print(table)


def _column_width(column: Iterable[str]) -> int:
    return max(cell_len(line) for text in column for line in text.split("\n"))


def _table_width(columns: Sequence[Sequence[str]]) -> int:
    return sum(map(_column_width, columns)) + _GAP * (len(columns) - 1)


def _broken(texts: Sequence[str], width: int, longest: int) -> list[str]:
    """A wide text breaks before a closing remark in brackets. Only a phrase past `longest` breaks inside."""
    broken = []
    for text in texts:
        phrases = re.split(r" (?=\([^()]*\)$)", text)
        words = [phrase.split(" ") if cell_len(phrase) > longest else [phrase] for phrase in phrases]
        broken.append("\n".join(filled(chain.from_iterable(words), width)))
    return broken


def _narrowed(columns: list[list[str]], left: int, width: int) -> list[list[str]]:
    """Break the headings over numbers, and then the widest columns of text. A name may hold spaces, and stays whole."""
    half = width // 2
    narrowed = columns[:left]
    for title, *values in columns[left:]:
        narrowed.append([*_broken([title], _column_width(["", *values]), half), *_broken(values, half, half)])
    longest_name = width - _GAP - max(map(_column_width, narrowed[left:]), default=half)
    for place in sorted(range(left), key=lambda place: -_column_width(columns[place])):
        room = width - _table_width(narrowed) + _column_width(columns[place])
        text_width = max(room, min(_LEAST_TEXT_WIDTH, half))
        narrowed[place] = _broken(columns[place], text_width, text_width if place else longest_name)
    return narrowed


def _blocks(columns: Sequence[Sequence[str]], width: int) -> list[list[int]]:
    """The columns of each table that is printed."""
    blocks = [[0]]
    for place in range(1, len(columns)):
        if len(blocks[-1]) > 1 and _table_width([columns[each] for each in (*blocks[-1], place)]) > width:
            blocks.append([0])
        blocks[-1].append(place)
    return blocks


def apart_from_json(as_json: bool) -> AbstractContextManager[object]:
    """Where standard output is to be JSON, other prints go to standard error, those of a user's method included."""
    return redirect_stdout(sys.stderr if as_json else sys.stdout)


def say(message: str) -> None:
    print(message, file=sys.stderr)


def say_notes(notes: Iterable[str], most: int = 10) -> None:
    distinct = list(dict.fromkeys(notes))
    for note in distinct[:most]:
        say(f"note: {note}")
    if len(distinct) > most:
        say(f"note: and {len(distinct) - most:,} more")
