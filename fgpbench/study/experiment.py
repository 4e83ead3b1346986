"""An experiment, from a file or a dict, checked whole before any work starts."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain
from math import prod
from pathlib import Path
from typing import Any

from pydantic import Field, create_model

from fgpbench.errors import InputError, located
from fgpbench.formats.text import as_list, read_toml
from fgpbench.model.options import Options
from fgpbench.model.scenarios import AXES, WEIGHTS
from fgpbench.model.status import EngineChoice
from fgpbench.model.weighting import PAPER, Weighting, checked_weighting
from fgpbench.plugins.own_object import OwnObject
from fgpbench.solving.axes import checked_axes
from fgpbench.solving.designs import Owners, read_design
from fgpbench.solving.grid import Sweep
from fgpbench.solving.rows import Settings
from fgpbench.solving.variants import Variant
from fgpbench.study.sources import Context, Source
from fgpbench.study.tables import FirstProblems, Table, read_tables
from fgpbench.study.values import as_from_a_file, weights_in_order

MOST_ROWS = 10_000_000_000
_MOST_UNASKED_VALUES = 5_000_000  # of all the x that a study of one problem stores by default


class _File(Options):
    name: str | None = Field(None, min_length=1)
    seed: int = Field(0, ge=0, lt=2**63)
    methods: Any = "fgp"
    instances: Any
    sweep: Any = Field(default_factory=dict)
    output: Any = Field(default_factory=dict)
    time_limit: float | None = Field(None, gt=0)
    scaling: Any = Field(default_factory=dict)
    weighting: Any = PAPER


_AXIS_FIELDS: dict[str, Any] = {axis.key: (Any, axis.default) for axis in AXES}
_Sweep = create_model("_Sweep", __base__=Options, weights=(Any, "equal"), **_AXIS_FIELDS)


class _Output(Options):
    solutions: bool | None = None
    audit: bool = False


class _Scaling(Options):
    repeats: int = Field(3, ge=1, le=1000)


@dataclass(frozen=True)
class Job:
    """One method on one instance."""

    source: Source
    variant: Variant
    shape: tuple[int, int]  # weight vectors, and settings of the other axes
    owners: Owners = ()  # by which its vectors were counted, where they were known

    @property
    def key(self) -> tuple[str, str, str]:
        return self.source.name, *self.variant.key

    @property
    def rows(self) -> int:
        return self.shape[0] * self.shape[1]


@dataclass(frozen=True, kw_only=True)
class Experiment:
    name: str
    sweep: Sweep
    settings: Settings
    repeats: int  # of each measurement in a scaling study
    jobs: list[Job]  # instance by instance
    stated_axes: dict[str, Any]  # by key: a range as it was given, or else a list
    weighting: Weighting  # for instances that state none
    states_solutions: bool  # or else a folder that has begun keeps its own choice

    @property
    def rows(self) -> int:
        return sum(job.rows for job in self.jobs)

    @property
    def sources(self) -> list[Source]:
        return list({job.source.name: job.source for job in self.jobs}.values())

    @property
    def variants(self) -> list[Variant]:
        return list({job.variant.key: job.variant for job in self.jobs}.values())

    @property
    def own_objects(self) -> set[OwnObject]:
        """The methods and families that were given as objects."""
        code = {job.variant.code for job in self.jobs}
        code |= {job.source.generator.code for job in self.jobs if job.source.generator}
        return {each for each in code if isinstance(each, OwnObject)}

    def with_default_solutions(self, solutions: bool) -> "Experiment":
        if self.states_solutions:
            return self
        return replace(self, settings=replace(self.settings, solutions=solutions), states_solutions=True)

    def default_folder(self, suffix: str = "") -> Path:
        """results/NAME, with the name made safe as one folder's."""
        return Path("results") / ((re.sub(r"[^\w.+-]+", "-", self.name).strip(".-")[:60] or "experiment") + suffix)


def load_experiment(given: str | os.PathLike[str] | Mapping[str, Any], engine: EngineChoice = "auto") -> Experiment:
    """This executes the Python files that it names."""
    Settings.checked(engine, None, False, False)
    if isinstance(given, Mapping):
        return _experiment(as_from_a_file(given), "experiment", Path(), engine)
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"experiment: give the path of an experiment file, or a dict, not {type(given).__name__}")
    path = Path(os.fsdecode(given))
    with located(path):
        return _experiment(read_toml(path), path.stem, path.parent, engine)


