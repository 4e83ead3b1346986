"""Under the unit-free weighting no answer depends on units. Under the paper's, a note says where they dominate."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fgpbench import load_problem, solve
from tests import reference
from tests.basin import M3, MILLION_M3, basin
from tests.methods.cases import close
from tests.problems import (
    random_problem,
    two_level_problem,
    with_objectives_times,
    with_ratios_times,
    with_rows_times,
    with_variables_times,
)


def units_notes(answer):
    return [note for note in answer.notes if note.startswith("the units decide")]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from(["fgp", "fgp-taylor", "fgp-local", "fgp-minmax"]), st.integers(1, 5))
def test_restating_variables_rows_objectives_and_ratios_changes_nothing(seed, method, decades):
    problem = random_problem(seed).with_weighting("unit-free")
    rng = np.random.default_rng(seed)

    def factors(names):
        return 10.0 ** rng.integers(-decades, decades + 1, len(names))

    units = factors(problem.variables)
    restated = with_variables_times(problem, units)
    restated = with_rows_times(restated, factors(problem.constraints))
    restated = with_objectives_times(restated, factors(problem.objectives))
    restated = with_ratios_times(restated, factors(problem.objectives))
    scenario = {"weights": rng.uniform(0.2, 3, len(problem.objectives)), "tolerance": 1.5, "decision_weight": 0.7}
    plain = solve(problem, method, **scenario)
    other = solve(restated, method, **scenario)
    assert other.decision / units[problem.decision_variables] == close(plain.decision)
    assert (other.status, other.z) == (plain.status, close(plain.z))
    assume(not plain.tied)
    assert other.memberships == close(plain.memberships, 1e-5)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from(["fgp", "shih", "compensatory"]), st.integers(6, 12), st.booleans())
def test_variables_in_tiny_units_change_nothing(seed, method, decades, every_variable):
    problem = random_problem(seed).with_weighting("unit-free")
    is_tiny = every_variable | (np.random.default_rng(seed).random(len(problem.variables)) < 0.5)
    units = np.where(is_tiny, 10.0**-decades, 1.0)
    plain, other = (solve(each, method) for each in (problem, with_variables_times(problem, units)))
    tolerances = np.reshape(other.tolerances, (-1, 2)) / units[problem.decision_variables, None]
    assert tolerances.ravel().tolist() == close(np.ravel(plain.tolerances).tolist())
    assert (other.status, other.z, other.tied) == (plain.status, close(plain.z, 1e-5), plain.tied)


@pytest.mark.parametrize("method", ["fgp", "fgp-local"])
def test_the_basin_has_one_answer_in_any_unit_of_water(method):
    small, large = (solve(basin(unit), method) for unit in (M3, MILLION_M3))
    assert small.z == close(large.z) and small.memberships == close(large.memberships)
    assert not units_notes(small) and not units_notes(large)


def test_the_papers_weights_give_the_basin_two_answers_and_a_note():
    small, large = (solve(basin(unit, weighting="paper")) for unit in (M3, MILLION_M3))
    assert np.abs(np.subtract(small.memberships, large.memberships)).max() > 0.1
    assert units_notes(small) and units_notes(large)


@pytest.mark.parametrize(("factor", "is_noted"), [(900, False), (1100, True)])
def test_the_note_names_the_heaviest_and_the_lightest(factor, is_noted):
    problem = two_level_problem('maximize = "x"', f'maximize = "{factor} y"', ["x + y <= 1"])
    notes = units_notes(solve(problem))
    assert len(notes) == is_noted
    assert all("membership of F1 costs 1.1e+03 times one of f1" in note and "unit-free" in note for note in notes)


def test_the_note_names_a_decision_goal_that_outweighs_every_objective():
    problem = two_level_problem('maximize = "x"', 'maximize = "y"', ["x + y <= 1"], settings="tolerance = 1e-4")
    (note,) = units_notes(solve(problem))
    assert "the decision goal of x outweighs every objective" in note
    assert not units_notes(solve(load_problem("abo-sinna-baky-2010")))


def test_with_no_payoff_point_a_denominator_is_taken_at_its_least():
    """Both bests are only approached. D is 2 x + 4 >= 6 and y + 1 >= 1, and x stays at its decision of 1."""
    problem = two_level_problem(
        'minimize = "6 / (2 x + 4)", goal = 0, limit = 2',
        'minimize = "1 / (y + 1)", goal = 0, limit = 2',
        bounds="x = [1, inf]",
        settings="decision = 1\ntolerance = 0",
        top='weighting = "unit-free"',
    )
    assert solve(problem).z == close((6 / 2) / 6 + (1 / 2) / 1)


@pytest.mark.parametrize(
    ("window", "decision", "tolerances", "moves"),
    [
        ("[1, 7]", 4, [3, 3], False),
        ("[1, 3]", 3, [2, 0], True),
        ("[4.5, 6]", 4.5, [0, 1.5], True),
        ("[4, 4]", 4, [0, 0], False),
    ],
)
def test_a_window_sets_the_tolerances_and_may_move_the_peak(window, decision, tolerances, moves):
    problem = two_level_problem(
        'maximize = "x", limit = 0',
        'maximize = "y", limit = 0',
        ["x + y <= 8"],
        bounds="x = [0, 5]",
        settings=f"decision = 4\nwindow = {{ x = {window} }}",
    )
    answer = solve(problem)
    assert (answer.decision, answer.tolerances) == ([decision], [tolerances])
    assert any("outside its window" in note for note in answer.notes) == moves
    assert answer.z == close(reference.optimum(reference.goal_program(reference.preparation(problem))))


def test_a_window_around_the_leaders_own_optimum():
    problem = two_level_problem(
        'maximize = "x"', 'maximize = "y"', ["3 x + y <= 1"], settings='window = { x = [0, "1/3"] }'
    )
    answer = solve(problem)
    assert answer.tolerances == [[close(1 / 3), 0]]
    assert not any("outside its window" in note for note in answer.notes)
