import numpy as np
import pytest

from fgpbench import generate, load_problem, solve
from tests import reference
from tests.methods.cases import case, close, rows
from tests.problems import two_level_problem


@pytest.mark.parametrize("seed", range(3, 11))
@pytest.mark.parametrize("published", [False, True])
def test_ranges_agree_with_the_reference(seed, published):
    problem, instance = case(seed)
    answer = solve(problem, "fgp-published" if published else "fgp")
    expected = reference.ranges_among_optima(problem, reference.goal_program(instance, published=published))
    assert answer.tied == (answer.tied_ranges is not None)
    assert (answer.tied_ranges or np.transpose([answer.objectives] * 2)) == close(expected, 1e-5)


def test_the_printed_model_ties_over_all_of_g_when_goals_are_the_best_values():
    problem = case(3, followers=0, stated=False)[0]
    answer = solve(problem, "fgp-published")
    assert answer.tied and answer.tied_ranges == close(np.sort(np.transpose([answer.best, answer.worst])))


@pytest.mark.parametrize(
    ("method", "options"), [("fgp", {}), ("fgp-taylor", {}), ("fgp-exact", {}), ("compensatory", {"gamma": 0})]
)
def test_a_sum_is_tied_along_an_edge(method, options):
    follower = ['maximize = "y"', 'minimize = "y"']
    problem = two_level_problem('maximize = "x"', follower, bounds="x = [0, 1]\ny = [0, 2]")
    answer = solve(problem, method, **options)
    assert answer.tied and answer.tied_ranges == close([[1, 1], [0, 2], [0, 2]])


def test_max_min_leaves_room_in_an_objective_that_does_not_bind():
    follower = ['maximize = "y"', 'minimize = "y"']
    problem = two_level_problem(
        'maximize = "x / (x + 1)"', follower, bounds="x = [0, 1]\ny = [0, 2]", settings="tolerance = { x = 9 }"
    )
    assert solve(problem, "shih").tied_ranges == close([[0.25, 0.5], [1, 1], [1, 1]])


@pytest.mark.parametrize("method", ["fgp", "fgp-exact", "shih", "compensatory"])
def test_a_single_optimum_is_not_tied(method):
    answer = solve(load_problem("export-profit"), method)
    assert (answer.tied, answer.tied_ranges) == (False, None)


@pytest.mark.parametrize("method", ["shih", "shih-interactive"])
def test_slack_in_the_decision_goals_is_not_a_tie(method):
    assert [each["tied"] for each in rows(generate("sparse", 1), method, tolerances=[50, 100])] == [False, False]
