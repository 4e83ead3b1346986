"""The models of one problem, with names, for `solve --explain` and `export`."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

import numpy as np

from fgpbench.algorithms.goal_sweep import optimal_set
from fgpbench.errors import listing
from fgpbench.formats.model_files.export_lp import ExportLP
from fgpbench.formats.model_files.writer import write_model
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram, NamedModel
from fgpbench.methods.fgp_published import printed_model
from fgpbench.model.arrays import Flags, Floats, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import floats
from fgpbench.model.region import Region
from fgpbench.model.scenarios import Scenario
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.decision import own_model, own_optimum
from fgpbench.procedure.goal_program import full_lp_names, labelled, shortfall_rows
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


def own_models(instance: Instance, owner: int) -> list[tuple[NamedModel, Optimum | None]]:
    """A decision maker's model (4.2), and the leader's as printed too; each with its optimum, if it has one."""
    budget = SolveBudget()
    optimum = _optimum(
        instance,
        budget,
        lambda prepared: own_model(_before_deciding(prepared, owner), owner)[0],
        lambda prepared: own_optimum(_before_deciding(prepared, owner), owner, budget).x,
    )
    models = [(_named_own_model(instance, owner), optimum)]
    if owner == instance.problem.hierarchy.leader:
        program = _printed_program(instance)
        columns, rows = full_lp_names(printed_model(instance, instance.active_of(owner)))
        named = NamedModel(program, columns[: program.column_count], rows[: program.row_count], title="as printed")
        models.append((named, _optimum(instance, budget, _printed_program)))
    return models


def _decisions_above(instance: Instance, owner: int) -> Flags:
    hierarchy = instance.problem.hierarchy
    return np.asarray(hierarchy.levels[hierarchy.decision_owners] < hierarchy.levels[owner])


def _before_deciding(instance: Instance, owner: int) -> Instance:
    """Only the levels above had decision goals then, and unit-free weights are shared among those that there are."""
    tolerances = instance.tolerances.copy()
    tolerances[~_decisions_above(instance, owner)] = 0
    return replace(instance, tolerances=tolerances)


def _named_own_model(instance: Instance, owner: int) -> NamedModel:
    """Without the others' shortfalls and goal rows, which only choose among alternative optima."""
    problem = instance.problem
    program, others_cost = own_model(_before_deciding(instance, owner), owner)
    is_kept = others_cost == 0
    own = instance.active[is_kept[len(problem.variables) :]]
    has_moves = len(is_kept) < program.column_count
    decided = [problem.variables[j] for j in problem.decision_variables[_decisions_above(instance, owner) & has_moves]]

    others = np.flatnonzero(~is_kept)
    matrix = program.matrix()
    rows = np.setdiff1d(np.arange(program.row_count), matrix[:, others].nonzero()[0])
    columns = np.setdiff1d(np.arange(program.column_count), others)
    sides = program.row_lower[rows], program.row_upper[rows], program.lower[columns], program.upper[columns]
    return NamedModel(
        LinearProgram.over(matrix[rows][:, columns], *sides).replace(cost=program.cost[columns]),
        [
            *problem.variables,
            *labelled("shortfall", instance, own),
            *(f"{side}_{x}" for side in ("below", "above") for x in decided),
        ],
        [
            *problem.constraints,
            *labelled("goal", instance, own),
            *labelled("limit", instance, own),
            *(f"decision_{x}" for x in decided),
        ],
        title="shortfall",
    )


def _printed_program(instance: Instance) -> LinearProgram:
    model = printed_model(instance, instance.active_of(instance.problem.hierarchy.leader))
    return replace(model.program, cost=model.costs(np.ones(len(instance.goals))))


def _optimum(
    instance: Instance,
    budget: SolveBudget,
    program_of: Callable[[Instance], LinearProgram],
    chosen: Callable[[Instance], Numbers] | None = None,
) -> Optimum | None:
    """Of alternative optima it takes the `chosen` one, or else the solver's."""

    def solve_on(prepared: Instance) -> tuple[float, Floats] | None:
        solver = solver_for(program_of(prepared), budget)
        if solver.solve() != Status.OPTIMAL:
            return None
        return float(solver.z), floats(chosen(prepared) if chosen else solver.x[: len(prepared.problem.variables)])

    if (found := with_exact_instance_fallback(instance, budget, solve_on).result) is None:
        return None
    ranges = ranges_over_optima(instance, lambda prepared: optimal_set(program_of(prepared), budget), budget)
    return Optimum(*found, tied=ranges is not None)


def method_model(instance: Instance, variant: Variant, scenario: Scenario) -> NamedModel | None:
    """An LP whose optimum is the method's z, if it has one."""
    method = variant.method
    if method.export_lp is not None:
        return replace(
            method.export_lp(seen_by(variant, instance, scenario.limit_scale), scenario, variant.options),
            title=f"{variant.label}, as an LP whose optimum is z",
        )
    return None


def stage_goals(instance: Instance, variant: Variant) -> list[list[str]]:
    """The names of the goals of each stage of a lexicographic method. Any other has no stages."""
    build = variant.method.goal_program
    if build is None or "ranks" not in variant.method.features:
        return []
    stages = build(instance, variant.options).stages
    names = [*instance.problem.objectives, "the decision goals"]
    return [] if stages is None else [list(compress(names, stage)) for stage in stages]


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
    notes = write_model(path, export)
    if len(stages := stage_goals(instance, variant)) > 1:
        notes = [
            *notes,
            f"this LP is the last of {len(stages)} stages, with the cost of {listing(stages[-1])} alone. Its rows and "
            "bounds are narrowed to the optimal face of the earlier stages, so it holds only for this scenario",
        ]
    return notes
