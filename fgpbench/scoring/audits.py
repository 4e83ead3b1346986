"""Two audits of a point x^, an LP each. With F_k = f_k(x^), `pareto_gain` is

    maximise sum e_k    subject to  x in G    0 <= e_k <= 1
                                    sign_k (N_k - F_k D_k)(x) + e_k abs(u_k - g_k) D_k(x^) <= 0

and `follower_gain` is the same for one follower's objectives and variables, at its largest over the followers.

At an efficient point these LPs have no interior, and rounding could leave them empty. So they are written in the step
x - x^, with G widened by whatever x^ violates: then the step 0 is feasible, exactly.
"""

from functools import lru_cache

import numpy as np

from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.series import Effort, Series
from fgpbench.model.arrays import Floats, Indices, Numbers, distinct_rows, point_keys
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, is_finite, like
from fgpbench.model.status import EngineChoice, SolveBudget, Status
from fgpbench.procedure.accuracy import is_tiny
from fgpbench.procedure.batches import Work, each_with_exact_fallback
from fgpbench.thresholds import ACCURACY, AUDIT_TOL, ROUNDING


class _Gain:
    """The LP for some objectives and the variables that may move."""

    def __init__(self, instance: Instance, objectives: Indices, variables: Indices) -> None:
        problem = instance.problem
        count = len(objectives)
        self._problem = problem
        self._objectives = objectives
        self._spans = instance.spans[objectives]
        region = LinearProgram.region(problem)
        # Columns for the changes in N_k and D_k, measured against the ratio at the instance's feasible point.
        self._base, self._size = self._ratios(instance.feasible_point)
        numerators = problem.numerators[objectives] - self._base[:, None] * problem.denominators[objectives]
        changes = np.vstack([numerators / self._spans[:, None], problem.denominators[objectives]])
        program, parts = (
            region if len(variables) == region.column_count else region.on_columns(variables)
        ).with_columns(2 * count, lower=-np.inf)
        program, gains = program.with_columns(count, upper=1.0, cost=-1.0)
        changes = changes[:, variables] / np.tile(self._size, 2)[:, None]
        program, _ = program.with_rows(changes, [(parts, -1.0)], lower=0.0, upper=0.0)
        self._gains = gains
        self._is_screened = program.is_exact and not is_tiny(problem)
        program, self._margin = program.with_columns(int(self._is_screened), upper=0.0)
        entries = [(parts[:count], 1.0), (parts[count:], 1.0), (gains, 1.0)]
        program, rows = program.with_rows(None, entries, upper=0.0)
        self.program = program
        self._entries = program.entries(rows.repeat(2), np.column_stack([parts[count:], gains]).ravel())
        rows_of_g = program.column_count + np.arange(region.row_count, dtype=np.int32)
        self._bounded = np.concatenate([np.arange(len(variables), dtype=np.int32), rows_of_g])
        self._places = np.concatenate([variables, region.column_count + np.arange(region.row_count)])

    def is_negligible(self, series: Series, budget: SolveBudget) -> bool:
        """For one point in rationals: whether no step gains as much as AUDIT_TOL, shown by a better conditioned LP.

        It maximises a margin t, with every e_k >= t and sum e_k >= AUDIT_TOL + t. Unlike the audit of an efficient
        point, that LP has an interior, so floats can propose its basis.
        """
        if not self._is_screened or series.count > 1:
            return False
        program, _ = self.program.with_rows(None, [(self._gains, 1.0), (self._margin, -1.0)], lower=0.0)
        program, _ = program.with_rows(-self.program.cost[None], [(self._margin, -1.0)], lower=AUDIT_TOL)
        solver = solver_for(series.applied_to(program, 0), budget)
        solver.set_bounds(np.append(self._gains, self._margin), -np.inf, 1)
        solver.set_cost(-np.eye(1, program.column_count, self._margin[0])[0])
        return solver.solve() == Status.OPTIMAL and solver.z > 0

    def _ratios(self, x: Numbers) -> tuple[Numbers, Numbers]:
        problem = self._problem
        objectives = self._objectives
        below = x @ problem.denominators[objectives].T + problem.denominator_constants[objectives]
        return (x @ problem.numerators[objectives].T + problem.numerator_constants[objectives]) / below, below

    def series(self, steps: "_Steps") -> Series:
        values, sizes = self._ratios(steps.x)
        entry_values = np.empty((len(values), 2 * len(self._objectives)), values.dtype)
        entry_values[:, 0::2] = (self._base - values) / self._spans
        entry_values[:, 1::2] = sizes / self._size
        return Series(
            count=len(values),
            entries=self._entries,
            entry_values=entry_values,
            bounded=self._bounded,
            lower=steps.down[:, self._places],
            upper=steps.up[:, self._places],
            hidden_terms=steps.term_sizes,
            # The rows divide differences of values by u - g.
            precision=ROUNDING * (1 + floats(np.abs(values / self._spans)).max(axis=1)),
        )


