"""What every instance must satisfy, checked with SciPy alone."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

SIZED_FAMILIES = ["sparse", "dense", "production", "transport"]


def least(problem, coefficients):
    """The minimum of coefficients . x on G. It fails where G is empty or there is no minimum."""
    rows = LinearConstraint(problem.matrix, problem.row_lower, problem.row_upper)
    result = milp(coefficients, constraints=rows, bounds=Bounds(problem.lower, problem.upper))
    assert result.status == 0, result.message
    return result.fun


def extent(problem, coefficients, constant=0.0):
    return least(problem, coefficients) + constant, constant - least(problem, -coefficients)


def assert_sound(problem):
    """G is feasible and bounded, every denominator is positive on it, and the leader's variables come first."""
    free = np.isinf(problem.lower) & np.isinf(problem.upper)
    # Variables with one bound cannot run off while their summed distance from it is bounded.
    least(problem, np.isinf(problem.lower) * 1.0 - np.isinf(problem.upper))
    for column in np.flatnonzero(free):
        extent(problem, np.eye(1, len(free), column)[0])
    for row, constant in zip(problem.denominators, problem.denominator_constants, strict=True):
        assert (least(problem, row) if row.any() else 0) + constant > 0
    assert (np.diff(problem.variable_levels) >= 0).all()
    assert set(problem.variable_levels) == set(range(problem.follower_count + 1))


def same_region(first, second):
    bounds = ("row_lower", "row_upper", "lower", "upper")
    return (first.matrix != second.matrix).nnz == 0 and all(
        np.array_equal(getattr(first, name), getattr(second, name)) for name in bounds
    )
