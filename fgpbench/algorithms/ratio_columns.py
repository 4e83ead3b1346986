"""G with columns of their own for S_k and D_k, so that an iteration on the ratios changes a few coefficients only."""

from contextlib import suppress
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fgpbench.algorithms import ratio_points
from fgpbench.lp.dinkelbach import least_value
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import Entries, LinearProgram
from fgpbench.model.arrays import Flags, Floats, Indices, Number, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import floats, is_exact, like, number_like
from fgpbench.model.status import EngineChoice, SolveBudget, Unsolved
from fgpbench.procedure.goal_program import goal_region, shortfall_rows, with_cancellation
from fgpbench.thresholds import ACCURACY, MOVE_NOISE, MOVE_TOL


class RatioColumns:
    """S_k / D_k = 1 - mu_k, for the objectives that are not constant. Both are scaled so that D_k >= 1 on G."""

    def __init__(self, instance: Instance, engine: EngineChoice) -> None:
        problem = instance.problem
        active = instance.active
        self.instance = instance
        self.count = len(active)
        self.variable_count = len(problem.variables)
        coefficients, constants = shortfall_rows(instance, active)
        denominators = problem.denominators.take(active, axis=0)
        self.is_linear = not np.count_nonzero(denominators)
        self.is_exact = is_exact(coefficients)
        least = _least_denominators(instance, engine)
        size = np.concatenate([least, least])
        self.arrays = ratio_points.RatioArrays(
            coefficients=np.concatenate([coefficients, denominators]) / size[:, None],
            constants=np.concatenate([constants, problem.denominator_constants.take(active)]) / size,
            decided=problem.decision_variables,
            decision=instance.decision,
            tolerances=instance.tolerances,
            move_noise=_move_noise(instance),
            least_move=MOVE_TOL * instance.decision_sizes,
        )
        program, columns = goal_region(instance).with_columns(2 * self.count, lower=-np.inf)
        sides = -self.arrays.constants
        program, rows = program.with_rows(self.arrays.coefficients, [(columns, -1.0)], lower=sides, upper=sides)
        self.program = with_cancellation(program, instance, rows[: self.count], active, least)
        self.s = columns[: self.count]
        self.d = columns[self.count :]

    def number(self, value: Number) -> Number:
        """A number in the arithmetic of the instance."""
        return number_like(self.arrays.constants, value)

    def numbers(self, values: ArrayLike) -> Numbers:
        return like(self.arrays.constants, values)

    @cached_property
    def extent(self) -> float:
        """The largest coordinate that the problem's own numbers speak of."""
        problem = self.instance.problem
        least_entry = np.abs(problem._rows.data).min(initial=1.0)
        intercepts = floats(np.append(problem.row_lower, problem.row_upper)) / least_entry
        sizes = np.abs(floats(np.concatenate([problem.lower, problem.upper, self.instance.feasible_point, intercepts])))
        return float(sizes.max(initial=1.0, where=np.isfinite(sizes)))

    def at(self, x: Numbers) -> tuple[Numbers, Numbers]:
        """1 - mu_k before clipping, and D_k. Here and below, x has a row for each of several points."""
        values = np.empty((len(x), 2 * self.count), x.dtype)
        ratio_points.write_all_ratios(np.ascontiguousarray(x), self.arrays, values)
        return values[:, : self.count], values[:, self.count :]

    def moves(self, x: Numbers) -> Numbers:
        """Each decision variable's move, as `ratio_points.move_share` gives it."""
        shares = np.empty((len(x), len(self.arrays.decided)), x.dtype)
        ratio_points.write_moves(np.ascontiguousarray(x), self.arrays, shares)
        return shares

    def is_accurate(self, solution: Floats, errors: Floats, scale: float) -> bool:
        """In floats: whether the memberships at a solution are those of a true vertex."""
        return ratio_points.is_accurate(
            self.arrays, solution, errors, scale, np.empty(2 * self.count), np.empty(self.variable_count)
        )

    def admits(self, x: Floats, scales: Floats) -> Flags:
        """Whether each point keeps to the limits, and to the windows at its own scale."""
        shares = np.concatenate([self.at(x)[0], self.moves(x) / scales[:, None]], axis=1)
        return np.asarray((shares <= 1 + ACCURACY / 10).all(axis=1))

    def points(self, solutions: Numbers) -> Numbers:
        """The x of each solution, as `ratio_points.write_point` gives it."""
        x = np.empty((len(solutions), self.variable_count), solutions.dtype)
        ratio_points.write_points(np.ascontiguousarray(solutions), self.arrays, x)
        return x

    def within_limits(self) -> LinearProgram:
        return self.program.with_rows(None, [(self.s, 1.0), (self.d, -1.0)], upper=0.0)[0]

    def with_target_rows(self, program: LinearProgram, columns: Indices) -> tuple[LinearProgram, Indices, Entries]:
        """Add S_k - target_k D_k - slope_k v_k <= 0. With no slope, each says 1 - mu_k <= target_k.

        `columns` are the v_k: one for each objective, or one for all. Gives the rows, and their last two entries.
        """
        program, rows = program.with_rows(None, [(self.s, 1.0), (self.d, -1.0), (columns, -1.0)], upper=0.0)
        changing = np.empty(2 * self.count, np.int32)
        changing[0::2] = self.d
        changing[1::2] = columns
        return program, rows, program.entries(rows.repeat(2), changing)

    def target_values(self, targets: Numbers, slopes: Numbers) -> Numbers:
        """The values of those entries."""
        values = np.empty((len(targets), 2 * self.count), targets.dtype)
        values[:, 0::2] = -targets
        values[:, 1::2] = -slopes
        return values


@lru_cache(maxsize=2)
def ratio_columns(instance: Instance, engine: EngineChoice) -> RatioColumns:
    """Built once for all the methods on an instance."""
    return RatioColumns(instance, engine)


def _least_denominators(instance: Instance, engine: EngineChoice) -> Numbers:
    """A lower bound on each D_k over G: that of the preparation where it is near enough, or else one from an LP."""
    problem = instance.problem
    active = instance.active
    slopes = problem.denominators.take(active, axis=0)
    constants = problem.denominator_constants.take(active)
    least = instance.least_denominators.take(active)
    if len(loose := (4 * least < slopes @ instance.feasible_point + constants).nonzero()[0]):
        with suppress(Unsolved):
            solver = solver_for(LinearProgram.region(problem), SolveBudget(engine))
            for k in loose:
                if (value := least_value(solver, slopes[k])) > -np.inf:
                    least[k] = max(least[k], value + constants[k] - solver.z_error())
    return least


def _move_noise(instance: Instance) -> Floats:
    if is_exact(instance.decision):
        return np.zeros(len(instance.decision))
    widest = np.maximum(instance.tolerances[:, 0], instance.tolerances[:, 1])
    return floats(np.minimum(MOVE_NOISE * instance.decision_sizes, 1e-3 * widest))
