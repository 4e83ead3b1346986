"""Starts for large LPs, from a first-order method. They only save pivots: every answer is still a certified vertex.

A rough optimum shows most of the columns that rest on a bound. The simplex method solves the LP without them, and
that vertex is a few primal pivots from the optimum of the whole LP.
"""

from dataclasses import dataclass

import numpy as np

from fgpbench.lp.highs import Solver
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import Ratio, Ratios, difference
from fgpbench.lp.solver import Bounds
from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.clock import now
from fgpbench.model.status import Status, Unsolved

_ROUGH = 1e-2  # the relative error of the steps that only look for a ratio's value
_FINE = 1e-4  # and of the one that narrows the LP. A finer one costs more than the pivots that it saves
_MARGIN = 0.1  # so many more columns are left open, for each that seems basic
_MOST_STEPS = 6


@dataclass(frozen=True, kw_only=True)
class HeadStart:
    """A vertex at which a ratio is least, as far as floats can tell without a proof."""

    x: Floats
    basic: Flags
    at_upper: Flags
    seconds: float  # that it took to find


def start_goal_model(solver: Solver) -> None:
    """Give a solver a basis for the present costs and bounds of a goal model.

    Its dense goal rows would slow the first-order method tenfold. But a goal is seldom met in full, so each row's
    price is nearly sure to be that of its deviation. The estimate is made on G alone, at those prices.
    """
    program = solver.current_program()
    size = program.point_size
    matrix = program.matrix()
    has_deviation = np.diff(matrix[:, size:].indptr) > 0
    deviations = matrix[:, size:].tocoo()
    is_shortfall = (deviations.data < 0) & np.isfinite(program.row_upper[deviations.row])
    prices = np.zeros(program.row_count)
    prices[deviations.row[is_shortfall]] = (program.cost[size:][deviations.col] / -deviations.data)[is_shortfall]
    rows = np.flatnonzero(~has_deviation)
    bounds = program.row_lower[rows], program.row_upper[rows], program.lower[:size], program.upper[:size]
    on_g = Solver(LinearProgram.over(matrix[rows][:, :size], *bounds))
    on_g.budget.deadline = solver.budget.deadline
    on_g.set_cost((program.cost + prices @ matrix)[:size])
    if on_g.estimate(_FINE):
        solver.start_from_optimum_within(_narrowed(solver, on_g))


def head_start(program: LinearProgram, ratio: Ratio) -> HeadStart | None:
    """It depends on its arguments alone, so any worker may find it. None if no such vertex is found."""
    try:
        with np.errstate(all="ignore"):
            return _search(Solver(program), ratio)
    except Unsolved:  # the search that proves its answer will meet the same fault, and report it
        return None


def _search(solver: Solver, ratio: Ratio) -> HeadStart | None:
    """Dinkelbach's first LPs would take nearly all of the pivots, so they are solved roughly."""
    started = now()
    is_linear = not ratio.denominator.any()
    if not solver.estimate(_ROUGH):
        return None
    if ratio.parts(solver.x)[1] < 0:
        ratio = ratio.with_parts_negated()

    def aim_at_present_value() -> bool:
        cost = difference(ratio.numerator, ratio.at(solver.x) * ratio.denominator)
        if is_finite := bool(np.isfinite(cost).all()):
            solver.set_cost(cost)
        return is_finite

    for tolerance in () if is_linear else (_ROUGH, _ROUGH):
        if not (aim_at_present_value() and solver.estimate(tolerance)):
            return None
    if not (aim_at_present_value() and solver.estimate(_FINE)):
        return None
    solver.start_from_optimum_within(_narrowed(solver, solver))
    for _ in range(_MOST_STEPS):
        before = ratio.at(solver.x)
        if not aim_at_present_value() or solver.solve() != Status.OPTIMAL:
            return None
        [[(value, rounding)]] = Ratios.only(ratio).with_errors(np.zeros((1, 1), int), solver.x[None])
        if is_linear or abs(value - before) <= rounding:
            break
    basic, at_upper = solver.basis()
    return HeadStart(x=solver.x, basic=basic, at_upper=at_upper, seconds=now() - started)


def _narrowed(solver: Solver, estimate: Solver) -> Bounds:
    """The solver's bounds, with those of its first columns fixed that are clearly not basic at the estimate."""
    above_lower = estimate.primal - estimate.model.lower
    below_upper = estimate.model.upper - estimate.primal
    room = np.maximum(np.minimum(above_lower, below_upper), 0.0)
    claim_to_be_basic = _over_its_mean(room) - _over_its_mean(np.abs(estimate.reduced))
    rank = np.argsort(np.argsort(-claim_to_be_basic, kind="stable"))[: estimate.n]
    margin = 10 + int(_MARGIN * np.count_nonzero(rank < estimate.m))
    fixed = np.flatnonzero((rank >= estimate.m + margin) & np.isfinite(room[: estimate.n]))
    lower = solver.model.lower.copy()
    upper = solver.model.upper.copy()
    lower[fixed] = upper[fixed] = np.where(below_upper[fixed] < above_lower[fixed], upper[fixed], lower[fixed])
    return Bounds(lower, upper)


def _over_its_mean(sizes: Floats) -> Floats:
    finite = sizes[np.isfinite(sizes)]
    return sizes / finite.mean() if finite.any() else sizes
