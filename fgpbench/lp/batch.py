"""Many LPs that differ only in costs and in some upper bounds, solved by HiGHS and the kernel in turn."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from fgpbench.lp.highs import Solver
from fgpbench.lp.kernel.basis import empty_basis
from fgpbench.lp.kernel.error_bounds import CERTIFICATE_SIZE, FACE, HIDDEN_GAIN, X_ERROR, Z_ROUNDING
from fgpbench.lp.kernel.pivots import Work
from fgpbench.lp.kernel.simplex import Changes, Output, reoptimise
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.model.points import ENGINES, Points
from fgpbench.model.status import SolveBudget, Status

FEWEST_KERNEL_SCENARIOS = 4  # to repay building the inverse
_MOST_ORDER = 4000  # the lesser of rows and columns, which bounds the inverse: 128 MB
# A pivot costs the kernel the entries of its inverse, and HiGHS about those of the model. It still won at 10 to 1.
_MOST_FILL = 12


@dataclass(frozen=True)
class Batch:
    """Scenario i multiplies the cost of column j by factors[i, group[j]], and caps it at max_move[j] * scales[i]."""

    program: LinearProgram
    group: Indices
    max_move: Floats
    factors: Floats
    scales: Floats
    hidden_terms: Floats | float = 0.0  # the size of terms that were moved into each row's bounds
    sensitivity: Floats | float = 0.0  # the most that a membership changes with each column
    mirrored: Indices | None = None  # the columns that are minus the next one


@dataclass(frozen=True, kw_only=True)
class Certificates:
    """One entry a scenario."""

    in_doubt: Flags  # the status or the tie is not proved
    membership_error: Floats
    z_rounding: Floats
    hidden_gain: Floats  # how much cheaper another vertex may be


def suits_kernel(program: LinearProgram, scenario_count: int) -> bool:
    """Decided by shape alone, so that results repeat."""
    return scenario_count >= FEWEST_KERNEL_SCENARIOS and min(program.row_count, program.column_count) <= _MOST_ORDER


def solve_batch(batch: Batch, order: Indices, budget: SolveBudget) -> tuple[Points, Certificates]:
    """Solve the scenarios in the given order, each from the basis of the one before. A point is a whole solution."""
    work = _BatchWork(batch, budget)
    feasible = work.without_infeasible(order)
    work.solve_in_turn(feasible)
    work.settle_ties()
    return work.finish()


class _BatchWork:
    def __init__(self, batch: Batch, budget: SolveBudget) -> None:
        count = len(batch.scales)
        n = batch.program.column_count
        self._budget = budget
        self._solver = solver = Solver(batch.program, budget)
        self._units = solver.units[:n]
        windows = np.flatnonzero(np.isfinite(batch.max_move)).astype(np.int32)
        self._changes = Changes(
            cost=solver.model.cost.copy(),
            group=batch.group,
            factors=batch.factors,
            windows=windows,
            cap=solver.model.upper[windows],
            max_move=batch.max_move[windows] / self._units[windows],
            scales=batch.scales,
            sensitivity=batch.sensitivity * self._units,
        )
        self._points = points = Points.blank(count, n)
        self._out = Output(
            solutions=np.empty((count + 1, n)),
            solution_count=np.zeros(1, np.int32),
            point=points.point,
            z=points.z,
            iterations=points.iterations,
            certificates=np.zeros((CERTIFICATE_SIZE, count)),
        )
        self._in_doubt = np.zeros(count, dtype=bool)
        self._use_kernel = budget.engine == "auto" and suits_kernel(batch.program, count)
        points.status[:] = Status.OPTIMAL
        points.iterations[:] = 0
        points.engine[:] = ENGINES.index("kernel")  # HiGHS marks those that it answers
        self._last_solved: tuple[int, float, Status] | None = None
        solver.gauge.hidden_terms[:] += batch.hidden_terms / solver.units[n:]
        if batch.mirrored is not None:
            solver.gauge.mirror[batch.mirrored] += 1
            solver.gauge.mirror[batch.mirrored + 1] -= 1
        self._open_windows(batch.scales.max())
        solver.find_room()

    def _open_windows(self, scale: float) -> None:
        changes = self._changes
        self._solver.model.upper[changes.windows] = np.minimum(changes.cap, changes.max_move * scale)

    def _solve_by_highs(self, scenario: int, scale: float) -> Status:
        solver = self._solver
        changes = self._changes
        if self._last_solved is None or self._last_solved[:2] != (scenario, scale):
            self._budget.restart()
            np.multiply(changes.cost, changes.factors[scenario][changes.group], out=solver.model.cost)
            self._open_windows(scale)
            solver.send_costs()
            solver.send_bounds(changes.windows)
            self._last_solved = scenario, scale, solver.solve()
        return self._last_solved[2]

    def without_infeasible(self, order: Indices) -> Indices:
        """Costs do not affect feasibility, and a larger scale only widens the bounds. So bisect on the scale."""
        scales = self._changes.scales
        proved_up_to = 0.0

        def is_feasible(scale: float) -> bool:
            nonlocal proved_up_to
            feasible = self._solve_by_highs(order[0], scale) != Status.INFEASIBLE
            if not feasible and self._budget.doubt is None:
                proved_up_to = max(proved_up_to, scale)
            return feasible

        if is_feasible(scales.min()):
            return order
        distinct = np.unique(scales)
        infeasible = scales <= distinct[bisect_left(distinct, True, lo=1, key=is_feasible) - 1]
        self._points.status[infeasible] = Status.INFEASIBLE
        self._points.engine[infeasible] = ENGINES.index("highs")
        self._in_doubt[infeasible & (scales > proved_up_to)] = True
        return order.compress(~infeasible[order])

    def solve_in_turn(self, order: Indices) -> None:
        """HiGHS takes one scenario, and the kernel goes on from its basis for as long as it can."""
        solver = self._solver
        kernel = _Kernel(solver) if self._use_kernel else None
        position = 0
        while position < len(order):
            scenario = order[position]
            status = self._solve_by_highs(scenario, self._changes.scales[scenario])
            self._store(scenario, status)
            position += 1
            if status == Status.OPTIMAL and kernel and position < len(order) and kernel.take_basis():
                position = reoptimise(
                    solver.model, solver.gauge, kernel.basis, kernel.work, self._changes, order, position, self._out
                )
                self._last_solved = None

    def _store(self, scenario: int, status: Status) -> None:
        out = self._out
        self._points.status[scenario] = status
        self._in_doubt[scenario] = self._budget.doubt is not None
        self._points.engine[scenario] = ENGINES.index("highs")
        out.iterations[scenario] = self._budget.iterations
        if status == Status.OPTIMAL:
            point = out.point[scenario] = out.solution_count[0]
            out.solution_count[0] += 1
            out.solutions[point] = self._solver.x / self._units
            out.z[scenario] = self._solver.z
            out.certificates[:, scenario] = self._solver.certificate().entries
            out.certificates[X_ERROR, scenario] = self._solver.membership_error(self._changes.sensitivity / self._units)

    def settle_ties(self) -> None:
        """Each optimal face on which a variable is open is probed once, for all the scenarios that share it."""
        certificates = self._out.certificates
        tied = self._points.tied
        tied[self._points.status == Status.OPTIMAL] = False
        suspects = np.flatnonzero(certificates[FACE] > 0)
        if not len(suspects):
            return
        scales = self._changes.scales[suspects] if self._changes.max_move.any() else 0.0
        faces = certificates[FACE, suspects] + 1j * scales
        _, firsts, groups = np.unique(faces, return_index=True, return_inverse=True)
        verdicts = np.array([self._probe(scenario) for scenario in suspects[firsts]])[groups]
        tied[suspects] = verdicts[:, 0]
        self._in_doubt[suspects] |= verdicts[:, 1]

    def _probe(self, scenario: int) -> tuple[bool, bool]:
        """Whether the scenario is tied, and whether that is in doubt."""
        if self._solve_by_highs(scenario, self._changes.scales[scenario]) != Status.OPTIMAL:
            return True, True
        tied = self._solver.tied()
        return tied, self._budget.doubt is not None

    def finish(self) -> tuple[Points, Certificates]:
        out = self._out
        self._points.x = out.solutions[: out.solution_count[0]]
        self._points.x *= self._units
        return self._points, Certificates(
            in_doubt=self._in_doubt,
            membership_error=out.certificates[X_ERROR],
            z_rounding=out.certificates[Z_ROUNDING],
            hidden_gain=out.certificates[HIDDEN_GAIN],
        )


class _Kernel:
    """The kernel's memory for one solver's model."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self.basis = empty_basis(solver.model)
        size = len(self.basis.primal)
        self.work = Work(
            weights=np.ones(size),
            checked_primal=np.zeros(size),
            checked_reduced=np.zeros(size),
            counts=np.zeros(3, np.int32),
        )

    def take_basis(self) -> bool:
        """Start from the optimum that HiGHS has just found, if the kernel suits its shape."""
        basic = self._solver.certificate().basic
        order = np.count_nonzero(basic[: self._solver.n])
        entries = len(self._solver.model.value) + len(basic)
        if order > 200 and order**2 > _MOST_FILL * entries:
            return False
        primal = self._solver.primal
        nearest = self._solver.nearest_bounds()
        self.basis.basic[:] = basic
        self.basis.primal[:] = np.where(basic | np.isinf(nearest), primal, nearest)
        return True
