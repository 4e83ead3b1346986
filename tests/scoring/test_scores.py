import numpy as np
import pytest

from fgpbench import load_problem, score
from tests import reference
from tests.methods.cases import case, close, priorities, rows
from tests.problems import two_level_problem, with_rows_times


def assert_scored(found, instance, weights, scale):
    x, leading = np.array(found["x"]), instance.problem.objective_levels == 0
    levels, decisions = reference.memberships(instance, x), reference.decision_memberships(instance, x, scale)
    expected = {
        "objectives": reference.objectives(instance.problem, x),
        "memberships": levels,
        "mu_min": levels.min(),
        "mu_mean": levels.mean(),
        "mu_leader": levels[leading].min(),
        "mu_follower": None if leading.all() else levels[~leading].min(),
        "mu_decision": decisions.min() if len(decisions) else None,
        "distance": np.linalg.norm(1 - levels),
        "shortfall": reference.true_shortfall(instance, x, weights, scale),
        "violation": 0,
    }
    for name, value in expected.items():
        assert found[name] == close(value), name
    assert found["beyond_limit"] == (reference.unclipped(instance, x).min() < -1e-6)


@pytest.mark.parametrize("seed", range(3, 13))
def test_any_point_of_g(seed):
    (problem, instance), rng = case(seed), np.random.default_rng(seed)
    for weights, scale in zip(priorities(problem, seed, 2), (0.5, 2), strict=True):
        x = reference.Model(problem).minimise(rng.normal(size=len(problem.variables)), {})[1]
        answer = score(problem, x, weights=weights, tolerance=scale)
        assert answer.status == "feasible"
        assert_scored(answer.to_dict(), instance, weights, scale)


@pytest.mark.parametrize("seed", range(3, 13))
def test_every_row_of_a_sweep(seed):
    problem, instance = case(seed)
    for each in rows(problem, "fgp", weights=priorities(problem, seed, 4), tolerances=[2, 0.5, 1], hard_limits=False):
        assert_scored(each, instance, np.array(each["weights"]), each["tolerance"])


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_violation_is_seen_in_any_unit(unit):
    problem = with_rows_times(two_level_problem('maximize = "x"', 'maximize = "y"', ["x + y <= 4", "x - y <= 0"]), unit)
    outside, inside = score(problem, [1, 4]), score(problem, [1e-12, 0])
    assert (outside.status, outside.violation, outside.pareto_gain) == ("infeasible", close(0.2), None)
    assert outside.message.endswith("it violates constraint c1") and inside.status == "feasible"


def test_a_broken_bound_is_named():
    answer = score(load_problem("export-profit"), {"x1": 2, "x2": -0.5})
    assert (answer.status, answer.violation) == ("infeasible", 0.5) and answer.message.endswith("the bounds of x2")
