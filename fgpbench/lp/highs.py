"""One live HiGHS model that keeps its basis between solves, and whose every verdict is checked."""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from fgpbench.lp.highs_certificate import HighsCertificate, basis_order
from fgpbench.lp.kernel.certificate import is_optimal, unit_of
from fgpbench.lp.kernel.error_bounds import FACE, HIDDEN_GAIN, X_ERROR, Z_ROUNDING, Gauge, gauge_for
from fgpbench.lp.kernel.implied_bounds import implied_bounds, proves_infeasible
from fgpbench.lp.kernel.scaling import scaled
from fgpbench.lp.program import Cancellation, Entries, LinearProgram
from fgpbench.lp.solver import Bounds, LiveModel
from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.thresholds import (
    ACCURACY,
    CHECK_TOL,
    FACE_WIDTH_TOL,
    FALLBACK_SOLVER_TOL,
    SMALL_ERROR,
    SMALLEST_ENTRY,
    SOLVER_TOL,
)

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    "simplex_strategy": 0,  # primal simplex where the basis is still feasible, else dual
    "simplex_scale_strategy": 0,  # it is scaled already
    "presolve": "off",
    "primal_feasibility_tolerance": SOLVER_TOL,
    "dual_feasibility_tolerance": SOLVER_TOL,
    "small_matrix_value": SMALLEST_ENTRY,
    "ipm_iteration_limit": 300,
}
_DENSE_COLUMN = 50  # with more entries a column, the dual simplex method takes a third of the pivots
_DEFAULT_TOLERANCES = {
    "primal_feasibility_tolerance": FALLBACK_SOLVER_TOL,
    "dual_feasibility_tolerance": FALLBACK_SOLVER_TOL,
}
# What to try, cold, after an answer that failed its check or was no optimum; and the tolerance of the check.
_RETRIES: tuple[tuple[dict[str, Any], float], ...] = (
    ({"simplex_strategy": 1}, CHECK_TOL),
    (_DEFAULT_TOLERANCES, 30 * CHECK_TOL),
    ({"presolve": "on", "solver": "ipm", **_DEFAULT_TOLERANCES}, 30 * CHECK_TOL),
)
_STATUSES = {
    highspy.HighsModelStatus.kOptimal: Status.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: Status.UNBOUNDED,
    highspy.HighsModelStatus.kTimeLimit: Status.LIMIT,
}
_DOUBTS = {
    Status.INFEASIBLE: "an LP seems infeasible, but no ray proves it",
    Status.UNBOUNDED: "an LP seems unbounded",
    Status.ERROR: "an LP has no answer that passes the check",
}


