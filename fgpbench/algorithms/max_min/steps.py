"""The arithmetic of max-min's steps, which search.py sets out. It is compiled for floats, and serves rationals too.

Arrays have one row for each problem. `open` numbers those that go on, and LP i of a step is that of problem open[i].
"""

from typing import NamedTuple

import numpy as np

from fgpbench.algorithms.max_min.model import Criteria
from fgpbench.algorithms.ratio_points import (
    RatioArrays,
    has_accurate_memberships,
    move_share,
    write_point,
    write_ratios,
)
from fgpbench.lp.kernel.compiled import borrowed, inner, kernel, kernel_or_exact
from fgpbench.model.arrays import Codes, Flags, Floats, Number, Numbers
from fgpbench.model.status import Status
from fgpbench.thresholds import LAMBDA_GAP, TIED_LEVEL_SLACK

GOES_ON, HAS_ENDED, HAS_FAILED = range(3)  # how a step leaves a problem, in floats

_OPTIMAL = int(Status.OPTIMAL)
_FIRST_WEIGHT = 30  # the most for w_k before there is a point within the limits


class Brackets(NamedTuple):
    """The least theta of each problem lies between `floor` and `theta`, which is that of its best point."""

    x: Numbers
    theta: Numbers
    floor: Numbers
    denominators: Numbers  # at x
    target: Numbers  # this and the next are those of the step under way
    weights: Numbers
    shortfall: Numbers  # (target - t) max w_k in the last step: by how much the least theta may lie below its target
    trial: Numbers  # room for one point
    values: Numbers  # and for its ratios


@kernel_or_exact
def begin(x: Numbers, has_point: Flags, ratios: RatioArrays, criteria: Criteria, brackets: Brackets) -> None:
    """From points of G. One that `has_point` flags counts as the best so far, if it is feasible here too."""
    x, ratios, criteria, brackets = borrowed((x, ratios, criteria, brackets))
    values = brackets.values
    for problem in range(len(x)):
        write_ratios(ratios, x[problem], values)
        theta = _theta_at(ratios, criteria, problem, x[problem], values)
        is_feasible = has_point[problem] and theta <= 1
        for k in range(len(values) // 2):
            is_feasible &= criteria.free[problem, k] or values[k] <= criteria.limit_fraction[problem, k]
        _keep(brackets, problem, x[problem], theta if is_feasible else np.inf)


@inner
def _theta_at(ratios: RatioArrays, criteria: Criteria, problem: int, x: Numbers, values: Numbers) -> Number:
    theta = 0 * criteria.move_scale[problem]
    for k in range(len(values) // 2):
        if criteria.free[problem, k]:
            theta = max(theta, values[k] / criteria.limit_fraction[problem, k])
    for place in range(len(ratios.decided) if criteria.move_scale[problem] > 0 else 0):
        share = move_share(ratios, x, place)
        theta = max(theta, share / criteria.move_scale[problem] if share < np.inf else share)
    return theta


@inner
def _keep(brackets: Brackets, problem: int, x: Numbers, theta: Number) -> None:
    """Make this the best point. Its ratios are in `values`."""
    brackets.theta[problem] = theta
    for column in range(len(x)):
        brackets.x[problem, column] = x[column]
    count = brackets.weights.shape[1]
    for k in range(count):
        brackets.denominators[problem, k] = brackets.values[count + k]


@kernel_or_exact
def aim(theta: Numbers, denominators: Numbers, open: Numbers, target: Numbers, weights: Numbers) -> None:
    """Dinkelbach's choice. At a target of 1, the LP is feasible exactly where the limits and windows can be met."""
    for problem in open:
        target[problem] = min(theta[problem], 1)
        most = np.inf if theta[problem] < np.inf else _FIRST_WEIGHT
        for k in range(weights.shape[1]):
            weights[problem, k] = min(max(denominators[problem, k], 1), most)


@kernel_or_exact
def narrow(
    solutions: Numbers,
    z: Numbers,
    status: Codes,
    open: Numbers,
    ratios: RatioArrays,
    criteria: Criteria,
    brackets: Brackets,
    rounding: float,
    outcomes: Codes,
) -> None:
    """Narrow each bracket from both sides, by the optimum of its LP. `rounding` is that of theta."""
    solutions, ratios, criteria, brackets = borrowed((solutions, ratios, criteria, brackets))
    for lp in range(len(open)):
        problem = open[lp]
        if status[lp] != _OPTIMAL:
            outcomes[lp] = HAS_FAILED
            continue
        target = brackets.target[problem]
        shortfall = brackets.shortfall[problem] = max(target - z[lp], 0) * _heaviest_weight(criteria, brackets, problem)
        brackets.floor[problem] = max(brackets.floor[problem], target - shortfall)

        write_point(ratios, solutions[lp], brackets.trial)
        write_ratios(ratios, brackets.trial, brackets.values)
        theta = _theta_at(ratios, criteria, problem, brackets.trial, brackets.values)
        before = brackets.theta[problem]
        # In floats the LP's own point is preferred, since the certificate is of that one.
        if theta < before or (rounding > 0 and theta <= before + rounding):
            _keep(brackets, problem, brackets.trial, theta)

        gap = brackets.theta[problem] - brackets.floor[problem]
        has_converged = shortfall <= TIED_LEVEL_SLACK and gap <= LAMBDA_GAP / 2
        outcomes[lp] = HAS_ENDED if has_converged or theta >= before else GOES_ON


@inner
def _heaviest_weight(criteria: Criteria, brackets: Brackets, problem: int) -> Number:
    heaviest = 1 + 0 * brackets.target[problem]
    for k in range(brackets.weights.shape[1]):
        if criteria.free[problem, k]:
            heaviest = max(heaviest, brackets.weights[problem, k])
    return heaviest


@kernel
def write_proofs(
    optima: tuple[Floats, Floats, Floats],
    ended: Numbers,
    open: Numbers,
    ratios: RatioArrays,
    criteria: Criteria,
    brackets: Brackets,
    is_proved: Flags,
) -> None:
    """In floats: for each LP in `ended`, whether it proves the best point of its problem."""
    (solutions, x_error, z_error), ratios, criteria, brackets = borrowed((optima, ratios, criteria, brackets))
    for place in range(len(ended)):
        lp = ended[place]
        problem = open[lp]
        theta = brackets.theta[problem]
        possible_gain = z_error[lp] * _heaviest_weight(criteria, brackets, problem)
        proved_floor = brackets.target[problem] - brackets.shortfall[problem] - possible_gain
        gap = abs(theta - (0.0 if proved_floor < 0.0 else proved_floor))
        scale = criteria.move_scale[problem] if criteria.move_scale[problem] > 0 else np.inf
        is_accurate = has_accurate_memberships(
            ratios, solutions[lp], x_error[lp], scale, brackets.values, brackets.trial
        )
        is_proved[place] = is_accurate and gap <= LAMBDA_GAP * max(theta, criteria.least_weight[problem])
