"""The re-optimisation kernel: from one optimal basis, it walks a batch of cost and bound changes.

Dual pivots follow a change of bounds, and primal pivots a change of costs; both use Devex pricing and Harris's ratio
test. It is no general solver. It has no phase one and proves nothing infeasible or unbounded: at a stall, a doubt or
a failed check it stops, and HiGHS takes that scenario.
"""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.basis import (
    Basis,
    clear,
    exchange,
    find_primal,
    find_reduced_costs,
    inverse_norm,
    invert,
    pivot_column,
    pivot_row,
    propagate_to_columns,
    propagate_to_prices,
)
from fgpbench.lp.kernel.certificate import ScaledModel, write_primal, write_reduced_costs
from fgpbench.lp.kernel.compiled import inner, kernel
from fgpbench.lp.kernel.error_bounds import (
    FACE,
    HIDDEN_GAIN,
    X_ERROR,
    Z_ROUNDING,
    Gauge,
    judge_prices,
    judge_suspects,
    judge_vertex,
    may_break_a_bound,
    write_column_residuals,
    write_row_residuals,
)
from fgpbench.model.arrays import Floats, Indices
from fgpbench.thresholds import ACCURACY, DRIFT_TOL, PIVOT_TOL, PRICE_TOL, SOLVER_TOL

_PIVOTS, _SINCE_REFRESH, _DRIFTED = range(3)  # places in Work.counts


class Changes(NamedTuple):
    """Scenario i has cost[j] * factors[i, group[j]] for column j, and min(cap, max_move * scales[i]) on `windows`."""

    cost: Floats
    group: Indices
    factors: Floats
    windows: Indices
    cap: Floats
    max_move: Floats
    scales: Floats
    sensitivity: Floats  # the most that a membership changes with each column


class Output(NamedTuple):
    """Where the kernel writes. Scenarios that end at the same vertex in a row share one row of `solutions`."""

    solutions: Floats
    solution_count: Indices
    point: Indices  # this and the next two are the arrays of the batch's `Points`
    z: Floats
    iterations: Indices
    certificates: Floats  # one column a scenario


class Work(NamedTuple):
    weights: Floats  # Devex weights: primal for non-basic variables, dual for basic ones
    checked_primal: Floats  # the check's own arrays
    checked_reduced: Floats
    counts: Indices


@inner
def _load_costs(model: ScaledModel, changes: Changes, scenario: int) -> None:
    factors = changes.factors[scenario]
    for column in range(len(model.cost)):
        model.cost[column] = changes.cost[column] * factors[np.uint32(changes.group[column])]


@inner
def _load_bounds(model: ScaledModel, basis: Basis, changes: Changes, scale: float) -> None:
    for position in range(len(changes.windows)):
        column = changes.windows[position]
        model.upper[column] = min(changes.cap[position], changes.max_move[position] * scale)
        if not basis.basic[column]:
            basis.primal[column] = model.upper[column] if basis.reduced[column] < 0.0 else model.lower[column]


@inner
def _pivot(model: ScaledModel, basis: Basis, work: Work, entering: int, leaving: int, bound: float) -> None:
    """Move until `leaving` is at `bound`, and exchange the two. `row` and `column` are ready."""
    pivot = basis.column[leaving]
    if abs(pivot - basis.row[entering]) > DRIFT_TOL * (1.0 + abs(pivot)):
        work.counts[_DRIFTED] = 1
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
    work.counts[_PIVOTS] += 1


@inner
def _dual_pivots(model: ScaledModel, basis: Basis, work: Work, zero: float, most: int) -> bool:
    """Restore feasibility, keeping the reduced costs optimal."""
    primal = basis.primal
    reduced = basis.reduced
    row = basis.row
    lower = model.lower
    upper = model.upper
    while work.counts[_PIVOTS] < most:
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
def _primal_pivots(model: ScaledModel, basis: Basis, work: Work, zero: float, most: int) -> bool:
    """Restore optimality, keeping the point feasible."""
    primal = basis.primal
    reduced = basis.reduced
    column = basis.column
    lower = model.lower
    upper = model.upper
    ratios = basis.row  # free until the leaving variable is known
    while work.counts[_PIVOTS] < most:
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
            work.counts[_PIVOTS] += 1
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


@inner
def _price_noise(model: ScaledModel, basis: Basis) -> float:
    total = 0.0
    for variable in range(len(model.cost), len(basis.reduced)):
        total += abs(basis.reduced[variable])
    return PRICE_TOL * total


@inner
def _sharp_errors(
    model: ScaledModel, gauge: Gauge, basis: Basis, primal: Floats, sensitivity: Floats
) -> tuple[float, float]:
    """The largest residual of a tight row, which is infinite if a bound may break, and the error of the memberships."""
    write_row_residuals(model, gauge, basis.basic, primal)
    clear(gauge.errors)
    propagate_to_columns(basis, gauge.residuals, gauge.errors)
    residual = np.inf if may_break_a_bound(model, gauge, basis.basic, primal) else 0.0
    for row in range(len(sensitivity), len(primal)):
        residual = max(residual, gauge.residuals[row])
    membership_error = 0.0
    for column in range(len(sensitivity)):
        membership_error += sensitivity[column] * gauge.errors[column]
    return residual, membership_error


