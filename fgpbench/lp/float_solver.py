"""What the two solvers in floats share: the scaled model, changes to it, and the reading of a certificate."""

import copy
from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Protocol, Self
from weakref import WeakKeyDictionary

import numpy as np

from fgpbench.lp.kernel.basis import Columns, columns_of
from fgpbench.lp.kernel.certificate import ScaledModel
from fgpbench.lp.kernel.error_bounds import FACE, HIDDEN_GAIN, X_ERROR, Z_ROUNDING, ErrorBounds, error_bounds_for
from fgpbench.lp.kernel.scaling import scale_cancellation, scaled
from fgpbench.lp.program import Entries, LinearProgram
from fgpbench.lp.solver import Bounds, SimplexSolver
from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.model.status import SolveBudget
from fgpbench.thresholds import ACCURACY, FACE_WIDTH_TOL, SMALL_ERROR


class Certificate(Protocol):
    """Valid until the model is changed or solved again. All of it is in the model's scaled units."""

    entries: Floats  # as error_bounds.py names them
    basic: Flags

    @property
    def is_certified(self) -> bool:
        """Whether the basis is feasible and optimal, within its errors."""

    def judge_by(self, error_bounds: ErrorBounds) -> None: ...

    def x_errors(self) -> Floats:
        """The sharp error of each column."""


class ScaledForm:
    """A program, scaled. No solver changes it, so every solver of that program starts from the same one."""

    def __init__(self, program: LinearProgram, *, rescale: bool) -> None:
        self.model, self.units = scaled(program, rescale=rescale)
        self.cancelled = np.zeros(len(program.value))
        self.hidden_terms = np.zeros(program.row_count)
        if program.cancellation is not None:
            scale_cancellation(self.model, self.units, program.cancellation, self.cancelled, self.hidden_terms)

    @cached_property
    def columns(self) -> Columns:
        return columns_of(self.model)


_forms: WeakKeyDictionary[LinearProgram, ScaledForm] = WeakKeyDictionary()


def _form_of(program: LinearProgram) -> ScaledForm:
    if (form := _forms.get(program)) is None:
        form = _forms[program] = ScaledForm(program, rescale=True)
    return form


