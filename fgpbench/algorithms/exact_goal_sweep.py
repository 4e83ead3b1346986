"""The scenarios of a goal model that floats did not certify, solved in rationals."""

from collections.abc import Callable

import numpy as np

from fgpbench.algorithms.ordering import walking_order
from fgpbench.lp.exact_fallback import unproved
from fgpbench.lp.rational.regions import share_the_optimum
from fgpbench.lp.rational.simplex import RationalSolver
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Flags, Floats, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.points import ENGINES, Points
from fgpbench.model.rationals import floats, rationals
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import ExactWorkLimitError, SolveBudget, Status
from fgpbench.procedure.accuracy import LAST_DIGIT_MESSAGE, survives_rounding
from fgpbench.procedure.goal_program import GoalProgram, full_lp
from fgpbench.procedure.prepare import in_rationals

_LOOK_AHEAD = 2000  # scenarios that each exact optimum is offered to


def solve_rows_exactly(
    instance: Instance,
    build: Callable[[Instance], GoalProgram],
    scenarios: Scenarios,
    uncertified: Flags,
    budget: SolveBudget,
    points: Points,
) -> None:
    """Replace these rows of `points`. One past the limit on exact work keeps its point, and is labelled."""
    order = walking_order(scenarios, points.x.shape[1])
    order = order[uncertified[order]]
    work = _ExactRows(scenarios, uncertified, points)
    try:
        budget.restart()
        work.solve(build(in_rationals(instance)), order, budget)
    except ExactWorkLimitError as obstacle:
        reason = unproved("the answer's certificate is too weak", obstacle)
        has_point = points.point >= 0
        points.status[uncertified & has_point] = Status.FEASIBLE
        points.explain(uncertified & has_point, reason)
        points.fail(uncertified & ~has_point, Status.ERROR, reason)
        if budget.seconds_left() < 0:
            points.status[uncertified] = Status.LIMIT
    points.x = np.vstack([points.x, *work.found])


class _ExactRows:
    def __init__(self, scenarios: Scenarios, uncertified: Flags, points: Points) -> None:
        self._scenarios = scenarios
        self._uncertified = uncertified
        self._points = points
        self.found: list[Floats] = []

    def solve(self, model: GoalProgram, order: Numbers, budget: SolveBudget) -> None:
        """From the largest scale down, since one that is infeasible makes all smaller ones so."""
        scales = self._scenarios.column("tolerance")
        objective_count = len(model.instance.goals)
        solver = None
        for scale in np.unique(scales[order])[::-1].tolist():
            program = full_lp(model, Scenario(np.zeros(objective_count), scale))
            solver = solver or RationalSolver(program, budget)
            moves = np.arange(model.program.column_count, program.column_count, dtype=np.int32)
            solver.set_bounds(moves, program.lower[moves], program.upper[moves])
            # One row of costs for each priority, one for the moves, and one for the rest.
            group_costs = np.tile(0 * program.cost, (objective_count + 2, 1))
            group_costs[model.objectives, model.weighted] = model.unit_costs
            group_costs[-2, moves] = program.cost[moves]
            group_costs[-1, : model.program.column_count] = model.program.cost
            if not self._solve_scale(model, solver, group_costs, order[scales[order] == scale]):
                infeasible = self._uncertified & (scales <= scale)
                self._points.fail(infeasible, Status.INFEASIBLE, MESSAGES[Status.INFEASIBLE])
                self._mark_exact(infeasible)
                return

    def _solve_scale(self, model: GoalProgram, solver: RationalSolver, group_costs: Numbers, rows: Numbers) -> bool:
        """False if the model is infeasible at this scale."""
        points = self._points
        scenarios = self._scenarios
        vectors, settings = np.divmod(rows, scenarios.shape[1])
        factors = np.column_stack(
            [scenarios.weights[vectors], scenarios.decision_weights[settings], np.ones(len(rows))]
        )
        stages = [True] if model.stages is None else np.pad(model.stages, ((0, 0), (0, 1)))
        bounds = solver.bounds()
        for position, row in enumerate(rows):
            if not self._uncertified[row]:
                continue
            solver.budget.restart()
            later = position + 1 + np.flatnonzero(self._uncertified[rows[position + 1 : position + _LOOK_AHEAD]])
            for number, stage in enumerate(stages):
                if number:
                    solver.fix_optimum()
                solver.set_cost(rationals(factors[position] * stage) @ group_costs)
                if (status := solver.solve()) != Status.OPTIMAL:
                    break
                if len(later):
                    later = later[share_the_optimum(solver, group_costs, factors[later] * stage)]
            if status == Status.INFEASIBLE:
                return False
            if status == Status.UNBOUNDED:  # only a user's model can have negative costs
                points.fail(row, Status.ERROR, MESSAGES[status])
                self._mark_exact(row)
                continue
            places = np.append(position, later)
            x = solver.x[: points.x.shape[1]]
            points.tied[rows[places]] = solver.tied()
            points.z[rows[places]] = factors[places] @ floats(group_costs @ solver.x)
            self._store(rows[places], floats(x), is_faithful=survives_rounding(model.instance, x))
            if len(stages) > 1:
                solver.restrict(bounds)
        return True

    def _store(self, rows: Numbers, x: Floats, *, is_faithful: bool) -> None:
        points = self._points
        points.point[rows] = len(points.x) + len(self.found)
        self.found.append(x)
        points.status[rows] = Status.OPTIMAL if is_faithful else Status.FEASIBLE
        points.message[rows] = -1
        if not is_faithful:
            points.explain(rows, LAST_DIGIT_MESSAGE)
        self._mark_exact(rows)

    def _mark_exact(self, rows: Numbers) -> None:
        self._points.engine[rows] = ENGINES.index("rational")
        self._uncertified[rows] = False
