"""A goal model in the smaller form that sweeps solve.

Putting x*_j - eL_j + eR_j in place of each decision variable x_j removes a row and a column for it. Its bounds become
bounds on eL_j and eR_j, and a side to which it cannot move has no column.
"""

from dataclasses import dataclass

import numpy as np

from fgpbench.lp.batch import Batch
from fgpbench.lp.kernel.assembly import write_restored, write_substituted
from fgpbench.lp.program import Cancellation, LinearProgram
from fgpbench.lp.ratios import difference
from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.model.instance import Instance
from fgpbench.model.scenarios import Scenarios
from fgpbench.procedure.accuracy import objective_rates, sensitivity
from fgpbench.procedure.goal_costs import MoveCosts
from fgpbench.procedure.goal_model import GoalProgram

_UP = 1


@dataclass(frozen=True)
class ReducedModel:
    instance: Instance
    program: LinearProgram  # with the costs of p = 1, s = 1 and q = 1
    group: Indices  # k for a column weighted by p_k; then one for the moves, and one for the rest
    move_costs: MoveCosts
    max_move: Floats
    first: Indices  # old column j became the columns from first[j] to first[j + 1]
    sign: Floats
    shift: Floats
    variable_count: int
    hidden_terms: Floats  # for each row, the size of the terms that the shift moved into its bounds

    def batch(self, scenarios: Scenarios) -> Batch:
        factors = np.ones((*scenarios.shape, scenarios.weights.shape[1] + 2))
        factors[:, :, :-2] = scenarios.weights[:, None]
        factors[:, :, -2] = self.move_costs.factor(scenarios.scales, scenarios.decision_weights)
        return Batch(
            program=self.program,
            group=self.group,
            max_move=self.max_move,
            factors=factors.reshape(len(scenarios), -1),
            scales=scenarios.column("tolerance"),
            hidden_terms=self.hidden_terms,
            mirrored=self.first[:-1].compress(np.diff(self.first) == 2),
            sensitivity=self._sensitivity(scenarios.scales.min()),
        )

    def _sensitivity(self, scale: float) -> Floats:
        """For each column, that of the variable which it stands for, anywhere on G. Deviations have none."""
        instance = self.instance
        rates = objective_rates(instance) / instance.denominator_floors[instance.active, None]
        by_old_column = np.zeros(len(self.shift))
        by_old_column[: self.variable_count] = sensitivity(instance, rates.max(axis=0, initial=0.0), scale)
        return np.repeat(by_old_column, np.diff(self.first))

    def restore(self, solutions: Floats) -> Floats:
        """The points x of a batch of solutions."""
        points = np.empty((len(solutions), self.variable_count))
        write_restored(solutions, self.first, self.sign, self.shift, points)
        return points


def reduced_model(model: GoalProgram) -> ReducedModel:
    old = model.program
    problem = model.instance.problem
    columns = _Columns(model)
    lower, upper = columns.bounds()
    kept = columns.of(ordinary=1.0, moves=np.maximum(lower, upper)[problem.decision_variables]) > 0
    kept[0, _UP] |= not kept.any()  # an LP needs a column

    first = np.concatenate([[0], np.cumsum(kept.sum(axis=1))]).astype(np.int32)
    sign = np.broadcast_to([-1.0, 1.0], kept.shape)[kept]
    shift = np.zeros(old.column_count)
    shift[problem.decision_variables] = model.instance.decision
    start, index, value, row_shift = _substituted_rows(old, first, sign, shift)
    row_lower, row_upper, hidden_terms = _shifted_row_bounds(old, shift, row_shift, emptied=np.diff(start) == 0)

    program = LinearProgram(
        cost=columns.of(ordinary=model.costs(np.ones(len(problem.objectives))), moves=model.move_costs.at_scale_one)[
            kept
        ],
        lower=lower[kept],
        upper=upper[kept],
        row_lower=row_lower,
        row_upper=row_upper,
        start=start,
        index=index,
        value=value,
        point_size=int(first[old.point_size]),
        precision=old.precision,
        is_wide=old.is_wide,
        cancellation=_substituted_cancellation(old, first, shift),
    )
    return ReducedModel(
        instance=model.instance,
        program=program,
        group=columns.groups()[kept],
        move_costs=model.move_costs,
        max_move=columns.of(ordinary=np.inf, moves=model.max_moves())[kept],
        first=first,
        sign=sign,
        shift=shift,
        variable_count=len(problem.variables),
        hidden_terms=hidden_terms,
    )


