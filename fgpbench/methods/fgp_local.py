"""The nonlinear model (3.7) that `fgp` approximates, by sequential LPs from the point of `fgp`.

minimise    sum w_k (1 - mu_k(x)) + the cost of the moves
subject to  x in G, and the limits, decision goals and windows of `fgp`

Each step lowers that cost, so the answer is never worse than the point of `fgp`. It may be only a local optimum.
"""

from fgpbench.algorithms.true_shortfall import linear_optima, local_optima
from fgpbench.methods.method import EVERY_AXIS, LIMITS_AND_WINDOWS, Method
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget


def solve_batch(instance: Instance, scenarios: Scenarios, options: Options, budget: SolveBudget) -> Points:
    points, _ = local_optima(instance, scenarios, budget)
    return points


METHOD = Method(
    summary="FGP on the true ratios, by a local search from the solution of fgp",
    uses=EVERY_AXIS,
    solve_batch=solve_batch,
    imposes=LIMITS_AND_WINDOWS,
    optimal_face=lambda instance, scenario, options, budget: linear_optima(instance, scenario, budget),
)
