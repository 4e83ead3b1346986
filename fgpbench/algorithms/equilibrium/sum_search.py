"""Spatial branch and bound in rationals, for a leader whose cost is a sum of ratios N / D.

A node holds some columns of the pairs at 0, and keeps each ratio within [a, b] and its denominator within [l, u].
There, q = N / D is bounded from below by McCormick's inequalities, whose error is at most (b - a) (u - l) / u:

    q >= a + (N - a D) / u        q >= b - (b D - N) / l
"""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import Self

import numpy as np

from fgpbench.algorithms.equilibrium.conditions import Conditions
from fgpbench.algorithms.equilibrium.faces import pair_to_branch_on
from fgpbench.algorithms.equilibrium.game import Game, linear_sum
from fgpbench.lp.dinkelbach import Extreme, optimise_ratio
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.ratios import Ratio
from fgpbench.model.arrays import Indices, Number, Numbers
from fgpbench.model.rationals import floats, is_finite, rational
from fgpbench.model.status import SolveBudget, Status


class SumSearch:
    """A box has, for each ratio, the rows (a, b) and (l, u)."""

    def __init__(self, game: Game, conditions: Conditions, box: Numbers, budget: SolveBudget) -> None:
        self._game = game
        self._pairs = conditions.pairs
        self._box = box
        ratios = [term for term in game.leader_terms if term.denominator.any()]
        self._linear = linear_sum(game.problem, [term for term in game.leader_terms if not term.denominator.any()])
        program, columns = conditions.program.with_columns(3 * len(ratios), lower=-np.inf)
        self._n, self._d, self._q = n, d, q = columns.reshape(3, -1)
        parts = [(term.numerator, term.numerator_constant) for term in ratios]
        parts += [(term.denominator, term.denominator_constant) for term in ratios]
        slopes, constants = (np.array(each, object) for each in zip(*parts, strict=True))
        program, _ = program.with_rows(slopes, [(np.append(n, d), -1.0)], lower=-constants, upper=-constants)
        # Each row is sign (N - end D) + slope (q - end) >= 0: two hold the ratio within its box, and two bound q.
        signs = np.repeat([1.0, -1.0, -1.0, -1.0], len(ratios))
        entries = [(np.tile(n, 4), signs), (np.tile(d, 4), 0 * signs), (np.tile(q, 4), 0 * signs)]
        program, self._rows = program.with_rows(None, entries)
        self._signs = signs.astype(int)
        self._entries = [program.entries(self._rows, np.tile(each, 4)) for each in (d, q)]
        cost = 0 * program.cost
        cost[: len(self._linear.numerator)], cost[q] = self._linear.numerator, 1
        self._solver = solver_for(program, budget)
        self._solver.set_cost(cost)

    @classmethod
    def if_bounded(cls, game: Game, conditions: Conditions, budget: SolveBudget) -> Self | None:
        """None unless every term and every denominator is bounded on the feasible set."""
        region = solver_for(LinearProgram.region(game.problem), budget)
        start = region.optimum()
        one = linear_sum(game.problem, [])
        ranges = []
        for term in game.leader_terms:
            denominator = Ratio(term.denominator, term.denominator_constant, one.denominator, one.denominator_constant)
            ranges.append(
                [[optimise_ratio(region, each, sign, start).value for sign in (1, -1)] for each in (term, denominator)]
            )
        box = np.array(ranges, object)
        is_ratio = [term.denominator.any() for term in game.leader_terms]
        return cls(game, conditions, box[is_ratio], budget) if is_finite(box).all() else None

    def improvements(self, best: Extreme | None, negligible: float) -> Iterator[Numbers]:
        """Ever better equilibria. Its end proves that none is better than the last by more than `negligible`."""
        least = np.inf if best is None else best.value
        numbers = count()
        waiting: list[tuple[float, int, Indices, Numbers]] = [(-np.inf, next(numbers), self._pairs[:0, 0], self._box)]
        while waiting and waiting[0][0] < least - negligible:
            _, _, zeros, box = heapq.heappop(waiting)
            if (bound := self._bound(zeros, box)) >= least - negligible:
                continue
            x = self._solver.x
            if (pair := pair_to_branch_on(self._pairs, x, zeros)) is not None:
                children = [(np.append(zeros, column), box) for column in pair]
            else:
                if (cost := self._game.leader_cost(x)) < least:
                    least = cost
                    yield x
                children = [(zeros, half) for half in self._halves(box, x)]
            for child in children:
                heapq.heappush(waiting, (float(bound), next(numbers), *child))

    def _bound(self, zeros: Indices, box: Numbers) -> Number:
        """The least cost of a node's relaxation, which is infinite if that is infeasible."""
        solver = self._solver
        (a, b), (low, high) = box.transpose(1, 2, 0)
        ends, slopes = np.concatenate([a, b, a, b]), np.concatenate([0 * a, 0 * a, high, low])
        solver.set_entries(self._entries[0], -self._signs * ends)
        solver.set_entries(self._entries[1], slopes)
        solver.set_row_bounds(self._rows, slopes * ends, np.inf)
        solver.set_bounds(self._d, low, high)
        solver.set_bounds(np.unique(self._pairs), 0, np.inf)
        solver.set_bounds(zeros, 0, 0)
        return solver.z + self._linear.numerator_constant if solver.solve() == Status.OPTIMAL else np.inf

    def _halves(self, box: Numbers, x: Numbers) -> list[Numbers]:
        """Split the ratio that x understates most, along the side that has shrunk least."""
        k = int((x[self._n] / x[self._d] - x[self._q]).argmax())
        widths, first_widths = (floats(each[k, :, 1] - each[k, :, 0]) for each in (box, self._box))
        side = int(widths[1] / float(box[k, 1, 1]) * first_widths[0] > widths[0])
        halves = [box.copy(), box.copy()]
        middle = box[k, side].sum() / 2
        short = rational(float(middle))  # which keeps the numbers of the LPs short
        halves[0][k, side, 1] = halves[1][k, side, 0] = short if box[k, side, 0] < short < box[k, side, 1] else middle
        return halves
