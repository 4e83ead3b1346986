"""What algebra comes to: an affine function, a ratio of two, or the rows of a constraint."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fgpbench.algebra.formula import Formula
from fgpbench.thresholds import CANCELLATION_TOL


@dataclass(slots=True)
class Affine:
    """sum terms[j] x_j + constant, where j is a variable's number in the vocabulary."""

    terms: dict[int, float] = field(default_factory=dict)
    constant: float = 0.0

    def add(self, other: "Affine", multiplier: float = 1.0, divisor: float = 1.0) -> None:
        """Add other * multiplier / divisor. Dividing last makes (3 x) / 10 exactly 0.3 x."""
        terms = self.terms
        for variable, coefficient in other.terms.items():
            terms[variable] = terms.get(variable, 0.0) + coefficient * multiplier / divisor
        self.constant += other.constant * multiplier / divisor

    def scaled(self, multiplier: float, divisor: float = 1.0) -> "Affine":
        result = Affine()
        result.add(self, multiplier, divisor)
        return result

    def by_name(self, variables: Sequence[str]) -> dict[str, float]:
        return {variables[number]: coefficient for number, coefficient in self.terms.items()}

    def is_finite(self) -> bool:
        return math.isfinite(self.constant) and all(map(math.isfinite, self.terms.values()))


@dataclass(slots=True)
class Quotient:
    """N / D, at the scale that was typed. D is None unless a variable stands below the line."""

    numerator: Affine
    denominator: Affine | None = None

    def is_number(self) -> bool:
        return self.denominator is None and not self.numerator.terms


@dataclass(slots=True, kw_only=True)
class Row:
    """lower <= terms . x <= upper. With a denominator, that holds where it is positive, and the reverse if negative."""

    formula: Formula
    terms: dict[int, float]
    lower: float
    upper: float
    denominator: Affine | None = None


class Constraint(NamedTuple):
    """One constraint as the user counts them. A chain of comparisons has several rows."""

    label: str | None
    rows: list[Row]


def uncrossed(low: float, high: float) -> tuple[float, float]:
    """Two ends that cross by rounding alone, as those of an alpha-cut may at its peak, are one number."""
    return (high, high) if low > high and is_rounding(low, high) else (low, high)


def is_rounding(first: float, second: float) -> bool:
    """Whether arithmetic in floats could have made these two of one number."""
    return math.isclose(first, second, rel_tol=CANCELLATION_TOL)
