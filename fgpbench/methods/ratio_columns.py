"""G with columns of their own for S_k and D_k, so that an iteration on the ratios changes a few coefficients only."""

import numpy as np

from fgpbench.lp.highs import Solver
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.instance import Instance
from fgpbench.procedure.decision import STILL
from fgpbench.procedure.goal_model import shortfall_rows


class RatioColumns:
    """S_k / D_k = 1 - mu_k, for the objectives that are not constant. Both are scaled to make D_k about 1."""

    def __init__(self, instance: Instance) -> None:
        problem, active = instance.problem, instance.active
        self.instance, self.count, self.variable_count = instance, len(active), len(problem.variables)
        coefficients, constants = shortfall_rows(instance, active)
        self.is_linear = not problem.denominators[active].any()
        size = np.tile(
            problem.denominators[active] @ instance.feasible_point + problem.denominator_constants[active], 2
        )
        self._coefficients = np.vstack([coefficients, problem.denominators[active]]) / size[:, None]
        self._constants = np.concatenate([constants, problem.denominator_constants[active]]) / size
        program, columns = LinearProgram.region(problem).with_columns(2 * self.count, lower=-np.inf)
        sides = -self._constants
        self.program, _ = program.with_rows(self._coefficients, [(columns, -1.0)], lower=sides, upper=sides)
        self.s, self.d = columns[: self.count], columns[self.count :]

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """1 - mu_k before clipping, and D_k."""
        values = self._coefficients @ x + self._constants
        return values[: self.count] / values[self.count :], values[self.count :]

    def within_limits(self) -> LinearProgram:
        return self.program.with_rows(None, [(self.s, 1.0), (self.d, -1.0)], upper=0.0)[0]

    def with_level_rows(self, program: LinearProgram, levels: Indices) -> tuple[LinearProgram, Indices]:
        """Rows S_k - a D_k - b level_k <= c, whose numbers `set_level_rows` gives."""
        columns = np.broadcast_to(levels, self.count)
        return program.with_rows(None, [(self.s, 1.0), (self.d, -1.0), (columns, -1.0)], upper=0.0)

    @staticmethod
    def set_level_rows(solver: Solver, rows: Indices, a: Floats, b: Floats, c: Floats) -> None:
        solver.set_entries(rows, -2, -a)
        solver.set_entries(rows, -1, -b)
        solver.set_row_bounds(rows, -np.inf, c)


def moves(instance: Instance, x: Floats) -> Floats:
    """Each decision variable's move, as a share of its tolerance at scale 1: infinite past a tolerance of 0."""
    change = x[instance.problem.decision_variables] - instance.decision
    width = np.where(change < 0, instance.tolerances[:, 0], instance.tolerances[:, 1])
    forbidden = np.where(np.abs(change) > STILL * (1 + np.abs(instance.decision)), np.inf, 0.0)
    return np.asarray(np.divide(np.abs(change), width, out=forbidden, where=width > 0))
