"""What counts as a small value of each variable, so that no verdict depends on the unit in which it is stated."""

import numpy as np

from fgpbench.lp.kernel.scaling import scaled
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Floats
from fgpbench.model.problem import Problem


def variable_units(problem: Problem) -> Floats:
    """For each variable, 1, or its typical size if the constraints show that to be less.

    The typical size is its unit in the scaled constraints, times their median right-hand side.
    """
    model, units = scaled(LinearProgram.region(problem).in_floats())
    n = len(model.cost)
    sides = np.abs([model.lower, model.upper])
    is_telling = (sides > 0) & (sides < np.inf)
    telling = sides[:, n:][is_telling[:, n:]] if is_telling[:, n:].any() else sides[is_telling]
    typical = np.sort(telling)[len(telling) // 2] if len(telling) else 1.0
    farthest = sides[:, :n].max(axis=0)
    return np.asarray(np.minimum(units[:n] * np.minimum(typical, np.where(farthest > 0, farthest, np.inf)), 1.0))