class _Columns:
    """Two candidates for each old column: a move down and a move up. An ordinary column is a move up from 0."""

    def __init__(self, model: GoalProgram) -> None:
        self._model = model
        self._decided = model.instance.problem.decision_variables

    def of(self, *, ordinary: Floats | float, moves: Floats) -> Floats:
        """A table with one row (down, up) for each old column."""
        table = np.zeros((self._model.program.column_count, 2))
        table[:, _UP] = ordinary
        table[self._decided] = moves
        return table

    def bounds(self) -> tuple[Floats, Floats]:
        """A move may go as far as the variable's bound. From an x* outside the bounds, it must reach them."""
        old = self._model.program
        decision = self._model.instance.decision
        room_below = difference(decision, old.lower[self._decided])
        room_above = -difference(decision, old.upper[self._decided])
        least_moves = np.maximum(0.0, -np.column_stack([room_above, room_below]))
        most_moves = np.maximum(0.0, np.column_stack([room_below, room_above]))
        most_moves[self._model.max_moves() == 0] = 0.0
        return self.of(ordinary=old.lower, moves=least_moves), self.of(ordinary=old.upper, moves=most_moves)

    def groups(self) -> Indices:
        model = self._model
        objective_count = len(model.instance.goals)
        groups = np.full((model.program.column_count, 2), objective_count + 1, np.int32)
        groups[self._decided] = objective_count
        groups[model.weighted, _UP] = model.objectives
        return groups


def _substituted_rows(
    old: LinearProgram, first: Indices, sign: Floats, shift: Floats
) -> tuple[Indices, Indices, Floats, Floats]:
    """The new compressed rows, and what the shift adds to each."""
    start = np.zeros_like(old.start)
    index = np.empty(2 * len(old.index), np.int32)
    value = np.empty(2 * len(old.index))
    row_shift = np.zeros(old.row_count)
    size = write_substituted((old.start, old.index, old.value), first, sign, shift, (start, index, value), row_shift)
    return start, index[:size], value[:size], row_shift


def _substituted_cancellation(old: LinearProgram, first: Indices, shift: Floats) -> Cancellation | None:
    if old.cancellation is None:
        return None
    rows, coefficients, constants = old.cancellation
    return Cancellation(
        rows=rows,
        coefficients=np.repeat(coefficients, np.diff(first)[: old.point_size], axis=1),
        constants=constants + coefficients @ np.abs(shift[: old.point_size]),
    )


def _shifted_row_bounds(
    old: LinearProgram, shift: Floats, row_shift: Floats, emptied: Flags
) -> tuple[Floats, Floats, Floats]:
    """What rounding leaves of a bound that x* meets must not make the model infeasible, in any units."""
    rows = np.repeat(np.arange(old.row_count), np.diff(old.start))
    sizes = np.abs(old.value)
    terms = np.bincount(rows, sizes * np.abs(shift)[old.index], old.row_count)
    # A row with no entries left has nothing to be scaled by, so it is put in units of its old terms.
    units = np.where(emptied, terms + np.bincount(rows, sizes, old.row_count), 0.0)
    bounds = np.array([old.row_lower, old.row_upper]) - row_shift
    units = np.where(units > 0, units, 1.0)
    lower, upper = np.where(np.abs(bounds) <= old.precision * terms, 0.0, bounds) / units
    return lower, upper, terms / units