@inner
def _sharp_gain_and_face(model: ScaledModel, gauge: Gauge, basis: Basis, work: Work) -> tuple[float, float]:
    write_column_residuals(model, gauge, basis.basic, work.checked_reduced)
    clear(gauge.errors)
    propagate_to_prices(basis, gauge.residuals, gauge.errors)
    return judge_suspects(model, gauge, basis.basic, work.checked_primal, work.checked_reduced)


@inner
def _follow_bounds(model: ScaledModel, basis: Basis, work: Work, changes: Changes, scale: float) -> bool:
    """New bounds keep the basis optimal, so dual pivots make it feasible again. False at a stall."""
    _load_bounds(model, basis, changes, scale)
    find_primal(model, basis)
    work.counts[_SINCE_REFRESH] = 0
    return _dual_pivots(model, basis, work, _price_noise(model, basis), _most_pivots(basis))


@inner
def _follow_costs(model: ScaledModel, basis: Basis, work: Work, changes: Changes, scenario: int) -> bool:
    """New costs keep the basis feasible, so primal pivots make it optimal again. False at a stall."""
    _load_costs(model, changes, scenario)
    find_reduced_costs(model, basis)
    return _primal_pivots(model, basis, work, _price_noise(model, basis), _most_pivots(basis))


@inner
def _most_pivots(basis: Basis) -> int:
    return 100 + 2 * len(basis.primal)


@inner
def _certify_vertex(
    model: ScaledModel, gauge: Gauge, basis: Basis, work: Work, sensitivity: Floats, amplification: float
) -> tuple[float, float]:
    """From the model's own data: the residual, infinite if the vertex fails, and the error of the memberships."""
    write_primal(model, basis.primal, work.checked_primal)
    residual, may_be_degenerate = judge_vertex(model, gauge, basis.basic, work.checked_primal, amplification)
    if residual == np.inf:
        return residual, residual
    total_sensitivity = 0.0
    for column in range(len(sensitivity)):
        total_sensitivity += sensitivity[column]
    membership_error = amplification * residual * total_sensitivity
    if may_be_degenerate or membership_error > ACCURACY:
        return _sharp_errors(model, gauge, basis, work.checked_primal, sensitivity)
    return residual, membership_error


@inner
def _certify_prices(
    model: ScaledModel, gauge: Gauge, basis: Basis, work: Work, amplification: float
) -> tuple[float, float, float]:
    """Likewise: the sum of the prices, the hidden gain, and the face, which is NaN if the basis is not optimal."""
    write_reduced_costs(model, basis.reduced[len(model.cost) :], work.checked_reduced)
    price_sum, all_held = judge_prices(
        model, gauge, basis.basic, work.checked_primal, work.checked_reduced, amplification
    )
    gain, face = (0.0, 0.0) if all_held else _sharp_gain_and_face(model, gauge, basis, work)
    return price_sum, gain, face


@inner
def _store(model: ScaledModel, basis: Basis, scenario: int, is_new: bool, out: Output) -> None:
    if is_new:
        out.solution_count[0] += 1
    point = out.solution_count[0] - 1
    x = out.solutions[point]
    if is_new:
        for column in range(len(x)):
            x[column] = min(max(basis.primal[column], model.lower[column]), model.upper[column])
    z = 0.0
    for column in range(len(x)):
        z += model.cost[column] * x[column]
    out.point[scenario] = point
    out.z[scenario] = z


@kernel
def reoptimise(
    model: ScaledModel,
    gauge: Gauge,
    basis: Basis,
    work: Work,
    changes: Changes,
    order: Indices,
    first: int,
    out: Output,
) -> int:
    """Answer the scenarios order[first:], from the optimum in `basis`. Returns the first position not answered."""
    counts = work.counts
    counts[_DRIFTED] = 1
    scale = np.nan
    amplification = residual = membership_error = np.inf
    for position in range(first, len(order)):
        scenario = order[position]
        counts[_PIVOTS] = 0
        for variable in range(len(work.weights)):
            work.weights[variable] = 1.0

        moved = changes.scales[scenario] != scale or counts[_SINCE_REFRESH] > 100
        scale = changes.scales[scenario]
        if counts[_DRIFTED]:
            if not invert(model, basis):
                return position
            find_reduced_costs(model, basis)
            counts[_DRIFTED] = 0
            moved = True
        if moved and not _follow_bounds(model, basis, work, changes, scale):
            return position
        if not _follow_costs(model, basis, work, changes, scenario):
            return position
        counts[_SINCE_REFRESH] += counts[_PIVOTS]

        is_new = moved or counts[_PIVOTS] > 0
        if is_new:
            amplification = inverse_norm(basis)
            residual, membership_error = _certify_vertex(model, gauge, basis, work, changes.sensitivity, amplification)
            if residual == np.inf:
                return position
        price_sum, gain, face = _certify_prices(model, gauge, basis, work, amplification)
        if np.isnan(face):
            return position

        _store(model, basis, scenario, is_new, out)
        out.iterations[scenario] = counts[_PIVOTS]
        out.certificates[X_ERROR, scenario] = membership_error
        out.certificates[Z_ROUNDING, scenario] = price_sum * residual
        out.certificates[HIDDEN_GAIN, scenario] = gain
        out.certificates[FACE, scenario] = face
    return len(order)
