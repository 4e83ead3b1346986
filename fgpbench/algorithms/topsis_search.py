"""The three stages of TOPSIS: the least d+, the greatest d-, and max-min between those two solutions."""

from dataclasses import replace

import numpy as np

from fgpbench.algorithms.global_search import GlobalPoint, too_wide_for_scip
from fgpbench.algorithms.ideal_distances import IdealDistances, Searches
from fgpbench.lp.bilinear import FoundInfeasible
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.series import Effort
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Floats, Numbers
from fgpbench.model.clock import now
from fgpbench.model.points import Proposal
from fgpbench.model.status import Status, Unsolved
from fgpbench.thresholds import ACCURACY, CONVERGENCE_TOL, GLOBAL_GAP, LARGE_WEIGHT_RATIO

_TIE_WEIGHT = 1e-6  # of the other distance, which so decides among the alternative optima of one
_NEAREST = (1.0, _TIE_WEIGHT, 0.0)
_FARTHEST = (_TIE_WEIGHT, 1.0, 0.0)
_MAX_MIN = (0.0, 0.0, 1.0)
_EQUAL_TOL = 1e-9  # a distance whose best and worst values differ by less is held
_TIE_GAP = 3e-3  # about the root of SCIP's tolerance: it cannot tell solutions so near a smooth optimum from ties
_MOST_ROUNDS = 5


def _unbounded_searches(weights: Floats, scales: Floats) -> Searches:
    zeros = np.zeros((len(scales), 2))
    return Searches(
        scenario=np.arange(len(scales)),
        scales=scales,
        weights=weights,
        far_weights=weights,
        costs=np.zeros((len(scales), 3)),
        bounds=zeros + np.inf,
        widths=zeros,
    )


def _one_ratio_each(searches: Searches) -> Searches:
    """Each search once for every objective, which is then alone in d-."""
    count, objectives = searches.weights.shape
    each = searches[np.arange(count).repeat(objectives)]
    return replace(each, far_weights=each.weights * np.tile(np.eye(objectives), (count, 1)))


def _starts(model: IdealDistances, scales: Floats, x: Floats, effort: Effort) -> Floats:
    """For each scenario, the best solution for each objective within the limits and windows, and then its x."""
    _, first, place = np.unique(scales, return_index=True, return_inverse=True)
    count = model.ratios.count
    searches = _one_ratio_each(_unbounded_searches(np.ones((len(first), count)), scales[first]))
    spent = Effort(len(first))
    best = model.descend(searches.minimising(*_FARTHEST), x[first].repeat(count, axis=0), spent)
    effort.lp_solves += spent.lp_solves[place]  # in full, so that no row shows which others shared them
    effort.iterations += spent.iterations[place]
    return np.concatenate([best.reshape(len(first), count, -1)[place], x[:, None]], axis=1)


