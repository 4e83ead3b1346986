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

    def is_far(self, x: Floats) -> bool:
        """Whether D at x dwarfs what it is near the origin."""
        return bool(self.parts(x)[1] > 100 * (abs(self.denominator_constant) or np.abs(self.denominator).max()))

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
    best = Extreme(ratio.at(start), start)
    for _ in range(_MOST_STEPS):
        x = _step(solver, ratio, best.value)
        if x is None:
            if best.x is None:
                break
            best = Extreme(_best_ray(solver, ratio), None)
            if best.value == -np.inf:
                return best
            continue
        value, noise = ratio.at(x), ratio.noise(x)
        if not ratio.denominator.any():
            return Extreme(value, x)
        if value < best.value - noise:
            best = Extreme(value, x)
            continue
        if value <= best.value + 1e3 * noise:
            best = Extreme(value, x)
        if best.x is None or not ratio.is_far(best.x):
            return best
        # Seen from far out, a gain at a near vertex is a slope below the LP's tolerance. Asking for more tilts it.
        near = _step(solver, ratio, best.value - 1e5 * ratio.noise(best.x))
        if near is None or ratio.at(near) >= best.value - 1e3 * noise:
            _step(solver, ratio, best.value)  # back to the optimal face
            return best
        best = Extreme(ratio.at(near), near)
    raise Unsolved(Status.ERROR, "the search for the optimum of a ratio did not settle")


def _step(solver: Solver, ratio: Ratio, level: float) -> Floats | None:
    """The minimum of N - level D, or None where that is unbounded."""
    return None if least_value(solver, difference(ratio.numerator, level * ratio.denominator)) == -np.inf else solver.x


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
    if status == Status.LIMIT:
        raise Unsolved(status, MESSAGES[status])
    if status not in (Status.OPTIMAL, Status.UNBOUNDED):  # "infeasible" can only be the solver's failure
        raise Unsolved(Status.ERROR, MESSAGES[Status.ERROR])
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
