"""Finds methods, families and catalogues, ours and users' own, through entry points."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import TypeVar

from fgpbench.errors import InputError, unknown

T = TypeVar("T")


@cache
def registered(group: str) -> dict[str, EntryPoint]:
    """The entry points of a group, by name. A user's entry never replaces one of ours."""
    found = sorted(entry_points(group=group), key=lambda entry: getattr(entry.dist, "name", "") != "fgpbench")
    entries: dict[str, EntryPoint] = {}
    for entry in found:
        entries.setdefault(entry.name, entry)
    return entries


def load(group: str, kind: str, name: str, expected: type[T]) -> T:
    """Import the object registered under `name`, which must be an instance of `expected`."""
    entries = registered(group)
    if name not in entries:
        raise unknown(kind, name, entries)
    where = f"the {kind} {name!r} ({entries[name].value})"
    try:
        plugin = entries[name].load()
    except Exception as error:
        raise InputError(f"{where} failed to import: {type(error).__name__}: {error}. Mend or uninstall it") from error
    if not isinstance(plugin, expected):
        raise InputError(f"{where} is not a {expected.__name__}. Point its entry point at one")
    return plugin