class Solver(LiveModel):
    """The solver in floats."""

    def __init__(self, program: LinearProgram, budget: SolveBudget | None = None, *, rescale: bool = True) -> None:
        super().__init__(program, budget)
        self.model, self.units = scaled(program, rescale=rescale)
        self.gauge = self._new_gauge()
        if program.cancellation is not None:
            self._note_cancellation(program.cancellation)
        self._columns = np.arange(self.n, dtype=np.int32)
        self._options = _OPTIONS | ({"simplex_strategy": 1} if len(program.value) > _DENSE_COLUMN * self.n else {})
        # With no limit on iterations, HiGHS can go on for ever on a badly scaled model.
        self._options["simplex_iteration_limit"] = min(10_000 + 200 * (self.n + self.m), 2**31 - 1)
        self._start()

    def _new_gauge(self) -> Gauge:
        program = self.program
        return gauge_for(
            self.model, precision=program.precision, is_wide=program.is_wide, point_size=program.point_size
        )

    def _note_cancellation(self, cancellation: Cancellation) -> None:
        rows, coefficients, constants = cancellation
        lengths = np.diff(self.model.start)[rows]
        owners = np.repeat(np.arange(len(rows)), lengths)
        entries = np.arange(len(owners)) + np.repeat(self.model.start[rows] - np.cumsum(lengths) + lengths, lengths)
        sizes = np.zeros((len(rows), self.n))
        sizes[:, : coefficients.shape[1]] = coefficients
        sizes *= self.units[: self.n] / self.units[self.n + rows, None]
        self.gauge.cancelled[entries] = sizes[owners, self.model.column[entries]]
        self.gauge.hidden_terms[rows] = constants / self.units[self.n + rows]

    def _start(self) -> None:
        self.primal = np.zeros(self.n + self.m)  # scaled values and reduced costs of the last optimum
        self.reduced = np.zeros(self.n + self.m)
        self._forget_optimum()
        self._cost_unit = unit_of(self.model.cost)
        self._highs: Any = highspy.Highs()
        self._set_options(self._options)
        self._pass_model()

    def _forget_optimum(self) -> None:
        self._judged_by = self.gauge
        self._certificate: HighsCertificate | None = None

    def set_cost(self, cost: Floats) -> None:
        self.model.cost[: len(cost)] = cost * self.units[: len(cost)]
        self.model.cost[len(cost) :] = 0.0
        self.send_costs()

    def send_costs(self) -> None:
        """Tell HiGHS of a change made to `model.cost`."""
        self._cost_unit = unit_of(self.model.cost)
        self._accept(self._highs.changeColsCost(self.n, self._columns, self.model.cost / self._cost_unit))

    def set_bounds(self, columns: Indices, lower: Floats | float, upper: Floats | float) -> None:
        self.model.lower[columns] = lower / self.units[columns]
        self.model.upper[columns] = upper / self.units[columns]
        self.send_bounds(columns)

    def send_bounds(self, columns: Indices) -> None:
        """Tell HiGHS of a change made to these columns in `model.lower` and `model.upper`."""
        lower = self.model.lower[columns]
        upper = self.model.upper[columns]
        self._accept(self._highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_row_bounds(self, rows: Indices, lower: Floats | float, upper: Floats | float) -> None:
        variables = self.n + rows
        self.model.lower[variables] = low = lower / self.units[variables]
        self.model.upper[variables] = high = upper / self.units[variables]
        self._accept(self._highs.changeRowsBounds(len(rows), rows, low, high))

    def set_entries(self, entries: Entries, values: Floats | float) -> None:
        rows, columns, positions = entries
        self.model.value[positions] = new = values * self.units[columns] / self.units[self.n + rows]
        for row, column, value in zip(rows.tolist(), columns.tolist(), new.tolist(), strict=True):
            self._accept(self._highs.changeCoeff(row, column, value))

    def solve(self) -> Status:
        """Anything but a checked optimum or a proof of infeasibility is tried again cold, and then noted as a doubt."""
        self.budget.lp_solves += 1
        self._forget_optimum()
        status = self._attempt(CHECK_TOL)
        for options, tolerance in _RETRIES:
            if self._is_final(status):
                return status
            earlier = status
            self._set_options(options)
            self._pass_model()
            status = self._attempt(tolerance)
            self._set_options(self._options)
            # A model with no interior can look empty to the tight tolerances alone.
            if status == earlier == Status.UNBOUNDED or (status == Status.INFEASIBLE and tolerance > CHECK_TOL):
                break
            if status == Status.ERROR and options.get("presolve") == "on":
                status = earlier
        if not self._is_final(status):
            self.budget.note_doubt(_DOUBTS[status])
        return status

    def _is_final(self, status: Status) -> bool:
        if status != Status.INFEASIBLE:
            return status in (Status.OPTIMAL, Status.LIMIT)
        _, has_ray, ray = self._highs.getDualRay()
        if not has_ray:
            return False
        basic = np.zeros(self.n + self.m, dtype=bool)
        basic[basis_order(self._highs, self.model)] = True
        return proves_infeasible(self.model, np.asarray(ray), basic, self.gauge.hidden_terms)

    @property
    def x(self) -> Floats:
        inside = np.minimum(np.maximum(self.primal, self.model.lower), self.model.upper)[: self.n]
        return inside * self.units[: self.n] + 0.0

    @property
    def z(self) -> float:
        return float(self.model.cost @ self.primal[: self.n])

    def certificate(self) -> HighsCertificate:
        """Of the last optimum. It is made when it is first asked for."""
        if self._certificate is None:
            self._certificate = HighsCertificate(self._highs, self.model, self._judged_by, self.primal, self.reduced)
        return self._certificate

    def allow_for(self, *, cost_error: Floats | None = None, entry_error: float = 0.0, precision: float = 0.0) -> None:
        largest = 0.0 if cost_error is None else float((cost_error * self.units[: len(cost_error)]).max())
        if entry_error:
            self.certificate()  # it measures the rows
            largest += float(entry_error * (np.abs(self.reduced[self.n :]) * self.gauge.largest).max())
        self._judged_by = self.gauge._replace(cost_error=largest, precision=max(float(precision), self.gauge.precision))
        if self._certificate is not None:
            self._certificate.judge_by(self._judged_by)

    def set_hidden_terms(self, sizes: Floats) -> None:
        self.gauge.hidden_terms[: len(sizes)] = sizes / self.units[self.n : self.n + len(sizes)]

    def is_sound(self) -> bool:
        return self.certificate().is_sound

    def x_error(self) -> Floats:
        certificate = self.certificate()
        coarse = certificate.entries[X_ERROR]
        is_enough = certificate.is_sound and coarse <= SMALL_ERROR
        errors = coarse * certificate.basic[: self.n] if is_enough else certificate.x_errors()
        return np.asarray(errors * self.units[: self.n])

    def membership_error(self, sensitivity: Floats) -> float:
        certificate = self.certificate()
        if not certificate.is_sound:
            return np.inf
        scaled = sensitivity * self.units[: len(sensitivity)]
        coarse = certificate.entries[X_ERROR] * scaled.sum()
        return float(coarse if coarse <= ACCURACY else certificate.x_errors()[: len(scaled)] @ scaled)

    def z_error(self) -> float:
        certificate = self.certificate()
        if certificate.is_sound and certificate.entries[HIDDEN_GAIN] == np.inf:  # only now is the room worth finding
            self.find_room()
            certificate.count_gain_again()
            self.gauge.room[:] = np.inf  # the model may change
        return float(certificate.entries[Z_ROUNDING] + certificate.entries[HIDDEN_GAIN])

    def find_room(self) -> None:
        """Tell the certificate how far each variable can move in the model as it stands."""
        lower, upper = implied_bounds(self.model)
        np.subtract(upper, lower, out=self.gauge.room)

    def may_be_tied(self) -> bool:
        return bool(self.certificate().entries[FACE] != 0)

    def _probe_direction(self, generic: Floats) -> tuple[Floats, float]:
        direction = generic / (1 + np.abs(self.primal[: len(generic)]))
        mirror = self.gauge.mirror[: len(generic)]
        is_second = mirror < np.arange(len(generic))
        direction[is_second] = -direction[mirror[is_second]]  # two moves that undo each other are no tie
        noise = FACE_WIDTH_TOL + 10 * self.certificate().x_errors()[: len(generic)] @ np.abs(direction)
        return direction / self.units[: len(generic)], float(noise)

    def bookmark(self) -> Callable[[], None]:
        """A function that returns to the present basis."""
        basis = self._highs.getBasis()
        return lambda: self._accept(self._highs.setBasis(basis)) if basis.valid else None

    def nearest_bounds(self) -> Floats:
        """For each variable, the bound that is nearer to its value at the last optimum."""
        lower = self.model.lower
        upper = self.model.upper
        return np.where(self.primal - lower <= upper - self.primal, lower, upper)

    def optimal_face(self) -> Bounds:
        self.certificate()
        nearest = self.nearest_bounds()
        held = self.gauge.is_held & np.isfinite(nearest)
        return Bounds(np.where(held, nearest, self.model.lower), np.where(held, nearest, self.model.upper))

    def on_optimal_face(self) -> "Solver":
        face = self.optimal_face()
        twin = copy.copy(self)
        twin.model = self.model._replace(cost=self.model.cost.copy(), lower=face.lower, upper=face.upper)
        twin.gauge = twin._new_gauge()
        twin.gauge.cancelled[:] = self.gauge.cancelled
        twin.gauge.hidden_terms[:] = self.gauge.hidden_terms
        twin._start()
        if (basis := self._highs.getBasis()).valid:
            twin._accept(twin._highs.setBasis(basis))
        return twin

    def restrict(self, bounds: Bounds) -> None:
        self.model.lower[:] = bounds.lower
        self.model.upper[:] = bounds.upper
        self.send_bounds(self._columns)
        rows = np.arange(self.m, dtype=np.int32)
        self._accept(self._highs.changeRowsBounds(self.m, rows, bounds.lower[self.n :], bounds.upper[self.n :]))

    def current_program(self) -> LinearProgram:
        n = self.n
        model = self.model
        lower = model.lower * self.units
        upper = model.upper * self.units
        return replace(
            self.program,
            cost=model.cost / self.units[:n],
            lower=lower[:n],
            upper=upper[:n],
            row_lower=lower[n:],
            row_upper=upper[n:],
            value=model.value / self.units[model.column] * np.repeat(self.units[n:], np.diff(model.start)),
        )

    def propose_basis(self, basic: Flags, at_upper: Flags) -> tuple[Flags, Flags] | None:
        """Pivot on from a basis, and give the one at which HiGHS stops, unchecked."""
        kinds = highspy.HighsBasisStatus
        choices = np.array([kinds.kBasic, kinds.kUpper, kinds.kLower, kinds.kZero], object)
        statuses = choices[np.select([basic, at_upper, np.isfinite(self.model.lower)], [0, 1, 2], 3)].tolist()
        start = highspy.HighsBasis()
        start.col_status = statuses[: self.n]
        start.row_status = statuses[self.n :]
        self._highs.setBasis(start)
        self._set_options({"simplex_iteration_limit": 1000 + 20 * (self.n + self.m)})  # a proposal is not worth a stall
        self._attempt(CHECK_TOL)
        end = self._highs.getBasis()
        if not end.valid:
            return None
        found = np.array([*end.col_status, *end.row_status], object)
        return found == kinds.kBasic, found == kinds.kUpper

    def _attempt(self, tolerance: float) -> Status:
        highs = self._highs
        seconds = self.budget.seconds_left()
        if seconds <= 0:
            return Status.LIMIT
        if seconds < np.inf:  # HiGHS counts time over the object's whole life
            self._set_options({"time_limit": highs.getRunTime() + seconds})
        if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
            highs.resetGlobalScheduler(True)  # the caller has run HiGHS with another number of threads
            highs.run()
        highs.resetGlobalScheduler(True)  # or its next run with another number would fail; it takes microseconds
        known, iterations = highs.getInfoValue("simplex_iteration_count")
        if known == highspy.HighsStatus.kOk:  # after a failed run the number is uninitialised
            self.budget.iterations += max(0, iterations)
        status = _STATUSES.get(highs.getModelStatus(), Status.ERROR)
        if status != Status.OPTIMAL:
            return status
        x, y = self._answer()
        passed = len(x) == self.n and len(y) == self.m
        passed = passed and is_optimal(self.model, x, y, tolerance, self.primal, self.reduced)
        return Status.OPTIMAL if passed else Status.ERROR

    def _answer(self) -> tuple[Floats, Floats]:
        solution = self._highs.getSolution()
        return np.array(solution.col_value, np.float64), np.array(solution.row_dual, np.float64) * self._cost_unit

    def _pass_model(self) -> None:
        n = self.n
        model = self.model
        sizes = n, self.m, len(model.value), int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
        bounds = model.lower[:n], model.upper[:n], model.lower[n:], model.upper[n:]
        matrix = model.start, model.column, model.value
        self._accept(self._highs.passModel(*sizes, model.cost / self._cost_unit, *bounds, *matrix, np.zeros(n, "i4")))

    def _set_options(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._accept(self._highs.setOptionValue(name, value))

    def _accept(self, status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            self.budget.note_doubt("an LP's numbers span too wide a range")
            raise Unsolved(Status.ERROR, "HiGHS refused the model: its numbers span too wide a range. Rescale them")
