"""The columns of a run's flat table, and where each finds its values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fgpbench.errors import InputError, listing
from fgpbench.model.arrays import Indices
from fgpbench.model.options import value_text
from fgpbench.model.scenarios import AXES
from fgpbench.store.arrow_arrays import array_of, numbers
from fgpbench.store.columns import RUNS
from fgpbench.store.contents import Results
from fgpbench.store.manifest import PlannedInstance, PlannedMethod
from fgpbench.store.upgrade import read_instances
from fgpbench.store.wide.headings import Headings, Kind

Names = tuple[str, ...]

_VECTORS: dict[Kind, str] = {
    "weight": "weights",
    "objective": "objectives",
    "membership": "memberships",
    "variable": "x",
    "level": "mu_levels",
    "stage": "achievement",
}
_YIELDING_SCORES = ["mu_soft"]  # to a user's name, which had that heading before there was such a score
_SINGLES = [name for name in RUNS.names if name not in (*_VECTORS.values(), *_YIELDING_SCORES)]
_RECORDS_AT_ONCE = 64  # each may name thousands of variables


@dataclass(frozen=True)
class Stored:
    """A stored column, as it is."""

    column: str


@dataclass(frozen=True)
class OfInstance:
    values: pa.Array  # one for each instance of the manifest


@dataclass(frozen=True)
class OfMethod:
    values: pa.Array  # one for each method of the manifest


@dataclass(frozen=True)
class Entry:
    """One entry of a stored vector."""

    column: str
    places: Indices  # by naming; -1 where that naming lacks the name


Source = Stored | OfInstance | OfMethod | Entry


@dataclass(frozen=True, kw_only=True)
class Layout:
    """A *naming* is one pair of lists, of objectives and of variables. Many instances may share it."""

    sources: dict[str, Source]  # by heading, in the table's order
    namings: Indices  # of each instance of the manifest
    notes: list[str]

    @classmethod
    def of(cls, results: Results) -> "Layout":
        experiment = results.manifest.experiment
        namings, numbers_of_namings = _namings(results)
        objectives = _places([objectives for objectives, _ in namings])
        variables = _places([variables for _, variables in namings]) if experiment.solutions else {}
        places: dict[Kind, dict[str, Indices]] = {
            "weight": objectives,
            "objective": objectives,
            "membership": objectives,
            "variable": variables,
            "level": _numbered(_most_levels(results), len(namings)),
            "stage": _numbered(_most_stages(results), len(namings)),
        }
        parameters = _parameters(experiment.instances)
        headings = Headings.chosen({**places, "parameter": parameters, "score": _YIELDING_SCORES}, [*_SINGLES, "label"])

        def stored(*columns: str) -> dict[str, Source]:
            return {column: Stored(column) for column in columns}

        def entries(kind: Kind) -> dict[str, Source]:
            return {headings.by_kind[kind][name]: Entry(_VECTORS[kind], at) for name, at in places[kind].items()}

        sources = stored("instance")
        sources |= {headings.by_kind["parameter"][name]: OfInstance(values) for name, values in parameters.items()}
        sources["label"] = OfMethod(array_of([_label(method) for method in experiment.methods], pa.string()))
        sources |= stored("method", "options", "scenario") | entries("weight")
        sources |= stored(*(axis.name for axis in AXES), "status")
        sources |= entries("objective") | entries("membership") | entries("variable")
        sources |= stored(*_SINGLES)  # those that have a place keep it
        sources |= {heading: Stored(score) for score, heading in headings.by_kind["score"].items()}
        sources |= entries("level") | entries("stage")
        return cls(sources=sources, namings=numbers_of_namings, notes=headings.notes)

    def narrowed(self, headings: Sequence[str]) -> "Layout":
        if strange := [heading for heading in headings if heading not in self.sources]:
            raise InputError(f"unknown column {listing(strange)}. Valid: {listing(self.sources, 80)}")
        sources = {heading: self.sources[heading] for heading in headings}
        return Layout(sources=sources, namings=self.namings, notes=self.notes)

    @property
    def schema(self) -> pa.Schema:
        return pa.schema({heading: _type_of(source) for heading, source in self.sources.items()})


def _type_of(source: Source) -> pa.DataType:
    if isinstance(source, Stored):
        return RUNS.field(source.column).type
    return pa.float64() if isinstance(source, Entry) else source.values.type


def _label(method: PlannedMethod) -> str:
    return method.label or (f"{method.name} ({method.options})" if method.options else method.name)


def _namings(results: Results) -> tuple[list[tuple[Names, Names]], Indices]:
    """The distinct namings in the manifest's order, and the number of each instance's."""
    distinct: dict[tuple[Names, Names], tuple[Names, Names]] = {}
    by_instance = {}
    for path in results.instance_parts:
        with pq.ParquetFile(path) as file:
            for batch in file.iter_batches(_RECORDS_AT_ONCE, columns=["instance", "objective_names", "variables"]):
                for record in batch.to_pylist():
                    naming = tuple(record["objective_names"] or ()), tuple(record["variables"] or ())
                    by_instance[record["instance"]] = distinct.setdefault(naming, naming)
    instances = results.manifest.experiment.instances
    begun = {chunk.instance for chunk in results.chunks}
    if unrecorded := [entry.name for entry in instances if entry.name in begun and entry.name not in by_instance]:
        raise InputError(
            f"{results.folder}: the record of {listing(unrecorded, 3)} is missing or damaged, so its values have no "
            "names. Run the experiment again to repair it"
        )

    numbered: dict[tuple[Names, Names], int] = {}
    found = [numbered.setdefault(by_instance.get(entry.name, ((), ())), len(numbered)) for entry in instances]
    return list(numbered), np.array(found, np.int32)


def _places(lists: Sequence[Names]) -> dict[str, Indices]:
    """For each name in any list, its place in each."""
    places: dict[str, Indices] = {}
    for number, names in enumerate(lists):
        for place, name in enumerate(names):
            if name not in places:
                places[name] = np.full(len(lists), -1, np.int32)
            places[name][number] = place
    return places


def _numbered(count: int, naming_count: int) -> dict[str, Indices]:
    """Levels and stages are named by their numbers from 1, and have the same place under every naming."""
    return {str(place + 1): np.full(naming_count, place, np.int32) for place in range(count)}


def _most_levels(results: Results) -> int:
    tables = (read_instances(path, ["owner_levels"]) for path in results.instance_parts)
    return max((pc.max(pc.list_flatten(table["owner_levels"])).as_py() or 0 for table in tables), default=0)


def _most_stages(results: Results) -> int:
    tables = (results.read_runs(path, ["achievement"]) for path in results.run_parts)
    return max((pc.max(pc.list_value_length(table["achievement"])).as_py() or 0 for table in tables), default=0)


def _parameters(instances: Sequence[PlannedInstance]) -> dict[str, pa.Array]:
    """Those of problem files, and the options of families."""
    settings: list[Mapping[str, Any]] = [entry.parameters for entry in instances]
    names = dict.fromkeys(name for setting in settings for name in setting)
    return {name: _array([setting.get(name) for setting in settings]) for name in names}


def _array(values: Sequence[Any]) -> pa.Array:
    if all(value is None or type(value) in (int, float) for value in values):
        return numbers(np.array(values, float))
    return array_of([None if value is None else value_text(value) for value in values], pa.string())
