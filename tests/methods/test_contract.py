"""What every registered method must do."""

import pytest

from fgpbench import load_problem, solve, sweep
from fgpbench.solving.variants import method_named, method_names
from tests import reference
from tests.methods.cases import case, close, priorities, rows
from tests.problems import two_level_problem, with_objectives_times, with_rows_shuffled, with_rows_times

pytestmark = pytest.mark.parametrize("method", method_names())


@pytest.mark.parametrize("seed", [1, 7, 11])
def test_contract(method, seed):
    problem, instance = case(seed)
    axes = {"weights": priorities(problem, seed, 2), "tolerances": [1, 2], "decision_weights": [1, 0.2]}
    first, again = (rows(problem, method, **axes) for _ in range(2))
    assert len(first) == 2 ** len(method_named(method).uses)
    assert [each | {"seconds": 0} for each in first] == [each | {"seconds": 0} for each in again]
    for each in first:
        assert each["status"] in ("optimal", "feasible") and reference.violation(problem, each["x"]) < 1e-7
        assert each["objectives"] == close(reference.objectives(instance.problem, each["x"]))
    for restated in (with_rows_shuffled(problem, seed), with_objectives_times(problem, -1)):
        assert [each["z"] for each in rows(restated, method, **axes)] == close([each["z"] for each in first])


def test_rows_may_be_in_any_units(method):
    problem = load_problem("two-followers")
    plain, restated = solve(problem, method), solve(with_rows_times(problem, [1e9, 1e-9, 1e-9, 1e9, 1, 1e4]), method)
    assert (restated.status, restated.z) == (plain.status, close(plain.z))


def test_running_out_of_time_is_a_status(method):
    table = sweep(load_problem("two-followers"), method, tolerances=[1, 2], time_limit=1e-9)
    assert set(table["status"].to_pylist()) == {"limit"}
    assert set(table["message"].to_pylist()) == {"the time limit was reached"}


def test_a_single_point_with_constant_objectives(method):
    problem = two_level_problem('minimize = "x"', 'maximize = "y / (x + 1)"', ["x + y = 3", "x - y = 1"])
    answer = solve(problem, method, polish=True)
    assert (answer.x, answer.memberships, answer.mu_decision) == (close([2, 1]), [1, 1], 1)
    assert (answer.pareto_gain, answer.follower_gain, answer.shortfall) == (0, 0, 0)


def test_bounds_alone_and_a_constant_objective(method):
    follower = ['minimize = "(2 x + 2) / (x + 1)"', 'maximize = "y / (x + 1)"']
    answer = solve(two_level_problem('minimize = "x"', follower, bounds="x = [0, 1]\ny = [0, 2]"), method)
    assert answer.status in ("optimal", "feasible") and answer.memberships[:2] == close([1, 1])
    assert answer.memberships[2] == close(1) or method == "fgp-published"
