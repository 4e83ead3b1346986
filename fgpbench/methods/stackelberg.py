"""The problem as (2.2) and (2.3) state it, with no cooperation: no limits, decisions or windows.

minimise    sum p_k (1 - mu_k(x)), unclipped, over the leader's objectives
subject to  x in G, and each follower's variables are optimal for it, given all the others

A follower with one objective optimises it. One with several minimises its own sum of p_k S_k(x) / Dbar_k.
Ties go the leader's way.
"""

from dataclasses import replace
from functools import cache

from fgpbench.algorithms.equilibrium.conditions import sides_that_may_bind
from fgpbench.algorithms.equilibrium.game import Follower, Game, collected, linear_sum
from fgpbench.algorithms.equilibrium.search import best_equilibrium
from fgpbench.algorithms.global_search import scip_seconds
from fgpbench.algorithms.scenario_loop import one_by_one
from fgpbench.lp.ratios import Ratio
from fgpbench.methods.fgp_exact import ExactOptions
from fgpbench.methods.method import Method
from fgpbench.model.arrays import Floats
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.points import Points, Proposal
from fgpbench.model.rationals import like
from fgpbench.model.scenarios import WEIGHTS, Scenario, Scenarios
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.goal_costs import typical_denominators
from fgpbench.procedure.goal_program import shortfall_rows


def _weighted_shortfalls(instance: Instance, priorities: Floats, owner: int) -> dict[int, Ratio]:
    """p_k (1 - mu_k) = p_k S_k / D_k, for each objective of a decision maker that costs anything."""
    problem = instance.problem
    own = instance.active_of(owner)
    own = own[priorities[own] > 0]
    return {
        k: replace(Ratio.of(problem, k), numerator=slopes, numerator_constant=constant).times(priority)
        for k, priority, slopes, constant in zip(
            own.tolist(), like(instance.goals, priorities[own]), *shortfall_rows(instance, own), strict=True
        )
    }


def _follower(instance: Instance, priorities: Floats, owner: int) -> Follower:
    problem = instance.problem
    first, *others = problem.hierarchy.objectives_of(owner).tolist()
    if others:
        typical = typical_denominators(instance)
        shortfalls = _weighted_shortfalls(instance, priorities, owner)
        cost = linear_sum(problem, [replace(term, denominator_constant=typical[k]) for k, term in shortfalls.items()])
    else:
        cost = Ratio.of(problem, first).times(problem.signs[first])
    return Follower(columns=problem.hierarchy.variables_of(owner), cost=cost)


def _game(instance: Instance, priorities: Floats) -> Game:
    problem = instance.problem
    shortfalls = _weighted_shortfalls(instance, priorities, problem.hierarchy.leader)
    return Game(
        problem=problem,
        leader_terms=collected(problem, list(shortfalls.values())),
        leader_priorities=priorities[list(shortfalls)].tolist(),
        followers=[_follower(instance, priorities, owner) for owner in problem.hierarchy.followers],
    )


def solve_batch(instance: Instance, scenarios: Scenarios, options: ExactOptions, budget: SolveBudget) -> Points:
    may_bind = cache(lambda: sides_that_may_bind(instance.problem, budget))

    def solve(scenario: Scenario) -> Proposal:
        budget.deadline = min(budget.deadline, now() + scip_seconds(options, budget))
        return best_equilibrium(instance, lambda prepared: _game(prepared, scenario.weights), may_bind(), budget)

    return one_by_one(instance, scenarios, budget, solve)


METHOD = Method(
    summary="No cooperation: the leader's best among the followers' optimal replies, by SCIP (extra `exact`)",
    uses=(WEIGHTS,),
    options=ExactOptions,
    solve_batch=solve_batch,
    needs=("payoff", "scip"),
    supports=(),
)
