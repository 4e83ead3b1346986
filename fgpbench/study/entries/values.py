"""Values as an experiment gives them, in a file or in Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fgpbench.errors import InputError
from fgpbench.formats.typed_toml import MAX_TOML_NESTING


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
        if where == "weights":  # its labels would be passed over, and instances differ in their objectives' names
            raise InputError("weights: give lists or an array, in the order of the objectives, not a labelled table")
        return np.asarray(given).tolist()
    return given
