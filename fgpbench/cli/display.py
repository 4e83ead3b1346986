"""Tables and numbers on the terminal. Users' text is never read as markup."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from fgpbench.thresholds import PRINT_TOL


def cell(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return "-" if value != value else f"{0.0 if abs(value) < PRINT_TOL else value:.7g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any] | None], *, left: int = 1) -> None:
    """The first `left` columns are text. None in place of a row leaves a gap."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, title in enumerate(header):
        table.add_column(Text(title), justify="left" if place < left else "right", overflow="fold")
    for row in rows:
        if row is None:
            table.add_row()
        else:
            table.add_row(*(Text(cell(value)) for value in row))
    Console(width=None if sys.stdout.isatty() else 400).print(table)


def say(message: str) -> None:
    print(message, file=sys.stderr)


def say_notes(notes: Iterable[str], most: int = 10) -> None:
    distinct = list(dict.fromkeys(notes))
    for note in distinct[:most]:
        say(f"note: {note}")
    if len(distinct) > most:
        say(f"note: and {len(distinct) - most:,} more")
