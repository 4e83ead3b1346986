"""The `[[instances]]` entries of an experiment file, as a list of instances to make."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import Field

from fgpbench.errors import EmptyRegion, InputError, listing, located, unknown
from fgpbench.formats.text import as_list
from fgpbench.model.family import Family
from fgpbench.model.options import Options, value_text
from fgpbench.model.problem import Problem
from fgpbench.model.weighting import PAPER, Weighting
from fgpbench.plugins.families import Generator, instance_name
from fgpbench.plugins.own_file import names_python_file
from fgpbench.solving.variants import option_grid
from fgpbench.study.parameters import Setting, parameter_settings, setting_count
from fgpbench.study.values import beside

MOST_INSTANCES = 1_000_000
_KINDS = ("catalog", "file", "generator")


@dataclass(frozen=True, kw_only=True)
class Source:
    """One instance: a problem that is loaded already, or the family, options and seed that make one."""

    name: str
    problem_name: str  # which all settings of one file share
    family: str  # or "catalog" or "file"
    parameters: Mapping[str, Any]  # the family's options, or the problem's parameters, as far as they were set
    fingerprint: str  # of whatever the name does not already fix: the content of files
    weighting: Weighting  # that of a loaded problem, or the one for a generated problem that states none

    problem: Problem | None = None  # that of a file or of the catalogue
    origin: Path | str | None = None  # that file, or its name in the catalogue
    infeasibility: str | None = None  # its cause. Then `problem` is another setting, which only serves to plan it

    generator: Generator | None = None
    seed: int | None = None
    generated: Problem | None = None  # that of the family, if planning had to make it and had room to keep it

    def make(self) -> Problem:
        if self.infeasibility is not None:
            raise EmptyRegion(self.infeasibility)
        made = self.problem or self.generated
        if made is None:
            assert self.generator is not None and self.seed is not None
            made = self.generator.problem(self.seed, dict(self.parameters))
        problem = copy(weighted(made, self.weighting))
        problem.name = self.name
        return problem

    @property
    def reads_files(self) -> bool:
        return any(isinstance(value, Path) for value in self.parameters.values())

    def description(self, made: Problem | None = None) -> dict[str, Any]:
        """The columns of its record that say what it is, and are no part of its content."""
        problem = made or (None if self.infeasibility else self.problem)
        stated = {key: value.name if isinstance(value, Path) else value for key, value in self.parameters.items()}
        values = problem.parameters if problem else stated if self.infeasibility else {}
        return {
            "instance": self.name,
            "family": self.family,
            "problem": self.problem_name,
            "parameters": json.dumps(stated, default=str),
            "parameter_values": json.dumps(values),
            "weighting": problem.weighting if problem else self.weighting,
            "level_names": list(problem.level_names) if problem else None,
        }


def weighted(problem: Problem, weighting: Weighting) -> Problem:
    """Under the experiment's weighting, unless it states its own."""
    return problem if problem.stated_weighting or weighting == PAPER else problem.with_weighting(weighting)


@dataclass(frozen=True, kw_only=True)
class Context:
    """What every entry takes from its experiment."""

    folder: Path
    seed: int
    weighting: Weighting


class _Repeats(Options):
    count: int = Field(1, ge=1, le=MOST_INSTANCES)
    seed: int | None = Field(None, ge=0, lt=2**62)


Group = tuple[int, Iterator[Source]]  # instances that have the same objectives, and their number


@dataclass(frozen=True)
class Entry:
    """One table, counted. Its instances are named and loaded only on demand, so that a huge plan is refused at once."""

    count: int
    groups: Callable[[], Iterator[Group]]


def read_entry(entry: Any, context: Context) -> Entry:
    """From a table without its `extra_methods`, a `Problem` or a `Family`."""
    if isinstance(entry, Problem | Family):
        entry = {"problem" if isinstance(entry, Problem) else "generator": entry}
    if not isinstance(entry, Mapping) or not entry.keys() - {"parameters"}:
        also = "" if isinstance(entry, Mapping | str) else f", or a Problem, not {type(entry).__name__}"
        raise InputError(f"expected a table with one of the keys {listing(_KINDS)}{also}")
    if "generator" in entry:
        options = {key: value for key, value in entry.items() if key != "generator"}
        parts = [_generated(given, options, context) for given in _named(entry, "generator")]
        return Entry(sum(part.count for part in parts), lambda: (group for part in parts for group in part.groups()))
    if "problem" in entry:
        source = _given_problem(entry, context)
        return Entry(1, lambda: iter([(1, iter([source]))]))
    for key in entry:
        if key not in (*_KINDS, "parameters"):
            raise unknown("key", key, [*_KINDS, "parameters", "extra_methods"])
    named = [(kind, text) for kind in entry if kind in _KINDS for text in _named(entry, kind)]
    parameters = entry.get("parameters", {})
    count = setting_count(parameters)
    return Entry(count * len(named), lambda: ((count, _settings_of(*each, parameters, context)) for each in named))


