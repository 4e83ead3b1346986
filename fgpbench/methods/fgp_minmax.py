"""Min-max goal programming on the true ratios. It needs no linearising, and does not depend on units.

minimise    the largest of p_k (1 - mu_k(x)) and q (1 - mu_j(x_j))
subject to  x in G, the limits and the windows

Ties go to a point that no other betters. At p = 1 and q = 1, z is 1 less the z of `shih`.
"""

from dataclasses import replace

import numpy as np

from fgpbench.algorithms.max_min import MaxMin
from fgpbench.algorithms.polish import polish
from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.algorithms.scenario_loop import Solve, one_by_one, settled
from fgpbench.methods.method import EVERY_AXIS, Method, always
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import SolveBudget


def solve_batch(instance: Instance, scenarios: Scenarios, options: Options, budget: SolveBudget) -> Points:
    def solve_on(twin: Instance) -> Solve:
        model = MaxMin(RatioColumns(twin), budget, weighted=True)

        def solve(scenario: Scenario) -> Proposal:
            point, largest = model.solve_weighted(scenario)
            return replace(point.proposal(), z=largest)

        return solve

    points = one_by_one(instance, scenarios, budget, settled(instance, budget, solve_on))
    polish(instance, scenarios, points, budget, only=np.asarray(points.tied > 0))
    return points


METHOD = Method(
    summary="The least possible largest weighted shortfall, exact on ratios",
    uses=EVERY_AXIS,
    solve_batch=solve_batch,
    enforces_limits=always,
    enforces_windows=always,
    takes_weighting=False,
)
