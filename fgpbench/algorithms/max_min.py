"""Exact max-min on ratios, by the generalised Dinkelbach iteration of Crouzeix, Ferland and Schaible.

With theta = 1 - lambda, a target theta_i and weights w_k >= 1, each step solves

    minimise t    subject to  x in G    S_k(x) - theta_i D_k(x) <= (t - theta_i) w_k    moves <= t    0 <= t <= 1

Its point bounds the least theta from above. Since D_k >= 1 on G, its t bounds it from below: by theta_i if
t >= theta_i, and else by theta_i - (theta_i - t) max w_k. The iteration ends when the two bounds meet.

The target is the best theta so far, and w_k is D_k at that point. On an open G such steps can run off along a ray
towards a false limit, so in rationals a step bisects if the point is far out, and so does every other later step.
"""

from dataclasses import dataclass, replace

import numpy as np

from fgpbench.algorithms.ratio_columns import RatioColumns, moves
from fgpbench.lp.settling import solver_for
from fgpbench.lp.solver import generic_direction
from fgpbench.model.arrays import Flags, Number, Numbers
from fgpbench.model.points import Proposal
from fgpbench.model.rationals import floats, like, rounded_up
from fgpbench.model.scenarios import Scenario
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.accuracy import prefers_rationals
from fgpbench.procedure.goal_model import with_window_rows
from fgpbench.thresholds import CONVERGENCE_TOL, EXACT_FACE_WIDTH_TOL, EXACT_LAMBDA_GAP, LAMBDA_GAP, TIED_LEVEL_SLACK

_FIRST_WEIGHT = 30  # the most for w_k before there is a point within the limits
_MOST_FLOAT_STEPS = 30
_TARGET_BITS = 180  # of a rational target: short, and far finer than the gap to be closed
_PLAIN_STEPS = 10  # before bisection joins in
_RUNAWAY_FACTOR = 1e3  # times the problem's largest number: a point beyond it is running off


@dataclass(frozen=True)
class MaxMinPoint:
    x: Numbers
    lam: Number  # lambda
    tied: bool
    failure: Unsolved | None = None  # why it is not proved optimal

    def proposal(self) -> Proposal:
        if self.failure is None:
            return Proposal(status="optimal", x=self.x, z=self.lam, tied=self.tied, engine="highs")
        return self.cut_short(self.failure)

    def rejected(self, message: str) -> Proposal:
        """The point as the last offer of a negotiation that failed."""
        return replace(self.proposal(), status="feasible", message=message, accepted=False)

    def cut_short(self, failure: Unsolved) -> Proposal:
        """The point in hand, after a failure that came later."""
        if failure.status == Status.LIMIT:
            return Proposal(status="limit", x=self.x, z=self.lam, message=str(failure), engine="highs")
        return Proposal(
            status="feasible", x=self.x, z=self.lam, message=f"the search stopped early: {failure}", engine="highs"
        )


@dataclass(frozen=True)
class _Criterion:
    """What theta is the largest of."""

    limit_fraction: Numbers
    free: Flags
    scale: Number | None  # None where the moves take no part
    least_weight: Number = 1  # of a membership in theta. The smaller it is, the finer theta must be known


@dataclass(kw_only=True)
class _Bracket:
    """The least theta lies between `floor` and `theta`, which is that of x: infinite until x keeps to the limits."""

    x: Numbers
    theta: Number
    floor: Number

    @property
    def width(self) -> Number:
        return self.theta - self.floor


@dataclass(frozen=True, kw_only=True)
class _Step:
    target: Number
    promise: Number  # target - t
    heaviest_weight: Number
    has_stalled: bool


