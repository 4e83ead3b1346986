"""Models on the distances of TOPSIS: d+ to the positive ideal, and d- to the negative one.

    minimise    a d+ - b d- + c t    subject to  x in G, the limits and the windows
                d+ <= bound+ + width+ t    -d- <= bound- + width- t    each 1 - mu_j(x_j) <= t

Every stage of the method has this form. Wherever the two distances stand side by side they are d+ and -d-, so that
less is better in both.
"""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np

from fgpbench.algorithms.global_search import with_denominator_bounds
from fgpbench.algorithms.ratio_columns import RatioColumns
from fgpbench.algorithms.sequential_lps import SNAP_RADII, Linearised, descend
from fgpbench.lp.bilinear import GlobalResult, solve_globally
from fgpbench.lp.dinkelbach import least_value
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.kernel.scaling import scaled
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.series import Effort, Optima, Series
from fgpbench.model.arrays import Floats, Numbers
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.goal_program import with_window_rows
from fgpbench.thresholds import ACCURACY, PROOF_MARGIN, SCIP_TOL

_LEAST_GAIN = 1e-13  # a smooth optimum is found only to the square root of this
_HOLD_TOL = 1e-11  # the rounding by which a distance may exceed a bound that has no width
_CUTOFF_SLACK = 1e-3  # SCIP may look at solutions that cost so much more than one in hand
_SCIP_FACTOR = 10.0  # on the nonlinear constraints, whose errors grow as the distances are made memberships
# An LP takes each squared shortfall as piecewise linear, with breakpoints this far from its present value.
_STEPS = 0.25 ** np.arange(1, 12)
_BREAKPOINTS = np.concatenate([[-1], -_STEPS, [0], _STEPS[::-1], [1]])


@dataclass(frozen=True, kw_only=True)
class Searches:
    """One entry or row for each search."""

    scenario: Numbers  # which is charged with its LPs
    scales: Floats
    weights: Floats  # v in d+
    far_weights: Floats  # v in d-. With only one of them left, d- is a single ratio
    costs: Floats  # (a, b, c)
    bounds: Floats
    widths: Floats

    def __getitem__(self, numbers: Numbers) -> Self:
        return type(self)(**{name: table[numbers] for name, table in vars(self).items()})

    def minimising(self, *costs: float) -> Self:
        return replace(self, costs=np.tile(np.array(costs, float), (len(self.scales), 1)))


