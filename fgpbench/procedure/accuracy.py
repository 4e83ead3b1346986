"""Turns the errors of a point into errors of its memberships."""

from collections.abc import Mapping

import numpy as np

from fgpbench.lp.dinkelbach import Extreme
from fgpbench.lp.kernel.compiled import inner
from fgpbench.lp.ratios import Ratio
from fgpbench.model.arrays import Floats, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, rationals
from fgpbench.thresholds import ACCURACY, BAD_SCALING_RATIO, ROUNDING

LAST_DIGIT_MESSAGE = (
    "the optimum is proved, but its memberships change with the last digit of x, so x is not that optimum"
)
BADLY_SCALED = "the numbers span too wide a range"
_SMALL_PROBLEM = 5000  # coefficients
_TINY_PROBLEM = 500


def coefficient_count(problem: Problem) -> int:
    return int(problem._rows.nnz + 2 * problem.numerators.size)


def is_small(problem: Problem) -> bool:
    """Whether rational arithmetic is cheap enough to confirm what floats have nearly certified."""
    return coefficient_count(problem) <= _SMALL_PROBLEM


def is_tiny(problem: Problem) -> bool:
    """Whether a rational pivot costs about as little as a call of HiGHS."""
    return coefficient_count(problem) <= _TINY_PROBLEM


def prefers_rationals(instance: Instance) -> bool:
    """Where floats did not certify the preparation, a near tie is likely to be no true one."""
    return instance.exact is not None and is_tiny(instance.problem)


def needs_rationals(instance: Instance) -> bool:
    """Whether floats are trusted with nothing, as the numbers are wide and rationals are cheap."""
    return instance.is_badly_scaled and is_tiny(instance.problem)


def is_badly_scaled_at(problem: Problem, points: Numbers) -> bool:
    """Whether the terms of some row or denominator dwarf its constant at one of the points.

    Huge bounds do that. They make near coincidences, which floats cannot tell from true ones.
    """
    if not len(points):
        return False
    extent = np.abs(floats(points)).max(axis=0)
    matrix = problem._rows
    row_terms = np.bincount(matrix.entry_rows(), np.abs(matrix.data) * extent.take(matrix.indices), matrix.shape[0])
    terms = np.concatenate([extent, extent, row_terms, row_terms, np.abs(floats(problem.denominators)) @ extent])
    constants = problem.lower, problem.upper, problem.row_lower, problem.row_upper, problem.denominator_constants
    sizes = np.abs(floats(np.concatenate(constants)))
    return bool(((sizes > 0) & (terms > BAD_SCALING_RATIO * sizes)).any())


@inner
def move_rate(tolerances: Floats, place: int, scale: float) -> float:
    """The most that the membership of a decision variable changes with it."""
    rate = 0.0
    for side in range(2):
        if tolerances[place, side] > 0.0:
            rate = max(rate, 1.0 / (scale * tolerances[place, side]))
    return rate


def survives_rounding(exact: Instance, x: Numbers) -> bool:
    """Whether the floats nearest to an exact point have its memberships."""
    nearest = rationals(floats(x))
    for k in exact.active.tolist():
        ratio = Ratio.of(exact.problem, k)
        share = (ratio.at(x) - exact.goals[k]) / exact.spans[k]
        if abs(ratio.at(nearest) - ratio.at(x)) > ACCURACY * abs(exact.spans[k]) * max(1, abs(share)):
            return False
    return True


def goal_row_precision(bests: Mapping[int, Extreme], goals: Numbers, limits: Numbers) -> float:
    """A goal row divides by u - g, which magnifies the rounding of both."""
    precision = ROUNDING
    for k, (goal, limit) in enumerate(zip(goals.tolist(), limits.tolist(), strict=True)):
        if goal != limit:
            best = bests.get(k)
            rounding = max(0.0 if best is None else float(best.rounding), ROUNDING * float(abs(goal)))
            precision = max(precision, ROUNDING + rounding / float(abs(limit - goal)))
    return precision
