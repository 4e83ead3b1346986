"""The preparation and each model, stated plainly for SciPy in the form of Abo-Sinna and Baky (2010).

Nothing here is shared with the product, and nothing is fast. G must be bounded. A function that takes `given`
reads `problem`, `goals`, `limits`, `decision`, `tolerances` and `payoff` from it, and returns None for "infeasible".
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, compress

import numpy as np
from scipy.optimize import linprog, minimize

_TIGHT = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9, "presolve": False}


class Model:
    """An LP over x in G and any further columns. A linear form is a pair: its terms in x, and {column: factor}."""

    def __init__(self, problem):
        self.size = len(problem.variables)
        self.bounds = list(zip(problem.lower, problem.upper, strict=True))
        self.rows = []
        for row, low, high in zip(problem.matrix.toarray(), problem.row_lower, problem.row_upper, strict=True):
            self.require(row, {}, low, high)

    def column(self, low=0.0, high=np.inf):
        self.bounds.append((low, high))
        return len(self.bounds) - 1

    def require(self, of_x, others, low=-np.inf, high=np.inf):
        self.rows.append((of_x, others, low, high))

    def dense(self, of_x, others):
        form = np.zeros(len(self.bounds))
        form[: self.size] = of_x
        form[list(others)] = list(others.values())
        return form

    def inequalities(self):
        """A and b of A v <= b, bounds included."""
        rows = [(self.dense(of_x, others), low, high) for of_x, others, low, high in self.rows]
        rows += [(unit, *bound) for unit, bound in zip(np.eye(len(self.bounds)), self.bounds, strict=True)]
        sides = [(row, high) for row, _, high in rows if high < np.inf]
        sides += [(-row, -low) for row, low, _ in rows if low > -np.inf]
        return np.array([row for row, _ in sides]), np.array([side for _, side in sides])

    def minimise(self, of_x, others):
        """The optimal value and x."""
        found = _linprog(self.dense(of_x, others), *self.inequalities(), bounds=(None, None))
        return found and (found.fun, found.x[: self.size])

    def minimise_ratio(self, numerator, denominator):
        """By Charnes and Cooper's change of variables, y = t v. Both forms end in their constant."""
        a, b = self.inequalities()
        top, bottom = (np.append(self.dense(form[:-1], {}), form[-1]) for form in (numerator, denominator))
        bounds = [(None, None)] * len(self.bounds) + [(0, None)]
        rows = np.column_stack([a, -b])
        # A face has no interior, and rounding may leave it empty.
        tries = (_linprog(top, rows, np.full(len(b), slack), bottom[None], [1], bounds=bounds) for slack in (0, 1e-9))
        found = next(filter(None, tries))
        return found.fun, found.x[: self.size] / found.x[-1]


def _linprog(*arrays, bounds):
    found = linprog(*arrays, bounds=bounds, method="highs-ds", options=_TIGHT)
    if found.status not in (0, 2):
        found = linprog(*arrays, bounds=bounds, method="highs")
    assert found.status in (0, 2), found.message
    return found if found.status == 0 else None


@cache
def ratios(problem):
    """N and D, one line an objective with the constant last, and D positive on G."""
    top = np.column_stack([problem.numerators, problem.numerator_constants])
    bottom = np.column_stack([problem.denominators, problem.denominator_constants])
    signs = np.sign(bottom @ np.append(Model(problem).minimise(0, {})[1], 1))[:, None]
    return top * signs, bottom * signs


def _affine(forms, x):
    return x @ forms[:, :-1].T + forms[:, -1]


def objectives(problem, x):
    """Every f_k, at one point or at a stack of them."""
    top, bottom = ratios(problem)
    return _affine(top, x) / _affine(bottom, x)


# Steps 1 to 8


@dataclass
class Preparation:
    problem: object
    best: np.ndarray
    worst: np.ndarray
    payoff: np.ndarray
    goals: np.ndarray
    limits: np.ndarray
    decision: np.ndarray
    tolerances: np.ndarray


