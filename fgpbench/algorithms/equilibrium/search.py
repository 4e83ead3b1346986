"""SCIP finds the face of the leader's optimum. Rationals make the point exact, and prove what SCIP's bound does not."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fgpbench.algorithms.equilibrium.by_scip import ScipAnswer, ScipModel
from fgpbench.algorithms.equilibrium.conditions import optimality_conditions
from fgpbench.algorithms.equilibrium.faces import Faces, is_better
from fgpbench.algorithms.equilibrium.game import Game, linear_sum, slopes_at
from fgpbench.algorithms.equilibrium.sum_search import SumSearch
from fgpbench.algorithms.global_search import GlobalPoint
from fgpbench.lp.dinkelbach import Extreme
from fgpbench.lp.ratios import Ratio
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Flags, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.points import Proposal
from fgpbench.model.rationals import floats, rationals
from fgpbench.model.status import ExactWorkLimitError, SolveBudget, Status, Unsolved
from fgpbench.procedure.accuracy import LAST_DIGIT_MESSAGE, survives_rounding
from fgpbench.procedure.prepare import in_rationals
from fgpbench.thresholds import ACCURACY, GLOBAL_GAP

FEW_PAIRS = 20  # up to here a proof in rationals is cheap, so SCIP's word is never taken
_NO_EQUILIBRIUM = "there is no equilibrium: at every feasible solution, some follower gains by a move of its own"
_UNBOUNDED = "there is no optimum: the leader gains without end among the followers' optimal replies"
_UNATTAINED = "there is no optimum: the leader's best among the followers' optimal replies is never reached"


def best_equilibrium(
    instance: Instance, game_on: Callable[[Instance], Game], may_bind: Flags, budget: SolveBudget
) -> Proposal:
    """The leader's optimum. `game_on` states the game on the instance, or on the exact instance."""
    try:
        exact = in_rationals(instance)
    except ExactWorkLimitError as obstacle:
        return _Search(instance, game_on(instance), may_bind, budget).in_floats_alone(obstacle)
    return _Search(instance, game_on(exact), may_bind, budget).solve(exact)


