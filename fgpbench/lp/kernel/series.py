"""The kernel's loop over a series of LPs: change the model, solve, certify, store.

It proves an optimum or that there is no point. At anything else it stops, and HiGHS takes that LP.
"""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.basis import (
    Basis,
    clear,
    inverse_norm,
    propagate_to_columns,
    propagate_to_prices,
    update_for_row,
)
from fgpbench.lp.kernel.certificate import ScaledModel, write_primal, write_reduced_costs
from fgpbench.lp.kernel.cold import solve_from_basis
from fgpbench.lp.kernel.compiled import borrowed, inner, kernel
from fgpbench.lp.kernel.error_bounds import (
    FACE,
    HIDDEN_GAIN,
    X_ERROR,
    Z_ROUNDING,
    ErrorBounds,
    judge_coarsely,
    judge_suspects,
    largest_term,
    may_break_a_bound,
    measure,
)
from fgpbench.lp.kernel.implied_bounds import gain_within_implied_bounds, ray_proves_infeasible
from fgpbench.lp.kernel.pivots import DONE, DRIFTED, PIVOTS, SINCE_INVERSION, STALLED, Work
from fgpbench.model.arrays import Codes, Flags, Floats, Indices
from fgpbench.model.status import Status

_OPTIMAL = int(Status.OPTIMAL)
_INFEASIBLE = int(Status.INFEASIBLE)
_UNCERTIFIED = -1
_NEGLIGIBLE = 0.01  # of a value's own error
AT_LOWER, AT_UPPER, BASIC = range(3)  # in a stored basis


class SeriesArrays(NamedTuple):
    """The tables of a `Series`, in the program's units."""

    units: Floats
    costs: Floats
    entry_rows: Indices
    entry_positions: Indices
    entry_values: Floats
    bounded: Indices
    lower: Floats
    upper: Floats
    hidden_terms: Floats
    cost_error: Floats
    entry_error: Floats
    precision: Floats
    bases: Codes  # where each LP starts, which is replaced by where it ends. It may have no rows


class OptimaArrays(NamedTuple):
    """The arrays of `Optima`, and the certificate of the last LP."""

    status: Codes
    x: Floats
    z: Floats
    x_error: Floats
    z_error: Floats
    may_be_tied: Flags
    iterations: Indices
    certificate: Floats


@kernel
def solve_series(
    model: ScaledModel,
    error_bounds: ErrorBounds,
    basis: Basis,
    work: Work,
    series: SeriesArrays,
    first: int,
    out: OptimaArrays,
) -> int:
    """Answer the LPs from `first` on. Returns the number of the first that is not answered."""
    model, error_bounds, basis, work, series, out = borrowed((model, error_bounds, basis, work, series, out))
    for lp in range(first, len(out.status)):
        if len(series.bases):
            _load_basis(basis, work, series.bases[lp])
        _load_entries(model, basis, work, series, lp)
        _load_costs_and_bounds(model, error_bounds, series, lp)
        if lp == first or len(series.entry_rows):
            measure(model, error_bounds)
        work.counts[PIVOTS] = 0
        status = _UNCERTIFIED
        for _ in range(2):  # the second time, with a fresh inverse
            outcome = solve_from_basis(model, basis, work)
            status = _checked_status(model, error_bounds, basis, work, series, lp, outcome, out.certificate)
            if status != _UNCERTIFIED:
                break
            work.counts[DRIFTED] = 1
        out.iterations[lp] = work.counts[PIVOTS]
        if status == _UNCERTIFIED:
            return lp
        out.status[lp] = status
        if status == _OPTIMAL:
            _store(model, error_bounds, work, series.units, lp, out)
        if len(series.bases):
            _store_basis(basis, series.bases[lp])
    return len(out.status)


@inner
def _load_basis(basis: Basis, work: Work, stored: Codes) -> None:
    for variable in range(len(stored)):
        if basis.basic[variable] != (stored[variable] == BASIC):
            work.counts[DRIFTED] = 1
        basis.basic[variable] = stored[variable] == BASIC
        basis.at_upper[variable] = stored[variable] == AT_UPPER


@inner
def _store_basis(basis: Basis, stored: Codes) -> None:
    for variable in range(len(stored)):
        stored[variable] = BASIC if basis.basic[variable] else AT_UPPER if basis.at_upper[variable] else AT_LOWER


@inner
def _load_entries(model: ScaledModel, basis: Basis, work: Work, series: SeriesArrays, lp: int) -> None:
    """The changes in one row are one update of the inverse, of rank one."""
    n = len(model.cost)
    rows = series.entry_rows
    changes = basis.row  # by position in the series
    first = 0
    for place in range(len(rows)):
        entry = series.entry_positions[place]
        value = series.entry_values[lp, place] * series.units[model.column[entry]] / series.units[n + rows[place]]
        changes[place - first] = value - model.value[entry]
        model.value[entry] = value
        basis.column_value[basis.by_column[entry]] = value
        if place + 1 == len(rows) or rows[place + 1] != rows[place]:
            if not work.counts[DRIFTED] and not basis.basic[n + rows[place]]:
                entries = series.entry_positions[first : place + 1]
                work.counts[DRIFTED] = not update_for_row(model, basis, n + rows[place], entries, changes)
                work.counts[SINCE_INVERSION] += 1
            first = place + 1


