"""Asks SCIP which column of each pair is 0 at the leader's optimum. The pairs are SOS1 sets, so there is no big-M."""

from dataclasses import dataclass, replace

import numpy as np

from fgpbench.algorithms.equilibrium.conditions import Conditions
from fgpbench.algorithms.equilibrium.game import Game
from fgpbench.algorithms.equilibrium.units import in_natural_units, spread
from fgpbench.lp.bilinear import Product, solve_globally
from fgpbench.lp.dinkelbach import least_value, optimise_ratio
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import Ratio
from fgpbench.model.arrays import Floats, Indices, Number
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import floats
from fgpbench.model.status import SolveBudget
from fgpbench.thresholds import FEASIBILITY_TOL, LARGE_DENOMINATOR, LARGE_WEIGHT_RATIO, SCIP_TOL

_SHARE_OF_THE_TIME = 0.9  # the rest is for making its answer exact


@dataclass(frozen=True, kw_only=True)
class ScipAnswer:
    """What SCIP found, unchecked."""

    x: Floats | None
    zeros: Indices  # one column of each pair
    bound: float  # on the leader's cost
    finished: bool


class ScipModel:
    """The conditions in natural units, with the leader's cost counted in its heaviest membership."""

    def __init__(self, instance: Instance, game: Game, conditions: Conditions, budget: SolveBudget) -> None:
        self._instance = instance
        self._budget = budget
        self._pairs = conditions.pairs
        self._program, units = in_natural_units(conditions.program.in_floats())
        self.units = units[: conditions.program.point_size]
        self._priorities = game.leader_priorities or [1.0]
        self._cost_unit = max(self._priorities)
        self._region = solver_for(LinearProgram.region(instance.problem), budget)
        self._terms = [self._normalised(term) for term in game.leader_terms]
        self._greatest_denominators = [self._greatest_denominator(term) for term in self._terms]

    def _normalised(self, term: Ratio) -> Ratio:
        """In floats and in the unit of cost, with a denominator whose least value on G is 1."""
        least = float(term.denominator_constant) + least_value(self._region, floats(term.denominator))
        least = max(least, self._instance.least_denominators.min()) if term.denominator.any() else least
        return Ratio(
            numerator=floats(term.numerator) / (least * self._cost_unit),
            numerator_constant=float(term.numerator_constant) / (least * self._cost_unit),
            denominator=floats(term.denominator) / least,
            denominator_constant=float(term.denominator_constant) / least,
        )

    def _greatest_denominator(self, term: Ratio) -> float:
        return float(term.denominator_constant - least_value(self._region, -term.denominator))

    @property
    def weakness(self) -> str | None:
        """Why SCIP's bound is not to be believed, if it is not."""
        if max(self._priorities) > LARGE_WEIGHT_RATIO * min(self._priorities):
            return "the leader's priorities are too far apart for SCIP's tolerances"
        if max(self._greatest_denominators) > LARGE_DENOMINATOR:
            return "a denominator varies too widely for SCIP's tolerances"
        if self._instance.is_badly_scaled or spread(self._program) * SCIP_TOL > 1:
            return "the numbers span too wide a range for SCIP's tolerances"
        return None

    def below(self, level: Number) -> ScipAnswer:
        """For a leader with the one term N / D: minimise N - level D, which is Dinkelbach's step."""
        [term] = self._terms
        level = float(level) / self._cost_unit
        cost = np.zeros(self._program.column_count)
        cost[: len(self.units)] = (term.numerator - level * term.denominator) * self.units
        hint = self._ask(replace(self._program, cost=cost), [])
        least = hint.bound + term.numerator_constant - level * term.denominator_constant
        if term.denominator.any():  # with D >= 1, N - level D >= least bounds the ratio only where least <= 0
            least = min(least, 0.0)
        return replace(hint, bound=(level + least) * self._cost_unit)

    def least_sum(self) -> ScipAnswer:
        """For a leader with several terms: minimise the sum of q, with s = N, d = D and s <= q d for each."""
        program = self._program
        products: list[Product] = []
        for term, greatest in zip(self._terms, self._greatest_denominators, strict=True):
            low, high = (optimise_ratio(self._region, term, sign, self._instance.feasible_point) for sign in (1, -1))
            program, (s, q, d) = program.with_columns(
                3,
                lower=[-np.inf, low.value - FEASIBILITY_TOL, 1 - FEASIBILITY_TOL],
                upper=[np.inf, high.value + FEASIBILITY_TOL, greatest * (1 + FEASIBILITY_TOL)],
                cost=[0.0, 1.0, 0.0],
            )
            parts = np.array([term.numerator, term.denominator]) * self.units
            sides = [-term.numerator_constant, -term.denominator_constant]
            program, _ = program.with_rows(parts, [([s, d], -1.0)], lower=sides, upper=sides)
            products.append((1.0, int(s), 1.0, int(q), int(d)))
        hint = self._ask(program, products)
        return replace(hint, bound=hint.bound * self._cost_unit)

    def _ask(self, program: LinearProgram, products: list[Product]) -> ScipAnswer:
        seconds = _SHARE_OF_THE_TIME * self._budget.seconds_left()
        result = solve_globally(program, seconds, products=products, pairs=self._pairs.tolist())
        slacks, multipliers = self._pairs.T
        if result.x is None:
            return ScipAnswer(x=None, zeros=slacks[:0], bound=result.bound, finished=result.finished)
        zeros = np.where(result.x[slacks] < result.x[multipliers], slacks, multipliers)
        x = result.x[: len(self.units)] * self.units
        return ScipAnswer(x=x, zeros=zeros, bound=result.bound, finished=result.finished)
