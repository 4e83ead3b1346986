"""The box that a model's rows imply for its variables, and the two proofs that need one."""

import numpy as np

from fgpbench.lp.kernel.certificate import ScaledModel
from fgpbench.lp.kernel.compiled import inner, kernel
from fgpbench.lp.kernel.error_bounds import ErrorBounds
from fgpbench.model.arrays import Flags, Floats
from fgpbench.thresholds import PROOF_MARGIN, RAY_TOL

_PASSES = 4
_NEGLIGIBLE_GAIN = 1e3  # times the rounding of z


@kernel
def find_room(model: ScaledModel, error_bounds: ErrorBounds) -> None:
    """Tell the certificate how far each variable can move in the model as it stands."""
    _start_from_bounds(model, error_bounds)
    for _ in range(_PASSES):
        _tighten(model, error_bounds)
    for variable in range(len(error_bounds.room)):
        error_bounds.room[variable] = error_bounds.implied[1, variable] - error_bounds.implied[0, variable]


@kernel
def hidden_gain(model: ScaledModel, error_bounds: ErrorBounds, reduced: Floats, z_rounding: float) -> float:
    return gain_within_implied_bounds(model, error_bounds, reduced, z_rounding)


@inner
def gain_within_implied_bounds(
    model: ScaledModel, error_bounds: ErrorBounds, reduced: Floats, z_rounding: float
) -> float:
    """What the open variables may hide, after `judge_suspects`. The box is tightened until that hardly counts."""
    _start_from_bounds(model, error_bounds)
    gain = np.inf
    for turn in range(_PASSES + 1):
        if turn:
            _tighten(model, error_bounds)
        gain = 0.0
        for variable in range(len(reduced)):
            slope = error_bounds.scratch[variable] + abs(reduced[variable])
            if error_bounds.is_open[variable] and slope > 0.0:
                gain += slope * (error_bounds.implied[1, variable] - error_bounds.implied[0, variable])
        if gain <= _NEGLIGIBLE_GAIN * z_rounding:
            break
    return gain


@inner
def _start_from_bounds(model: ScaledModel, error_bounds: ErrorBounds) -> None:
    for variable in range(len(model.lower)):
        error_bounds.implied[0, variable] = model.lower[variable]
        error_bounds.implied[1, variable] = model.upper[variable]


@inner
def _tighten(model: ScaledModel, error_bounds: ErrorBounds) -> None:
    """One pass over the rows. Every feasible point stays inside the implied bounds."""
    for side in range(2 * len(model.dense_prefix)):
        _tighten_by_row(model, side // 2, -1.0 if side % 2 else 1.0, error_bounds.implied[0], error_bounds.implied[1])


@inner
def _tighten_by_row(model: ScaledModel, row: int, sign: float, lower: Floats, upper: Floats) -> None:
    """In sign (a . x - r) <= 0, each term is at most minus the least of the others."""
    first = model.start[row]
    last = model.start[row + 1]
    least_sum = 0.0
    size = 0.0
    unbounded_terms = 0
    for entry in range(first, last + 1):
        variable, factor = _term(model, row, entry, sign)
        least = _least_term(factor, lower[variable], upper[variable])
        if least == -np.inf:
            unbounded_terms += 1
        else:
            least_sum += least
            size += abs(least)
    for entry in range(first, last + 1):
        variable, factor = _term(model, row, entry, sign)
        least = _least_term(factor, lower[variable], upper[variable])
        if factor == 0.0 or unbounded_terms > (1 if least == -np.inf else 0):
            continue
        others = least_sum if least == -np.inf else least_sum - least
        bound = (PROOF_MARGIN * size - others) / factor
        if factor > 0.0:
            upper[variable] = max(min(upper[variable], bound), lower[variable])
        else:
            lower[variable] = min(max(lower[variable], bound), upper[variable])


@inner
def _term(model: ScaledModel, row: int, entry: int, sign: float) -> tuple[int, float]:
    """A variable and its coefficient. The entry after the row's last stands for the row's own value."""
    if entry == model.start[row + 1]:
        return len(model.cost) + row, -sign
    return int(model.column[entry]), sign * model.value[entry]


@inner
def _least_term(factor: float, lower: float, upper: float) -> float:
    if factor == 0.0:
        return 0.0
    return factor * (lower if factor > 0.0 else upper)


@kernel
def proves_infeasible(model: ScaledModel, error_bounds: ErrorBounds, ray: Floats, basic: Flags) -> bool:
    return ray_proves_infeasible(model, error_bounds, ray, basic)


@inner
def ray_proves_infeasible(model: ScaledModel, error_bounds: ErrorBounds, ray: Floats, basic: Flags) -> bool:
    """Farkas's test: ray . (A x - r) is 0 at any feasible point, yet keeps clear of 0 on the whole box.

    The true ray is a row of the basis's inverse. So where a basic variable's factor is only rounding, it is 0.
    """
    factors = error_bounds.scratch
    sizes = error_bounds.errors
    margin = _weigh_rows(model, error_bounds, ray, factors, sizes)
    _start_from_bounds(model, error_bounds)
    for turn in range(_PASSES + 1):
        if turn:
            _tighten(model, error_bounds)
        least = most = 0.0
        for variable in range(len(factors)):
            size = sizes[variable]
            if size > 0.0 and not (basic[variable] and abs(factors[variable]) <= RAY_TOL * size):
                lower = error_bounds.implied[0, variable]
                upper = error_bounds.implied[1, variable]
                smaller = factors[variable] - PROOF_MARGIN * size
                larger = factors[variable] + PROOF_MARGIN * size
                least += min(_least_term(smaller, lower, upper), _least_term(larger, lower, upper))
                most -= min(_least_term(-smaller, lower, upper), _least_term(-larger, lower, upper))
        if least > margin or most < -margin:
            return True
    return False


@inner
def _weigh_rows(model: ScaledModel, error_bounds: ErrorBounds, ray: Floats, factors: Floats, sizes: Floats) -> float:
    """Each variable's factor in ray . (A x - r), and the size of its terms. Gives the error of the rows' bounds."""
    n = len(model.cost)
    largest = 0.0
    for row in range(len(ray)):
        if not abs(ray[row]) < np.inf:
            return np.inf
        largest = max(largest, abs(ray[row]))
    for variable in range(len(factors)):
        factors[variable] = sizes[variable] = 0.0
    hidden_terms = 0.0
    for row in range(len(ray)):
        if abs(ray[row]) > RAY_TOL * largest:
            factors[n + row] = -ray[row]
            sizes[n + row] = abs(ray[row])
            hidden_terms += abs(ray[row]) * error_bounds.hidden_terms[row]
            for entry in range(model.start[row], model.start[row + 1]):
                factors[model.column[entry]] += ray[row] * model.value[entry]
                sizes[model.column[entry]] += abs(ray[row] * model.value[entry])
    return PROOF_MARGIN * hidden_terms
