"""First calls are slow, for lazy imports and cold caches. A tiny problem takes them, so that no row is charged."""

from contextlib import suppress
from functools import cache

import numpy as np

from fgpbench.algorithms.polish import polish
from fgpbench.errors import FgpbenchError
from fgpbench.methods.method import Method
from fgpbench.model.clock import off_the_clock
from fgpbench.model.instance import Instance
from fgpbench.model.problem import DecisionMaker, Objective, Problem
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import EngineChoice, SolveBudget
from fgpbench.procedure.prepare import prepare
from fgpbench.scoring.audits import audit_points
from fgpbench.scoring.scores import scenario_scores, score_points
from fgpbench.solving.variants import Variant

_warmed: set[tuple[Method, bool, EngineChoice, int]] = set()


@cache
def tiny_instance(engine: EngineChoice) -> Instance:
    leader = DecisionMaker([0], [Objective("f", [5, 2], denominator=[1, 2], sense="maximize")])
    follower = DecisionMaker([1], [Objective("g", [1, 3], denominator=[2, 1], sense="maximize")])
    problem = Problem(matrix=[[2, 3], [3, 1]], row_upper=[12, 11], leader=leader, followers=[follower])
    with off_the_clock():
        return prepare(problem, payoff=True, budget=SolveBudget(engine))


def warm_up(variant: Variant, engine: EngineChoice, scenario_count: int) -> None:
    """Once in a process for each method. A user's code is never called on a problem that they did not give."""
    method = variant.method
    if not method.is_built_in:
        return
    count = min(scenario_count, 2)  # the second scenario of a goal model has a kernel of its own
    key = method, variant.polish, engine, count
    if key in _warmed:
        return
    _warmed.add(key)
    scenarios = Scenarios.grid(np.ones((count if method.goal_program else 1, 2)), tolerance=np.ones(1))
    with off_the_clock(), suppress(FgpbenchError):
        points = method.propose(tiny_instance(engine), scenarios, variant.options, SolveBudget(engine))
        if variant.polish:
            polish(tiny_instance(engine), scenarios, points, SolveBudget(engine))


def call_usual_kernels() -> None:
    """All but those that check HiGHS's answers, which most runs never need."""
    instance, budget = tiny_instance("auto"), SolveBudget()
    scenarios = Scenarios.grid(np.array([[1.0, 1.0], [1.0, 9.0], [9.0, 1.0]]), tolerance=np.ones(1))
    for variant in (Variant("fgp", {}), Variant("compensatory", {})):
        points = variant.method.propose(instance, scenarios, variant.options, budget)
        polish(instance, scenarios, points, budget)
        scenario_scores(instance, scenarios, score_points(instance, points.x), points.point.astype(np.intp))
        audit_points(instance, points.x)


if __name__ == "__main__":  # as lp/kernel/cache.py runs it
    call_usual_kernels()
