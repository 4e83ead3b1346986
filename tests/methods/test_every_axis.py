"""Each model against its plain statement for SciPy, under both weightings and along every axis."""

import numpy as np
import pytest

from fgpbench import InputError, load_problem, score, solve, sweep
from fgpbench.procedure.prepare import prepare
from tests import reference
from tests.methods.cases import case, close, priorities, rows
from tests.methods.test_against_reference import GOAL_METHODS, status_of
from tests.problems import changed

AXES = {"tolerances": [0.6, 2], "decision_weights": [0, 3], "limit_scales": [0.9, 1.7]}
WEIGHTINGS = ["paper", "unit-free"]


def scenario_of(row):
    return np.array(row["weights"]), row["tolerance"], row["decision_weight"]


@pytest.mark.parametrize("seed", range(2, 7))
@pytest.mark.parametrize("weighting", WEIGHTINGS)
@pytest.mark.parametrize("name", GOAL_METHODS)
def test_goal_programs(name, weighting, seed):
    method, options, program = GOAL_METHODS[name]
    problem = case(seed)[0].with_weighting(weighting)
    instance = prepare(problem, payoff=True)
    found = rows(problem, method, weights=priorities(problem, seed, 2), **AXES, **options)
    assert len(found) == 16
    for each in found:
        z = reference.optimum(program(reference.seen(instance, None, each["limit_scale"]), *scenario_of(each)))
        assert (each["status"], each["z"]) == (status_of(z), close(z))
        if each["x"] and name == "fgp":  # the scores stay on the problem's own limits
            x = np.array(each["x"])
            assert each["memberships"] == close(reference.memberships(instance, x))
            assert each["shortfall"] == close(reference.true_shortfall(instance, x, *scenario_of(each)))


@pytest.mark.parametrize("seed", range(3, 9))
def test_the_unit_free_decision_is_the_leaders_own_optimum(seed):
    problem = case(seed)[0].with_weighting("unit-free")
    instance = prepare(problem, payoff=True)
    stated = ~np.isnan(problem.stated_decision)
    if not stated.any():
        assert reference.own_optimum(instance, at=instance.decision)[0] == close(reference.own_optimum(instance)[0])
    assert instance.decision[stated] == close(problem.stated_decision[stated])


@pytest.mark.parametrize("seed", range(3, 7))
def test_a_methods_weighting_leaves_the_decision_and_the_yardstick_alone(seed):
    problem, instance = case(seed)
    answer = solve(problem, weighting="unit-free", limit_scale=1.5)
    assert answer.decision == close(instance.decision)
    assert answer.z == close(reference.optimum(reference.goal_program(reference.seen(instance, "unit-free", 1.5))))
    assert answer.shortfall == close(reference.true_shortfall(instance, np.array(answer.x)))


@pytest.mark.parametrize("seed", range(2, 7))
def test_fgp_minmax(seed):
    problem, instance = case(seed)
    for each in rows(problem, "fgp-minmax", weights=priorities(problem, seed, 1), **AXES):
        seen = reference.seen(instance, None, each["limit_scale"])
        z = reference.min_max(seen, *scenario_of(each))
        assert (each["status"], each["z"]) == (status_of(z), close(z))
        if z is not None:
            x = np.array(each["x"])
            assert reference.within_limits(seen, x, each["tolerance"], 1e-7)
            assert reference.largest_weighted_shortfall(seen, x, *scenario_of(each)) == close(z)


@pytest.mark.parametrize("seed", range(3, 11))
def test_fgp_minmax_at_equal_priorities_is_shih(seed):
    problem, _ = case(seed)
    assert solve(problem, "fgp-minmax").z == close(1 - solve(problem, "shih").z)


@pytest.mark.parametrize("seed", range(3, 9))
def test_ties_of_fgp_minmax_go_to_a_point_that_no_other_betters(seed):
    """With one priority above 0 and q = 0, nearly everything is tied."""
    problem, _ = case(seed)
    first_only = np.eye(len(problem.objectives))[0]
    answer = solve(problem, "fgp-minmax", weights=first_only, decision_weight=0)
    polished = solve(problem, "fgp-minmax", weights=first_only, decision_weight=0, polish=True)
    assert polished.memberships == close(answer.memberships)


def test_a_light_priority_still_decides_fgp_minmax():
    """The heavy objective can be met in full, so the largest shortfall is that of the light ones."""
    problem = load_problem("two-followers")
    count = len(problem.objectives)
    light = [solve(problem, "fgp-minmax", weights=[1] + [p] * (count - 1), decision_weight=0) for p in (1e-8, 1e-12)]
    assert [each.status for each in light] == ["optimal"] * 2
    assert light[0].z / 1e-8 == close(light[1].z / 1e-12) and light[0].memberships == close(light[1].memberships)


