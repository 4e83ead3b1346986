"""The certificate of a basis: how far its vertex and its cost may be from the truth. It serves both engines.

The residuals of the basic equations, and the rounding of the data, pass through M, the inverse of the active block.
A coarse bound takes the largest of them times the Frobenius norm of M, the `amplification`. Where that is not
enough, the engine passes each one through M by itself, which gives the sharp bounds in `ErrorBounds.errors`.

So each reduced cost has an error of its own:

- Beyond that error, with the right sign, it *holds* its variable at a bound at every true optimum.
- Beyond it, with the wrong sign, the basis is not optimal.
- Within it, the variable is *open*. It may hide a gain of that error times its room, and it may make a tie.
"""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.certificate import ScaledModel
from fgpbench.lp.kernel.compiled import inner, kernel
from fgpbench.model.arrays import Flags, Floats, Indices, filled
from fgpbench.thresholds import CHECK_TOL, DEGENERACY_TOL, EXCESS_TOL, INHERITED_ERROR_FACTOR, ROUNDING, SMALL_ERROR

# The entries of a certificate
X_ERROR = 0  # of any column, in scaled units. A batch holds that of the memberships instead
Z_ROUNDING = 1  # the error of z at this basis
HIDDEN_GAIN = 2  # how much cheaper another vertex may be
FACE = 3  # 0 if no variable is open, NaN if the basis is not optimal, or else a fingerprint of the held variables
CERTIFICATE_SIZE = 4


class ErrorBounds(NamedTuple):
    """What the certificate needs beside the model, in its scaled units."""

    norm: Floats  # for each variable, the sum of the sizes of its column. That of a row value is 1
    row_norm: Floats  # the same for each row
    largest: Floats  # each row's largest entry, with what cancelled in it
    cancelled: Floats  # for each entry, the size of terms that cancelled in its making
    hidden_terms: Floats  # the size of terms that were moved into each row's bounds
    room: Floats  # for each variable, an upper bound on how far it can move
    mirror: Indices  # for each variable, the column that is minus its own, or itself
    residuals: Floats  # of the equations that give the vertex (at the rows) and the prices (at the columns)
    errors: Floats  # what M makes of them: the errors of x (at the columns) and of the prices (at the rows)
    is_held: Flags
    is_open: Flags
    scratch: Floats
    implied: Floats  # two rows: the lower and upper bounds that the model's rows imply
    is_badly_scaled: bool
    point_size: int
    # These two stand last, so that a kernel can replace them.
    precision: float  # the relative error of the data. What it has beyond ROUNDING may be that of a row's largest entry
    cost_error: float


def error_bounds_for(
    model: ScaledModel,
    *,
    cancelled: Floats,
    hidden_terms: Floats,
    precision: float,
    is_badly_scaled: bool,
    point_size: int,
) -> ErrorBounds:
    n = len(model.cost)
    m = len(model.dense_prefix)
    return ErrorBounds(
        norm=np.zeros(n + m),
        row_norm=np.zeros(m),
        largest=np.zeros(m),
        cancelled=cancelled,
        hidden_terms=hidden_terms,
        room=filled(n + m, np.inf),
        mirror=np.arange(n + m, dtype=np.int32),
        residuals=np.zeros(n + m),
        errors=np.zeros(n + m),
        is_held=np.zeros(n + m, dtype=bool),
        is_open=np.zeros(n + m, dtype=bool),
        scratch=np.zeros(n + m),
        implied=np.empty((2, n + m)),
        precision=float(precision),
        cost_error=0.0,
        is_badly_scaled=bool(is_badly_scaled),
        point_size=int(point_size),
    )


@inner
def measure(model: ScaledModel, error_bounds: ErrorBounds) -> None:
    """Fill `norm`, `row_norm` and `largest`."""
    n = len(model.cost)
    for variable in range(len(error_bounds.norm)):
        error_bounds.norm[variable] = 0.0 if variable < n else 1.0
    for row in range(len(model.dense_prefix)):
        row_norm = 0.0
        largest = 0.0
        for entry in range(np.uint32(model.start[row]), np.uint32(model.start[row + 1])):
            size = abs(model.value[entry])
            error_bounds.norm[np.uint32(model.column[entry])] += size
            row_norm += size
            terms = size + error_bounds.cancelled[entry]
            largest = terms if terms > largest else largest
        error_bounds.row_norm[row] = row_norm
        error_bounds.largest[row] = largest


