"""A goal model in the smaller form that sweeps solve.

Putting x*_j - eL_j + eR_j in place of each decision variable x_j removes a row and a column for it. Its bounds become
bounds on eL_j and eR_j, and a side to which it cannot move has no column.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fgpbench.lp.batch import Batch
from fgpbench.lp.kernel.assembly import Rows, write_restored, write_substituted
from fgpbench.lp.kernel.compiled import inner, kernel
from fgpbench.lp.program import Cancellation, LinearProgram
from fgpbench.lp.ratios import clean_difference
from fgpbench.model.arrays import Floats, Indices, filled
from fgpbench.model.instance import Instance
from fgpbench.model.scenarios import Scenarios
from fgpbench.procedure.accuracy import move_rate
from fgpbench.procedure.goal_costs import MoveCosts
from fgpbench.procedure.goal_program import GoalProgram, shortfall_rows
from fgpbench.thresholds import CANCELLATION_TOL

_DOWN, _UP = range(2)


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
        factors = np.empty((*scenarios.shape, scenarios.weights.shape[1] + 2))
        factors[:, :, :-2] = scenarios.weights[:, None]
        factors[:, :, -2] = self.move_costs.factor(scenarios.scales, scenarios.decision_weights)
        factors[:, :, -1] = 1.0
        return Batch(
            program=self.program,
            group=self.group,
            max_move=self.max_move,
            factors=factors.reshape(len(scenarios), -1),
            scales=scenarios.column("tolerance"),
            hidden_terms=self.hidden_terms,
            mirrored=self.first[:-1].compress(self.first[1:] - self.first[:-1] == 2),
            sensitivity=self._sensitivity(scenarios.scales.min()),
        )

    def _sensitivity(self, scale: float) -> Floats:
        """For each column, that of the variable which it stands for, anywhere on G. Deviations have none."""
        instance = self.instance
        problem = instance.problem
        active = instance.active
        objectives = shortfall_rows(instance, active)[0], problem.denominators, instance.least_denominators, active
        rates = np.zeros(len(self.sign))
        _write_rates(objectives, problem.decision_variables, instance.tolerances, scale, self.first, rates)
        return rates

    def restore(self, solutions: Floats) -> Floats:
        """The points x of a batch of solutions."""
        points = np.empty((len(solutions), self.variable_count))
        write_restored(solutions, self.first, self.sign, self.shift, points)
        return points


@kernel
def _write_rates(
    objectives: tuple[Floats, Floats, Floats, Indices],
    decided: Indices,
    tolerances: Floats,
    scale: float,
    first: Indices,
    rates: Floats,
) -> None:
    """The most that any membership in [0, 1] changes with each column."""
    shortfalls, denominators, floors, active = objectives
    for row in range(len(active)):
        for column in range(shortfalls.shape[1]):
            rate = (abs(shortfalls[row, column]) + abs(denominators[active[row], column])) / floors[active[row]]
            for part in range(first[column], first[column + 1]):
                rates[part] = max(rates[part], rate)
    for place in range(len(decided)):
        for part in range(first[decided[place]], first[decided[place] + 1]):
            rates[part] = max(rates[part], move_rate(tolerances, place, scale))


class _Columns(NamedTuple):
    cost: Floats
    lower: Floats
    upper: Floats
    group: Indices


class _Moves(NamedTuple):
    """The decision variables, with a pair (down, up) for each in the tables."""

    variables: Indices
    decision: Floats
    costs: Floats
    most: Floats
    group: int


class _Substitution(NamedTuple):
    """Old column j is shift[j], plus sign times each new column from first[j] to first[j + 1]."""

    first: Indices
    shift: Floats
    sign: Floats
    max_move: Floats


def reduced_model(model: GoalProgram) -> ReducedModel:
    old = model.program
    columns, substitution = _new_columns(model)
    first, shift, sign, max_move = substitution
    old_rows = old.start, old.index, old.value
    start, index, value = _substituted_rows(old_rows, substitution)
    row_lower, row_upper, hidden_terms = old.row_lower.copy(), old.row_upper.copy(), np.empty(old.row_count)
    _shift_row_bounds(old_rows, shift, start, old.precision, row_lower, row_upper, hidden_terms)
    program = old.replace(
        cost=columns.cost,
        lower=columns.lower,
        upper=columns.upper,
        row_lower=row_lower,
        row_upper=row_upper,
        start=start,
        index=index,
        value=value,
        point_size=int(first[old.point_size]),
        cancellation=_substituted_cancellation(old, first, shift),
    )
    return ReducedModel(
        instance=model.instance,
        program=program,
        group=columns.group,
        move_costs=model.move_costs,
        max_move=max_move,
        first=first,
        sign=sign,
        shift=shift,
        variable_count=len(model.instance.problem.variables),
        hidden_terms=hidden_terms,
    )


def _new_columns(model: GoalProgram) -> tuple[_Columns, _Substitution]:
    instance = model.instance
    program = model.program
    objective_count = len(instance.goals)
    group = filled(program.column_count, objective_count + 1, np.int32)
    group[model.weighted] = model.objectives
    old = _Columns(model.costs(filled(objective_count, 1.0)), program.lower, program.upper, group)
    moves = _Moves(
        variables=instance.problem.decision_variables,
        decision=instance.decision,
        costs=model.move_costs.at_scale_one,
        most=model.max_moves(),
        group=objective_count,
    )
    room = program.column_count + len(instance.decision)
    cost, lower, upper, sign, max_move = np.empty((5, room))
    group = np.empty(room, np.int32)
    first = np.zeros(program.column_count + 1, np.int32)
    shift = np.zeros(program.column_count)
    _write_columns(old, moves, _Columns(cost, lower, upper, group), _Substitution(first, shift, sign, max_move))
    used = slice(first[-1])
    columns = _Columns(cost[used], lower[used], upper[used], group[used])
    return columns, _Substitution(first, shift, sign[used], max_move[used])


@kernel
def _write_columns(old: _Columns, moves: _Moves, new: _Columns, substitution: _Substitution) -> None:
    """An ordinary column stays as it is. A decision variable gets one for each side to which it can move."""
    part = place = 0
    for column in range(len(old.cost)):
        if place < len(moves.variables) and moves.variables[place] == column:
            substitution.shift[column] = moves.decision[place]
            for side in (_DOWN, _UP):
                least, most = _range_of_move(old, moves, place, side)
                is_last_chance = part == 0 and column == len(old.cost) - 1 and side == _UP  # an LP needs a column
                if max(least, most) > 0.0 or is_last_chance:
                    _put(new, part, moves.costs[place, side], least, most, moves.group)
                    substitution.sign[part] = 1.0 if side == _UP else -1.0
                    substitution.max_move[part] = moves.most[place, side]
                    part += 1
            place += 1
        else:
            _put(new, part, old.cost[column], old.lower[column], old.upper[column], old.group[column])
            substitution.sign[part] = 1.0
            substitution.max_move[part] = np.inf
            part += 1
        substitution.first[column + 1] = part


@inner
def _put(columns: _Columns, column: int, cost: float, lower: float, upper: float, group: int) -> None:
    columns.cost[column] = cost
    columns.lower[column] = lower
    columns.upper[column] = upper
    columns.group[column] = group


@inner
def _range_of_move(old: _Columns, moves: _Moves, place: int, side: int) -> tuple[float, float]:
    """A move may go as far as the variable's bound. From an x* outside the bounds, it must reach them."""
    column = moves.variables[place]
    below = clean_difference(moves.decision[place], old.lower[column], CANCELLATION_TOL)
    above = -clean_difference(moves.decision[place], old.upper[column], CANCELLATION_TOL)
    ahead, behind = (above, below) if side == _UP else (below, above)
    return max(0.0, -behind), max(0.0, ahead) if moves.most[place, side] != 0.0 else 0.0


