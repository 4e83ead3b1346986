"""What happens where floats, or rationals too, do not settle a question."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fgpbench import DecisionMaker, InputError, Objective, Problem, generate, load_problem, solve, sweep
from fgpbench.algorithms.max_min.search import MaxMin
from fgpbench.lp.solver import MESSAGES
from fgpbench.model import status
from fgpbench.model.rationals import rational
from fgpbench.model.status import Status
from tests.accuracy.test_known_faults import problem
from tests.problems import typed_problem


@pytest.mark.parametrize(
    ("value", "meant"),
    [
        (0.1, "1/10"),
        (3 * 0.1, "3/10"),
        (1 / 3, "1/3"),
        (-1 / 7, "-1/7"),
        (20 / 17, "20/17"),
        (3 * 1e-20, "3e-20"),
        (-663776350.3531199, "-663776350.3531199"),
        (1.00000000000001, "1.00000000000001"),
    ],
)
def test_a_float_stands_for_what_was_typed(value, meant):
    assert rational(value) == Fraction(meant)


@given(st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False, min_value=-1e300, max_value=1e300))
@settings(derandomize=True, max_examples=300)
def test_reading_a_float_moves_it_by_a_few_roundings_at_most(value):
    assert abs(rational(value) - Fraction(value)) <= abs(Fraction(value)) * Fraction("6e-16")


@pytest.fixture
def no_rationals(monkeypatch):
    monkeypatch.setattr(status, "MOST_RATIONAL_WORK", -1)


@pytest.mark.parametrize("method", ["fgp", "shih"])
def test_an_answer_that_cannot_be_proved_keeps_its_point_and_says_why(method, no_rationals):
    answer = solve(problem("shih-optimal-off-big-m" if method == "shih" else "fgp-dominated-optimal"), method)
    assert answer.status == "feasible" and answer.violation < 1e-9
    assert "not proved" in answer.message and "too large for rational arithmetic" in answer.message


def test_a_default_that_cannot_be_proved_carries_a_note_and_no_row_on_it_is_optimal(no_rationals):
    answer = solve(problem("wrong-default-decision"))
    assert any(note.startswith("the defaults are not proved") for note in answer.notes)
    assert answer.status == "feasible"


def test_a_refusal_that_cannot_be_proved_says_so(no_rationals):
    open_ended = Problem(matrix=[[1, -1]], row_upper=1, leader=DecisionMaker([0, 1], [Objective("f", [-1, 0])]))
    with pytest.raises(InputError, match=r"its best value is infinite.*not proved"):
        solve(open_ended)


@pytest.mark.parametrize("family", ["sparse", "dense", "production", "transport"])
@pytest.mark.parametrize("method", ["fgp", "fgp-published", "fgp-taylor", "shih"])
def test_well_scaled_problems_need_no_rationals(family, method, no_rationals):
    weights = np.random.default_rng(0).integers(0, 3, (40, 6)) + np.eye(6)[0]
    table = sweep(generate(family, 1, variables=40), method, weights=weights, tolerances=[0.5, 1])
    assert set(table["status"].to_pylist()) <= {"optimal", "infeasible"}


def test_infeasibility_by_a_hair_is_told_from_feasibility():
    def with_demand(demand):
        objective = Objective("f", [1, 2], goal=0, limit=1e12)
        matrix = [[1, 1], [1, 1]]
        return Problem(
            matrix=matrix, row_lower=[demand, 0], row_upper=[np.inf, 1e9], leader=DecisionMaker([0, 1], [objective])
        )

    assert solve(with_demand(1e9)).x == [1e9, 0]
    with pytest.raises(InputError, match="the constraints are infeasible"):
        solve(with_demand(1000000000.01))


def test_totals_that_agree_but_for_rounding_do_not_empty_g():
    supplies = np.random.default_rng(2).random(2)
    demands = np.array([0.3, 0.7]) * supplies.sum()
    sides = np.append(supplies, demands)
    assert sum(map(rational, supplies)) != sum(map(rational, demands))
    matrix = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]
    total = Objective("total", [1, 1, 1, 1])  # it is constant, which only rationals can show
    answer = solve(Problem(matrix=matrix, row_lower=sides, row_upper=sides, leader=DecisionMaker(range(4), [total])))
    assert answer.status == "optimal" and answer.objectives == approx([supplies.sum()])
    assert any("last digits" in note for note in answer.notes)


def test_a_limit_is_its_goal_where_thirds_make_it_so():
    text = 'constraints = ["x/3 + y/3 = 1", "x + y = 3"]\n[leader]\nobjectives = [{ min = "0.1 x + 0.2 x + 0.3 y" }]'
    answer = solve(typed_problem(text))
    assert answer.goals == answer.limits == [0.9] and answer.memberships == [1]


def test_the_least_feasible_scale_is_printed_as_it_is():
    text = """
    constraints = ["x >= 1", "x + y <= 5"]
    [leader]
    controls = ["x"]
    objectives = [{ min = "x", goal = 0, limit = 9 }]
    decision = { x = 0 }
    tolerance = { x = WIDTH }
    [follower]
    objectives = [{ min = "y", goal = 0, limit = 9 }]
    """
    for width, least in (("2", "0.5"), ("3", "0.333334")):
        typed = typed_problem(text.replace("WIDTH", width))
        assert solve(typed, tolerance=0.1).message.endswith(f"at least {least}")
        assert solve(typed, tolerance=float(least)).status == "optimal"


@pytest.mark.parametrize("method", ["sakawa", "shih-interactive"])
@pytest.mark.parametrize(("failure", "expected"), [(Status.ERROR, "feasible"), (Status.LIMIT, "limit")])
def test_a_later_round_that_fails_keeps_the_point_of_the_one_before(method, failure, expected, monkeypatch):
    honest = MaxMin.minimise

    def only_the_first_round(model, criteria, starts, *books):
        found = honest(model, criteria, starts, *books)
        if starts is not None:
            found.theta[:] = np.inf
            found.status[:] = failure
            found.tied[:] = False
        return found

    monkeypatch.setattr(MaxMin, "minimise", only_the_first_round)
    options = {"demand": 1} if method == "shih-interactive" else {}
    answer = solve(load_problem("export-profit"), method, **options)
    assert (answer.status, answer.accepted) == (expected, False) and MESSAGES[failure] in answer.message
    assert answer.mu_min == approx(answer.z)
