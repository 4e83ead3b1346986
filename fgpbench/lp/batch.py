"""Many LPs that differ only in costs and in some upper bounds, solved by HiGHS and the kernel in turn."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from fgpbench.lp.basis import empty_basis
from fgpbench.lp.highs import Solver
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.simplex import Answers, Changes, Work, walk
from fgpbench.model.arrays import Codes, Flags, Floats, Indices
from fgpbench.model.status import Effort, Status

_FEWEST_SCENARIOS = 4  # to repay building the inverse
_MOST_ORDER = 4000  # the lesser of rows and columns, which bounds the inverse: 128 MB
# A pivot costs the kernel the entries of its inverse, and HiGHS about those of the model. It still won at 10 to 1.
_MOST_FILL = 12


@dataclass(frozen=True)
class Batch:
    """Scenario i multiplies the cost of column j by factors[i, group[j]], and caps column j at reach[j] * scales[i]."""

    program: LinearProgram
    group: Indices
    reach: Floats
    factors: Floats
    scales: Floats


@dataclass(frozen=True)
class BatchResult:
    """One entry a scenario. `point` is a line of `points`, or -1."""

    points: Floats
    point: Indices
    status: Codes
    z: Floats
    tied: Codes
    iterations: Indices
    by_kernel: Flags


def suits_kernel(program: LinearProgram, scenario_count: int) -> bool:
    """Decided by shape alone, so that results repeat."""
    return scenario_count >= _FEWEST_SCENARIOS and min(program.row_count, program.column_count) <= _MOST_ORDER


def solve_batch(batch: Batch, order: Indices, effort: Effort) -> BatchResult:
    """Solve the scenarios in the given order, each from the basis of the one before."""
    count, n = len(batch.scales), batch.program.column_count
    solver = Solver(batch.program, effort)
    model, units = solver.model, solver.units[:n]
    windows = np.flatnonzero(np.isfinite(batch.reach)).astype(np.int32)
    reach = batch.reach[windows] / units[windows]
    changes = Changes(model.cost.copy(), batch.group, batch.factors, windows, model.upper[windows], reach, batch.scales)
    out = Answers(
        points=np.empty((count + 1, n)),
        point_count=np.zeros(1, np.int32),
        point=np.full(count, -1, np.int32),
        z=np.full(count, np.nan),
        tied=np.full(count, -1, np.int8),
        iterations=np.zeros(count, np.int32),
    )
    status = np.full(count, Status.OPTIMAL, np.int8)
    use_kernel = effort.engine == "auto" and suits_kernel(batch.program, count)
    by_kernel = np.full(count, use_kernel)

    def highs(scenario: int, scale: float) -> Status:
        effort.restart()
        np.multiply(changes.cost, batch.factors[scenario][batch.group], out=model.cost)
        model.upper[windows] = np.minimum(changes.cap, reach * scale)
        solver.send_costs()
        solver.send_bounds(windows)
        return solver.solve()

    # Costs do not affect feasibility, and a larger scale only widens the bounds. So a bisection on the scale finds
    # every infeasible scenario.
    least = batch.scales.min()
    outcome: Status | None = highs(order[0], least)
    if outcome == Status.INFEASIBLE:
        scales = np.unique(batch.scales)
        last = bisect_left(scales, True, lo=1, key=lambda scale: highs(order[0], scale) != Status.INFEASIBLE) - 1
        infeasible = batch.scales <= scales[last]
        status[infeasible], by_kernel[infeasible] = Status.INFEASIBLE, False
        order, outcome = order[~infeasible[order]], None
    elif batch.scales[order[0]] != least:
        outcome = None

    kernel = _Kernel(solver) if use_kernel else None
    place = 0
    while place < len(order):
        scenario = order[place]
        if place or outcome is None:
            outcome = highs(scenario, batch.scales[scenario])
        status[scenario], out.iterations[scenario], by_kernel[scenario] = outcome, effort.iterations, False
        place += 1
        if outcome == Status.OPTIMAL:
            point = out.point[scenario] = out.point_count[0]
            out.point_count[0] += 1
            out.points[point], out.z[scenario], out.tied[scenario] = solver.x / units, solver.z, solver.tied()
            if kernel and place < len(order) and kernel.take_basis():
                place = walk(model, kernel.basis, kernel.work, changes, order, place, out)
    points = out.points[: out.point_count[0]]
    points *= units
    return BatchResult(points, out.point, status, out.z, out.tied, out.iterations, by_kernel)


class _Kernel:
    """The kernel's memory for one solver's model."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self.basis = empty_basis(solver.model)
        size = len(self.basis.level)
        self.work = Work(np.ones(size), np.zeros(size), np.zeros(size), np.zeros(3, np.int32))

    def take_basis(self) -> bool:
        """Start from the optimum that HiGHS has just found, if the kernel suits its shape."""
        basic = self._solver.basic()
        if basic is None:
            return False
        order, entries = np.count_nonzero(basic[: self._solver.n]), len(self._solver.model.value) + len(basic)
        if order > 200 and order**2 > _MOST_FILL * entries:
            return False
        level, nearest = self._solver.level, self._solver.nearest_bounds()
        self.basis.basic[:] = basic
        self.basis.level[:] = np.where(basic | np.isinf(nearest), level, nearest)
        return True
