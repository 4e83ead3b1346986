"""Rational numbers in NumPy arrays, so that one statement of a model serves both kinds of arithmetic.

An exact array has the dtype `object`. It holds GMP rationals, and floats only for infinity and NaN. Code that takes
either kind must write its constants as integers, since a float times a rational is rounded.
"""

import math
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fgpbench.model.arrays import Flags, Floats, Number, Numbers
from fgpbench.model.clock import off_the_clock
from fgpbench.thresholds import READING_TOL

_TYPED_DIGITS = 12  # a number with more digits than this may be the result of arithmetic
_SIMPLE_FRACTION = 10**12  # the most for numerator times denominator


@cache
def _gmp() -> Any:
    """Most runs never need it."""
    with off_the_clock():
        return import_module("gmpy2")


def rational(value: Any) -> Number:
    """The number that a float stands for: the decimal that it prints as, unless rounding made that of a simpler one.

    So 0.1 is 1/10, and 1 / 3 and 3 * 0.1 are 1/3 and 3/10. Infinity and NaN stay floats.
    """
    gmp = _gmp()
    mpq = gmp.mpq
    if not isinstance(value, float):
        if isinstance(value, gmp.mpfr):
            raise TypeError("a float has entered exact arithmetic")
        return mpq(int(value)) if isinstance(value, np.integer) else mpq(value)
    if not math.isfinite(value):
        return float(value)
    short = f"{value:.{_TYPED_DIGITS}g}"
    slack = READING_TOL * abs(value)
    if abs(float(short) - value) <= slack:
        return mpq(short)
    fraction = mpq(gmp.f2q(abs(value), slack))
    if fraction.numerator * fraction.denominator <= _SIMPLE_FRACTION and abs(float(fraction) - abs(value)) <= slack:
        return fraction if value > 0 else -fraction
    return mpq(repr(float(value)))


def rationals(values: ArrayLike) -> Numbers:
    """An exact array of the same shape."""
    array = np.asarray(values)
    if is_exact(array):
        return np.array([rational(value) for value in array.flat], object).reshape(array.shape)
    distinct, places = np.unique(array, return_inverse=True)
    converted = np.array([rational(value) for value in distinct.tolist()], object)
    return converted[places.ravel()].reshape(array.shape)


def common_denominator(values: Iterable[Number]) -> Number:
    return _gmp().lcm(1, *(value.denominator for value in values))


def floats(values: ArrayLike) -> Floats:
    """The nearest floats."""
    return np.asarray(values, dtype=np.float64)


def is_exact(array: Numbers) -> bool:
    return array.dtype.hasobject


def like(model: Numbers, values: ArrayLike) -> Numbers:
    """`values` in the arithmetic of `model`."""
    return rationals(values) if is_exact(model) else floats(values)


def number_like(model: Numbers, value: Number) -> Number:
    """`value` in the arithmetic of `model`."""
    return rational(value) if is_exact(model) else float(value)


def is_missing(values: Numbers) -> Flags:
    """Where NaN stands for a value that was not stated, or not needed."""
    return np.isnan(floats(values))


def is_finite(values: Numbers) -> Flags:
    return np.isfinite(floats(values))


def rounded_up(values: Numbers, bits: int) -> Numbers:
    """The next multiples of 2^-bits, which keeps rationals short. Floats are left as they are."""
    if not is_exact(values):
        return values
    return np.array([rational(math.ceil(value * 2**bits)) / 2**bits for value in values], object)
