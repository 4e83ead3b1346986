"""Ratios of affine functions, and their values with the errors that floats leave in them."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from fgpbench.lp.kernel.compiled import inner, kernel_or_exact
from fgpbench.model.arrays import Floats, Number, Numbers
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import is_exact
from fgpbench.thresholds import CANCELLATION_TOL, ROUNDING

_NO_ERRORS = np.empty((0, 0))


@dataclass(frozen=True)
class Ratio:
    """N / D over the first columns of a program, with D > 0 there."""

    numerator: Numbers
    numerator_constant: Number
    denominator: Numbers
    denominator_constant: Number

    @classmethod
    def of(cls, problem: Problem, k: int) -> Self:
        """Objective k of a problem, whatever its sense."""
        numerator = problem.numerators[k]
        denominator = problem.denominators[k]
        return cls(numerator, problem.numerator_constants[k], denominator, problem.denominator_constants[k])

    def parts(self, x: Numbers) -> tuple[Number, Number]:
        """Here and below, x is one point or a row for each of several."""
        x = x[..., : len(self.numerator)]
        return x @ self.numerator + self.numerator_constant, x @ self.denominator + self.denominator_constant

    def at(self, x: Numbers) -> Number:
        numerator, denominator = self.parts(x)
        return numerator / denominator

    def times(self, factor: Number) -> "Ratio":
        return Ratio(
            factor * self.numerator, factor * self.numerator_constant, self.denominator, self.denominator_constant
        )

    def with_parts_negated(self) -> "Ratio":
        """The same ratio, with a denominator of the other sign."""
        return Ratio(-self.numerator, -self.numerator_constant, -self.denominator, -self.denominator_constant)


class Ratios(NamedTuple):
    """Several ratios, with a row or an entry for each."""

    numerators: Numbers
    numerator_constants: Numbers
    denominators: Numbers
    denominator_constants: Numbers

    @classmethod
    def of(cls, problem: Problem) -> Self:
        return cls(problem.numerators, problem.numerator_constants, problem.denominators, problem.denominator_constants)

    @classmethod
    def only(cls, ratio: Ratio) -> Self:
        parts = ratio.numerator, ratio.numerator_constant, ratio.denominator, ratio.denominator_constant
        return cls(*(np.array([part], ratio.numerator.dtype) for part in parts))

    def one(self, k: int) -> Ratio:
        return Ratio(*(parts[k] for parts in self))

    def signed(self, chosen: list[int], signs: Numbers) -> "Ratios":
        """The chosen ratios, each times its sign."""
        numerators, numerator_constants, denominators, constants = (parts.take(chosen, axis=0) for parts in self)
        return Ratios(signs[:, None] * numerators, signs * numerator_constants, denominators, constants)

    def with_errors(self, chosen: Numbers, x: Numbers, x_error: Floats | None = None) -> Any:
        """Lists of pairs: a value, and how far rounding and any error in x may have moved it.

        Pair j of list i is that of ratio chosen[i, j], at the point x[i].
        """
        pairs = np.empty((*chosen.shape, 2), x.dtype)
        if is_exact(x):
            _write_values(x, _NO_ERRORS, 0, self, chosen, pairs)
        else:
            _write_values(x, _NO_ERRORS if x_error is None else x_error, ROUNDING, self, chosen, pairs)
        return pairs.tolist()


@kernel_or_exact
def _write_values(
    x: Numbers, x_error: Floats, rounding: float, ratios: Ratios, chosen: Numbers, pairs: Numbers
) -> None:
    for point in range(chosen.shape[0]):
        for place in range(chosen.shape[1]):
            k = chosen[point, place]
            numerator, denominator = ratios.numerators[k], ratios.denominators[k]
            above, above_size = _sum_and_size(numerator, ratios.numerator_constants[k], x[point])
            below, below_size = _sum_and_size(denominator, ratios.denominator_constants[k], x[point])
            value = above / below
            error = rounding * (above_size + abs(value) * below_size)
            for column in range(min(len(numerator), x_error.shape[1])):
                error += abs(numerator[column] - value * denominator[column]) * x_error[point, column]
            pairs[point, place, 0] = value
            pairs[point, place, 1] = error / abs(below)


@inner
def _sum_and_size(coefficients: Numbers, constant: Number, x: Numbers) -> tuple[Number, Number]:
    """An affine function at x, and the sum of the sizes of its terms."""
    total = constant
    size = abs(constant)
    for column in range(len(coefficients)):
        term = coefficients[column] * x[column]
        total += term
        size += abs(term)
    return total, size


def cancellation_noise(numbers: Numbers) -> float:
    """The share of a number below which its difference from another is only rounding."""
    return 0 if is_exact(numbers) else CANCELLATION_TOL


@inner
def clean_difference(first: Number, second: Number, noise: float) -> Number:
    """first - second, with what is only the noise of cancellation set to 0, as it would upset scaling."""
    result = first - second
    return result - result if abs(result) <= noise * abs(first) else result


def difference(first: Any, second: Any) -> Any:
    """`clean_difference` of two arrays."""
    result = first - second
    if is_exact(np.asarray(result)):
        return result
    return np.where(np.abs(result) <= CANCELLATION_TOL * np.abs(first), 0.0, result)