class FloatSolver(SimplexSolver):
    """Changes are made to `model`, and then sent to the engine."""

    def __init__(self, program: LinearProgram, budget: SolveBudget | None = None, *, rescale: bool = True) -> None:
        super().__init__(program, budget)
        self.form = _form_of(program) if rescale else ScaledForm(program, rescale=False)
        self.units = self.form.units
        self._take(self.form.model, self.form.hidden_terms)

    def _take(self, model: ScaledModel, hidden_terms: Floats) -> None:
        """Start cold, on a copy of this model."""
        program = self.program
        self.model = model.copy()
        self.error_bounds = error_bounds_for(
            model,
            cancelled=self.form.cancelled,
            hidden_terms=hidden_terms.copy(),
            precision=program.precision,
            is_badly_scaled=program.is_badly_scaled,
            point_size=program.point_size,
        )
        self.primal = np.zeros(self.n + self.m)  # scaled values and reduced costs of the last optimum
        self.reduced = np.zeros(self.n + self.m)
        self._forget_optimum()
        self._start()

    @abstractmethod
    def _start(self) -> None: ...

    def _forget_optimum(self) -> None:
        self._judged_by = self.error_bounds
        self._certificate: Certificate | None = None

    def set_cost(self, cost: Floats) -> None:
        self.model.cost[: len(cost)] = cost * self.units[: len(cost)]
        self.model.cost[len(cost) :] = 0.0
        self.send_costs()

    def set_bounds(self, variables: Indices, lower: Floats | float, upper: Floats | float) -> None:
        self.model.lower[variables] = lower / self.units[variables]
        self.model.upper[variables] = upper / self.units[variables]
        self.send_bounds(variables)

    def set_entries(self, entries: Entries, values: Floats | float) -> None:
        rows, columns, positions = entries
        self.model.value[positions] = values * self.units[columns] / self.units[self.n + rows]
        self.send_entries(entries)

    @abstractmethod
    def send_costs(self) -> None:
        """Tell the engine of a change made to `model.cost`."""

    @abstractmethod
    def send_bounds(self, variables: Indices) -> None:
        """Tell it of a change made to these variables in `model.lower` and `model.upper`."""

    @abstractmethod
    def send_entries(self, entries: Entries) -> None: ...

    @property
    def x(self) -> Floats:
        inside = np.minimum(np.maximum(self.primal, self.model.lower), self.model.upper)[: self.n]
        return inside * self.units[: self.n] + 0.0

    @property
    def z(self) -> float:
        return float(self.model.cost @ self.primal[: self.n])

    def certificate(self) -> Certificate:
        """Of the last optimum. It is made when it is first asked for."""
        if self._certificate is None:
            self._certificate = self.new_certificate(self._judged_by)
        return self._certificate

    @abstractmethod
    def new_certificate(self, error_bounds: ErrorBounds) -> Certificate: ...

    def allow_for(self, *, cost_error: Floats | None = None, entry_error: float = 0.0, precision: float = 0.0) -> None:
        largest = 0.0 if cost_error is None else float((cost_error * self.units[: len(cost_error)]).max())
        if entry_error:
            self.certificate()  # it measures the rows
            largest += float(entry_error * (np.abs(self.reduced[self.n :]) * self.error_bounds.largest).max())
        self._judged_by = self.error_bounds._replace(
            cost_error=largest, precision=max(float(precision), self.error_bounds.precision)
        )
        if self._certificate is not None:
            self._certificate.judge_by(self._judged_by)

    def set_hidden_terms(self, sizes: Floats) -> None:
        self.error_bounds.hidden_terms[: len(sizes)] = sizes / self.units[self.n : self.n + len(sizes)]

    def is_certified(self) -> bool:
        return self.certificate().is_certified

    def x_error(self) -> Floats:
        certificate = self.certificate()
        coarse = certificate.entries[X_ERROR]
        is_enough = certificate.is_certified and coarse <= SMALL_ERROR
        errors = coarse * certificate.basic[: self.n] if is_enough else certificate.x_errors()
        return np.asarray(errors * self.units[: self.n])

    def membership_error(self, sensitivity: Floats) -> float:
        certificate = self.certificate()
        if not certificate.is_certified:
            return np.inf
        scaled = sensitivity * self.units[: len(sensitivity)]
        coarse = certificate.entries[X_ERROR] * scaled.sum()
        return float(coarse if coarse <= ACCURACY else certificate.x_errors()[: len(scaled)] @ scaled)

    def z_error(self) -> float:
        entries = self.certificate().entries
        return float(entries[Z_ROUNDING] + entries[HIDDEN_GAIN])

    def may_be_tied(self) -> bool:
        return bool(self.certificate().entries[FACE] != 0)

    def _probe_direction(self, generic: Floats) -> tuple[Floats, float]:
        direction = generic / (1 + np.abs(self.primal[: len(generic)]))
        mirror = self.error_bounds.mirror[: len(generic)]
        is_second = mirror < np.arange(len(generic))
        direction[is_second] = -direction[mirror[is_second]]  # two moves that undo each other are no tie
        noise = FACE_WIDTH_TOL + 10 * self.certificate().x_errors()[: len(generic)] @ np.abs(direction)
        return direction / self.units[: len(generic)], float(noise)

    def nearest_bounds(self) -> Floats:
        """For each variable, the bound that is nearer to its value at the last optimum."""
        lower = self.model.lower
        upper = self.model.upper
        return np.where(self.primal - lower <= upper - self.primal, lower, upper)

    def optimal_face(self) -> Bounds:
        self.certificate()
        nearest = self.nearest_bounds()
        held = self.error_bounds.is_held & np.isfinite(nearest)
        return Bounds(np.where(held, nearest, self.model.lower), np.where(held, nearest, self.model.upper))

    def on_optimal_face(self) -> Self:
        face = self.optimal_face()
        other = copy.copy(self)
        other._take(self.model._replace(lower=face.lower, upper=face.upper), self.error_bounds.hidden_terms)
        other.error_bounds.mirror[:] = self.error_bounds.mirror
        other.take_basis_of(self)
        return other

    @abstractmethod
    def take_basis_of(self, other: Self) -> None: ...

    def restrict(self, bounds: Bounds) -> None:
        self.model.lower[:] = bounds.lower
        self.model.upper[:] = bounds.upper
        self.send_bounds(np.arange(self.n + self.m, dtype=np.int32))

    def current_program(self, within: Bounds | None = None) -> LinearProgram:
        n = self.n
        model = self.model
        lower = (within or model).lower * self.units
        upper = (within or model).upper * self.units
        return replace(
            self.program,
            cost=model.cost / self.units[:n],
            lower=lower[:n],
            upper=upper[:n],
            row_lower=lower[n:],
            row_upper=upper[n:],
            value=model.value / self.units[model.column] * np.repeat(self.units[n:], np.diff(model.start)),
        )
