"""The models of one problem, with names, for `solve --explain` and `export`."""

import inspect
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

import numpy as np

from fgpbench.errors import InputError, listing
from fgpbench.formats.model_files.export_lp import ExportLP
from fgpbench.formats.model_files.writer import write_model
from fgpbench.lp.highs import Solver
from fgpbench.lp.program import NamedModel
from fgpbench.methods.fgp_published import printed_model
from fgpbench.methods.goal_sweep import optimal_set
from fgpbench.methods.method import BuiltInMethod
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.scenarios import Scenario
from fgpbench.model.status import Status
from fgpbench.procedure.decision import leader_objectives, leader_optimum
from fgpbench.procedure.goal_model import shortfall_model, shortfall_rows, spelt_out_names
from fgpbench.scoring.ties import tied_ranges
from fgpbench.study import plugins
from fgpbench.study.variants import METHOD_GROUP, Variant, method_named, method_names


@dataclass(frozen=True)
class Optimum:
    z: float
    x: Floats
    tied: bool


def goal_rows(instance: Instance) -> dict[int, tuple[Floats, float]]:
    """C and G of equation (3.11), C x + D- - D+ = G, for each objective that has a row."""
    coefficients, constants = shortfall_rows(instance, instance.active)
    return {int(k): (-row, float(side)) for k, row, side in zip(instance.active, coefficients, constants, strict=True)}


def leader_models(instance: Instance) -> list[tuple[NamedModel, Optimum | None]]:
    """Model (4.2) with the cost on the shortfalls, and as printed; each with its optimum, if it has one."""
    problem, own = instance.problem, leader_objectives(instance)
    alone = replace(instance, limits=np.where(problem.objective_levels == 0, instance.limits, instance.goals))
    found: list[tuple[NamedModel, Optimum | None]] = []
    for title, model in (
        ("shortfall", shortfall_model(alone, own, windows=False)),
        ("as printed", printed_model(alone, own)),
    ):
        program = replace(model.program, cost=model.costs(np.ones(len(instance.goals))))
        columns, rows = spelt_out_names(model)
        solver, optimum = Solver(program), None
        if solver.solve() == Status.OPTIMAL:
            x = leader_optimum(instance).x if title == "shortfall" else solver.x[: len(problem.variables)]
            optimum = Optimum(solver.z, x, tied_ranges(instance, optimal_set(program), x) is not None)
        found.append(
            (NamedModel(program, columns[: program.column_count], rows[: program.row_count], title=title), optimum)
        )
    return found


def method_model(instance: Instance, variant: Variant, scenario: Scenario) -> NamedModel | None:
    """An LP whose optimum is the method's z, if it has one."""
    method = variant.method
    if isinstance(method, BuiltInMethod) and method.written_lp is not None:
        return replace(
            method.written_lp(instance, scenario, variant.options()),
            title=f"{variant.label}, as an LP whose optimum is z",
        )
    return None


def method_formula(variant: Variant) -> str:
    """The docstring of the method's module, or its summary."""
    return (
        inspect.getdoc(import_module(plugins.registered(METHOD_GROUP)[variant.name].module)) or variant.method.summary
    )


def export_model(instance: Instance, variant: Variant, scenario: Scenario, path: Path) -> list[str]:
    """Write an LP whose optimum is the method's z, and give notes. In MPS, a z that is maximised changes sign."""
    model = method_model(instance, variant, scenario)
    if model is None:
        choices = [name for name in method_names() if getattr(method_named(name), "written_lp", None)]
        raise InputError(f"{variant.name} does not solve one LP, so there is none to export. Choose {listing(choices)}")
    program = model.program
    export = ExportLP(
        cost=-program.cost if model.maximize else program.cost,
        maximize=model.maximize,
        matrix=program.matrix(),
        lower=program.lower,
        upper=program.upper,
        row_lower=program.row_lower,
        row_upper=program.row_upper,
        column_names=model.columns,
        row_names=model.rows,
    )
    return write_model(path, export)
