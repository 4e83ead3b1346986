"""The distinct errors among a folder's rows."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from fgpbench.store.parts import read_part

UNPREPARED = "the instance could not be prepared"

# As in (mine.py, line 12), or (mine (2).py, line 12).
_PLACE = re.compile(r"\((?:[^()]|\([^()]*\))*, line \d+\)$")
_NUMBER = re.compile(r"-?\d[\d.,]*(?:e[-+]?\d+)?")
_COLUMNS = ["method", "options", "message"]


@dataclass(frozen=True, kw_only=True)
class Failure:
    """Rows with the status "error" that share a cause."""

    method: str | None  # its label; None where the instances could not be prepared, whatever the method
    message: str  # of one of them. From a user's code, it ends with the file and the line
    rows: int


def failures_in(parts: Iterable[Path], labels: Mapping[tuple[str, str], str]) -> list[Failure]:
    """The most frequent first."""
    found: dict[tuple[str | None, str], Failure] = {}
    for path in parts:
        for failure in _part_failures(path, labels):
            key = failure.method, _cause(failure.message)
            earlier = found.get(key, replace(failure, rows=0))
            message = min(failure.message, earlier.message)
            found[key] = replace(failure, message=message, rows=earlier.rows + failure.rows)
    return sorted(found.values(), key=lambda failure: (-failure.rows, failure.method or "", failure.message))


def _part_failures(path: Path, labels: Mapping[tuple[str, str], str]) -> Iterable[Failure]:
    import pyarrow.compute as pc  # slow to load, and most runs have no errors

    table = read_part(path, ["status", *_COLUMNS])
    errors = table.filter(pc.equal(table["status"], "error"))
    for group in errors.group_by(_COLUMNS).aggregate([("status", "count")]).to_pylist():
        message = group["message"] or "no cause was given"
        method = None if message.startswith(UNPREPARED) else labels[group["method"], group["options"]]
        yield Failure(method=method, message=message, rows=group["status_count"])


def _cause(message: str) -> str:
    """One kind of exception at one line is one error, whatever values it names. Elsewhere only numbers may differ."""
    if place := _PLACE.search(message):
        message = message.removeprefix(f"{UNPREPARED}: ").partition(":")[0]
    return _NUMBER.sub("#", message) + (place[0] if place else "")
