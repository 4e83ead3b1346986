"""What the tests of the methods share."""

from functools import cache

import numpy as np
import pytest

import fgpbench
from fgpbench.procedure.prepare import prepare
from tests.problems import random_problem

TIGHT_SEEDS = [2, 21]  # the first is infeasible at small scales, and the second at all


def close(expected, tolerance=1e-6):
    return None if expected is None else pytest.approx(np.asarray(expected, float), rel=tolerance, abs=tolerance)


@cache
def case(seed, **options):
    """A random problem and its preparation. Odd seeds have whole numbers, and so ties."""
    problem = random_problem(seed, whole=seed % 2 == 1, **options)
    return problem, prepare(problem, payoff=True)


def priorities(problem, seed, count):
    """Vectors in which some priorities are 0, but never the first."""
    rng, shape = np.random.default_rng(seed), (count, len(problem.objectives))
    return rng.uniform(0.1, 3, shape) * ((rng.random(shape) < 0.8) | (np.arange(shape[1]) == 0))


def rows(problem, method, **settings):
    return fgpbench.sweep(problem, method, solutions=True, **settings).to_pylist()


def row(problem, method, **settings):
    [only] = rows(problem, method, **settings)
    return only