@inner
def _load_costs_and_bounds(model: ScaledModel, error_bounds: ErrorBounds, series: SeriesArrays, lp: int) -> None:
    units = series.units
    if series.costs.shape[1]:
        clear(model.cost)
    for column in range(series.costs.shape[1]):
        model.cost[column] = series.costs[lp, column] * units[column]
    for place in range(len(series.bounded)):
        variable = series.bounded[place]
        model.lower[variable] = series.lower[lp, place] / units[variable]
        model.upper[variable] = series.upper[lp, place] / units[variable]
    for row in range(series.hidden_terms.shape[1]):
        error_bounds.hidden_terms[row] = series.hidden_terms[lp, row] / units[len(model.cost) + row]


@inner
def _checked_status(
    model: ScaledModel,
    error_bounds: ErrorBounds,
    basis: Basis,
    work: Work,
    series: SeriesArrays,
    lp: int,
    outcome: int,
    certificate: Floats,
) -> int:
    if outcome == STALLED:
        return _UNCERTIFIED
    if outcome != DONE:
        return _INFEASIBLE if _proves_infeasible(model, error_bounds, basis, outcome) else _UNCERTIFIED
    # From the model's own data, and nothing of the inverse.
    write_primal(model, basis.primal, work.checked_primal)
    write_reduced_costs(model, basis.reduced[len(model.cost) :], work.checked_reduced)
    cost_error = error_bounds.cost_error + series.entry_error[lp] * largest_term(
        model, error_bounds, work.checked_reduced
    )
    largest_error = 0.0
    for column in range(series.cost_error.shape[1]):
        largest_error = max(largest_error, series.cost_error[lp, column] * series.units[column])
    precision = max(error_bounds.precision, series.precision[lp])
    widened = ErrorBounds(*error_bounds[:-2], precision, cost_error + largest_error)
    return _OPTIMAL if _certify(model, widened, basis, work, certificate) else _UNCERTIFIED


@inner
def _proves_infeasible(model: ScaledModel, error_bounds: ErrorBounds, basis: Basis, stuck: int) -> bool:
    """The row of the variable that is stuck outside its bounds is a Farkas ray."""
    n = len(model.cost)
    ray = basis.column[n:]
    for row in range(len(ray)):
        ray[row] = 1.0 if n + row == stuck else -basis.row[n + row]
    return ray_proves_infeasible(model, error_bounds, ray, basis.basic)


@inner
def _certify(model: ScaledModel, error_bounds: ErrorBounds, basis: Basis, work: Work, certificate: Floats) -> bool:
    """Fill the certificate, and leave the sharp errors of x in the error bounds. False if the basis is not proved."""
    primal = work.checked_primal
    reduced = work.checked_reduced
    is_near_a_bound, are_prices_unclear = judge_coarsely(
        model, error_bounds, basis.basic, primal, reduced, inverse_norm(basis), certificate
    )
    clear(error_bounds.errors)
    propagate_to_columns(basis, error_bounds.residuals, error_bounds.errors)
    if not certificate[X_ERROR] < np.inf or (
        is_near_a_bound and may_break_a_bound(model, error_bounds, basis.basic, primal)
    ):
        return False
    if are_prices_unclear:
        propagate_to_prices(basis, error_bounds.residuals, error_bounds.errors)
        gain, face = judge_suspects(model, error_bounds, basis.basic, primal, reduced)
        if gain == np.inf and not np.isnan(face):
            gain = gain_within_implied_bounds(model, error_bounds, reduced, certificate[Z_ROUNDING])
        certificate[HIDDEN_GAIN] = gain
        certificate[FACE] = face
    return not np.isnan(certificate[FACE])


@inner
def _store(
    model: ScaledModel, error_bounds: ErrorBounds, work: Work, units: Floats, lp: int, out: OptimaArrays
) -> None:
    primal = work.checked_primal
    x = out.x[lp]
    x_error = out.x_error[lp]
    z = 0.0
    for column in range(len(x)):
        if (
            abs(primal[column]) <= _NEGLIGIBLE * error_bounds.errors[column]
        ):  # a degenerate 0, which should print as one
            primal[column] = 0.0
        x[column] = min(max(primal[column], model.lower[column]), model.upper[column]) * units[column] + 0.0
        x_error[column] = error_bounds.errors[column] * units[column]
        z += model.cost[column] * primal[column]
    out.z[lp] = z
    out.z_error[lp] = out.certificate[Z_ROUNDING] + out.certificate[HIDDEN_GAIN]
    out.may_be_tied[lp] = out.certificate[FACE] != 0.0
