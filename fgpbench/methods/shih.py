"""Max-min in the style of Shih, Lai and Lee, exact on ratios.

maximise lambda in [0, 1]    subject to  x in G    mu_k(x) >= lambda    mu_j(x_j) >= lambda
"""

import numpy as np

from fgpbench.algorithms.batch_loop import all_at_once
from fgpbench.algorithms.max_min.plain import plain_max_min
from fgpbench.algorithms.max_min.search import MaxMin
from fgpbench.lp.program import LinearProgram, NamedModel
from fgpbench.lp.ratios import difference
from fgpbench.lp.series import Effort
from fgpbench.lp.solver import MESSAGES
from fgpbench.methods.method import LIMITS_AND_WINDOWS, Method
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.batches import Work
from fgpbench.procedure.goal_program import labelled, shortfall_rows, with_window_rows


def solve_batch(instance: Instance, scenarios: Scenarios, options: Options, budget: SolveBudget) -> Points:
    scales = scenarios.column("tolerance")

    def solve_on(prepared: Instance) -> Work[Points]:
        return lambda rows, effort: plain_max_min(prepared, scales[rows], budget, effort).as_points()

    return all_at_once(instance, len(scenarios), budget, solve_on)


def optimal_face(instance: Instance, scenario: Scenario, options: Options, budget: SolveBudget) -> LinearProgram:
    model = MaxMin(instance, budget)
    ratios = model.ratios
    found = model.at_scales(np.array([scenario.tolerance]), np.arange(1), Effort(1))
    if not found.has_point[0]:
        raise Unsolved(Status.ERROR, MESSAGES[Status.ERROR])
    (theta,) = model.theta_with_slack(found.theta)
    program, _ = ratios.program.with_rows(None, [(ratios.s, 1.0), (ratios.d, -theta)], upper=0.0)
    program, (stretch,) = program.with_columns(1, upper=theta)
    return with_window_rows(program, instance, stretch, ratios.number(scenario.tolerance))[0]


def export_lp(instance: Instance, scenario: Scenario, options: Options) -> NamedModel:
    """The last LP of the iteration, in lambda: its optimum is z. For linear objectives it is the model itself.

    With z and x^ the answer, mu_k >= lambda is written as S_k(x) <= (1 - z) D_k(x) - (lambda - z) D_k(x^).
    """
    problem = instance.problem
    active = instance.active
    decided = instance.problem.decision_variables
    points = solve_batch(instance, Scenarios.of(scenario), options, SolveBudget())
    if points.point[0] < 0:
        raise Unsolved(Status(points.status[0]), list(points.messages)[points.message[0]])
    x = points.x[points.point[0]]
    z = points.z[0]
    coefficients, constants = shortfall_rows(instance, active)
    slopes = problem.denominators[active]
    offsets = problem.denominator_constants[active]
    rest = 1 - z
    sizes = slopes @ x + offsets
    left, right = scenario.tolerance * instance.tolerances.T
    program, (lam,) = LinearProgram.region(problem).with_columns(1, upper=1.0, cost=-1.0)
    sides = rest * offsets - constants + z * sizes
    program, _ = program.with_rows(difference(coefficients, rest * slopes), [(lam, sizes)], upper=sides)
    program, _ = program.with_rows(None, [(decided, 1.0), (lam, -left)], lower=instance.decision - left)
    program, _ = program.with_rows(None, [(decided, 1.0), (lam, right)], upper=instance.decision + right)
    windows = [f"{side}_{problem.variables[j]}" for side in ("below", "above") for j in decided]
    rows = [*problem.constraints, *labelled("membership", instance, active), *windows]
    return NamedModel(program=program, columns=[*problem.variables, "lambda"], rows=rows, maximize=True)


METHOD = Method(
    summary="Max-min of all memberships, exact on ratios",
    uses=("tolerance",),
    solve_batch=solve_batch,
    imposes=LIMITS_AND_WINDOWS,
    optimal_face=optimal_face,
    export_lp=export_lp,
)
