"""Two audits of a point x^, an LP each. With F_k = f_k(x^), `pareto_gain` is

    maximise sum e_k    subject to  x in G    0 <= e_k <= 1
                                    sign_k (N_k - F_k D_k)(x) + e_k abs(u_k - g_k) D_k(x^) <= 0

and `follower_gain` is the same for one follower's objectives and variables, at its largest over the followers.

At an efficient point these LPs have no interior, and rounding could leave them empty. So they are written in the step
x - x^, with G widened by whatever x^ violates: then the step 0 is feasible, exactly.
"""

from functools import cache

import numpy as np

from fgpbench.lp.program import LinearProgram
from fgpbench.lp.settling import solver_for
from fgpbench.model.arrays import Floats, Indices, Numbers, point_keys
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import is_exact, is_finite, like
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.prepare import settle_on
from fgpbench.thresholds import ACCURACY, AUDIT_TOL, ROUNDING


class _Gain:
    """One live LP for some objectives and the variables that may move."""

    def __init__(self, instance: Instance, objectives: Indices, variables: Indices, budget: SolveBudget) -> None:
        problem = instance.problem
        count = len(objectives)
        self._problem = problem
        self._objectives = objectives
        self._variables = variables
        self._spans = instance.spans[objectives]
        self._region = LinearProgram.region(problem)
        # Columns for the changes in N_k and D_k, measured against the ratio at the instance's feasible point.
        self._base, self._size = self._ratios(instance.feasible_point)
        numerators = problem.numerators[objectives] - self._base[:, None] * problem.denominators[objectives]
        changes = np.vstack([numerators / self._spans[:, None], problem.denominators[objectives]])
        program, parts = self._region.on_columns(variables).with_columns(2 * count, lower=-np.inf)
        program, gains = program.with_columns(count, upper=1.0, cost=-1.0)
        changes = changes[:, variables] / np.tile(self._size, 2)[:, None]
        program, _ = program.with_rows(changes, [(parts, -1.0)], lower=0.0, upper=0.0)
        entries = [(parts[:count], 1.0), (parts[count:], 1.0), (gains, 1.0)]
        program, rows = program.with_rows(None, entries, upper=0.0)
        self._denominator_entries = program.entries(rows, parts[count:])
        self._gain_entries = program.entries(rows, gains)
        self._solver = solver_for(program, budget)
        self._entry_sizes = abs(problem.matrix)

    def _ratios(self, x: Numbers) -> tuple[Numbers, Numbers]:
        problem = self._problem
        objectives = self._objectives
        below = problem.denominators[objectives] @ x + problem.denominator_constants[objectives]
        return (problem.numerators[objectives] @ x + problem.numerator_constants[objectives]) / below, below

    def at(self, point: Floats) -> float:
        region = self._region
        solver = self._solver
        variables = self._variables
        x = like(self._spans, point)
        values, sizes = self._ratios(x)
        solver.set_entries(self._denominator_entries, (self._base - values) / self._spans)
        solver.set_entries(self._gain_entries, sizes / self._size)
        down, up = _steps_within(region.lower[variables], region.upper[variables], x[variables])
        solver.set_bounds(np.arange(len(variables), dtype=np.int32), down, up)
        down, up = _steps_within(region.row_lower, region.row_upper, region.activity(x))
        solver.set_row_bounds(np.arange(region.row_count, dtype=np.int32), down, up)
        solver.set_hidden_terms(self._entry_sizes @ np.abs(point))
        is_solved = solver.solve() == Status.OPTIMAL
        if is_solved and not is_exact(x):  # the rows divide differences of values by u - g
            solver.allow_for(precision=ROUNDING * (1 + (np.abs(values / self._spans)).max()))
        if not is_solved or solver.z_error() > ACCURACY:
            solver.budget.note_doubt("an audit is unclear")
        if not is_solved:
            return np.nan
        return -float(solver.z) if -solver.z > AUDIT_TOL else 0.0


def _steps_within(lower: Numbers, upper: Numbers, value: Numbers) -> tuple[Numbers, Numbers]:
    """The bounds on a step from `value`, widened so that they hold 0."""
    down = np.where(is_finite(lower), np.minimum(lower - value, 0), -np.inf)
    up = np.where(is_finite(upper), np.maximum(upper - value, 0), np.inf)
    return down, up


def audit_points(instance: Instance, points: Floats) -> tuple[Floats, Floats]:
    """pareto_gain and follower_gain, solved once for each distinct point. NaN where there is none to give."""
    problem = instance.problem
    active = instance.active
    budget = SolveBudget()
    gains = np.full((2, len(points)), np.nan)
    _, firsts, groups = np.unique(point_keys(points), axis=0, return_index=True, return_inverse=True)
    walk = np.sort(firsts)  # in the order of their finding, neighbours are alike

    def gain(objectives: Indices, variables: Indices) -> Floats:
        found = np.zeros(len(points))
        model_on = cache(lambda twin: _Gain(twin, objectives, variables, budget))

        def gain_at(x: Floats) -> float:
            budget.restart()
            try:
                return settle_on(instance, budget, lambda twin: model_on(twin).at(x)).result
            except Unsolved:
                return np.nan

        if len(objectives) and len(variables):
            found[walk] = [gain_at(x) for x in points[walk]]
        return found[firsts[groups.ravel()]]

    gains[0] = gain(active, np.arange(len(problem.variables), dtype=np.int32))
    by_follower = [
        gain(
            active[problem.objective_levels[active] == level],
            np.flatnonzero(problem.variable_levels == level).astype("i4"),
        )
        for level in range(1, problem.follower_count + 1)
    ]
    if by_follower:
        gains[1] = np.max(by_follower, axis=0)
    return gains[0], gains[1]