class _Search:
    def __init__(self, instance: Instance, game: Game, may_bind: Flags, budget: SolveBudget) -> None:
        self._instance = instance
        self._game = game
        self._budget = budget
        self._conditions = optimality_conditions(game, may_bind)
        self._negligible = ACCURACY * min(game.leader_priorities, default=1.0)
        self._scip_answer: ScipAnswer | None = None  # SCIP's last answer
        self._best: Extreme | None = None  # the best equilibrium so far, exactly
        self._is_proved = False  # in rationals

    def solve(self, exact: Instance) -> Proposal:
        faces = Faces(self._conditions, self._budget)
        reason = None
        is_scip_trusted = False
        try:
            reason = self._follow_scip(faces)
            is_scip_trusted = reason is None
            if self._scip_answer is None or self._scip_answer.finished:
                self._prove(faces, reason)
        except ExactWorkLimitError as obstacle:
            if reason:
                reason = f"{reason}, and {obstacle}"
            elif not is_scip_trusted:
                reason = str(obstacle)
        return self._verdict(exact, None if self._is_proved else reason)

    def in_floats_alone(self, obstacle: ExactWorkLimitError) -> Proposal:
        model = ScipModel(self._instance, self._game, self._conditions, self._budget)
        self._scip_answer = model.below(0) if self._game.has_one_term else model.least_sum()
        return self._unchecked(str(obstacle))

    def _follow_scip(self, faces: Faces) -> str | None:
        """Take the best point of the face that SCIP points to. Say why that may not be the optimum, if it may not."""
        try:
            model = ScipModel(self._instance, self._game, self._conditions, self._budget)
            if self._game.has_one_term:
                self._minimise_one_term(model, faces)
            else:
                self._minimise_sum(model, faces)
        except Unsolved as error:
            if error.status == Status.LIMIT and self._best is None:
                raise
            return str(error)
        if self._best is None or self._best.x is None:
            return "SCIP's solution is no exact equilibrium"
        return model.weakness or (None if self._meets_the_bound() else "SCIP's bound is not that of the exact solution")

    def _minimise_one_term(self, model: ScipModel, faces: Faces) -> None:
        """Dinkelbach's iteration, which a linear cost ends at its first step."""
        [cost] = self._game.leader_terms
        while True:
            self._scip_answer = hint = model.below(0 if self._best is None else self._best.value)
            found = None if hint.x is None else faces.minimum(cost, hint.zeros)
            if found is None or not is_better(found, self._best):
                return
            self._best = found
            if found.x is None or not hint.finished or not cost.denominator.any():
                return

    def _minimise_sum(self, model: ScipModel, faces: Faces) -> None:
        """The optimum may lie inside its face. If it is a vertex, the tangent at SCIP's point leads to it."""
        self._scip_answer = hint = model.least_sum()
        if hint.x is None or (x := faces.nearest(hint.x, model.units, hint.zeros)) is None:
            return
        self._offer(x)
        vertex = faces.minimum(self._tangent(x), hint.zeros)
        if vertex is not None and vertex.x is not None:
            self._offer(vertex.x)

    def _tangent(self, x: Numbers) -> Ratio:
        slopes = sum(slopes_at(term, x) for term in self._game.leader_terms)
        return replace(linear_sum(self._game.problem, []), numerator=np.asarray(slopes))

    def _offer(self, x: Numbers) -> None:
        cost = self._game.leader_cost(x)
        if self._best is None or cost <= self._best.value:
            self._best = Extreme(cost, x)

    def _meets_the_bound(self) -> bool:
        if self._scip_answer is None or self._best is None:
            return False
        cost = float(self._best.value)
        allowed = self._negligible if self._game.has_one_term else max(self._negligible, GLOBAL_GAP * abs(cost))
        return abs(cost - self._scip_answer.bound) <= allowed

    def _prove(self, faces: Faces, reason: str | None) -> None:
        """Branch and bound in rationals. Of an unbounded sum of ratios it only finds some equilibrium."""
        if self._game.has_one_term:
            if reason or len(self._conditions.pairs) <= FEW_PAIRS:
                for found in faces.improvements(self._game.leader_terms[0], self._best):
                    self._best = found
                self._is_proved = True
        elif reason and (search := SumSearch.if_bounded(self._game, self._conditions, self._budget)):
            for x in search.improvements(self._best, self._negligible):
                self._offer(x)
            self._is_proved = True
        elif self._best is None:
            for cost in (self._tangent(rationals(self._instance.feasible_point)), linear_sum(self._game.problem, [])):
                for found in faces.improvements(cost, None):
                    if found.x is not None:
                        self._offer(found.x)
            self._is_proved = self._best is None

    def _is_out_of_time(self) -> bool:
        was_stopped = self._scip_answer is not None and not self._scip_answer.finished
        return was_stopped or self._budget.seconds_left() <= 0

    def _unchecked(self, reason: str) -> Proposal:
        """There is at most SCIP's own point."""
        x = None if self._scip_answer is None else self._scip_answer.x
        z = None if x is None else float(self._game.leader_cost(x))
        if self._is_out_of_time():
            return Proposal("limit", x=x, z=z, message=MESSAGES[Status.LIMIT], engine="scip")
        message = f"not proved, even to be an equilibrium: {reason}"
        if x is None:
            return Proposal("error", message=f"no equilibrium was found: {reason}", engine="scip")
        return Proposal("feasible", x=x, z=z, message=message, engine="scip")

    def _verdict(self, exact: Instance, reason: str | None) -> Proposal:
        best = self._best
        if self._is_proved and best is None:
            return Proposal("infeasible", message=_NO_EQUILIBRIUM, engine="rational")
        if best is not None and best.x is None and (self._is_proved or best.value == -np.inf):
            return Proposal("error", message=_UNBOUNDED if best.value == -np.inf else _UNATTAINED, engine="rational")
        if best is None or best.x is None:
            return self._unchecked(str(reason))
        x = best.x[: len(exact.problem.variables)]
        cost = float(best.value)
        bound = cost if self._is_proved else -np.inf if self._scip_answer is None else self._scip_answer.bound
        is_stopped = bool(reason) and self._is_out_of_time()
        proposal = GlobalPoint(
            x=floats(x),
            cost=cost,
            distance=min(abs(cost - bound), max(abs(cost), 1.0)),
            negligible=self._negligible,
            finished=not is_stopped,
            unproved=reason,
        ).proposal(cost)
        if proposal.status == "feasible" and reason:  # a bound that is not believed gives no gap
            return replace(proposal, gap=None)
        if proposal.status == "optimal" and (fault := self._fault(exact, x)):
            return replace(proposal, status="feasible", message=fault)
        return proposal

    def _fault(self, exact: Instance, x: Numbers) -> str | None:
        """The last check, on the problem itself, with a work limit of its own."""
        try:
            if not self._game.is_equilibrium(x, SolveBudget()):
                return "not proved: a follower gains by leaving this solution"
        except ExactWorkLimitError as obstacle:
            return f"not proved: {obstacle}"
        return None if survives_rounding(exact, x) else LAST_DIGIT_MESSAGE
