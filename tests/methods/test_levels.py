"""Three and four levels, against the plain SciPy models."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench import DecisionMaker, InputError, Objective, Problem, RunError, solve, sweep
from tests import reference
from tests.methods.cases import close, priorities, rows
from tests.problems import changed, multilevel_problem, with_rows_times, with_variables_times

RULES = ["independent", "sequential"]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", [*range(8), 9, 10])  # 8 fixes a decision outside G, which has a test of its own
def test_decisions_tolerances_and_answers(seed, rule):
    problem = multilevel_problem(seed, 3 + seed % 2, rule).with_weighting(["paper", "unit-free"][seed // 2 % 2])
    given, answer = reference.preparation(problem), solve(problem, "shih")
    assert (answer.decision, answer.tolerances) == (close(given.decision, 1e-5), close(given.tolerances, 1e-5))
    given.decision, given.tolerances = np.array(answer.decision), np.array(answer.tolerances)
    assert answer.z == close((found := reference.max_min(given)) and found[0])

    weights, levels = priorities(problem, seed, 2), problem.owner_levels[problem.objective_owners]
    for each in rows(problem, "fgp", weights=weights, tolerances=[1, 3], decision_weights=0.5):
        program = reference.goal_program(given, np.array(each["weights"]), each["tolerance"], 0.5)
        assert each["z"] == close(reference.optimum(program), 1e-5)
        if each["x"]:
            memberships = reference.memberships(given, np.array(each["x"]))
            assert each["mu_levels"] == close([memberships[levels == n].min() for n in np.unique(levels)], 1e-5)


def chain(rule="independent", **stated):
    """Three levels share 12 units, and each wants them for its own variable, which is at most 10."""
    leader, *followers = (
        DecisionMaker([name], [Objective(f"more_{name}", name, sense="maximize")], level=level)
        for level, name in enumerate("xyz", 1)
    )
    region = {"matrix": [[1, 1, 1]], "row_upper": 12, "upper": 10, "variables": list("xyz")}
    return Problem(**region, leader=leader, followers=followers, decisions=rule, **stated)


def test_the_two_rules_by_hand():
    """Alone, the second level takes 10. After the leader's 10, a unit more than 2 would lose 2/8 and gain 1/10."""
    assert solve(chain()).decision == [10, 10]
    assert solve(chain("sequential", weighting="unit-free")).decision == [10, 2]
    assert solve(chain(window={"y": [3, 5]})).tolerances == [[8, 8], [2, 0]]


def test_a_sequential_decision_after_one_that_cannot_be_kept():
    with pytest.raises(RunError, match=r"follower 1's own model: .* a tolerance of 0. Widen"):
        solve(chain("sequential", decision={"x": 11}, tolerance={"x": 0}))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from(RULES))
def test_units_change_no_decision(seed, rule):
    problem = multilevel_problem(seed, 3, rule).with_weighting("unit-free")
    rng = np.random.default_rng(seed)
    units, of_rows = (10.0 ** rng.integers(-8, 7, len(names)) for names in (problem.variables, problem.constraints))
    plain, other = (solve(each) for each in (problem, with_rows_times(with_variables_times(problem, units), of_rows)))
    assert other.decision / units[problem.decision_variables] == close(plain.decision)
    assert (other.status, other.z) == (plain.status, close(plain.z))


def test_stackelberg_refuses_before_any_work_and_names_the_others():
    with pytest.raises(InputError, match=r"method stackelberg: .*at most two levels.*Choose .*fgp-lexicographic"):
        sweep(chain(), ["fgp", "stackelberg"])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: changed(chain(), owner_levels=[1, 2, 4]), "level of follower 2: it is 4, but nobody is at level 3"),
        (lambda: changed(chain(), owner_levels=[1, 1, 2]), "only the leader, is at level 1. Give 2 or more"),
        (lambda: changed(chain(), owner_levels=[2, 2, 3]), "level of the leader: .* Leave it out"),
        (lambda: changed(chain(), owner_levels=[1, 2, 2.5]), "give a whole number"),
        (lambda: chain(tolerance={"z": 1}), "tolerance of z: it belongs to follower 2, at the last level"),
        (lambda: chain("sequental"), "Did you mean 'sequential'"),
    ],
)
def test_bad_levels(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_only_what_changes_an_answer_changes_the_hash():
    flat = changed(
        chain(),
        owner_levels=[1, 2, 2],
        decision_variables=[],
        stated_decision=[],
        stated_tolerances=[],
        stated_windows=[],
    )
    hashes = [each.content_hash() for each in (chain(), chain("sequential"), flat)]
    assert len(set(hashes)) == 3
    assert changed(flat, decision_rule="sequential", stated_ranks=[1, 2, 2]).content_hash() == hashes[2]
    assert changed(flat, stated_ranks=[2, 1, 0]).content_hash() != hashes[2]