class IdealDistances:
    """The model of one instance in one norm."""

    def __init__(self, ratios: RatioColumns, norm: float, budget: SolveBudget) -> None:
        self.ratios, self.norm, self.budget = ratios, norm, budget
        count = ratios.count
        program, self._q = ratios.within_limits().with_columns(count, lower=-np.inf)
        program, self._costed = program.with_columns(3, lower=[0, -np.inf, 0], cost=[1, 0, 0])
        near, far, t = self._costed
        program, (stretch,) = program.with_columns(1)
        program, _, _ = with_window_rows(program, ratios.instance, stretch)

        # The pieces of an objective add up to max(0, q_k).
        program, pieces = program.with_columns(count * (len(_BREAKPOINTS) - 1 if norm == 2 else 1))
        self._pieces = pieces.reshape(count, -1)
        program, _ = program.with_rows(None, [(self._q, 1.0), *((each, -1.0) for each in self._pieces.T)], upper=0.0)
        terms = pieces[None] if norm == np.inf else pieces[:, None]  # d+ has a row for each objective, or one for all
        program, near_rows = program.with_rows(None, [*((each, 1.0) for each in terms), (near, -1.0)], upper=0.0)
        program, far_row = program.with_rows(None, [([far], -1.0), *((each, 1.0) for each in self._q)], upper=count)
        program, t_rows = program.with_rows(None, [([near, far, stretch], 1.0), (t, -1.0)], upper=[np.inf, np.inf, 0])

        rows = np.concatenate([near_rows.repeat(len(terms)), far_row.repeat(count), t_rows])
        self._entries = program.entries(rows, np.concatenate([pieces, self._q, [t, t, t]]))
        self._norm_rows = np.append(near_rows, far_row)
        bounded_rows = np.append(self._norm_rows, t_rows[:2])
        self._bounded = np.concatenate([program.column_count + bounded_rows, pieces, [stretch]])
        self._program, self._stretch = program, stretch
        self._linearised = Linearised(ratios, program, self._q, budget)
        self._linearised.solver.solve()
        self._first_basis = self._linearised.solver.save_basis()  # so that no search depends on the one before

    def distances(self, searches: Searches, x: Floats) -> Floats:
        """A row (d+, -d-) for each search, at its own point."""
        shortfalls = self.ratios.at(x)[0]
        terms = np.stack([searches.weights * shortfalls, searches.far_weights * (1 - shortfalls)], axis=1)
        return np.asarray(np.linalg.norm(terms.clip(0), self.norm, axis=2) * [1, -1])

    def cost_at(self, searches: Searches, x: Floats) -> Floats:
        distances = self.distances(searches, x)
        excess = distances - searches.bounds
        if_held = np.where(excess > _HOLD_TOL, 2 + excess, 0.0)  # above any cost within the bounds
        shares = np.divide(excess, searches.widths, out=if_held, where=searches.widths > 0)
        t = np.column_stack([shares, self.ratios.moves(x) / searches.scales[:, None]]).max(axis=1, initial=0.0)
        t = np.where(searches.costs[:, 2] > 0, t, 0.0)
        return np.asarray((searches.costs * np.column_stack([distances, t])).sum(axis=1))

    def _changes(self, searches: Searches, x: Floats) -> Series:
        """The LPs at x. There they have both distances exactly, and elsewhere they make neither look much better."""
        count, v = len(x), searches.weights
        shortfalls = self.ratios.at(x)[0]
        slopes, lengths = v, np.full(v.shape, np.inf)
        near_sides = np.zeros((count, len(self._norm_rows) - 1))
        gradient = searches.far_weights
        if self.norm == 2:
            here = shortfalls.clip(0, 1)[:, :, None]
            breakpoints = (here + _BREAKPOINTS).clip(0)
            near, far = np.abs(self.distances(searches, x).T)[:, :, None].clip(_LEAST_GAIN)
            chords = (breakpoints[:, :, 1:] + breakpoints[:, :, :-1]) / 2 * (v**2 / near)[:, :, None]
            slopes, lengths = np.minimum(chords, v[:, :, None]), np.diff(breakpoints)
            near_sides = (slopes * lengths * (_BREAKPOINTS[1:] <= 0)).sum(axis=(1, 2))[:, None] - near
            gradient = np.where(far > _LEAST_GAIN, gradient**2 * (1 - shortfalls).clip(0) / far, 0.0)
        elif self.norm == np.inf:
            gradient = gradient * np.eye(self.ratios.count)[(gradient * (1 - shortfalls)).argmax(axis=1)]
        costs = np.zeros((count, self._costed[-1] + 1))
        costs[:, self._costed] = searches.costs
        sides = np.column_stack([near_sides, gradient.sum(axis=1), searches.bounds])
        longest = np.column_stack([lengths.reshape(count, -1), searches.scales])
        return Series(
            count=count,
            costs=costs,
            entries=self._entries,
            entry_values=np.column_stack([slopes.reshape(count, -1), gradient, -searches.widths, -searches.scales]),
            bounded=self._bounded,
            lower=np.column_stack([np.full(sides.shape, -np.inf), np.zeros(longest.shape)]),
            upper=np.column_stack([sides, longest]),
        )

    def descend(self, searches: Searches, x: Floats, effort: Effort) -> Floats:
        """A local optimum for each search, from its own start."""
        bases = [self._first_basis] * len(x)

        def step(numbers: Numbers, here: Floats, radius: Floats) -> Optima:
            changes = replace(self._changes(searches[numbers], here), starts=[bases[i] for i in numbers])
            optima = self._linearised.step(changes, here, radius)
            effort.charge(searches.scenario[numbers], optima)
            for number, basis in zip(numbers, optima.saved_bases, strict=True):
                bases[number] = basis
            return optima

        def cost_at(numbers: Numbers, found: Floats) -> Floats:
            is_admitted = self.ratios.admits(found, searches.scales[numbers])
            return np.where(is_admitted, self.cost_at(searches[numbers], found), np.inf)

        return descend(self.ratios, x, self.cost_at(searches, x), step, cost_at, lambda cost: _LEAST_GAIN)

    def snapped(self, search: Searches, solution: Floats) -> Floats:
        """The ends of short LP steps from a solution of SCIP's, which may lie a tolerance outside G. They are in G."""
        searches = search[np.zeros(len(SNAP_RADII), int)]
        x = self.ratios.points(solution[None]).repeat(len(SNAP_RADII), axis=0)
        changes = replace(self._changes(searches, x), starts=[self._first_basis] * len(x))
        optima = self._linearised.step(changes, x, SNAP_RADII)
        landed = self.ratios.points(optima.x)
        return np.asarray(landed[optima.is_optimal & self.ratios.admits(landed, searches.scales)])

    def for_scip(self, scale: float, x: Floats) -> LinearProgram:
        """The program with tight bounds, at one scale. Row k of x should be nearly the best for objective k."""
        lower, upper = self._program.lower.copy(), self._program.upper.copy()
        upper[self._stretch] = scale
        program = self._program.replace(lower=lower, upper=upper)
        ranges = solver_for(program, self.budget)
        for q, s, d, guess in zip(self._q, self.ratios.s, self.ratios.d, self.ratios.at(x)[0].diagonal(), strict=True):
            excess = np.zeros(d + 1)
            excess[[s, d]] = 1.0, PROOF_MARGIN - guess
            lower[q] = guess - ACCURACY + min(least_value(ranges, excess), 0.0)  # since D_k >= 1
        upper[self._q] = 1.0
        return with_denominator_bounds(program, self.ratios, program, self.budget)

    def solve_globally(self, program: LinearProgram, search: Searches, x: Floats, seconds: float) -> GlobalResult:
        """One search, on the program of `for_scip`, for a solution about as good as x or better.

        Its cost must be a single one of d+, -d- and t. In the norm infinity, d- must be a single ratio.
        """
        search = replace(search, bounds=search.bounds + SCIP_TOL * (search.widths == 0))  # or SCIP may find no room
        program = self._changes(search, x[None]).applied_to(program, 0)
        near, far, _ = self._costed
        program.upper[self._costed] = self.ratios.count, 0.0, 1.0
        program.upper[self._costed[search.costs[0].argmax()]] = self.cost_at(search, x[None])[0] + _CUTOFF_SLACK
        squares = []
        if self.norm == 2:
            program.row_upper[self._norm_rows] = np.inf
            program, columns = program.with_columns(2 * self.ratios.count)
            shortfalls, memberships = columns.reshape(2, -1)
            program, _ = program.with_rows(None, [(self._q, 1.0), (shortfalls, -1.0)], upper=0.0)
            program, _ = program.with_rows(None, [(self._q, 1.0), (memberships, 1.0)], lower=1.0, upper=1.0)
            factors = _SCIP_FACTOR * search.weights[0] ** 2
            both = [
                [*zip(shortfalls, factors, strict=True), (near, -_SCIP_FACTOR)],
                [*zip(memberships, -factors, strict=True), (far, _SCIP_FACTOR)],
            ]
            squares = list(compress(both, (search.costs[0, :2] > 0) | (search.bounds[0] < np.inf)))
        program, units = self._with_x_scaled(program)
        products = [
            (_SCIP_FACTOR, s, _SCIP_FACTOR, q, d) for s, q, d in zip(self.ratios.s, self._q, self.ratios.d, strict=True)
        ]
        result = solve_globally(program, seconds, products=products, squares=squares)
        return replace(result, x=None if result.x is None else result.x * units)

    def _with_x_scaled(self, program: LinearProgram) -> tuple[LinearProgram, Floats]:
        """Also gives the columns' units. All but x are memberships or near to them, as SCIP's tolerances need."""
        count, usual = self.ratios.variable_count, scaled(self.ratios.program)[1]
        units = np.ones(program.column_count)
        units[:count] = usual[:count] / np.median(usual[self.ratios.s])
        value = program.value * units[program.index]
        rows = np.arange(program.row_count).repeat(np.diff(program.start))
        sizes = np.zeros(program.row_count)
        np.maximum.at(sizes, rows, np.abs(value))
        sizes[sizes == 0] = 1.0
        bounds = {"lower": program.lower / units, "upper": program.upper / units}
        sides = {"row_lower": program.row_lower / sizes, "row_upper": program.row_upper / sizes}
        return program.replace(value=value / sizes[rows], **bounds, **sides), units
