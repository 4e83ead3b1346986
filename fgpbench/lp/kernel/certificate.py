"""The first check of an answer: that it is feasible and optimal to a fixed tolerance. error_bounds.py has the proof.

It reads the model's own data, a point x and row prices y, and nothing of a solver's factors. The data are scaled by
powers of two only, so they are the original numbers, digit for digit. Variables are the n columns, then the m rows.
"""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.compiled import inner, kernel
from fgpbench.model.arrays import Floats, Indices


class ScaledModel(NamedTuple):
    """A scaled LP as the kernels see it. `lower` and `upper` cover all n + m variables."""

    start: Indices
    column: Indices
    value: Floats
    dense_prefix: Indices  # how many of a row's first entries lie in columns 0, 1, 2, ...: these need no index
    cost: Floats
    lower: Floats
    upper: Floats

    def copy(self) -> "ScaledModel":
        """One whose numbers may be changed. The places of the entries are shared."""
        numbers = self.cost.copy(), self.lower.copy(), self.upper.copy()
        return ScaledModel(self.start, self.column, self.value.copy(), self.dense_prefix, *numbers)


@inner
def row_times(model: ScaledModel, row: int, x: Floats) -> float:
    first = model.start[row]
    dense_prefix = model.dense_prefix[row]
    values = model.value[first:]
    total = 0.0
    for column in range(dense_prefix):
        total += values[column] * x[column]
    for entry in range(np.uint32(first + dense_prefix), np.uint32(model.start[row + 1])):
        total += model.value[entry] * x[np.uint32(model.column[entry])]
    return total


@inner
def add_row(model: ScaledModel, row: int, factor: float, target: Floats) -> None:
    first = model.start[row]
    dense_prefix = model.dense_prefix[row]
    values = model.value[first:]
    for column in range(dense_prefix):
        target[column] += factor * values[column]
    for entry in range(np.uint32(first + dense_prefix), np.uint32(model.start[row + 1])):
        target[np.uint32(model.column[entry])] += factor * model.value[entry]


@inner
def cost_unit(cost: Floats) -> float:
    """The size of cost against which a reduced cost counts as zero: 1, unless the costs are far from 1."""
    least = np.inf
    most = 0.0
    for column in range(len(cost)):
        size = abs(cost[column])
        if size > 0.0:
            least = min(least, size)
            most = max(most, size)
    if most == 0.0:
        return 1.0
    return min(max(1.0, least), most, max(1e3 * least, 1e-4 * most))


@inner
def write_primal(model: ScaledModel, x: Floats, primal: Floats) -> None:
    """Every variable's value at the point x."""
    n = len(model.cost)
    for column in range(n):
        primal[column] = x[column]
    for row in range(len(model.dense_prefix)):
        primal[n + row] = row_times(model, row, x)


@inner
def write_reduced_costs(model: ScaledModel, y: Floats, reduced: Floats) -> None:
    """Every variable's reduced cost at the prices y."""
    n = len(model.cost)
    for column in range(n):
        reduced[column] = model.cost[column]
    for row in range(len(y)):
        reduced[n + row] = y[row]
        if y[row] != 0.0:
            add_row(model, row, -y[row], reduced)


@inner
def _primal_feasible(model: ScaledModel, tolerance: float, primal: Floats) -> bool:
    for variable in range(len(primal)):
        value = primal[variable]
        if not abs(value) < np.inf:
            return False
        excess = max(model.lower[variable] - value, value - model.upper[variable])
        if excess > tolerance and excess > tolerance * _primal_size(model, variable, primal):
            return False
    return True


@inner
def _dual_optimal(
    model: ScaledModel, y: Floats, unit: float, tolerance: float, primal: Floats, reduced: Floats
) -> bool:
    """Dual feasibility and complementarity: a variable with a reduced cost sits at the bound that its sign asks for."""
    suspects = 0
    for variable in range(len(primal)):
        suspects += _is_suspect(model, variable, reduced[variable], primal[variable], tolerance * unit, tolerance)
    if suspects == 0:
        return True
    # Only now is it worth finding the sizes of the terms, against which rounding is measured.
    for variable in range(len(primal)):
        price = reduced[variable]
        value = primal[variable]
        if _is_suspect(model, variable, price, value, tolerance * unit, tolerance):
            zero = tolerance * (unit + _dual_size(model, variable, y))
            if _is_suspect(model, variable, price, value, zero, tolerance * _primal_size(model, variable, primal)):
                return False
    return True


@inner
def _is_suspect(model: ScaledModel, variable: int, price: float, value: float, zero: float, near: float) -> bool:
    at = np.uint64(variable)
    could_fall = (price > zero) & (value - model.lower[at] > near)
    could_rise = (price < -zero) & (model.upper[at] - value > near)
    return bool(could_fall | could_rise | (not abs(price) < np.inf))


@inner
def _primal_size(model: ScaledModel, variable: int, primal: Floats) -> float:
    size = 1.0 + abs(primal[variable])
    row = variable - len(model.cost)
    if row >= 0:
        for entry in range(model.start[row], model.start[row + 1]):
            size = max(size, abs(model.value[entry] * primal[model.column[entry]]))
    return float(size)


@inner
def _dual_size(model: ScaledModel, variable: int, y: Floats) -> float:
    if variable >= len(model.cost):
        return 0.0
    size = abs(model.cost[variable])
    for row in range(len(y)):
        if y[row] != 0.0:
            for entry in range(model.start[row], model.start[row + 1]):
                if model.column[entry] == variable:
                    size = max(size, abs(model.value[entry] * y[row]))
    return float(size)


@kernel
def is_optimal(model: ScaledModel, x: Floats, y: Floats, tolerance: float, primal: Floats, reduced: Floats) -> bool:
    """The whole check. It fills `primal` and `reduced`."""
    write_primal(model, x, primal)
    write_reduced_costs(model, y, reduced)
    unit = cost_unit(model.cost)
    return _primal_feasible(model, tolerance, primal) and _dual_optimal(model, y, unit, tolerance, primal, reduced)


@kernel
def unit_of(cost: Floats) -> float:
    return cost_unit(cost)
