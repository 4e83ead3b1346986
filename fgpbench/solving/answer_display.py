"""An answer in short, as text or for a notebook; and what to show of answers that are too large to show whole."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fgpbench.thresholds import MOVE_TOL, PRINT_TOL

if TYPE_CHECKING:
    from fgpbench.solving.answer import Answer

_MOST_ROWS = 12  # of one table
_MOST_NOTES = 5


class _Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def title(answer: "Answer") -> str:
    """What an answer is called beside others."""
    if answer.label:
        return answer.label
    return f"{answer.method} ({answer.options})" if answer.options else answer.method or "point"


def notable_variables(answers: Sequence["Answer"], most: int, decided: Sequence[int] = ()) -> list[int]:
    """All the columns, or at most `most` that are not 0, in file order.

    The leader's, in `decided`, take up to half of the places. The rest go to those on which the answers differ most,
    and then to the largest.
    """
    count = len(answers[0].variables)
    if count <= most:
        return list(range(count))
    points = np.array([answer.x for answer in answers if answer.x is not None] or np.zeros((1, count)))
    sizes = np.abs(points).max(axis=0)
    spreads = np.ptp(points, axis=0)
    spreads[spreads <= MOVE_TOL * sizes] = 0
    ranked = np.lexsort([-sizes, -spreads])
    differing = ranked[spreads[ranked] > 0]
    ranked[: len(differing)] = _in_turns(differing, np.abs(points[:, differing]).argmax(axis=0))
    ranked = ranked[sizes[ranked] >= PRINT_TOL]
    leaders = ranked[np.isin(ranked, decided)][: most // 2]
    return sorted(list(dict.fromkeys([*leaders.tolist(), *ranked.tolist()]))[:most])


def _in_turns(ranked: NDArray[np.intp], largest_in: NDArray[np.intp]) -> NDArray[np.intp]:
    """The answers take turns, or else one with large values would leave the others to be shown as zeros."""
    turns = np.zeros(len(ranked), np.intp)
    for answer in np.unique(largest_in):
        own = largest_in == answer
        turns[own] = np.arange(own.sum())
    return ranked[np.argsort(turns, kind="stable")]


def notable_objectives(answers: Sequence["Answer"], most: int) -> list[int]:
    """The numbers of the `most` objectives that some answer satisfies least, in file order."""
    count = len(answers[0].objective_names)
    memberships = np.array([answer.memberships or [1.0] * count for answer in answers])
    return sorted(np.argsort(memberships.min(axis=0), kind="stable")[:most].tolist())


def headline(answer: "Answer") -> str:
    text = f"{title(answer)} on {answer.instance}: {answer.status}"
    if answer.mu_min is None:
        return text
    return f"{text}, least membership {_number(answer.mu_min)}, mean {_number(answer.mu_mean)}"


def as_text(answer: "Answer") -> str:
    return "\n\n".join(part if isinstance(part, str) else _text_table(part) for part in _parts(answer))


def as_html(answer: "Answer") -> str:
    parts = (f"<p>{escape(part)}</p>" if isinstance(part, str) else _html_table(part) for part in _parts(answer))
    # The classes keep a notebook from reading the dollar signs in names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _parts(answer: "Answer") -> Iterator[str | _Table]:
    yield headline(answer)
    if answer.message:
        yield answer.message
    yield from _objective_parts(answer)
    yield from _variable_parts(answer)
    if answer.tied:
        yield "The optimum is tied: other points are as good."
    yield from (f"note: {note}" for note in answer.notes[:_MOST_NOTES])
    if len(answer.notes) > _MOST_NOTES:
        yield f"`notes` has {len(answer.notes) - _MOST_NOTES:,} more."


def _objective_parts(answer: "Answer") -> Iterator[str | _Table]:
    if answer.objectives is None or answer.memberships is None:
        return
    names = answer.objective_names
    shown = notable_objectives([answer], _MOST_ROWS)
    columns = answer.objectives, answer.goals, answer.limits, answer.memberships
    rows = [[names[k], *(_number(column[k]) for column in columns)] for k in shown]
    yield _Table(["objective", "value", "goal", "limit", "membership"], rows)
    if len(shown) < len(names):
        yield f"These are the {len(shown)} least satisfied of {len(names):,}. `objectives_by_name` has them all."


def _variable_parts(answer: "Answer") -> Iterator[str | _Table]:
    if answer.x is None:
        return
    names = answer.variables
    shown = notable_variables([answer], _MOST_ROWS)
    yield _Table(["variable", "value"], [[names[j], _number(answer.x[j])] for j in shown])
    if len(shown) < len(names):
        yield f"These are the {len(shown)} largest of {len(names):,}. `x_by_name` has them all."


def _number(value: float | None) -> str:
    return "-" if value is None else f"{0.0 if abs(value) < PRINT_TOL else value:.7g}"


def _text_table(table: _Table) -> str:
    lines = [table.header, *table.rows]
    name_width, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join("  ".join([name.ljust(name_width), *map(str.rjust, cells, widths)]) for name, *cells in lines)


def _html_table(table: _Table) -> str:
    def row(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in cells) + "</tr>"

    body = "".join(row(cells, "td") for cells in table.rows)
    return f"<table><thead>{row(table.header, 'th')}</thead><tbody>{body}</tbody></table>"
