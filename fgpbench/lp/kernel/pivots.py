"""Dual and primal pivots, both with Devex pricing and Harris's ratio test."""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.basis import (
    Basis,
    exchange,
    has_room,
    pivot_column,
    pivot_row,
    update_direction,
)
from fgpbench.lp.kernel.certificate import ScaledModel
from fgpbench.lp.kernel.compiled import inner
from fgpbench.model.arrays import Floats, Indices
from fgpbench.thresholds import DRIFT_TOL, PIVOT_TOL, PRICE_TOL, SOLVER_TOL

PIVOTS, SINCE_REFRESH, SINCE_INVERSION, DRIFTED = range(4)  # places in Work.counts
DONE = -1
STALLED = -2
_PLACES = 2**31 - 1  # the bits of a rank that hold its variable


class Work(NamedTuple):
    weights: Floats  # Devex weights: primal for non-basic variables, dual for basic ones
    checked_primal: Floats  # the check's own arrays
    checked_reduced: Floats
    counts: Indices


def new_work(checked_primal: Floats, checked_reduced: Floats) -> Work:
    counts = np.zeros(4, np.int32)
    counts[DRIFTED] = 1
    return Work(
        weights=np.empty(len(checked_primal)),  # each solve sets them
        checked_primal=checked_primal,
        checked_reduced=checked_reduced,
        counts=counts,
    )


@inner
def price_noise(model: ScaledModel, basis: Basis) -> float:
    """A smaller reduced cost is not worth a pivot."""
    total = 0.0
    for position in range(basis.size[0]):
        total += abs(basis.reduced[np.uint32(basis.members[1, position])])
    return PRICE_TOL * total


@inner
def _square(value: float) -> float:
    """Numba makes a loop of `**2`, and a loop around that one is not compiled to SIMD."""
    return value * value


@inner
def _rank(merit: float, variable: int) -> int:
    """A whole number that grows with a merit of 0 or more, and has the variable in its last bits.

    So one maximum finds the best variable, in SIMD and without a branch. Of near-ties, the first wins.
    """
    return int(np.float64(merit).view(np.int64) | _PLACES) - int(variable)


@inner
def _ranked(rank: int) -> int:
    """The variable of a rank, or -1."""
    return -1 if rank < 0 else _PLACES - (rank & _PLACES)


@inner
def leaving_variable(model: ScaledModel, basis: Basis, work: Work) -> int:
    """The one that is furthest outside its bounds, or -1 if the point is feasible."""
    primal = basis.primal
    best = -1
    for variable in range(len(primal)):
        below = model.lower[variable] - primal[variable]
        above = primal[variable] - model.upper[variable]
        excess = below if below > above else above
        rank = _rank(_square(excess) / work.weights[variable], variable)
        best = max(best, rank if excess > SOLVER_TOL * (1.0 + abs(primal[variable])) else -1)
    return _ranked(best)


@inner
def _move(basis: Basis, moving_count: int, entering: int, step: float) -> None:
    for place in range(moving_count):
        variable = np.uint32(basis.moving[place])
        basis.primal[variable] += step * basis.column[variable]
    basis.primal[entering] += step


@inner
def _pivot(
    model: ScaledModel, basis: Basis, work: Work, entering: int, leaving: int, bound: float, moving_count: int
) -> None:
    """Move until `leaving` is at `bound`, and exchange the two. `row` and `column` are ready."""
    primal = basis.primal
    reduced = basis.reduced
    weights = work.weights
    row = basis.row
    pivot = basis.column[leaving]
    if abs(pivot - row[entering]) > DRIFT_TOL * (1.0 + abs(pivot)):
        work.counts[DRIFTED] = 1
    price = reduced[entering] / pivot
    primal_weight = weights[entering] / _square(pivot)
    dual_weight = weights[leaving] / _square(pivot)
    _move(basis, moving_count, entering, (bound - primal[leaving]) / pivot)
    for place in range(moving_count):
        variable = np.uint32(basis.moving[place])
        weights[variable] = max(weights[variable], _square(basis.column[variable]) * dual_weight)
    for column in range(len(model.cost)):
        reduced[column] -= price * row[column]
        # The greater of the two. As a plain `max`, it would compile to a masked store, which is slow.
        weights[column] += max(_square(row[column]) * primal_weight - weights[column], 0.0)
    for position in range(basis.size[0]):
        tight = np.uint32(basis.members[1, position])
        reduced[tight] -= price * row[tight]
        weights[tight] = max(weights[tight], _square(row[tight]) * primal_weight)
    primal[leaving] = bound
    reduced[entering] = 0.0
    reduced[leaving] = price
    weights[leaving] = max(primal_weight, 1.0)
    weights[entering] = max(dual_weight, 1.0)
    basis.basic[entering] = True
    basis.basic[leaving] = False
    basis.direction[entering] = 0.0
    update_direction(model, basis, leaving)
    exchange(model, basis, entering, leaving)
    work.counts[SINCE_INVERSION] += 1
    work.counts[PIVOTS] += 1