def _experiment(table: dict[str, Any], default_name: str, folder: Path, engine: EngineChoice) -> Experiment:
    if "leader" in table:
        raise InputError('this is a problem file. Use `fgpbench solve`, or name it in an experiment: file = "..."')
    _refuse_misplaced_keys(table)
    file = _File.read(table)
    if not as_list(file.instances):
        raise InputError("instances: there are none. Add an [[instances]] table")
    context = Context(folder=folder, seed=file.seed, weighting=checked_weighting(file.weighting))
    with located("output"):
        output = _Output.read(file.output)
    with located("scaling"):
        scaling = _Scaling.read(file.scaling)
    with located("sweep"):
        given = dict(_Sweep.read(file.sweep))
    tables = read_tables(file.instances, file.methods, context)
    weights = weights_in_order(given[WEIGHTS], lambda: (tuple(each.objectives) for each in FirstProblems(tables)))
    with located("sweep"):
        sweep = Sweep(design=read_design(weights), axes=checked_axes(given), seed=file.seed)
    jobs = _jobs(tables, sweep)
    solutions = _is_small_case_study(jobs) if output.solutions is None else output.solutions
    stated = {
        axis.key: given[axis.key] if isinstance(given[axis.key], Mapping) else sweep.axes[axis.name].tolist()
        for axis in AXES
    }
    return Experiment(
        name=file.name or default_name,
        sweep=sweep,
        settings=Settings(engine=engine, time_limit=file.time_limit, solutions=solutions, audit=output.audit),
        repeats=scaling.repeats,
        jobs=jobs,
        stated_axes=stated,
        weighting=context.weighting,
        states_solutions=output.solutions is not None,
    )


def _refuse_misplaced_keys(table: dict[str, Any]) -> None:
    """In TOML a key belongs to the [table] above it, which is easily overlooked."""
    sweep = table.get("sweep")
    if "parameters" in table or (isinstance(sweep, Mapping) and "parameters" in sweep):
        raise InputError("parameters: they belong to one problem. Put them beside its `file`, under [[instances]]")
    tables = {name: table.get(name) for name in ("sweep", "output", "scaling")}
    for number, entry in enumerate(as_list(table.get("instances", [])), 1):
        if isinstance(entry, Mapping) and "generator" not in entry:  # a family's options may have any name
            tables[f"instances, entry {number}"] = entry
    for where, keys in tables.items():
        for key in ("methods", "weighting", "time_limit"):
            if isinstance(keys, Mapping) and key in keys:
                advice = "Move it above the first [table]"
                raise InputError(f"{where}: the key {key!r} belongs to the whole experiment. {advice}")


def _is_small_case_study(jobs: list[Job]) -> bool:
    """Whoever studies one problem wants to know the plan x, and here it costs little to keep."""
    first = jobs[0].source
    if first.problem is None or any(job.source.problem_name != first.problem_name for job in jobs):
        return False
    return sum(job.rows for job in jobs) * len(first.problem.variables) <= _MOST_UNASKED_VALUES


def _jobs(tables: list[Table], sweep: Sweep) -> list[Job]:
    """The rows are counted before the jobs are made: at least, from the tables; then exactly, group by group."""

    def shapes_of(table: Table, vectors: int) -> list[tuple[int, int]]:
        return [sweep.shape(variant.method.axes, vectors) for variant in table.variants]

    fewest_vectors = sum(1 if member.depends_on_objectives else member.size(()) for member in sweep.design.members)
    _check_rows(sum(table.count * sum(map(prod, shapes_of(table, fewest_vectors))) for table in tables))

    groups = []
    rows = 0
    for table in tables:
        uses_weights = any(WEIGHTS in variant.method.axes for variant in table.variants)
        needs_owners = uses_weights and sweep.design.depends_on_objectives
        with located(table.where):
            for group in table.groups():
                with located(group.first.name):
                    is_known = needs_owners or group.first.problem or group.first.reads_files  # files must be checked
                    owners: Owners = tuple(group.problem().objective_owners.tolist()) if is_known else ()
                    table.check_group(group)
                    shapes = shapes_of(table, sweep.design.size(owners) if uses_weights else 1)
                rows += group.count * sum(map(prod, shapes))
                _check_rows(rows)
                groups.append((table, group, shapes, owners))

    jobs = []
    names = _Names()
    for table, group, shapes, owners in groups:
        with located(table.where):
            for source in chain([group.first], group.rest):
                names.claim(source)
                if source.problem and source is not group.first:
                    with located(source.name):
                        table.check(source.problem)
                jobs += [Job(source, each, shape, owners) for each, shape in zip(table.variants, shapes, strict=True)]
    return jobs


def _check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"the plan has over {MOST_ROWS:,} rows, the limit. Use fewer weights, values or instances")


class _Names:
    def __init__(self) -> None:
        self._instances: set[str] = set()
        self._origins: dict[str, object] = {}  # of each problem that no family makes, by its name

    def claim(self, source: Source) -> None:
        if source.name in self._instances:
            advice = "Rename one" if source.problem or source.reads_files else "Remove one, or use `count`"
            raise InputError(f"there is already an instance named {source.name!r}. {advice}")
        self._instances.add(source.name)
        if source.problem and self._origins.setdefault(source.problem_name, source.origin) != source.origin:
            raise InputError(f"there is already another problem named {source.problem_name!r}. Rename one")