class MaxMin:
    """One live model for a series of max-min problems on an instance. Each starts from the point before."""

    def __init__(
        self, ratios: RatioColumns, budget: SolveBudget, *, decision_goals: bool = True, weighted: bool = False
    ) -> None:
        instance = ratios.instance
        self.is_leader: Flags = instance.problem.objective_levels[instance.active] == 0
        self._ratios = ratios
        self._decision_goals = decision_goals
        program = ratios.within_limits() if weighted else ratios.program  # otherwise theta <= 1 keeps the limits
        program, self._theta = program.with_columns(1, upper=1.0, cost=1.0)
        program, self._target_rows = ratios.with_target_rows(program, self._theta)
        if decision_goals:  # through a column that holds s t, so that a new scale changes one coefficient
            program, stretch = program.with_columns(1)
            self._stretch = stretch
            entries = [(stretch, 1.0), (self._theta, -1.0)]
            program, scale_row = program.with_rows(None, entries, upper=0.0)
            self._scale = program.entries(scale_row, self._theta)
            program, _, _ = with_window_rows(program, instance, stretch[0])
        self._solver = solver_for(program, budget)
        self._last: Numbers | None = None

    def solve(
        self, scale: float = 1.0, limit_fraction: Numbers | None = None, held: Flags | None = None
    ) -> MaxMinPoint:
        """Maximise the least membership. Raise Unsolved if there is no point.

        Objective k has its limit at limit_fraction[k] of the way from its goal to its original limit. Those that are
        `held` must keep to that limit, and take no other part.
        """
        ratios = self._ratios
        self._set_windows(ratios.number(scale), 0)
        criterion = _Criterion(
            limit_fraction=like(
                ratios.program.value, np.ones(ratios.count) if limit_fraction is None else limit_fraction
            ),
            free=np.ones(ratios.count, dtype=bool) if held is None else ~held,
            scale=ratios.number(scale) if self._decision_goals else None,
        )
        return self._minimise(criterion)

    def solve_weighted(self, scenario: Scenario) -> tuple[MaxMinPoint, Number]:
        """Minimise the largest weighted shortfall. Gives that too."""
        ratios = self._ratios
        priorities = like(ratios.program.value, scenario.weights[ratios.instance.active])
        scale = ratios.number(scenario.tolerance)
        decision_weight = ratios.number(scenario.decision_weight)
        weights = np.append(priorities, decision_weight)
        heaviest = weights.max() or 1
        move_scale = scale * heaviest / decision_weight if decision_weight else None
        self._set_windows(move_scale or 0, 0 if decision_weight else scale)
        self._solver.set_bounds(self._stretch, 0, scale)
        self._last = None
        criterion = _Criterion(
            limit_fraction=heaviest / np.where(priorities > 0, priorities, heaviest),
            free=np.asarray(priorities > 0, dtype=bool),
            scale=move_scale,
            least_weight=weights[weights > 0].min(initial=heaviest) / heaviest,
        )
        point = self._minimise(criterion)
        return point, heaviest * self._theta_at(criterion, point.x)

    def best_for_leader(self, point: MaxMinPoint, scale: float = 1.0) -> MaxMinPoint:
        """Among the points tied with the last answer, one where the leader's least membership is greatest.

        A method that judges the leader's share needs this, or its verdict would depend on the solver's pick.
        """
        if not point.tied or not self.is_leader.any():
            return point
        theta = self.theta_with_slack(point)
        self._set_windows(0, self._ratios.number(scale) * theta)
        limit_fraction = like(point.x, np.where(self.is_leader, 1, theta))
        try:
            best = self._minimise(_Criterion(limit_fraction=limit_fraction, free=self.is_leader, scale=None))
        except Unsolved as error:
            self._solver.budget.note_doubt("the leader's best among tied points was not found")
            return replace(point, failure=error)
        return replace(point, x=best.x, failure=best.failure)

    def leader_membership(self, point: MaxMinPoint) -> float:
        """The least of the leader's objectives, on their original limits."""
        shortfalls, _ = self._ratios.at(point.x)
        return 1 - float(shortfalls[self.is_leader].max(initial=0))

    def theta_with_slack(self, point: MaxMinPoint) -> Number:
        """A theta at which the set of optima is not empty."""
        return rounded_up(1 - point.lam, _TARGET_BITS) if self._ratios.is_exact else 1 - point.lam + TIED_LEVEL_SLACK

    def _set_windows(self, slope: Number, constant: Number) -> None:
        """Each move may be (slope t + constant) times its tolerance."""
        if self._decision_goals:
            self._solver.set_entries(self._scale, -slope)
            self._solver.set_row_bounds(self._scale.rows, -np.inf, constant)

    def _minimise(self, criterion: _Criterion) -> MaxMinPoint:
        """A failure that comes after the first point keeps the best one so far."""
        bracket = self._first_bracket(criterion)
        iterate = self._iterate_in_rationals if self._ratios.is_exact else self._iterate_in_floats
        tied = False
        failure = None
        try:
            tied = iterate(criterion, bracket)
        except Unsolved as error:
            if bracket.theta == np.inf:
                raise
            failure = error
            if error.status != Status.LIMIT:
                self._solver.budget.note_doubt("max-min does not settle")
        self._last = bracket.x
        lam = self._ratios.number(min(max(1 - bracket.theta, 0), 1))
        return MaxMinPoint(x=bracket.x, lam=lam, tied=tied, failure=failure)

    def _iterate_in_floats(self, criterion: _Criterion, bracket: _Bracket) -> bool:
        """Close the bracket, and say whether the optimum is tied."""
        for _ in range(_MOST_FLOAT_STEPS):
            step = self._dinkelbach_step(criterion, bracket)
            has_converged = step.promise <= CONVERGENCE_TOL and bracket.width <= LAMBDA_GAP / 2
            if has_converged or step.has_stalled or self._ratios.is_linear:
                return self._certify(criterion, bracket, step)
        raise Unsolved(Status.ERROR, "the iteration did not settle")

    def _iterate_in_rationals(self, criterion: _Criterion, bracket: _Bracket) -> bool:
        """The same, with bisection to fall back on."""
        self._dinkelbach_step(criterion, bracket)
        count = 1
        while not self._is_close_enough(bracket):
            if self._is_far(bracket.x) or (count >= _PLAIN_STEPS and count % 2 == 0):
                self._bisection_step(criterion, bracket)
            else:
                self._dinkelbach_step(criterion, bracket)
            count += 1
        return self._has_other_optima(criterion, bracket)

    def _first_bracket(self, criterion: _Criterion) -> _Bracket:
        """From the last answer, if that is feasible here too."""
        ratios = self._ratios
        if (x := self._last) is None:
            return _Bracket(x=ratios.instance.feasible_point, theta=np.inf, floor=ratios.number(0))
        theta = self._theta_at(criterion, x)
        keeps_held_limits = (ratios.at(x)[0] <= criterion.limit_fraction)[~criterion.free].all()
        return _Bracket(x=x, theta=theta if theta <= 1 and keeps_held_limits else np.inf, floor=ratios.number(0))

    def _dinkelbach_step(self, criterion: _Criterion, bracket: _Bracket) -> _Step:
        """At a target of 1, the LP is feasible exactly where the limits and windows can be met."""
        target = min(bracket.theta, self._ratios.number(1))
        denominators = floats(self._ratios.at(bracket.x)[1])
        weights = np.clip(denominators, 1, _FIRST_WEIGHT if bracket.theta == np.inf else np.inf)
        return self._step(criterion, bracket, target, like(bracket.x, weights))

    def _bisection_step(self, criterion: _Criterion, bracket: _Bracket) -> None:
        target = (bracket.floor + bracket.theta) / 2
        try:
            self._step(criterion, bracket, target, like(bracket.x, np.ones(self._ratios.count)))
        except Unsolved:  # in rationals that is a proof that no point reaches the target
            bracket.floor = target

    def _step(self, criterion: _Criterion, bracket: _Bracket, target: Number, weights: Numbers) -> _Step:
        """Solve one LP, and narrow the bracket from both sides."""
        target = rounded_up(target, _TARGET_BITS)
        self._set_target(criterion, target, weights)
        x = self._ratios.point(self._solver.optimum())
        promise = max(target - self._solver.z, 0)
        heaviest_weight = weights[criterion.free].max(initial=1)
        bracket.floor = max(bracket.floor, target - promise * heaviest_weight)
        theta = self._theta_at(criterion, x)
        has_stalled = theta >= bracket.theta
        if not has_stalled:
            bracket.x = x
            bracket.theta = theta
        return _Step(target=target, promise=promise, heaviest_weight=heaviest_weight, has_stalled=has_stalled)

    def _theta_at(self, criterion: _Criterion, x: Numbers) -> Number:
        shortfalls = self._ratios.at(x)[0][criterion.free] / criterion.limit_fraction[criterion.free]
        theta = shortfalls.max(initial=self._ratios.number(0))
        if criterion.scale is None:
            return theta
        return max(theta, moves(self._ratios.instance, x).max(initial=0) / criterion.scale)

    def _set_target(self, criterion: _Criterion, target: Number, weights: Numbers) -> None:
        targets = criterion.limit_fraction * np.where(criterion.free, target, 1)
        slopes = np.where(criterion.free, criterion.limit_fraction * weights, 0)
        self._target_rows.set(self._solver, targets=targets, slopes=slopes, sides=-slopes * target)

    def _certify(self, criterion: _Criterion, bracket: _Bracket, last: _Step) -> bool:
        """In floats: note a doubt unless the last LP proves the point, and say whether it is tied."""
        solver = self._solver
        proved_floor = max(last.target - (last.promise + solver.z_error()) * last.heaviest_weight, 0.0)
        is_accurate = self._ratios.is_accurate(solver, criterion.scale or np.inf)
        if (
            abs(bracket.theta - proved_floor) > LAMBDA_GAP * max(bracket.theta, criterion.least_weight)
            or not is_accurate
        ):
            solver.budget.note_doubt("the bounds on lambda do not meet")
        if not self._ratios.is_linear:  # the LP whose optima are those of max-min has the least theta as its target
            solver.allow_for(entry_error=last.promise * last.heaviest_weight)
        if solver.may_be_tied() and prefers_rationals(self._ratios.instance):
            solver.budget.note_doubt("a tie is unclear")
        return solver.tied()

    def _is_far(self, x: Numbers) -> bool:
        return bool(np.abs(x).max() > _RUNAWAY_FACTOR * self._ratios.extent)

    def _is_close_enough(self, bracket: _Bracket) -> bool:
        """Where lambda is only approached, a closer bound would take a point too distant for floats."""
        return bool(bracket.width <= (LAMBDA_GAP / 10 if self._is_far(bracket.x) else EXACT_LAMBDA_GAP))

    def _has_other_optima(self, criterion: _Criterion, bracket: _Bracket) -> bool:
        """In rationals: whether the points that reach theta have any width."""
        solver = self._solver
        x = bracket.x
        theta = rounded_up(bracket.theta, _TARGET_BITS)
        self._set_target(criterion, theta, 0 * criterion.limit_fraction)
        optima = solver_for(solver.current_program(), solver.budget)
        optima.set_bounds(self._theta, theta, theta)
        direction = like(x, generic_direction(len(x)) / (1 + np.abs(floats(x))))
        for sign in (1, -1):
            optima.set_cost(sign * direction)
            if optima.solve() != Status.OPTIMAL or sign * direction @ x - optima.z > EXACT_FACE_WIDTH_TOL:
                return True
        return False
