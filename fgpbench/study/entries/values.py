"""Values as an experiment gives them, in a file or in Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fgpbench.errors import InputError
from fgpbench.formats.typed_toml import MAX_TOML_NESTING
from fgpbench.model.labels import is_frame, label_name, labels_of, stated_labels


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
