"""The box that a model's rows imply for its variables, and the two proofs that need one."""

import numpy as np

from fgpbench.lp.kernel.certificate import ScaledModel
from fgpbench.lp.kernel.compiled import inner, kernel
from fgpbench.model.arrays import Flags, Floats
from fgpbench.thresholds import PROOF_MARGIN, RAY_TOL

_PASSES = 4


@kernel
def imply_bounds(model: ScaledModel, lower: Floats, upper: Floats) -> None:
    """Tighten copies of the model's bounds, row by row. Every feasible point stays inside them."""
    for _ in range(_PASSES):
        for row in range(len(model.dense_prefix)):
            _tighten_by_row(model, row, 1.0, lower, upper)
            _tighten_by_row(model, row, -1.0, lower, upper)


def implied_bounds(model: ScaledModel) -> tuple[Floats, Floats]:
    lower = model.lower.copy()
    upper = model.upper.copy()
    imply_bounds(model, lower, upper)
    return lower, upper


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


def proves_infeasible(model: ScaledModel, ray: Floats, basic: Flags, hidden_terms: Floats) -> bool:
    """Farkas's test: ray . (A x - r) is 0 at any feasible point, yet keeps clear of 0 on the whole box.

    The true ray is a row of the basis's inverse. So where a basic variable's factor is only rounding, it is 0.
    """
    n = len(model.cost)
    lower, upper = implied_bounds(model)
    ray = np.where(np.abs(ray) > RAY_TOL * np.abs(ray).max(initial=0.0), ray, 0.0)
    terms = model.value * np.repeat(ray, np.diff(model.start))
    factors = np.concatenate([np.bincount(model.column, terms, n), -ray])
    sizes = np.concatenate([np.bincount(model.column, np.abs(terms), n), np.abs(ray)])
    used = (sizes > 0) & ~(basic & (np.abs(factors) <= RAY_TOL * sizes))
    blurred = factors[used] + np.outer([-PROOF_MARGIN, PROOF_MARGIN], sizes[used])
    with np.errstate(invalid="ignore"):
        corners = np.concatenate([blurred * lower[used], blurred * upper[used]])
        margin = PROOF_MARGIN * np.abs(ray) @ hidden_terms
        return bool(corners.min(axis=0).sum() > margin or corners.max(axis=0).sum() < -margin)
