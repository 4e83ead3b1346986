"""Many LPs that differ only in costs and in some upper bounds, such as the scenarios of a goal model."""

from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from fgpbench.lp.exact_fallback import float_solver_for
from fgpbench.lp.float_solver import FloatSolver
from fgpbench.lp.kernel.error_bounds import CERTIFICATE_SIZE, FACE, HIDDEN_GAIN, X_ERROR, Z_ROUNDING
from fgpbench.lp.kernel.implied_bounds import find_room
from fgpbench.lp.kernel.simplex import Changes, Output, Route
from fgpbench.lp.kernel.visits import no_visits
from fgpbench.lp.kernel_solver import KernelSolver
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Flags, Floats, Indices, Numbers
from fgpbench.model.points import ENGINES, Points
from fgpbench.model.status import SolveBudget, Status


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
    keeps_faces: bool = False

    def on_face(self, face: LinearProgram, scenarios: Numbers) -> "Batch":
        """Some scenarios, within the bounds of a face that holds their windows already."""
        return replace(
            self,
            program=face.replace(cost=self.program.cost),
            max_move=np.full(len(self.max_move), np.inf),
            factors=self.factors[scenarios],
            scales=self.scales[scenarios],
        )


@dataclass(frozen=True, kw_only=True)
class Certificates:
    """One entry a scenario."""

    is_uncertified: Flags  # the status or the tie is not proved
    membership_error: Floats
    z_rounding: Floats
    hidden_gain: Floats  # how much cheaper another vertex may be
    faces: list[
        tuple[Numbers, LinearProgram]
    ]  # if they are kept: scenarios with the same alternative optima, and those


@dataclass
class BasisCarrier:
    """Passes a basis from one batch to the next. They must differ in their costs alone."""

    solver: FloatSolver | None = None


def solve_batch(
    batch: Batch, order: Indices, budget: SolveBudget, carrier: BasisCarrier | None = None
) -> tuple[Points, Certificates]:
    """Solve the scenarios in the given order, each from the basis of the one before. A point is a whole solution."""
    work = _BatchWork(batch, budget, carrier or BasisCarrier())
    feasible = work.without_infeasible(order)
    work.solve_in_turn(feasible)
    work.find_ties()
    return work.finish()


