"""One live HiGHS model that keeps its basis between solves, and whose every optimum is checked."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from fgpbench.lp.certificate import TOLERANCE, is_optimal, unit_of
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.scaling import scaled
from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.model.status import Effort, Status, Unsolved

ZERO_PRICE = 1e-9

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    "simplex_strategy": 0,  # primal simplex where the basis is still feasible, else dual
    "simplex_scale_strategy": 0,  # it is scaled already
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
_DENSE_COLUMN = 50  # with more entries a column, the dual simplex method takes a third of the pivots
_DEFAULT_TOLERANCES = {"primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7}
# What to try, cold, after an answer that failed its check or was no optimum; and the tolerance of the check.
_RETRIES: tuple[tuple[dict[str, Any], float], ...] = (
    ({"simplex_strategy": 1}, TOLERANCE),
    (_DEFAULT_TOLERANCES, 30 * TOLERANCE),
    ({"presolve": "on", "solver": "ipm", **_DEFAULT_TOLERANCES}, 30 * TOLERANCE),
)
_STATUSES = {
    highspy.HighsModelStatus.kOptimal: Status.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: Status.UNBOUNDED,
    highspy.HighsModelStatus.kTimeLimit: Status.LIMIT,
}
MESSAGES = {
    Status.INFEASIBLE: "no point meets the limits and tolerances",
    Status.UNBOUNDED: "the LP is unbounded",
    Status.LIMIT: "the time limit was reached",
    Status.ERROR: "HiGHS found no answer that passes the optimality check; the problem may be badly scaled",
}


@dataclass(frozen=True)
class Bounds:
    """The bounds of all columns and then all rows, in a solver's own units."""

    lower: Floats
    upper: Floats


