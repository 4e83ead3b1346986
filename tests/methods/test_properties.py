"""Relations between the methods, and the behaviour of their options."""

import numpy as np
import pytest

from fgpbench import InputError, generate, load_problem, solve
from fgpbench.algorithms import global_search
from fgpbench.lp import bilinear
from tests import reference
from tests.methods.cases import case, close, priorities, row, rows
from tests.problems import changed, two_level_problem

SEEDS = range(3, 11)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_point_beats_shih_on_the_least_membership(seed):
    problem, instance = case(seed)
    shih = row(problem, "shih")
    others = [row(problem, method)["x"] for method in ("fgp", "fgp-taylor", "compensatory", "sakawa")]
    rivals = np.vstack([reference.rivals(instance), others])
    assert reference.all_memberships(instance, np.array(shih["x"])).min() == close(shih["z"])
    assert reference.all_memberships(instance, rivals).min(axis=1).max() <= shih["z"] + 1e-7


@pytest.mark.parametrize("seed", SEEDS)
def test_compensatory_equals_shih_at_gamma_1_and_is_never_worse_than_its_point(seed):
    problem, instance = case(seed)
    shih, blend = row(problem, "shih"), row(problem, "compensatory", gamma=0.4)
    assert row(problem, "compensatory", gamma=1)["z"] == close(shih["z"])
    assert blend["z"] == close(reference.werners(instance, np.array(blend["x"]), gamma=0.4))
    assert blend["z"] >= reference.werners(instance, np.array(shih["x"]), gamma=0.4) - 1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_on_linear_objectives_fgp_is_exact(seed):
    problem, _ = case(seed, linear=True)
    axes = {"weights": priorities(problem, seed, 2), "tolerances": [0.3, 2]}
    linearised, exact = (rows(problem, method, **axes) for method in ("fgp", "fgp-exact"))
    assert [each["z"] for each in exact] == [close(each["z"]) for each in linearised]


def test_only_fgp_changes_when_a_numerator_and_its_denominator_are_both_scaled():
    problem, factors = load_problem("abo-sinna-baky-2010"), np.array([1, 1, 1, 1, 100.0])
    parts = {name: getattr(problem, name) for name in ("numerators", "denominators")}
    parts |= {name: getattr(problem, name) for name in ("numerator_constants", "denominator_constants")}
    scaled = changed(problem, **{name: (factors * part.T).T for name, part in parts.items()})
    assert solve(scaled, "fgp").z > 10 > solve(problem, "fgp").z
    assert solve(scaled, "fgp-exact").z == close(2.875) and solve(scaled, "shih").z == close(1 / 17)


def test_a_priority_of_0_removes_the_cost_and_keeps_the_limit():
    problem = two_level_problem(
        'maximize = "x", goal = 10, limit = 0',
        'maximize = "y", goal = 10, limit = 3',
        ["x + y <= 10"],
        settings="tolerance = { x = 100 }",
    )
    for method in ("fgp", "fgp-exact"):
        assert solve(problem, method, weights=[1, 0]).x == close([7, 3])


def test_shih_needs_few_lps():
    counts = [
        each["lp_solves"]
        for seed in range(5)
        for each in rows(generate("sparse", seed), "shih", tolerances=[0.5, 1, 2])
    ]
    assert min(counts) >= 1 and np.mean(counts) <= 8


@pytest.mark.parametrize("leader", ['maximize = "x"', 'minimize = "x"', 'maximize = "x / (x + 1)"'])
def test_among_tied_points_the_leader_is_offered_its_best(leader):
    """The follower's own conflict holds lambda at 0.5, whatever x is."""
    follower = ['maximize = "y"', 'minimize = "y"']
    problem = two_level_problem(
        leader, follower, bounds="x = [0, 1]\ny = [0, 1]", top='limits = "range"', settings="tolerance = { x = 5 }"
    )
    offer = solve(problem, "shih-interactive")
    assert (offer.z, offer.mu_leader, offer.rounds, offer.accepted) == (close(0.5), close(1), 1, True)
    balance = solve(problem, "sakawa")  # 0.5 / 1 is outside [0.6, 0.8], and only waste would bring it in
    assert (balance.z, balance.mu_leader, balance.status, balance.accepted) == (close(0.5), close(1), "feasible", False)
    assert "nearest" in balance.message


def test_a_leader_who_never_accepts_keeps_the_last_point():
    problem = load_problem("export-profit")
    tired = solve(problem, "shih-interactive", demand=0.99, max_rounds=3)
    assert (tired.status, tired.accepted, tired.rounds) == ("feasible", False, 3) and "ran out" in tired.message
    stuck = solve(load_problem("abo-sinna-baky-2010"), "shih-interactive", demand=1)
    assert (stuck.status, stuck.accepted) == ("feasible", False) and "could not be met" in stuck.message
    assert stuck.x is not None and not stuck.beyond_limit


def test_sakawa_with_no_follower_is_max_min():
    answer = solve(load_problem("one-level"), "sakawa")
    assert (answer.status, answer.z, answer.rounds, answer.accepted) == ("optimal", close(1 / 3), 1, None)


def test_sakawa_ignores_tolerances_and_is_stopped_by_limits():
    ends = 'maximize = "x", goal = 10, limit = 6', 'maximize = "y", goal = 10, limit = {}'
    settings = "decision = { x = 0 }\ntolerance = { x = 0 }"
    open_, shut = (two_level_problem(ends[0], ends[1].format(u), ["x + y <= 10"], settings=settings) for u in (0, 6))
    assert (solve(open_, "sakawa").status, solve(open_, "sakawa").mu_decision) == ("optimal", 0)
    refusal = solve(shut, "sakawa")
    assert refusal.status == "infeasible" and "the limit of F1 (6), the limit of f1 (6)." in refusal.message


@pytest.mark.parametrize(("finished", "status"), [(False, "limit"), (True, "feasible")])
def test_a_global_search_that_proves_too_little_keeps_its_point_and_gives_its_gap(monkeypatch, finished, status):
    monkeypatch.setattr(global_search, "solve_bilinear", lambda *_: bilinear.GlobalResult(None, 1.5, finished))
    answer = solve(load_problem("two-followers"), "fgp-exact")
    assert (answer.status, answer.gap) == (status, close(1 - 1.5 / answer.z)) and answer.shortfall == close(answer.z)


@pytest.mark.parametrize(("method", "options"), [("fgp-exact", {}), ("compensatory", {"exact": True})])
def test_without_scip_the_message_gives_the_install_command(monkeypatch, method, options):
    monkeypatch.setattr(bilinear, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install"):
        solve(load_problem("one-level"), method, **options)
