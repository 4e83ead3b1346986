"""The certificate of an optimum that HiGHS found.

HiGHS holds factors and no inverse. So what the inverse makes of the residuals is estimated, from solves whose
right-hand sides are the residuals with random signs.
"""

from functools import lru_cache
from typing import Any

import highspy
import numpy as np

from fgpbench.lp.kernel.certificate import ScaledModel
from fgpbench.lp.kernel.error_bounds import (
    CERTIFICATE_SIZE,
    FACE,
    HIDDEN_GAIN,
    X_ERROR,
    Z_ROUNDING,
    ErrorBounds,
    certify,
    certify_sharply,
    is_unclear_at_a_bound,
)
from fgpbench.lp.kernel.implied_bounds import hidden_gain
from fgpbench.model.arrays import Flags, Floats

_PROBES = 4  # the sum of so many hardly ever falls far below the true error
_MAGNIFIED = 1e20  # HiGHS drops small numbers from a solve


class HighsCertificate:
    """Valid until the model is changed or solved again. All of it is in the model's scaled units."""

    def __init__(
        self, highs: Any, model: ScaledModel, error_bounds: ErrorBounds, primal: Floats, reduced: Floats
    ) -> None:
        self._highs = highs
        self._model = model
        self._n = len(model.cost)
        self._m = len(model.dense_prefix)
        self._primal = primal
        self._reduced = reduced
        self._gauge = error_bounds
        self._order = basis_order(highs, model)
        self._is_column = self._order < self._n
        self.basic: Flags = np.zeros(self._n + self._m, dtype=bool)
        self.basic[self._order] = True
        self.amplification = self._inverse_norm()
        self.entries = np.empty(CERTIFICATE_SIZE)
        self.judge_by(error_bounds)

    def judge_by(self, error_bounds: ErrorBounds) -> None:
        """Fill `entries`, as error_bounds.py names them."""
        self._gauge = error_bounds
        answer = self._model, error_bounds, self.basic, self._primal, self._reduced
        self._x_errors: Floats | None = None
        is_x_unclear, are_prices_unclear = certify(*answer, self.amplification, self.entries)
        if is_x_unclear:
            error_bounds.errors[: self._n] = self.x_errors()
            if is_unclear_at_a_bound(self._model, error_bounds, self.basic, self._primal):
                self.entries[[X_ERROR, Z_ROUNDING]] = np.inf
        if are_prices_unclear:
            sides = np.zeros(self._m)
            sides[self._is_column] = error_bounds.residuals[self._order[self._is_column]]
            error_bounds.errors[self._n :] = self._propagated(sides, self._highs.getBasisTransposeSolve)
            certify_sharply(*answer, self.entries)
            if self.is_certified and self.entries[HIDDEN_GAIN] == np.inf:  # only now is the room worth finding
                self.entries[HIDDEN_GAIN] = hidden_gain(
                    self._model, error_bounds, self._reduced, self.entries[Z_ROUNDING]
                )

    @property
    def is_certified(self) -> bool:
        """Whether the basis is feasible and optimal, within its errors."""
        return bool(self.entries[X_ERROR] < np.inf and self.entries[FACE] >= 0)

    def x_errors(self) -> Floats:
        """The sharp error of each column."""
        if not self.is_certified:
            return np.full(self._n, np.inf)
        if self._x_errors is None:
            errors = np.zeros(self._n + self._m)
            errors[self._order] = self._propagated(self._gauge.residuals[self._n :], self._highs.getBasisSolve)
            self._x_errors = errors[: self._n]
        return self._x_errors

    def _inverse_norm(self) -> float:
        """Hutchinson's estimate of the Frobenius norm."""
        if not self._is_column.any():
            return 0.0
        status, response = self._highs.getBasisSolve(_noise(self._m)[0])
        response = response[self._is_column]
        return float(np.sqrt(response @ response)) if status == highspy.HighsStatus.kOk else np.inf

    def _propagated(self, residuals: Floats, solve: Any) -> Floats:
        total = np.zeros(self._m)
        size = residuals.max(initial=0.0)
        if size == 0 or not self._is_column.any():
            return total
        for sides in _noise(self._m) * (residuals / size * _MAGNIFIED):
            status, response = solve(sides)
            total += np.abs(response) if status == highspy.HighsStatus.kOk else np.inf
        return np.asarray(total * (size / _MAGNIFIED))


def basis_order(highs: Any, model: ScaledModel) -> Any:
    """The basic variables, in the order of the factors. Without a basis the rows stand in, and fail any check."""
    n = len(model.cost)
    if model.value.any():  # HiGHS solves the others without the simplex method
        status, basic = highs.getBasicVariables()
        if status == highspy.HighsStatus.kOk:
            return np.where(basic >= 0, basic, n - 1 - basic)
    return np.arange(n, len(model.lower))


@lru_cache(maxsize=16)
def _noise(count: int) -> Floats:
    """Rows of numbers from 1 to 2, of either sign. They are the same everywhere, so that results repeat."""
    uniform = (np.random.PCG64(0).random_raw((_PROBES, count)) >> np.uint64(11)) * 2.0**-52 - 1
    return np.asarray(uniform + np.sign(uniform))