def preparation(problem):
    top, bottom = ratios(problem)
    signs, count = problem.signs, len(problem.objectives)
    best, worst = (
        np.array([way[k] * Model(problem).minimise_ratio(way[k] * top[k], bottom[k])[0] for k in range(count)])
        for way in (signs, -signs)
    )
    payoff = np.array([_payoff_point(problem, k) for k in range(count)])
    goals = np.where(np.isnan(problem.stated_goals), best, problem.stated_goals)
    limits = signs * (signs * objectives(problem, payoff)).max(axis=0)
    no_room = _same(limits, goals) | (signs * limits < signs * goals)
    limits = np.where(no_room | (problem.limit_rule == "range"), worst, limits)
    limits = np.where(np.isnan(problem.stated_limits), limits, problem.stated_limits)
    both_stated = ~np.isnan(problem.stated_goals + problem.stated_limits)
    limits = np.where(_same(best, worst) & ~both_stated, goals, limits)
    columns = problem.decision_variables
    decision, widths = problem.stated_decision.copy(), np.zeros((len(columns), 2))
    given = Preparation(problem, best, worst, payoff, goals, limits, decision, widths)
    owners = problem.variable_owners[columns]
    for level in range(1, problem.owner_levels.max()):
        for owner in np.flatnonzero(problem.owner_levels == level):
            is_open = (owners == owner) & np.isnan(decision)
            decision[is_open] = own_optimum(given, owner)[-1][columns][is_open]
        own, (low, high) = problem.owner_levels[owners] == level, problem.stated_windows.T
        decision[own] = np.where(np.isnan(low), decision, np.clip(decision, low, high))[own]
        widths[own] = tolerances(problem, decision, payoff)[own]
    return given


def seen(given, weighting=None, limit_scale=1.0):
    """What one method works on: the same decision and tolerances, with its own weighting and limits."""
    problem = given.problem.with_weighting(weighting or given.problem.weighting)
    limits = given.goals + limit_scale * (given.limits - given.goals)
    return Preparation(
        problem, given.best, given.worst, given.payoff, given.goals, limits, given.decision, given.tolerances
    )


def _same(a, b):
    return np.abs(a - b) <= 1e-8 * (1 + np.abs(a))


def _payoff_point(problem, first):
    top, bottom = ratios(problem)
    model = Model(problem)
    for k in [first, *(k for k in range(len(top)) if k != first)]:
        value, x = model.minimise_ratio(problem.signs[k] * top[k], bottom[k])
        level = problem.signs[k] * top[k] - value * bottom[k]
        model.require(level[:-1], {}, high=1e-11 - level[-1])
    return x


def tolerances(problem, decision, payoff):
    reach = np.abs(payoff[:, problem.decision_variables] - decision).max(axis=0)
    reach[reach < 1e-7 * (1 + np.abs(decision))] = 0
    widths = np.where(np.isnan(problem.stated_tolerances), reach[:, None], problem.stated_tolerances)
    return np.where(np.isnan(problem.stated_windows), widths, np.abs(problem.stated_windows - decision[:, None]))


def own_optimum(given, owner=0, at=None):
    """Model (4.2) on shortfalls: its Z, the others' least weighted shortfall at that Z, and x.

    `at` fixes the leader's variables.
    """
    problem = given.problem
    above = (problem.owner_levels < problem.owner_levels[owner]) & (problem.decision_rule == "sequential")
    leading = (problem.objective_owners == owner) | above[problem.objective_owners]
    for hard in (True, False):
        model = Model(problem)
        own = _goal_rows(model, given, 1.0 * leading, "under", hard & leading)
        decided = above[problem.variable_owners[problem.decision_variables]]
        own |= _decision_rows(model, given, 1.0, 1.0, windows=hard, only=decided)
        if model.minimise(0, own):
            break
    for j, value in zip(problem.decision_variables, () if at is None else at, strict=False):
        model.require(np.eye(model.size)[j], {}, value - 1e-10, value + 1e-10)
    z = model.minimise(0, own)[0]
    model.require(0, own, high=z + 1e-11 * (1 + z))
    return z, *model.minimise(0, _goal_rows(model, given, 1.0 * ~leading, "under", False))


# The goal programs


def goal_coefficients(given, k):
    """C and G of the linearised goal (3.10)."""
    top, bottom = ratios(given.problem)
    slope = 1 / (given.limits[k] - given.goals[k])  # L
    level = 1 - slope * given.limits[k]  # L'
    form = slope * top[k] + level * bottom[k]
    return -form[:-1], form[-1]


def _varying(given):
    return np.flatnonzero(given.limits != given.goals)


def _is_unit_free(given):
    return given.problem.weighting == "unit-free"


def _true_weight(given, k):
    return 1.0 if _is_unit_free(given) else 1 / abs(given.limits[k] - given.goals[k])


def _linearised_weight(given, k):
    if not _is_unit_free(given):
        return _true_weight(given, k)
    return 1 / _affine(ratios(given.problem)[1], given.payoff.mean(axis=0))[k]


def _decision_weight(given, width):
    """The cost of a whole decision membership."""
    return 1 / max((given.tolerances > 0).any(axis=1).sum(), 1) if _is_unit_free(given) else 1 / width


