"""Exact max-min on ratios, by the generalised Dinkelbach iteration of Crouzeix, Ferland and Schaible.

With theta = 1 - lambda, a target theta_i and weights w_k >= 1, each step solves

    minimise t    subject to  x in G    S_k(x) - theta_i D_k(x) <= (t - theta_i) w_k    moves <= t    0 <= t <= 1

Its point bounds the least theta from above. Since D_k >= 1 on G, its t bounds it from below: by theta_i if
t >= theta_i, and else by theta_i - (theta_i - t) max w_k. The iteration ends when the two bounds meet.

The target is the best theta so far, and w_k is D_k at that point. On an open G such steps can run off along a ray
towards a false limit, so in rationals a step bisects if the point is far out, and so does every other later step.

Several problems take each step together, and `open` numbers those that go on. steps.py has the arithmetic.
"""

from dataclasses import dataclass

import numpy as np

from fgpbench.algorithms.max_min import steps
from fgpbench.algorithms.max_min.model import Criteria, MaxMinPoints, max_min_model
from fgpbench.algorithms.ratio_columns import ratio_columns
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.series import Effort, Optima, Series
from fgpbench.lp.solver import generic_direction
from fgpbench.model.arrays import Codes, Flags, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import floats, like, rounded_up
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.accuracy import prefers_rationals
from fgpbench.thresholds import EXACT_FACE_WIDTH_TOL, EXACT_LAMBDA_GAP, LAMBDA_GAP, ROUNDING, TIED_LEVEL_SLACK

_MOST_FLOAT_STEPS = 30
_TARGET_BITS = 180  # of a rational target: short, and far finer than the gap to be closed
_PLAIN_STEPS = 10  # before bisection joins in
_RUNAWAY_FACTOR = 1e3  # times the problem's largest number: a point beyond it is running off
_STRIDE = 8  # of many tolerance multipliers, one in so many is solved first, and the rest start between those


@dataclass(kw_only=True, slots=True)
class _Search:
    criteria: Criteria
    best: MaxMinPoints
    brackets: steps.Brackets  # it shares x and theta with `best`
    scenarios: Numbers  # the scenario that each problem is charged to
    effort: Effort


@dataclass(kw_only=True, slots=True)
class _Step:
    """One LP for each open problem."""

    series: Series
    optima: Optima
    outcomes: Codes


