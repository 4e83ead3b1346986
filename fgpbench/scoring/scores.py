"""The scores of a batch of points, from x and the original problem alone."""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.compiled import inner, kernel, kernel_or_exact
from fgpbench.model.arrays import Flags, Floats, Indices, Numbers
from fgpbench.model.hierarchy import TOP_LEVEL
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import rationals
from fgpbench.model.scenarios import Scenarios
from fgpbench.procedure.units import variable_units
from fgpbench.thresholds import ACCURACY, FEASIBILITY_TOL, LIMIT_TOL, MOVE_TOL, ROUNDING, SMALL_UNIT

_SIDE_BY_SIDE = 48  # points whose places are scored together


class Scores(NamedTuple):
    """One row a point."""

    objectives: Floats
    memberships: Floats
    mu_levels: Floats
    mu_min: Floats
    mu_mean: Floats
    mu_leader: Floats
    mu_follower: Floats  # infinite where there is no follower
    mu_leader_mean: Floats
    mu_follower_mean: Floats  # NaN where there is no follower
    distance: Floats
    least_unclipped: Floats
    violation: Floats
    move: Floats  # the largest move of a decision variable, as a share of its tolerance at scale 1
    move_cost: Floats  # of all moves under the problem's weighting, at s = 1 and q = 1

    @property
    def beyond_limit(self) -> Flags:
        return self.least_unclipped < -LIMIT_TOL


class _Decisions(NamedTuple):
    variables: Indices
    targets: Floats
    widths: Floats
    weights: Floats
    least_move: Floats  # a smaller one past a width of 0 is overlooked


def score_points(instance: Instance, points: Floats) -> Scores:
    problem = instance.problem
    values, memberships, by_level, summary = _objective_scores(instance, points)
    if instance.exact is not None and (blurred := _rounding_shows(instance, points, values)).any():
        exact = _objective_scores(instance.exact, rationals(points[blurred]))
        values[blurred], memberships[blurred], by_level[blurred], summary[:, blurred] = exact
    places = np.zeros((3, len(points)))
    matrix = problem._rows
    rows = matrix.indptr, matrix.indices, matrix.data
    bounds = problem.row_lower, problem.row_upper, problem.lower, problem.upper
    goals = instance.fuzzy_goals
    own = goals.decisions
    least_moves = MOVE_TOL * instance.decision_sizes
    decisions = _Decisions(goals.source[own], goals.target[own], goals.widths[own], goals.weights[own], least_moves)
    scratch = np.empty((points.shape[1] + 2, min(len(points), _SIDE_BY_SIDE)))
    _score_places(points, rows, bounds, decisions, _units(problem, instance.units), scratch, places)
    violation, move, move_cost = places
    least, mean, leader, follower, distance, unclipped, leader_mean, follower_mean = summary
    return Scores(
        objectives=values,
        memberships=memberships,
        mu_levels=by_level,
        mu_min=least,
        mu_mean=mean,
        mu_leader=leader,
        mu_follower=follower,
        mu_leader_mean=leader_mean,
        mu_follower_mean=follower_mean,
        distance=distance,
        least_unclipped=unclipped,
        violation=violation,
        move=move,
        move_cost=move_cost,
    )


def _objective_scores(instance: Instance, points: Numbers) -> tuple[Floats, Floats, Floats, Floats]:
    problem = instance.problem
    values = np.empty((len(points), len(problem.objectives)))
    memberships = np.empty(values.shape)
    summary = np.empty((8, len(points)))
    ratios = problem.numerators, problem.numerator_constants, problem.denominators, problem.denominator_constants
    out = values, memberships, np.ones((len(points), problem.hierarchy.depth)), summary
    _objectives(points, ratios, instance.goals, instance.limits, problem.hierarchy.objective_levels, out)
    return out


def _rounding_shows(instance: Instance, points: Floats, values: Floats) -> Flags:
    """The points at which an objective's terms are so much larger than u - g that floats blur its membership."""
    problem = instance.problem
    above = np.abs(points) @ np.abs(problem.numerators).T + np.abs(problem.numerator_constants)
    below = np.abs(points) @ np.abs(problem.denominators).T + np.abs(problem.denominator_constants)
    denominators = np.abs(points @ problem.denominators.T + problem.denominator_constants)
    is_blurred = ROUNDING * (above + np.abs(values) * below) > ACCURACY / 100 * denominators * np.abs(instance.spans)
    return np.asarray(is_blurred[:, instance.active].any(axis=1) & (denominators > 0).all(axis=1))