@inner
def judge_vertex(
    model: ScaledModel, error_bounds: ErrorBounds, basic: Flags, primal: Floats, amplification: float
) -> tuple[float, bool]:
    """A coarse bound on the tight rows' residuals, infinite if this is no feasible vertex.

    It also says whether `may_break_a_bound` has anything to look at.
    """
    n = len(model.cost)
    x_sum = 1.0
    for column in range(n):
        x_sum += abs(primal[column])
    # Slices, and no branch in any loop, so that they compile to SIMD.
    row_value = primal[n:]
    row_lower = model.lower[n:]
    row_upper = model.upper[n:]
    row_is_basic = basic[n:]
    residual = 0.0
    for row in range(len(row_value)):
        rounding = error_bounds.precision * (error_bounds.largest[row] * x_sum + error_bounds.hidden_terms[row])
        size = (rounding + _distance(row_value[row], row_lower[row], row_upper[row])) * (not row_is_basic[row])
        residual = size if size > residual else residual
    x_error = amplification * residual
    faults = 0
    unclear = 0
    for column in range(n):
        room = _room(primal[column], model.lower[column], model.upper[column])
        faults += (room < -x_error) | ((not basic[column]) & (room > x_error) & (room < np.inf))
        unclear += basic[column] & (room <= (x_error if error_bounds.is_badly_scaled else -EXCESS_TOL))
    for row in range(len(row_value)):
        rounding = error_bounds.precision * (error_bounds.largest[row] * x_sum + error_bounds.hidden_terms[row])
        error = error_bounds.row_norm[row] * x_error + rounding + residual
        room = _room(row_value[row], row_lower[row], row_upper[row])
        faults += room < -error
        unclear += row_is_basic[row] & (room <= (error if error_bounds.is_badly_scaled else -EXCESS_TOL))
    is_vertex = faults == 0 and residual < CHECK_TOL * x_sum < np.inf
    return residual if is_vertex else np.inf, unclear > 0 and x_error > SMALL_ERROR


@inner
def _room(value: float, lower: float, upper: float) -> float:
    """How far inside its nearer bound a value lies."""
    return value - lower if value - lower < upper - value else upper - value


@inner
def _distance(value: float, lower: float, upper: float) -> float:
    """To the nearer bound. A free variable may rest anywhere."""
    distance = abs(_room(value, lower, upper))
    return distance if distance < np.inf else 0.0


@inner
def write_row_residuals(model: ScaledModel, error_bounds: ErrorBounds, basic: Flags, primal: Floats) -> None:
    n = len(model.cost)
    for row in range(len(model.dense_prefix)):
        error_bounds.residuals[n + row] = 0.0
        if not basic[n + row]:
            terms = error_bounds.hidden_terms[row]
            for entry in range(np.uint32(model.start[row]), np.uint32(model.start[row + 1])):
                terms += (abs(model.value[entry]) + error_bounds.cancelled[entry]) * abs(
                    primal[np.uint32(model.column[entry])]
                )
            off_bound = _distance(primal[n + row], model.lower[n + row], model.upper[n + row])
            error_bounds.residuals[n + row] = error_bounds.precision * terms + off_bound


@inner
def may_break_a_bound(model: ScaledModel, error_bounds: ErrorBounds, basic: Flags, primal: Floats) -> bool:
    """By the sharp errors of x. A basic variable counts as on its bound if it is so within its error."""
    for variable in range(len(primal)):
        excess = max(model.lower[variable] - primal[variable], primal[variable] - model.upper[variable])
        if (excess > EXCESS_TOL or error_bounds.is_badly_scaled) and basic[variable]:
            error, terms = _error_and_terms(model, error_bounds, primal, variable)
            allowed = INHERITED_ERROR_FACTOR * error
            if (
                error_bounds.is_badly_scaled
            ):  # such a model has true excesses that are tiny, so only a small error will do
                small = DEGENERACY_TOL * (1.0 + terms)
                allowed = min(allowed, small) if error <= small else -error
            if excess > allowed + EXCESS_TOL:
                return True
    return False


@inner
def _error_and_terms(
    model: ScaledModel, error_bounds: ErrorBounds, primal: Floats, variable: int
) -> tuple[float, float]:
    row = variable - len(model.cost)
    if row < 0:
        return error_bounds.errors[variable], abs(primal[variable])
    error = 0.0
    terms = error_bounds.hidden_terms[row]
    for entry in range(np.uint32(model.start[row]), np.uint32(model.start[row + 1])):
        column = np.uint32(model.column[entry])
        error += abs(model.value[entry]) * error_bounds.errors[column]
        terms += (abs(model.value[entry]) + error_bounds.cancelled[entry]) * abs(primal[column])
    return error + error_bounds.precision * terms, terms


