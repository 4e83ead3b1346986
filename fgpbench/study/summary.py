"""What a run has to tell at its end, in a few lines however large it was: its distinct errors, and its notes."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from fgpbench.store.parts import read_part

UNPREPARED = "the instance could not be prepared"

# As in (mine.py, line 12), or (mine (2).py, line 12).
_PLACE = re.compile(r"\((?:[^()]|\([^()]*\))*, line \d+\)$")
_NUMBER = re.compile(r"-?\d[\d.,]*(?:e[-+]?\d+)?")
_COLUMNS = ["status", "method", "options", "message"]
_MOST_ALIKE = 3
_MOST_KINDS = 20
_OPENING_WORDS = 4


@dataclass(frozen=True, kw_only=True)
class Failure:
    """Rows with the status "error" that share a cause."""

    method: str | None  # its label; None where the instances could not be prepared, whatever the method
    message: str  # of one of them. From a user's code, it ends with the file and the line
    rows: int


def failures_in(parts: Iterable[Path], labels: Mapping[tuple[str, str], str]) -> list[Failure]:
    """The most frequent first."""
    counts: dict[tuple[str | None, str], Counter[str]] = defaultdict(Counter)  # of each message, by method and cause
    for path in parts:
        groups = read_part(path, _COLUMNS).group_by(_COLUMNS).aggregate([([], "count_all")]).to_pylist()
        for group in (group for group in groups if group["status"] == "error"):
            message = group["message"] or "no cause was given"
            method = None if message.startswith(UNPREPARED) else labels[group["method"], group["options"]]
            counts[method, _cause(message)][message] += group["count_all"]
    found = [Failure(method=method, message=min(rows), rows=rows.total()) for (method, _), rows in counts.items()]
    return sorted(found, key=lambda failure: (-failure.rows, failure.method or "", failure.message))


def _cause(message: str) -> str:
    """One kind of exception at one line is one error, whatever values it names. Elsewhere only numbers may differ."""
    if place := _PLACE.search(message):
        message = message.removeprefix(f"{UNPREPARED}: ").partition(":")[0]
    return _NUMBER.sub("#", message) + (place[0] if place else "")


class InstanceNotes:
    """Thousands of instances often have the same note, in other numbers. Those that open alike are of one kind."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, ...], list[tuple[str, str]]] = defaultdict(list)
        self._counts: dict[tuple[str, ...], int] = defaultdict(int)

    def add(self, instance: str, note: str, joint: str = ": ") -> None:
        words = [word for word in note.split() if not re.search(r"\d", word)]
        kind = (joint, *words[:_OPENING_WORDS])
        self._counts[kind] += 1
        # The first by name, so that the workers' pace decides nothing.
        self._first[kind] = sorted([*self._first[kind], (instance, f"{instance}{joint}{note}")])[:_MOST_ALIKE]

    def lines(self, where: str = "") -> list[str]:
        """`where` says where the rest can be read."""
        kinds = sorted(self._counts, key=lambda kind: (kind[0] == ": ", -self._counts[kind], kind))
        lines = []
        for kind in kinds[:_MOST_KINDS]:
            texts = [text for _, text in self._first[kind]]
            if self._counts[kind] > _MOST_ALIKE:
                texts = [f"{texts[0]} (and {self._counts[kind] - 1:,} more like it{where})"]
            lines += texts
        if rest := sum(self._counts[kind] for kind in kinds[_MOST_KINDS:]):
            lines.append(f"there are {rest:,} more notes{where}")
        return lines
