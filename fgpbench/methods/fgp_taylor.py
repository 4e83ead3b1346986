"""FGP on first-order expansions: with T_k the expansion of the unclipped mu_k at payoff point k,

minimise    sum w_k d-_k + sum (eL_j / tL_j^2 + eR_j / tR_j^2)
subject to  x in G    d-_k >= 1 - T_k(x)    d-_k >= 0    and the decision goals and windows of `fgp`
"""

import numpy as np

from fgpbench.errors import InputError
from fgpbench.lp.ratios import Ratio, difference
from fgpbench.methods.method import Method, always, never
from fgpbench.model.arrays import Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.rationals import is_missing
from fgpbench.procedure.goal_model import GoalModel, goal_region, inverse_squares, labelled


def _expansions(instance: Instance) -> tuple[Numbers, Numbers]:
    """The slopes and the constant of each 1 - T_k."""
    problem = instance.problem
    active = instance.active
    slopes = np.empty((len(active), len(problem.variables)), instance.goals.dtype)
    constants = np.empty(len(active), instance.goals.dtype)
    for row, k in enumerate(active):
        ratio = Ratio.of(problem, k)
        point = instance.payoff[k]
        if is_missing(point).any():
            if ratio.denominator.any():
                raise InputError(
                    f"objective {problem.objectives[k]}: its best on G is never reached, so `fgp-taylor` has no point "
                    "at which to expand it. Bound the variables, or choose another method"
                )
            point = instance.feasible_point  # a linear objective is its own expansion anywhere
        value = ratio.at(point)
        slopes[row] = difference(ratio.numerator, value * ratio.denominator) / (
            ratio.parts(point)[1] * instance.spans[k]
        )
        constants[row] = (value - instance.goals[k]) / instance.spans[k] - slopes[row] @ point
    return slopes, constants


def build(instance: Instance, options: Options) -> GoalModel:
    active = instance.active
    slopes, constants = _expansions(instance.exact or instance)
    program, shortfalls = goal_region(instance).with_columns(len(active))
    program, _ = program.with_rows(slopes, [(shortfalls, -1.0)], upper=-constants)
    names = labelled("shortfall", instance, active), labelled("goal", instance, active)
    return GoalModel(
        instance,
        program,
        shortfalls,
        active,
        inverse_squares(instance.tolerances),
        True,
        *names,
        is_times_denominator=False,
    )


METHOD = Method(
    summary="FGP with each membership expanded to first order at its payoff point",
    goal_model=build,
    needs_payoff=True,
    enforces_limits=never,
    enforces_windows=always,
)
