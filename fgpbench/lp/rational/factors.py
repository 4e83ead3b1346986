"""Sparse Gaussian elimination in rationals. Any pivot that is not 0 is exact, so they are chosen for sparsity alone."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from fgpbench.model.arrays import Number
from fgpbench.model.status import SolveBudget

Sparse = dict[int, Number]  # the nonzeros of a vector


class _Step(NamedTuple):
    row: int
    column: int
    pivot: Number
    rest: Sparse  # the pivot row's other entries: a row of U
    multipliers: Sparse  # by row: a column of L


def operation_cost(value: Number) -> float:
    """What a multiplication and an addition cost with a number of this length, against a short one."""
    bits = value.numerator.bit_length() + value.denominator.bit_length()
    return float(1 + (bits / 200) ** 1.3)


class Factors:
    """The LU factors of a block, given by its rows. Of a singular block, the largest regular part is factored."""

    def __init__(self, rows: dict[int, Sparse], budget: SolveBudget) -> None:
        self._budget = budget
        self._steps: list[_Step] = []
        rows_of_column: dict[int, set[int]] = defaultdict(set)
        for row, entries in rows.items():
            for column in entries:
                rows_of_column[column].add(row)
        while rows_of_column:
            column = min(rows_of_column, key=lambda column: len(rows_of_column[column]))
            if candidates := rows_of_column.pop(column):
                row = min(candidates, key=lambda row: (len(rows[row]), row))
                self._eliminate(rows, rows_of_column, row, column, candidates - {row})
        self.rows = {step.row for step in self._steps}
        self.columns = {step.column for step in self._steps}
        self._entry_count = sum(1 + len(step.rest) + len(step.multipliers) for step in self._steps)

    def _eliminate(
        self, rows: dict[int, Sparse], rows_of_column: dict[int, set[int]], row: int, column: int, others: set[int]
    ) -> None:
        rest = rows.pop(row)
        pivot = rest.pop(column)
        for position in rest:
            rows_of_column[position].discard(row)
        multipliers = {}
        for other in others:
            target = rows[other]
            multiplier = multipliers[other] = target.pop(column) / pivot
            for position, value in rest.items():
                if remainder := target.get(position, 0) - multiplier * value:
                    target[position] = remainder
                    rows_of_column[position].add(other)
                else:
                    del target[position]
                    rows_of_column[position].discard(other)
        self._steps.append(_Step(row=row, column=column, pivot=pivot, rest=rest, multipliers=multipliers))
        self._budget.spend_on_rationals(len(others) * len(rest) * operation_cost(pivot) + len(rows) / 4)

    def solve(self, sides: Sparse) -> Sparse:
        """The x with B x = sides. `sides` is by row, and x by column."""
        sides = dict(sides)
        for step in self._steps:
            if side := sides.get(step.row):
                for row, multiplier in step.multipliers.items():
                    sides[row] = sides.get(row, 0) - multiplier * side
        x: Sparse = {}
        for step in reversed(self._steps):
            known = sum(value * x[column] for column, value in step.rest.items() if column in x)
            if side := sides.get(step.row, 0) - known:
                x[step.column] = side / step.pivot
        self._charge(x.values())
        return x

    def solve_transposed(self, costs: Sparse) -> Sparse:
        """The y with y B = costs. `costs` is by column, and y by row."""
        costs = dict(costs)
        y: Sparse = {}
        for step in self._steps:
            if cost := costs.get(step.column):
                price = y[step.row] = cost / step.pivot
                for column, value in step.rest.items():
                    costs[column] = costs.get(column, 0) - price * value
        for step in reversed(self._steps):
            if known := sum(multiplier * y[row] for row, multiplier in step.multipliers.items() if row in y):
                y[step.row] = y.get(step.row, 0) - known
        self._charge(y.values())
        return {row: price for row, price in y.items() if price}

    def _charge(self, solution: Iterable[Number]) -> None:
        self._budget.spend_on_rationals(self._entry_count * operation_cost(next(iter(solution), 1)))
