"""Exact scaling by powers of two, so that tolerances mean the same in any units and HiGHS drops no entry."""

import math

import numpy as np

from fgpbench.lp.kernel.certificate import ScaledModel
from fgpbench.lp.kernel.compiled import inner, kernel
from fgpbench.lp.program import Cancellation, LinearProgram
from fgpbench.model.arrays import Floats

_PASSES = 6


def scaled(program: LinearProgram, *, rescale: bool = True) -> tuple[ScaledModel, Floats]:
    """The scaled model, and the unit of each of its variables: original value = unit * scaled value."""
    n = program.column_count
    model = ScaledModel(
        start=np.ascontiguousarray(program.start, np.int32),
        column=np.ascontiguousarray(program.index, np.int32),
        value=program.value.astype(np.float64),
        dense_prefix=np.zeros(program.row_count, np.int32),
        cost=program.cost.astype(np.float64),
        lower=np.concatenate([program.lower, program.row_lower], dtype=np.float64),
        upper=np.concatenate([program.upper, program.row_upper], dtype=np.float64),
    )
    units = np.empty(len(model.lower))
    _scale(model, units, np.zeros((2, n)), np.empty(len(program.value)), bool(rescale))
    return model, units


@kernel
def scale_cancellation(
    model: ScaledModel, units: Floats, cancellation: Cancellation, cancelled: Floats, hidden_terms: Floats
) -> None:
    """The sizes of the terms that cancelled, in scaled units: for each entry, and for each row's bounds."""
    for place in range(len(cancellation.rows)):
        row = cancellation.rows[place]
        row_unit = units[len(model.cost) + row]
        hidden_terms[row] = cancellation.constants[place] / row_unit
        for entry in range(model.start[row], model.start[row + 1]):
            column = model.column[entry]
            if column < cancellation.coefficients.shape[1]:
                cancelled[entry] = cancellation.coefficients[place, column] * units[column] / row_unit


@kernel
def _scale(model: ScaledModel, units: Floats, work: Floats, logarithms: Floats, rescale: bool) -> None:
    n = len(model.cost)
    _count_dense_prefixes(model)
    for variable in range(len(units)):
        units[variable] = 1.0
    if not rescale:
        return
    _balance(model, units, work, logarithms)
    for variable in range(len(units)):
        units[variable] = 2.0 ** np.rint(units[variable])
    common = _common_unit(model, units)
    for variable in range(len(units)):
        units[variable] *= common
        model.lower[variable] /= units[variable]
        model.upper[variable] /= units[variable]
    for column in range(n):
        model.cost[column] *= units[column]
    for row in range(len(model.dense_prefix)):
        for entry in range(model.start[row], model.start[row + 1]):
            model.value[entry] *= units[model.column[entry]] / units[n + row]


@inner
def _balance(model: ScaledModel, exponents: Floats, work: Floats, logarithms: Floats) -> None:
    """The exponents of the units that bring the geometric mean of every row and column to 1."""
    n = len(model.cost)
    value = model.value
    for entry in range(len(value)):
        logarithms[entry] = math.log2(abs(value[entry])) if value[entry] != 0.0 else 0.0
        work[1, model.column[entry]] += value[entry] != 0.0
    for column in range(n):
        exponents[column] = 0.0
    for _ in range(_PASSES):
        for row in range(len(model.dense_prefix)):
            total = 0.0
            count = 0
            for entry in range(np.uint32(model.start[row]), np.uint32(model.start[row + 1])):
                if value[entry] != 0.0:
                    total += logarithms[entry] + exponents[np.uint32(model.column[entry])]
                    count += 1
            exponent = exponents[n + row] = total / max(count, 1)
            for entry in range(np.uint32(model.start[row]), np.uint32(model.start[row + 1])):
                if value[entry] != 0.0:
                    work[0, np.uint32(model.column[entry])] += exponent - logarithms[entry]
        for column in range(n):
            exponents[column] = work[0, column] / max(work[1, column], 1.0)
            work[0, column] = 0.0


@inner
def _common_unit(model: ScaledModel, units: Floats) -> float:
    """All units shrink together where every bound is small, and grow where every one is large."""
    least = np.inf
    most = 0.0
    for variable in range(len(units)):
        for bound in (model.lower[variable], model.upper[variable]):
            size = abs(bound / units[variable])
            if 0.0 < size < np.inf:
                least = min(least, size)
                most = max(most, size)
    return float(2.0 ** np.rint(math.log2(min(max(1.0, least), most)))) if most > 0.0 else 1.0


@inner
def _count_dense_prefixes(model: ScaledModel) -> None:
    for row in range(len(model.dense_prefix)):
        length = 0
        while model.start[row] + length < model.start[row + 1] and model.column[model.start[row] + length] == length:
            length += 1
        model.dense_prefix[row] = length
