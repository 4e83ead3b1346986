"""A goal model in the smaller form that sweeps solve.

Putting x*_j - eL_j + eR_j in place of each decision variable x_j removes a row and a column for it. Its bounds become
bounds on eL_j and eR_j, and a side to which it cannot move has no column.
"""

from dataclasses import dataclass

import numpy as np

from fgpbench.lp.batch import Batch
from fgpbench.lp.kernel.assembly import write_restored, write_substituted
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import difference
from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.model.instance import Instance
from fgpbench.model.scenarios import Scenarios
from fgpbench.procedure.accuracy import objective_rates, sensitivity
from fgpbench.procedure.goal_model import GoalModel


@dataclass(frozen=True)
class ReducedModel:
    instance: Instance
    program: LinearProgram  # with the costs of p = 1 and s = 1
    group: Indices  # k for the column weighted by p_k; one past the last objective for every other
    reach: Floats
    first: Indices  # old column j became the columns from first[j] to first[j + 1]
    sign: Floats
    shift: Floats
    variable_count: int
    hidden_terms: Floats  # for each row, the size of the terms that the shift moved into its bounds

    def batch(self, scenarios: Scenarios) -> Batch:
        vectors, objectives = scenarios.weights.shape
        factors = np.empty((vectors, len(scenarios.scales), objectives + 1))
        factors[:, :, :-1], factors[:, :, -1] = scenarios.weights[:, None], scenarios.scales**-2.0
        return Batch(
            program=self.program,
            group=self.group,
            reach=self.reach,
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
        by_old_column[: self.variable_count] = sensitivity(instance, rates, scale)
        return np.repeat(by_old_column, np.diff(self.first))

    def restore(self, solutions: Floats) -> Floats:
        """The points x of a batch of solutions."""
        points = np.empty((len(solutions), self.variable_count))
        write_restored(solutions, self.first, self.sign, self.shift, points)
        return points


def reduced_model(model: GoalModel) -> ReducedModel:
    old, problem, decision = model.program, model.instance.problem, model.instance.decision
    decided, objective_count = problem.decision_variables, len(problem.objectives)

    # Two candidates for each old column: a move down and a move up. An ordinary column is a move up from 0.
    def pairs(ordinary: Floats | float, moves: Floats | Flags) -> Floats:
        result = np.zeros((old.column_count, 2))
        result[:, 1], result[decided] = ordinary, moves
        return result

    to_lower, to_upper = difference(decision, old.lower[decided]), -difference(decision, old.upper[decided])
    lower = pairs(old.lower, np.maximum(0.0, -np.column_stack([to_upper, to_lower])))
    upper = pairs(old.upper, np.where(model.reaches() > 0, np.maximum(0.0, np.column_stack([to_lower, to_upper])), 0.0))
    kept = pairs(1.0, (upper[decided] > 0) | (lower[decided] > 0)) > 0
    kept[0, 1] |= not kept.any()  # an LP needs a column
    group = np.full(kept.shape, objective_count, np.int32)
    group[model.weighted, 1] = model.objectives
    cost = pairs(model.costs(np.ones(objective_count)), model.move_costs)

    first = np.concatenate([[0], np.cumsum(kept.sum(axis=1))]).astype(np.int32)
    sign = np.broadcast_to([-1.0, 1.0], kept.shape)[kept]
    shift, row_shift = np.zeros(old.column_count), np.zeros(old.row_count)
    shift[decided] = decision
    start, index, value = np.zeros_like(old.start), np.empty(2 * len(old.index), np.int32), np.empty(2 * len(old.index))
    size = write_substituted((old.start, old.index, old.value), first, sign, shift, (start, index, value), row_shift)
    row_lower, row_upper, hidden_terms = _shifted_row_bounds(old, shift, row_shift, np.diff(start) == 0)
    program = LinearProgram(
        cost=cost[kept],
        lower=lower[kept],
        upper=upper[kept],
        row_lower=row_lower,
        row_upper=row_upper,
        start=start,
        index=index[:size],
        value=value[:size],
        point_size=int(first[old.point_size]),
        precision=old.precision,
    )
    return ReducedModel(
        instance=model.instance,
        program=program,
        group=group[kept],
        reach=pairs(np.inf, model.reaches())[kept],
        first=first,
        sign=sign,
        shift=shift,
        variable_count=len(problem.variables),
        hidden_terms=hidden_terms,
    )


def _shifted_row_bounds(
    old: LinearProgram, shift: Floats, row_shift: Floats, emptied: Flags
) -> tuple[Floats, Floats, Floats]:
    """What rounding leaves of a bound that x* meets must not make the model infeasible, in any units."""
    rows, sizes = np.repeat(np.arange(old.row_count), np.diff(old.start)), np.abs(old.value)
    terms = np.bincount(rows, sizes * np.abs(shift)[old.index], old.row_count)
    # A row with no entries left has nothing to be scaled by, so it is put in units of its old terms.
    units = np.where(emptied, terms + np.bincount(rows, sizes, old.row_count), 0.0)
    bounds = np.array([old.row_lower, old.row_upper]) - row_shift
    units = np.where(units > 0, units, 1.0)
    lower, upper = np.where(np.abs(bounds) <= old.precision * terms, 0.0, bounds) / units
    return lower, upper, terms / units
