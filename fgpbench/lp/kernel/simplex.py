"""The kernel's loop for a goal model: from one optimal basis, it walks a batch of cost and bound changes.

Dual pivots follow a change of bounds, and primal pivots a change of costs. A scenario that stays at its vertex costs
only its prices. At a stall or a failed check the loop stops, and the general solver takes that scenario.
"""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.basis import (
    Basis,
    add_column,
    clear,
    find_reduced_costs,
    inverse_norm,
    invert,
    propagate_to_columns,
    propagate_to_prices,
    update_direction,
    update_primal,
    write_primal_by_columns,
)
from fgpbench.lp.kernel.certificate import ScaledModel, write_reduced_costs
from fgpbench.lp.kernel.compiled import borrowed, inner, kernel
from fgpbench.lp.kernel.error_bounds import (
    FACE,
    HIDDEN_GAIN,
    X_ERROR,
    Z_ROUNDING,
    ErrorBounds,
    judge_prices,
    judge_suspects,
    judge_vertex,
    may_break_a_bound,
    write_column_residuals,
    write_row_residuals,
)
from fgpbench.lp.kernel.pivots import (
    DONE,
    DRIFTED,
    PIVOTS,
    SINCE_INVERSION,
    SINCE_REFRESH,
    Work,
    dual_pivots,
    price_noise,
    primal_pivots,
)
from fgpbench.lp.kernel.visits import Vertex, Visits, find_place, no_vertex, recall, remember
from fgpbench.model.arrays import Floats, Indices
from fgpbench.thresholds import ACCURACY


class Changes(NamedTuple):
    """A scenario has cost[j] * its factors[group[j]] for column j, and min(cap, max_move * its scale) on `windows`."""

    cost: Floats
    group: Indices
    windows: Indices
    cap: Floats
    max_move: Floats
    sensitivity: Floats  # the most that a membership changes with each column


class Route(NamedTuple):
    """The scenarios in the order of the walk. To fetch their numbers from all over would take longer than a pivot."""

    scenarios: Indices
    factors: Floats
    scales: Floats


class Output(NamedTuple):
    """Where the kernel writes. Scenarios that are known to end at the same vertex share a row of `solutions`."""

    solutions: Floats
    solution_count: Indices
    visits: Visits
    point: Indices  # this and the next two are the arrays of the batch's `Points`
    z: Floats
    iterations: Indices
    certificates: Floats  # one column a scenario


@inner
def _load_costs(model: ScaledModel, changes: Changes, factors: Floats) -> None:
    for column in range(len(model.cost)):
        model.cost[column] = changes.cost[column] * factors[np.uint32(changes.group[column])]


@inner
def _load_bounds(model: ScaledModel, basis: Basis, changes: Changes, scale: float, activity: Floats) -> None:
    """The rows' `activity` follows the columns that move with their bounds."""
    for position in range(len(changes.windows)):
        column = changes.windows[position]
        at = np.uint32(column)
        model.upper[at] = min(changes.cap[position], changes.max_move[position] * scale)
        if not basis.basic[at]:
            bound = model.upper[at] if basis.reduced[at] < 0.0 else model.lower[at]
            if bound != basis.primal[at]:
                add_column(basis, column, bound - basis.primal[at], activity)
                basis.primal[at] = bound
            update_direction(model, basis, column)


@inner
def _sharp_errors(
    model: ScaledModel, error_bounds: ErrorBounds, basis: Basis, primal: Floats, sensitivity: Floats
) -> tuple[float, float]:
    """The largest residual of a tight row, which is infinite if a bound may break, and the error of the memberships."""
    write_row_residuals(model, error_bounds, basis.basic, primal)
    clear(error_bounds.errors)
    propagate_to_columns(basis, error_bounds.residuals, error_bounds.errors)
    residual = np.inf if may_break_a_bound(model, error_bounds, basis.basic, primal) else 0.0
    for row in range(len(sensitivity), len(primal)):
        residual = max(residual, error_bounds.residuals[row])
    membership_error = 0.0
    for column in range(len(sensitivity)):
        membership_error += sensitivity[column] * error_bounds.errors[column]
    return residual, membership_error


@inner
def _sharp_gain_and_face(
    model: ScaledModel, error_bounds: ErrorBounds, basis: Basis, work: Work
) -> tuple[float, float]:
    write_column_residuals(model, error_bounds, basis.basic, basis.reduced)
    clear(error_bounds.errors)
    propagate_to_prices(basis, error_bounds.residuals, error_bounds.errors)
    return judge_suspects(model, error_bounds, basis.basic, work.checked_primal, basis.reduced)


@inner
def _follow_bounds(model: ScaledModel, basis: Basis, work: Work, changes: Changes, scale: float) -> bool:
    """New bounds keep the basis optimal, so dual pivots make it feasible again. False at a stall."""
    _load_bounds(model, basis, changes, scale, work.checked_primal)
    update_primal(model, basis, work.checked_primal)  # from the last check, so no error of past pivots stays
    work.counts[SINCE_REFRESH] = 0
    return dual_pivots(model, basis, work, price_noise(model, basis), _most_pivots(basis)) == DONE


