"""The scores of a batch of points, from x and the original problem alone."""

from dataclasses import dataclass

import numpy as np

from fgpbench.lp.kernel.compiled import interpreted, kernel
from fgpbench.model.arrays import Flags, Floats, Indices, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import rationals
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.weighting import PAPER
from fgpbench.thresholds import ACCURACY, FEASIBILITY_TOL, LIMIT_TOL, MOVE_TOL, ROUNDING


@dataclass(frozen=True)
class Scores:
    """One row a point."""

    objectives: Floats
    memberships: Floats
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


def score_points(instance: Instance, points: Floats) -> Scores:
    problem = instance.problem
    count = len(points)
    values, memberships, summary = _objective_scores(instance, points)
    if instance.exact is not None and (blurred := _rounding_shows(instance, points, values)).any():
        with interpreted(True):
            exact = _objective_scores(instance.exact, rationals(points[blurred]))
        values[blurred], memberships[blurred], summary[:, blurred] = exact
    violation = np.empty(count)
    moves = np.empty((3, count))
    matrix = problem.matrix.indptr, problem.matrix.indices, problem.matrix.data
    bounds = problem.row_lower, problem.row_upper, problem.lower, problem.upper
    _violations(points, matrix, bounds, _row_units(problem), violation)
    _moves(points, problem.decision_variables, instance.decision, instance.tolerances, moves)
    least, mean, leader, follower, distance, unclipped, leader_mean, follower_mean = summary
    return Scores(
        objectives=values,
        memberships=memberships,
        mu_min=least,
        mu_mean=mean,
        mu_leader=leader,
        mu_follower=follower,
        mu_leader_mean=leader_mean,
        mu_follower_mean=follower_mean,
        distance=distance,
        least_unclipped=unclipped,
        violation=violation,
        move=moves[0],
        move_cost=moves[1] if problem.weighting == PAPER else moves[2] / max(instance.tolerances.any(axis=1).sum(), 1),
    )


def _objective_scores(instance: Instance, points: Numbers) -> tuple[Floats, Floats, Floats]:
    problem = instance.problem
    values, memberships = np.empty((2, len(points), len(problem.objectives)))
    summary = np.empty((8, len(points)))
    ratios = problem.numerators, problem.numerator_constants, problem.denominators, problem.denominator_constants
    _objectives(points, ratios, instance.goals, instance.limits, problem.objective_levels, values, memberships, summary)
    return values, memberships, summary


def _rounding_shows(instance: Instance, points: Floats, values: Floats) -> Flags:
    """The points at which an objective's terms are so much larger than u - g that floats blur its membership."""
    problem = instance.problem
    above = np.abs(points) @ np.abs(problem.numerators).T + np.abs(problem.numerator_constants)
    below = np.abs(points) @ np.abs(problem.denominators).T + np.abs(problem.denominator_constants)
    denominators = np.abs(points @ problem.denominators.T + problem.denominator_constants)
    is_blurred = ROUNDING * (above + np.abs(values) * below) > ACCURACY / 100 * denominators * np.abs(instance.spans)
    return np.asarray(is_blurred[:, instance.active].any(axis=1) & (denominators > 0).all(axis=1))


def violated(problem: Problem, x: Floats) -> list[str]:
    """The bounds and constraints that x breaks."""
    activity = problem.matrix @ x
    sizes = abs(problem.matrix) @ np.abs(x)
    bounds = np.maximum(problem.lower - x, x - problem.upper) / np.maximum(1.0, np.abs(x))
    rows = np.maximum(problem.row_lower - activity, activity - problem.row_upper) / np.maximum(
        _row_units(problem), sizes
    )
    broken = [f"the bounds of {problem.variables[j]}" for j in np.flatnonzero(bounds > FEASIBILITY_TOL)]
    return broken + [f"constraint {problem.constraints[i]}" for i in np.flatnonzero(rows > FEASIBILITY_TOL)]


