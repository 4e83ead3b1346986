"""SCIP finds the face of the leader's optimum. Rationals make the point exact, and settle what SCIP leaves in doubt."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fgpbench.algorithms.equilibrium.by_scip import Hint, ScipModel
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
from fgpbench.model.status import SolveBudget, Status, Unaffordable, Unsolved
from fgpbench.procedure.accuracy import LAST_DIGIT_MESSAGE, survives_rounding
from fgpbench.procedure.prepare import in_rationals
from fgpbench.thresholds import ACCURACY, GLOBAL_GAP

FEW_PAIRS = 20  # up to here a proof in rationals is cheap, so SCIP's word is never taken
_NO_EQUILIBRIUM = "there is no equilibrium: at every point of G, some follower gains by a move of its own"
_UNBOUNDED = "there is no optimum: the leader gains without end among the followers' optimal replies"
_UNATTAINED = "there is no optimum: the leader's best among the followers' optimal replies is never reached"


def best_equilibrium(
    instance: Instance, game_on: Callable[[Instance], Game], may_bind: Flags, budget: SolveBudget
) -> Proposal:
    """The leader's optimum. `game_on` states the game on the instance, or on its exact twin."""
    try:
        exact = in_rationals(instance)
    except Unaffordable as obstacle:
        return _Search(instance, game_on(instance), may_bind, budget).in_floats_alone(obstacle)
    return _Search(instance, game_on(exact), may_bind, budget).solve(exact)


class _Search:
    def __init__(self, instance: Instance, game: Game, may_bind: Flags, budget: SolveBudget) -> None:
        self._instance = instance
        self._game = game
        self._budget = budget
        self._conditions = optimality_conditions(game, may_bind)
        self._negligible = ACCURACY * min(game.leader_priorities, default=1.0)
        self._hint: Hint | None = None  # SCIP's last answer
        self._best: Extreme | None = None  # the best equilibrium so far, exactly
        self._is_proved = False  # in rationals

    def solve(self, exact: Instance) -> Proposal:
        faces = Faces(self._conditions, self._budget)
        doubt = None
        has_scips_word = False
        try:
            doubt = self._follow_scip(faces)
            has_scips_word = doubt is None
            if self._hint is None or self._hint.finished:
                self._settle(faces, doubt)
        except Unaffordable as obstacle:
            if doubt:
                doubt = f"{doubt}, and {obstacle}"
            elif not has_scips_word:
                doubt = str(obstacle)
        return self._verdict(exact, None if self._is_proved else doubt)

    def in_floats_alone(self, obstacle: Unaffordable) -> Proposal:
        model = ScipModel(self._instance, self._game, self._conditions, self._budget)
        self._hint = model.below(0) if self._game.has_one_term else model.least_sum()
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
            return "SCIP's point is no exact equilibrium"
        return model.weakness or (None if self._meets_the_bound() else "SCIP's bound is not that of the exact point")

    def _minimise_one_term(self, model: ScipModel, faces: Faces) -> None:
        """Dinkelbach's iteration, which a linear cost ends at its first step."""
        [cost] = self._game.leader_terms
        while True:
            self._hint = hint = model.below(0 if self._best is None else self._best.value)
            found = None if hint.x is None else faces.minimum(cost, hint.zeros)
            if found is None or not is_better(found, self._best):
                return
            self._best = found
            if found.x is None or not hint.finished or not cost.denominator.any():
                return

    def _minimise_sum(self, model: ScipModel, faces: Faces) -> None:
        """The optimum may lie inside its face. If it is a vertex, the tangent at SCIP's point leads to it."""
        self._hint = hint = model.least_sum()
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
        if self._hint is None or self._best is None:
            return False
        cost = float(self._best.value)
        allowed = self._negligible if self._game.has_one_term else max(self._negligible, GLOBAL_GAP * abs(cost))
        return abs(cost - self._hint.bound) <= allowed

    def _settle(self, faces: Faces, doubt: str | None) -> None:
        """Branch and bound in rationals. Of an unbounded sum of ratios it only finds some equilibrium."""
        if self._game.has_one_term:
            if doubt or len(self._conditions.pairs) <= FEW_PAIRS:
                for found in faces.improvements(self._game.leader_terms[0], self._best):
                    self._best = found
                self._is_proved = True
        elif doubt and (search := SumSearch.if_bounded(self._game, self._conditions, self._budget)):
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
        was_stopped = self._hint is not None and not self._hint.finished
        return was_stopped or self._budget.seconds_left() <= 0

    def _unchecked(self, reason: str) -> Proposal:
        """There is at most SCIP's own point."""
        x = None if self._hint is None else self._hint.x
        z = None if x is None else float(self._game.leader_cost(x))
        if self._is_out_of_time():
            return Proposal("limit", x=x, z=z, message=MESSAGES[Status.LIMIT], engine="scip")
        message = f"not proved, even to be an equilibrium: {reason}"
        if x is None:
            return Proposal("error", message=f"no equilibrium was found: {reason}", engine="scip")
        return Proposal("feasible", x=x, z=z, message=message, engine="scip")

    def _verdict(self, exact: Instance, doubt: str | None) -> Proposal:
        best = self._best
        if self._is_proved and best is None:
            return Proposal("infeasible", message=_NO_EQUILIBRIUM, engine="rational")
        if best is not None and best.x is None and (self._is_proved or best.value == -np.inf):
            return Proposal("error", message=_UNBOUNDED if best.value == -np.inf else _UNATTAINED, engine="rational")
        if best is None or best.x is None:
            return self._unchecked(str(doubt))
        x = best.x[: len(exact.problem.variables)]
        cost = float(best.value)
        bound = cost if self._is_proved else -np.inf if self._hint is None else self._hint.bound
        is_stopped = bool(doubt) and self._is_out_of_time()
        proposal = GlobalPoint(
            x=floats(x),
            cost=cost,
            distance=min(abs(cost - bound), max(abs(cost), 1.0)),
            negligible=self._negligible,
            finished=not is_stopped,
            unproved=doubt,
        ).proposal(cost)
        if proposal.status == "feasible" and doubt:  # a bound that is not believed gives no gap
            return replace(proposal, gap=None)
        if proposal.status == "optimal" and (fault := self._fault(exact, x)):
            return replace(proposal, status="feasible", message=fault)
        return proposal

    def _fault(self, exact: Instance, x: Numbers) -> str | None:
        """The last check, on the problem itself, with an allowance of its own."""
        try:
            if not self._game.is_equilibrium(x, SolveBudget()):
                return "not proved: a follower gains by leaving this point"
        except Unaffordable as obstacle:
            return f"not proved: {obstacle}"
        return None if survives_rounding(exact, x) else LAST_DIGIT_MESSAGE
