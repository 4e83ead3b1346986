"""Exact optima of a ratio of affine functions over a polyhedron, by Dinkelbach's iteration."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from fgpbench.lp.highs import MESSAGES, Solver
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Floats
from fgpbench.model.problem import Problem
from fgpbench.model.status import Status, Unsolved

_MOST_STEPS = 200


@dataclass(frozen=True)
class Ratio:
    """N / D over the first columns of a program, with D > 0 there."""

    numerator: Floats
    numerator_constant: float
    denominator: Floats
    denominator_constant: float

    @classmethod
    def of(cls, problem: Problem, k: int) -> Self:
        """Objective k of a problem, whatever its sense."""
        numerator, denominator = problem.numerators[k], problem.denominators[k]
        return cls(numerator, problem.numerator_constants[k], denominator, problem.denominator_constants[k])

    def parts(self, x: Floats) -> tuple[float, float]:
        x = x[: len(self.numerator)]
        return float(self.numerator @ x + self.numerator_constant), float(
            self.denominator @ x + self.denominator_constant
        )

    def at(self, x: Floats) -> float:
        numerator, denominator = self.parts(x)
        return float(numerator / denominator)

    def times(self, sign: float) -> Self:
        return replace(self, numerator=sign * self.numerator, numerator_constant=sign * self.numerator_constant)

    def noise(self, x: Floats) -> float:
        """How far rounding may move the ratio's value at x."""
        size = np.abs(x[: len(self.numerator)])
        above = np.abs(self.numerator) @ size + abs(self.numerator_constant)
        below = np.abs(self.denominator) @ size + abs(self.denominator_constant)
        return float(1e-12 * (above + abs(self.at(x)) * below) / self.parts(x)[1])


@dataclass(frozen=True)
class Extreme:
    """An infimum or supremum. `x` is None where it is infinite, or approached and never reached."""

    value: float
    x: Floats | None


def difference(first: Any, second: Any) -> Any:
    """first - second, with what is only the noise of cancellation set to 0, as it would upset scaling."""
    result = first - second
    return np.where(np.abs(result) <= 1e-13 * np.abs(first), 0.0, result)


def minimise_ratio(solver: Solver, ratio: Ratio, start: Floats) -> Extreme:
    """Minimise from the feasible point `start`. If a point is found, the solver's optimal face is the set of optima."""
    level = ratio.at(start)
    at_ray = False
    for _ in range(_MOST_STEPS):
        solver.set_cost(difference(ratio.numerator, level * ratio.denominator))
        status = solver.solve()
        if status == Status.UNBOUNDED and not at_ray:
            level, at_ray = _best_ray(solver, ratio), True
            if level == -np.inf:
                return Extreme(level, None)
            continue
        if status != Status.OPTIMAL:
            raise Unsolved(Status.ERROR, MESSAGES[status])
        x = solver.x
        value, noise = ratio.at(x), ratio.noise(x)
        if at_ray and value > level + 1e3 * noise:
            return Extreme(level, None)
        if value >= level - noise or not ratio.denominator.any():
            return Extreme(value, x)
        level, at_ray = value, False
    raise Unsolved(Status.ERROR, "the search for the optimum of a ratio did not settle")


def optimise_ratio(solver: Solver, ratio: Ratio, sign: float, start: Floats) -> Extreme:
    """The least value for sign = +1, and the greatest for sign = -1."""
    extreme = minimise_ratio(solver, ratio.times(sign), start)
    return Extreme(sign * extreme.value + 0.0, extreme.x)


def _best_ray(solver: Solver, ratio: Ratio) -> float:
    """The least limit of the ratio along a ray r of the polyhedron: minimise N . r with D . r = 1."""
    program = solver.current_program()
    bounds = {name: getattr(program, name) for name in ("lower", "upper", "row_lower", "row_upper")}
    cone = replace(program, **{name: np.where(np.isfinite(bound), 0.0, bound) for name, bound in bounds.items()})
    rays = Solver(cone.with_rows(ratio.denominator[None], lower=1.0, upper=1.0)[0], solver.effort)
    rays.set_cost(ratio.numerator)
    status = rays.solve()
    if status in (Status.INFEASIBLE, Status.UNBOUNDED):  # the ray that was found lowers N and leaves D alone
        return -np.inf
    if status != Status.OPTIMAL:
        raise Unsolved(status, MESSAGES[status])
    return rays.z


def least_value(solver: Solver, coefficients: Floats) -> float:
    """The infimum of a linear function on a polyhedron that is not empty."""
    solver.set_cost(coefficients)
    status = solver.solve()
    if status not in (Status.OPTIMAL, Status.UNBOUNDED):
        raise Unsolved(status, MESSAGES[status])
    return solver.z if status == Status.OPTIMAL else -np.inf


def affine_range(
    matrix: Any,
    row_lower: Floats,
    row_upper: Floats,
    lower: Floats,
    upper: Floats,
    coefficients: Floats,
    constant: float,
) -> tuple[float, float] | None:
    """The infimum and supremum of an affine function on a polyhedron, or None where that is empty."""
    solver = Solver(LinearProgram.over(matrix, row_lower, row_upper, lower, upper))
    if solver.solve() == Status.INFEASIBLE:
        return None
    return constant + least_value(solver, coefficients), constant - least_value(solver, -coefficients)
