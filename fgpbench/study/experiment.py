"""An experiment file, checked whole before any work starts."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import Field, create_model

from fgpbench.errors import InputError, RunError, located
from fgpbench.formats.text import as_list, read_toml
from fgpbench.model.options import Options
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import AXES, WEIGHTS
from fgpbench.model.status import EngineChoice
from fgpbench.solving.axes import checked_axes
from fgpbench.solving.designs import Levels, read_design
from fgpbench.solving.grid import Sweep
from fgpbench.solving.rows import Settings
from fgpbench.solving.variants import Variant, method_named, option_grid
from fgpbench.study.sources import MOST_INSTANCES, Source, entry_sources

MOST_ROWS = 10_000_000_000
MOST_JOBS = 10_000_000
_MOST_KEPT_BYTES = 2**26  # of all the problems that are kept from planning for their preparation


class _File(Options):
    name: str | None = Field(None, min_length=1)
    seed: int = Field(0, ge=0, lt=2**63)
    methods: Any = "fgp"
    instances: Any
    sweep: Any = Field(default_factory=dict)
    output: Any = Field(default_factory=dict)
    time_limit: float | None = Field(None, gt=0)
    scaling: Any = Field(default_factory=dict)


_AXIS_FIELDS: dict[str, Any] = {axis.key: (Any, axis.default) for axis in AXES}
_Sweep = create_model("_Sweep", __base__=Options, weights=(Any, "equal"), **_AXIS_FIELDS)


class _Output(Options):
    solutions: bool = False
    audit: bool = False


class _Scaling(Options):
    repeats: int = Field(3, ge=1, le=1000)


@dataclass(frozen=True)
class Job:
    """One method on one instance."""

    source: Source
    variant: Variant
    shape: tuple[int, int]  # weight vectors, and settings of the other axes

    @property
    def key(self) -> tuple[str, str, str]:
        return self.source.name, self.variant.name, self.variant.text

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

    @property
    def rows(self) -> int:
        return sum(job.rows for job in self.jobs)

    @property
    def sources(self) -> list[Source]:
        return list({job.source.name: job.source for job in self.jobs}.values())

    @property
    def variants(self) -> list[Variant]:
        return list({job.variant.label: job.variant for job in self.jobs}.values())

    def default_folder(self, suffix: str = "") -> Path:
        """results/NAME, with the name made safe as one folder's."""
        return Path("results") / ((re.sub(r"[^\w.+-]+", "-", self.name).strip(".-")[:60] or "experiment") + suffix)


def load_experiment(path: str | os.PathLike[str], engine: EngineChoice = "auto") -> Experiment:
    path = Path(path)
    Settings.checked(engine, None, False, False)
    with located(path):
        table = read_toml(path)
        if "leader" in table:
            raise InputError('this is a problem file. Use `fgpbench solve`, or name it in an experiment: file = "..."')
        file = _File.read(table)
        with located("output"):
            output = _Output.read(file.output)
        with located("scaling"):
            scaling = _Scaling.read(file.scaling)
        with located("sweep"):
            given = dict(_Sweep.read(file.sweep))
            sweep = Sweep(design=read_design(given[WEIGHTS]), axes=checked_axes(given), seed=file.seed)
        jobs = _jobs(file, path.parent, sweep)
    settings = Settings(engine=engine, time_limit=file.time_limit, solutions=output.solutions, audit=output.audit)
    stated = {
        axis.key: given[axis.key] if isinstance(given[axis.key], Mapping) else sweep.axes[axis.name].tolist()
        for axis in AXES
    }
    return Experiment(
        name=file.name or path.stem,
        sweep=sweep,
        settings=settings,
        repeats=scaling.repeats,
        jobs=jobs,
        stated_axes=stated,
    )


def _variants(entries: Any) -> list[Variant]:
    variants: dict[str, Variant] = {}
    for number, entry in enumerate(as_list(entries), 1):
        with located(f"methods, entry {number}"):
            table = {"name": entry} if isinstance(entry, str) else entry
            if not isinstance(table, Mapping) or not isinstance(table.get("name"), str):
                raise InputError('give a name, or a table such as { name = "compensatory", gamma = 0.2 }')
            settings = {key: value for key, value in table.items() if key != "name"}
            for point in option_grid(method_named(table["name"]).options, settings):
                variant = Variant.checked(table["name"], point)
                if variants.setdefault(variant.label, variant) is not variant:
                    raise InputError(f"{variant.label} is listed twice. Remove one")
    if not variants:
        raise InputError("methods: the list is empty. Name at least one")
    return list(variants.values())


def _jobs(file: _File, folder: Path, sweep: Sweep) -> list[Job]:
    shared = _variants(file.methods)
    jobs: list[Job] = []
    names: set[str] = set()
    kept_bytes = 0
    for number, entry in enumerate(as_list(file.instances), 1):
        with located(f"instances, entry {number}"):
            variants = shared
            if isinstance(entry, dict) and "extra_methods" in entry:
                extra = _variants(entry.pop("extra_methods"))
                variants = list({variant.label: variant for variant in shared + extra}.values())
            room = min(MOST_INSTANCES - len(names), (MOST_JOBS - len(jobs)) // len(variants))
            for sources in entry_sources(entry, folder, file.seed, room):
                first = sources[0]  # one instance of a grid point speaks for the rest
                with located(first.name):
                    problem = _problem_for_planning(first, variants, sweep)
                    shapes = _shapes(problem, variants, sweep)
                if problem is not None and first.problem is None:
                    size = _approximate_bytes(problem)
                    if kept_bytes + size <= _MOST_KEPT_BYTES:
                        kept_bytes += size
                        sources[0] = replace(first, generated=problem)
                for source in sources:
                    if source.name in names:
                        mend = "Rename one" if source.problem or source.reads_files else "Remove one, or use `count`"
                        raise InputError(f"there is already an instance named {source.name!r}. {mend}")
                    names.add(source.name)
                    jobs += [Job(source, variant, shape) for variant, shape in zip(variants, shapes, strict=True)]
    if not jobs:
        raise InputError("instances: there are none. Add an [[instances]] table")
    if sum(job.rows for job in jobs) > MOST_ROWS:
        raise InputError(f"the plan has over {MOST_ROWS:,} rows, the limit. Use fewer weights, scales or instances")
    return jobs


def _problem_for_planning(source: Source, variants: list[Variant], sweep: Sweep) -> Problem | None:
    """The problem, if its files must be checked now or its objectives decide how many weight vectors there are."""
    if not (source.reads_files or (_uses_weights(variants) and sweep.design.depends_on_objectives)):
        return None
    try:
        return source.make()
    except RunError as error:
        raise InputError(str(error)) from None


def _shapes(problem: Problem | None, variants: list[Variant], sweep: Sweep) -> list[tuple[int, int]]:
    levels: Levels = () if problem is None else tuple(problem.objective_levels.tolist())
    vectors = sweep.design.size(levels) if _uses_weights(variants) else 1
    return [sweep.shape(variant.method.axes, vectors) for variant in variants]


def _uses_weights(variants: list[Variant]) -> bool:
    return any(WEIGHTS in variant.method.axes for variant in variants)


def _approximate_bytes(problem: Problem) -> int:
    matrix = 12 * problem.matrix.nnz  # a value and an index
    objectives = problem.numerators.nbytes + problem.denominators.nbytes
    names_and_bounds = 100 * (len(problem.variables) + len(problem.constraints))
    return int(matrix + objectives + names_and_bounds)