class _Steps:
    """The bounds on a step from each point, for the columns and then the rows of G. They are widened to hold 0."""

    def __init__(self, problem: Problem, points: Floats) -> None:
        region = LinearProgram.region(problem)
        self.x = like(region.value, points)
        values = np.concatenate([self.x, region.activity(self.x)], axis=1)
        lower = np.append(region.lower, region.row_lower)
        upper = np.append(region.upper, region.row_upper)
        self.down = np.where(is_finite(lower), np.minimum(lower - values, 0), -np.inf)
        self.up = np.where(is_finite(upper), np.maximum(upper - values, 0), np.inf)
        self.term_sizes = floats(region.term_sizes(self.x))


@lru_cache(maxsize=2)
def _gain_models(instance: Instance) -> list[_Gain | None]:
    """That of all objectives, and then one for each follower; None where nothing can gain. Every method shares them."""
    problem = instance.problem
    groups = [(instance.active, np.arange(len(problem.variables), dtype=np.int32))]
    groups += [
        (instance.active_of(owner), problem.hierarchy.variables_of(owner)) for owner in problem.hierarchy.followers
    ]
    return [
        _Gain(instance, objectives, variables) if len(objectives) and len(variables) else None
        for objectives, variables in groups
    ]


def audit_points(instance: Instance, points: Floats, engine: EngineChoice = "auto") -> tuple[Floats, Floats]:
    """pareto_gain and follower_gain, solved once for each distinct point. NaN where there is none to give."""
    budget = SolveBudget(engine)
    firsts, groups = distinct_rows(point_keys(points))  # in the order of their finding, neighbours are alike
    distinct = points[firsts]

    def audit_on(prepared: Instance) -> Work[Floats]:
        models = _gain_models(prepared)
        solvers = [None if model is None else solver_for(model.program, budget) for model in models]

        def audit(items: Numbers, effort: Effort) -> Floats:
            steps = _Steps(prepared.problem, distinct[items])
            everything = np.arange(len(items))
            gains = np.zeros((len(items), len(models)))
            for position, (model, solver) in enumerate(zip(models, solvers, strict=True)):
                if model is None or solver is None:
                    continue
                series = model.series(steps)
                if not model.is_negligible(series, budget):
                    optima = solver.solve_each(series)
                    effort.charge(everything, optima)
                    effort.flag_uncertified(
                        everything[~optima.is_optimal | (optima.z_error > ACCURACY)], "an audit is not certified"
                    )
                    found = -floats(optima.z)
                    gains[:, position] = np.where(optima.is_optimal, np.where(found > AUDIT_TOL, found, 0.0), np.nan)
            return gains

        return audit

    gains = np.full((len(distinct), 1 + instance.problem.follower_count), np.nan)
    for attempt in each_with_exact_fallback(instance, budget, len(distinct), audit_on).made:
        gains[attempt.items] = attempt.result
    follower_gain = gains[:, 1:].max(axis=1) if instance.problem.follower_count else np.full(len(distinct), np.nan)
    return gains[groups, 0], follower_gain[groups]