@pytest.mark.parametrize("seed", range(2, 7))
@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_fgp_local_is_a_local_optimum_and_no_worse_than_fgp(weighting, seed):
    problem, instance = case(seed)
    settings = {"weights": priorities(problem, seed, 1), "weighting": weighting, **AXES}
    for each, start in zip(rows(problem, "fgp-local", **settings), rows(problem, "fgp", **settings), strict=True):
        if start["status"] == "infeasible":
            assert each["status"] == "infeasible"
            continue
        seen = reference.seen(instance, weighting, each["limit_scale"])

        def cost(x, seen=seen, each=each):
            return reference.true_shortfall(seen, np.array(x), *scenario_of(each))

        x = np.array(each["x"])
        assert each["status"] == "feasible" and reference.within_limits(seen, x, each["tolerance"], 1e-7)
        assert each["z"] == close(cost(x)) and each["z"] <= cost(start["x"]) + 1e-9
        nearby = x + 1e-3 * (reference.rivals(seen, each["tolerance"], 100) - x)
        assert cost(nearby).min() >= each["z"] - 1e-6


@pytest.mark.parametrize("seed", range(3, 6))
@pytest.mark.parametrize("weighting", WEIGHTINGS)
@pytest.mark.parametrize("method", ["fgp-local", "fgp-exact"])
def test_the_true_shortfall_of_linear_objectives_is_one_lp(method, weighting, seed):
    problem, instance = case(seed, linear=True)
    for each in rows(problem, method, weights=priorities(problem, seed, 1), weighting=weighting, **AXES):
        seen = reference.seen(instance, weighting, each["limit_scale"])
        weights, scale, q = scenario_of(each)
        if weighting == "paper":  # which `fgp` multiplies by each denominator
            weights = weights / np.abs(problem.denominator_constants)
        z = reference.optimum(reference.goal_program(seen, weights, scale, q))
        assert (each["status"], each["z"]) == (status_of(z), close(z))


@pytest.mark.parametrize("method", ["fgp", "fgp-exact", "shih", "shih-interactive", "compensatory", "sakawa"])
@pytest.mark.parametrize("seed", [4, 5])
def test_a_limit_scale_is_the_problem_with_other_limits(method, seed):
    problem, instance = case(seed)
    restated = changed(
        problem,
        stated_goals=instance.goals,
        stated_limits=reference.seen(instance, None, 1.4).limits,
        stated_decision=instance.decision,
        stated_tolerances=instance.tolerances,
    )
    scaled = solve(problem, method, limit_scale=1.4)
    assert (scaled.limit_scale, scaled.z) == (1.4, close(solve(restated, method).z, 1e-5))


@pytest.mark.parametrize("seed", range(3, 11))
def test_free_moves_make_no_false_ties(seed):
    problem, instance = case(seed)
    weights = priorities(problem, seed, 4)
    for each in rows(problem, "fgp", weights=weights, decision_weights=0):
        model, costs = reference.goal_program(instance, each["weights"], 1.0, 0.0)
        model.require(0, costs, high=each["z"] + 1e-11 * (1 + each["z"]))
        direction = np.cos(np.arange(model.size) + 1.0)
        width = -model.minimise(direction, {})[0] - model.minimise(-direction, {})[0]
        assert each["tied"] == (width > 1e-6)


def test_an_axis_that_a_method_does_not_use_is_null():
    found = rows(load_problem("two-followers"), "shih", **AXES)
    assert [(each["tolerance"], each["decision_weight"], each["limit_scale"]) for each in found] == [
        (s, None, r) for r in AXES["limit_scales"] for s in AXES["tolerances"]
    ]


def test_the_mean_membership_of_each_level():
    problem, instance = case(4)
    answer = score(problem, instance.feasible_point)
    memberships = reference.memberships(instance, instance.feasible_point)
    assert answer.mu_leader_mean == close(memberships[problem.objective_levels == 0].mean())
    assert answer.mu_follower_mean == close(memberships[problem.objective_levels > 0].mean())
    assert solve(load_problem("one-level")).mu_follower_mean is None


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"decision_weights": -1}, "decision_weights: a decision weight must be from 0"),
        ({"limit_scales": [1, 0]}, "limit_scales: a limit scale must be above 0"),
        ({"weighting": "unitfree"}, "Did you mean 'unit-free'"),
    ],
)
def test_bad_values_are_named(settings, named):
    with pytest.raises(InputError, match=named):
        sweep(load_problem("two-followers"), **settings)
