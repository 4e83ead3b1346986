"""Dual and primal pivots, both with Devex pricing and Harris's ratio test."""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.basis import (
    Basis,
    exchange,
    has_room,
    pivot_column,
    pivot_row,
)
from fgpbench.lp.kernel.certificate import ScaledModel
from fgpbench.lp.kernel.compiled import inner
from fgpbench.model.arrays import Floats, Indices
from fgpbench.thresholds import DRIFT_TOL, PIVOT_TOL, PRICE_TOL, SOLVER_TOL

PIVOTS, SINCE_REFRESH, SINCE_INVERSION, DRIFTED = range(4)  # places in Work.counts
DONE = -1
STALLED = -2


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
    for variable in range(len(model.cost), len(basis.reduced)):
        total += abs(basis.reduced[variable])
    return PRICE_TOL * total


@inner
def leaving_variable(model: ScaledModel, basis: Basis, work: Work) -> int:
    """The one that is furthest outside its bounds, or -1 if the point is feasible."""
    primal = basis.primal
    leaving = -1
    best = 0.0
    for variable in range(len(primal)):
        excess = max(model.lower[variable] - primal[variable], primal[variable] - model.upper[variable])
        if excess > SOLVER_TOL * (1.0 + abs(primal[variable])) and excess**2 > best * work.weights[variable]:
            leaving = variable
            best = excess**2 / work.weights[variable]
    return leaving


@inner
def _pivot(model: ScaledModel, basis: Basis, work: Work, entering: int, leaving: int, bound: float) -> None:
    """Move until `leaving` is at `bound`, and exchange the two. `row` and `column` are ready."""
    pivot = basis.column[leaving]
    if abs(pivot - basis.row[entering]) > DRIFT_TOL * (1.0 + abs(pivot)):
        work.counts[DRIFTED] = 1
    step = (bound - basis.primal[leaving]) / pivot
    price = basis.reduced[entering] / pivot
    primal_weight = work.weights[entering] / pivot**2
    dual_weight = work.weights[leaving] / pivot**2
    primal = basis.primal
    reduced = basis.reduced
    weights = work.weights
    row = basis.row
    column = basis.column
    for variable in range(len(primal)):
        primal[variable] += step * column[variable]
        reduced[variable] -= price * row[variable]
        weight = row[variable] ** 2 * primal_weight + column[variable] ** 2 * dual_weight
        weights[variable] = weight if weight > weights[variable] else weights[variable]
    primal[entering] += step
    primal[leaving] = bound
    reduced[entering] = 0.0
    reduced[leaving] = price
    weights[leaving] = max(primal_weight, 1.0)
    weights[entering] = max(dual_weight, 1.0)
    basis.basic[entering] = True
    basis.basic[leaving] = False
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
            rises = (rate > PIVOT_TOL) & (primal[variable] < upper[variable])
            falls = (rate < -PIVOT_TOL) & (primal[variable] > lower[variable])
            ratios[variable] = reduced[variable] / rate if rises | falls else np.inf
        for variable in range(len(primal)):
            if ratios[variable] < widest:
                widest = min(widest, max(ratios[variable], 0.0) + zero / abs(row[variable]))
        if widest == np.inf:
            return leaving
        entering = _largest_within(ratios, widest, row)
        pivot_column(model, basis, entering)
        _pivot(model, basis, work, entering, leaving, lower[leaving] if direction > 0.0 else upper[leaving])
    return STALLED


@inner
def primal_pivots(model: ScaledModel, basis: Basis, work: Work, zero: float, most: int) -> bool:
    """Restore optimality, keeping the point feasible."""
    primal = basis.primal
    reduced = basis.reduced
    column = basis.column
    lower = model.lower
    upper = model.upper
    ratios = basis.row  # free until the leaving variable is known
    while work.counts[PIVOTS] < most and has_room(basis):
        candidates = 0
        for variable in range(len(primal)):
            rises = (reduced[variable] < -zero) & (primal[variable] < upper[variable])
            falls = (reduced[variable] > zero) & (primal[variable] > lower[variable])
            ratios[variable] = reduced[variable] ** 2 if rises | falls else 0.0
            candidates += rises | falls
        if candidates == 0:
            return True
        entering = -1
        best = 0.0
        for variable in range(len(primal)):
            if ratios[variable] > best * work.weights[variable]:
                entering = variable
                best = ratios[variable] / work.weights[variable]
        if entering < 0:
            return False
        direction = 1.0 if reduced[entering] < 0.0 else -1.0
        pivot_column(model, basis, entering)
        for variable in range(len(primal)):
            rate = direction * column[variable]
            room = (upper[variable] if rate > 0.0 else lower[variable]) - primal[variable]
            ratios[variable] = room / rate if abs(rate) > 0.01 * PIVOT_TOL else np.inf
        span = widest = upper[entering] - lower[entering]
        for variable in range(len(primal)):
            if ratios[variable] < widest:
                widest = min(widest, max(ratios[variable], 0.0) + 0.1 * SOLVER_TOL / abs(column[variable]))
        if widest == np.inf:
            return False
        if widest == span:  # the entering variable reaches its other bound first
            for variable in range(len(primal)):
                primal[variable] += direction * span * column[variable]
            primal[entering] = upper[entering] if direction > 0.0 else lower[entering]
            work.counts[PIVOTS] += 1
            continue
        leaving = _largest_within(ratios, widest, column)
        if abs(column[leaving]) < PIVOT_TOL:
            return False
        pivot_row(model, basis, leaving)
        _pivot(
            model, basis, work, entering, leaving, upper[leaving] if direction * column[leaving] > 0 else lower[leaving]
        )
    return False


@inner
def _largest_within(ratios: Floats, widest: float, rates: Floats) -> int:
    """Harris's second pass: of the near-ties in a ratio test, the safest pivot."""
    chosen = 0
    largest = 0.0
    for variable in range(len(ratios)):
        if ratios[variable] <= widest and abs(rates[variable]) > largest:
            chosen = variable
            largest = abs(rates[variable])
    return chosen
