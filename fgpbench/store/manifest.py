"""What a result folder records beside its rows: the manifest, and a record of each instance."""

import json
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal, Self

from fgpbench.errors import InputError
from fgpbench.model.scenarios import AXES
from fgpbench.model.weighting import PAPER
from fgpbench.store.machine import Machine
from fgpbench.store.parts import JobKey
from fgpbench.store.upgrade import implied_axes

FORMAT_VERSION = 4
MANIFEST = "manifest.json"

Kind = Literal["run", "scaling"]


@dataclass(frozen=True, kw_only=True)
class PlannedMethod:
    name: str
    options: str  # as in the column `options`
    settings: dict[str, Any]  # every option, with the defaults written out
    uses: list[str]  # the axes that it is swept over
    label: str | None = None  # the user's
    file: str | None = None  # the Python file that it came from, relative to the result folder
    is_object: bool = False  # whether it was passed as a `Method`
    digest: str | None = None  # of a user's code
    summary: str | None = None  # the method's own line; not known before format 4

    @property
    def key(self) -> tuple[str, str]:
        return self.name, self.options


@dataclass(frozen=True, kw_only=True)
class PlannedInstance:
    name: str
    family: str  # or "catalog" or "file"
    problem: str  # the name of the problem that it is a setting of, or else its own
    parameters: dict[str, Any]  # the problem's parameters that were set, or the family's options but for its files
    files: dict[str, str]  # by option, relative to the result folder
    seed: int | None = None  # None unless a family made it
    fingerprint: str = ""
    rows: list[list[int]]  # pairs of an index into `methods`, and the rows planned for that method
    design_sizes: list[int] = field(default_factory=list)  # the vectors of each design; not known before format 3
    source: str | None = None  # its name in the catalogue, or its problem file relative to the result folder
    weighting: str = PAPER  # that of a problem file, or the one for a generated problem that states none
    family_file: str | None = None  # the Python file of its family, relative to the result folder
    family_is_object: bool = False
    family_digest: str | None = None  # of that file or object
    alpha: float | None = None  # these three as the experiment set them, in place of the problem's own
    attitude: str | None = None
    membership: str | dict[str, Any] | None = None


@dataclass(frozen=True, kw_only=True)
class PlannedExperiment:
    """An experiment with every grid and default written out."""

    name: str
    seed: int
    weighting: str = PAPER  # for instances that state none
    weights: dict[str, Any]  # the design and its options
    axes: dict[str, Any]  # by the key of each of AXES: a range as it was given, or else a list
    solutions: bool
    audit: bool
    time_limit: float | None
    engine: str
    methods: list[PlannedMethod]
    instances: list[PlannedInstance]

    @classmethod
    def from_json(cls, stored: dict[str, Any], version: int = FORMAT_VERSION) -> Self:
        """What is newer than the folder has the value that was in force for it."""
        methods = [PlannedMethod(**entry) for entry in stored["methods"]]
        if version < 3:
            methods = [replace(method, uses=sorted({*method.uses, *implied_axes(method.name)})) for method in methods]
        instances = [PlannedInstance(**{"problem": entry["name"], **entry}) for entry in stored["instances"]]
        axes = {axis.key: stored.get(axis.key, [axis.default]) for axis in AXES}
        nested: dict[str, Any] = {"axes": axes, "methods": methods, "instances": instances}
        return cls(**_fields_in(cls, stored) | nested)

    def to_json(self) -> dict[str, Any]:
        # `asdict` would copy every value, which is slow for thousands of instances.
        return {
            "name": self.name,
            "weighting": self.weighting,
            **self.settings(),
            "methods": [vars(method) for method in self.methods],
            "instances": [vars(instance) for instance in self.instances],
        }

    @property
    def designs(self) -> list[dict[str, Any]]:
        """In the order of their vectors."""
        return list(self.weights.get("designs", [self.weights]))

    def settings(self) -> dict[str, Any]:
        """What every row depends on, by its key in the manifest."""
        return {
            "seed": self.seed,
            "weights": self.weights,
            **self.axes,
            "solutions": self.solutions,
            "audit": self.audit,
            "time_limit": self.time_limit,
            "engine": self.engine,
        }

    def rows_by_job(self) -> dict[JobKey, int]:
        """The rows that each method should have on each instance."""
        methods = [method.key for method in self.methods]
        return {(instance.name, *methods[index]): rows for instance in self.instances for index, rows in instance.rows}


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """One call of `run` that finished its folder."""

    jobs: int
    rows: int
    wall_seconds: float
    phase_seconds: dict[str, float]
    peak_memory_bytes: int


