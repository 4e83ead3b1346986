"""Very large and very small numbers must not change an answer."""

import numpy as np
import pytest

from fgpbench import load_problem, solve
from tests import reference
from tests.methods.cases import case, close, row, rows
from tests.problems import boxed_ratios, changed, two_level_problem, with_objectives_times


@pytest.mark.parametrize("factors", [[1e-9] * 6, [1e9] * 6, [1e9, 1e-9, 1, 1e-9, 1e9, 1e9]])
@pytest.mark.parametrize("method", ["fgp", "fgp-taylor", "fgp-exact", "shih", "compensatory", "sakawa"])
def test_objectives_may_be_in_any_units(method, factors):
    """The weights (3.14) carry the inverse of an objective's unit, so the priorities here cancel it."""
    problem = changed(load_problem("two-followers"), stated_decision=np.array([2.0]))
    plain, restated = solve(problem, method), solve(with_objectives_times(problem, factors), method, weights=factors)
    assert (restated.status, restated.z, restated.x) == (plain.status, close(plain.z), close(plain.x, 1e-5))
    assert restated.pareto_gain == close(plain.pareto_gain, 1e-5)


@pytest.mark.parametrize("seed", [6, 9, 10, 15, 18, 38])
@pytest.mark.parametrize("method", ["fgp", "fgp-exact"])
def test_a_very_small_tolerance_acts_as_0(method, seed):
    problem, _ = case(seed)
    small, none = (changed(problem, stated_tolerances=np.full_like(problem.stated_tolerances, t)) for t in (1e-9, 0))
    found, expected = row(small, method), row(none, method)
    assert (found["status"], found["z"], found["shortfall"]) == (
        expected["status"],
        close(expected["z"]),
        close(expected["shortfall"]),
    )


@pytest.mark.parametrize("seed", [6, 9, 10, 15])
def test_shih_at_a_very_small_scale(seed):
    problem, instance = case(seed)
    found = row(problem, "shih", tolerances=1e-7)
    assert found["z"] == close(reference.max_min(instance, 0.0)[0]) and found["mu_decision"] >= found["z"] - 1e-6


@pytest.mark.parametrize(("seed", "factor"), [(9, 1e9), (13, 1e9), (9, 1e-9), (19, 1e-9), (22, 1e-9)])
def test_fgp_exact_closes_its_gap_when_objectives_cost_far_more_or_less_than_moves(seed, factor):
    problem = with_objectives_times(case(seed)[0], factor)
    exact = row(problem, "fgp-exact")
    assert exact["status"] == "optimal" and exact["gap"] <= 1e-5
    assert exact["z"] <= row(problem, "fgp")["shortfall"] * (1 + 1e-6)


@pytest.mark.parametrize("seed", [2, 8, 17, 29, 88, 177, 209, 237])
def test_a_larger_box_never_lowers_the_max_min_value(seed):
    """From a distant point, where the denominators are huge, a better point near the origin is hard to see."""
    floor = reference.max_min(reference.preparation(boxed_ratios(seed, 100)), 2.0)[0]
    for side in (1e5, 1e8, np.inf):
        found = rows(boxed_ratios(seed, side), "shih", tolerances=[0.5, 1, 2])[-1]
        assert found["status"] == "optimal" and found["z"] >= floor - 1e-6
        assert min(found["mu_min"], found["mu_decision"]) == close(found["z"])
        floor = found["z"]


def test_a_max_min_value_that_is_only_approached():
    leader, follower = 'minimize = "x", goal = 0, limit = 1', 'maximize = "y / (y + 1)", goal = 2, limit = 0'
    problem = two_level_problem(leader, follower, settings="tolerance = { x = 1 }")
    answer = solve(problem, "shih")
    assert answer.z == close(0.5) and answer.mu_min == close(0.5) and answer.x[1] > 1e5
