"""Names for the array types in use, and a way to compare points."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Codes = NDArray[np.int8]
Flags = NDArray[np.bool_]
Number = Any  # a float, or an exact rational: see rationals.py
Numbers = NDArray[Any]


def point_keys(points: Floats) -> Floats:
    """Points to about eleven digits, so that two visits to one vertex compare equal."""
    fraction, exponent = np.frexp(points)
    return np.asarray(np.ldexp(np.rint(np.ldexp(fraction, 36)), exponent - 36) + 0.0)
