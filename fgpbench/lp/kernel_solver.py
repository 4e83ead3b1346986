"""A live model that the kernel solves. HiGHS takes whatever the kernel cannot prove, and a basis that outgrows it."""

import weakref
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Self

import numpy as np

from fgpbench.lp.float_solver import FloatSolver
from fgpbench.lp.kernel.basis import slack_basis
from fgpbench.lp.kernel.error_bounds import CERTIFICATE_SIZE, ErrorBounds
from fgpbench.lp.kernel.pivots import DRIFTED, new_work
from fgpbench.lp.kernel.series import AT_LOWER, AT_UPPER, BASIC, OptimaArrays, SeriesArrays, solve_series
from fgpbench.lp.kernel.simplex import Changes, Output, Route, reoptimise
from fgpbench.lp.program import Entries
from fgpbench.lp.series import Optima, SavedBasis, Series
from fgpbench.model.arrays import Codes, Floats, Indices, filled
from fgpbench.model.status import Status

if TYPE_CHECKING:
    from fgpbench.lp.float_solver import Certificate
    from fgpbench.lp.highs import HighsSolver

_AS_IT_STANDS = Series(count=1)
_NO_BASES = np.empty((0, 0), np.int8)
_table = partial(np.ascontiguousarray, dtype=np.float64)
_numbers = partial(np.ascontiguousarray, dtype=np.int32)


