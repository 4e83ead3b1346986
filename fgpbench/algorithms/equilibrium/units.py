"""Units for a program that follow from its own numbers, so that SCIP sees one model however it was stated.

The scaling of `lp/` looks at coefficients alone. That leaves the multipliers, which share no row with x, in any unit.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import spsolve

from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Floats

_BOUND_WEIGHT = 0.01  # the side of an inequality may be huge, and mean nothing
_RIDGE = 1e-10  # gives a unit to what no constant is tied to


def in_natural_units(program: LinearProgram) -> tuple[LinearProgram, Floats]:
    """The scaled program, without costs, and the unit of each column: original value = unit * scaled value."""
    n = program.column_count
    rows = n + np.repeat(np.arange(program.row_count), np.diff(program.start))
    lower = np.append(program.lower, program.row_lower)
    upper = np.append(program.upper, program.row_upper)
    size = len(lower)
    constants = np.append(lower, upper)
    owners = np.tile(np.arange(size), 2)
    is_telling = np.isfinite(constants) & (constants != 0)
    weights = np.tile(np.where(lower == upper, 1.0, _BOUND_WEIGHT), 2)[is_telling]

    # Least squares in logarithms, for coefficients and constants of size 1.
    identity = eye_array(size, format="csr")
    by_entry = identity[rows] - identity[program.index]
    by_constant = identity[owners[is_telling]] * weights[:, None]
    normal = by_entry.T @ by_entry + by_constant.T @ by_constant + _RIDGE * identity
    target = by_entry.T @ np.log2(np.abs(program.value))
    target += by_constant.T @ (weights * np.log2(np.abs(constants[is_telling])))
    units = np.exp2(np.rint(spsolve(csc_array(normal), target)))

    return replace(
        program,
        lower=program.lower / units[:n],
        upper=program.upper / units[:n],
        row_lower=program.row_lower / units[n:],
        row_upper=program.row_upper / units[n:],
        value=program.value * units[program.index] / units[rows],
    ), units[:n]


def spread(program: LinearProgram) -> float:
    """The ratio of the largest to the smallest of its coefficients and its equations' constants."""
    constants = program.row_lower[program.row_lower == program.row_upper]
    sizes = np.abs(np.concatenate([program.value, constants[constants != 0], [1.0]]))
    return float(sizes.max() / sizes.min())
