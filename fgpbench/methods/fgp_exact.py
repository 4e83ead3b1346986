"""The nonlinear model (3.7) that `fgp` approximates, solved globally.

minimise    sum w_k (1 - mu_k(x)) + the cost of the moves
subject to  x in G, and the limits, decision goals and windows of `fgp`
"""

from pydantic import Field

from fgpbench.algorithms.global_search import scip_seconds, search_globally
from fgpbench.algorithms.true_shortfall import linear_optima, local_optima
from fgpbench.methods.method import EVERY_AXIS, LIMITS_AND_WINDOWS, Method
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget, Status


class ExactOptions(Options):
    time_limit: float = Field(60.0, gt=0, description="seconds that SCIP may spend on a scenario")


def solve_batch(instance: Instance, scenarios: Scenarios, options: ExactOptions, budget: SolveBudget) -> Points:
    points, search = local_optima(instance, scenarios, budget)
    if search is None:
        points.gap[points.status == Status.OPTIMAL] = 0.0
    else:
        search_globally(search, points, scip_seconds(options, budget))
    return points


METHOD = Method(
    summary="FGP on the true ratios, solved globally by SCIP (extra `exact`)",
    uses=EVERY_AXIS,
    options=ExactOptions,
    solve_batch=solve_batch,
    imposes=LIMITS_AND_WINDOWS,
    optimal_face=lambda instance, scenario, options, budget: linear_optima(instance, scenario, budget),
    needs=("scip",),
)
