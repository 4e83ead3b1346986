import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from fgpbench.procedure.ordering import near_order
from fgpbench.study import grid
from fgpbench.study.axes import checked_scales
from fgpbench.study.designs import read_design
from fgpbench.study.parts import gaps

LEVELS = (0, 0, 1)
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
    np.testing.assert_allclose(checked_scales(given), expected)


@settings(deadline=None, derandomize=True)
@given(st.integers(1, 40), st.integers(1, 9), st.integers(1, 50), st.integers(1, 50), st.randoms(use_true_random=False))
def test_chunks_cover_every_scenario_once_even_if_their_size_changes(count, scale_count, size, later_size, random):
    design = read_design({"design": "dirichlet", "count": count})
    sweep, shape = grid.Sweep(design, np.arange(1.0, scale_count + 1), 7), (count, scale_count)
    total = count * scale_count
    planned = list(grid.split([(0, total)], shape, size))
    done = [span for span in planned if random.random() < 0.5]
    assert sorted(done + list(grid.split(gaps(done, total), shape, size))) == planned
    assert max(stop - start for start, stop in planned) <= size

    seen = []
    for span in done + list(grid.split(gaps(done, total), shape, later_size)):
        scenarios, numbers = sweep.scenarios(("weights", "tolerance"), LEVELS, span)
        np.testing.assert_array_equal(
            scenarios.all_weights(), design.vectors(LEVELS, 7, 0, count)[numbers // scale_count]
        )
        np.testing.assert_array_equal(scenarios.all_scales(), numbers % scale_count + 1)
        seen += numbers.tolist()
    assert sorted(seen) == list(range(total))


def test_a_chunk_may_cross_blocks():
    design = read_design({"design": "dirichlet", "count": 70_000})
    sweep = grid.Sweep(design, np.ones(1), 7)
    parts = [sweep.scenarios(("weights",), LEVELS, span) for span in [(0, 60_000), (60_000, 70_000)]]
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
