"""The fast path: methods that are one LP, or one for each stage, in which a scenario changes only costs and bounds."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from fgpbench.algorithms.exact_goal_sweep import solve_rows_exactly
from fgpbench.algorithms.ordering import walking_order
from fgpbench.algorithms.reduced_model import ReducedModel, reduced_model
from fgpbench.algorithms.stages import achievement
from fgpbench.lp.batch import Certificates, solve_batch
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Flags, Indices, Numbers, filled
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.accuracy import needs_rationals, prefers_rationals
from fgpbench.procedure.goal_program import GoalProgram
from fgpbench.thresholds import ACCURACY


def optimal_set(program: LinearProgram, budget: SolveBudget) -> LinearProgram:
    solver = solver_for(program, budget)
    solver.optimum()
    solver.fix_optimum()
    return solver.current_program()


def sweep_goal_model(
    instance: Instance, build: Callable[[Instance], GoalProgram], scenarios: Scenarios, budget: SolveBudget
) -> Points:
    """All scenarios in floats, and then in rationals those that the certificate does not prove."""
    started = now()
    model = build(instance)
    try:
        points, uncertified = _sweep_in_floats(model, scenarios, budget)
    except Unsolved as error:
        points = Points.blank(len(scenarios), len(instance.problem.variables))
        points.fail(slice(None), error.status, str(error))
        uncertified = np.ones(len(scenarios), dtype=bool)
    np.maximum(points.lp_solves, 1, out=points.lp_solves)
    if np.count_nonzero(uncertified):
        solve_rows_exactly(instance, build, scenarios, uncertified, budget, points)
    if model.stages is not None:
        points.achievement = achievement(model, scenarios, points)
        points.z = points.achievement[:, -1].copy()
    points.seconds[:] = (now() - started) / len(scenarios)
    return points


def _sweep_in_floats(model: GoalProgram, scenarios: Scenarios, budget: SolveBudget) -> tuple[Points, Flags]:
    """The answers, and which of them are not proved."""
    reduced = reduced_model(model)
    order = walking_order(scenarios, reduced.variable_count)
    points, uncertified = _Stages(model, reduced, scenarios, order, budget).solve()
    points.x = reduced.restore(points.x)
    if np.count_nonzero(points.status):
        for status, message in MESSAGES.items():
            if (rows := points.status == status).any():
                points.fail(rows, Status.ERROR if status == Status.UNBOUNDED else status, message)
    return points, uncertified | needs_rationals(model.instance)


class _Stages:
    """Solves each stage of a model for the scenarios that the stages before it leave with alternative optima."""

    def __init__(
        self, model: GoalProgram, reduced: ReducedModel, scenarios: Scenarios, order: Indices, budget: SolveBudget
    ) -> None:
        stages = list(model.by_stage(scenarios))
        self._model, self._order, self._budget = model, order, budget
        self._last = len(stages) - 1
        self._batch = cache(lambda stage: replace(reduced.batch(stages[stage]), keeps_faces=stage < self._last))
        self._cheapest_membership = cache(lambda stage: model.cheapest_membership(stages[stage]))

    def solve(self) -> tuple[Points, Flags]:
        everything = np.arange(len(self._order))
        parts: list[tuple[Numbers, Points]] = []
        uncertified = np.zeros(len(everything), dtype=bool)
        waiting = [(0, everything, self._batch(0), self._order, filled(len(everything), 0, np.int32))]
        while waiting:
            stage, rows, batch, order, earlier_pivots = waiting.pop()
            points, certificates = solve_batch(batch, order, self._budget)
            points.lp_solves[:] = stage + 1
            points.iterations += earlier_pivots
            parts.append((rows, points))
            is_weak = self._is_weak(stage, rows, points, certificates)
            if stage:  # a face is never empty
                is_weak |= points.status == Status.INFEASIBLE
            uncertified[rows[is_weak]] = True
            position = np.argsort(order) if certificates.faces else order
            for group, face in certificates.faces:
                later = self._batch(stage + 1).on_face(face, rows[group])
                in_order = np.argsort(position[group]).astype(np.int32)
                waiting.append((stage + 1, rows[group], later, in_order, points.iterations[group]))
        return Points.gathered(len(everything), parts[0][1].x.shape[1], parts), uncertified

    def _is_weak(self, stage: int, rows: Numbers, points: Points, certificates: Certificates) -> Flags:
        """Whether a certificate fails, as where the error of z is worth over ACCURACY of the cheapest membership."""
        z = np.abs(points.z)
        suspects: Flags = (certificates.hidden_gain > 0) | (certificates.z_rounding > ACCURACY * z)
        if len(at := suspects.nonzero()[0]):
            allowed = ACCURACY * self._cheapest_membership(stage)[rows[at]]
            allowed_gain = 0.0 if prefers_rationals(self._model.instance) else allowed
            is_z_unclear = certificates.z_rounding[at] > np.maximum(allowed, ACCURACY * z[at])
            suspects[at] = is_z_unclear | (certificates.hidden_gain[at] > allowed_gain)
        return suspects | certificates.is_uncertified | (certificates.membership_error > ACCURACY)