class TopsisSearch:
    """A batch of scenarios. Each keeps a solution for each stage: the best of all that any stage has found."""

    def __init__(self, model: IdealDistances, weights: Floats, scales: Floats, x: Floats, effort: Effort) -> None:
        """x has a solution within the limits and windows for each scenario: the same one for the same scale."""
        self._model, self._effort = model, effort
        self._starts = _starts(model, scales, x, effort)
        self._searches = _unbounded_searches(weights, scales)
        self._kept = self._starts[:, [-1, -1, -1]]
        self._rows = np.arange(len(scales))

    def solve_locally(self) -> tuple[Floats, Floats]:
        """The answers, and their z."""
        for stage in (0, 1):
            self._keep_best(self._rows, self._from_starts(stage, self._rows))
        self._settle(self._rows)
        return self._kept[:, 2], self._z()

    def _z(self) -> Floats:
        return (1 - self._costs(2, self._rows, self._kept[:, 2:])[:, 0]).clip(0, 1).round(10)  # the rest is rounding

    def _stage(self, stage: int, rows: Numbers) -> Searches:
        searches = self._searches[rows].minimising(*(_NEAREST, _FARTHEST, _MAX_MIN)[stage])
        if stage < 2:
            return searches
        ends = np.stack([self._model.distances(searches, self._kept[rows, end]) for end in (0, 1)])
        best, worst = ends.min(axis=0), ends.max(axis=0)
        is_held = worst - best <= _EQUAL_TOL
        return replace(searches, bounds=np.where(is_held, worst, best), widths=np.where(is_held, 0.0, worst - best))

    def _costs(self, stage: int, rows: Numbers, x: Floats) -> Floats:
        """Here and below, x has several solutions for each of the scenarios in `rows`."""
        searches = self._stage(stage, rows.repeat(x.shape[1]))
        return self._model.cost_at(searches, x.reshape(-1, x.shape[2])).reshape(x.shape[:2])

    def _descend(self, stage: int, rows: Numbers, x: Floats) -> Floats:
        searches = self._stage(stage, rows.repeat(x.shape[1]))
        return self._model.descend(searches, x.reshape(-1, x.shape[2]), self._effort).reshape(x.shape)

    def _from_starts(self, stage: int, rows: Numbers) -> Floats:
        starts = self._starts[rows]
        if self._model.norm < np.inf or stage == 0:
            return self._descend(stage, rows, starts)
        # d- is the largest of its terms. With any one of them in its place, a local optimum is global.
        searches, x = _one_ratio_each(self._stage(stage, rows)), starts[:, :-1]
        return self._model.descend(searches, x.reshape(-1, x.shape[2]), self._effort).reshape(x.shape)

    def _keep_best(self, rows: Numbers, x: Floats) -> Numbers:
        """Offer solutions to every stage. Gives the scenarios where they beat one of the first two."""
        is_beaten = np.zeros(len(rows), dtype=bool)
        for stage in range(3):
            rivals = np.concatenate([self._kept[rows, stage, None], x, self._kept[rows, :stage]], axis=1)
            costs = self._costs(stage, rows, rivals)
            gains = costs[:, 0] - costs.min(axis=1)
            is_better = gains > _TIE_WEIGHT * ACCURACY  # less is rounding, which must not decide
            best = (costs <= costs.min(axis=1, keepdims=True) + _TIE_WEIGHT * ACCURACY).argmax(axis=1)
            self._kept[rows[is_better], stage] = rivals[is_better, best[is_better]]
            is_beaten |= (gains > CONVERGENCE_TOL) & (stage < 2)
        return rows[is_beaten]

    def _settle(self, rows: Numbers) -> None:
        """Solve the last stage. Wherever that beats an earlier one, go on from there and solve it again."""
        for _ in range(_MOST_ROUNDS):
            found = np.concatenate([self._from_starts(2, rows), self._descend(2, rows, self._kept[rows, :2])], axis=1)
            if not len(rows := self._keep_best(rows, found)):
                return
            for stage in (0, 1):
                self._keep_best(rows, self._descend(stage, rows, self._kept[rows, stage, None]))

    def solve_globally(self, seconds: float) -> Proposal:
        """For a batch of one scenario: the answer of the local search, or a better one, and what SCIP proves."""
        self.solve_locally()
        deadline = now() + min(seconds, self._model.budget.seconds_left())
        bound, finished = 0.0, True
        try:
            program = self._model.for_scip(self._searches.scales[0], self._starts[0])
            self._model.budget.deadline = np.inf  # only SCIP is timed: the LPs that follow it keep what it has found
            end_bounds = [self._bound_end(stage, program, deadline) for stage in (0, 1)]
            for _ in range(_MOST_ROUNDS):
                self._settle(self._rows)
                last = self._stage(2, self._rows)
                bound = self._branch_and_bound(2, last, program, deadline)
                now_last = self._stage(2, self._rows)  # it has changed if SCIP has beaten an earlier stage
                if np.allclose([last.bounds, last.widths], [now_last.bounds, now_last.widths], 0, _EQUAL_TOL):
                    unproved = self._unproved_end(end_bounds) or self._beyond_scip(program)
                    break
            else:
                unproved = "the best values of the distances kept changing"
        except Unsolved as error:
            finished, unproved = error.status != Status.LIMIT, str(error)
            self._settle(self._rows)
        z = self._z()[0]
        cost = 1 - z
        if not unproved and bound > cost + GLOBAL_GAP:
            unproved = "SCIP's bound is contradicted by a solution"
        point = GlobalPoint(self._kept[0, 2], cost, cost - np.clip(bound, 0, cost), ACCURACY, finished, unproved)
        proposal = point.proposal(z)
        return replace(proposal, gap=None) if unproved else proposal  # z has no bound until all stages have one

    def _bound_end(self, stage: int, program: LinearProgram, deadline: float) -> tuple[float, float]:
        """Solve one of the first two stages. Gives bounds on its own distance, and on the other among its optima."""
        own, other = np.eye(3)[[stage, 1 - stage]]
        bound = self._branch_and_bound(stage, self._searches.minimising(*own), program, deadline)
        held = np.where(own[:2], self._model.distances(self._searches, self._kept[:, stage]), np.inf)
        among_optima = replace(self._searches.minimising(*other), bounds=held)
        return bound, self._branch_and_bound(stage, among_optima, program, deadline)

    def _unproved_end(self, bounds: list[tuple[float, float]]) -> str | None:
        for stage, name in enumerate(["the least d+", "the greatest d-"]):
            own, other = self._model.distances(self._searches, self._kept[:, stage])[0, [stage, 1 - stage]]
            if abs(own - bounds[stage][0]) > max(GLOBAL_GAP * abs(own), ACCURACY):
                return f"SCIP could not close the gap on {name} within its tolerances"
            if abs(other - bounds[stage][1]) > _TIE_GAP:
                return f"SCIP could not choose among the alternative optima of {name} within its tolerances"
        return None

    def _beyond_scip(self, program: LinearProgram) -> str | None:
        weights = self._searches.weights
        if ((weights > 0) & (weights < weights.max() / LARGE_WEIGHT_RATIO)).any():
            return "the priorities are too far apart for SCIP's tolerances"
        return too_wide_for_scip(program, self._model.ratios)

    def _branch_and_bound(self, stage: int, search: Searches, program: LinearProgram, deadline: float) -> float:
        """SCIP's bound. Its solution is the start of a local search in this stage, whose end every stage is offered."""
        cases = search
        if self._model.norm == np.inf and (search.costs[0, 1] or search.bounds[0, 1] < np.inf):
            cases = _one_ratio_each(search)
        bound = np.inf
        for case in np.arange(len(cases.scales))[:, None]:
            try:
                result = self._model.solve_globally(program, cases[case], self._kept[0, stage], deadline - now())
            except FoundInfeasible:  # one ratio may not reach the d- that is held. If none does, no proof passes
                continue
            if result.x is not None and len(x := self._model.snapped(cases[case], result.x)):
                self._keep_best(self._rows, self._descend(stage, self._rows, x[None]))
            if not result.finished:
                raise Unsolved(Status.LIMIT, MESSAGES[Status.LIMIT])
            bound = min(bound, result.bound)
        return bound