def _row_units(problem: Problem) -> Floats:
    """1 for each row, unless its coefficients are all smaller or all larger than that: then the nearest of them."""
    units = np.ones(len(problem.constraints))
    _write_units(problem.matrix.indptr, problem.matrix.data, units)
    return units


def decision_membership(move: Floats, scales: Floats) -> Floats:
    """The least of the triangular memberships (3.3)."""
    return np.maximum(1.0 - move / scales, 0.0)


def weighted_shortfall(instance: Instance, scenarios: Scenarios, memberships: Floats, move_cost: Floats) -> Floats:
    """The objective of the nonlinear model (3.7) at each scenario's point: one yardstick for all methods."""
    spans = np.abs(instance.spans)
    is_paper = instance.problem.weighting == PAPER
    units = np.where(spans == 0, np.inf, spans if is_paper else 1.0)
    grid = scenarios.shape
    shortfalls = np.einsum("wk,wsk->ws", scenarios.weights / units, 1.0 - memberships.reshape(*grid, -1))
    move_factors = scenarios.decision_weights / scenarios.scales ** (2 if is_paper else 1)
    return np.asarray(shortfalls + move_cost.reshape(grid) * move_factors).ravel()


@kernel
def _objectives(
    points: Floats,
    ratios: tuple[Floats, Floats, Floats, Floats],
    goals: Floats,
    limits: Floats,
    levels: Indices,
    values: Floats,
    memberships: Floats,
    summary: Floats,
) -> None:
    numerators, numerator_constants, denominators, denominator_constants = ratios
    leader_count = 0
    for level in levels:
        leader_count += int(level == 0)
    follower_count = len(levels) - leader_count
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
            squares = squares + (1.0 - membership) ** 2
            if levels[k] == 0:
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
def _write_units(start: Indices, value: Floats, units: Floats) -> None:
    for row in range(len(units)):
        least = np.inf
        most = 0.0
        for entry in range(start[row], start[row + 1]):
            least = min(least, abs(value[entry]))
            most = max(most, abs(value[entry]))
        if most > 0.0:
            units[row] = min(max(1.0, least), most)


@kernel
def _violations(
    points: Floats,
    matrix: tuple[Indices, Indices, Floats],
    bounds: tuple[Floats, Floats, Floats, Floats],
    units: Floats,
    out: Floats,
) -> None:
    """Each excess is divided by the sum of the sizes of its row's terms, or by the row's unit if that is more."""
    start, index, value = matrix
    row_lower, row_upper, lower, upper = bounds
    for point in range(len(points)):
        x = points[point]
        worst = 0.0
        for column in range(len(x)):
            excess = max(lower[column] - x[column], x[column] - upper[column])
            if excess > 0.0:
                worst = max(worst, excess / max(1.0, abs(x[column])))
        for row in range(len(row_lower)):
            total = size = 0.0
            for entry in range(np.uint32(start[row]), np.uint32(start[row + 1])):
                term = value[entry] * x[np.uint32(index[entry])]
                total = total + term
                size = size + abs(term)
            excess = max(row_lower[row] - total, total - row_upper[row])
            if excess > 0.0:
                worst = max(worst, excess / max(units[row], size))
        out[point] = worst


@kernel
def _moves(points: Floats, variables: Indices, decision: Floats, tolerances: Floats, out: Floats) -> None:
    """For each point, the largest share of a tolerance, the sum of the shares over their tolerances, and their sum."""
    for point in range(len(points)):
        largest = cost = total = 0.0
        for position in range(len(variables)):
            change = points[point, variables[position]] - decision[position]
            width = tolerances[position, 0] if change < 0.0 else tolerances[position, 1]
            if width > 0.0:
                largest = max(largest, abs(change) / width)
                cost = cost + abs(change) / width**2
                total = total + abs(change) / width
            elif abs(change) > MOVE_TOL * (1.0 + abs(decision[position])):
                largest = np.inf
        out[0, point] = largest
        out[1, point] = cost
        out[2, point] = total