def _units(problem: Problem, units: Floats) -> tuple[Floats, Floats]:
    """The least sizes against which the excess over a variable's bounds, and that over a row's, is measured."""
    matrix = problem._rows
    of_variables = np.minimum(units / SMALL_UNIT, 1.0)
    of_rows = np.empty(matrix.shape[0])
    _write_row_units(matrix.indptr, matrix.data * of_variables.take(matrix.indices), of_rows)
    return of_variables, of_rows


def violated(problem: Problem, x: Floats) -> list[str]:
    """The bounds and constraints that x breaks."""
    column_units, row_units = _units(problem, variable_units(problem))
    activity = problem.matrix @ x
    sizes = abs(problem.matrix) @ np.abs(x)
    bounds = np.maximum(problem.lower - x, x - problem.upper) / np.maximum(column_units, np.abs(x))
    rows = np.maximum(problem.row_lower - activity, activity - problem.row_upper) / np.maximum(row_units, sizes)
    broken = [f"the bounds of {problem.variables[j]}" for j in np.flatnonzero(bounds > FEASIBILITY_TOL)]
    return broken + [f"constraint {problem.constraints[i]}" for i in np.flatnonzero(rows > FEASIBILITY_TOL)]


def scenario_scores(instance: Instance, scenarios: Scenarios, scores: Scores, point: Numbers) -> tuple[Floats, Floats]:
    """For each scenario, at the point that `point` numbers: the least decision membership, and the shortfall.

    The first is that of the triangles (3.3). The second is the objective of the nonlinear model (3.7): one yardstick
    for all methods.
    """
    goals = instance.fuzzy_goals
    weights = np.multiply(scenarios.weights, goals.weights[goals.objectives].sum(axis=1), order="C")
    move_factors = scenarios.decision_weights / scenarios.scales ** (1 + goals.widening_power)
    of_points = scores.memberships, scores.move, scores.move_cost
    out = np.empty(len(point)), np.empty(len(point))
    _score_scenarios(weights, np.array(scenarios.scales, np.float64), move_factors, point, of_points, out)
    return out


@kernel
def _score_scenarios(
    weights: Floats,
    scales: Floats,
    move_factors: Floats,
    point: Numbers,
    of_points: tuple[Floats, Floats, Floats],
    out: tuple[Floats, Floats],
) -> None:
    memberships, move, move_cost = of_points
    decision_membership, shortfall = out
    for vector in range(len(weights)):
        for setting in range(len(scales)):
            scenario = vector * len(scales) + setting
            at = point[scenario]
            total = move_cost[at] * move_factors[setting]
            for k in range(weights.shape[1]):
                total += weights[vector, k] * (1.0 - memberships[at, k])
            shortfall[scenario] = total
            decision_membership[scenario] = max(1.0 - move[at] / scales[setting], 0.0)


@kernel_or_exact
def _objectives(
    points: Floats,
    ratios: tuple[Floats, Floats, Floats, Floats],
    goals: Floats,
    limits: Floats,
    levels: Indices,
    out: tuple[Floats, Floats, Floats, Floats],
) -> None:
    numerators, numerator_constants, denominators, denominator_constants = ratios
    values, memberships, by_level, summary = out
    leader_count = 0
    for level in levels:
        leader_count += int(level == TOP_LEVEL)
    follower_count = len(goals) - leader_count
    for point in range(len(points)):
        leader = follower = unclipped = np.inf
        total = squares = leader_total = follower_total = 0.0
        for k in range(len(goals)):
            above = numerator_constants[k]
            below = denominator_constants[k]
            for column in range(points.shape[1]):
                above += numerators[k, column] * points[point, column]
                below += denominators[k, column] * points[point, column]
            values[point, k] = above / below
            membership = 1.0 if limits[k] == goals[k] else float((limits[k] - above / below) / (limits[k] - goals[k]))
            unclipped = min(unclipped, membership)
            memberships[point, k] = membership = min(membership, 1.0) if membership > 0.0 else 0.0
            total = total + membership
            squares = squares + (1.0 - membership) * (1.0 - membership)
            by_level[point, levels[k] - TOP_LEVEL] = min(by_level[point, levels[k] - TOP_LEVEL], membership)
            if levels[k] == TOP_LEVEL:
                leader = min(leader, membership)
                leader_total = leader_total + membership
            else:
                follower = min(follower, membership)
                follower_total = follower_total + membership
        summary[0, point] = min(leader, follower)
        summary[1, point] = total / len(goals)
        summary[2, point] = leader
        summary[3, point] = follower
        summary[4, point] = np.sqrt(squares)
        summary[5, point] = unclipped
        summary[6, point] = leader_total / leader_count
        summary[7, point] = follower_total / follower_count if follower_count else np.nan