def _goal_rows(model, given, priorities, paid, capped):
    """Add (3.11), and (3.12) for the deviation that is paid for. Returns the costs (3.14)."""
    bottom, costs = ratios(given.problem)[1], {}
    for k in _varying(given):
        deviation = {"under": model.column(), "over": model.column()}
        c, g = goal_coefficients(given, k)
        model.require(c, {deviation["under"]: 1, deviation["over"]: -1}, g, g)
        if np.broadcast_to(capped, len(bottom))[k]:
            model.require(-bottom[k, :-1], {deviation[paid]: 1}, high=bottom[k, -1])
        costs[deviation[paid]] = np.broadcast_to(priorities, len(bottom))[k] * _linearised_weight(given, k)
    return costs


def _sides(model, given, scale, only=True):
    """Each side of each triangle (3.3), as (terms, constant, t) of its membership. A side with t = 0 is closed."""
    triangles = zip(given.problem.decision_variables, given.decision, given.tolerances, strict=True)
    for j, centre, widths in compress(triangles, np.broadcast_to(only, len(given.decision))):
        unit = np.eye(model.size)[j]
        for way, width in zip((1, -1), scale * widths, strict=True):
            if width == 0:
                model.require(way * unit, {}, low=way * centre)
            else:
                yield way * unit / width, 1 - way * centre / width, width


def _decision_rows(model, given, scale, q, *, windows, both=False, only=True):
    """Add the decision goals (3.5). Returns their costs: on the under-deviation, or on `both`."""
    costs = {}
    for terms, constant, width in _sides(model, given, scale, only):
        under, over = model.column(high=1 if windows else np.inf), model.column()
        model.require(terms, {under: 1, over: -1}, 1 - constant, 1 - constant)
        costs |= {under: q * _decision_weight(given, width), over: both * q * _decision_weight(given, width)}
    return costs


def goal_program(given, weights=1.0, scale=1.0, q=1.0, *, published=False, hard_limits=True):
    """Model (3.13) and its costs: as printed, or with the shortfall in place of D+."""
    given = seen(given, "paper") if published else given
    model = Model(given.problem)
    costs = _goal_rows(model, given, weights, "over" if published else "under", hard_limits)
    costs |= _decision_rows(model, given, scale, q, windows=hard_limits and not published, both=published)
    return model, costs


def lexicographic(given, weights, scale, hard_limits):
    """The optimum of each rank in turn, and last of the decision goals. Each is then held by a row."""
    model, ranks = Model(given.problem), given.problem.ranks
    by_rank = [weights * (ranks == rank) for rank in np.unique(ranks)]
    stages = [_goal_rows(model, given, priorities, "under", hard_limits) for priorities in by_rank]
    if len(given.decision):
        stages.append(_decision_rows(model, given, scale, 1.0, windows=hard_limits))
    optima = []
    for costs in stages:
        if (z := optimum((model, costs))) is None:
            return None
        model.require(0, costs, high=z + 1e-11 * (1 + z))
        optima.append(z)
    return optima


def taylor_program(given, weights=1.0, scale=1.0, q=1.0):
    model, (top, bottom) = Model(given.problem), ratios(given.problem)
    costs = _decision_rows(model, given, scale, q, windows=True)
    for k in _varying(given):
        at, span = given.payoff[k], given.limits[k] - given.goals[k]
        n, d = _affine(top, at)[k], _affine(bottom, at)[k]
        gradient = -(top[k, :-1] * d - n * bottom[k, :-1]) / d**2 / span
        under = model.column()
        model.require(gradient, {under: 1}, low=1 - (given.limits[k] - n / d) / span + gradient @ at)
        costs[under] = np.broadcast_to(weights, len(top))[k] * _true_weight(given, k)
    return model, costs


def optimum(program):
    model, costs = program
    found = model.minimise(0, costs)
    return found and found[0]


def ranges_among_optima(problem, program):
    """The least and greatest of each objective over the optimal solutions."""
    (model, costs), z = program, optimum(program)
    model.require(0, costs, high=z + 1e-11 * (1 + z))
    return np.array(
        [
            [way * model.minimise_ratio(way * top, bottom)[0] for way in (1, -1)]
            for top, bottom in zip(*ratios(problem), strict=True)
        ]
    )


# The max-min family


def _membership_forms(model, given, scale):
    """Each membership as a ratio: (the objective, or -1 for a decision goal; numerator; denominator)."""
    top, bottom = ratios(given.problem)
    forms = [
        (k, (given.limits[k] * bottom[k] - top[k]) / (given.limits[k] - given.goals[k]), bottom[k])
        for k in _varying(given)
    ]
    if scale is not None:
        one = np.append(np.zeros(model.size), 1)
        forms += [(-1, np.append(terms, constant), one) for terms, constant, _ in _sides(model, given, scale)]
    return forms


