"""Starts for large LPs, from a first-order method. They only save pivots: every answer is still a certified vertex.

A rough optimum shows most of the columns that rest on a bound. The simplex method solves the LP without them, and
that vertex is a few primal pivots from the optimum of the whole LP.
"""

from contextlib import suppress
from dataclasses import dataclass

import highspy
import numpy as np

from fgpbench.lp.highs import HighsSolver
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
_UNSET_KKT_TOLERANCE = 1e-7  # any other value overrules the tolerances above
_NO_ESTIMATE = (
    highspy.HighsModelStatus.kInfeasible,
    highspy.HighsModelStatus.kUnbounded,
    highspy.HighsModelStatus.kUnboundedOrInfeasible,
)
# A goal model gains by a first-order start from this size: the lesser of its rows and columns, which is multiplied by
# the share by which the costs have changed if there is a basis.
_FIRST_ORDER_SIZE = 5000


@dataclass(frozen=True, kw_only=True)
class WarmStart:
    """A vertex at which a ratio is least, as far as floats can tell without a proof."""

    x: Floats
    basic: Flags
    at_upper: Flags
    seconds: float  # that it took to find


class FirstOrderSolver(HighsSolver):
    """HiGHS, with its first-order method to find a start."""

    _last_goal_costs: Floats | None = None

    def start_goal_model(self) -> None:
        size = min(self.n, self.m)
        if size < _FIRST_ORDER_SIZE:
            return
        before = self._last_goal_costs
        self._last_goal_costs = costs = self.model.cost[self.program.point_size :].copy()
        if before is None or size * _distance(costs, before) > _FIRST_ORDER_SIZE:
            with np.errstate(all="ignore"), suppress(Unsolved):  # the solve that follows will meet the same fault
                _start_goal_model(self)

    def estimate(self, tolerance: float) -> bool:
        """Make `primal` and `reduced` roughly optimal, by HiGHS's first-order method. False if that fails."""
        self._set_options({"solver": "pdlp", "kkt_tolerance": tolerance})
        self._run()
        self._set_options({"solver": self._options["solver"], "kkt_tolerance": _UNSET_KKT_TOLERANCE})
        found = self._highs.getSolution()
        if self._highs.getModelStatus() in _NO_ESTIMATE or not found.value_valid or not found.dual_valid:
            return False
        self.primal[:] = [*found.col_value, *found.row_value]
        self.reduced[:] = [*found.col_dual, *found.row_dual]
        return bool(np.isfinite(self.primal).all() and np.isfinite(self.reduced).all())

    def start_from_optimum_within(self, narrow: Bounds) -> None:
        """Presolve makes short work of a model whose columns are mostly fixed. It may have no optimum."""
        own = Bounds(self.model.lower.copy(), self.model.upper.copy())
        self.restrict(narrow)
        self._pass_model()
        self._set_options({"presolve": "on"})
        self._run()
        self._set_options(self._options)
        found = self._basis_of_highs()
        self.restrict(own)
        self._pass_model()
        if found is not None:
            basic, at_upper = found
            self.start_from(basic, np.where(narrow.lower == narrow.upper, narrow.upper == own.upper, at_upper))


def _start_goal_model(solver: FirstOrderSolver) -> None:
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
    on_g = FirstOrderSolver(LinearProgram.over(matrix[rows][:, :size], *bounds))
    on_g.budget.deadline = solver.budget.deadline
    on_g.set_cost((program.cost + prices @ matrix)[:size])
    if on_g.estimate(_FINE):
        solver.start_from_optimum_within(_narrowed(solver, on_g))


def warm_start(program: LinearProgram, ratio: Ratio) -> WarmStart | None:
    """It depends on its arguments alone, so any worker may find it. None if no such vertex is found."""
    try:
        with np.errstate(all="ignore"):
            return _search(FirstOrderSolver(program), ratio)
    except Unsolved:  # the search that proves its answer will meet the same fault, and report it
        return None


def _search(solver: FirstOrderSolver, ratio: Ratio) -> WarmStart | None:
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
    return WarmStart(x=solver.x, basic=basic, at_upper=at_upper, seconds=now() - started)


def _narrowed(solver: FirstOrderSolver, estimate: FirstOrderSolver) -> Bounds:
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


def _distance(first: Floats, second: Floats) -> float:
    """From 0 for the same costs, to 2 for costs on different columns."""
    total = np.abs(first).sum() + np.abs(second).sum()
    return float(2 * np.abs(first - second).sum() / total) if total else 0.0
