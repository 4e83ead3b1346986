"""G with columns of their own for S_k and D_k, so that an iteration on the ratios changes a few coefficients only."""

import numpy as np

from fgpbench.lp.highs import Solver
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import least_value
from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.instance import Instance
from fgpbench.procedure.decision import STILL
from fgpbench.procedure.goal_model import shortfall_rows

_ROUNDING = 1e-13
# An LP that weighs row k by D_k(x) sees a gain at another point only in the proportion of their denominators. So
# where D_k(x) is above WIDE, its verdict of "no gain" needs a second LP, with weights of 1.
WIDE = 30.0


class RatioColumns:
    """S_k / D_k = 1 - mu_k, for the objectives that are not constant. Both are scaled so that D_k >= 1 on G."""

    def __init__(self, instance: Instance) -> None:
        problem, active = instance.problem, instance.active
        self.instance, self.count, self.variable_count = instance, len(active), len(problem.variables)
        coefficients, constants = shortfall_rows(instance, active)
        self.is_linear = not problem.denominators[active].any()
        size = np.tile(_least_denominators(instance), 2)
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

    def is_wide_at(self, x: Floats) -> bool:
        return bool(self.at(x)[1].max(initial=1.0) > WIDE)

    def point(self, solution: Floats) -> Floats:
        """The x of a solution. A move that is only rounding is undone, as a small tolerance would magnify it."""
        instance, x = self.instance, solution[: self.variable_count].copy()
        decided = instance.problem.decision_variables
        noise = np.minimum(_ROUNDING * (1 + np.abs(instance.decision)), 1e-3 * instance.tolerances.max(axis=1))
        x[decided] = np.where(np.abs(x[decided] - instance.decision) <= noise, instance.decision, x[decided])
        return x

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


def _least_denominators(instance: Instance) -> Floats:
    """A lower bound on each D_k over G: from the bounds alone where that is near enough, or else by an LP."""
    problem, active = instance.problem, instance.active
    slopes, constants = problem.denominators[active], problem.denominator_constants[active]
    corners = np.where(slopes > 0, problem.lower, np.where(slopes < 0, problem.upper, 0.0))
    least: Floats = (slopes * corners).sum(axis=1) + constants
    if len(loose := np.flatnonzero(4 * least < slopes @ instance.feasible_point + constants)):
        solver = Solver(LinearProgram.region(problem))
        least[loose] = [least_value(solver, slopes[k]) + constants[k] for k in loose]
    return least


def moves(instance: Instance, x: Floats) -> Floats:
    """Each decision variable's move, as a share of its tolerance at scale 1: infinite past a tolerance of 0."""
    change = x[instance.problem.decision_variables] - instance.decision
    width = np.where(change < 0, instance.tolerances[:, 0], instance.tolerances[:, 1])
    forbidden = np.where(np.abs(change) > STILL * (1 + np.abs(instance.decision)), np.inf, 0.0)
    return np.asarray(np.divide(np.abs(change), width, out=forbidden, where=width > 0))
