"""Exact max-min on ratios, by the generalised Dinkelbach iteration of Crouzeix, Ferland and Schaible.

With theta = 1 - lambda, a target theta_i and weights w_k >= 1, each step solves

    minimise t    subject to  x in G    S_k(x) - theta_i D_k(x) <= (t - theta_i) w_k    moves <= t    0 <= t <= 1

Its point bounds the least theta from above. Since D_k >= 1 on G, its t bounds it from below: by theta_i if
t >= theta_i, and else by theta_i - (theta_i - t) max w_k. The iteration ends when the two bounds meet.

The target is the best theta so far, and w_k is D_k at that point. On an open G such steps can run off along a ray
towards a false limit, so in rationals a step bisects if the point is far out, and so does every other later step.

Several problems take each step together. Arrays have one row for each, and `open` numbers those that go on.
"""

from dataclasses import dataclass

import numpy as np

from fgpbench.algorithms.max_min_model import Criteria, MaxMinPoints, max_min_model
from fgpbench.algorithms.ratio_columns import ratio_columns
from fgpbench.lp.series import Accounts, Optima, Series
from fgpbench.lp.settling import solver_for
from fgpbench.lp.solver import generic_direction
from fgpbench.model.arrays import Flags, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import floats, like, rounded_up
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.accuracy import prefers_rationals
from fgpbench.thresholds import EXACT_FACE_WIDTH_TOL, EXACT_LAMBDA_GAP, LAMBDA_GAP, ROUNDING, TIED_LEVEL_SLACK

_FIRST_WEIGHT = 30  # the most for w_k before there is a point within the limits
_MOST_FLOAT_STEPS = 30
_TARGET_BITS = 180  # of a rational target: short, and far finer than the gap to be closed
_PLAIN_STEPS = 10  # before bisection joins in
_RUNAWAY_FACTOR = 1e3  # times the problem's largest number: a point beyond it is running off
_STRIDE = 8  # of many tolerance scales, one in so many is solved first, and the rest start between those


@dataclass(kw_only=True)
class _Search:
    """The least theta of each problem lies between `floor` and that of its best point."""

    criteria: Criteria
    best: MaxMinPoints
    denominators: Numbers  # at the best points
    floor: Numbers
    scenarios: Numbers  # whose account each problem is booked to
    accounts: Accounts


@dataclass(frozen=True, kw_only=True)
class _Step:
    """One LP for each open problem."""

    series: Series
    optima: Optima
    target: Numbers
    shortfall: Numbers  # (target - t) max w_k: by how much the least theta may lie below the target
    heaviest_weight: Numbers
    has_stalled: Flags