def _named(entry: Mapping[str, Any], key: str) -> list[Any]:
    kinds = {"catalog": (str,), "file": (str, os.PathLike), "generator": (str, os.PathLike, Family)}[key]
    values = as_list(entry[key])
    if not values or not all(isinstance(value, kinds) for value in values):
        raise InputError(f"{key}: give a name in quotes, or a list of them")
    return values


def _given_problem(entry: Mapping[str, Any], context: Context) -> Source:
    if not isinstance(entry["problem"], Problem):
        raise InputError('problem: give a Problem, from Python. For a problem file, write file = "..."')
    for key in entry.keys() - {"problem"}:
        if key == "parameters":
            raise InputError("parameters: a Problem has its numbers already. Name its file, or give one for each")
        raise unknown("key", key, ["problem", "extra_methods"])
    return _setting_source("file", None, weighted(entry["problem"], context.weighting), {})


def _settings_of(kind: str, text: Any, parameters: Any, context: Context) -> Iterator[Source]:
    """The settings of one problem file, or of one problem of the catalogue."""
    # Workers, and runs of generated instances, start sooner without the readers.
    from fgpbench.formats.problem_file import load_problem
    from fgpbench.plugins.catalog import catalog_problem

    origin = text if kind == "catalog" else beside(context.folder, text)
    settings = parameter_settings(parameters)

    def load(setting: Setting) -> Problem:
        problem = catalog_problem(text, setting) if kind == "catalog" else load_problem(origin, setting)
        return weighted(problem, context.weighting)

    @cache
    def stand_in() -> Problem:
        """For a setting that cannot be loaded, since its constraints are infeasible."""
        for setting in settings:
            with suppress(EmptyRegion):
                return load(setting)
        return load({})

    for setting in settings:
        try:
            source = _setting_source(kind, origin, load(setting), setting)
        except EmptyRegion as error:
            cause = str(error).partition(": with ")[2].partition(": ")[2] or str(error)
            source = _setting_source(kind, origin, stand_in(), setting, f"the constraints are infeasible: {cause}")
        yield source


def _setting_source(
    kind: str, origin: Path | str | None, problem: Problem, setting: Setting, infeasibility: str | None = None
) -> Source:
    """It is named as in `plant(budget=100,share=0.5)`, whatever order the experiment has the parameters in."""
    values = ",".join(f"{name}={value_text(value)}" for name, value in sorted(setting.items()))
    return Source(
        name=f"{problem.name}({values})" if setting else problem.name,
        problem_name=problem.name,
        family=kind,
        parameters=dict(sorted(setting.items())),
        fingerprint=_digest(problem.parameters | setting) if infeasibility else problem.content_hash(),
        weighting=problem.weighting,
        problem=problem,
        origin=origin,
        infeasibility=infeasibility,
    )


def _generated(given: Any, table: Mapping[str, Any], context: Context) -> Entry:
    generator = Generator.of(beside(context.folder, given) if names_python_file(given) else given)
    schema = generator.family.options
    with located(f"family {generator.name}"):
        for key in table:
            if key not in schema.model_fields and key not in _Repeats.model_fields:
                raise unknown("key", key, [*schema.model_fields, *_Repeats.model_fields, "extra_methods"])
        repeats = _Repeats.read({key: table[key] for key in _Repeats.model_fields if key in table})
        grid = option_grid(schema, {key: table[key] for key in table if key not in _Repeats.model_fields})
    return Entry(
        len(grid) * repeats.count,
        lambda: ((repeats.count, _grid_point(generator, point, repeats, context)) for point in grid),
    )


def _grid_point(generator: Generator, point: dict[str, Any], repeats: _Repeats, context: Context) -> Iterator[Source]:
    schema = generator.family.options
    with located(f"family {generator.name}"):
        files = [key for key in point if schema.model_fields[key].annotation in (Path, Path | None)]
        options = schema.read(point | {key: beside(context.folder, str(point[key])).absolute() for key in files})
        parameters = {key: getattr(options, key) for key in point}
        fingerprint = _digest([_file_digest(key, parameters[key]) for key in files]) if files else ""
    first = _first_seed(generator.name, options, context.seed) if repeats.seed is None else repeats.seed
    for seed in range(first, first + repeats.count):
        name = instance_name(generator.name, options, seed)
        yield Source(
            name=name,
            problem_name=name,
            family=generator.name,
            parameters=parameters,
            fingerprint=fingerprint,
            weighting=context.weighting,
            generator=generator,
            seed=seed,
        )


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
