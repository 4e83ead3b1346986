"""Kernels that judge the points of an iteration on ratios: their shortfalls, their moves and their accuracy."""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.compiled import inner, kernel, kernel_or_exact
from fgpbench.model.arrays import Floats, Indices, Number, Numbers
from fgpbench.procedure.accuracy import move_rate
from fgpbench.thresholds import ACCURACY, ROUNDING


class RatioArrays(NamedTuple):
    """What kernels need to judge a point."""

    coefficients: Numbers  # the rows of every S_k, and then those of every D_k
    constants: Numbers
    decided: Indices
    decision: Numbers
    tolerances: Numbers
    move_noise: Floats  # a smaller move is only rounding
    least_move: Floats  # a smaller one past a tolerance of 0 is overlooked


@inner
def write_point(ratios: RatioArrays, solution: Numbers, x: Numbers) -> None:
    """The x of a solution. A move that is only rounding is undone, as a small tolerance would magnify it."""
    for column in range(len(x)):
        x[column] = solution[column]
    for place in range(len(ratios.decided)):
        if abs(x[ratios.decided[place]] - ratios.decision[place]) <= ratios.move_noise[place]:
            x[ratios.decided[place]] = ratios.decision[place]


@inner
def write_ratios(ratios: RatioArrays, x: Numbers, values: Numbers) -> None:
    """Each 1 - mu_k before clipping, and then each D_k."""
    for row in range(len(values)):
        coefficients = ratios.coefficients[row]
        total = ratios.constants[row]
        for column in range(len(coefficients)):
            total += coefficients[column] * x[column]
        values[row] = total
    count = len(values) // 2
    for k in range(count):
        values[k] /= values[count + k]


@inner
def move_share(ratios: RatioArrays, x: Numbers, place: int) -> Number:
    """A decision variable's move, as a share of its tolerance at scale 1: infinite past a tolerance of 0."""
    change = x[ratios.decided[place]] - ratios.decision[place]
    width = ratios.tolerances[place, 0 if change < 0 else 1]
    if width > 0:
        return abs(change) / width
    return np.inf if abs(change) > ratios.least_move[place] else width


@inner
def has_accurate_memberships(
    ratios: RatioArrays, solution: Floats, errors: Floats, scale: float, values: Floats, rates: Floats
) -> bool:
    """Whether those at a solution are the ones of a true vertex. `values` and `rates` are room to work in."""
    write_ratios(ratios, solution, values)
    count = len(values) // 2
    for column in range(len(rates)):  # at least the greatest of the objectives' rates
        rates[column] = 0.0
    for row in range(len(values)):
        for column in range(len(rates)):
            rates[column] += abs(ratios.coefficients[row, column]) / values[count + row % count]
    for place in range(len(ratios.decided)):
        column = ratios.decided[place]
        rates[column] = max(rates[column], move_rate(ratios.tolerances, place, scale))
    error = 0.0
    for column in range(len(rates)):  # an infinite error fails, even where its rate is 0
        error += rates[column] * (errors[column] + ROUNDING * abs(solution[column]))
    return error <= ACCURACY


@kernel
def is_accurate(
    ratios: RatioArrays, solution: Floats, errors: Floats, scale: float, values: Floats, rates: Floats
) -> bool:
    return has_accurate_memberships(ratios, solution, errors, scale, values, rates)


@kernel_or_exact
def write_points(solutions: Numbers, ratios: RatioArrays, x: Numbers) -> None:
    for point in range(len(x)):
        write_point(ratios, solutions[point], x[point])


@kernel_or_exact
def write_all_ratios(x: Numbers, ratios: RatioArrays, values: Numbers) -> None:
    for point in range(len(x)):
        write_ratios(ratios, x[point], values[point])


@kernel_or_exact
def write_moves(x: Numbers, ratios: RatioArrays, shares: Numbers) -> None:
    for point in range(len(x)):
        for place in range(shares.shape[1]):
            shares[point, place] = move_share(ratios, x[point], place)
