"""The followers' optimality conditions, as an LP with pairs of columns of which one must be 0.

A follower that minimises N / D is optimal exactly where, for each of its own variables j,

    D(x) n_j - N(x) d_j = sum over the sides i of G of  lambda_i a_ij        lambda_i slack_i = 0

The left side is the gradient times D^2, and is linear in x. So a choice of the 0 in each pair leaves a polyhedron.
"""

from dataclasses import dataclass, replace

import numpy as np

from fgpbench.algorithms.equilibrium.game import Follower, Game
from fgpbench.lp.dinkelbach import least_value
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Flags, Indices, Number, Numbers
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import is_finite, like
from fgpbench.model.status import SolveBudget
from fgpbench.thresholds import FEASIBILITY_TOL

Terms = dict[int, Number]  # coefficients, by column


@dataclass(frozen=True, kw_only=True)
class Conditions:
    program: LinearProgram  # x, and then slacks, multipliers, and the parts of the followers' ratios
    pairs: Indices  # a row for each: (slack, multiplier)


@dataclass(frozen=True, kw_only=True)
class _Side:
    """terms . x >= bound."""

    terms: Terms
    bound: Number
    is_equality: bool


def sides_that_may_bind(problem: Problem, budget: SolveBudget) -> Flags:
    """For the bounds and then the rows, as (lower, upper): False where floats show that G stays clear of that side.

    Such a side needs no multiplier. A huge bound is one as a rule, and would upset the scaling.
    """
    region = LinearProgram.region(problem)
    solver = solver_for(region, budget)
    bounds = _bounds(region)
    may_bind = is_finite(bounds)
    is_open = may_bind.copy()
    for number, terms in enumerate(_constraint_terms(region)):
        if (problem.hierarchy.variable_owners[list(terms)] == problem.hierarchy.leader).all():
            continue
        row = np.zeros(region.column_count)
        row[list(terms)] = list(terms.values())
        for end, sign in enumerate((1, -1)):
            if not is_open[number, end] or (least := least_value(solver, sign * row)) == -np.inf:
                continue
            x = solver.x
            margin = solver.z_error() + FEASIBILITY_TOL * (np.abs(row) @ np.abs(x) + abs(bounds[number, end]))
            may_bind[number, end] = not least - sign * bounds[number, end] > margin
            is_open &= bounds != np.concatenate([x, region.activity(x)])[:, None]  # these are seen to bind
    return may_bind


def optimality_conditions(game: Game, may_bind: Flags) -> Conditions:
    """G binds every follower, so each has a multiplier of its own for every side that holds one of its variables."""
    region = LinearProgram.region(game.problem)
    draft = _Draft(region)
    sides = _sides(region, may_bind)
    slacks: dict[int, int] = {}
    pairs = []
    for follower in game.followers:
        gradient = _scaled_gradient(draft, follower)
        for number, side in enumerate(sides):
            if not (own := side.terms.keys() & gradient.keys()):
                continue
            multiplier = draft.add_column(lower=-np.inf if side.is_equality else 0)
            for column in own:
                terms, _ = gradient[column]
                terms[multiplier] = -side.terms[column]
            if not side.is_equality:
                if number not in slacks:
                    slacks[number] = draft.define(side.terms, -side.bound, lower=0)
                pairs.append((slacks[number], multiplier))
        for terms, constant in gradient.values():
            draft.add_equation(terms, constant)
    return Conditions(program=draft.program(), pairs=np.array(pairs, np.int32).reshape(-1, 2))


def _scaled_gradient(draft: "_Draft", follower: Follower) -> dict[int, tuple[Terms, Number]]:
    """For each of its variables, the terms and the constant of a positive multiple of the gradient."""
    cost = follower.cost
    columns = follower.columns.tolist()
    if not cost.denominator.any():
        return {j: ({}, cost.numerator[j]) for j in columns}
    numerator = draft.define(_nonzero(cost.numerator), cost.numerator_constant, lower=-np.inf)
    denominator = draft.define(_nonzero(cost.denominator), cost.denominator_constant, lower=0)
    return {j: ({denominator: cost.numerator[j], numerator: -cost.denominator[j]}, 0) for j in columns}


def _nonzero(coefficients: Numbers) -> Terms:
    return {column: value for column, value in enumerate(coefficients.tolist()) if value}


def _bounds(region: LinearProgram) -> Numbers:
    return np.column_stack([np.append(region.lower, region.row_lower), np.append(region.upper, region.row_upper)])


def _constraint_terms(region: LinearProgram) -> list[Terms]:
    """Of the bounds, and then of the rows."""
    entries = list(zip(region.index.tolist(), region.value.tolist(), strict=True))
    rows = [dict(entries[start:stop]) for start, stop in zip(region.start[:-1], region.start[1:], strict=True)]
    return [*({column: 1} for column in range(region.column_count)), *rows]


def _sides(region: LinearProgram, may_bind: Flags) -> list[_Side]:
    sides = []
    for terms, (low, high), (has_low, has_high) in zip(
        _constraint_terms(region), _bounds(region), may_bind, strict=True
    ):
        if has_low:
            sides.append(_Side(terms=terms, bound=low, is_equality=low == high))
        if has_high and low != high:
            negated = {column: -value for column, value in terms.items()}
            sides.append(_Side(terms=negated, bound=-high, is_equality=False))
    return sides


class _Draft:
    """Columns and sparse equations, to be added to a program in one step."""

    def __init__(self, region: LinearProgram) -> None:
        self._region = region
        self._lower: list[float] = []
        self._equations: list[list[tuple[int, Number]]] = []
        self._right_sides: list[Number] = []

    def add_column(self, *, lower: float) -> int:
        self._lower.append(lower)
        return self._region.column_count + len(self._lower) - 1

    def add_equation(self, terms: Terms, constant: Number) -> None:
        """terms + constant = 0."""
        self._equations.append(sorted((column, value) for column, value in terms.items() if value))
        self._right_sides.append(-constant)

    def define(self, terms: Terms, constant: Number, *, lower: float) -> int:
        """A new column, which equals terms + constant."""
        column = self.add_column(lower=lower)
        self.add_equation(terms | {column: -1}, constant)
        return column

    def program(self) -> LinearProgram:
        program, _ = self._region.with_columns(len(self._lower), lower=np.array(self._lower, float))
        entries = [entry for equation in self._equations for entry in equation]
        ends = program.start[-1] + np.cumsum([len(equation) for equation in self._equations])
        values = like(program.value, np.array([value for _, value in entries], object))
        right_sides = like(program.value, np.array(self._right_sides, object))
        return replace(
            program,
            row_lower=np.append(program.row_lower, right_sides),
            row_upper=np.append(program.row_upper, right_sides),
            start=np.append(program.start, ends).astype(np.int32),
            index=np.append(program.index, [column for column, _ in entries]).astype(np.int32),
            value=np.append(program.value, values),
        )
