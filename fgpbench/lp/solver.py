"""What a solver offers, whether it works in floats or in rationals."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fgpbench.lp.program import Entries, LinearProgram
from fgpbench.lp.series import Optima, SavedBasis, Series
from fgpbench.model.arrays import Floats, Indices, Number, Numbers
from fgpbench.model.status import SolveBudget, Status, Unsolved

MESSAGES = {
    Status.INFEASIBLE: "no feasible solution meets the limits and tolerances",
    Status.UNBOUNDED: "the LP is unbounded",
    Status.LIMIT: "the time limit was reached",
    Status.ERROR: "HiGHS found no answer that passes the optimality check",
}


def generic_direction(size: int) -> Floats:
    """One to which no face of a user's problem is perpendicular."""
    return np.asarray(np.cos(np.arange(1, size + 1) ** 1.5))


@dataclass(frozen=True)
class Bounds:
    """The bounds of all columns and then all rows, in a solver's own units."""

    lower: Numbers
    upper: Numbers


class Solver(ABC):
    """Change costs or bounds, and solve again. Arguments and answers are in the program's units.

    In floats, a verdict that is not proved is still given, and is flagged as uncertified in `budget`.
    """

    def __init__(self, program: LinearProgram, budget: SolveBudget | None = None) -> None:
        self.program = program
        self.budget = budget or SolveBudget()
        self.n = program.column_count
        self.m = program.row_count

    @abstractmethod
    def set_cost(self, cost: Numbers) -> None:
        """Set the costs of the first columns; the rest cost nothing."""

    @abstractmethod
    def set_bounds(self, variables: Indices, lower: Numbers | Number, upper: Numbers | Number) -> None:
        """Variables are the columns, and then the rows."""

    def set_row_bounds(self, rows: Indices, lower: Numbers | Number, upper: Numbers | Number) -> None:
        self.set_bounds(self.n + rows, lower, upper)

    @abstractmethod
    def solve(self) -> Status:
        """Solve the model as it now stands."""

    def optimum(self) -> Numbers:
        """Solve and give x, or raise Unsolved."""
        status = self.solve()
        if status != Status.OPTIMAL:
            raise Unsolved(status, MESSAGES[status])
        return self.x

    @property
    @abstractmethod
    def x(self) -> Numbers: ...

    @property
    @abstractmethod
    def z(self) -> Number: ...

    @abstractmethod
    def z_error(self) -> Number:
        """How far z may lie from the true optimum: the absolute gap."""

    @abstractmethod
    def may_be_tied(self) -> bool:
        """False only if the last optimum is known to be unique."""

    @abstractmethod
    def fix_optimum(self) -> None:
        """Keep to the optima of the last solve from now on."""

    @abstractmethod
    def current_program(self) -> LinearProgram:
        """The program with every change made since it was given."""