class MaxMin:
    """One live model for max-min problems on an instance."""

    def __init__(
        self, instance: Instance, budget: SolveBudget, *, decision_goals: bool = True, weighted: bool = False
    ) -> None:
        self.is_leader: Flags = instance.problem.objective_levels[instance.active] == 0
        self.ratios = ratio_columns(instance, budget.engine)
        self._model = max_min_model(self.ratios, decision_goals, weighted)
        self._solver = solver_for(self._model.program, budget)

    def at_scales(self, scales: Numbers, scenarios: Numbers, accounts: Accounts) -> MaxMinPoints:
        """Maximise the least of all memberships, at each tolerance scale."""
        criteria = Criteria.plain(self.ratios, scales)
        if len(scales) <= 2 * _STRIDE:
            return self.minimise(criteria, None, scenarios, accounts)
        order = np.argsort(scales, kind="stable")
        is_coarse = np.arange(len(order)) % _STRIDE == 0
        is_coarse[-1] = True
        coarse = order[is_coarse]
        fine = order[~is_coarse]
        points = MaxMinPoints.none(self.ratios, len(scales))
        points.put(coarse, self.at_scales(scales[coarse], scenarios[coarse], accounts))
        starts = _interpolated(scales[fine], scales[coarse], points.take(coarse))
        points.put(fine, self.minimise(criteria.take(fine), starts, scenarios[fine], accounts))
        return points

    def minimise(
        self, criteria: Criteria, starts: MaxMinPoints | None, scenarios: Numbers, accounts: Accounts
    ) -> MaxMinPoints:
        """The least theta under each criterion. A failure that comes after the first point keeps the best one."""
        best = MaxMinPoints.none(self.ratios, len(scenarios))
        if starts is not None:
            best.x[:] = starts.x
        shortfalls, denominators = self.ratios.at(best.x)
        if starts is not None:  # they count as points only where they are feasible here too
            theta = criteria.theta_at(self.ratios, best.x, shortfalls)
            keeps_held_limits = (criteria.free | (shortfalls <= criteria.limit_fraction)).all(axis=1)
            best.theta[:] = np.where(starts.has_point & (theta <= 1) & keeps_held_limits, theta, np.inf)
        search = _Search(
            criteria=criteria,
            best=best,
            denominators=denominators,
            floor=like(best.x, np.zeros(len(scenarios))),
            scenarios=scenarios,
            accounts=accounts,
        )
        if self.ratios.is_exact:
            for problem in np.arange(len(scenarios))[:, None]:
                self._iterate_in_rationals(search, problem)
        else:
            self._iterate_in_floats(search)
        return best

    def best_for_leader(
        self, points: MaxMinPoints, scales: Numbers, scenarios: Numbers, accounts: Accounts
    ) -> MaxMinPoints:
        """Move each tied answer, in place, to the optimum at which the leader's least membership is greatest.

        A method that judges the leader's share needs this, or its verdict would depend on the solver's pick.
        """
        tied = np.flatnonzero(points.tied)
        if not len(tied) or not self.is_leader.any():
            return points
        theta = self.theta_with_slack(points.theta[tied])
        criteria = Criteria.for_some(self.is_leader, held_at=theta, widest=like(points.x, scales[tied]) * theta)
        best = self.minimise(criteria, points.take(tied), scenarios[tied], accounts)
        accounts.note_doubt(scenarios[tied[~best.has_point]], "the leader's best among tied points was not found")
        points.x[tied[best.has_point]] = best.x[best.has_point]
        points.status[tied] = best.status
        return points

    def leader_memberships(self, points: MaxMinPoints) -> Numbers:
        """The least of the leader's objectives at each point, on their original limits."""
        shortfalls, _ = self.ratios.at(points.x)
        return floats(1 - floats(shortfalls[:, self.is_leader]).max(axis=1, initial=0.0))

    def theta_with_slack(self, theta: Numbers) -> Numbers:
        """Values of theta at which the sets of optima are not empty."""
        return rounded_up(theta, _TARGET_BITS) if self.ratios.is_exact else theta + TIED_LEVEL_SLACK

    def _iterate_in_floats(self, search: _Search) -> None:
        open = np.arange(len(search.floor))
        for _ in range(_MOST_FLOAT_STEPS):
            step = self._dinkelbach_step(search, open)
            is_solved = step.optima.is_optimal
            has_converged = (step.shortfall <= TIED_LEVEL_SLACK) & (
                search.best.theta[open] - search.floor[open] <= LAMBDA_GAP / 2
            )
            has_ended = has_converged | step.has_stalled | self.ratios.is_linear
            if not is_solved.all():
                self._note_failures(search, open[~is_solved], step.optima.status[~is_solved])
            if (has_ended & is_solved).any():
                self._certify(search, open, step, np.flatnonzero(has_ended & is_solved))
            open = open[is_solved & ~has_ended]
            if not len(open):
                return
        self._note_failures(search, open, np.full(len(open), Status.FEASIBLE))

    def _note_failures(self, search: _Search, problems: Numbers, statuses: Numbers) -> None:
        search.best.status[problems] = statuses
        is_surprise = search.best.has_point[problems] & (statuses != Status.LIMIT)
        search.accounts.note_doubt(search.scenarios[problems[is_surprise]], "max-min does not settle")

    def _iterate_in_rationals(self, search: _Search, problem: Numbers) -> None:
        """The same for one problem, with bisection to fall back on."""
        status = self._dinkelbach_step(search, problem).optima.status
        if status[0] != Status.OPTIMAL:
            search.best.status[problem] = status
            return
        count = 1
        while not self._is_close_enough(search, problem):
            if self._is_far(search.best.x[problem]) or (count >= _PLAIN_STEPS and count % 2 == 0):
                self._bisection_step(search, problem)
            else:
                self._dinkelbach_step(search, problem)
            count += 1
        search.best.tied[problem] = self._has_other_optima(search, problem)

    def _dinkelbach_step(self, search: _Search, open: Numbers) -> _Step:
        """At a target of 1, the LP is feasible exactly where the limits and windows can be met."""
        theta = search.best.theta[open]
        has_point = theta < np.inf
        denominators = floats(search.denominators[open])
        weights = np.minimum(np.maximum(denominators, 1), np.where(has_point, np.inf, _FIRST_WEIGHT)[:, None])
        return self._step(search, open, like(theta, np.minimum(theta, 1)), like(theta, weights))

    def _bisection_step(self, search: _Search, problem: Numbers) -> None:
        target = (search.floor[problem] + search.best.theta[problem]) / 2
        step = self._step(search, problem, target, like(target, np.ones((1, self.ratios.count))))
        if not step.optima.is_optimal[0]:  # in rationals that is a proof that no point reaches the target
            search.floor[problem] = target

    def _step(self, search: _Search, open: Numbers, target: Numbers, weights: Numbers) -> _Step:
        """Solve one LP for each open problem, and narrow its bracket from both sides."""
        ratios = self.ratios
        best = search.best
        criteria = search.criteria if len(open) == len(best.theta) else search.criteria.take(open)
        target = rounded_up(target, _TARGET_BITS)
        series = self._model.series(criteria, target, weights, entry_error=0 if ratios.is_linear else TIED_LEVEL_SLACK)
        optima = self._solver.solve_each(series)
        search.accounts.charge(search.scenarios[open], optima)

        is_solved = optima.is_optimal
        x = ratios.point(optima.x)
        if not is_solved.all():
            x[~is_solved] = best.x[open[~is_solved]]
        shortfalls, denominators = ratios.at(x)
        theta = criteria.theta_at(ratios, x, shortfalls)
        heaviest_weight = np.where(criteria.free, weights, 1).max(axis=1, initial=1)
        shortfall = np.maximum(target - optima.z, 0) * heaviest_weight
        search.floor[open] = np.maximum(search.floor[open], np.where(is_solved, target - shortfall, 0))

        before = best.theta[open]
        # In floats the LP's own point is preferred, since the certificate is of that one.
        is_taken = is_solved & (theta < before if ratios.is_exact else theta <= before + 10 * ROUNDING)
        taken = open[is_taken]
        best.x[taken] = x[is_taken]
        best.theta[taken] = theta[is_taken]
        search.denominators[taken] = denominators[is_taken]
        return _Step(
            series=series,
            optima=optima,
            target=target,
            shortfall=shortfall,
            heaviest_weight=heaviest_weight,
            has_stalled=theta >= before,
        )

    def _certify(self, search: _Search, open: Numbers, step: _Step, ended: Numbers) -> None:
        """In floats: note a doubt unless the last LP proves the point, and say whether it is tied."""
        optima = step.optima
        problems = open[ended]
        is_unclear = optima.may_be_tied[ended] | (
            (step.shortfall[ended] > TIED_LEVEL_SLACK) & (not self.ratios.is_linear)
        )
        for lp in ended[is_unclear].tolist():
            search.best.tied[open[lp]] = self._look_closer(step, lp, search.scenarios[open[lp]], search.accounts)
        theta = search.best.theta[problems]
        doubtful_gain = optima.z_error[ended] * step.heaviest_weight[ended]
        proved_floor = np.maximum(step.target[ended] - step.shortfall[ended] - doubtful_gain, 0.0)
        allowed_gap = LAMBDA_GAP * np.maximum(theta, search.criteria.least_weight[problems])
        move_scales = search.criteria.move_scale[problems]
        scales = np.where(move_scales > 0, move_scales, np.inf)
        is_accurate = self.ratios.are_accurate(optima.x[ended], optima.x_error[ended], scales)
        is_proved = (np.abs(theta - proved_floor) <= allowed_gap) & is_accurate
        search.accounts.note_doubt(search.scenarios[problems[~is_proved]], "the bounds on lambda do not meet")

    def _look_closer(self, step: _Step, lp: int, scenario: int, accounts: Accounts) -> bool:
        """Whether an LP is tied, by the errors that it really has. They replace those in `step.optima`."""
        solver = self._solver
        with accounts.booking(scenario, solver.budget):
            solver.load(step.series, lp)
            if solver.solve() != Status.OPTIMAL:
                step.optima.z_error[lp] = np.inf
                return False
            if not self.ratios.is_linear:  # the LP whose optima are those of max-min has the least theta as its target
                solver.allow_for(entry_error=step.shortfall[lp])
            step.optima.z_error[lp] = solver.z_error()
            if solver.may_be_tied() and prefers_rationals(self.ratios.instance):
                solver.budget.note_doubt("a tie is unclear")
            return solver.tied()

    def _is_far(self, x: Numbers) -> bool:
        return bool(np.abs(x).max() > _RUNAWAY_FACTOR * self.ratios.extent)

    def _is_close_enough(self, search: _Search, problem: Numbers) -> bool:
        """Where lambda is only approached, a closer bound would take a point too distant for floats."""
        (width,) = search.best.theta[problem] - search.floor[problem]
        return bool(width <= (LAMBDA_GAP / 10 if self._is_far(search.best.x[problem]) else EXACT_LAMBDA_GAP))

    def _has_other_optima(self, search: _Search, problem: Numbers) -> bool:
        """In rationals: whether the points that reach theta have any width."""
        (x,) = search.best.x[problem]
        criteria = search.criteria.take(problem)
        theta = rounded_up(search.best.theta[problem], _TARGET_BITS)
        optima = solver_for(self._model.program, self._solver.budget)
        optima.load(self._model.series(criteria, theta, 0 * criteria.limit_fraction), 0)
        optima.set_bounds(self._model.theta, theta, theta)
        direction = like(x, generic_direction(len(x)) / (1 + np.abs(floats(x))))
        for sign in (1, -1):
            optima.set_cost(sign * direction)
            if optima.solve() != Status.OPTIMAL or sign * direction @ x - optima.z > EXACT_FACE_WIDTH_TOL:
                return True
        return False


def _interpolated(scales: Numbers, known_scales: Numbers, known: MaxMinPoints) -> MaxMinPoints:
    """Points on the line between the answers at the two nearest scales. G is convex, so they lie in it."""
    above = np.searchsorted(known_scales, scales).clip(1, len(known_scales) - 1)
    below = above - 1
    width = known_scales[above] - known_scales[below]
    share = np.divide(scales - known_scales[below], width, out=np.zeros(len(scales)), where=width > 0)
    starts = known.take(below)
    starts.x[:] += share[:, None] * (known.x[above] - starts.x)
    starts.theta[~known.has_point[above]] = np.inf
    return starts
