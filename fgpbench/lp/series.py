"""A series of LPs on one model, and their answers. An algorithm hands over a step of all its scenarios at once."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import DTypeLike

from fgpbench.lp.kernel.compiled import kernel
from fgpbench.lp.program import Entries, LinearProgram
from fgpbench.model.arrays import Codes, Flags, Floats, Indices, Numbers
from fgpbench.model.rationals import like
from fgpbench.model.status import SolveBudget, Status

SavedBasis = Callable[[], None]  # returns a solver to a basis

_OPTIMAL = int(Status.OPTIMAL)  # NumPy compares with a plain number several times faster
_NO_INDICES = np.empty(0, np.int32)
_NO_TABLE = np.empty((0, 0))


def _nothing() -> Floats:
    return _NO_TABLE


@dataclass(kw_only=True, slots=True)
class Series:
    """LP i is the model with row i of each table put in. A table with no columns changes nothing."""

    count: int
    costs: Numbers = field(default_factory=_nothing)  # of the first columns; the rest cost nothing
    entries: Entries = Entries(_NO_INDICES, _NO_INDICES, _NO_INDICES)  # noqa: RUF009  (those of a row side by side)
    entry_values: Numbers = field(default_factory=_nothing)
    bounded: Indices = field(default_factory=lambda: _NO_INDICES)  # columns, and rows numbered after the last column
    lower: Numbers = field(default_factory=_nothing)
    upper: Numbers = field(default_factory=_nothing)
    starts: Sequence[SavedBasis] | None = None  # by default each LP starts from the basis of the one before

    # What the certificate must allow for, as in `SimplexSolver.set_hidden_terms` and `allow_for`.
    hidden_terms: Floats = field(default_factory=_nothing)
    cost_error: Floats = field(default_factory=_nothing)
    entry_error: Floats | float = 0.0
    precision: Floats | float = 0.0
    needs_certificates: bool = True  # False where the answers only lead to the next step

    def applied_to(self, program: LinearProgram, lp: int) -> LinearProgram:
        """One LP of the series, as a program of its own."""
        cost = program.cost
        value = program.value.copy()
        lower = np.append(program.lower, program.row_lower)
        upper = np.append(program.upper, program.row_upper)
        if self.costs.shape[1]:
            cost = 0 * cost
            cost[: self.costs.shape[1]] = like(cost, self.costs[lp])
        if len(self.entries.rows):
            value[self.entries.positions] = like(value, self.entry_values[lp])
        if len(self.bounded):
            lower[self.bounded] = like(value, self.lower[lp])
            upper[self.bounded] = like(value, self.upper[lp])
        n = program.column_count
        return replace(
            program, cost=cost, value=value, lower=lower[:n], upper=upper[:n], row_lower=lower[n:], row_upper=upper[n:]
        )


@dataclass(kw_only=True, slots=True)
class Optima:
    """One entry or row for each LP of a series. Only the status and the counts hold where that is not optimal."""

    status: Codes
    x: Numbers
    z: Numbers
    x_error: Floats  # infinite where the basis is not proved
    z_error: Floats
    may_be_tied: Flags
    iterations: Indices
    by_highs: Flags
    uncertified: dict[int, str]  # by LP, where its status is not proved
    saved_bases: list[SavedBasis]  # of the bases at which they ended, if the series has `starts`

    @classmethod
    def blank(cls, count: int, column_count: int, dtype: DTypeLike) -> Self:
        return cls(
            status=np.zeros(count, np.int8),
            x=np.zeros((count, column_count), dtype),
            z=np.zeros(count, dtype),
            x_error=np.zeros((count, column_count)),
            z_error=np.zeros(count),
            may_be_tied=np.zeros(count, dtype=bool),
            iterations=np.zeros(count, np.int32),
            by_highs=np.zeros(count, dtype=bool),
            uncertified={},
            saved_bases=[],
        )

    @property
    def is_optimal(self) -> Flags:
        """Of a series that has been solved."""
        return np.asarray(self.status == _OPTIMAL)


class Effort:
    """For each scenario of a batch: what it has spent, and what floats have left uncertified."""

    def __init__(self, count: int) -> None:
        self.iterations = np.zeros(count, np.int32)
        self.lp_solves = np.zeros(count, np.int32)
        self.by_highs = np.zeros(count, dtype=bool)
        self.uncertified: dict[int, str] = {}
        self.borrowed_seconds = 0.0  # of all the scenarios: work that another method has done for them

    def add(self, other: Self) -> None:
        """Charge further work on the same scenarios."""
        self.iterations += other.iterations
        self.lp_solves += other.lp_solves
        self.by_highs |= other.by_highs
        self.uncertified = other.uncertified | self.uncertified

    def charge(self, scenarios: Numbers, optima: Optima) -> None:
        """Charge a series, whose LP i belongs to scenarios[i]."""
        _charge(scenarios, optima.iterations, optima.by_highs, (self.iterations, self.lp_solves, self.by_highs))
        for position, cause in optima.uncertified.items():
            self.uncertified.setdefault(int(scenarios[position]), cause)

    @contextmanager
    def charging(self, scenario: int, budget: SolveBudget) -> Iterator[None]:
        """Charge one scenario with what single solves spend inside, and with what they flag as uncertified."""
        iterations = budget.iterations
        lp_solves = budget.lp_solves
        budget.uncertified = None
        yield
        self.iterations[scenario] += budget.iterations - iterations
        self.lp_solves[scenario] += budget.lp_solves - lp_solves
        if budget.uncertified is not None:
            self.uncertified.setdefault(int(scenario), budget.uncertified)
        budget.uncertified = None

    def flag_uncertified(self, scenarios: Numbers, cause: str) -> None:
        for scenario in scenarios.tolist():
            self.uncertified.setdefault(scenario, cause)


@kernel
def _charge(scenarios: Numbers, pivots: Indices, is_by_highs: Flags, effort: tuple[Indices, Indices, Flags]) -> None:
    iterations, lp_solves, by_highs = effort
    for lp in range(len(scenarios)):
        iterations[scenarios[lp]] += pivots[lp]
        lp_solves[scenarios[lp]] += 1
        by_highs[scenarios[lp]] |= is_by_highs[lp]
