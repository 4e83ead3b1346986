"""Batch experiments in fuzzy goal programming. The names exported here are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fgpbench.errors import FgpbenchError, InputError, RunError

if TYPE_CHECKING:
    from fgpbench.formats.problem_file import load_problem
    from fgpbench.model.family import Family
    from fgpbench.model.options import Options
    from fgpbench.model.problem import DecisionMaker, Objective, Problem
    from fgpbench.model.stream import RandomStream
    from fgpbench.study.families import generate

__version__ = "0.1.0"

# Imported on first use, so that `fgpbench --help` does not wait for Numba, SciPy and Arrow.
_HOMES = {
    "DecisionMaker": "model.problem",
    "Family": "model.family",
    "Objective": "model.problem",
    "Options": "model.options",
    "Problem": "model.problem",
    "RandomStream": "model.stream",
    "generate": "study.families",
    "load_problem": "formats.problem_file",
}

__all__ = [
    "DecisionMaker",
    "Family",
    "FgpbenchError",
    "InputError",
    "Objective",
    "Options",
    "Problem",
    "RandomStream",
    "RunError",
    "generate",
    "load_problem",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fgpbench' has no attribute {name!r}")
    return getattr(import_module(f"fgpbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
