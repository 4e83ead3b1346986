"""Steps 1 to 8 against known values and against the plain statement for SciPy."""

import numpy as np
import pytest

from fgpbench import load_problem, solve
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.prepare import prepare
from fgpbench.solving.models import goal_rows, own_models
from tests import reference
from tests.methods.cases import close
from tests.problems import (
    changed,
    random_problem,
    two_level_problem,
    typed_problem,
    with_objectives_times,
    with_rows_shuffled,
    with_rows_times,
)

BOX = "x = [0, 4]\ny = [0, 4]"


def test_the_papers_example():
    instance = prepare(load_problem("abo-sinna-baky-2010"), ranges=True)
    assert instance.best == close([-1, -29 / 18, -4 / 13, -4, 0])
    assert instance.worst == close([33 / 23, 0.5, 4 / 3, 4 / 15, 4])
    rows = [[*c, g] for c, g in goal_rows(instance).values()]
    assert rows == close([[-2, -2, -2], [2, 0.5, 4], [1, 0, 4], [-0.25, -1, 0], [-0.25, 0.25, 0]])


def test_the_leaders_own_model_in_the_papers_example():
    instance = prepare(load_problem("abo-sinna-baky-2010"))
    (_, shortfall), (printed_model, printed) = own_models(instance, 0)
    assert (shortfall.z, shortfall.x, shortfall.tied) == (close(2), close([1, 0]), False)
    assert (printed.z, printed.tied) == (close(0), True)
    # The paper's (0.8, 0.2) beats neither goal, so its D+ are 0 and it is one of the optima.
    assert reference.violation(instance.problem, [0.8, 0.2]) < 1e-12
    assert (reference.unclipped(instance, np.array([0.8, 0.2]))[:2] <= 1 + 1e-12).all()
    assert [printed_model.columns[j] for j in np.flatnonzero(printed_model.program.cost)] == [
        "excess_f11",
        "excess_f12",
    ]


def test_the_other_known_problems():
    assert prepare(load_problem("export-profit")).decision == close([7.5])
    assert prepare(load_problem("two-followers")).decision == close([2])
    answer = solve(load_problem("calvete-gale-1999"))
    assert (answer.goals, answer.limits, answer.worst) == (close([-58, 1 / 13]), close([-20, 7 / 12]), close([2, 5]))
    assert (answer.decision, answer.tolerances) == (close([0, 0]), [[0, 0], [0, 0]])


@pytest.mark.parametrize("seed", range(24))
def test_against_the_reference(seed):
    problem = random_problem(seed, whole=seed % 2 == 1, linear=seed % 5 == 0)
    found, expected = prepare(problem, payoff=True, ranges=True), reference.preparation(problem)
    for name in ("best", "worst", "goals", "limits"):
        assert getattr(found, name) == close(getattr(expected, name)), name
    assert reference.objectives(problem, found.payoff) == close(reference.objectives(problem, expected.payoff))
    assert max(reference.violation(problem, x) for x in found.payoff) < 1e-8
    if problem.follower_count:
        # Where ties remain, points may differ. The decision must do as well on both criteria.
        own = prepare(changed(problem, stated_decision=problem.stated_decision * np.nan)).decision
        assert reference.own_optimum(expected, at=own)[:2] == close(reference.own_optimum(expected)[:2])
        assert found.decision == close(np.where(np.isnan(problem.stated_decision), own, problem.stated_decision))
        assert found.tolerances == close(reference.tolerances(problem, found.decision, found.payoff))


@pytest.mark.parametrize("seed", range(20))
def test_ties_depend_neither_on_the_order_of_the_rows_nor_on_their_units(seed):
    problem = random_problem(seed, whole=True, linear=seed % 2 == 0, stated=False)
    factors = 10.0 ** np.random.default_rng(seed).choice([-9, 0, 9], len(problem.constraints))
    first, second = (
        prepare(p, payoff=True) for p in (problem, with_rows_shuffled(with_rows_times(problem, factors), seed))
    )
    assert reference.objectives(problem, second.payoff) == close(reference.objectives(problem, first.payoff))
    for name in ("goals", "limits", "decision", "tolerances"):
        assert getattr(second, name) == close(getattr(first, name)), name


@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("seed", range(6))
def test_objectives_may_be_in_any_unit(seed, factor):
    problem = random_problem(seed)
    plain, restated = prepare(problem), prepare(with_objectives_times(problem, factor))
    assert (restated.goals / factor, restated.limits / factor) == (close(plain.goals), close(plain.limits))
    assert (restated.decision, restated.tolerances) == (close(plain.decision), close(plain.tolerances))


@pytest.mark.parametrize(
    ("follower", "y"), [(['maximize = "y"', 'minimize = "y"'], 4), (['minimize = "y"', 'maximize = "y"'], 0)]
)
def test_payoff_ties_go_to_the_other_objectives_in_file_order(follower, y):
    assert prepare(two_level_problem('maximize = "x"', follower, bounds=BOX)).payoff[0] == close([4, y])


