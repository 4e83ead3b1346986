import hashlib
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from fgpbench import InputError, RandomStream


def pcg64_outputs(state, increment, count):
    """PCG XSL RR 128/64 from its definition, in Python integers."""
    for _ in range(count):
        state = (state * 0x2360ED051FC65DA44385DF649FCCF645 + increment) % 2**128
        word = (state >> 64) ^ (state % 2**64)
        turn = state >> 122
        yield (word >> turn | word << (64 - turn)) % 2**64


@pytest.mark.parametrize("seed", [0, 7, 2**32 - 1, 2**32, 2**63 - 1])
def test_draws_are_plain_functions_of_pcg64(seed):
    key = np.frombuffer(hashlib.sha256(b'["costs"]').digest()[:16], "<u4").tolist()
    start = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)).state["state"]
    raw = list(pcg64_outputs(start["state"], start["inc"], 8))
    stream = RandomStream(seed).substream("costs")
    assert stream.uniform(2, 5, 4).tolist() == [2 + 3 * ((word >> 11) / 2**53) for word in raw[:4]]
    assert stream.integers(-3, 10, 4).tolist() == [word % 13 - 3 for word in raw[4:]]


@pytest.mark.parametrize(("population", "size"), [(9, 0), (9, 4), (4, 4), (1000, 5)])
def test_subsets_follow_floyds_algorithm_draw_for_draw(population, size):
    stream, plain = RandomStream(5), RandomStream(5)
    expected = [set(), set(), set()]
    for newest in range(population - size, population):
        for subset, drawn in zip(expected, plain.integers(0, newest + 1, 3).tolist(), strict=True):
            subset.add(newest if drawn in subset else drawn)
    assert stream.subsets(population, size, 3).tolist() == [sorted(subset) for subset in expected]
    assert stream.uniform(0, 1) == plain.uniform(0, 1)


def test_a_substream_depends_on_seed_and_path_alone():
    used = RandomStream(1)
    used.uniform(0, 1, 10)
    assert used.substream("a").uniform(0, 1) == RandomStream(1).substream("a").uniform(0, 1)
    root = RandomStream(1)
    streams = [root, RandomStream(2), *map(root.substream, ["", "a", "b", "ab"]), root.substream("a").substream("b")]
    assert len({float(stream.uniform(0, 1)) for stream in streams}) == len(streams)


def test_uniform_is_uniform_and_rounds_to_short_numbers():
    values = RandomStream(0).uniform(-2, 6, (50, 100), decimals=3)
    assert values.shape == (50, 100)
    assert stats.kstest(values.ravel(), stats.uniform(-2, 8).cdf).pvalue > 0.01
    assert all(value == float(f"{value:.3f}") for value in values.flat)


def test_every_subset_is_equally_likely():
    counts = Counter(map(tuple, RandomStream(0).subsets(6, 3, 4000).tolist()))
    assert set(counts) == set(combinations(range(6), 3))
    assert stats.chisquare(list(counts.values())).pvalue > 0.01


@pytest.mark.parametrize(("population", "size"), [(1, 1), (5, 0), (5, 5), (10**12, 4), (100, 90)])
def test_subsets_have_no_repeats(population, size):
    rows = RandomStream(3).subsets(population, size, 30)
    assert rows.shape == (30, size)
    assert (np.diff(rows) > 0).all() and (rows >= 0).all() and (rows < population).all()


def test_a_larger_sample_extends_a_smaller_one():
    whole = RandomStream(4).sample(30, 30).tolist()
    assert sorted(whole) == list(range(30)) != whole
    assert RandomStream(4).sample(30, 7).tolist() == whole[:7]


def test_impossible_draws_are_refused():
    with pytest.raises(ValueError, match="cannot take 4"):
        RandomStream(0).sample(3, 4)
    with pytest.raises(ValueError, match="no whole number"):
        RandomStream(0).integers(2, 2)


@pytest.mark.parametrize("seed", [-1, 2**63, 1.0, True, "1", None])
def test_bad_seeds_are_refused(seed):
    with pytest.raises(InputError, match="seed: give a whole number"):
        RandomStream(seed)