class SimplexSolver(Solver):
    """One that keeps its basis between solves, and certifies its answers by it."""

    @property
    def is_by_highs(self) -> bool:
        """Whether HiGHS gave the last answer."""
        return False

    @property
    def has_cheap_series(self) -> bool:
        """Whether a series of LPs costs much less than as many single ones."""
        return False

    @abstractmethod
    def set_entries(self, entries: Entries, values: Numbers | Number) -> None:
        """Change coefficients that `LinearProgram.entries` has found."""

    def start_goal_model(self) -> None:
        """Before a solve of a goal model: find a basis near its optimum, if pivots from the last would cost more."""

    def solve_each(self, series: Series) -> Optima:
        """Solve a series of LPs. The model is left as the last one has it."""
        optima = Optima.blank(series.count, self.n, self.program.value.dtype)
        for lp in range(series.count):
            self.load(series, lp)
            self.answer(series, lp, optima, self.solve)
            if series.starts is not None:
                optima.saved_bases.append(self.save_basis())
        return optima

    def load(self, series: Series, lp: int) -> None:
        """Make the model one LP of a series."""
        if series.costs.shape[1]:
            self.set_cost(series.costs[lp])
        if len(series.entries.rows):
            self.set_entries(series.entries, series.entry_values[lp])
        if len(series.bounded):
            self.set_bounds(series.bounded, series.lower[lp], series.upper[lp])
        if series.hidden_terms.shape[1]:
            self.set_hidden_terms(series.hidden_terms[lp])
        if series.starts is not None:
            series.starts[lp]()

    def answer(self, series: Series, lp: int, optima: Optima, solve: Callable[[], Status]) -> None:
        """Solve the LP that is loaded, and write its row. If uncertified, it is flagged there, not in the budget."""
        budget = self.budget
        earlier_reason = budget.uncertified
        earlier_iterations = budget.iterations
        budget.uncertified = None
        status = optima.status[lp] = solve()
        optima.iterations[lp] += budget.iterations - earlier_iterations
        optima.by_highs[lp] = self.is_by_highs
        if budget.uncertified is not None:
            optima.uncertified[lp] = budget.uncertified
        budget.uncertified = earlier_reason
        if status != Status.OPTIMAL:
            return
        optima.x[lp] = self.x
        optima.z[lp] = self.z
        if series.needs_certificates:
            self.allow_for(
                cost_error=series.cost_error[lp] if series.cost_error.shape[1] else None,
                entry_error=np.broadcast_to(series.entry_error, series.count)[lp],
                precision=np.broadcast_to(series.precision, series.count)[lp],
            )
            optima.x_error[lp] = self.x_error()
            optima.z_error[lp] = self.z_error()
            optima.may_be_tied[lp] = self.may_be_tied()

    @abstractmethod
    def is_certified(self) -> bool:
        """Whether the last basis is feasible and optimal, within its errors. If not, they are infinite."""

    @abstractmethod
    def x_error(self) -> Floats:
        """How far each column of x may lie from the true vertex."""

    @abstractmethod
    def membership_error(self, sensitivity: Floats) -> float:
        """The sum of the first columns' errors, each times the most that a membership changes with it."""

    def allow_for(self, *, cost_error: Floats | None = None, entry_error: float = 0.0, precision: float = 0.0) -> None:
        """Judge the last optimum as that of data with further errors.

        `cost_error` is absolute, and the others are relative. `entry_error` is counted for the prices alone.
        """

    def set_hidden_terms(self, sizes: Numbers) -> None:
        """Say that the bounds of the first rows are what is left of terms of these sizes, and have their rounding."""

    def tied(self) -> bool:
        """Whether the optimal face holds another point. Only a single point has no width in a generic direction."""
        if not self.may_be_tied():
            return False
        if not self.is_certified():
            self.budget.flag_uncertified("a basis is not proved optimal")
        size = self.program.point_size
        direction, noise = self._probe_direction(generic_direction(size))
        here = direction @ self.x[:size]
        face = self.on_optimal_face()
        for sign in (1, -1):
            face.set_cost(sign * direction)
            if face.solve() != Status.OPTIMAL or sign * here - face.z > noise:
                return True
            if face.z_error() > noise:
                self.budget.flag_uncertified("the optimum may not be unique")
        return False

    @abstractmethod
    def _probe_direction(self, generic: Floats) -> tuple[Numbers, Number]:
        """A generic direction in the program's units, and the width that rounding alone may show in it."""

    @abstractmethod
    def save_basis(self) -> SavedBasis:
        """A function that returns to the present basis."""

    @abstractmethod
    def optimal_face(self) -> Bounds:
        """The set of optima: each variable with a reduced cost is held at its bound. Unlike a cut, this is exact."""

    def fix_optimum(self) -> None:
        self.restrict(self.optimal_face())

    @abstractmethod
    def restrict(self, bounds: Bounds) -> None: ...

    @abstractmethod
    def on_optimal_face(self) -> "SimplexSolver":
        """A second solver, for the set of optima, which starts from the present basis."""
