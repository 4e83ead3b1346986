"""`stackelberg` against published optima, and against an enumeration of vertices in exact fractions."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench import load_problem, solve
from fgpbench.algorithms.equilibrium import by_scip, search
from fgpbench.lp.bilinear import GlobalResult
from fgpbench.model.status import TOO_LARGE, ExactWorkLimitError, Status, Unsolved
from fgpbench.plugins.catalog import catalog
from fgpbench.procedure.prepare import prepare
from tests.by_vertices import exact
from tests.methods.cases import close, priorities, row
from tests.methods.stackelberg.enumeration import Equilibria
from tests.problems import (
    changed,
    random_problem,
    two_level_problem,
    unevenly_scaled,
    with_objectives_times,
    with_rows_times,
)
from tests.support import ROOT

IN_THE_CATALOGUE = ["anandalingam-white-1990", "bard-falk-1982", "clark-westerberg-1988"]
PUBLISHED = [*sorted(Path(__file__).with_name("basblib").glob("*.toml")), *map(catalog().get, IN_THE_CATALOGUE)]
STATED = "decision = { x = 0 }\ntolerance = { x = 1 }"
LOW_Y = 'minimize = "y", goal = 0, limit = 1'


@pytest.fixture(params=["rationals confirm", "SCIP is believed"])
def either_proof(request, monkeypatch):
    """Small problems would otherwise never take the route of large ones."""
    if request.param == "SCIP is believed":
        monkeypatch.setattr(search, "FEW_PAIRS", -1)


def small_problem(seed):
    problem = random_problem(seed, variables=2 + seed % 2, followers=1 + (seed % 4 == 1), stated=False, whole=True)
    return prepare(changed(problem, limit_rule="payoff")).problem


def has_one_term(problem):
    own = problem.objective_levels == 0
    return own.sum() == 1 or not problem.denominators[own].any()


@pytest.mark.parametrize("path", PUBLISHED, ids=lambda path: path.stem)
def test_the_published_optimum(path, either_proof):
    published = float(re.search(r"optimum: F = (\S+)", path.read_text(encoding="utf-8"))[1])
    answer = solve(load_problem(path), "stackelberg")
    assert (answer.status, answer.follower_gain) == ("optimal", 0)
    assert answer.objectives[0] == pytest.approx(published, abs=5e-4)


def test_a_follower_with_a_ratio(either_proof):
    answer = solve(load_problem("calvete-gale-1999"), "stackelberg")
    assert (answer.status, answer.objectives[0], answer.x) == ("optimal", close(-29.2), close([0, 0.9, 0, 0.6, 0.4]))


def test_the_optimum_need_not_be_a_vertex_of_g(either_proof):
    """The follower takes y = 0 for x < 1 and y = 1 for x > 1. At x = 1 it does not mind, and the leader chooses."""
    problem = two_level_problem(
        'maximize = "3 y - x"', 'minimize = "(x + y) / (y + 1)"', bounds="x = [0, 2]\ny = [0, 1]"
    )
    answer = solve(problem, "stackelberg")
    assert (answer.status, answer.x) == ("optimal", [1, 1])


def test_a_sum_of_ratios_may_be_least_inside_a_face():
    """The reply is y = x, and 4 / (x + 1) + x is least at x = 1."""
    leader = ['minimize = "4 / (y + 1)", goal = 0, limit = 1', 'minimize = "x", goal = 0, limit = 1']
    problem = two_level_problem(leader, LOW_Y, ["y >= x"], bounds="x = [0, 5]\ny = [0, 9]", settings=STATED)
    answer = solve(problem, "stackelberg")
    assert (answer.status, answer.z, answer.x) == ("optimal", close(3, 1e-5), close([1, 1], 5e-3))
    assert answer.x[0] == answer.x[1]


@pytest.mark.parametrize("seed", range(24))
def test_against_every_vertex(seed, either_proof):
    problem = small_problem(seed)
    weights = priorities(problem, seed, 1)[0].round(2)
    limit_scale = [1, 0.5, 2][seed % 3]
    truth = Equilibria(problem, weights, limit_scale)
    least = float(truth.leader_cost(truth.best_vertex()))
    found = row(problem, "stackelberg", weights=weights, limit_scales=limit_scale)
    assert found["status"] == "optimal"
    assert found["z"] == close(float(truth.leader_cost(found["x"])))
    assert found["z"] == close(least) if has_one_term(problem) else found["z"] <= least + 1e-6
    assert truth.greatest_gain([*map(exact, found["x"])], slack=exact(1e-12)) <= 1e-6


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10_000))
def test_units_change_nothing(seed):
    problem = small_problem(seed)
    rng = np.random.default_rng(seed)
    by_variable, by_row, by_objective = (
        10.0 ** rng.integers(-6, 7, len(names))
        for names in (problem.variables, problem.constraints, problem.objectives)
    )
    restated = changed(
        problem,
        matrix=problem.matrix.toarray() * by_variable,
        lower=problem.lower / by_variable,
        upper=problem.upper / by_variable,
        numerators=problem.numerators * by_variable,
        denominators=problem.denominators * by_variable,
    )
    restated = with_objectives_times(with_rows_times(restated, by_row), by_objective)
    plain, other = (row(each, "stackelberg") for each in (problem, restated))
    assert (other["status"], other["z"]) == ("optimal", close(plain["z"]))


def test_a_light_objective_decides_among_ties_at_both_levels(either_proof):
    follower = ['minimize = "x"', 'maximize = "y"']
    leader = ['minimize = "y"', 'maximize = "x"']
    problem = two_level_problem(leader, follower, bounds="x = [0, 3]\ny = [0, 2]")
    answer = solve(problem, "stackelberg", weights=[1, 1e-15, 1, 1e-15])
    assert (answer.status, answer.x) == ("optimal", [3, 2])


@pytest.mark.parametrize(
    ("leader", "follower", "status", "words"),
    [
        ('minimize = "x + y", goal = 0, limit = 1', 'maximize = "y", goal = 5, limit = 0', "infeasible", "no equilib"),
        ('maximize = "x + y", goal = 1, limit = 0', LOW_Y, "error", "gains without end"),
        ('maximize = "(x + y) / (x + 1)", goal = 1, limit = 0', LOW_Y, "error", "never reached"),
    ],
)
def test_no_optimum(leader, follower, status, words):
    answer = solve(two_level_problem(leader, follower, settings=STATED), "stackelberg")
    assert (answer.status, answer.x) == (status, None) and words in answer.message


def test_the_follower_may_bound_what_g_does_not(either_proof):
    problem = two_level_problem('maximize = "x + y", goal = 1, limit = 0', LOW_Y, bounds="x = [0, 2]", settings=STATED)
    answer = solve(problem, "stackelberg")
    assert (answer.status, answer.x, answer.z) == ("optimal", [2, 0], -1)


def crash(*_, **__):
    raise Unsolved(Status.ERROR, "SCIP's process ended")


def slack_everywhere(program, *_, **__):
    return GlobalResult(x=np.ones(program.column_count), bound=0.0, finished=True)


def too_large(*_):
    raise ExactWorkLimitError(TOO_LARGE)


@pytest.mark.parametrize("scip", [crash, slack_everywhere])
def test_rationals_mend_what_scip_gets_wrong(scip, monkeypatch, either_proof):
    monkeypatch.setattr(by_scip, "solve_globally", scip)
    answer = solve(load_problem("calvete-gale-1999"), "stackelberg")
    assert (answer.status, answer.objectives[0]) == ("optimal", close(-29.2))


@pytest.mark.parametrize("seed", range(8))
def test_a_sum_of_ratios_in_mixed_units_is_proved(seed):
    mixed_sizes = ROOT / "tests" / "accuracy" / "problems" / "stackelberg-mixed-sizes.toml"
    problem = unevenly_scaled(seed, variables=3) if seed else load_problem(mixed_sizes)
    truth = Equilibria(problem, [1] * 4)
    answer = solve(problem, "stackelberg")
    assert (answer.status, answer.z) == ("optimal", close(float(truth.leader_cost(answer.x))))
    assert answer.z <= truth.leader_cost(truth.best_vertex()) + 1e-6


def test_rationals_alone_find_an_optimum_inside_a_face(monkeypatch):
    """The reply is y = x, and 4 / (x + 1) + x is least at x = 1."""
    monkeypatch.setattr(by_scip, "solve_globally", crash)
    leader = ['minimize = "4 / (y + 1)", goal = 0, limit = 1', 'minimize = "x", goal = 0, limit = 1']
    problem = two_level_problem(leader, LOW_Y, ["y >= x"], bounds="x = [0, 5]\ny = [0, 9]", settings=STATED)
    answer = solve(problem, "stackelberg")
    assert (answer.status, answer.z, answer.x) == ("optimal", close(3, 1e-6), close([1, 1], 5e-3))


def test_a_bound_that_is_contradicted_is_not_believed(monkeypatch):
    honest = by_scip.solve_globally
    monkeypatch.setattr(by_scip, "solve_globally", lambda *a, **k: replace(honest(*a, **k), bound=9.0))
    monkeypatch.setattr(search.Faces, "improvements", too_large)
    answer = solve(load_problem("calvete-gale-1999"), "stackelberg")
    assert (answer.status, answer.objectives[0], answer.gap) == ("feasible", close(-29.2), None)
    assert "SCIP's bound" in answer.message and TOO_LARGE in answer.message


@pytest.mark.parametrize(("owner", "name"), [(search, "in_rationals"), (search.Faces, "minimum")])
def test_a_point_that_cannot_be_checked_is_not_optimal(owner, name, monkeypatch):
    monkeypatch.setattr(owner, name, too_large)
    answer = solve(load_problem("calvete-gale-1999"), "stackelberg")
    assert (answer.status, answer.objectives[0]) == ("feasible", close(-29.2)) and TOO_LARGE in answer.message


def test_a_point_that_a_follower_would_leave_is_not_optimal(monkeypatch):
    honest = search.optimality_conditions
    monkeypatch.setattr(search, "optimality_conditions", lambda game, sides: honest(replace(game, followers=[]), sides))
    answer = solve(load_problem("calvete-gale-1999"), "stackelberg")
    assert (answer.status, answer.message) == ("feasible", "not proved: a follower gains by leaving this solution")


def test_a_search_that_is_stopped_keeps_its_point(monkeypatch):
    honest = by_scip.solve_globally
    monkeypatch.setattr(by_scip, "solve_globally", lambda *a, **k: replace(honest(*a, **k), bound=-9.0, finished=False))
    answer = solve(load_problem("calvete-gale-1999"), "stackelberg")
    assert (answer.status, answer.objectives[0], answer.follower_gain) == ("limit", close(-29.2), 0)
    assert answer.gap > 0
