"""The `[[instances]]` entries of an experiment file, as a list of instances to make."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field

from fgpbench.errors import InputError, listing, located, unknown
from fgpbench.formats.problem_file import load_problem
from fgpbench.formats.text import as_list
from fgpbench.model.options import Options
from fgpbench.model.problem import Problem
from fgpbench.plugins.catalog import catalog_problem
from fgpbench.plugins.families import family, generate, instance_name
from fgpbench.solving.variants import option_grid

MOST_INSTANCES = 1_000_000
_KINDS = ("catalog", "file", "generator")


@dataclass(frozen=True, kw_only=True)
class Source:
    """One instance: a problem in hand, or the recipe for one."""

    name: str
    family: str  # or "catalog" or "file"
    parameters: Mapping[str, Any]
    fingerprint: str  # of whatever the name does not already fix: the content of files
    seed: int | None = None
    problem: Problem | None = None  # that of a file or of the catalogue
    generated: Problem | None = None  # that of the recipe, if planning had to make it and had room to keep it

    def make(self) -> Problem:
        problem = copy(self.problem or self.generated) or generate(self.family, self.seed or 0, **self.parameters)
        problem.name = self.name
        return problem

    @property
    def reads_files(self) -> bool:
        return any(isinstance(value, Path) for value in self.parameters.values())


class _Repeats(Options):
    count: int = Field(1, ge=1, le=MOST_INSTANCES)
    seed: int | None = Field(None, ge=0, lt=2**62)


def entry_sources(entry: Any, folder: Path, seed: int, room: int) -> Iterator[list[Source]]:
    """The instances of one entry, grid point by grid point. There may be `room` of them."""
    if not isinstance(entry, Mapping) or not entry:
        raise InputError(f"expected a table with one of the keys {listing(_KINDS)}")
    if "generator" in entry:
        names = _texts(entry, "generator")
        for name in names:
            options = {key: value for key, value in entry.items() if key != "generator"}
            yield from _generated(name, options, folder, seed, room // len(names))
        return
    for key in entry:
        if key not in _KINDS:
            raise unknown("key", key, [*_KINDS, "extra_methods"])
    for kind in entry:
        for text in _texts(entry, kind):
            problem = catalog_problem(text) if kind == "catalog" else load_problem(_path(folder, text))
            yield [
                Source(
                    name=problem.name, family=kind, parameters={}, fingerprint=problem.content_hash(), problem=problem
                )
            ]


def _texts(entry: Mapping[str, Any], key: str) -> list[str]:
    values = as_list(entry[key])
    if not values or not all(isinstance(value, str) for value in values):
        raise InputError(f"{key}: give a name in quotes, or a list of them")
    return values


def _path(folder: Path, text: str) -> Path:
    """Relative to the experiment file, which may have been written on Windows."""
    return folder / text.replace("\\", "/")


def _generated(name: str, entry: dict[str, Any], folder: Path, seed: int, room: int) -> Iterator[list[Source]]:
    schema = family(name).options
    with located(f"family {name}"):
        for key in entry:
            if key not in schema.model_fields and key not in _Repeats.model_fields:
                raise unknown("key", key, [*schema.model_fields, *_Repeats.model_fields, "extra_methods"])
        repeats = _Repeats.read({key: entry.pop(key) for key in _Repeats.model_fields if key in entry})
        grid = option_grid(schema, entry)
        if len(grid) * repeats.count > room:
            raise InputError(
                f"that makes {len(grid) * repeats.count:,} instances, and the limit here is {room:,}. Lower `count`"
            )
        for point in grid:
            files = [key for key in point if schema.model_fields[key].annotation in (Path, Path | None)]
            options = schema.read({**point, **{key: _path(folder, str(point[key])).absolute() for key in files}})
            parameters = {key: getattr(options, key) for key in point}
            fingerprint = _digest([_file_digest(key, parameters[key]) for key in files]) if files else ""
            first = _first_seed(name, options, seed) if repeats.seed is None else repeats.seed
            seeds = range(first, first + repeats.count)
            yield [
                Source(
                    name=instance_name(name, options, own),
                    family=name,
                    parameters=parameters,
                    fingerprint=fingerprint,
                    seed=own,
                )
                for own in seeds
            ]


def _first_seed(name: str, options: Options, seed: int) -> int:
    """Each grid point has seeds of its own, so that instances are independent samples. Nothing else affects them."""
    stated = options.model_dump(exclude_defaults=True)
    portable = {key: value.name if isinstance(value, Path) else value for key, value in stated.items()}
    return int(_digest([seed, name, portable]), 16) % 10**9


def _file_digest(key: str, path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{key}: cannot read {path} ({cause}). Give a path relative to the experiment file") from None


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()