@inner
def _follow_costs(model: ScaledModel, basis: Basis, work: Work, changes: Changes, factors: Floats) -> bool:
    """New costs keep the basis feasible, so primal pivots make it optimal again. False at a stall.

    It leaves the reduced costs that the model's own data give, as the check needs them.
    """
    _load_costs(model, changes, factors)
    find_reduced_costs(model, basis)
    pivots_before = work.counts[PIVOTS]
    is_optimal = primal_pivots(model, basis, work, price_noise(model, basis), _most_pivots(basis))
    if work.counts[PIVOTS] > pivots_before:
        write_reduced_costs(model, basis.reduced[len(model.cost) :], basis.reduced)
    return is_optimal


@inner
def _most_pivots(basis: Basis) -> int:
    return 100 + 2 * len(basis.primal)


@inner
def _certify_vertex(
    model: ScaledModel, error_bounds: ErrorBounds, basis: Basis, work: Work, sensitivity: Floats
) -> Vertex:
    """From the model's own data. The residual is infinite if the vertex fails."""
    amplification = inverse_norm(basis)
    write_primal_by_columns(model, basis, work.checked_primal)
    residual, is_near_a_bound = judge_vertex(model, error_bounds, basis.basic, work.checked_primal, amplification)
    if residual == np.inf:
        return no_vertex()
    total_sensitivity = 0.0
    for column in range(len(sensitivity)):
        total_sensitivity += sensitivity[column] if basis.basic[column] else 0.0
    membership_error = amplification * residual * total_sensitivity
    if is_near_a_bound or membership_error > ACCURACY:
        residual, membership_error = _sharp_errors(model, error_bounds, basis, work.checked_primal, sensitivity)
    return Vertex(-1, amplification, residual, membership_error)


@inner
def _certify_prices(
    model: ScaledModel, error_bounds: ErrorBounds, basis: Basis, work: Work, amplification: float
) -> tuple[float, float, float]:
    """Likewise: the sum of the prices, the hidden gain, and the face, which is NaN if the basis is not optimal."""
    price_sum, all_held = judge_prices(
        model, error_bounds, basis.basic, work.checked_primal, basis.reduced, amplification
    )
    gain, face = (0.0, 0.0) if all_held else _sharp_gain_and_face(model, error_bounds, basis, work)
    return price_sum, gain, face


@inner
def _store_solution(model: ScaledModel, basis: Basis, out: Output) -> int:
    point = int(np.int64(out.solution_count[0]))  # Numba's `int` alone would keep its 32 bits
    out.solution_count[0] += 1
    x = out.solutions[point]
    for column in range(len(x)):
        value = basis.primal[column] if basis.primal[column] > model.lower[column] else model.lower[column]
        x[column] = value if value < model.upper[column] else model.upper[column]
    return point


@inner
def _cost_of(model: ScaledModel, x: Floats) -> float:
    z = 0.0
    for column in range(len(x)):
        z += model.cost[column] * x[column]
    return z


@kernel
def reoptimise(
    model: ScaledModel,
    error_bounds: ErrorBounds,
    basis: Basis,
    work: Work,
    changes: Changes,
    route: Route,
    first: int,
    out: Output,
) -> int:
    """Answer the route from `first` on, from the optimum in `basis`. Returns the first position not answered."""
    model, error_bounds, basis, work, changes, route, out = borrowed(
        (model, error_bounds, basis, work, changes, route, out)
    )
    counts = work.counts
    scale = np.nan
    place = -1
    vertex = no_vertex()
    for variable in range(len(basis.direction)):
        update_direction(model, basis, variable)
    write_primal_by_columns(model, basis, work.checked_primal)
    for position in range(first, len(route.scenarios)):
        scenario = route.scenarios[position]
        if position == first or counts[PIVOTS]:
            for variable in range(len(work.weights)):
                work.weights[variable] = 1.0
        counts[PIVOTS] = 0

        moved = route.scales[position] != scale or counts[SINCE_REFRESH] > 100
        scale = route.scales[position]
        if counts[DRIFTED]:
            if not invert(model, basis):
                return position
            find_reduced_costs(model, basis)
            counts[DRIFTED] = counts[SINCE_INVERSION] = 0
            moved = True
        if moved and not _follow_bounds(model, basis, work, changes, scale):
            return position
        if not _follow_costs(model, basis, work, changes, route.factors[position]):
            return position
        counts[SINCE_REFRESH] += counts[PIVOTS]

        if moved or counts[PIVOTS] > 0:
            place = find_place(out.visits, basis, scale)
            vertex = recall(out.visits, place, basis, scale, work.checked_primal)
        if vertex.point < 0:
            vertex = _certify_vertex(model, error_bounds, basis, work, changes.sensitivity)
            if vertex.residual == np.inf:
                return position
        price_sum, gain, face = _certify_prices(model, error_bounds, basis, work, vertex.amplification)
        if np.isnan(face):
            return position

        if vertex.point < 0:  # not before now: there is room for only one solution a scenario
            point = _store_solution(model, basis, out)
            vertex = Vertex(point, vertex.amplification, vertex.residual, vertex.membership_error)
            remember(out.visits, place, scale, work.checked_primal, vertex)
        out.point[scenario] = vertex.point
        out.z[scenario] = _cost_of(model, out.solutions[vertex.point])
        out.iterations[scenario] = counts[PIVOTS]
        out.certificates[X_ERROR, scenario] = vertex.membership_error
        out.certificates[Z_ROUNDING, scenario] = price_sum * vertex.residual
        out.certificates[HIDDEN_GAIN, scenario] = gain
        out.certificates[FACE, scenario] = face
    return len(route.scenarios)
