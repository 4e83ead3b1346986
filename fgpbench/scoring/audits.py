"""Two audits of a point x^, an LP each. With F_k = f_k(x^), `pareto_gain` is

    maximise sum e_k    subject to  x in G    0 <= e_k <= 1
                                    sign_k (N_k - F_k D_k)(x) + e_k abs(u_k - g_k) D_k(x^) <= 0

and `follower_gain` is the same for one follower's objectives and variables, at its largest over the followers.

At an efficient point these LPs have no interior, and rounding could leave them empty. So they are written in the step
x - x^, with G widened by whatever x^ violates: then the step 0 is feasible, exactly.
"""

import numpy as np

from fgpbench.lp.highs import Solver
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Floats, Indices, rounded
from fgpbench.model.instance import Instance
from fgpbench.model.status import Status

NO_GAIN = 1e-7


class _Gain:
    """One live LP for some objectives and the variables that may move."""

    def __init__(self, instance: Instance, objectives: Indices, variables: Indices) -> None:
        problem, count = instance.problem, len(objectives)
        self._problem, self._objectives, self._variables = problem, objectives, variables
        self._spans = instance.spans[objectives]
        # Columns for the changes in N_k and D_k, measured against the ratio at the instance's feasible point.
        self._base, self._size = self._ratios(instance.feasible_point)
        numerators = problem.numerators[objectives] - self._base[:, None] * problem.denominators[objectives]
        changes = np.vstack([numerators / self._spans[:, None], problem.denominators[objectives]])
        bounds = problem.row_lower, problem.row_upper, problem.lower[variables], problem.upper[variables]
        program = LinearProgram.over(problem.matrix[:, variables], *bounds)
        program, parts = program.with_columns(2 * count, lower=-np.inf)
        program, gains = program.with_columns(count, upper=1.0, cost=-1.0)
        changes = changes[:, variables] / np.tile(self._size, 2)[:, None]
        program, _ = program.with_rows(changes, [(parts, -1.0)], lower=0.0, upper=0.0)
        entries = [(parts[:count], 1.0), (parts[count:], 1.0), (gains, 1.0)]
        program, self._rows = program.with_rows(None, entries, upper=0.0)
        self._solver = Solver(program)

    def _ratios(self, x: Floats) -> tuple[Floats, Floats]:
        problem, objectives = self._problem, self._objectives
        below = problem.denominators[objectives] @ x + problem.denominator_constants[objectives]
        return (problem.numerators[objectives] @ x + problem.numerator_constants[objectives]) / below, below

    def at(self, x: Floats) -> float:
        problem, solver, variables = self._problem, self._solver, self._variables
        values, sizes = self._ratios(x)
        solver.set_entries(self._rows, -2, (self._base - values) / self._spans)
        solver.set_entries(self._rows, -1, sizes / self._size)
        down, up = (problem.lower - x)[variables], (problem.upper - x)[variables]
        solver.set_bounds(np.arange(len(variables), dtype=np.int32), down.clip(max=0.0), up.clip(min=0.0))
        activity = problem.matrix @ x
        down, up = problem.row_lower - activity, problem.row_upper - activity
        solver.set_row_bounds(np.arange(len(problem.constraints), dtype=np.int32), down.clip(max=0.0), up.clip(min=0.0))
        if solver.solve() != Status.OPTIMAL:
            return np.nan
        return -solver.z if -solver.z > NO_GAIN else 0.0


def audit_points(instance: Instance, points: Floats) -> tuple[Floats, Floats]:
    """pareto_gain and follower_gain, solved once for each distinct point. NaN where there is none to give."""
    problem, active = instance.problem, instance.active
    gains = np.full((2, len(points)), np.nan)
    _, firsts, groups = np.unique(rounded(points), axis=0, return_index=True, return_inverse=True)
    walk = np.sort(firsts)  # in the order of their finding, neighbours are alike

    def gain(objectives: Indices, variables: Indices) -> Floats:
        found = np.zeros(len(points))
        if len(objectives) and len(variables) and len(points):
            model = _Gain(instance, objectives, variables)
            found[walk] = [model.at(x) for x in points[walk]]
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
