"""Min-max goal programming on the true ratios. It needs no linearising, and does not depend on units.

minimise    the largest of p_k (1 - mu_k(x)) and q (1 - mu_j(x_j))
subject to  x in G, the limits and the windows

Ties go to a Pareto optimal solution. At p = 1 and q = 1, z is 1 less the z of `shih`.
"""

import numpy as np

from fgpbench.algorithms.batch_loop import all_at_once
from fgpbench.algorithms.max_min.model import Criteria
from fgpbench.algorithms.max_min.search import MaxMin
from fgpbench.algorithms.polish import polish
from fgpbench.lp.series import Effort
from fgpbench.methods.method import EVERY_AXIS, LIMITS_AND_WINDOWS, Method
from fgpbench.model.arrays import Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points
from fgpbench.model.rationals import floats
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.batches import Work


def solve_batch(instance: Instance, scenarios: Scenarios, options: Options, budget: SolveBudget) -> Points:
    all_weights = np.column_stack(
        [scenarios.column("weights")[:, instance.active], scenarios.column("decision_weight")]
    )
    scales = scenarios.column("tolerance")

    def solve_on(prepared: Instance) -> Work[Points]:
        model = MaxMin(prepared, budget, weighted=True)

        def solve(rows: Numbers, effort: Effort) -> Points:
            weights = model.ratios.numbers(all_weights[rows])
            heaviest = weights.max(axis=1)
            shares = weights / np.where(heaviest > 0, heaviest, 1)[:, None]
            criteria = Criteria.weighted(shares, model.ratios.numbers(scales[rows]))
            found = model.minimise(criteria, None, np.arange(len(rows)), effort)
            points = found.as_points()
            points.z[found.has_point] = floats(heaviest[found.has_point] * found.theta[found.has_point])
            return points

        return solve

    points = all_at_once(instance, len(scenarios), budget, solve_on)
    polish(instance, scenarios, points, budget, only=np.asarray(points.tied > 0))
    return points


METHOD = Method(
    summary="The least possible largest weighted shortfall, exact on ratios",
    uses=EVERY_AXIS,
    solve_batch=solve_batch,
    imposes=LIMITS_AND_WINDOWS,
    supports=("levels",),
)
