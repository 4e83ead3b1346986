"""G with columns of their own for S_k and D_k, so that an iteration on the ratios changes a few coefficients only."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fgpbench.lp.program import Entries, LinearProgram
from fgpbench.lp.ratios import least_value
from fgpbench.lp.settling import solver_for
from fgpbench.lp.solver import LiveModel
from fgpbench.model.arrays import Indices, Number, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import floats, is_exact, like, number_like
from fgpbench.model.status import SolveBudget, Unsolved
from fgpbench.procedure.accuracy import sensitivity
from fgpbench.procedure.goal_model import goal_region, shortfall_rows, with_cancellation
from fgpbench.thresholds import ACCURACY, MOVE_NOISE, MOVE_TOL, ROUNDING


class TargetRows(NamedTuple):
    """The rows S_k - target_k D_k - slope_k v_k <= side_k. With the rest 0, each says 1 - mu_k <= target_k."""

    targets: Entries
    slopes: Entries

    def set(self, solver: LiveModel, *, targets: Numbers, slopes: Numbers, sides: Numbers) -> None:
        solver.set_entries(self.targets, -targets)
        solver.set_entries(self.slopes, -slopes)
        solver.set_row_bounds(self.targets.rows, -np.inf, sides)


class RatioColumns:
    """S_k / D_k = 1 - mu_k, for the objectives that are not constant. Both are scaled so that D_k >= 1 on G."""

    def __init__(self, instance: Instance) -> None:
        problem = instance.problem
        active = instance.active
        self.instance = instance
        self.count = len(active)
        self.variable_count = len(problem.variables)
        coefficients, constants = shortfall_rows(instance, active)
        self.is_linear = not problem.denominators[active].any()
        self.is_exact = is_exact(coefficients)
        size = np.tile(_least_denominators(instance), 2)
        self._coefficients = np.vstack([coefficients, problem.denominators[active]]) / size[:, None]
        self._constants = np.concatenate([constants, problem.denominator_constants[active]]) / size
        program, columns = goal_region(instance).with_columns(2 * self.count, lower=-np.inf)
        sides = -self._constants
        program, rows = program.with_rows(self._coefficients, [(columns, -1.0)], lower=sides, upper=sides)
        self.program = with_cancellation(program, instance, rows[: self.count], active, size[: self.count])
        self.s = columns[: self.count]
        self.d = columns[self.count :]

    def number(self, value: Number) -> Number:
        """A number in the arithmetic of the instance."""
        return number_like(self._constants, value)

    @cached_property
    def extent(self) -> float:
        """The largest coordinate that the problem's own numbers speak of."""
        problem = self.instance.problem
        least_entry = np.abs(problem.matrix.data).min(initial=1.0)
        intercepts = floats(np.append(problem.row_lower, problem.row_upper)) / least_entry
        sizes = np.abs(floats(np.concatenate([problem.lower, problem.upper, self.instance.feasible_point, intercepts])))
        return float(sizes.max(initial=1.0, where=np.isfinite(sizes)))

    def at(self, x: Numbers) -> tuple[Numbers, Numbers]:
        """1 - mu_k before clipping, and D_k."""
        values = self._coefficients @ x + self._constants
        return values[: self.count] / values[self.count :], values[self.count :]

    def is_accurate(self, solver: LiveModel, scale: float) -> bool:
        """Whether the memberships at the solver's point are those of a true vertex."""
        if self.is_exact:
            return True
        x = solver.x[: self.variable_count]
        sizes = np.abs(self._coefficients)
        rates = (sizes[: self.count] + sizes[self.count :]) / self.at(x)[1][:, None]
        per_unit = sensitivity(self.instance, rates, scale)
        return bool(solver.membership_error(per_unit) + ROUNDING * per_unit @ np.abs(x) <= ACCURACY)

    def admits(self, x: Numbers, scale: float) -> bool:
        """Whether x keeps to the limits and windows."""
        shares = np.append(floats(self.at(x)[0]), floats(moves(self.instance, x)) / scale)
        return bool((shares <= 1 + ACCURACY / 10).all())

    def point(self, solution: Numbers) -> Numbers:
        """The x of a solution. A move that is only rounding is undone, as a small tolerance would magnify it."""
        instance = self.instance
        x = solution[: self.variable_count].copy()
        if self.is_exact:
            return x
        decided = instance.problem.decision_variables
        noise = np.minimum(MOVE_NOISE * (1 + np.abs(instance.decision)), 1e-3 * instance.tolerances.max(axis=1))
        x[decided] = np.where(np.abs(x[decided] - instance.decision) <= noise, instance.decision, x[decided])
        return x

    def within_limits(self) -> LinearProgram:
        return self.program.with_rows(None, [(self.s, 1.0), (self.d, -1.0)], upper=0.0)[0]

    def with_target_rows(self, program: LinearProgram, columns: Indices) -> tuple[LinearProgram, TargetRows]:
        """`columns` are the v_k: one for each objective, or one for all."""
        program, rows = program.with_rows(None, [(self.s, 1.0), (self.d, -1.0), (columns, -1.0)], upper=0.0)
        return program, TargetRows(targets=program.entries(rows, self.d), slopes=program.entries(rows, columns))


def _least_denominators(instance: Instance) -> Numbers:
    """A lower bound on each D_k over G: that of the preparation where it is near enough, or else one from an LP."""
    problem = instance.problem
    active = instance.active
    slopes = problem.denominators[active]
    constants = problem.denominator_constants[active]
    least = instance.denominator_floors[active]
    if len(loose := np.flatnonzero(4 * least < slopes @ instance.feasible_point + constants)):
        with suppress(Unsolved):
            solver = solver_for(LinearProgram.region(problem), SolveBudget())
            for k in loose:
                if (value := least_value(solver, slopes[k])) > -np.inf:
                    least[k] = max(least[k], value + constants[k] - solver.z_error())
    return least


def moves(instance: Instance, x: Numbers) -> Numbers:
    """Each decision variable's move, as a share of its tolerance at scale 1: infinite past a tolerance of 0."""
    change = x[instance.problem.decision_variables] - instance.decision
    width = np.where(change < 0, instance.tolerances[:, 0], instance.tolerances[:, 1])
    is_a_move = floats(np.abs(change)) > MOVE_TOL * (1 + np.abs(floats(instance.decision)))
    shares = like(x, np.where(is_a_move, np.inf, 0.0))
    may_move = width > 0
    shares[may_move] = np.abs(change[may_move]) / width[may_move]
    return shares
