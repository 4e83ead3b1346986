"""Finds methods, families and catalogues, ours and users' own, by entry point, or as a Python file or object."""

import hashlib
import inspect
import os
import sys
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, TypeVar

from fgpbench.errors import InputError, unknown
from fgpbench.plugins.own_file import OwnFile, names_python_file
from fgpbench.plugins.own_object import OwnObject
from fgpbench.tracebacks import load_user_code

T = TypeVar("T")
OwnCode = OwnFile | OwnObject


def registered(group: str) -> dict[str, EntryPoint]:
    """The entry points of a group, by name."""
    return installed().get(group, {})


@cache  # it reads the metadata of every package
def installed() -> dict[str, dict[str, EntryPoint]]:
    """Our groups of entry points. A user's entry never replaces one of ours."""
    everything = entry_points()
    groups: dict[str, dict[str, EntryPoint]] = {name: {} for name in everything.groups if name.startswith("fgpbench.")}
    for group, entries in groups.items():
        for entry in sorted(everything.select(group=group), key=lambda entry: not _is_ours(entry)):
            entries.setdefault(entry.name, entry)
    return groups


def load(group: str, kind: str, name: str, expected: type[T]) -> T:
    """Import the object registered under `name`, which must be an instance of `expected`."""
    entries = registered(group)
    if name not in entries:
        own_file = f" For your own file, write {name}.py" if os.access(f"{name}.py", os.R_OK) else ""
        raise InputError(f"{unknown(kind, name, entries)}{own_file}")
    where = f"the {kind} {name!r} ({entries[name].value})"
    try:
        plugin = load_user_code(entries[name].load)
    except Exception as error:
        raise InputError(f"{where} failed to import: {type(error).__name__}: {error}. Fix or uninstall it") from error
    if not isinstance(plugin, expected):
        raise InputError(f"{where} is not a {expected.__name__}. Point its entry point at one")
    return plugin


@cache  # it reads a package's metadata, and is asked for every generated instance
def is_built_in(group: str, name: str) -> bool:
    return name in registered(group) and _is_ours(registered(group)[name])


def _is_ours(entry: EntryPoint) -> bool:
    return _name_of(entry.dist) == "fgpbench"


@cache  # each call would parse the package's whole description
def _name_of(distribution: object) -> str:
    return str(getattr(distribution, "name", ""))


@cache
def installed_digest(group: str, name: str) -> str | None:
    """Of the module of a user's installed plug-in, once it is loaded. None for ours, and where there is no source."""
    if is_built_in(group, name):
        return None
    try:
        source = inspect.getsource(sys.modules[registered(group)[name].module])
    except (OSError, TypeError):
        return None
    return hashlib.sha256(source.encode()).hexdigest()


def own_code(group: str, kind: str, given: Any, expected: type, unnamed: str) -> OwnCode | None:
    """The file or the object that the user gave, or None for a name. This executes the file.

    An object is called `unnamed`, unless it has a name.
    """
    code: OwnCode
    if isinstance(given, expected):
        code = OwnObject(_checked_name(kind, getattr(given, "name", None) or unnamed), given)
        advice = f'Give it another, as in {expected.__name__}(name="my-{code.name}", ...)'
    elif names_python_file(given):
        code = OwnFile.read(Path(os.fsdecode(given)), expected.__name__.upper())
        advice = "Rename the file"
    elif isinstance(given, str):
        return None
    else:
        wanted = f"a name, the path of a Python file, or a {expected.__name__}"
        raise InputError(f"a {kind} is {wanted}, not {type(given).__name__}")
    if is_built_in(group, code.name):  # its rows would pass for ours
        raise InputError(f"{code.name!r} is the name of a built-in {kind}. {advice}")
    if not isinstance(found := code.load(), expected):
        raise InputError(
            f"{code.name}.py: its {expected.__name__.upper()} is a {type(found).__name__}. "
            f"Make it a fgpbench.{expected.__name__}"
        )
    return code


def _checked_name(kind: str, name: object) -> str:
    if not isinstance(name, str) or not name.isprintable():
        raise InputError(f"the name of a {kind} is one line of text, not {name!r}")
    return name


def name_of_function(function: object, default: str) -> str:
    """For an object with no name of its own. A lambda has none either."""
    name = getattr(function, "__name__", "")
    return name if name.isidentifier() else default
