"""Small samples whose answers follow from counting, or from a textbook formula."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from fgpbench.report.analysis.statistics import Estimate, friedman, holm, mean_interval, paired, tolerant_ranks
from fgpbench.report.sections.effort import performance_ratios


@pytest.mark.parametrize("count", [6, 13, 20])
def test_all_wins_is_one_of_two_extreme_sign_patterns(count):
    result = paired(np.arange(1.0, count + 1), 1)
    assert (result.wins, result.ties, result.losses, result.effect) == (count, 0, 0, 1)
    assert result.p == pytest.approx(2 / 2**count)


def test_darwins_maize():
    """The 15 differences in height have a negative rank sum of 24, which 676 of the 2^15 patterns do not exceed."""
    result = paired(np.array([6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75.0]), 1)
    patterns = np.array(list(product([0, 1], repeat=15))) @ np.arange(1, 16)
    assert result.p == pytest.approx(2 * (patterns <= 24).mean())
    assert result.effect == pytest.approx((96 - 24) / 120)
    assert result.difference.mean == pytest.approx(314 / 15)


def test_equal_sizes_reduce_to_the_sign_test():
    result = paired(np.array([0.1] * 7 + [-0.1]) + np.linspace(0, 1e-8, 8), 1)
    assert result.p == pytest.approx(2 * (1 + 8) / 2**8)


def test_noise_is_a_tie_and_direction_decides_a_win():
    differences = np.array([9e-7, -9e-7, 0, 0.1, 0.2, -0.3])
    more, less = paired(differences, 1), paired(differences, -1)
    assert (more.wins, more.ties, more.losses) == (2, 3, 1) == (less.losses, less.ties, less.wins)
    noise = paired(np.full(50, 1e-9), 1)
    assert (noise.ties, noise.difference.mean, noise.difference.interval, noise.p) == (50, 0, None, 1)


@pytest.mark.parametrize("count", [0, 1, 5])
def test_too_few_instances_give_no_p_value_and_no_interval(count):
    result = paired(np.arange(1.0, count + 1), 1)
    assert (result.wins, result.p, result.difference.interval) == (count, None, None)


def test_holm_steps_down_and_keeps_the_order():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.9]) == [1, 1]
    assert holm([]) == []


def test_ranks_tie_across_a_rounding_edge():
    assert tolerant_ranks(np.array([0.3, 0.1000004999, 0.1000005001, 0.0])).tolist() == [4, 2.5, 2.5, 1]


def test_friedman_by_the_textbook_formula():
    scores = np.array([[3, 2, 1]] * 8 + [[2, 3, 1], [3, 1, 2]] * 2, float)
    statistic = 12 / (12 * 3 * 4) * (14**2 + 24**2 + 34**2) - 3 * 12 * 4
    result = friedman(scores, 1)
    assert result.mean_ranks == pytest.approx([7 / 6, 2, 17 / 6])
    assert result.p == pytest.approx(math.exp(-statistic / 2))  # chi-squared with two degrees of freedom
    assert result.concordance == pytest.approx(statistic / 24)
    assert friedman(scores, -1).mean_ranks == pytest.approx([17 / 6, 2, 7 / 6])


def test_friedman_at_its_edges():
    assert friedman(np.ones((11, 3)), 1).p == 1
    assert friedman(np.eye(10, 3), 1).p is None
    assert friedman(np.eye(11, 2), 1).p is None


@pytest.mark.parametrize("count", [400, 6400])
def test_the_interval_agrees_with_the_normal_one_and_repeats(count):
    sample, half = np.tile([0.0, 1.0], count // 2), 1.96 * 0.5 / math.sqrt(count)
    assert mean_interval(sample) == pytest.approx((0.5 - half, 0.5 + half), abs=half / 10)
    assert mean_interval(sample) == mean_interval(sample)


# Each draws an array of a given shape, and has a known mean. docs/reports.md states the coverages.
POPULATIONS = {
    "normal": (lambda random, shape: random.normal(size=shape), 0),
    "uniform": (lambda random, shape: random.random(shape), 1 / 2),
    "skewed memberships": (lambda random, shape: random.beta(2, 5, shape), 2 / 7),
    "memberships near 0 and 1": (lambda random, shape: random.beta(0.5, 0.5, shape), 1 / 2),
    "half ties": (lambda random, shape: random.random(shape) * (random.random(shape) < 0.5), 1 / 4),
    "exponential": (lambda random, shape: random.exponential(size=shape), 1),
}


def coverage(population, size, samples):
    draw, truth = POPULATIONS[population]
    intervals = filter(None, map(mean_interval, draw(np.random.default_rng(size), (samples, size))))
    return np.mean([low <= truth <= high for low, high in intervals])


@pytest.mark.parametrize("size", [6, 10, 30])
@pytest.mark.parametrize("population", POPULATIONS)
def test_intervals_keep_their_coverage_at_small_samples(population, size):
    """0.929 is three standard errors below 95%. Student's interval alone covers 89% of exponential samples of 6."""
    assert 0.929 <= coverage(population, size, samples=1000) <= 0.995


def test_the_far_end_solves_halls_cubic_and_the_near_end_is_students():
    sample = np.array([0, 0, 0.1, 0.1, 0.2, 0.3, 0.4, 0.9])
    low, high = mean_interval(sample)
    assert low == pytest.approx(stats.ttest_1samp(sample, 0).confidence_interval().low)
    skewness = stats.skew(sample, bias=False)
    t = (sample.mean() - high) / sample.std(ddof=1)
    cubic = t + skewness * t**2 / 3 + skewness**2 * t**3 / 27 + skewness / (6 * 8)
    assert cubic * math.sqrt(8) == pytest.approx(stats.t.ppf(0.025, 7))


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.lists(st.integers(-9, 9), min_size=6, max_size=12).filter(np.ptp), st.sampled_from([-1e-9, 1e-3, -1, 1e12]))
def test_an_interval_follows_a_change_of_units(values, factor):
    sample = np.array(values, float)
    restated = sorted(end / factor for end in mean_interval(factor * sample))
    assert restated == pytest.approx(mean_interval(sample), abs=1e-4)


def test_a_sign_is_significant_only_with_enough_instances_on_one_side():
    samples = [0.1] * 6, [-0.1, -0.2] * 3, [0.1] * 5, [0.1, -0.1] * 9, [1e-9] * 9
    assert [Estimate.of(np.array(sample)).sign for sample in samples] == [1, -1, 0, 0, 0]


def test_performance_ratios():
    ratios = performance_ratios(np.array([[2, 6], [np.nan, 5], [np.nan, np.nan], [0, 0]]))
    assert ratios.tolist() == [[1, 3], [np.inf, 1], [np.inf, np.inf], [1, 1]]