@dataclass(frozen=True, kw_only=True)
class Manifest:
    kind: Kind
    complete: bool
    planned_rows: int
    started: str  # in ISO 8601
    versions: dict[str, str]  # by package
    machine: Machine
    experiment: PlannedExperiment
    attempts: list[Attempt] = field(default_factory=list)  # of a run
    jobs: list[int] = field(default_factory=list)  # the worker counts of a scaling study
    repeats: int | None = None  # of a scaling study
    format_version: int = FORMAT_VERSION  # as it was read
    superseded: list[str] = field(default_factory=list)  # the parts that a revision has replaced, until they are gone

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        nested: dict[str, Any] = {
            "machine": Machine(**stored["machine"]),
            "experiment": PlannedExperiment.from_json(stored["experiment"], stored["format_version"]),
            "attempts": [Attempt(**entry) for entry in stored.get("attempts", [])],
        }
        return cls(**_fields_in(cls, stored) | nested)

    def to_json(self) -> dict[str, Any]:
        """Always in the newest format."""
        common = {
            "format": "fgpbench",
            "format_version": FORMAT_VERSION,
            "kind": self.kind,
            "complete": self.complete,
            "planned_rows": self.planned_rows,
            "started": self.started,
            "versions": self.versions,
            "machine": asdict(self.machine),
            "experiment": self.experiment.to_json(),
        }
        if self.kind == "scaling":
            return common | {"jobs": self.jobs, "repeats": self.repeats}
        return common | {"attempts": [asdict(attempt) for attempt in self.attempts], "superseded": self.superseded}


@dataclass(kw_only=True)
class InstanceRecord:
    """A row of `instances/`. It is filled in as far as the instance gets: named, then made, then prepared."""

    instance: str
    family: str
    parameters: str  # a JSON object
    seed: str | None
    problem: str | None = None
    parameter_values: str | None = None  # a JSON object
    weighting: str | None = None

    content_hash: str | None = None
    variable_count: int | None = None
    constraint_count: int | None = None
    nonzero_count: int | None = None
    objective_count: int | None = None
    follower_count: int | None = None
    variables: list[str] | None = None
    decision_variables: list[str] | None = None
    objective_names: list[str] | None = None
    objective_levels: list[int] | None = None
    level_names: list[str] | None = None
    owner_levels: list[int] | None = None
    objective_ranks: list[int] | None = None
    decision_owners: list[int] | None = None
    decision_rule: str | None = None
    membership_shapes: list[str] | None = None
    integer_variables: list[str] | None = None
    leader_constraints: list[str] | None = None
    soft_constraints: list[str] | None = None
    soft_tolerances: list[list[float]] | None = None
    alpha: float | None = None
    attitude: str | None = None

    goals: list[float] | None = None
    limits: list[float] | None = None
    decision: list[float] | None = None
    tolerances: list[list[float]] | None = None
    message: str | None = None  # why it could not be prepared
    notes: list[str] | None = None
    preparation_lp_solves: int | None = None
    preparation_seconds: float | None = None


def read_manifest(folder: Path) -> Manifest:
    """The manifest of a run or of a scaling study: its `kind` says which."""
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder}: it has no {MANIFEST}. Give the folder that `fgpbench run` wrote") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror})") from None
    except ValueError:
        raise _damaged(path) from None
    if not isinstance(manifest, dict) or manifest.get("format") != "fgpbench":
        raise InputError(f"{path}: fgpbench did not write it. Give another folder")
    if manifest.get("format_version") not in range(1, FORMAT_VERSION + 1):
        version = manifest.get("format_version")
        raise InputError(
            f"{path}: its format version is {version}, and this fgpbench reads up to {FORMAT_VERSION}. Upgrade it"
        )
    try:
        return Manifest.from_json(manifest)
    except (KeyError, TypeError):
        raise _damaged(path) from None


def _fields_in(record: Any, stored: dict[str, Any]) -> dict[str, Any]:
    return {each.name: stored[each.name] for each in fields(record) if each.name in stored}


def _damaged(path: Path) -> InputError:
    return InputError(f"{path}: it is damaged. Restore it, or run the experiment again with --overwrite")
