"""Lets one exact optimum answer every scenario that differs in its priorities alone and has the same optimal face."""

import numpy as np

from fgpbench.lp.rational.simplex import RationalSolver
from fgpbench.model.arrays import Flags, Floats, Numbers
from fgpbench.thresholds import ROUNDING


def share_the_optimum(solver: RationalSolver, group_costs: Numbers, factors: Floats) -> Flags:
    """Which rows of `factors`, each the cost factors @ group_costs, have the solver's optimal face as their own.

    Reduced costs are linear in the factors. Each group's are found exactly, so what cancels within a heavy objective
    leaves nothing behind, and floats can add up the groups however far apart their weights are.
    """
    vertex = solver.vertex
    by_group = [vertex.reduced_costs({j: cost for j, cost in enumerate(costs) if cost}) for costs in group_costs]
    priced = {variable for reduced in by_group for variable in reduced}
    movable = sorted(variable for variable in priced if vertex.lower[variable] < vertex.upper[variable])
    reduced = np.array([[float(group.get(variable, 0)) for variable in movable] for group in by_group])
    wanted_signs = np.array([solver.reduced_cost_sign(variable) for variable in movable])
    sizes = factors @ np.abs(reduced)
    is_held = (factors @ reduced) * wanted_signs > ROUNDING * len(by_group) * sizes
    return np.asarray(np.where(wanted_signs == 0, sizes == 0, is_held).all(axis=1))
