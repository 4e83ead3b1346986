"""Fuzzy goal programming, steps 9 and 10: model (3.13) of Abo-Sinna and Baky (2010), with the cost on the shortfalls.

minimise    sum w_k D-_k + sum (vL_j eL_j + vR_j eR_j)
subject to  x in G    D-_k >= S_k(x)    0 <= D-_k <= D_k(x)
            x_j + eL_j - eR_j = x*_j    0 <= eL_j <= tL_j    0 <= eR_j <= tR_j

With the paper's weights, w_k = p_k / abs(u_k - g_k) and v_j = q / t_j^2. With unit-free ones, w_k = p_k / Dbar_k
and v_j = q / (m t_j).
"""

from pydantic import Field

from fgpbench.methods.method import EVERY_AXIS, LIMITS_AND_WINDOWS, Method
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.procedure.goal_program import GoalProgram, shortfall_model


class FgpOptions(Options):
    hard_limits: bool = Field(
        True, description="false lets objectives be worse than their limits, and variables leave their windows"
    )


def build(instance: Instance, options: FgpOptions) -> GoalProgram:
    return shortfall_model(instance, limits=options.hard_limits, windows=options.hard_limits)


METHOD = Method(
    summary="Fuzzy goal programming: the least weighted, linearised shortfall",
    uses=EVERY_AXIS,
    goal_program=build,
    options=FgpOptions,
    imposes=lambda options: LIMITS_AND_WINDOWS if options.hard_limits else (),
)