def _substituted_rows(old: Rows, substitution: _Substitution) -> Rows:
    room = 2 * len(old[1])
    start, index, value = np.empty(len(old[0]), np.int32), np.empty(room, np.int32), np.empty(room)
    size = write_substituted(old, substitution.first, substitution.sign, (start, index, value))
    return start, index[:size], value[:size]


def _substituted_cancellation(old: LinearProgram, first: Indices, shift: Floats) -> Cancellation | None:
    if old.cancellation is None:
        return None
    rows, coefficients, constants = old.cancellation
    size = old.point_size
    return Cancellation(
        rows=rows,
        coefficients=coefficients.repeat(first[1 : size + 1] - first[:size], axis=1),
        constants=constants + coefficients @ np.abs(shift[:size]),
    )


@kernel
def _shift_row_bounds(
    old: Rows, shift: Floats, new_start: Indices, precision: float, lower: Floats, upper: Floats, hidden_terms: Floats
) -> None:
    """What rounding leaves of a bound that x* meets must not make the model infeasible, in any units."""
    start, index, value = old
    for row in range(len(lower)):
        moved = terms = sizes = 0.0
        for entry in range(start[row], start[row + 1]):
            moved += value[entry] * shift[index[entry]]
            terms += abs(value[entry] * shift[index[entry]])
            sizes += abs(value[entry])
        # A row with no entries left has nothing to be scaled by, so it is put in units of its old terms.
        is_emptied = new_start[row] == new_start[row + 1] and terms + sizes > 0.0
        unit = terms + sizes if is_emptied else 1.0
        lower[row] = 0.0 if abs(lower[row] - moved) <= precision * terms else (lower[row] - moved) / unit
        upper[row] = 0.0 if abs(upper[row] - moved) <= precision * terms else (upper[row] - moved) / unit
        hidden_terms[row] = terms / unit