class Solver:
    """Change costs, bounds or coefficients, and solve again. Arguments and answers are in the program's units."""

    def __init__(self, program: LinearProgram, effort: Effort | None = None) -> None:
        self.program = program
        self.effort = effort or Effort()
        self.model, self.units = scaled(program)
        self.n, self.m = program.column_count, program.row_count
        self.level = np.zeros(self.n + self.m)  # scaled values and reduced costs of the last optimum
        self.reduced = np.zeros(self.n + self.m)
        self._columns = np.arange(self.n, dtype=np.int32)
        self._cost_unit = unit_of(self.model.cost)
        self._highs: Any = highspy.Highs()
        self._options = _OPTIONS | ({"simplex_strategy": 1} if len(program.value) > _DENSE_COLUMN * self.n else {})
        self._set_options(self._options)
        self._pass_model()

    def set_cost(self, cost: Floats) -> None:
        """Set the costs of the first columns; the rest cost nothing."""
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
        lower, upper = self.model.lower[columns], self.model.upper[columns]
        self._accept(self._highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_row_bounds(self, rows: Indices, lower: Floats | float, upper: Floats | float) -> None:
        variables = self.n + rows
        self.model.lower[variables] = low = lower / self.units[variables]
        self.model.upper[variables] = high = upper / self.units[variables]
        self._accept(self._highs.changeRowsBounds(len(rows), rows, low, high))

    def set_entries(self, rows: Indices, place: int, values: Floats | float) -> None:
        """Change one coefficient in each row. `place` counts from the row's end: -1 is its last entry."""
        entries = self.model.start[rows + 1] + place
        columns = self.model.column[entries]
        self.model.value[entries] = new = values * self.units[columns] / self.units[self.n + rows]
        for row, column, value in zip(rows.tolist(), columns.tolist(), new.tolist(), strict=True):
            self._accept(self._highs.changeCoeff(row, column, value))

    def solve(self) -> Status:
        """Solve from the last basis. Anything but a checked optimum is tried again cold before it is believed."""
        self.effort.lp_solves += 1
        status = self._attempt(TOLERANCE)
        for options, tolerance in _RETRIES:
            if status in (Status.OPTIMAL, Status.LIMIT):
                break
            earlier = status
            self._set_options(options)
            self._pass_model()
            status = self._attempt(tolerance)
            self._set_options(self._options)
            # A model with no interior can look empty to the tight tolerances alone.
            if status == earlier == Status.UNBOUNDED or (status == Status.INFEASIBLE and tolerance > TOLERANCE):
                break
            if status == Status.ERROR and options.get("presolve") == "on":
                status = earlier
        return status

    def optimum(self) -> Floats:
        """Solve and give x, or raise Unsolved."""
        status = self.solve()
        if status != Status.OPTIMAL:
            raise Unsolved(status, MESSAGES[status])
        return self.x

    @property
    def x(self) -> Floats:
        inside = np.clip(self.level[: self.n], self.model.lower[: self.n], self.model.upper[: self.n])
        return inside * self.units[: self.n] + 0.0

    @property
    def z(self) -> float:
        return float(self.model.cost @ self.level[: self.n])

    def basic(self) -> Flags | None:
        """Which variables are basic at the last optimum, if HiGHS has a basis."""
        flags = np.zeros(self.n + self.m, dtype=bool)
        if not self.model.value.any():  # HiGHS solves these without the simplex method
            flags[self.n :] = True
            return flags
        status, basic = self._highs.getBasicVariables()
        if status != highspy.HighsStatus.kOk:
            return None
        flags[np.where(basic >= 0, basic, self.n - 1 - basic)] = True
        return flags

    def tied(self) -> bool:
        """Whether a zero reduced cost shows that another point may be as good."""
        basic = self.basic()
        free = (np.abs(self.reduced) <= ZERO_PRICE * self._cost_unit) & (self.model.lower < self.model.upper)
        return basic is None or bool((free & ~basic).any())

    def bookmark(self) -> Callable[[], None]:
        """A function that returns to the present basis."""
        basis = self._highs.getBasis()
        return lambda: self._accept(self._highs.setBasis(basis)) if basis.valid else None

    def bounds(self) -> Bounds:
        return Bounds(self.model.lower.copy(), self.model.upper.copy())

    def nearest_bounds(self) -> Floats:
        """For each variable, the bound that is nearer to its value at the last optimum."""
        lower, upper = self.model.lower, self.model.upper
        return np.where(self.level - lower <= upper - self.level, lower, upper)

    def optimal_face(self) -> Bounds:
        """The set of optima: each variable with a reduced cost is held at its bound. Unlike a cut, this is exact."""
        lower, upper = self.model.lower, self.model.upper
        nearest = self.nearest_bounds()
        at_bound = np.abs(self.level - nearest) <= 100 * TOLERANCE * (1 + np.abs(self.level))
        held = at_bound & (np.abs(self.reduced) > ZERO_PRICE * self._cost_unit)
        return Bounds(np.where(held, nearest, lower), np.where(held, nearest, upper))

    def restrict(self, bounds: Bounds) -> None:
        self.model.lower[:], self.model.upper[:] = bounds.lower, bounds.upper
        self.send_bounds(self._columns)
        rows = np.arange(self.m, dtype=np.int32)
        self._accept(self._highs.changeRowsBounds(self.m, rows, bounds.lower[self.n :], bounds.upper[self.n :]))

    def current_program(self) -> LinearProgram:
        """The program with every change made since it was given."""
        n, model = self.n, self.model
        lower, upper = model.lower * self.units, model.upper * self.units
        return replace(
            self.program,
            cost=model.cost / self.units[:n],
            lower=lower[:n],
            upper=upper[:n],
            row_lower=lower[n:],
            row_upper=upper[n:],
            value=model.value / self.units[model.column] * np.repeat(self.units[n:], np.diff(model.start)),
        )

    def _attempt(self, tolerance: float) -> Status:
        highs = self._highs
        seconds = self.effort.seconds_left()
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
            self.effort.iterations += max(0, iterations)
        status = _STATUSES.get(highs.getModelStatus(), Status.ERROR)
        if status != Status.OPTIMAL:
            return status
        x, y = self._answer()
        passed = len(x) == self.n and len(y) == self.m
        passed = passed and is_optimal(self.model, x, y, tolerance, self.level, self.reduced)
        return Status.OPTIMAL if passed else Status.ERROR

    def _answer(self) -> tuple[Floats, Floats]:
        solution = self._highs.getSolution()
        return np.array(solution.col_value, np.float64), np.array(solution.row_dual, np.float64) * self._cost_unit

    def _pass_model(self) -> None:
        n, model = self.n, self.model
        sizes = n, self.m, len(model.value), int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
        bounds = model.lower[:n], model.upper[:n], model.lower[n:], model.upper[n:]
        matrix = model.start, model.column, model.value
        self._accept(self._highs.passModel(*sizes, model.cost / self._cost_unit, *bounds, *matrix, np.zeros(n, "i4")))

    def _set_options(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._accept(self._highs.setOptionValue(name, value))

    @staticmethod
    def _accept(status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise Unsolved(Status.ERROR, "HiGHS refused the model: its numbers span too wide a range. Rescale them")
