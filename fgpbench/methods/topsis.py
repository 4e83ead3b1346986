"""TOPSIS: near to the positive ideal, and far from the negative one.

    d+(x) = || v_k max(0, 1 - m_k(x)) ||    d-(x) = || v_k max(0, m_k(x)) ||
    maximise  the least membership of d+, d- and the decisions    subject to  x in G, the limits and the windows

Each distance has the membership 1 at its best value, and 0 at its value where the other is best.
"""

from typing import Literal

import numpy as np
from pydantic import Field, field_validator

from fgpbench.algorithms.batch_loop import add_effort
from fgpbench.algorithms.global_search import scip_seconds
from fgpbench.algorithms.ideal_distances import IdealDistances
from fgpbench.algorithms.ratio_columns import ratio_columns
from fgpbench.algorithms.scenario_loop import improve_each
from fgpbench.algorithms.topsis_search import TopsisSearch
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.series import Effort
from fgpbench.lp.solver import MESSAGES
from fgpbench.methods import shih
from fgpbench.methods.method import LIMITS_AND_WINDOWS, Method
from fgpbench.model.arrays import Floats, Numbers
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.goal_program import with_window_rows

_MOST_TOGETHER = 128  # scenarios in one search: more would take memory, and save no time


class TopsisOptions(Options):
    norm: Literal[1, 2, "inf"] = Field(2, description="the norm of both distances: 1, 2 or inf")
    exact: bool = Field(False, description="solve it globally, with SCIP")
    time_limit: float = Field(60.0, gt=0, description="seconds that SCIP may spend on a scenario")

    @field_validator("norm", mode="before")
    @classmethod
    def _one_spelling(cls, value: object) -> object:
        """Infinity is kept as text, which JSON can hold."""
        spellings = {"1": 1, "2": 2, "inf": "inf", "infinity": "inf"}
        if (text := str(value).lower().removesuffix(".0")) not in spellings:
            raise ValueError("give 1, 2 or inf")
        return spellings[text]


def solve_batch(instance: Instance, scenarios: Scenarios, options: TopsisOptions, budget: SolveBudget) -> Points:
    points = _max_min(instance, scenarios, options, budget)
    if not len(instance.active) or (points.point < 0).all():  # both distances are 0, and only the decisions count
        return points
    started = now()
    budget.restart()
    scales = scenarios.column("tolerance")
    weights = scenarios.column("weights")[:, instance.active]
    heaviest = weights.max(axis=1, keepdims=True)
    weights = weights / np.where(heaviest > 0, heaviest, 1)  # no membership depends on a factor in v
    for k in _unbounded_objectives(instance, budget):
        points.fail(
            (points.point >= 0) & (weights[:, k] > 0),
            Status.ERROR,
            f"d- has no greatest value, as {instance.problem.objectives[instance.active[k]]} can beat its goal without "
            "end. Bound the variables that improve it, or give it a priority of 0",
        )
    model = IdealDistances(ratio_columns(instance, budget.engine), float(options.norm), budget)

    def search_of(rows: Numbers, x: Floats, effort: Effort) -> TopsisSearch:
        return TopsisSearch(model, weights[rows], scales[rows], x, effort)

    def solve_globally(row: int, start: Floats) -> Proposal:
        return search_of(np.array([row]), start[None], Effort(1)).solve_globally(scip_seconds(options, budget))

    if options.exact:
        improve_each(points, budget, solve_globally)
        return points
    open = np.flatnonzero(points.point >= 0)
    points.x = points.x[points.point[open]]
    points.point[open] = np.arange(len(open))
    points.status[open], points.tied[open] = Status.FEASIBLE, -1
    points.explain(open, "a local search: exact = true solves it globally")
    together = _MOST_TOGETHER if budget.time_limit == np.inf else 1  # a time limit holds for one scenario
    for first in range(0, len(open), together):
        group = slice(first, first + together)
        budget.restart()
        rows = open[group]
        effort = Effort(len(rows))
        points.x[group], points.z[rows] = search_of(rows, points.x[group], effort).solve_locally()
        add_effort(points, rows, effort)
        if budget.seconds_left() < 0:
            points.status[rows] = Status.LIMIT
            points.explain(rows, MESSAGES[Status.LIMIT])
    points.seconds[open] += (now() - started) / max(len(open), 1)
    return points


def _max_min(instance: Instance, scenarios: Scenarios, options: Options, budget: SolveBudget) -> Points:
    """The answers of `shih`, which prove infeasibility. Each scale is solved alone, so that no other decides a tie."""
    parts = []
    scales = scenarios.column("tolerance")
    for scale in np.unique(scales):
        part = scenarios.part(slice(None), scenarios.scales == scale)
        parts.append((np.flatnonzero(scales == scale), shih.solve_batch(instance, part, options, budget)))
    return Points.gathered(len(scenarios), len(instance.problem.variables), parts)


def _unbounded_objectives(instance: Instance, budget: SolveBudget) -> list[int]:
    """Those, by place among the active ones, that improve without end on a ray within the limits and windows."""
    ratios = ratio_columns(instance, budget.engine)
    program, (stretch,) = ratios.within_limits().with_columns(1, upper=0.0)
    program, _, _ = with_window_rows(program, instance, stretch)
    sides = {name: getattr(program, name) for name in ("lower", "upper", "row_lower", "row_upper")}
    rays = program.replace(**{name: np.where(np.isinf(side), side, 0.0) for name, side in sides.items()})
    solver, unbounded = solver_for(rays, budget), []
    for k, (s, d) in enumerate(zip(ratios.s, ratios.d, strict=True)):
        solver.set_bounds(np.array([d]), 0.0, 0.0)  # on a ray where its denominator grows, a ratio is bounded
        solver.set_cost(np.eye(1, s + 1, s)[0])
        if solver.solve() == Status.UNBOUNDED:
            unbounded.append(k)
        solver.set_bounds(np.array([d]), -np.inf, np.inf)
    return unbounded


METHOD = Method(
    summary="TOPSIS: max-min of the distances to the positive and the negative ideal, and of the decisions",
    uses=("weights", "tolerance"),
    options=TopsisOptions,
    solve_batch=solve_batch,
    imposes=LIMITS_AND_WINDOWS,
    supports=("levels",),
    needs=lambda options: ("scip",) if options.exact else (),
)