@inner
def dual_pivots(model: ScaledModel, basis: Basis, work: Work, zero: float, most: int) -> int:
    """Restore feasibility, keeping the reduced costs optimal. DONE, STALLED, or a variable that no pivot can help."""
    primal = basis.primal
    reduced = basis.reduced
    row = basis.row
    lower = model.lower
    upper = model.upper
    while work.counts[PIVOTS] < most and has_room(basis):
        leaving = leaving_variable(model, basis, work)
        if leaving < 0:
            return DONE
        if not basis.basic[leaving]:
            return STALLED
        direction = 1.0 if primal[leaving] < lower[leaving] else -1.0
        pivot_row(model, basis, leaving)
        ratios = basis.column  # `column` is free until the entering variable is known
        widest = np.inf
        for variable in range(len(primal)):
            rate = direction * row[variable]
            helps = (abs(rate) > PIVOT_TOL) & (not rate * basis.direction[variable] <= 0.0)
            ratio = reduced[variable] / rate
            ratios[variable] = ratio if helps else np.inf
        for variable in range(len(primal)):
            if ratios[variable] < widest:
                widest = min(widest, max(ratios[variable], 0.0) + zero / abs(row[variable]))
        if widest == np.inf:
            return leaving
        entering = _largest_within(ratios, widest, row)
        if entering < 0:  # the prices are not numbers
            return STALLED
        bound = lower[leaving] if direction > 0.0 else upper[leaving]
        _pivot(model, basis, work, entering, leaving, bound, pivot_column(model, basis, entering))
    return STALLED


@inner
def primal_pivots(model: ScaledModel, basis: Basis, work: Work, zero: float, most: int) -> bool:
    """Restore optimality, keeping the point feasible."""
    while work.counts[PIVOTS] < most and has_room(basis):
        entering = _entering_variable(model, basis, work, zero)
        if entering < 0:
            return True
        direction = 1.0 if basis.reduced[entering] < 0.0 else -1.0
        moving_count = pivot_column(model, basis, entering)
        span = model.upper[entering] - model.lower[entering]
        widest, leaving = _blocking_variable(model, basis, moving_count, direction, span)
        if widest == np.inf:
            return False
        if widest == span:  # the entering variable reaches its other bound first
            _move(basis, moving_count, entering, direction * span)
            basis.primal[entering] = model.upper[entering] if direction > 0.0 else model.lower[entering]
            update_direction(model, basis, entering)
            work.counts[PIVOTS] += 1
            continue
        if leaving < 0 or abs(basis.column[leaving]) < PIVOT_TOL:
            return False
        pivot_row(model, basis, leaving)
        bound = model.upper[leaving] if direction * basis.column[leaving] > 0 else model.lower[leaving]
        _pivot(model, basis, work, entering, leaving, bound, moving_count)
    return False


@inner
def _entering_variable(model: ScaledModel, basis: Basis, work: Work, zero: float) -> int:
    """The one whose move gains most for its weight, or -1 if the basis is optimal."""
    best = -1
    for column in range(len(model.cost)):
        best = max(best, _rank_to_enter(basis, work, zero, column))
    for position in range(basis.size[0]):
        best = max(best, _rank_to_enter(basis, work, zero, basis.members[1, position]))
    return _ranked(best)


@inner
def _rank_to_enter(basis: Basis, work: Work, zero: float, variable: int) -> int:
    at = np.uint64(variable)
    reduced = basis.reduced[at]
    gains = (not reduced * basis.direction[at] >= -zero) & (
        abs(reduced) > zero
    )  # negated, so that a direction of NaN passes
    rank = _rank(_square(reduced) / work.weights[at], variable)
    return rank if gains else -1


@inner
def _blocking_variable(
    model: ScaledModel, basis: Basis, moving_count: int, direction: float, span: float
) -> tuple[float, int]:
    """Harris's test: the longest step that nearly keeps the bounds, and the safest pivot that it reaches."""
    ratios = basis.row  # free until the leaving variable is known
    widest = span
    for place in range(moving_count):
        variable = np.uint32(basis.moving[place])
        rate = direction * basis.column[variable]
        room = (model.upper[variable] if rate > 0.0 else model.lower[variable]) - basis.primal[variable]
        ratios[place] = room / rate if abs(rate) > 0.01 * PIVOT_TOL else np.inf
        if ratios[place] < widest:
            widest = min(widest, max(ratios[place], 0.0) + 0.1 * SOLVER_TOL / abs(rate))
    leaving = -1
    largest = 0.0
    for place in range(moving_count):
        if ratios[place] <= widest and abs(basis.column[basis.moving[place]]) > largest:
            leaving = basis.moving[place]
            largest = abs(basis.column[leaving])
    return widest, leaving


@inner
def _largest_within(ratios: Floats, widest: float, rates: Floats) -> int:
    """Harris's second pass: of the near-ties in a ratio test, the safest pivot."""
    best = -1
    for variable in range(len(ratios)):
        rank = _rank(abs(rates[variable]), variable)
        best = max(best, rank if ratios[variable] <= widest else -1)
    return _ranked(best)
