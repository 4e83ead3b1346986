"""The models of one problem, with names, for `solve --explain` and `export`."""

import inspect
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fgpbench.algorithms.goal_sweep import optimal_set
from fgpbench.formats.model_files.export_lp import ExportLP
from fgpbench.formats.model_files.writer import write_model
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram, NamedModel
from fgpbench.methods.fgp_published import printed_model
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import floats
from fgpbench.model.region import Region
from fgpbench.model.scenarios import Scenario
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.decision import own_optimum
from fgpbench.procedure.goal_program import GoalProgram, full_lp_names, shortfall_model, shortfall_rows
from fgpbench.procedure.prepare import with_exact_instance_fallback
from fgpbench.scoring.ties import ranges_over_optima
from fgpbench.solving.rows import seen_by
from fgpbench.solving.variants import Variant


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
    return [_leader_model(instance, as_printed=False), _leader_model(instance, as_printed=True)]


def _leader_model(instance: Instance, *, as_printed: bool) -> tuple[NamedModel, Optimum | None]:
    budget, leader = SolveBudget(), instance.problem.hierarchy.leader

    def build(prepared: Instance) -> GoalProgram:
        own = prepared.active_of(leader)
        return printed_model(prepared, own) if as_printed else shortfall_model(prepared, windows=False, objectives=own)

    def program_on(prepared: Instance) -> LinearProgram:
        model = build(prepared)
        return replace(model.program, cost=model.costs(np.ones(len(prepared.goals))))

    def solve_on(prepared: Instance) -> tuple[float, Floats] | None:
        solver = solver_for(program_on(prepared), budget)
        if solver.solve() != Status.OPTIMAL:
            return None
        x = solver.x[: len(prepared.problem.variables)] if as_printed else own_optimum(prepared, leader, budget).x
        return float(solver.z), floats(x)

    program = program_on(instance)
    columns, rows = full_lp_names(build(instance))
    title = "as printed" if as_printed else "shortfall"
    named = NamedModel(program, columns[: program.column_count], rows[: program.row_count], title=title)
    if (found := with_exact_instance_fallback(instance, budget, solve_on).result) is None:
        return named, None
    ranges = ranges_over_optima(instance, lambda prepared: optimal_set(program_on(prepared), budget), budget)
    return named, Optimum(*found, tied=ranges is not None)


def method_model(instance: Instance, variant: Variant, scenario: Scenario) -> NamedModel | None:
    """An LP whose optimum is the method's z, if it has one."""
    method = variant.method
    if method.export_lp is not None:
        return replace(
            method.export_lp(seen_by(variant, instance, scenario.limit_scale), scenario, variant.options),
            title=f"{variant.label}, as an LP whose optimum is z",
        )
    return None


def method_formula(variant: Variant) -> str:
    """The docstring of the module that has the method's function, or else its summary."""
    method = variant.method
    function = method.goal_model or method.solve or method.solve_batch or method.goal_program
    docstring = getattr(function, "__globals__", {}).get("__doc__")
    is_in_its_own_file = getattr(function, "__globals__", {}).get("METHOD") is not None
    return inspect.cleandoc(docstring) if docstring and is_in_its_own_file else method.summary


def export_model(instance: Instance, variant: Variant, scenario: Scenario, path: Path) -> list[str]:
    """Write an LP whose optimum is the method's z, and give notes. In MPS, a z that is maximised changes sign."""
    variant.require("export")
    model = method_model(instance, variant, scenario)
    assert model is not None
    program = model.program
    export = ExportLP(
        cost=-program.cost if model.maximize else program.cost,
        maximize=model.maximize,
        region=Region(
            matrix=program.matrix(),
            row_lower=program.row_lower,
            row_upper=program.row_upper,
            lower=program.lower,
            upper=program.upper,
        ),
        column_names=model.columns,
        row_names=model.rows,
    )
    return write_model(path, export)
