"""Goal rows, and the goal programs made of them. S_k = (N_k - g_k D_k) / (u_k - g_k) = (1 - mu_k) D_k is linear."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fgpbench.lp.kernel.compiled import kernel_or_exact
from fgpbench.lp.program import Cancellation, LinearProgram
from fgpbench.lp.ratios import Ratios, cancellation_noise, clean_difference, difference
from fgpbench.model.arrays import Flags, Floats, Indices, Number, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import floats, like, number_like
from fgpbench.model.scenarios import DECISION_WEIGHT, Scenario, Scenarios
from fgpbench.procedure.goal_costs import MoveCosts, linearised_shortfall_costs, move_costs


@dataclass(frozen=True)
class GoalProgram:
    """A goal program without its decision goals, which `full_lp` and `reduced_model` add in their own ways."""

    instance: Instance
    program: LinearProgram  # x and then the deviations, with the costs that no priority multiplies
    weighted: Indices  # the columns whose costs a priority multiplies
    objectives: Indices  # whose priority that is, for each of them
    unit_costs: Numbers  # and its cost at priority 1
    least_per_membership: Numbers  # and the least that it can grow by, as a whole membership is lost
    move_costs: MoveCosts
    windows: bool  # whether moves end at the tolerances
    column_names: tuple[str, ...] = ()  # of the columns after x
    row_names: tuple[str, ...] = ()  # of the rows after those of G
    stages: Flags | None = None  # if it is lexicographic: a row for each, with its objectives and then the moves

    def by_stage(self, scenarios: Scenarios) -> Iterator[Scenarios]:
        """The scenarios as each stage sees them, with no weight on the goals of the others."""
        if self.stages is None:
            yield scenarios
        for stage in () if self.stages is None else self.stages:
            settings = {**scenarios.settings, DECISION_WEIGHT.name: scenarios.decision_weights * stage[-1]}
            yield replace(scenarios, weights=scenarios.weights * stage[:-1], settings=settings)

    def costs(self, priorities: Numbers) -> Numbers:
        """The cost of every column of `program`."""
        cost = self.program.cost.copy()
        cost[self.weighted] = like(cost, priorities[self.objectives]) * self.unit_costs
        return cost

    def cheapest_membership(self, scenarios: Scenarios) -> Floats:
        """For each scenario, the least that a whole membership can cost, of those that cost anything."""
        costs = scenarios.weights[:, self.objectives] * floats(np.abs(self.unit_costs) * self.least_per_membership)
        fixed_costs = np.abs(floats(self.program.cost))
        cheapest_objective = np.minimum(_least_positive(costs), _least_positive(fixed_costs))
        whole_move = _least_positive(floats(self.move_costs.at_scale_one * self.instance.tolerances).ravel())
        factors = self.move_costs.factor(scenarios.scales, scenarios.decision_weights) * scenarios.scales
        cheapest_move = np.multiply(whole_move, factors, out=np.full(len(factors), np.inf), where=factors > 0)
        return floats(np.minimum.outer(cheapest_objective, cheapest_move)).ravel()

    def max_moves(self, scale: Number = 1) -> Numbers:
        """How far each decision variable may move. A tolerance of 0 always forbids the move."""
        tolerances = self.instance.tolerances
        return scale * tolerances if self.windows else like(tolerances, np.where(tolerances > 0, np.inf, 0.0))


def _least_positive(values: Floats) -> Floats:
    return np.asarray(values.min(axis=-1, initial=np.inf, where=values > 0))


def goal_region(instance: Instance) -> LinearProgram:
    """G, for a model that will have goal rows, which are only as precise as the preparation."""
    return LinearProgram.region(instance.problem).replace(
        precision=instance.precision, is_badly_scaled=instance.is_badly_scaled
    )


def shortfall_rows(instance: Instance, objectives: Indices) -> tuple[Numbers, Numbers]:
    """The coefficients and constants of S_k."""
    if instance.exact is not None:
        coefficients, constants = shortfall_rows(instance.exact, objectives)
        return floats(coefficients), floats(constants)
    goals = instance.goals
    rows = (
        np.empty((len(objectives), len(instance.feasible_point)), goals.dtype),
        np.empty(len(objectives), goals.dtype),
    )
    chosen = objectives.astype(np.int32)
    _write_shortfalls(goals, instance.spans, Ratios.of(instance.problem), chosen, cancellation_noise(goals), rows)
    return rows


@kernel_or_exact
def _write_shortfalls(
    goals: Numbers, spans: Numbers, ratios: Ratios, objectives: Indices, noise: float, rows: tuple[Numbers, Numbers]
) -> None:
    coefficients, constants = rows
    for row in range(len(objectives)):
        k = objectives[row]
        for column in range(coefficients.shape[1]):
            at_goal = goals[k] * ratios.denominators[k, column]
            coefficients[row, column] = clean_difference(ratios.numerators[k, column], at_goal, noise) / spans[k]
        at_goal = goals[k] * ratios.denominator_constants[k]
        constants[row] = clean_difference(ratios.numerator_constants[k], at_goal, noise) / spans[k]


def with_cancellation(
    program: LinearProgram, instance: Instance, rows: Indices, objectives: Indices, divisors: Numbers | None = None
) -> LinearProgram:
    """Record that these rows hold S_k / divisor_k. However small S_k is, the rounding of g_k leaves some D_k in it."""
    if program.is_exact or instance.exact is not None:
        return program
    problem = instance.problem
    coefficients = problem.denominators.take(objectives, axis=0)
    constants = problem.denominator_constants.take(objectives)
    if divisors is not None:
        coefficients /= divisors[:, None]
        constants /= divisors
    return program.replace(cancellation=Cancellation(rows, np.abs(coefficients), np.abs(constants)))


def with_limit_rows(program: LinearProgram, instance: Instance, objectives: Indices) -> tuple[LinearProgram, Indices]:
    """S_k <= D_k: no objective is past its limit."""
    problem = instance.problem
    coefficients, constants = shortfall_rows(instance, objectives)
    rows = difference(coefficients, problem.denominators[objectives])
    return program.with_rows(rows, upper=difference(problem.denominator_constants[objectives], constants))


def with_move_columns(
    program: LinearProgram,
    instance: Instance,
    most: ArrayLike = np.inf,
    costs: ArrayLike = 0.0,
    places: Numbers | slice = slice(None),
) -> tuple[LinearProgram, Indices]:
    """The decision goals (3.5), x_j + eL_j - eR_j = x*_j. Gives the columns of every eL_j, and then of every eR_j.

    `most` and `costs` have a row (below, above) for each of the decision variables at `places`.
    """
    decision = instance.decision[places]
    program, moves = program.with_columns(2 * len(decision), upper=np.ravel(most, "F"), cost=np.ravel(costs, "F"))
    below, above = moves.reshape(2, -1)
    entries = [(instance.problem.decision_variables[places], 1.0), (below, 1.0), (above, -1.0)]
    return program.with_rows(None, entries, lower=decision, upper=decision)[0], moves


def with_window_rows(
    program: LinearProgram, instance: Instance, stretch: ArrayLike, scale: Number = 1
) -> tuple[LinearProgram, Indices, Indices]:
    """x*_j - s tL_j v <= x_j <= x*_j + s tR_j v, for the column or columns v in `stretch`. Gives both sets of rows."""
    x = instance.problem.decision_variables
    left, right = scale * instance.tolerances.T
    program, above = program.with_rows(None, [(x, 1.0), (stretch, -right)], upper=instance.decision)
    program, below = program.with_rows(None, [(x, 1.0), (stretch, left)], lower=instance.decision)
    return program, above, below


def shortfall_model(
    instance: Instance, *, limits: bool | Indices = True, windows: bool = True, objectives: Indices | None = None
) -> GoalProgram:
    """Models (3.13) and (4.2), with the cost on the shortfalls D-_k.

    Each of `objectives`, by default all, has the goal row (3.11), D-_k >= S_k(x). `limits` says which of them also have
    the bound (3.12), D-_k <= D_k(x), and `windows` whether moves end at the tolerances.
    """
    problem = instance.problem
    active = instance.active if objectives is None else objectives
    limited = active[: len(active) * limits] if isinstance(limits, bool) else limits
    coefficients, constants = shortfall_rows(instance, active)
    program, shortfalls = goal_region(instance).with_columns(len(active))
    program, goal_rows = program.with_rows(coefficients, [(shortfalls, -1.0)], upper=-constants)
    program = with_cancellation(program, instance, goal_rows, active)
    capped = shortfalls.take(active.searchsorted(limited))
    program, _ = program.with_rows(
        -problem.denominators.take(limited, axis=0), [(capped, 1.0)], upper=problem.denominator_constants.take(limited)
    )
    columns = labelled("shortfall", instance, active)
    rows = labelled("goal", instance, active) + labelled("limit", instance, limited)
    return GoalProgram(
        instance=instance,
        program=program,
        weighted=shortfalls,
        objectives=active,
        unit_costs=linearised_shortfall_costs(instance)[active],
        least_per_membership=instance.least_denominators[active],
        move_costs=move_costs(instance),
        windows=windows,
        column_names=columns,
        row_names=rows,
    )


def labelled(prefix: str, instance: Instance, objectives: Indices) -> tuple[str, ...]:
    return tuple([f"{prefix}_{instance.problem.objectives[k]}" for k in objectives.tolist()])


def full_lp(model: GoalProgram, scenario: Scenario) -> LinearProgram:
    """One scenario's LP as it is written on paper."""
    instance = model.instance
    scale = number_like(instance.goals, scenario.tolerance)
    decision_weight = number_like(instance.goals, scenario.decision_weight)
    program = model.program.replace(cost=model.costs(scenario.weights))
    costs = model.move_costs.at_scale_one * model.move_costs.factor(scale, decision_weight)
    return with_move_columns(program, instance, model.max_moves(scale), costs)[0]


def full_lp_names(model: GoalProgram) -> tuple[list[str], list[str]]:
    """The names of the columns and rows of `full_lp`."""
    problem = model.instance.problem
    decided = [problem.variables[j] for j in problem.decision_variables]
    columns = [
        *problem.variables,
        *model.column_names,
        *(f"{side}_{x}" for side in ("below", "above") for x in decided),
    ]
    return columns, [*problem.constraints, *model.row_names, *(f"decision_{x}" for x in decided)]
