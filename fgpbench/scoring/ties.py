"""How far the objectives can range among a method's tied optima."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from fgpbench.lp.dinkelbach import least_value, optimise_ratio
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import Ratio
from fgpbench.lp.solver import generic_direction
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import floats, like
from fgpbench.model.status import ExactWorkLimitError, SolveBudget
from fgpbench.procedure.accuracy import is_small
from fgpbench.procedure.prepare import in_rationals
from fgpbench.thresholds import ACCURACY


def ranges_over_optima(
    instance: Instance, optima: Callable[[Instance], LinearProgram], budget: SolveBudget
) -> Floats | None:
    """`tied_ranges` of the optima. Only rationals tell a tie from a near one, so they are used where they are cheap."""
    if is_small(instance.problem) or instance.exact is not None:
        with suppress(ExactWorkLimitError):
            exact = in_rationals(instance)
            return tied_ranges(exact, optima(exact), budget)
    return tied_ranges(instance, optima(instance), budget)


def tied_ranges(instance: Instance, optima: LinearProgram, budget: SolveBudget) -> Floats | None:
    """One row (least, greatest) an objective, or None where `optima` is a single point."""
    problem = instance.problem
    solver = solver_for(optima, budget)
    solver.set_cost(0 * optima.cost)
    x = solver.optimum()[: len(problem.variables)]
    ratios = [Ratio.of(problem, k) for k in range(len(problem.objectives))]
    ranges = [[optimise_ratio(solver, ratio, sign, x).value for sign in (1, -1)] for ratio in ratios]
    if any(ranges[k][1] - ranges[k][0] > ACCURACY * abs(instance.spans[k]) for k in instance.active):
        return floats(ranges)
    # Points may differ where no objective does. Only a single point has no width in a direction in general position.
    direction = like(x, generic_direction(len(x)) / (instance.units + np.abs(floats(x))))
    width = -least_value(solver, -direction) - least_value(solver, direction)
    return floats(ranges) if width > ACCURACY * len(x) ** 0.5 else None
