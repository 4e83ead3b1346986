"""Step 1 on a large problem: each objective's best is first sought by itself, so that workers can share them out."""

import logging
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import Ratio
from fgpbench.lp.solver import SimplexSolver
from fgpbench.model.arrays import Floats
from fgpbench.model.problem import Problem
from fgpbench.model.status import SolveBudget
from fgpbench.model.weighting import UNIT_FREE
from fgpbench.procedure.extremes import WarmStarter

if TYPE_CHECKING:
    from fgpbench.lp.first_order import WarmStart

WarmStarts = Mapping[int, "WarmStart | None"]  # towards the best of each objective

# Of the lesser of constraints and variables: from where a first-order start pays, and from where it takes a while.
_LARGE_ORDER = 1000
_SLOW_ORDER = 5000

_log = logging.getLogger(__name__)


def is_large(problem: Problem) -> bool:
    return min(problem._rows.shape) >= _LARGE_ORDER


def is_slow_to_prepare(problem: Problem) -> bool:
    return min(problem._rows.shape) >= _SLOW_ORDER


def find_warm_start(problem: Problem, k: int, direction: int = 1) -> "WarmStart | None":
    """Towards the best of objective k, or its worst if the direction is -1."""
    from fgpbench.lp.first_order import warm_start  # it loads HiGHS

    return warm_start(LinearProgram.region(problem), Ratio.of(problem, k).times(direction * problem.signs[k]))


def objectives_to_optimise(problem: Problem, payoff: bool) -> list[int]:
    """Those whose best the defaults are sure to need. Preparation finds any other that it needs by itself."""
    lacks_limits = problem.limit_rule == "payoff" and np.isnan(problem.stated_limits).any()
    lacks_tolerances = (np.isnan(problem.stated_tolerances[:, 0]) & np.isnan(problem.stated_windows[:, 0])).any()
    weighs_by_payoff = problem.weighting == UNIT_FREE and problem.denominators.any()
    needs_table = payoff or lacks_limits or lacks_tolerances or weighs_by_payoff
    return [k for k, goal in enumerate(problem.stated_goals) if needs_table or np.isnan(goal)]


def solver_with_warm_starts(
    problem: Problem, budget: SolveBudget, found: WarmStarts
) -> tuple[SimplexSolver, WarmStarter]:
    """A solver on G, and what puts it near an objective's best or worst. It finds the warm starts that it lacks."""
    from fgpbench.lp.first_order import FirstOrderSolver

    solver = FirstOrderSolver(LinearProgram.region(problem), budget)

    @cache
    def start_for(k: int, direction: int) -> "WarmStart | None":
        if direction > 0 and k in found:
            return found[k]
        if is_slow_to_prepare(problem):
            _log.info("Preparing: the %s of %s", "best" if direction > 0 else "worst", problem.objectives[k])
        return find_warm_start(problem, k, direction)

    def move_to_start(k: int, direction: int) -> Floats | None:
        if (start := start_for(k, direction)) is None:
            return None
        solver.start_from(start.basic, start.at_upper)
        return start.x

    return solver, move_to_start
