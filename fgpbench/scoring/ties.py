"""How far the objectives can range among a method's tied optima."""

import numpy as np

from fgpbench.lp.highs import Solver
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import Ratio, least_value, optimise_ratio
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance

_SAME = 1e-6


def tied_ranges(instance: Instance, optima: LinearProgram, x: Floats) -> Floats | None:
    """One line (least, greatest) an objective, or None where x is the only point of `optima`."""
    solver, problem = Solver(optima), instance.problem
    ratios = [Ratio.of(problem, k) for k in range(len(problem.objectives))]
    ranges = np.array([[optimise_ratio(solver, ratio, sign, x).value for sign in (1, -1)] for ratio in ratios])
    if (np.diff(ranges)[instance.active, 0] > _SAME * np.abs(instance.spans[instance.active])).any():
        return ranges
    # Points may differ where no objective does. Only a single point has no width in a direction in general position.
    direction = np.cos(np.arange(1, len(x) + 1) ** 1.5) / (1 + np.abs(x))
    width = -least_value(solver, -direction) - least_value(solver, direction)
    return ranges if width > _SAME * np.sqrt(len(x)) else None
