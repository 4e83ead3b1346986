import numpy as np
import pytest

from fgpbench import solve
from fgpbench.algorithms.polish import polish
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.prepare import prepare
from fgpbench.solving.variants import method_names
from tests import reference
from tests.methods.cases import case, close, row, rows
from tests.problems import boxed_ratios, two_level_problem


def polished(instance, x, scale=1.0):
    points = Points.blank(1, len(x))
    points.x, points.point[0] = np.array([x], float), 0
    polish(
        instance, Scenarios.grid(np.ones((1, len(instance.goals))), tolerance=np.array([scale])), points, SolveBudget()
    )
    assert not points.messages
    return points.x[0]


def merits(instance, x, scale=1.0):
    return np.append(
        reference.unclipped(instance, np.array(x)), reference.decision_memberships(instance, np.array(x), scale)
    )


@pytest.mark.parametrize("method", method_names())
@pytest.mark.parametrize("seed", [7, 8])
def test_every_method_can_be_polished(method, seed):
    problem, instance = case(seed)
    before, after = (rows(problem, method, tolerances=[0.5, 2], polish=on) for on in (False, True))
    for old, new in zip(before, after, strict=True):
        scale = old["tolerance"] or 1.0
        assert (new["status"], new["z"], new["message"]) == (old["status"], old["z"], old["message"])
        assert (merits(instance, new["x"], scale) >= merits(instance, old["x"], scale) - 1e-7).all()


@pytest.mark.parametrize("seed", range(3, 13))
def test_a_polished_point_is_no_worse_and_cannot_be_bettered(seed):
    problem, instance = case(seed)
    start = reference.rivals(instance, count=200)[12:].mean(axis=0)
    x = polished(instance, start)
    assert reference.violation(problem, x) < 1e-7 and (merits(instance, x) >= merits(instance, start) - 1e-7).all()
    assert merits(instance, polished(instance, x)) == close(merits(instance, x))
    # With each decision variable no farther out than it is now, no objective can gain.
    used = 1 - reference.decision_memberships(instance, x)
    windows = instance.decision[:, None] + np.array([-1, 1]) * used[:, None] * instance.tolerances
    assert reference.gain(instance, x, bounds=dict(zip(problem.decision_variables, windows, strict=True))) < 1e-5


def test_with_no_decision_goals_a_polished_point_is_efficient():
    problems = [case(seed, followers=0)[0] for seed in range(8)]
    gains = np.array(
        [[row(p, "fgp-published", audit=True, polish=on)["pareto_gain"] for p in problems] for on in (False, True)]
    )
    assert gains[0].max() > 0.1 and gains[1].max() == 0


@pytest.mark.parametrize(("start", "end"), [([1.5, 0], [1.5, 5]), ([3, 0], [10, 5])])
def test_a_decision_variable_is_free_only_outside_its_window(start, end):
    settings = "decision = { x = 1 }\ntolerance = { x = 1 }"
    problem = two_level_problem('maximize = "x"', 'maximize = "y"', bounds="x = [0, 10]\ny = [0, 5]", settings=settings)
    assert polished(prepare(problem), start) == close(end)


def test_a_point_outside_g_is_left_for_the_scores_to_refuse():
    problem = two_level_problem('maximize = "x"', 'maximize = "y"', bounds="x = [0, 10]\ny = [0, 5]")
    assert polished(prepare(problem), [10, -1]).tolist() == [10, -1]


def beaten_goal(bounds):
    ends = 'minimize = "x", goal = 0, limit = 1', 'maximize = "y", goal = 1, limit = 0'
    return solve(two_level_problem(*ends, bounds=bounds, settings="tolerance = { x = 1 }"), polish=True)


def test_a_goal_may_be_beaten_by_many_spans():
    answer = beaten_goal("y = [0, 1e6]")
    assert (answer.x, answer.message) == (close([0, 1e6]), None)


def test_endless_gains_leave_the_point_as_it_was():
    answer = beaten_goal("")
    assert (answer.status, answer.x) == (
        "optimal",
        close([0, 1]),
    ) and "not polished: the gains do not end" in answer.message


@pytest.mark.parametrize("seed", range(20))
def test_rounding_in_a_huge_box_never_makes_an_objective_worse(seed):
    before, after = (row(boxed_ratios(seed, 1e8), "shih", polish=on)["objectives"] for on in (False, True))
    assert (np.subtract(after, before) <= 2e-6).all()
