"""Turns the errors of a point into errors of its memberships."""

import numpy as np

from fgpbench.lp.ratios import Ratio
from fgpbench.model.arrays import Floats, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, rationals
from fgpbench.procedure.goal_model import shortfall_rows
from fgpbench.thresholds import ACCURACY

LAST_DIGIT_MESSAGE = (
    "the optimum is proved, but its memberships change with the last digit of x, so x is not that optimum"
)
_SMALL_PROBLEM = 5000  # coefficients
_TINY_PROBLEM = 500


def is_small(problem: Problem) -> bool:
    """Whether rational arithmetic is cheap enough to confirm what floats have nearly settled."""
    return bool(problem.matrix.nnz + 2 * problem.numerators.size <= _SMALL_PROBLEM)


def prefers_rationals(instance: Instance) -> bool:
    """Where floats did not settle the preparation, a near tie is likely to be no true one."""
    problem = instance.problem
    return instance.exact is not None and problem.matrix.nnz + 2 * problem.numerators.size <= _TINY_PROBLEM


def objective_rates(instance: Instance) -> Floats:
    """For each active objective and variable, a bound on how fast a membership in [0, 1] changes, times D_k."""
    coefficients, _ = shortfall_rows(instance, instance.active)
    return np.asarray(np.abs(coefficients) + np.abs(instance.problem.denominators[instance.active]))


def sensitivity(instance: Instance, rates: Floats, scale: float) -> Floats:
    """For each variable, the most that any membership changes with it. `rates` has a row for each objective."""
    greatest = rates.max(axis=0, initial=0.0)
    widths = scale * np.where(instance.tolerances > 0, instance.tolerances, np.inf).min(axis=1)
    decided = instance.problem.decision_variables
    greatest[decided] = np.maximum(greatest[decided], 1 / widths)
    return np.asarray(greatest)


def survives_rounding(exact: Instance, x: Numbers) -> bool:
    """Whether the floats nearest to an exact point have its memberships."""
    nearest = rationals(floats(x))
    for k in exact.active.tolist():
        ratio = Ratio.of(exact.problem, k)
        share = (ratio.at(x) - exact.goals[k]) / exact.spans[k]
        if abs(ratio.at(nearest) - ratio.at(x)) > ACCURACY * abs(exact.spans[k]) * max(1, abs(share)):
            return False
    return True