class MaxMin:
    """One live model for max-min problems on an instance."""

    def __init__(
        self, instance: Instance, budget: SolveBudget, *, decision_goals: bool = True, weighted: bool = False
    ) -> None:
        self.is_leader: Flags = instance.problem.hierarchy.is_leaders_objective.take(instance.active)
        self.ratios = ratio_columns(instance, budget.engine)
        self._model = max_min_model(self.ratios, decision_goals, weighted)
        self._solver = solver_for(self._model.program, budget)

    def at_scales(self, scales: Numbers, scenarios: Numbers, effort: Effort) -> MaxMinPoints:
        """Maximise the least of all memberships, at each tolerance multiplier."""
        criteria = Criteria.plain(self.ratios, scales)
        if len(scales) <= 2 * _STRIDE:
            return self.minimise(criteria, None, scenarios, effort)
        order = np.argsort(scales, kind="stable")
        is_coarse = np.arange(len(order)) % _STRIDE == 0
        is_coarse[-1] = True
        coarse = order[is_coarse]
        fine = order[~is_coarse]
        points = MaxMinPoints.none(self.ratios, len(scales))
        points.put(coarse, self.at_scales(scales[coarse], scenarios[coarse], effort))
        starts = _interpolated(scales[fine], scales[coarse], points.take(coarse))
        points.put(fine, self.minimise(criteria.take(fine), starts, scenarios[fine], effort))
        return points

    def minimise(
        self, criteria: Criteria, starts: MaxMinPoints | None, scenarios: Numbers, effort: Effort
    ) -> MaxMinPoints:
        """The least theta under each criterion. A failure that comes after the first point keeps the best one."""
        best = MaxMinPoints.none(self.ratios, len(scenarios))
        brackets = self._open_brackets(best)
        starts = starts or best
        steps.begin(starts.x, starts.has_point, self.ratios.arrays, criteria, brackets)
        search = _Search(criteria=criteria, best=best, brackets=brackets, scenarios=scenarios, effort=effort)
        if self.ratios.is_exact:
            for problem in np.arange(len(scenarios))[:, None]:
                self._iterate_in_rationals(search, problem)
        else:
            self._iterate_in_floats(search)
        return best

    def _open_brackets(self, best: MaxMinPoints) -> steps.Brackets:
        count, variable_count = best.x.shape
        kind = best.x.dtype
        return steps.Brackets(
            x=best.x,
            theta=best.theta,
            floor=like(best.x, np.zeros(count)),
            denominators=np.empty((count, self.ratios.count), kind),
            target=np.empty(count, kind),
            weights=np.empty((count, self.ratios.count), kind),
            shortfall=np.empty(count, kind),
            trial=np.empty(variable_count, kind),
            values=np.empty(2 * self.ratios.count, kind),
        )

    def best_for_leader(
        self, points: MaxMinPoints, scales: Numbers, scenarios: Numbers, effort: Effort
    ) -> MaxMinPoints:
        """Move each tied answer, in place, to the optimum at which the leader's least membership is greatest.

        A method that judges the leader's share needs this, or its verdict would depend on the solver's pick.
        """
        tied = points.tied.nonzero()[0]
        if not len(tied) or not self.is_leader.any():
            return points
        theta = self.theta_with_slack(points.theta[tied])
        criteria = Criteria.for_some(self.is_leader, held_at=theta, widest=like(points.x, scales[tied]) * theta)
        best = self.minimise(criteria, points.take(tied), scenarios[tied], effort)
        effort.flag_uncertified(
            scenarios[tied[~best.has_point]], "the leader's best among the alternative optima was not found"
        )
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
        open = np.arange(len(search.scenarios))
        for _ in range(_MOST_FLOAT_STEPS):
            step = self._dinkelbach_step(search, open)
            outcomes = step.outcomes
            if self.ratios.is_linear:  # then one LP is the whole model
                outcomes[outcomes == steps.GOES_ON] = steps.HAS_ENDED
            kinds = set(outcomes.tolist())
            if steps.HAS_FAILED in kinds:
                has_failed = outcomes == steps.HAS_FAILED
                self._flag_failures(search, open[has_failed], step.optima.status[has_failed])
            if steps.HAS_ENDED in kinds:
                self._certify(search, open, step, (outcomes == steps.HAS_ENDED).nonzero()[0])
            if steps.GOES_ON not in kinds:
                return
            if len(kinds) > 1:
                open = open[outcomes == steps.GOES_ON]
        self._flag_failures(search, open, np.full(len(open), Status.FEASIBLE))

    def _flag_failures(self, search: _Search, problems: Numbers, statuses: Numbers) -> None:
        search.best.status[problems] = statuses
        is_surprise = search.best.has_point[problems] & (statuses != Status.LIMIT)
        search.effort.flag_uncertified(search.scenarios[problems[is_surprise]], "max-min does not converge")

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
        brackets = search.brackets
        steps.aim(brackets.theta, brackets.denominators, open, brackets.target, brackets.weights)
        return self._step(search, open)

    def _bisection_step(self, search: _Search, problem: Numbers) -> None:
        brackets = search.brackets
        middle = brackets.target[problem] = (brackets.floor[problem] + brackets.theta[problem]) / 2
        brackets.weights[problem] = 1
        if self._step(search, problem).outcomes[0] == steps.HAS_FAILED:  # in rationals, no point reaches the target
            brackets.floor[problem] = middle

    def _step(self, search: _Search, open: Numbers) -> _Step:
        """Solve one LP for each open problem, at its target and weights, and narrow its bracket."""
        ratios = self.ratios
        brackets = search.brackets
        if ratios.is_exact:  # short numbers do as well
            brackets.target[open] = rounded_up(brackets.target[open], _TARGET_BITS)
            brackets.weights[open] = ratios.numbers(floats(brackets.weights[open]))
        entry_error = 0.0 if ratios.is_linear else TIED_LEVEL_SLACK
        series = self._model.series(search.criteria, open, brackets.target, brackets.weights, entry_error)
        optima = self._solver.solve_each(series)
        search.effort.charge(search.scenarios[open], optima)
        outcomes = np.empty(len(open), np.int8)
        rounding = 0.0 if ratios.is_exact else 10 * ROUNDING
        steps.narrow(
            optima.x, optima.z, optima.status, open, ratios.arrays, search.criteria, brackets, rounding, outcomes
        )
        return _Step(series=series, optima=optima, outcomes=outcomes)

    def _certify(self, search: _Search, open: Numbers, step: _Step, ended: Numbers) -> None:
        """In floats: flag the point as uncertified unless the last LP proves it, and say whether it is tied."""
        optima = step.optima
        is_unclear = optima.may_be_tied
        if not self.ratios.is_linear:
            is_unclear = is_unclear | (search.brackets.shortfall[open] > TIED_LEVEL_SLACK)
        for lp in ended[is_unclear[ended]].tolist():
            search.best.tied[open[lp]] = self._certify_closely(search, step, lp, open[lp])
        is_proved = np.empty(len(ended), bool)
        found = optima.x, optima.x_error, optima.z_error
        steps.write_proofs(found, ended, open, self.ratios.arrays, search.criteria, search.brackets, is_proved)
        if np.count_nonzero(is_proved) < len(ended):
            search.effort.flag_uncertified(
                search.scenarios[open[ended[~is_proved]]], "the bounds on lambda do not meet"
            )

    def _certify_closely(self, search: _Search, step: _Step, lp: int, problem: int) -> bool:
        """Whether an LP is tied, by the errors that it really has. They replace those in `step.optima`."""
        solver = self._solver
        with search.effort.charging(search.scenarios[problem], solver.budget):
            solver.load(step.series, lp)
            if solver.solve() != Status.OPTIMAL:
                step.optima.z_error[lp] = np.inf
                return False
            if not self.ratios.is_linear:  # the LP whose optima are those of max-min has the least theta as its target
                solver.allow_for(entry_error=search.brackets.shortfall[problem])
            step.optima.z_error[lp] = solver.z_error()
            if solver.may_be_tied() and prefers_rationals(self.ratios.instance):
                solver.budget.flag_uncertified("the optimum may not be unique")
            return solver.tied()

    def _is_far(self, x: Numbers) -> bool:
        return bool(np.abs(x).max() > _RUNAWAY_FACTOR * self.ratios.extent)

    def _is_close_enough(self, search: _Search, problem: Numbers) -> bool:
        """Where lambda is only approached, a closer bound would take a point too distant for floats."""
        (width,) = search.best.theta[problem] - search.brackets.floor[problem]
        return bool(width <= (LAMBDA_GAP / 10 if self._is_far(search.best.x[problem]) else EXACT_LAMBDA_GAP))

    def _has_other_optima(self, search: _Search, problem: Numbers) -> bool:
        """In rationals: whether the points that reach theta have any width."""
        (x,) = search.best.x[problem]
        criteria = search.criteria.take(problem)
        theta = rounded_up(search.best.theta[problem], _TARGET_BITS)
        optima = solver_for(self._model.program, self._solver.budget)
        optima.load(self._model.series(criteria, np.arange(1), theta, 0 * criteria.limit_fraction), 0)
        optima.set_bounds(self._model.theta, theta, theta)
        direction = like(x, generic_direction(len(x)) / (self.ratios.instance.units + np.abs(floats(x))))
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
