"""One live HiGHS model that keeps its basis between solves, and whose every verdict is checked."""

from typing import Any, Self

import highspy
import numpy as np

from fgpbench.lp.float_solver import FloatSolver
from fgpbench.lp.highs_certificate import HighsCertificate, basis_order
from fgpbench.lp.kernel.certificate import is_optimal, unit_of
from fgpbench.lp.kernel.error_bounds import ErrorBounds
from fgpbench.lp.kernel.implied_bounds import proves_infeasible
from fgpbench.lp.program import Entries
from fgpbench.lp.series import SavedBasis
from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.model.status import Status, Unsolved
from fgpbench.thresholds import (
    CHECK_TOL,
    FALLBACK_SOLVER_TOL,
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
    "pdlp_iteration_limit": 4000,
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
_UNCERTIFIED = {
    Status.INFEASIBLE: "an LP seems infeasible, but no ray proves it",
    Status.UNBOUNDED: "an LP seems unbounded",
    Status.ERROR: "an LP has no answer that passes the check",
}


class HighsSolver(FloatSolver):
    """The solver of record."""

    @property
    def is_by_highs(self) -> bool:
        return True

    @classmethod
    def beside(cls, other: FloatSolver) -> Self:
        """A solver that shares the other's model and writes its answers into the other's arrays."""
        solver = cls.__new__(cls)
        for name in ("program", "budget", "n", "m", "form", "units", "model", "error_bounds", "primal", "reduced"):
            setattr(solver, name, getattr(other, name))
        solver._forget_optimum()
        solver._start()
        return solver

    def _start(self) -> None:
        self._columns = np.arange(self.n, dtype=np.int32)
        self._options = _OPTIONS | ({"simplex_strategy": 1} if len(self.model.value) > _DENSE_COLUMN * self.n else {})
        # With no limit on iterations, HiGHS can go on for ever on a badly scaled model.
        self._options["simplex_iteration_limit"] = min(10_000 + 200 * (self.n + self.m), 2**31 - 1)
        self._cost_unit = unit_of(self.model.cost)
        self._highs: Any = highspy.Highs()
        self._set_options(self._options)
        self._pass_model()

    def send_costs(self) -> None:
        self._cost_unit = unit_of(self.model.cost)
        self._accept(self._highs.changeColsCost(self.n, self._columns, self.model.cost / self._cost_unit))

    def send_bounds(self, variables: Indices) -> None:
        lower = self.model.lower
        upper = self.model.upper
        if len(columns := variables[variables < self.n]):
            self._accept(self._highs.changeColsBounds(len(columns), columns, lower[columns], upper[columns]))
        if len(rows := variables[variables >= self.n]):
            self._accept(self._highs.changeRowsBounds(len(rows), rows - self.n, lower[rows], upper[rows]))

    def send_entries(self, entries: Entries) -> None:
        values = self.model.value[entries.positions]
        for row, column, value in zip(entries.rows.tolist(), entries.columns.tolist(), values.tolist(), strict=True):
            self._accept(self._highs.changeCoeff(row, column, value))

    def solve(self) -> Status:
        """Anything but a checked optimum or a proof of infeasibility is tried again cold, and then is uncertified."""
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
            self.budget.flag_uncertified(_UNCERTIFIED[status])
        return status

    def _is_final(self, status: Status) -> bool:
        if status != Status.INFEASIBLE:
            return status in (Status.OPTIMAL, Status.LIMIT)
        _, has_ray, ray = self._highs.getDualRay()
        self._highs.resetGlobalScheduler(True)  # to find the ray it may have run again: see `_run`
        if not has_ray:
            return False
        basic = np.zeros(self.n + self.m, dtype=bool)
        basic[basis_order(self._highs, self.model)] = True
        return proves_infeasible(self.model, self.error_bounds, np.array(ray, np.float64), basic)

    def new_certificate(self, error_bounds: ErrorBounds) -> HighsCertificate:
        return HighsCertificate(self._highs, self.model, error_bounds, self.primal, self.reduced)

    def save_basis(self) -> SavedBasis:
        basis = self._highs.getBasis()
        return lambda: self._accept(self._highs.setBasis(basis)) if basis.valid else None

    def take_basis_of(self, other: Self) -> None:
        if (basis := other._highs.getBasis()).valid:
            self._accept(self._highs.setBasis(basis))

    def start_from(self, basic: Flags, at_upper: Flags) -> None:
        """HiGHS repairs a basis that is singular, and ignores one that it cannot use."""
        kinds = highspy.HighsBasisStatus
        has_lower = np.isfinite(self.model.lower)
        rests_at_upper = (at_upper | ~has_lower) & np.isfinite(self.model.upper)
        choices = np.array([kinds.kBasic, kinds.kUpper, kinds.kLower, kinds.kZero], object)
        statuses = choices[np.select([basic, rests_at_upper, has_lower], [0, 1, 2], 3)].tolist()
        start = highspy.HighsBasis()
        start.col_status = statuses[: self.n]
        start.row_status = statuses[self.n :]
        self._highs.setBasis(start)

    def basis(self) -> tuple[Flags, Flags]:
        """Of the last optimum: which variables are basic, and which rest at their upper bounds."""
        return self.certificate().basic, self.nearest_bounds() != self.model.lower

    def propose_basis(self, basic: Flags, at_upper: Flags) -> tuple[Flags, Flags] | None:
        """Pivot on from a basis, and give the one at which HiGHS stops, unchecked."""
        self.start_from(basic, at_upper)
        most_pivots = 1000 + 20 * (self.n + self.m)  # a proposal is not worth a stall
        self._set_options({"simplex_iteration_limit": most_pivots, "simplex_scale_strategy": 2})
        self._attempt(CHECK_TOL)
        return self._basis_of_highs()

    def _basis_of_highs(self) -> tuple[Flags, Flags] | None:
        kinds = highspy.HighsBasisStatus
        end = self._highs.getBasis()
        if not end.valid:
            return None
        found = np.array([*end.col_status, *end.row_status], object)
        return found == kinds.kBasic, found == kinds.kUpper

    def _run(self) -> None:
        highs = self._highs
        seconds = self.budget.seconds_left()
        if seconds < np.inf:  # HiGHS counts time over the object's whole life
            self._set_options({"time_limit": highs.getRunTime() + max(seconds, 0.0)})
        if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
            highs.resetGlobalScheduler(True)  # the caller has run HiGHS with another number of threads
            highs.run()
        highs.resetGlobalScheduler(True)  # or its next run with another number would fail; it takes microseconds

    def _attempt(self, tolerance: float) -> Status:
        highs = self._highs
        if self.budget.seconds_left() <= 0:
            return Status.LIMIT
        self._run()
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
            self.budget.flag_uncertified("an LP's numbers span too wide a range")
            raise Unsolved(Status.ERROR, "HiGHS refused the model: its numbers span too wide a range. Rescale them")
