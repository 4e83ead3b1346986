"""Rounds optimal values so coarsely that a solver's last digits cannot reach an instance."""

import math
from decimal import Decimal

# Optimal values are often round numbers. The points where rounding jumps are moved off those by this odd amount.
_OFFSET = 0.01371


def leading_exponent(value: float) -> int:
    """The power of ten of a positive number's first digit. 99.9999999 counts as 100."""
    return Decimal(value * (1 + _OFFSET)).adjusted()


def to_exponent(value: float, exponent: int) -> float:
    """About the nearest multiple of 10^exponent."""
    multiple = math.floor(value / float(f"1e{exponent}") + 0.5 + _OFFSET)
    return float(f"{multiple}e{exponent}")


def to_digits(value: float, digits: int) -> float:
    """A positive number, to so many significant digits."""
    return to_exponent(value, leading_exponent(value) - digits + 1)
