"""Lexicographic optimisation: each stage chooses among the optima of those before it."""

from collections.abc import Callable, Iterable

from fgpbench.lp.dinkelbach import Extreme
from fgpbench.lp.solver import Solver
from fgpbench.model.arrays import Numbers
from fgpbench.model.status import Status

Stage = Callable[[Numbers], Extreme]  # optimises on the solver, given the best solution so far


def lexicographic(solver: Solver, stages: Iterable[Stage], x: Numbers) -> Numbers:
    """From the feasible solution x. A stage that attains no optimum is passed over, and a unique optimum is final."""
    for stage in stages:
        optimum = stage(x)
        if optimum.x is not None:
            x = optimum.x
            if not optimum.may_be_tied:
                break
            solver.fix_optimum()
    return x


def linear_stage(solver: Solver, cost: Numbers) -> Stage:
    def minimise(_: Numbers) -> Extreme:
        solver.set_cost(cost)
        if solver.solve() != Status.OPTIMAL:
            return Extreme(float("nan"), None)
        return Extreme(solver.z, solver.x, may_be_tied=solver.may_be_tied())

    return minimise
