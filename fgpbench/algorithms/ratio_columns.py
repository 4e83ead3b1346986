"""G with columns of their own for S_k and D_k, so that an iteration on the ratios changes a few coefficients only."""

from contextlib import suppress
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fgpbench.lp.program import Entries, LinearProgram
from fgpbench.lp.ratios import least_value
from fgpbench.lp.settling import solver_for
from fgpbench.model.arrays import Flags, Floats, Indices, Number, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import floats, is_exact, like, number_like
from fgpbench.model.status import EngineChoice, SolveBudget, Unsolved
from fgpbench.procedure.accuracy import sensitivity
from fgpbench.procedure.goal_model import goal_region, shortfall_rows, with_cancellation
from fgpbench.thresholds import ACCURACY, MOVE_NOISE, MOVE_TOL, ROUNDING


class RatioColumns:
    """S_k / D_k = 1 - mu_k, for the objectives that are not constant. Both are scaled so that D_k >= 1 on G."""

    def __init__(self, instance: Instance, engine: EngineChoice) -> None:
        problem = instance.problem
        active = instance.active
        self.instance = instance
        self.count = len(active)
        self.variable_count = len(problem.variables)
        coefficients, constants = shortfall_rows(instance, active)
        self.is_linear = not problem.denominators[active].any()
        self.is_exact = is_exact(coefficients)
        size = np.tile(_least_denominators(instance, engine), 2)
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

    def numbers(self, values: ArrayLike) -> Numbers:
        return like(self._constants, values)

    @cached_property
    def extent(self) -> float:
        """The largest coordinate that the problem's own numbers speak of."""
        problem = self.instance.problem
        least_entry = np.abs(problem.matrix.data).min(initial=1.0)
        intercepts = floats(np.append(problem.row_lower, problem.row_upper)) / least_entry
        sizes = np.abs(floats(np.concatenate([problem.lower, problem.upper, self.instance.feasible_point, intercepts])))
        return float(sizes.max(initial=1.0, where=np.isfinite(sizes)))

    def at(self, x: Numbers) -> tuple[Numbers, Numbers]:
        """1 - mu_k before clipping, and D_k. Here and below, x has a row for each of several points."""
        values = x @ self._coefficients.T + self._constants
        denominators = values[..., self.count :]
        return values[..., : self.count] / denominators, denominators

    def are_accurate(self, solutions: Floats, errors: Floats, scales: Floats) -> Flags:
        """In floats: whether the memberships at each solution are those of a true vertex."""
        x = solutions[:, : self.variable_count]
        # At least the greatest of the objectives' rates, and cheaper to find.
        rates = (1 / self.at(x)[1]) @ self._rates_times_denominators
        x_errors = errors[:, : self.variable_count] + ROUNDING * np.abs(x)
        with np.errstate(invalid="ignore"):  # an infinite error fails, even where its rate is 0
            return np.asarray((sensitivity(self.instance, rates, scales) * x_errors).sum(axis=1) <= ACCURACY)

    @cached_property
    def _rates_times_denominators(self) -> Floats:
        sizes = np.abs(self._coefficients)
        return np.asarray(sizes[: self.count] + sizes[self.count :])

    def admits(self, x: Floats, scales: Floats) -> Flags:
        """Whether each point keeps to the limits, and to the windows at its own scale."""
        shares = np.concatenate([self.at(x)[0], moves(self.instance, x) / scales[:, None]], axis=1)
        return np.asarray((shares <= 1 + ACCURACY / 10).all(axis=1))

    def point(self, solutions: Numbers) -> Numbers:
        """The x of each solution. A move that is only rounding is undone, as a small tolerance would magnify it."""
        x = solutions[..., : self.variable_count].copy()
        if self.is_exact:
            return x
        decided = self.instance.problem.decision_variables
        decision = self.instance.decision
        values = x[..., decided]
        x[..., decided] = np.where(np.abs(values - decision) <= self._move_noise, decision, values)
        return x

    @cached_property
    def _move_noise(self) -> Floats:
        instance = self.instance
        return floats(np.minimum(MOVE_NOISE * (1 + np.abs(instance.decision)), 1e-3 * instance.tolerances.max(axis=1)))

    def within_limits(self) -> LinearProgram:
        return self.program.with_rows(None, [(self.s, 1.0), (self.d, -1.0)], upper=0.0)[0]

    def with_target_rows(self, program: LinearProgram, columns: Indices) -> tuple[LinearProgram, Indices, Entries]:
        """Add S_k - target_k D_k - slope_k v_k <= 0. With no slope, each says 1 - mu_k <= target_k.

        `columns` are the v_k: one for each objective, or one for all. Gives the rows, and their last two entries.
        """
        program, rows = program.with_rows(None, [(self.s, 1.0), (self.d, -1.0), (columns, -1.0)], upper=0.0)
        changing = np.column_stack(np.broadcast_arrays(self.d, columns)).ravel()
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
    slopes = problem.denominators[active]
    constants = problem.denominator_constants[active]
    least = instance.denominator_floors[active]
    if len(loose := np.flatnonzero(4 * least < slopes @ instance.feasible_point + constants)):
        with suppress(Unsolved):
            solver = solver_for(LinearProgram.region(problem), SolveBudget(engine))
            for k in loose:
                if (value := least_value(solver, slopes[k])) > -np.inf:
                    least[k] = max(least[k], value + constants[k] - solver.z_error())
    return least


def moves(instance: Instance, x: Numbers) -> Numbers:
    """Each decision variable's move, as a share of its tolerance at scale 1: infinite past a tolerance of 0."""
    change = x[..., instance.problem.decision_variables] - instance.decision
    width = np.where(change < 0, instance.tolerances[:, 0], instance.tolerances[:, 1])
    if width.all():
        return np.asarray(np.abs(change) / width)
    may_move = np.asarray(width > 0, dtype=bool)
    is_a_move = floats(np.abs(change)) > MOVE_TOL * (1 + np.abs(floats(instance.decision)))
    return np.where(may_move, np.abs(change) / np.where(may_move, width, 1), like(x, np.where(is_a_move, np.inf, 0.0)))
