"""Problems that cannot be prepared or solved, and what the user is told."""

import math
import re

import pytest

from fgpbench import InputError, load_problem, solve
from fgpbench.procedure.prepare import prepare
from tests import reference
from tests.methods.cases import case, close
from tests.problems import two_level_problem

STATED = "decision = { x = 0 }\ntolerance = { x = 1 }"
TAME = 'minimize = "x + y", goal = 0, limit = 9'


def refusal(*parts, **named):
    with pytest.raises(InputError) as caught:
        prepare(two_level_problem(*parts, **named))
    return str(caught.value)


def test_an_empty_g_names_just_the_constraints_that_conflict():
    message = refusal(TAME, TAME, ["x <= 7", "x + y <= 1", "y <= 8", "x - y >= 2", "x + 2 y <= 30"])
    assert "the constraints are infeasible" in message and len(re.findall(r"constraint \S", message)) == 2
    assert re.search(r"constraint (c2|.?x \+ y <= 1).*constraint (c4|.?x - y >= 2)", message)


@pytest.mark.parametrize(
    ("denominator", "rows", "shown"),
    [
        ("2 - x", ["x + y <= 3"], r"-1 at \(x = 3, y = 0\), and 2 at"),
        ("3 - x", ["x + y <= 3"], r"0 at \(x = 3, y = 0\)"),
        ("x + y", ["x + y <= 3"], r"0 at \(x = 0, y = 0\)"),
        ("x - 3", ["x + y <= 3"], r"0 at \(x = 3, y = 0\)"),
        ("5 - x", [], r"-5 at \(x = 10, y = 0\)"),
        ("1 + 0.1 x - 0.3 y", ["3 y - x <= 10", "x <= 7", "x >= 0.7"], r"\S+ at \(x = "),
    ],
)
def test_a_denominator_that_reaches_0(denominator, rows, shown):
    message = refusal(TAME, f'minimize = "x / ({denominator})"', rows)
    assert re.match(
        f"objective f1: its denominator must keep one sign on the feasible set and never be 0, but it is {shown}",
        message,
    )


@pytest.mark.parametrize(
    ("follower", "named", "message"),
    [
        ('maximize = "y", limit = 0', {}, "f1: its best value is infinite.*Give `goal`"),
        ('maximize = "y / (y + 1)"', {}, r"f1: its best value \(1\) is approached and never reached.*Give `goal`"),
        ('minimize = "y"', {}, "f1: its worst value is infinite.*Give `limit`"),
        ('minimize = "y / (y + 1)"', {}, r"f1: its worst value \(1\) is approached and never reached.*Give `limit`"),
        ('maximize = "y", goal = 3', {}, "f1: its limit defaults from the payoff table, but the best of f1 is inf"),
        ('maximize = "y", goal = 3, limit = 0', {"settings": ""}, "the tolerance of x defaults .*Give `tolerance`"),
        ('minimize = "y", limit = -1', {}, "f1: limit = -1 is on the wrong side of its goal, which defaults .* 0"),
        (
            'minimize = "y", goal = 5',
            {"bounds": "y = [0, 4]"},
            r"f1: goal = 5 is met by every feasible solution \(the worst is 4\)",
        ),
    ],
)
def test_a_default_that_does_not_exist_names_the_setting_to_give(follower, named, message):
    assert re.search(message, refusal(TAME, follower, **{"settings": STATED} | named))


def test_a_value_that_no_default_needs_is_only_a_note():
    follower = ['maximize = "y / (y + 1)", goal = 0.5, limit = 0', 'maximize = "y - x", goal = 1, limit = 0']
    problem = two_level_problem(TAME, follower, settings=STATED)
    answer = solve(problem)
    assert (answer.status, answer.x) == ("optimal", close([0, 1]))
    assert (answer.best, answer.worst) == ([0, 1, math.inf], [math.inf, 0, -math.inf])
    assert {"the best of f1 (1) is approached and never reached", "the best of f2 is infinite"} < {*answer.notes}
    taylor = solve(problem, "fgp-taylor")
    assert taylor.status == "error" and "f1: its best value is never attained" in taylor.message


def test_an_unbounded_g_on_which_every_default_exists():
    problem = two_level_problem(
        'minimize = "x"', 'minimize = "(y + 1) / (x + y + 2)", goal = 0.2', ["x + y >= 2", "x <= 2"]
    )
    answer = solve(problem)
    assert (answer.best, answer.limits, answer.status) == (close([0, 0.25]), close([2, 0.75]), "optimal")


@pytest.mark.parametrize("method", ["fgp", "shih", "shih-interactive", "compensatory", "fgp-exact"])
def test_an_infeasible_model_names_what_is_in_the_way_and_the_scale_that_mends_it(method):
    answer = solve(load_problem("abo-sinna-baky-2010"), method, tolerance=0.25)
    assert (answer.status, answer.z, answer.x) == ("infeasible", None, None)
    assert answer.message == (
        "no feasible solution meets all of the limit of f21 (1), the tolerance of x1 (at most 0.9). "
        "Loosen one, or take a tolerance multiplier of at least 0.5"
    )


@pytest.mark.parametrize("seed", [2, 20, 24, 26, 35])
def test_the_scale_that_is_advised_is_the_least_that_works(seed):
    problem, instance = case(seed)
    advised = float(solve(problem, tolerance=0.3).message.rpartition(" ")[2])
    assert solve(problem, tolerance=advised).status == "optimal"
    assert reference.optimum(reference.goal_program(instance, 1.0, advised * (1 - 1e-4))) is None


@pytest.mark.parametrize(
    ("method", "options"), [("fgp-published", {}), ("fgp", {"hard_limits": False}), ("fgp-taylor", {})]
)
def test_a_tolerance_of_0_holds_even_where_limits_do_not(method, options):
    settings = "decision = { x = 5 }\ntolerance = { x = [0, 1] }"
    answer = solve(two_level_problem(TAME, TAME, ["x + y <= 4"], settings=settings), method, **options)
    assert (answer.status, answer.message) == (
        "infeasible",
        "no feasible solution meets the tolerance of x (at least 5). Loosen it",
    )
