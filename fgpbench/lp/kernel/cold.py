"""Solves an LP from any basis: the slack one, or that of other costs, bounds and coefficients.

Where the basis is not feasible, its wrong-signed reduced costs are shifted to small right-signed ones, so that dual
pivots can make it so. The true costs then come back, and primal pivots finish.
"""

import numpy as np

from fgpbench.lp.kernel.basis import Basis, find_primal, find_reduced_costs, invert, update_direction
from fgpbench.lp.kernel.certificate import ScaledModel
from fgpbench.lp.kernel.compiled import inner
from fgpbench.lp.kernel.pivots import (
    DONE,
    DRIFTED,
    PIVOTS,
    SINCE_INVERSION,
    STALLED,
    Work,
    dual_pivots,
    leaving_variable,
    price_noise,
    primal_pivots,
)
from fgpbench.model.arrays import Floats
from fgpbench.thresholds import COST_SHIFT, PRICE_TOL

_ROUNDS = 4  # each ends with fresh values and prices, which may call for further pivots
_MOST_UPDATES = 400  # of the inverse, before it is built afresh


@inner
def solve_from_basis(model: ScaledModel, basis: Basis, work: Work) -> int:
    """DONE at an optimum, or STALLED; or else a variable that cannot reach its bounds, with its row in `basis.row`."""
    counts = work.counts
    most_pivots = counts[PIVOTS] + 200 + 5 * len(basis.primal)
    for variable in range(len(work.weights)):
        work.weights[variable] = 1.0
    _rest_on_bounds(model, basis)
    for turn in range(_ROUNDS):
        pivots_before = counts[PIVOTS]
        if counts[DRIFTED] or counts[SINCE_INVERSION] > _MOST_UPDATES:
            _rebuild(model, basis, work)
        find_primal(model, basis)
        find_reduced_costs(model, basis)
        if leaving_variable(model, basis, work) >= 0:
            _shift_costs(model, basis)
            outcome = dual_pivots(model, basis, work, price_noise(model, basis), most_pivots)
            if outcome != DONE:
                return outcome
            find_reduced_costs(model, basis)
        # The first prices may all be 0, and say nothing of the rounding to come.
        zero = price_noise(model, basis) + (PRICE_TOL * _largest_size(model.cost) if turn == 0 else 0.0)
        if not primal_pivots(model, basis, work, zero, most_pivots):
            return STALLED
        if turn > 0 and counts[PIVOTS] == pivots_before:
            _remember_sides(model, basis)
            return DONE
    return STALLED


@inner
def _rebuild(model: ScaledModel, basis: Basis, work: Work) -> None:
    """Invert afresh. A basis that new coefficients have made singular gives way to the slack one."""
    while not invert(model, basis):
        for variable in range(len(basis.basic)):
            basis.basic[variable] = variable >= len(model.cost)
    for variable in range(len(basis.basic)):
        basis.primal[variable] = 0.0
    _rest_on_bounds(model, basis)
    find_primal(model, basis)
    work.counts[DRIFTED] = 0
    work.counts[SINCE_INVERSION] = 0


@inner
def _rest_on_bounds(model: ScaledModel, basis: Basis) -> None:
    for variable in range(len(basis.basic)):
        if not basis.basic[variable]:
            basis.primal[variable] = _resting_place(model, basis, variable)
        update_direction(model, basis, variable)


@inner
def _resting_place(model: ScaledModel, basis: Basis, variable: int) -> float:
    """The bound on the side where it last was, if there is one."""
    lower = model.lower[variable]
    upper = model.upper[variable]
    if upper < np.inf and (basis.at_upper[variable] or lower == -np.inf):
        return float(upper)
    return float(lower) if lower > -np.inf else 0.0


@inner
def _remember_sides(model: ScaledModel, basis: Basis) -> None:
    """A fixed variable takes the side that its reduced cost asks for, in case its bounds part."""
    for variable in range(len(basis.basic)):
        above_lower = basis.primal[variable] - model.lower[variable]
        below_upper = model.upper[variable] - basis.primal[variable]
        is_fixed = model.lower[variable] == model.upper[variable]
        basis.at_upper[variable] = basis.reduced[variable] < 0.0 if is_fixed else below_upper < above_lower


@inner
def _shift_costs(model: ScaledModel, basis: Basis) -> None:
    """Make the basis dual feasible. The shifts all differ, so that no ratio test is tied and no cycle starts."""
    reduced = basis.reduced
    unit = _largest_size(reduced)
    unit = COST_SHIFT * (unit if unit > 0.0 else 1.0)
    for variable in range(len(reduced)):
        if basis.basic[variable] or model.lower[variable] == model.upper[variable]:
            continue
        least = unit * (1.0 + (variable * 0.6180339887498949) % 1.0)
        if basis.primal[variable] == model.lower[variable]:
            reduced[variable] = max(reduced[variable], least)
        elif basis.primal[variable] == model.upper[variable]:
            reduced[variable] = min(reduced[variable], -least)
        else:
            reduced[variable] = 0.0


@inner
def _largest_size(values: Floats) -> float:
    largest = 0.0
    for position in range(len(values)):
        size = abs(values[position])
        largest = size if size > largest else largest
    return largest
