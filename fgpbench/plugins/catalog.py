"""Problems by catalogue name or by path."""

import os
from collections.abc import Mapping
from pathlib import Path

from fgpbench.errors import InputError, listing, unknown
from fgpbench.formats import problem_file
from fgpbench.formats.text import checked_path
from fgpbench.model.problem import Problem
from fgpbench.plugins import registry

_GROUP = "fgpbench.catalogs"


def catalog() -> dict[str, Path]:
    """The file of each catalogue problem, by name. Where two catalogues share a name, the first has it."""
    folders = [registry.load(_GROUP, "catalogue", name, Path) for name in registry.registered(_GROUP)]
    return {path.stem: path for folder in reversed(folders) for path in sorted(folder.glob("*.toml"))}


def catalog_problem(name: str, parameters: Mapping[str, float] | None = None) -> Problem:
    paths = catalog()
    if name not in paths:
        raise unknown("catalogue problem", name, paths)
    return problem_file.load_problem(paths[name], parameters)


def load_problem(source: str | os.PathLike[str], parameters: Mapping[str, float] | None = None) -> Problem:
    """Read a problem file, or take a problem from the catalogue by its name.

    Args:
        source: The path of a TOML problem file, or a name such as "abo-sinna-baky-2010". A bare name, with no folder
            and no suffix, is looked up in the catalogue unless a file has it. `fgpbench list` shows the catalogue.
        parameters: Values for some of the file's `[parameters]`, by name. The rest keep the file's values.

    Returns:
        The problem, with its variables in the order of `controls`, the leader's first. Its `notes` say what was
        assumed or left out in reading it.

    Raises:
        InputError: There is no such file or name, or the file is no valid problem. The message names the file, the
            entry and how to fix it. A parameter is unknown, or its value is no finite number.

    Example:
        >>> import fgpbench, pathlib
        >>> fgpbench.load_problem("abo-sinna-baky-2010").variables
        ('x1', 'x2')
        >>> text = '''
        ... constraints = ["2 steel + 3 labour <= budget"]
        ... parameters = { budget = 120 }
        ... leader.objectives = [{ maximize = "steel / (labour + 10)" }]
        ... '''
        >>> _ = pathlib.Path("plant.toml").write_text(text)
        >>> fgpbench.load_problem("plant.toml", {"budget": 100}).row_upper.tolist()
        [100.0]
    """
    text = checked_path("source", source)
    looks_like_path = bool(Path(text).suffix) or Path(text).name != text
    if looks_like_path or os.path.isfile(text):  # noqa: PTH113  (it never raises)
        return problem_file.load_problem(text, parameters)
    if text not in catalog():
        raise InputError(f"{text}: there is no such file, and the catalogue has only {listing(catalog())}")
    return catalog_problem(text, parameters)