@kernel
def is_unclear_at_a_bound(model: ScaledModel, error_bounds: ErrorBounds, basic: Flags, primal: Floats) -> bool:
    return may_break_a_bound(model, error_bounds, basic, primal)


@inner
def judge_prices(
    model: ScaledModel, error_bounds: ErrorBounds, basic: Flags, primal: Floats, reduced: Floats, amplification: float
) -> tuple[float, bool]:
    """The sum of the sizes of the prices, and whether the coarse bound shows that every non-basic variable is held."""
    prices = reduced[len(model.cost) :]
    price_sum = 0.0
    for row in range(len(prices)):
        price_sum += abs(prices[row])
    residual = error_bounds.precision * largest_term(model, error_bounds, reduced) + error_bounds.cost_error
    for variable in range(len(primal)):
        residual += abs(reduced[variable]) * basic[variable]
    price_error = amplification * residual
    suspects = 0
    for variable in range(len(primal)):
        suspects += _is_suspect(
            model, basic, primal, reduced, variable, residual + price_error * error_bounds.norm[variable]
        )
    return price_sum, suspects == 0 and price_error < np.inf


@inner
def largest_term(model: ScaledModel, error_bounds: ErrorBounds, reduced: Floats) -> float:
    prices = reduced[len(model.cost) :]
    largest = 0.0
    for row in range(len(prices)):
        term = abs(prices[row]) * error_bounds.largest[row]
        largest = term if term > largest else largest
    return largest


@inner
def _is_suspect(model: ScaledModel, basic: Flags, primal: Floats, reduced: Floats, variable: int, error: float) -> bool:
    """Whether a variable that can move has a reduced cost that does not surely hold it where it is."""
    at = np.uint64(variable)
    above_lower = primal[at] - model.lower[at]
    below_upper = model.upper[at] - primal[at]
    held_low = (reduced[at] > error) & (above_lower < below_upper)
    held_high = (reduced[at] < -error) & (below_upper < above_lower)
    return bool((not basic[at]) & (model.lower[at] < model.upper[at]) & (not (held_low | held_high)))


@inner
def write_column_residuals(model: ScaledModel, error_bounds: ErrorBounds, basic: Flags, reduced: Floats) -> None:
    """That of a non-basic column is the rounding of its own reduced cost."""
    n = len(model.cost)
    blur = (error_bounds.precision - ROUNDING) * largest_term(model, error_bounds, reduced) + error_bounds.cost_error
    for column in range(n):
        error_bounds.residuals[column] = blur + ROUNDING * abs(model.cost[column])
        error_bounds.residuals[column] += abs(reduced[column]) if basic[column] else 0.0
    for row in range(len(model.dense_prefix)):
        _add_row_sizes(model, row, ROUNDING * abs(reduced[n + row]), error_bounds.residuals)


@inner
def _add_row_sizes(model: ScaledModel, row: int, factor: float, target: Floats) -> None:
    if factor != 0.0:
        for entry in range(np.uint32(model.start[row]), np.uint32(model.start[row + 1])):
            target[np.uint32(model.column[entry])] += factor * abs(model.value[entry])


@inner
def judge_suspects(
    model: ScaledModel, error_bounds: ErrorBounds, basic: Flags, primal: Floats, reduced: Floats
) -> tuple[float, float]:
    """The hidden gain and the face, from the sharp errors of the prices.

    Fills `is_held` and `is_open`, and leaves the error of each reduced cost in `scratch`.
    """
    n = len(model.cost)
    errors = error_bounds.scratch
    for variable in range(len(primal)):
        errors[variable] = error_bounds.residuals[variable] if variable < n else error_bounds.errors[variable]
    for row in range(len(model.dense_prefix)):
        _add_row_sizes(model, row, error_bounds.errors[n + row], errors)
    worst_residual = CHECK_TOL * largest_term(model, error_bounds, reduced)
    faults = 0
    for variable in range(len(primal)):
        is_open = _is_suspect(model, basic, primal, reduced, variable, errors[variable])
        is_open = is_open and not _is_held_by_its_mirror(model, error_bounds, basic, primal, variable)
        error_bounds.is_open[variable] = is_open
        error_bounds.is_held[variable] = not (basic[variable] or is_open)
        size = abs(reduced[variable])
        faults += not size + errors[variable] < np.inf
        faults += (is_open and size > errors[variable]) or (basic[variable] and size > worst_residual)
    if faults > 0:
        return np.inf, np.nan
    _close_idle_variables(model, error_bounds, basic)
    gain = 0.0
    face = 1.0
    open_count = 0
    for variable in range(len(primal)):
        if error_bounds.is_open[variable] and _undoes_its_mirror(model, error_bounds, basic, variable):
            error_bounds.is_open[variable] = False
        if error_bounds.is_open[variable]:
            open_count += 1
            slope = errors[variable] + abs(reduced[variable])
            gain += slope * error_bounds.room[variable] if slope > 0.0 else 0.0
        elif error_bounds.is_held[variable] and model.lower[variable] < model.upper[variable]:
            is_low = primal[variable] - model.lower[variable] < model.upper[variable] - primal[variable]
            face += 1.0 / (variable + (np.pi if is_low else np.e))
    return gain, face if open_count > 0 else 0.0


