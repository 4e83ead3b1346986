"""Exact scaling by powers of two, so that tolerances mean the same in any units and HiGHS drops no entry."""

import math

import numpy as np

from fgpbench.lp.kernel.certificate import ScaledModel
from fgpbench.lp.kernel.compiled import kernel
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Floats, Indices

_PASSES = 6


def scaled(program: LinearProgram, *, rescale: bool = True) -> tuple[ScaledModel, Floats]:
    """The scaled model, and the unit of each of its variables: original value = unit * scaled value."""
    n = program.column_count
    exponents = np.zeros(n + program.row_count)
    work = np.zeros((2, n))
    dense_prefix = np.zeros(program.row_count, np.int32)
    _balance(program.start, program.index, program.value, exponents, work, dense_prefix)
    units = np.exp2(np.rint(exponents))
    lower = np.concatenate([program.lower, program.row_lower])
    upper = np.concatenate([program.upper, program.row_upper])
    # All units may grow or shrink together. They shrink where every bound is small, and grow where every one is large.
    sizes = np.abs(np.concatenate([lower / units, upper / units]))
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    if len(sizes):
        units *= 2.0 ** round(math.log2(min(max(1.0, sizes.min()), sizes.max())))
    if not rescale:
        units[:] = 1.0
    value = program.value * units[program.index] / np.repeat(units[n:], np.diff(program.start))
    return ScaledModel(
        start=program.start,
        column=program.index,
        value=value,
        dense_prefix=dense_prefix,
        cost=program.cost * units[:n],
        lower=lower / units,
        upper=upper / units,
    ), units


@kernel
def _balance(
    start: Indices, index: Indices, value: Floats, exponents: Floats, work: Floats, dense_prefix: Indices
) -> None:
    """Bring the geometric mean of every row and column to 1, and count each row's dense prefix."""
    n = work.shape[1]
    for _ in range(_PASSES):
        for row in range(len(dense_prefix)):
            total = 0.0
            count = 0
            for entry in range(start[row], start[row + 1]):
                if value[entry] != 0.0:
                    total += math.log2(abs(value[entry])) + exponents[index[entry]]
                    count += 1
            exponents[n + row] = total / max(count, 1)
            for entry in range(start[row], start[row + 1]):
                if value[entry] != 0.0:
                    work[0, index[entry]] += exponents[n + row] - math.log2(abs(value[entry]))
                    work[1, index[entry]] += 1.0
        for column in range(n):
            exponents[column] = work[0, column] / max(work[1, column], 1.0)
            work[0, column] = work[1, column] = 0.0
    for row in range(len(dense_prefix)):
        while (
            start[row] + dense_prefix[row] < start[row + 1]
            and index[start[row] + dense_prefix[row]] == dense_prefix[row]
        ):
            dense_prefix[row] += 1
