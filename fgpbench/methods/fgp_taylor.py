"""FGP on first-order expansions: with T_k the expansion of the unclipped mu_k at payoff point k,

minimise    sum w_k d-_k + the cost of the moves
subject to  x in G    d-_k >= 1 - T_k(x)    d-_k >= 0    and the decision goals and windows of `fgp`
"""

import numpy as np

from fgpbench.errors import InputError
from fgpbench.lp.ratios import Ratio, difference
from fgpbench.methods.method import EVERY_AXIS, Method
from fgpbench.model.arrays import Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.rationals import is_missing
from fgpbench.procedure.goal_costs import move_costs, true_shortfall_costs
from fgpbench.procedure.goal_program import GoalProgram, goal_region, labelled, with_cancellation


def _expansion_points(instance: Instance) -> Numbers:
    """One row for each active objective."""
    problem = instance.problem
    points = instance.payoff[instance.active]
    for row, k in enumerate(instance.active):
        if is_missing(points[row]).any():
            if problem.denominators[k].any():
                raise InputError(
                    f"objective {problem.objectives[k]}: its best value is never attained, so `fgp-taylor` has no "
                    "point at which to expand it. Bound the variables, or choose another method"
                )
            points[row] = instance.feasible_point  # a linear objective is its own expansion anywhere
    return points


def _expansions(instance: Instance) -> tuple[Numbers, Numbers, Numbers]:
    """The slopes and the constant of each 1 - T_k, and D_k at its point."""
    points = _expansion_points(instance)
    slopes = np.empty_like(points)
    constants = np.empty(len(points), points.dtype)
    denominators = np.empty(len(points), points.dtype)
    for row, k in enumerate(instance.active):
        ratio = Ratio.of(instance.problem, k)
        value = ratio.at(points[row])
        _, denominators[row] = ratio.parts(points[row])
        slopes[row] = difference(ratio.numerator, value * ratio.denominator) / (denominators[row] * instance.spans[k])
        constants[row] = (value - instance.goals[k]) / instance.spans[k] - slopes[row] @ points[row]
    return slopes, constants, denominators


def build(instance: Instance, options: Options) -> GoalProgram:
    active = instance.active
    slopes, constants, denominators = _expansions(instance.exact or instance)
    program, shortfalls = goal_region(instance).with_columns(len(active))
    program, goal_rows = program.with_rows(slopes, [(shortfalls, -1.0)], upper=-constants)
    return GoalProgram(
        instance=instance,
        program=with_cancellation(program, instance, goal_rows, active, denominators),
        weighted=shortfalls,
        objectives=active,
        unit_costs=true_shortfall_costs(instance)[active],
        least_per_membership=np.ones(len(active), dtype=int),
        move_costs=move_costs(instance),
        windows=True,
        column_names=labelled("shortfall", instance, active),
        row_names=labelled("goal", instance, active),
    )


METHOD = Method(
    summary="FGP with each membership expanded to first order at its payoff point",
    uses=EVERY_AXIS,
    goal_program=build,
    needs=("payoff",),
    imposes=("windows",),
)
