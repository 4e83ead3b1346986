"""The fast path: methods that are one LP, in which a scenario changes only costs and bounds."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from fgpbench.lp.batch import solve_batch
from fgpbench.lp.highs import MESSAGES, Solver
from fgpbench.lp.program import LinearProgram, NamedModel
from fgpbench.methods.method import BuiltInMethod
from fgpbench.model.instance import Instance
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import Effort, Status
from fgpbench.procedure.goal_model import GoalModel, spelt_out, spelt_out_names
from fgpbench.procedure.ordering import walking_order
from fgpbench.procedure.reduced_model import reduced_model


def goal_method(build: Callable[[Instance, Any], GoalModel], **description: Any) -> BuiltInMethod:
    """The method that solves the goal model which `build` makes."""

    def sweep(instance: Instance, scenarios: Scenarios, options: Any, effort: Effort) -> Points:
        return sweep_goal_model(build(instance, options), scenarios, effort)

    def optima(instance: Instance, scenario: Scenario, options: Any, z: float) -> LinearProgram:
        return optimal_set(spelt_out(build(instance, options), scenario))

    def written_lp(instance: Instance, scenario: Scenario, options: Any) -> NamedModel:
        model = build(instance, options)
        return NamedModel(spelt_out(model, scenario), *spelt_out_names(model))

    return BuiltInMethod(sweep=sweep, is_one_lp=True, written_lp=written_lp, optima=optima, **description)


def optimal_set(program: LinearProgram) -> LinearProgram:
    solver = Solver(program)
    solver.optimum()
    solver.restrict(solver.optimal_face())
    return solver.current_program()


def sweep_goal_model(model: GoalModel, scenarios: Scenarios, effort: Effort) -> Points:
    started = perf_counter()
    reduced = reduced_model(model)
    result = solve_batch(reduced.batch(scenarios), walking_order(scenarios, reduced.variable_count), effort)
    points = Points.blank(len(scenarios), reduced.variable_count)
    points.x, points.point, points.status = reduced.restore(result.points), result.point, result.status
    points.z, points.tied, points.iterations = result.z, result.tied, result.iterations
    points.engine = result.by_kernel.view(np.int8)
    points.lp_solves[:] = 1
    if result.status.any():
        for status, message in MESSAGES.items():
            if (rows := result.status == status).any():
                points.fail(rows, Status.ERROR if status == Status.UNBOUNDED else status, message)
    points.seconds[:] = (perf_counter() - started) / len(scenarios)
    return points
