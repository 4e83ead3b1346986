"""Dual and primal pivots, both with Devex pricing and Harris's ratio test."""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.basis import (
    Basis,
    exchange,
    pivot_column,
    pivot_row,
)
from fgpbench.lp.kernel.certificate import ScaledModel
from fgpbench.lp.kernel.compiled import inner
from fgpbench.model.arrays import Floats, Indices
from fgpbench.thresholds import DRIFT_TOL, PIVOT_TOL, SOLVER_TOL

PIVOTS, SINCE_REFRESH, DRIFTED = range(3)  # places in Work.counts


class Work(NamedTuple):
    weights: Floats  # Devex weights: primal for non-basic variables, dual for basic ones
    checked_primal: Floats  # the check's own arrays
    checked_reduced: Floats
    counts: Indices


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
    work.counts[PIVOTS] += 1


@inner
def dual_pivots(model: ScaledModel, basis: Basis, work: Work, zero: float, most: int) -> bool:
    """Restore feasibility, keeping the reduced costs optimal."""
    primal = basis.primal
    reduced = basis.reduced
    row = basis.row
    lower = model.lower
    upper = model.upper
    while work.counts[PIVOTS] < most:
        leaving = -1
        best = 0.0
        for variable in range(len(primal)):
            excess = max(lower[variable] - primal[variable], primal[variable] - upper[variable])
            if excess > SOLVER_TOL * (1.0 + abs(primal[variable])) and excess**2 > best * work.weights[variable]:
                leaving = variable
                best = excess**2 / work.weights[variable]
        if leaving < 0:
            return True
        if not basis.basic[leaving]:
            return False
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
            return False
        entering = _largest_within(ratios, widest, row)
        pivot_column(model, basis, entering)
        _pivot(model, basis, work, entering, leaving, lower[leaving] if direction > 0.0 else upper[leaving])
    return False


@inner
def primal_pivots(model: ScaledModel, basis: Basis, work: Work, zero: float, most: int) -> bool:
    """Restore optimality, keeping the point feasible."""
    primal = basis.primal
    reduced = basis.reduced
    column = basis.column
    lower = model.lower
    upper = model.upper
    ratios = basis.row  # free until the leaving variable is known
    while work.counts[PIVOTS] < most:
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
