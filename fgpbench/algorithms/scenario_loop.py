"""Serves the methods that take one scenario at a time."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from fgpbench.errors import FgpbenchError, unknown
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Floats, Numbers
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.points import ENGINES, Points, Proposal
from fgpbench.model.rationals import floats, is_exact
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import ROW_STATUSES, SolveBudget, Status, Unsolved
from fgpbench.procedure.accuracy import LAST_DIGIT_MESSAGE, survives_rounding
from fgpbench.procedure.prepare import with_exact_instance_fallback
from fgpbench.tracebacks import place_in_user_code, user_traceback


def one_by_one(
    instance: Instance, scenarios: Scenarios, budget: SolveBudget, solve: Callable[[Scenario], Proposal]
) -> Points:
    """Call `solve` for each scenario, from the smallest scale up. A failure costs only its own row."""
    points = Points.blank(len(scenarios), len(instance.problem.variables))
    rows = np.argsort(scenarios.column("tolerance"), kind="stable")
    return _answer_rows(points, rows, budget, lambda row: solve(scenarios[row]))


def improve_each(starts: Points, budget: SolveBudget, improve: Callable[[int, Floats], Proposal]) -> None:
    """Call `improve` for each row that has a point, and put its answer there. The others keep their status."""
    rows = np.flatnonzero(starts.point >= 0)
    x = starts.x
    start_of_row = starts.point.copy()
    starts.message[rows] = starts.tied[rows] = -1
    _answer_rows(starts, rows, budget, lambda row: improve(row, x[start_of_row[row]]))


def _answer_rows(points: Points, rows: Numbers, budget: SolveBudget, solve: Callable[[int], Proposal]) -> Points:
    variable_count = points.x.shape[1]
    found = list[Floats]()
    for row in rows.tolist():
        budget.restart()
        started = now()
        try:
            proposal = solve(row)
            x = _checked_point(proposal, variable_count)
            _store(points, row, proposal)
            if proposal.engine == "external" and budget.seconds_left() < 0:  # it could not be stopped
                points.status[row] = Status.LIMIT
                points.explain(row, MESSAGES[Status.LIMIT])
            points.point[row] = -1 if x is None else len(found)
            if x is not None:
                found.append(x)
        except (Exception, SystemExit) as error:
            points.fail(row, *failure(error))
            points.traceback = points.traceback or user_traceback(error)
        if budget.lp_solves:
            points.iterations[row] = max(points.iterations[row], 0) + budget.iterations
            points.lp_solves[row] = max(points.lp_solves[row], 0) + budget.lp_solves
            points.engine[row] = max(points.engine[row], ENGINES.index("highs"))
        points.seconds[row] = np.nan_to_num(points.seconds[row]) + now() - started
    points.x = np.array(found).reshape(len(found), variable_count)
    return points


Solve = Callable[[Scenario], Proposal]


def certified(instance: Instance, budget: SolveBudget, solve_on: Callable[[Instance], Solve]) -> Solve:
    """Solve each scenario on the instance, and again on the exact instance where floats are not certified.

    `solve_on` is called at most once for each of the two, so the function that it gives may keep a model alive.
    """
    solve_on = cache(solve_on)

    def attempt(prepared: Instance, scenario: Scenario) -> Proposal:
        proposal = solve_on(prepared)(scenario)
        if not is_exact(prepared.goals):
            return proposal
        x = np.asarray(proposal.x)
        if proposal.status == "optimal" and not survives_rounding(prepared, x):
            proposal = replace(proposal, status="feasible", message=LAST_DIGIT_MESSAGE)
        return replace(proposal, x=floats(x), z=None if proposal.z is None else float(proposal.z), engine="rational")

    def solve(scenario: Scenario) -> Proposal:
        proposal, unproved = with_exact_instance_fallback(
            instance, budget, lambda prepared: attempt(prepared, scenario)
        )
        if unproved and proposal.status == "optimal":
            return replace(proposal, status="feasible", message=unproved)
        return proposal

    return solve


def failure(error: BaseException) -> tuple[Status, str]:
    """The status and message of the rows that an exception costs."""
    status = error.status if isinstance(error, Unsolved) else Status.ERROR
    message = str(error) if isinstance(error, FgpbenchError) else f"{type(error).__name__}: {error}"
    place = place_in_user_code(error)
    return status, f"{message} ({place})" if place else message


def _checked_point(proposal: Proposal, variable_count: int) -> Any:
    if not isinstance(proposal, Proposal) or proposal.status not in ROW_STATUSES:
        raise FgpbenchError(f"the method must return a Proposal with one of the statuses {', '.join(ROW_STATUSES)}")
    if proposal.engine not in ENGINES:
        raise unknown("engine", str(proposal.engine), ENGINES)
    if proposal.status in ("infeasible", "error") or (proposal.status == "limit" and proposal.x is None):
        return None
    x = np.array(proposal.x, dtype=float)
    if x.shape != (variable_count,) or not np.isfinite(x).all():
        raise FgpbenchError(f"the method's x must be {variable_count} finite numbers, one for each variable")
    return x


def _store(points: Points, row: int, proposal: Proposal) -> None:
    points.status[row] = ROW_STATUSES.index(proposal.status)
    points.engine[row] = ENGINES.index(proposal.engine)
    for name in ("z", "gap", "tied", "rounds", "accepted", "lp_solves"):
        if (value := getattr(proposal, name)) is not None:
            getattr(points, name)[row] = value
    if proposal.message:
        points.explain(row, str(proposal.message))
