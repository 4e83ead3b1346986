"""A simplex basis in rationals, and what follows from it.

As in the kernel, variables are the n columns and then the m row values, and only the active block is factored: the
basic columns by the tight rows.
"""

import math
from collections.abc import Mapping, Sequence

from fgpbench.lp.program import LinearProgram
from fgpbench.lp.rational.factors import Factors, Sparse, operation_cost
from fgpbench.model.arrays import Number
from fgpbench.model.rationals import common_denominator, rational
from fgpbench.model.status import SolveBudget


class Vertex:
    """An LP's rows and bounds, with a basis. After a change to any of those, call `refresh`."""

    def __init__(self, program: LinearProgram, budget: SolveBudget) -> None:
        self.n = program.column_count
        self.lower: list[Number] = [*program.lower, *program.row_lower]
        self.upper: list[Number] = [*program.upper, *program.row_upper]
        self.rows: dict[int, Sparse] = {self.n + row: {} for row in range(program.row_count)}
        self.columns: list[Sparse] = [{} for _ in range(self.n)]
        start = program.start.tolist()
        entries = list(zip(program.index.tolist(), program.value.tolist(), strict=True))
        for row in range(program.row_count):
            for column, value in entries[start[row] : start[row + 1]]:
                self.set_entry(self.n + row, column, value)
        self.basic = set(self.rows)
        self.at_upper: set[int] = set()  # the non-basic variables that prefer their upper bound
        self.primal: list[Number] = []
        self._budget = budget
        self._zero = rational(0)
        self._factors = Factors({}, budget)

    def set_entry(self, row: int, column: int, value: Number) -> None:
        if value:
            self.rows[row][column] = self.columns[column][row] = value
        else:
            self.rows[row].pop(column, None)
            self.columns[column].pop(row, None)

    def refresh(self) -> None:
        """Factor the basis, and find every variable's value."""
        self._factor()
        self.primal = [self._resting_value(variable) for variable in range(len(self.lower))]
        moved = {variable: primal for variable, primal in enumerate(self.primal) if primal}
        for variable, primal in self.response(moved).items():
            self.primal[variable] = primal

    def _resting_value(self, variable: int) -> Number:
        if variable in self.basic:
            return self._zero
        bounds = [self.lower[variable], self.upper[variable]]
        finite = [bound for bound in bounds if abs(bound) != math.inf] or [self._zero]
        return finite[-1] if variable in self.at_upper else finite[0]

    def _factor(self) -> None:
        """A basis that floats proposed, or whose entries have changed, may be singular. Rows then replace columns."""
        block = {
            row: {column: value for column, value in entries.items() if column in self.basic}
            for row, entries in self.rows.items()
            if row not in self.basic
        }
        self._factors = Factors(block, self._budget)
        basic = self._factors.columns | (self.rows.keys() - self._factors.rows)
        if basic != self.basic:
            self.basic = basic
            self._factor()

    def response(self, moves: Sparse) -> Sparse:
        """How the basic variables change when non-basic ones make these moves."""
        activity = self._combination(self.columns, {column: move for column, move in moves.items() if column < self.n})
        sides = {row: -value for row, value in activity.items() if row not in self.basic}
        _add(sides, {row: move for row, move in moves.items() if row >= self.n})
        columns = self._factors.solve(sides)
        _add(activity, self._combination(self.columns, columns))
        return columns | {row: value for row, value in activity.items() if value and row in self.basic}

    def reduced_costs(self, cost: Sparse) -> Sparse:
        """Those that are not 0. Rows may have costs too."""
        reduced = {variable: value for variable, value in cost.items() if variable < self.n}
        _add(reduced, self._combination(self.rows, {row: value for row, value in cost.items() if row >= self.n}))
        prices = self._factors.solve_transposed(reduced)
        _add(reduced, self._combination(self.rows, {row: -price for row, price in prices.items()}))
        return {variable: value for variable, value in reduced.items() if value} | prices

    def move(self, entering: int, step: Number, rates: Sparse, leaving: int) -> None:
        """Go along an edge until `leaving` is at a bound. If that is the entering variable, the basis stays."""
        self.primal[entering] += step
        for variable, rate in rates.items():
            self.primal[variable] += step * rate
        self.at_upper.discard(leaving)
        if self.primal[leaving] == self.upper[leaving]:
            self.at_upper.add(leaving)
        if leaving != entering:
            self.basic = (self.basic | {entering}) - {leaving}
            self._factor()

    def excesses(self) -> Sparse:
        """How far each variable that breaks a bound lies above its upper one, or (negative) below its lower one."""
        excesses = {}
        for variable in self.basic:
            primal = self.primal[variable]
            if primal > self.upper[variable]:
                excesses[variable] = primal - self.upper[variable]
            elif primal < self.lower[variable]:
                excesses[variable] = primal - self.lower[variable]
        return excesses

    def can_move(self, variable: int, direction: Number) -> bool:
        """Whether a non-basic variable has room on the side that the sign of `direction` gives."""
        if direction > 0:
            return bool(self.primal[variable] < self.upper[variable])
        return bool(self.primal[variable] > self.lower[variable])

    def _combination(self, vectors: Mapping[int, Sparse] | Sequence[Sparse], factors: Sparse) -> Sparse:
        """The sum of some rows or columns, each times its factor.

        Factors from one solve share a long denominator. Taking it out spares each addition a long gcd.
        """
        common = common_denominator(factors.values())
        total: Sparse = {}
        for number, factor in factors.items():
            whole = factor * common
            for place, value in vectors[number].items():
                total[place] = total.get(place, 0) + whole * value
        entry_count = sum(len(vectors[number]) for number in factors)
        self._budget.spend_on_rationals(entry_count * operation_cost(next(iter(factors.values()), 1)))
        return {place: value / common for place, value in total.items()}


def _add(target: Sparse, other: Sparse) -> None:
    for place, value in other.items():
        target[place] = target[place] + value if place in target else value
