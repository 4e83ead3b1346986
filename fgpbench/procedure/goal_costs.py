"""What a deviation from a goal costs, at priority 1, under each weighting.

    cost of                         paper                  unit-free
    a true shortfall 1 - mu_k       1 / abs(u_k - g_k)     1
    a linearised shortfall D-_k     the same               1 / Dbar_k
    a move e of decision j          q e / (s t_j)^2        (q / m) e / (s t_j)

Each function gives one value for every objective, and 0 for one that is constant on G.
"""

from dataclasses import dataclass

import numpy as np

from fgpbench.lp.dinkelbach import least_value
from fgpbench.lp.exact_fallback import solver_for, with_exact_fallback
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Floats, Number, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, is_missing, like
from fgpbench.model.status import SolveBudget
from fgpbench.model.weighting import PAPER
from fgpbench.thresholds import ACCURACY, DOMINANT_COST_RATIO


@dataclass(frozen=True, kw_only=True)
class MoveCosts:
    """A unit move costs q / s^power times `at_scale_one`."""

    at_scale_one: Numbers  # (below, above) for each decision variable. A tolerance of 0 has no cost term
    power: int

    def factor(self, scale: Number, decision_weight: Number) -> Number:
        return decision_weight / scale**self.power


def true_shortfall_costs(instance: Instance) -> Numbers:
    goals = instance.fuzzy_goals
    below, above = goals.weights[goals.objectives].T
    return np.asarray(below + above)  # one of the two is 0


def linearised_shortfall_costs(instance: Instance) -> Numbers:
    costs = true_shortfall_costs(instance)
    return costs if instance.problem.weighting == PAPER else costs / typical_denominators(instance)


def move_costs(instance: Instance) -> MoveCosts:
    goals = instance.fuzzy_goals
    return MoveCosts(at_scale_one=(goals.weights * goals.slopes)[goals.decisions], power=1 + goals.widening_power)


def typical_denominators(instance: Instance) -> Numbers:
    """Dbar_k: D_k at the mean of the payoff points that exist, or its least value on G if none does."""
    problem = instance.problem
    points = instance.payoff[~is_missing(instance.payoff[:, 0])]
    if len(points):
        return np.asarray(problem.denominators @ points.sum(axis=0) / len(points) + problem.denominator_constants)
    return np.asarray(_least_terms(problem) + problem.denominator_constants)


def _least_terms(problem: Problem) -> Numbers:
    """The least value on G of each denominator, without its constant."""
    if not problem.denominators.any():
        return 0 * problem.denominator_constants
    region = LinearProgram.region(problem)
    budget = SolveBudget("highs")  # which every choice of engine allows

    def least_on(program: LinearProgram) -> list[Number]:
        solver = solver_for(program, budget)
        values = []
        for slopes in problem.denominators:
            values.append(least_value(solver, like(program.value, slopes)))
            if not solver.is_certified():
                budget.flag_uncertified("a vertex is not proved optimal")
        return values

    return like(
        region.value,
        with_exact_fallback(budget, lambda: least_on(region), lambda: least_on(region.in_rationals())).result,
    )


def units_note(instance: Instance) -> str | None:
    """Under the paper's weights: says so where the units, and not the priorities, decide the answer of `fgp`."""
    problem = instance.problem
    active = instance.active
    if problem.weighting != PAPER or not len(active):
        return None
    names = [problem.objectives[k] for k in active.tolist()]
    costs = _whole_membership_costs(instance)[active]
    lightest = int(costs.argmin())
    heaviest = int(costs.argmax())
    advice = 'weighting = "unit-free" gives weights that do not depend on units'
    if costs[heaviest] > DOMINANT_COST_RATIO * costs[lightest]:
        return (
            f"the units decide the answer of FGP: a whole membership of {names[heaviest]} costs "
            f"{costs[heaviest] / costs[lightest]:.2g} times one of {names[lightest]}. {advice}"
        )
    decision_costs = floats(instance.fuzzy_goals.weights[instance.fuzzy_goals.decisions])
    if decision_costs.max(initial=0.0) > DOMINANT_COST_RATIO * costs[heaviest]:
        variable = problem.variables[problem.decision_variables[decision_costs.max(axis=1).argmax()]]
        return (
            f"the units decide the answer of FGP: the decision goal of {variable} outweighs every objective, and "
            f"costs {decision_costs.max() / costs[lightest]:.2g} times a whole membership of {names[lightest]}. "
            f"{advice}"
        )
    return None


def binding_limit_note(instance: Instance, priorities: Floats, values: Floats) -> str | None:
    """Says so where the limit of a light objective holds back a far heavier one, as it would not under strict ranks."""
    active = instance.active
    costs = (priorities * _whole_membership_costs(instance))[active]
    shortfalls = instance.fuzzy_goals.shortfalls(values[active], active)
    at_limit, short = np.abs(shortfalls - 1) <= ACCURACY, shortfalls > ACCURACY
    if not at_limit.any():
        return None
    light, heavy = np.where(at_limit, costs, np.inf).argmin(), np.where(short, costs, 0).argmax()
    if costs[heavy] <= DOMINANT_COST_RATIO * costs[light]:
        return None
    light_name, heavy_name = (instance.problem.objectives[active[k]] for k in (light, heavy))
    return (
        f"{light_name} is at its limit ({instance.limits[active[light]]:.6g}), which holds whatever the weights. That "
        f"may hold back {heavy_name}, which weighs over {DOMINANT_COST_RATIO:,.0f} times as much. Loosen that "
        "limit, or use fgp-lexicographic for strict priorities"
    )


def _whole_membership_costs(instance: Instance) -> Floats:
    """In `fgp`, which multiplies each shortfall by its denominator. No LP is solved for the sake of a note."""
    problem = instance.problem
    if problem.weighting != PAPER:
        return floats(true_shortfall_costs(instance))
    if is_missing(instance.payoff[:, 0]).all():
        denominators = problem.denominators @ instance.feasible_point + problem.denominator_constants
    else:
        denominators = typical_denominators(instance)
    return floats(true_shortfall_costs(instance) * denominators)