@inner
def _is_held_by_its_mirror(
    model: ScaledModel, error_bounds: ErrorBounds, basic: Flags, primal: Floats, variable: int
) -> bool:
    """While a move up is basic, the move down has the sum of their costs as its reduced cost, however small that is."""
    mirror = error_bounds.mirror[variable]
    return bool(basic[mirror] and primal[variable] == model.lower[variable] and model.cost[variable] > 0.0)


@inner
def _undoes_its_mirror(model: ScaledModel, error_bounds: ErrorBounds, basic: Flags, variable: int) -> bool:
    """Where moves cost nothing, a move down that only raises a basic move up changes neither the point nor z."""
    mirror = error_bounds.mirror[variable]
    return bool(basic[mirror] and model.cost[variable] == 0.0 and model.cost[mirror] == 0.0)


@inner
def _close_idle_variables(model: ScaledModel, error_bounds: ErrorBounds, basic: Flags) -> None:
    """Some variables move one auxiliary column and nothing else, as a deviation with a priority of 0 does.

    Their reduced costs are 0 without rounding, and they make no tie.
    """
    n = len(model.cost)
    for column in range(error_bounds.point_size, n):
        if model.cost[column] != 0.0 or not (basic[column] or error_bounds.is_open[column]):
            continue
        tight_rows = 0
        tight_row = 0
        for row in range(len(model.dense_prefix)):
            if not basic[n + row] and _has_entry(model, row, column, error_bounds.point_size):
                tight_rows += 1
                tight_row = n + row
        if tight_rows == 0:
            error_bounds.is_open[column] = False
        elif tight_rows == 1 and basic[column]:
            error_bounds.is_open[tight_row] = False


@inner
def _has_entry(model: ScaledModel, row: int, column: int, point_size: int) -> bool:
    """For an auxiliary column. Their entries come last in each row."""
    entry = model.start[row + 1] - 1
    while entry >= model.start[row] and model.column[entry] >= point_size:
        if model.column[entry] == column and model.value[entry] != 0.0:
            return True
        entry -= 1
    return False


@kernel
def certify(
    model: ScaledModel,
    error_bounds: ErrorBounds,
    basic: Flags,
    primal: Floats,
    reduced: Floats,
    amplification: float,
    out: Floats,
) -> tuple[bool, bool]:
    measure(model, error_bounds)
    return judge_coarsely(model, error_bounds, basic, primal, reduced, amplification, out)


@inner
def judge_coarsely(
    model: ScaledModel,
    error_bounds: ErrorBounds,
    basic: Flags,
    primal: Floats,
    reduced: Floats,
    amplification: float,
    out: Floats,
) -> tuple[bool, bool]:
    """The coarse certificate of one answer, with its residuals. Says if x, and if the prices, need sharp errors."""
    residual, is_near_a_bound = judge_vertex(model, error_bounds, basic, primal, amplification)
    write_row_residuals(model, error_bounds, basic, primal)
    z_rounding = 0.0
    for row in range(len(model.cost), len(primal)):
        z_rounding += abs(reduced[row]) * error_bounds.residuals[row]
    for variable in range(len(basic)):
        error_bounds.is_held[variable] = not basic[variable]
    out[X_ERROR] = amplification * residual if residual < np.inf else np.inf
    out[Z_ROUNDING] = z_rounding if residual < np.inf else np.inf
    out[HIDDEN_GAIN] = 0.0
    out[FACE] = 0.0
    _, all_held = judge_prices(model, error_bounds, basic, primal, reduced, amplification)
    if not all_held:
        write_column_residuals(model, error_bounds, basic, reduced)
    return is_near_a_bound, not all_held


@kernel
def certify_sharply(
    model: ScaledModel, error_bounds: ErrorBounds, basic: Flags, primal: Floats, reduced: Floats, out: Floats
) -> None:
    out[HIDDEN_GAIN], out[FACE] = judge_suspects(model, error_bounds, basic, primal, reduced)
