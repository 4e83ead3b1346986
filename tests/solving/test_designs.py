import itertools
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from fgpbench.algorithms.ordering import near_order
from fgpbench.lp.kernel.compiled import interpreted
from fgpbench.model.scenarios import TOLERANCE
from fgpbench.solving import grid
from fgpbench.solving.axes import checked_values
from fgpbench.solving.designs import Design, Dirichlet, read_design
from tests.support import ROOT

LEVELS = (0, 0, 1)
LATTICE = {"design": "lattice", "divisions": 12}
RANDOM = [{"design": name, "count": 2048} for name in ("dirichlet", "sobol")]
FIXED = [
    ("equal", [[1, 1, 1]]),
    ({"design": "leader-share", "shares": [0.5, 1]}, [[0.75, 0.75, 1.5], [1.5, 1.5, 0]]),
    ({"design": "one-at-a-time", "factors": 4}, [[2, 0.5, 0.5], [0.5, 2, 0.5], [0.5, 0.5, 2]]),
    ({"design": "lattice", "divisions": 3}, [p for p in itertools.product(range(4), repeat=3) if sum(p) == 3]),
    ([[5, 0, 1], [1, 2, 3]], [[5, 0, 1], [1, 2, 3]]),
    ([5, 0, 1], [[5, 0, 1]]),
]


def vectors(given, seed=1):
    design = read_design(given)
    return design.vectors(LEVELS, seed, 0, design.size(LEVELS))


@pytest.mark.parametrize(("given", "expected"), FIXED)
def test_fixed_designs(given, expected):
    np.testing.assert_allclose(vectors(given), expected)


@pytest.mark.parametrize("given", RANDOM)
def test_random_designs_are_uniform_on_the_simplex(given):
    weights = vectors(given)
    np.testing.assert_allclose(weights.mean(axis=1), 1)
    for column in weights.T:
        assert stats.kstest(column / 3, stats.beta(1, 2).cdf).pvalue > 0.01
    assert not np.allclose(weights, vectors(given, seed=2))


@pytest.mark.parametrize("given", [*RANDOM, *(given for given, expected in FIXED if len(expected) > 1)])
def test_any_stretch_can_be_made_alone(given):
    whole = vectors(given)
    np.testing.assert_array_equal(
        read_design(given).vectors(LEVELS, 1, len(whole) // 2, len(whole)), whole[len(whole) // 2 :]
    )


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (2, [2]),
        ([0.5, 1], [0.5, 1]),
        ({"start": 1, "stop": 2, "count": 3}, [1, 1.5, 2]),
        ({"start": 1, "stop": 100, "count": 3, "log": True}, [1, 10, 100]),
    ],
)
def test_tolerance_forms(given, expected):
    np.testing.assert_allclose(checked_values(TOLERANCE, given), expected)


@settings(deadline=None, derandomize=True)
@given(st.integers(1, 40), st.integers(1, 9), st.integers(1, 50), st.integers(0, 99))
def test_chunks_give_each_wanted_scenario_once(count, scale_count, size, seed):
    design = read_design({"design": "dirichlet", "count": count})
    sweep = grid.Sweep(design=design, axes={"tolerance": np.arange(1.0, scale_count + 1)}, seed=7)
    is_wanted = np.random.default_rng(seed).random(count * scale_count) < 0.7
    planned = []
    solved = []
    for span in grid.split((count, scale_count), size):
        whole, whole_numbers = sweep.scenarios(("weights", "tolerance"), LEVELS, span)
        assert len(whole) == span[1] - span[0] <= size
        planned += whole_numbers.tolist()
        for scenarios, numbers in grid.subgrids(whole, whole_numbers, is_wanted[whole_numbers]):
            np.testing.assert_array_equal(
                scenarios.column("weights"), design.vectors(LEVELS, 7, 0, count)[numbers // scale_count]
            )
            np.testing.assert_array_equal(scenarios.column("tolerance"), numbers % scale_count + 1)
            solved += numbers.tolist()
    assert sorted(planned) == list(range(count * scale_count))
    assert sorted(solved) == np.flatnonzero(is_wanted).tolist()


def in_order(given, levels=LEVELS):
    """The vectors of a design as its chunks hold them, and their numbers."""
    grid._block.cache_clear()
    design = read_design(given)
    scenarios, numbers = grid.Sweep(design=design, axes={"tolerance": np.ones(1)}, seed=7).scenarios(
        ("weights",), levels, (0, design.size(levels))
    )
    grid._block.cache_clear()
    return scenarios.weights, numbers


def path_length(weights):
    return np.linalg.norm(np.diff(weights, axis=0), axis=1).sum()


@pytest.mark.parametrize("given", RANDOM)
def test_chunks_hold_neighbours(given):
    weights, _ = in_order(given)
    assert path_length(weights) < 1.05 * path_length(weights[near_order(weights)])
    assert path_length(weights) < path_length(vectors(given)) / 8


@pytest.mark.parametrize("given", [*RANDOM, {"design": "lattice", "divisions": 30}])
def test_the_order_does_not_follow_the_digits_of_the_vectors(given, monkeypatch):
    _, expected = in_order(given)
    for kind in (Design, Dirichlet):
        monkeypatch.setattr(kind, "vectors_of", lambda self, draws: np.random.default_rng(0).random(draws.shape))
    np.testing.assert_array_equal(in_order(given)[1], expected)


def test_the_order_is_that_of_plain_python_even_among_ties():
    """Python neither fuses nor reorders operations, as a compiler may for one processor and not for another."""
    lattice = {"design": "lattice", "divisions": 6}
    with interpreted(True):
        _, expected = in_order(lattice, (0,) * 6)
    np.testing.assert_array_equal(in_order(lattice, (0,) * 6)[1], expected)


def test_another_processor_finds_the_same_order(tmp_path):
    script = """
from fgpbench.lp.kernel import cache
from tests.solving.test_designs import *

cache.fill = lambda: True  # one kernel is enough
print(in_order(LATTICE, (0,) * 6)[1].tolist())
"""
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment)
    assert json.loads(printed) == in_order(LATTICE, (0,) * 6)[1].tolist()


def test_a_chunk_may_cross_blocks():
    design = read_design({"design": "dirichlet", "count": 70_000})
    sweep = grid.Sweep(design=design, axes={"tolerance": np.ones(1)}, seed=7)
    parts = [sweep.scenarios(("weights",), LEVELS, span) for span in [(0, 60_000), (60_000, 70_000)]]
    assert grid.number_range((60_000, 70_000), count=1) == slice(0, 2 * 2**16)
    numbers = np.concatenate([numbers for _, numbers in parts])
    weights = np.vstack([scenarios.weights for scenarios, _ in parts])
    np.testing.assert_array_equal(weights[np.argsort(numbers)], design.vectors(LEVELS, 7, 0, 70_000))


@pytest.mark.parametrize("repeats", [1, 1000])
def test_ordering_is_a_permutation_with_a_short_path(repeats):
    rng = np.random.default_rng(0)
    weights = rng.permutation(np.repeat(rng.dirichlet(np.ones(4), 5000 // repeats), repeats, axis=0))
    order = near_order(weights)
    assert sorted(order) == list(range(5000))
    before, after = (np.linalg.norm(np.diff(path, axis=0), axis=1).sum() for path in (weights, weights[order]))
    assert after < before / 8
