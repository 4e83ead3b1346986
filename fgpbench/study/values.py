"""Values as an experiment gives them, in a file or in Python."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fgpbench.errors import InputError
from fgpbench.formats.typed_toml import MAX_TOML_NESTING
from fgpbench.model.labels import by_label, is_frame, label_name, labels_of, stated_labels
from fgpbench.solving.designs import DESIGNS

_DESIGN_KEYS = {key for design in DESIGNS.values() for key in design.model_fields}

Objectives = tuple[str, ...]


def beside(folder: Path, path: str | os.PathLike[str]) -> Path:
    """Relative to the experiment file, which may have been written on Windows."""
    return folder / os.fsdecode(path).replace("\\", "/")


def as_from_a_file(given: Any, where: str = "the experiment", depth: int = 0) -> Any:
    """A copy in the types of TOML: tables, lists and Python's own numbers. Any other object stays as it is."""
    if depth > MAX_TOML_NESTING:
        raise InputError(f"{where}: lists and dicts are nested more than {MAX_TOML_NESTING} deep")
    if isinstance(given, Mapping):
        for key in given:
            if not isinstance(key, str):
                raise InputError(f"{where}: a key must be text, not {key!r}")
        return {key: as_from_a_file(value, key, depth + 1) for key, value in given.items()}
    if isinstance(given, list | tuple | range):
        return [as_from_a_file(value, where, depth + 1) for value in given]
    if isinstance(given, np.ndarray | np.generic):
        return given.tolist()
    if type(given).__module__.partition(".")[0] == "pandas":
        return _vectors(given) if where == "weights" else np.asarray(given).tolist()
    return given


def _vectors(given: Any) -> Any:
    """A Series is one vector, and a DataFrame has one in each row. Where they have labels, they are by name."""
    values = np.asarray(given).tolist()
    labels = stated_labels(given.columns) if is_frame(given) else labels_of(given)
    if labels is None:
        return values
    names = [label_name(label) for label in labels]
    if len(set(names)) < len(names):
        raise InputError("weights: an objective is given twice. Keep one value")
    vectors = [dict(zip(names, vector, strict=True)) for vector in (values if is_frame(given) else [values])]
    return vectors if is_frame(given) else vectors[0]


def weights_in_order(weights: Any, objectives_of_instances: Callable[[], Iterable[Objectives]]) -> Any:
    """With each vector by name as a list, in which an objective that is left out has the weight 1."""

    @cache
    def objectives() -> Objectives:
        distinct = set(objectives_of_instances())
        if len(distinct) > 1:
            raise InputError("sweep: weights: the instances differ in their objectives. Give vectors as lists")
        return distinct.pop()

    def ordered(entry: Any) -> Any:
        if not _is_by_name(entry):
            return entry
        return by_label("sweep: weights", entry, objectives(), "objective", default=1.0)

    return [ordered(entry) for entry in weights] if isinstance(weights, list) else ordered(weights)


def _is_by_name(entry: Any) -> bool:
    """A table with only the keys of designs is one that lacks its name."""
    if not isinstance(entry, Mapping) or isinstance(entry.get("design"), str):
        return False
    return not entry.keys() <= _DESIGN_KEYS
