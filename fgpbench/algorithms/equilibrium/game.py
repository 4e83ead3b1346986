"""What each decision maker minimises, when none cooperates."""

from dataclasses import dataclass

import numpy as np

from fgpbench.lp.dinkelbach import least_value
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import Ratio
from fgpbench.model.arrays import Indices, Number, Numbers
from fgpbench.model.problem import Problem
from fgpbench.model.status import SolveBudget


@dataclass(frozen=True, kw_only=True)
class Follower:
    columns: Indices  # its own variables
    cost: Ratio


@dataclass(frozen=True, kw_only=True)
class Game:
    """Its numbers are all floats or all rationals, as the problem's are."""

    problem: Problem
    leader_terms: list[Ratio]  # the leader minimises their sum. There is at least one, and at most one is linear
    leader_priorities: list[float]  # of its objectives that count: what a whole membership of each costs
    followers: list[Follower]

    @property
    def has_one_term(self) -> bool:
        """The leader's optimum on a polyhedron is then a vertex, which LPs find exactly."""
        return len(self.leader_terms) == 1

    def leader_cost(self, x: Numbers) -> Number:
        return sum(term.at(x) for term in self.leader_terms)

    def is_equilibrium(self, x: Numbers, budget: SolveBudget) -> bool:
        """Solve each follower's own problem at an exact point of G, with all other variables held."""
        region = LinearProgram.region(self.problem)
        for follower in self.followers:
            solver = solver_for(region, budget)
            others = np.setdiff1d(np.arange(len(x)), follower.columns).astype(np.int32)
            solver.set_bounds(others, x[others], x[others])
            slopes = slopes_at(follower.cost, x)
            if least_value(solver, slopes) < slopes @ x:
                return False
        return True


def slopes_at(ratio: Ratio, x: Numbers) -> Numbers:
    """The gradient. A point minimises a ratio on a polyhedron exactly if it minimises this linear function there."""
    numerator, denominator = ratio.parts(x)
    return np.asarray((ratio.numerator - numerator / denominator * ratio.denominator) / denominator)


def linear_sum(problem: Problem, terms: list[Ratio]) -> Ratio:
    """The sum of the numerators, each over its denominator's constant, as a ratio with the denominator 1."""
    zeros = 0 * problem.numerators[0]
    zero = zeros[0]
    return Ratio(
        numerator=sum((term.numerator / term.denominator_constant for term in terms), zeros),
        numerator_constant=sum((term.numerator_constant / term.denominator_constant for term in terms), zero),
        denominator=zeros,
        denominator_constant=zero + 1,
    )


def collected(problem: Problem, terms: list[Ratio]) -> list[Ratio]:
    """The same sum, with the linear terms as one."""
    ratios = [term for term in terms if term.denominator.any()]
    linear = [term for term in terms if not term.denominator.any()]
    return [*ratios, linear_sum(problem, linear)] if linear or not ratios else ratios