class KernelSolver(FloatSolver):
    def _start(self) -> None:
        self.basis = slack_basis(self.model, self.form.columns)
        self.work = new_work(self.primal, self.reduced)
        self.has_outgrown = False  # then HiGHS keeps the model
        self._highs: HighsSolver | None = None  # while it has the last answer
        self._entries = np.empty(CERTIFICATE_SIZE)
        self._single: tuple[SeriesArrays, OptimaArrays] | None = None

    @property
    def is_by_highs(self) -> bool:
        return self._highs is not None

    @property
    def has_cheap_series(self) -> bool:
        return not self.has_outgrown

    def send_costs(self) -> None:
        if self.has_outgrown and self._highs:
            self._highs.send_costs()

    def send_bounds(self, variables: Indices) -> None:
        if self.has_outgrown and self._highs:
            self._highs.send_bounds(variables)

    def send_entries(self, entries: Entries) -> None:
        if self.has_outgrown and self._highs:
            self._highs.send_entries(entries)
        self.basis.column_value[self.basis.by_column[entries.positions]] = self.model.value[entries.positions]
        self.work.counts[DRIFTED] = 1

    def solve(self) -> Status:
        self._forget_optimum()
        if not self.has_outgrown:
            self._highs = None
            if self.budget.seconds_left() <= 0:
                return Status.LIMIT
            if (status := self._run_once(self.error_bounds)) is not None:
                self.budget.lp_solves += 1
                return status
        return self._hand_over()

    def _run_once(self, error_bounds: ErrorBounds) -> Status | None:
        if self._single is None:
            self._single = self._arrays(_AS_IT_STANDS, Optima.blank(1, self.n, np.float64))
        series, out = self._single
        is_answered = solve_series(self.model, error_bounds, self.basis, self.work, series, 0, out)
        self.budget.iterations += int(out.iterations[0])
        return Status(int(out.status[0])) if is_answered else None

    def _hand_over(self) -> Status:
        """HiGHS starts from the kernel's basis, and the kernel goes on from where HiGHS ends."""
        from fgpbench.lp.highs import HighsSolver  # most runs never load it

        basis = self.basis
        if self._highs is None:
            self.has_outgrown = bool(basis.size[0] >= len(basis.inverse) - 1)
            self._highs = HighsSolver.beside(self)
            self._highs.start_from(basis.basic, basis.at_upper)
        status = self._highs.solve()
        if status == Status.OPTIMAL and not self.has_outgrown:
            basis.basic[:], basis.at_upper[:] = self._highs.basis()
            self.has_outgrown = bool(basis.basic[: self.n].sum() >= len(basis.inverse) - 1)
        self.work.counts[DRIFTED] = 1
        return status

    def solve_each(self, series: Series) -> Optima:
        if self.has_outgrown or self.budget.seconds_left() <= 0:
            return super().solve_each(series)
        optima = Optima.blank(series.count, self.n, np.float64)
        arrays, out = self._arrays(series, optima)
        if series.starts is not None:
            optima.saved_bases.extend([_StoredBasis(self, stored) for stored in arrays.bases])
        lp = 0
        while lp < series.count:
            first = lp
            if not self.has_outgrown:
                self._highs = None
                self._forget_optimum()
                lp = solve_series(self.model, self.error_bounds, self.basis, self.work, arrays, first, out)
                self.budget.lp_solves += lp - first
                self.budget.iterations += sum(optima.iterations[first : lp + 1].tolist())
            if lp < series.count:
                self._solve_by_highs(series, lp, optima)
                lp += 1
        return optima

    def _solve_by_highs(self, series: Series, lp: int, optima: Optima) -> None:
        if self.has_outgrown:  # otherwise the kernel has loaded it
            self.load(series, lp)
        self._forget_optimum()
        self.answer(series, lp, optima, self._hand_over)
        if series.starts is not None:
            optima.saved_bases[lp] = self.save_basis()

    def walk(self, changes: Changes, route: Route, first: int, out: Output) -> int:
        """From the last optimum, answer the route from `first` on. Returns the first position not answered."""
        if self.has_outgrown:
            return first
        if self._highs is not None:
            nearest = self.nearest_bounds()
            self.basis.primal[:] = np.where(self.basis.basic | np.isinf(nearest), self.primal, nearest)
        position = reoptimise(self.model, self.error_bounds, self.basis, self.work, changes, route, first, out)
        self.work.counts[DRIFTED] = 1
        return position

    def _arrays(self, series: Series, optima: Optima) -> tuple[SeriesArrays, OptimaArrays]:
        """Always of the same kinds, or the kernel would be compiled again."""
        bases = [start.stored for start in series.starts or () if isinstance(start, _StoredBasis)]
        arrays = SeriesArrays(
            units=self.units,
            costs=_table(series.costs),
            entry_rows=_numbers(series.entries.rows),
            entry_positions=_numbers(series.entries.positions),
            entry_values=_table(series.entry_values),
            bounded=_numbers(series.bounded),
            lower=_table(series.lower),
            upper=_table(series.upper),
            hidden_terms=_table(series.hidden_terms),
            cost_error=_table(series.cost_error),
            entry_error=_for_each(series.count, series.entry_error),
            precision=_for_each(series.count, series.precision),
            bases=np.array(bases, np.int8) if bases else _NO_BASES,
        )
        out = OptimaArrays(
            status=optima.status,
            x=optima.x,
            z=optima.z,
            x_error=optima.x_error,
            z_error=optima.z_error,
            may_be_tied=optima.may_be_tied,
            iterations=optima.iterations,
            certificate=self._entries,
        )
        return arrays, out

    def new_certificate(self, error_bounds: ErrorBounds) -> "Certificate":
        if self._highs is not None:
            return self._highs.new_certificate(error_bounds)
        certificate = _KernelCertificate(self)
        if error_bounds is not self.error_bounds:
            certificate.judge_by(error_bounds)
        return certificate

    def save_basis(self) -> SavedBasis:
        if self.has_outgrown and self._highs:
            return self._highs.save_basis()
        stored = filled(self.n + self.m, AT_LOWER, np.int8)
        stored[self.basis.at_upper] = AT_UPPER
        stored[self.basis.basic] = BASIC
        return _StoredBasis(self, stored)

    def return_to(self, stored: Codes) -> None:
        self.basis.basic[:] = stored == BASIC
        self.basis.at_upper[:] = stored == AT_UPPER
        self.work.counts[DRIFTED] = 1
        if self.has_outgrown and self._highs:
            self._highs.start_from(self.basis.basic, self.basis.at_upper)

    def take_basis_of(self, other: Self) -> None:
        if other.has_outgrown and other._highs:
            self.has_outgrown = True
            self._highs = other._highs.beside(self)
            self._highs.take_basis_of(other._highs)
        else:
            self.basis.basic[:] = other.basis.basic
            self.basis.at_upper[:] = other.basis.at_upper


def _for_each(count: int, values: Floats | float) -> Floats:
    return _repeated(count, values) if isinstance(values, float) else filled(count, values)


_repeated = lru_cache(maxsize=32)(filled)  # the kernel only reads these


@dataclass(slots=True)
class _StoredBasis:
    """A saved basis that the kernel can read by itself."""

    solver: KernelSolver
    stored: Codes

    def __call__(self) -> None:
        self.solver.return_to(self.stored)


class _KernelCertificate:
    """The kernel certifies as it solves. Under other error bounds it solves again, which takes no pivot."""

    def __init__(self, solver: KernelSolver) -> None:
        self._solver = weakref.proxy(solver)  # which holds this. A cycle would keep its arrays for a long time
        self.entries = solver._entries
        self.basic = solver.basis.basic
        self.is_certified = True

    def judge_by(self, error_bounds: ErrorBounds) -> None:
        self.is_certified = self._solver._run_once(error_bounds) == Status.OPTIMAL
        if not self.is_certified:
            self.entries[:] = np.inf

    def x_errors(self) -> Floats:
        solver = self._solver
        return solver.error_bounds.errors[: solver.n].copy() if self.is_certified else np.full(solver.n, np.inf)