class _BatchWork:
    def __init__(self, batch: Batch, budget: SolveBudget, carrier: BasisCarrier) -> None:
        count = len(batch.scales)
        n = batch.program.column_count
        self._batch = batch
        self._budget = budget
        self._solver = solver = float_solver_for(batch.program, budget)
        self._units = solver.units[:n]
        windows = np.isfinite(batch.max_move).nonzero()[0].astype(np.int32)
        self._changes = Changes(
            cost=solver.model.cost.copy(),
            group=batch.group,
            windows=windows,
            cap=solver.model.upper[windows],
            max_move=batch.max_move[windows] / self._units[windows],
            sensitivity=batch.sensitivity * self._units,
        )
        self._points = points = Points.blank(count, n)
        self._out = Output(
            solutions=np.empty((count + 1, n)),
            solution_count=np.zeros(1, np.int32),
            visits=no_visits(len(solver.units), count),
            point=points.point,
            z=points.z,
            iterations=points.iterations,
            certificates=np.zeros((CERTIFICATE_SIZE, count)),
        )
        self._is_uncertified = np.zeros(count, dtype=bool)
        points.status[:] = int(Status.OPTIMAL)
        points.iterations[:] = 0
        points.engine[:] = ENGINES.index("kernel")  # HiGHS marks those that it answers
        self._faces: list[tuple[Numbers, LinearProgram]] = []
        self._last_solved: tuple[int, float, Status] | None = None
        solver.error_bounds.hidden_terms[:] += batch.hidden_terms / solver.units[n:]
        if batch.mirrored is not None:
            solver.error_bounds.mirror[batch.mirrored] += 1
            solver.error_bounds.mirror[batch.mirrored + 1] -= 1
        self._open_windows(batch.scales.max())
        if carrier.solver is None:
            find_room(solver.model, solver.error_bounds)
        else:
            solver.error_bounds.room[:] = carrier.solver.error_bounds.room
            solver.take_basis_of(carrier.solver)
        carrier.solver = solver

    def _open_windows(self, scale: float) -> None:
        changes = self._changes
        self._solver.model.upper[changes.windows] = np.minimum(changes.cap, changes.max_move * scale)

    def _solve_alone(self, scenario: int, scale: float) -> Status:
        solver = self._solver
        changes = self._changes
        if self._last_solved is None or self._last_solved[:2] != (scenario, scale):
            self._budget.restart()
            np.multiply(changes.cost, self._batch.factors[scenario][changes.group], out=solver.model.cost)
            self._open_windows(scale)
            solver.send_costs()
            solver.send_bounds(changes.windows)
            solver.start_goal_model()
            self._last_solved = scenario, scale, solver.solve()
        return self._last_solved[2]

    def without_infeasible(self, order: Indices) -> Indices:
        """Costs do not affect feasibility, and a larger scale only widens the bounds. So bisect on the scale."""
        scales = self._batch.scales
        proved_up_to = 0.0

        def is_feasible(scale: float) -> bool:
            nonlocal proved_up_to
            feasible = self._solve_alone(order[0], scale) != Status.INFEASIBLE
            if not feasible and self._budget.uncertified is None:
                proved_up_to = max(proved_up_to, scale)
            return feasible

        if is_feasible(scales.min()):
            return order
        distinct = np.unique(scales)
        infeasible = scales <= distinct[bisect_left(distinct, True, lo=1, key=is_feasible) - 1]
        self._points.status[infeasible] = Status.INFEASIBLE
        self._points.engine[infeasible] = self._engine()
        self._is_uncertified[infeasible & (scales > proved_up_to)] = True
        return order.compress(~infeasible[order])

    def solve_in_turn(self, order: Indices) -> None:
        """The general solver takes one scenario, and the kernel's loop goes on from there for as long as it can."""
        solver = self._solver
        route = Route(order, self._batch.factors.take(order, axis=0), self._batch.scales.take(order))
        position = 0
        while position < len(order):
            scenario = order[position]
            status = self._solve_alone(scenario, self._batch.scales[scenario])
            self._store(scenario, status)
            position += 1
            if status == Status.OPTIMAL and position < len(order) and isinstance(solver, KernelSolver):
                position = solver.walk(self._changes, route, position, self._out)
                self._last_solved = None

    def _engine(self) -> int:
        return ENGINES.index("highs" if self._solver.is_by_highs else "kernel")

    def _store(self, scenario: int, status: Status) -> None:
        out = self._out
        self._points.status[scenario] = status
        self._is_uncertified[scenario] = self._budget.uncertified is not None
        self._points.engine[scenario] = self._engine()
        out.iterations[scenario] = self._budget.iterations
        if status == Status.OPTIMAL:
            point = out.point[scenario] = out.solution_count[0]
            out.solution_count[0] += 1
            out.solutions[point] = self._solver.x / self._units
            out.z[scenario] = self._solver.z
            out.certificates[:, scenario] = self._solver.certificate().entries
            out.certificates[X_ERROR, scenario] = self._solver.membership_error(self._changes.sensitivity / self._units)

    def find_ties(self) -> None:
        """Each optimal face on which a variable is open is probed once, for all the scenarios that share it."""
        certificates = self._out.certificates
        tied = self._points.tied
        tied[self._points.status == int(Status.OPTIMAL)] = False
        suspects = (certificates[FACE] > 0).nonzero()[0]
        if not len(suspects):
            return
        scales = self._batch.scales[suspects] if self._changes.max_move.any() else 0.0
        faces = certificates[FACE, suspects] + 1j * scales
        order = np.argsort(faces, kind="stable")
        for group in np.split(suspects[order], np.flatnonzero(np.diff(faces[order])) + 1):
            is_solved = self._solve_alone(group[0], self._batch.scales[group[0]]) == Status.OPTIMAL
            tied[group] = not is_solved or self._solver.tied()
            self._is_uncertified[group] |= not is_solved or self._budget.uncertified is not None
            if self._batch.keeps_faces and is_solved and tied[group[0]]:
                self._faces.append((group, self._solver.current_program(self._solver.optimal_face())))

    def finish(self) -> tuple[Points, Certificates]:
        out = self._out
        self._points.x = out.solutions[: out.solution_count[0]]
        self._points.x *= self._units
        return self._points, Certificates(
            is_uncertified=self._is_uncertified,
            membership_error=out.certificates[X_ERROR],
            z_rounding=out.certificates[Z_ROUNDING],
            hidden_gain=out.certificates[HIDDEN_GAIN],
            faces=self._faces,
        )
