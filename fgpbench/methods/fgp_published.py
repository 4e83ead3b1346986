"""Model (3.13) of Abo-Sinna and Baky (2010) as printed. It charges D+, the amount by which a goal is beaten.

minimise    sum w_k D+_k + q sum abs(x_j - x*_j) (1 / tL_j^2 + 1 / tR_j^2)
subject to  x in G    D-_k - D+_k = S_k(x)    D+_k <= D_k(x)    D-_k, D+_k >= 0
"""

from dataclasses import replace

import numpy as np

from fgpbench.methods.method import EVERY_AXIS, Method
from fgpbench.model.arrays import Indices
from fgpbench.model.instance import Instance
from fgpbench.model.weighting import PAPER
from fgpbench.procedure.goal_costs import linearised_shortfall_costs, move_costs
from fgpbench.procedure.goal_program import (
    GoalProgram,
    goal_region,
    labelled,
    shortfall_rows,
    with_cancellation,
)
from fgpbench.procedure.views import viewed


def printed_model(instance: Instance, objectives: Indices) -> GoalProgram:
    """With the leader's objectives alone, and without the decision goals, this is model (4.2) as printed."""
    problem = instance.problem
    coefficients, constants = shortfall_rows(instance, objectives)
    program, under = goal_region(instance).with_columns(len(objectives))
    program, over = program.with_columns(len(objectives))
    program, goals = program.with_rows(-coefficients, [(under, 1.0), (over, -1.0)], lower=constants, upper=constants)
    program = with_cancellation(program, instance, goals, objectives)
    program, _ = program.with_rows(
        -problem.denominators[objectives], [(over, 1.0)], upper=problem.denominator_constants[objectives]
    )
    as_printed = viewed(instance, PAPER, limit_scale=1.0)
    one_sided = move_costs(as_printed)
    both_sides = np.repeat(one_sided.at_scale_one.sum(axis=1, keepdims=True), 2, axis=1)
    columns = labelled("shortfall", instance, objectives) + labelled("excess", instance, objectives)
    rows = labelled("goal", instance, objectives) + labelled("cap", instance, objectives)
    return GoalProgram(
        instance=instance,
        program=program,
        weighted=over,
        objectives=objectives,
        unit_costs=linearised_shortfall_costs(as_printed)[objectives],
        least_per_membership=instance.least_denominators[objectives],
        move_costs=replace(one_sided, at_scale_one=both_sides),
        windows=False,
        column_names=columns,
        row_names=rows,
    )


METHOD = Method(
    summary="Model (3.13) of Abo-Sinna and Baky as printed, which charges for beating a goal",
    uses=EVERY_AXIS,
    goal_program=lambda instance, options: printed_model(instance, instance.active),
    imposes=(),
    supports=("levels",),
)