def test_ties_in_the_decision_go_to_the_follower_and_then_to_small_values():
    def decision(follower):
        return prepare(two_level_problem('maximize = "y"', follower, bounds="x = [1, 4]\ny = [0, 4]")).decision

    assert (decision('maximize = "x"'), decision('minimize = "y"')) == (close([4]), close([1]))


def test_rules_for_limits():
    def limits(follower, top=""):
        return prepare(two_level_problem('maximize = "2 x + y"', follower, ["x + y <= 4"], top=top)).limits

    assert limits('maximize = "x + 2 y"') == close([4, 4])
    assert limits('maximize = "x + 2 y"', 'limits = "range"') == close([0, 0])
    assert limits('maximize = "x"') == close([0, 0])  # the payoff points agree, so they give no room
    assert limits('maximize = "x + 2 y", goal = 3') == close([4, 0])  # every payoff point beats that goal
    assert limits('maximize = "x + 2 y", limit = 1', 'limits = "range"') == close([0, 1])


@pytest.mark.parametrize("top", ["", 'limits = "range"'])
@pytest.mark.parametrize("stated", ["", ", goal = 0", ", goal = 9"])
def test_a_constant_objective_has_membership_1(stated, top):
    follower = ['minimize = "x + y"' + stated, 'maximize = "y"']
    answer = solve(two_level_problem('maximize = "x"', follower, ["x + y = 3"], top=top), "shih")
    assert answer.memberships == close([0.5, 1, 0.5])
    assert "f1 is constant on the feasible set: its membership is 1" in answer.notes


@pytest.mark.parametrize(("stated", "membership"), [("goal = 0, limit = 4", 0.25), ("limit = 4", 1)])
def test_a_constant_objective_keeps_a_stated_limit(stated, membership):
    answer = solve(two_level_problem('maximize = "x"', f'minimize = "x + y", {stated}', ["x + y = 3"]))
    assert (answer.limits[1], answer.memberships) == (4, close([1, membership]))


def test_a_denominator_that_is_negative_throughout_is_turned_round():
    turned, plain = (
        solve(two_level_problem(f'maximize = "{ratio}"', 'maximize = "y"', ["x + y <= 4"]))
        for ratio in ("(-x) / (x + y - 5)", "x / (5 - x - y)")
    )
    assert (turned.best, turned.z, turned.x) == (close([4, 4]), close(plain.z), close(plain.x))


def test_a_leader_with_no_variables():
    problem = typed_problem("""
        constraints = ["x + y <= 4"]
        leader = { controls = [], objectives = [{ name = "F", maximize = "x" }] }
        follower = { controls = ["x", "y"], objectives = [{ name = "f", maximize = "y" }] }
    """)
    answer = solve(problem, "shih")
    assert (answer.z, answer.decision, answer.tolerances, answer.mu_decision) == (close(0.5), [], [], None)


def test_a_leader_whose_limits_conflict_still_has_a_decision():
    leader = ['maximize = "x", goal = 4, limit = 3', 'minimize = "x", goal = 0, limit = 2']
    instance = prepare(two_level_problem(leader, 'maximize = "y"', bounds=BOX))
    assert instance.decision == close([4]) and any("own limits cannot all be met" in note for note in instance.notes)


def test_a_default_tolerance_that_is_only_rounding_is_0():
    def tolerance(upper):
        return prepare(
            two_level_problem('maximize = "x"', 'minimize = "x + y"', bounds=f"x = [5, {upper}]\ny = [0, 1]")
        ).tolerances

    assert tolerance(5.0000001).tolist() == [[0, 0]] and tolerance(5.001) == close([[1e-3, 1e-3]], 1e-12)


@pytest.mark.parametrize(
    ("stated", "settings", "asked", "lps"),
    [
        (", goal = 9, limit = 0", "decision = { x = 1 }\ntolerance = { x = 1 }", {}, 1),
        (", limit = 0", "decision = { x = 1 }\ntolerance = { x = 1 }", {}, 3),
        ("", "decision = { x = 1 }", {}, 3),
        ("", "decision = { x = 1 }", {"payoff": True}, 3),
        ("", "decision = { x = 1 }", {"ranges": True}, 5),
    ],
)
def test_no_lp_is_solved_that_is_not_needed(stated, settings, asked, lps):
    """One LP finds a point of G. Then each best or worst of these linear objectives takes one."""
    ends, budget = ('maximize = "2 x + y"' + stated, 'maximize = "x + 2 y"' + stated), SolveBudget()
    prepare(two_level_problem(*ends, ["x + y <= 4"], settings=settings), budget=budget, **asked)
    assert budget.lp_solves == lps
