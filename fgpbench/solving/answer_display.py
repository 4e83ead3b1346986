"""Short tables as text or for a notebook; and what to show of solutions that are too large to show whole."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fgpbench.thresholds import MOVE_TOL, PRINT_TOL


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def notable_variables(
    solutions: Sequence[list[float] | None], count: int, most: int, decided: Sequence[int] = ()
) -> list[int]:
    """All `count` columns, or at most `most` that are not 0, in file order.

    Those with decision goals, in `decided`, take up to half of the places. The rest go to those on which the answers
    differ most, and then to the largest.
    """
    if count <= most:
        return list(range(count))
    points = np.array([x for x in solutions if x is not None] or np.zeros((1, count)))
    sizes = np.abs(points).max(axis=0)
    spreads = np.ptp(points, axis=0)
    spreads[spreads <= MOVE_TOL * sizes] = 0
    ranked = np.lexsort([-sizes, -spreads])
    differing = ranked[spreads[ranked] > 0]
    ranked[: len(differing)] = _in_turns(differing, np.abs(points[:, differing]).argmax(axis=0))
    ranked = ranked[sizes[ranked] >= PRINT_TOL]
    decisions = ranked[np.isin(ranked, decided)][: most // 2]
    return sorted(list(dict.fromkeys([*decisions.tolist(), *ranked.tolist()]))[:most])


def _in_turns(ranked: NDArray[np.intp], largest_in: NDArray[np.intp]) -> NDArray[np.intp]:
    """The answers take turns, or else one with large values would leave the others to be shown as zeros."""
    turns = np.zeros(len(ranked), np.intp)
    for answer in np.unique(largest_in):
        own = largest_in == answer
        turns[own] = np.arange(own.sum())
    return ranked[np.argsort(turns, kind="stable")]


def notable_objectives(memberships: Sequence[list[float] | None], count: int, most: int) -> list[int]:
    """The numbers of the `most` objectives that some answer satisfies least, in file order."""
    table = np.array([each or [1.0] * count for each in memberships])
    return sorted(np.argsort(table.min(axis=0), kind="stable")[:most].tolist())


def as_text(parts: Iterable[str | Table]) -> str:
    return "\n\n".join(part if isinstance(part, str) else _text_table(part) for part in parts)


def as_html(parts: Iterable[str | Table]) -> str:
    blocks = (f"<p>{escape(part)}</p>" if isinstance(part, str) else _html_table(part) for part in parts)
    # The classes keep a notebook from reading the dollar signs in names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(blocks)}</div>'


def number(value: float | None) -> str:
    return "-" if value is None else f"{0.0 if abs(value) < PRINT_TOL else value:.7g}"


def _text_table(table: Table) -> str:
    lines = [table.header, *table.rows]
    name_width, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join("  ".join([name.ljust(name_width), *map(str.rjust, cells, widths)]) for name, *cells in lines)


def _html_table(table: Table) -> str:
    def row(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in cells) + "</tr>"

    body = "".join(row(cells, "td") for cells in table.rows)
    return f"<table><thead>{row(table.header, 'th')}</thead><tbody>{body}</tbody></table>"
