"""Sameness and dominance, against their definitions."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench.report.one_problem.dominance import alike, dominators


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([1, 2, 65, 1500]), st.integers(1, 6), st.sampled_from([1e-4, 1, 1e7]))
def test_the_first_dominator_is_found_through_noise(seed, count, width, scale):
    generator = np.random.default_rng(seed)
    exact = generator.permutation(np.unique(generator.integers(-4, 5, (count, width)), axis=0))
    no_worse = (exact[:, None] <= exact[None]).all(axis=2) & ~np.eye(len(exact), dtype=bool)
    expected = np.where(no_worse.any(axis=1), no_worse.argmax(axis=1), -1)
    assert dominators(exact * scale + generator.uniform(-4e-7, 4e-7, exact.shape)).tolist() == expected.tolist()


def test_a_dominator_beyond_the_first_thousand_rivals():
    front = np.column_stack([np.arange(3000.0), -np.arange(3000.0)])
    found = dominators(np.vstack([front[2500] - 0.5, front]))
    assert found[0] == 2501 and (found[1:] == -1).all()


def test_noise_never_splits_a_point_wherever_it_lies():
    generator = np.random.default_rng(1)
    centres = generator.uniform(-3, 3, (500, 8))
    copies = np.repeat(centres, 4, axis=0) + generator.uniform(-4e-7, 4e-7, (2000, 8))
    apart = centres + np.eye(8)[0] * 3e-6
    labels = alike(np.vstack([copies, apart]))
    assert (np.ptp(labels[:2000].reshape(500, 4), axis=1) == 0).all()
    assert len(set(labels)) == 1000