def max_min(given, scale=1.0, *, leader_floor=None, others_floor=None):
    """The largest level that all memberships reach, by bisection, and a point there.

    With `scale` None there are no decision goals. Memberships that are given a floor keep to that instead.
    """

    def point_at(level):
        model = Model(given.problem)
        margin = model.column(-np.inf, 1)
        for k, top, bottom in _membership_forms(model, given, scale):
            floor = leader_floor if k >= 0 and given.problem.objective_levels[k] == 0 else others_floor
            form = top - (level if floor is None else floor) * bottom
            model.require(form[:-1], {margin: -1} if floor is None else {}, low=-form[-1])
        found = model.minimise(0, {margin: -1})
        return found[1] if found and found[0] <= 1e-9 else None

    low, high, x = 0.0, 1.0, point_at(0.0)
    while x is not None and high - low > 2e-8:
        middle = (low + high) / 2
        low, high, x = (low, middle, x) if (better := point_at(middle)) is None else (middle, high, better)
    return None if x is None else (low, x)


def min_max(given, weights, scale=1.0, q=1.0):
    """The least possible largest weighted shortfall, by bisection."""

    def is_reached(largest):
        model = Model(given.problem)
        margin = model.column(-np.inf, 1)
        for k, top, bottom in _membership_forms(model, given, scale):
            weight = weights[k] if k >= 0 else q
            form = top - (max(0, 1 - largest / weight) if weight else 0) * bottom
            model.require(form[:-1], {margin: -1}, low=-form[-1])
        found = model.minimise(0, {margin: -1})
        return bool(found) and found[0] <= 1e-9

    low, high = 0.0, max(*weights, q)
    if not is_reached(high):
        return None
    while high - low > 2e-8:
        middle = (low + high) / 2
        low, high = (low, middle) if is_reached(middle) else (middle, high)
    return high


def interactive(given, scale=1.0, *, demand=0.6, step=0.1, max_rounds=50):
    """The last lambda, whether the leader accepted, and the number of rounds."""
    leading, now, level = given.problem.objective_levels == 0, given, None
    for rounds in range(1, max_rounds + 1):
        if (found := max_min(now, scale)) is None:
            break
        level = found[0]
        offer = max_min(now, scale, others_floor=level - 1e-9)[1]
        if memberships(given, offer)[leading].min() >= demand - 1e-7:
            return level, True, rounds
        now = replace(now, limits=now.limits + leading * step * (now.goals - now.limits))
    return None if level is None else (level, False, rounds)


def sakawa(given, ratio=(0.6, 0.8), most_rounds=8):
    """The followers' least membership and the number of rounds, or None if `most_rounds` do not meet the ratio."""
    low, high, delta = 0.0, 1.0, max_min(given, None)[0]
    for rounds in range(1, most_rounds + 1):
        too_high = True
        if found := max_min(given, None, leader_floor=delta):
            leader = max_min(given, None, others_floor=found[0] - 1e-9)[0]
            if ratio[0] * leader <= found[0] <= ratio[1] * leader:
                return found[0], rounds
            too_high = found[0] < ratio[0] * leader
        low, high = (low, delta) if too_high else (delta, high)
        delta = (low + high) / 2
    return None


def compensatory(given, scale=1.0, gamma=0.5):
    """Werners' operator, for linear objectives only."""
    problem, model = given.problem, Model(given.problem)
    assert not problem.denominators.any()
    least = model.column(0, 1)
    levels = [model.column(0, 1) for _ in range(len(problem.objectives) + len(problem.decision_variables))]
    for level in levels:
        model.require(0, {level: 1, least: -1}, low=0)
    for k, top, bottom in _membership_forms(model, given, scale):
        place = k if k >= 0 else len(problem.objectives) + top[problem.decision_variables].nonzero()[0][0]
        model.require(top[:-1], {levels[place]: -bottom[-1]}, low=-top[-1])
    found = model.minimise(0, {least: -gamma} | dict.fromkeys(levels, -(1 - gamma) / len(levels)))
    return found and -found[0]


# Values at a point, or at a stack of points


def unclipped(given, x):
    spans = given.limits - given.goals
    return np.where(spans == 0, 1, (given.limits - objectives(given.problem, x)) / np.where(spans == 0, 1, spans))


def memberships(given, x):
    return unclipped(given, x).clip(0, 1)


