"""Batch experiments in fuzzy goal programming. The names exported here are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fgpbench.errors import FgpbenchError, InputError, RunError
from fgpbench.version import __version__ as __version__

if TYPE_CHECKING:
    from fgpbench.formats.pyomo.reader import from_pyomo, write_to_pyomo
    from fgpbench.methods.goal_model import GoalModel
    from fgpbench.methods.method import Method
    from fgpbench.model.family import Family
    from fgpbench.model.instance import Instance
    from fgpbench.model.options import Options
    from fgpbench.model.points import Proposal
    from fgpbench.model.problem import DecisionMaker, Objective, Problem
    from fgpbench.model.scenarios import Scenario
    from fgpbench.model.sensitivity import Sensitivity
    from fgpbench.model.stream import RandomStream
    from fgpbench.plugins.catalog import load_problem
    from fgpbench.plugins.families import generate
    from fgpbench.report.build import write_report
    from fgpbench.solving.answer import Answer
    from fgpbench.solving.sensitivity.study import sensitivity
    from fgpbench.solving.single import score, solve, sweep
    from fgpbench.store.results import load_instances, load_results
    from fgpbench.study.run import RunSummary, run

# Imported on first use, so that `fgpbench --help` does not wait for Numba, SciPy and Arrow.
_HOMES = {
    "Answer": "solving.answer",
    "DecisionMaker": "model.problem",
    "Family": "model.family",
    "GoalModel": "methods.goal_model",
    "Instance": "model.instance",
    "Method": "methods.method",
    "Objective": "model.problem",
    "Options": "model.options",
    "Problem": "model.problem",
    "Proposal": "model.points",
    "RandomStream": "model.stream",
    "RunSummary": "study.run",
    "Scenario": "model.scenarios",
    "Sensitivity": "model.sensitivity",
    "from_pyomo": "formats.pyomo.reader",
    "generate": "plugins.families",
    "load_instances": "store.results",
    "load_problem": "plugins.catalog",
    "load_results": "store.results",
    "run": "study.run",
    "score": "solving.single",
    "sensitivity": "solving.sensitivity.study",
    "solve": "solving.single",
    "sweep": "solving.single",
    "write_report": "report.build",
    "write_to_pyomo": "formats.pyomo.reader",
}

__all__ = [
    "Answer",
    "DecisionMaker",
    "Family",
    "FgpbenchError",
    "GoalModel",
    "InputError",
    "Instance",
    "Method",
    "Objective",
    "Options",
    "Problem",
    "Proposal",
    "RandomStream",
    "RunError",
    "RunSummary",
    "Scenario",
    "Sensitivity",
    "from_pyomo",
    "generate",
    "load_instances",
    "load_problem",
    "load_results",
    "run",
    "score",
    "sensitivity",
    "solve",
    "sweep",
    "write_report",
    "write_to_pyomo",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fgpbench' has no attribute {name!r}")
    return getattr(import_module(f"fgpbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