@kernel
def _score_places(
    points: Floats,
    matrix: tuple[Indices, Indices, Floats],
    bounds: tuple[Floats, Floats, Floats, Floats],
    decisions: _Decisions,
    units: tuple[Floats, Floats],
    scratch: Floats,
    out: Floats,
) -> None:
    """Where each point lies: against G, in the first row of `out`, and against the leader's decision.

    Some points at a time are laid side by side, so that the innermost loops run over points, in SIMD.
    """
    x = scratch[2:]
    for first in range(0, len(points), _SIDE_BY_SIDE):
        last = min(first + _SIDE_BY_SIDE, len(points))
        for point in range(last - first):
            values = points[first + point]
            for column in range(len(values)):
                x[column, point] = values[column]
        _raise_to_bound_violations(x, bounds[2], bounds[3], units[0], out[0, first:last])
        _raise_to_row_violations(x, matrix, bounds[0], bounds[1], units[1], scratch[:2], out[0, first:last])
        _add_moves(x, decisions, out[1, first:last], out[2, first:last])


@kernel
def _write_row_units(start: Indices, value: Floats, units: Floats) -> None:
    """1 for each row, unless its coefficients are all smaller or all larger than that: then the nearest of them."""
    for row in range(len(units)):
        least = np.inf
        most = 0.0
        for entry in range(start[row], start[row + 1]):
            least = min(least, abs(value[entry]))
            most = max(most, abs(value[entry]))
        units[row] = min(max(1.0, least), most) if most > 0.0 else 1.0


@inner
def _greater(value: float, other: float) -> float:
    """`max` in a form that compiles to SIMD. If `value` is NaN, it gives the other."""
    return value if value > other else other


@inner
def _raise_to_bound_violations(x: Floats, lower: Floats, upper: Floats, units: Floats, worst: Floats) -> None:
    for column in range(len(lower)):
        values = x[column]
        low = lower[column]
        high = upper[column]
        unit = units[column]
        for point in range(len(worst)):
            excess = _greater(low - values[point], values[point] - high)
            worst[point] = _greater(excess / _greater(abs(values[point]), unit), worst[point])


@inner
def _raise_to_row_violations(
    x: Floats,
    matrix: tuple[Indices, Indices, Floats],
    lower: Floats,
    upper: Floats,
    units: Floats,
    sums: Floats,
    worst: Floats,
) -> None:
    """Each excess is divided by the sum of the sizes of its row's terms, or by the row's unit if that is more."""
    start, index, value = matrix
    totals = sums[0]
    sizes = sums[1]
    for row in range(len(lower)):
        for point in range(len(worst)):
            totals[point] = sizes[point] = 0.0
        for entry in range(start[row], start[row + 1]):
            values = x[index[entry]]
            coefficient = value[entry]
            for point in range(len(worst)):
                term = coefficient * values[point]
                totals[point] += term
                sizes[point] += abs(term)
        low = lower[row]
        high = upper[row]
        unit = units[row]
        for point in range(len(worst)):
            excess = _greater(low - totals[point], totals[point] - high)
            worst[point] = _greater(excess / _greater(sizes[point], unit), worst[point])


@inner
def _add_moves(x: Floats, decisions: _Decisions, largest: Floats, cost: Floats) -> None:
    """For each point, the largest move as a share of its tolerance, and the weighted sum of those shares."""
    for position in range(len(decisions.variables)):
        values = x[decisions.variables[position]]
        target = decisions.targets[position]
        least_move = decisions.least_move[position]
        below, above = decisions.widths[position, 0], decisions.widths[position, 1]
        weight_below, weight_above = decisions.weights[position, 0], decisions.weights[position, 1]
        for point in range(len(largest)):
            move = abs(values[point] - target)
            width = below if values[point] < target else above
            share = move / width if width > 0.0 else 0.0
            largest[point] = _greater(np.inf if (width <= 0.0) & (move > least_move) else share, largest[point])
            cost[point] += share * (weight_below if values[point] < target else weight_above)