def _moves(given, x, scale):
    """How far each of the leader's variables has moved, and the tolerance on that side."""
    move = x[..., given.problem.decision_variables] - given.decision
    widths = scale * np.where(move < 0, given.tolerances[:, 0], given.tolerances[:, 1])
    return np.where((widths == 0) & (np.abs(move) < 1e-7), 0, np.abs(move)), np.maximum(widths, 1e-100)


def decision_memberships(given, x, scale=1.0):
    move, widths = _moves(given, x, scale)
    return (1 - move / widths).clip(0, 1)


def all_memberships(given, x, scale=1.0):
    return np.concatenate([memberships(given, x), decision_memberships(given, x, scale)], axis=-1)


def within_limits(given, x, scale=1.0, slack=0.0):
    move, widths = _moves(given, x, scale)
    return (unclipped(given, x) >= -slack).all(axis=-1) & (move <= widths * (1 + slack)).all(axis=-1)


def true_shortfall(given, x, weights=1.0, scale=1.0, q=1.0):
    """Z of the nonlinear model (3.7), with memberships clipped. A move past a tolerance of 0 has no cost term."""
    costs = np.zeros(len(given.goals))
    costs[_varying(given)] = [_true_weight(given, k) for k in _varying(given)]
    move, widths = _moves(given, x, scale)
    move_costs = np.where(widths > 1e-100, move / widths * _decision_weight(given, widths), 0)
    return (weights * costs * (1 - memberships(given, x))).sum(axis=-1) + q * move_costs.sum(axis=-1)


def largest_weighted_shortfall(given, x, weights=1.0, scale=1.0, q=1.0):
    shortfalls = np.append(weights * (1 - memberships(given, x)), q * (1 - decision_memberships(given, x, scale)))
    return shortfalls.max()


def werners(given, x, scale=1.0, gamma=0.5):
    levels = all_memberships(given, x, scale)
    return gamma * levels.min(axis=-1) + (1 - gamma) * levels.mean(axis=-1)


def violation(problem, x):
    a, b = Model(problem).inequalities()
    return max(0.0, (a @ x - b).max())


def gain(given, x, follower=None, bounds=None):
    """The audit of x: for all objectives, or for one follower who moves only its own variables.

    `bounds` narrows some variables further, as {column: (low, high)}.
    """
    problem, (top, bottom) = given.problem, ratios(given.problem)
    model, values, costs = Model(problem), objectives(problem, x), {}
    for j, (low, high) in (bounds or {}).items():
        model.require(np.eye(model.size)[j], {}, low, high)
    if follower is not None:
        for j in np.flatnonzero(problem.variable_levels != follower):
            model.bounds[j] = (x[j], x[j])
    for k in _varying(given):
        if follower in (None, problem.objective_levels[k]):
            form, share = problem.signs[k] * (top[k] - values[k] * bottom[k]), model.column(0, 1)
            unit = abs(given.limits[k] - given.goals[k]) * _affine(bottom, x)[k]
            model.require(form[:-1], {share: unit}, high=1e-11 - form[-1])
            costs[share] = -1
    found = model.minimise(0, costs)
    return -found[0] if found else 0.0  # x itself is feasible, so "infeasible" means that nothing else is


# Searches that trust no model


def rivals(given, scale=1.0, count=2000):
    """Points within the limits and windows: corners of that set, and random mixtures of them."""
    model, rng = goal_program(given, 1.0, scale)[0], np.random.default_rng(0)
    corners = np.array([model.minimise(rng.normal(size=model.size), {})[1] for _ in range(12)])
    return np.vstack([corners, rng.dirichlet(np.full(len(corners), 0.15), count) @ corners])


def local_minimum(given, value, start, scale=1.0):
    """Descend on `value(x)` from `start`, within G, the limits and the windows."""
    model = Model(given.problem)
    for _, top, _ in _membership_forms(model, given, scale):
        model.require(top[:-1], {}, low=-top[-1])
    a, b = model.inequalities()
    inside = {"type": "ineq", "fun": lambda x: b - a @ x, "jac": lambda x: -a}
    x = minimize(value, start, method="SLSQP", constraints=inside, options={"maxiter": 30}).x
    return min(value(start), value(x)) if (a @ x - b).max() < 1e-9 else value(start)


def corners(a, b):
    """Every vertex of a v <= b, by trying every set of tight rows."""
    sets = np.array(list(combinations(range(len(a)), a.shape[1])))
    sets = sets[np.abs(np.linalg.det(a[sets])) > 1e-10]
    points = np.linalg.solve(a[sets], b[sets][..., None])[..., 0]
    return points[(points @ a.T <= b + 1e-9).all(axis=1)]
