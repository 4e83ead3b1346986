"""`fgp-lexicographic`, against published answers and the plain SciPy model."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from fgpbench import DecisionMaker, InputError, Objective, Problem, sensitivity, solve, sweep
from fgpbench.methods.fgp_lexicographic import LexicographicOptions
from fgpbench.model.scenarios import Scenario
from fgpbench.procedure.prepare import prepare
from fgpbench.solving.models import method_model
from fgpbench.solving.variants import Variant, option_grid
from tests import reference
from tests.methods.cases import close, priorities, rows
from tests.problems import changed, multilevel_problem, with_objectives_times, with_variables_times

METHOD = "fgp-lexicographic"


def crisp(*goals):
    """Goals (terms, sense, target, rank). A limit 1 from its target makes each shortfall the plain deviation."""
    objectives = [
        Objective(
            f"g{k}", terms, sense=sense, goal=target, limit=target + (1 if sense == "minimize" else -1), rank=rank
        )
        for k, (terms, sense, target, rank) in enumerate(goals, 1)
    ]
    return Problem(matrix=[[1, 1]], row_upper=1000, leader=DecisionMaker([0, 1], objectives))


# Examples 3.1 and 3.3 of Ignizio, as the R package goalprog 1.0-2 gives them, with their answers.
IGNIZIO_3_1 = crisp(
    ("10 x1 + 15 x2", "minimize", 40, 1), ("100 x1 + 100 x2", "maximize", 1000, 2), ("x2", "maximize", 7, 3)
)
IGNIZIO_3_3 = crisp(
    ("x1 + x2", "minimize", 10, 1),
    ("x1", "minimize", 4, 1),
    ("5 x1 + 3 x2", "maximize", 56, 2),
    ("x1 + x2", "minimize", 12, 3),
)


@pytest.mark.parametrize(
    ("problem", "weights", "x", "achievement"),
    [(IGNIZIO_3_1, [1, 1, 1], [4, 0], [0, 600, 7]), (IGNIZIO_3_3, [2, 3, 1, 1], [4, 6], [0, 18, 0])],
)
def test_ignizios_examples(problem, weights, x, achievement):
    answer = solve(problem, METHOD, weights=weights)
    assert (answer.status, answer.tied, answer.x) == ("optimal", False, close(x, 1e-9))
    assert (answer.achievement, answer.z) == (close(achievement, 1e-9), achievement[-1])


def with_easy_goals(problem, seed):
    """Goals that can be met leave the later stages a choice."""
    given, rng = reference.preparation(problem), np.random.default_rng(seed)
    goals = given.best + (given.worst - given.best) * rng.uniform(0.1, 0.6, len(given.best))
    return changed(problem, stated_goals=goals, stated_limits=given.worst, stated_ranks=rng.integers(0, 4, len(goals)))


@pytest.mark.parametrize("seed", range(12))
def test_every_stage_against_scipy(seed):
    problem = multilevel_problem(seed, 2 + seed % 3, whole=seed % 2 == 1)
    problem = with_easy_goals(problem, seed) if seed % 4 else problem
    instance, hard_limits = prepare(problem, payoff=True), seed % 3 == 0
    scenarios = {"weights": priorities(problem, seed, 4), "tolerances": [0.5, 2], "hard_limits": hard_limits}
    swept = [rows(problem, METHOD, engine=engine, **scenarios) for engine in ("auto", "highs")]
    for each, other in zip(*swept, strict=True):
        stages = reference.lexicographic(instance, np.array(each["weights"]), each["tolerance"], hard_limits)
        assert each["status"] == other["status"] == ("infeasible" if stages is None else "optimal")
        assert [each["achievement"], other["achievement"]] == [close(stages, 1e-5)] * 2


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(2, 9))
def test_units_change_no_stage(seed, decades):
    problem = with_easy_goals(multilevel_problem(seed, 3), seed).with_weighting("unit-free")
    # Easy goals leave a decision maker indifferent, and the rule that then picks its decision depends on units.
    problem = changed(problem, stated_decision=prepare(problem).decision)
    rng = np.random.default_rng(seed)
    by_variable, by_objective = (
        10.0 ** rng.integers(-decades, decades, len(each)) for each in (problem.variables, problem.objectives)
    )
    restated = with_objectives_times(with_variables_times(problem, by_variable), by_objective)
    weights = priorities(problem, seed, 5)
    for plain, other in zip(*(rows(each, METHOD, weights=weights) for each in (problem, restated)), strict=True):
        assert (other["status"], other["achievement"]) == (plain["status"], close(plain["achievement"], 1e-5))


def test_a_later_stage_cannot_spend_any_slack_of_an_earlier_one():
    """Giving up 1e-9 of the first goal would gain the second a whole unit."""
    problem = crisp(("x1", "minimize", 0, 1), ("1e9 x1 - x2", "maximize", 1, 2), ("x2", "maximize", 1, 3))
    answer = solve(problem, METHOD)
    assert (answer.status, answer.x, answer.achievement) == ("optimal", [0, 0], [0, 1, 1])


@pytest.mark.parametrize("order", [[["g3"], ["g2"], ["g1"]], ["g3", "g2"], "[[g3], [g2], [g1]]", "[g3, g2]", [3, 2, 1]])
def test_an_order_overrules_the_ranks(order):
    answer = solve(IGNIZIO_3_1, METHOD, order=order)
    assert (answer.x, answer.achievement) == (close([3, 7]), close([0, 0, 95]))


def test_the_decision_goals_can_come_first():
    problem = multilevel_problem(1, 2, stated=False)
    answer = solve(problem, METHOD, order=[["decisions"]])
    assert (answer.achievement[0], answer.mu_decision) == (0, close(1))


def test_all_orders():
    table = sweep(IGNIZIO_3_1, METHOD, order="all")
    assert len(set(table["options"].to_pylist())) == 6 and "order=[[g3],[g1],[g2]]" in table["options"].to_pylist()
    best = solve(IGNIZIO_3_1, METHOD, order="all")
    assert best.distance == min(table["distance"].to_pylist()) == 1 and "of 6 orders" in best.notes[-1]


def test_one_order_in_an_experiment_is_no_axis():
    one, other = [["a"], ["b"]], [["b"], ["a"]]
    assert option_grid(LexicographicOptions, {"order": one}) == [{"order": one}]
    assert option_grid(LexicographicOptions, {"order": [one, other]}) == [{"order": one}, {"order": other}]


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ([["g1"], ["g22"]], "order: unknown objective 'g22'. Did you mean 'g2'"),
        ([["g1"], ["g2", "g1"]], "order: g1 is named twice"),
        ([["g1"], []], "order: give a list of lists"),
        ("every", "order: give a list of lists"),
        ([4], "order: unknown objective '4'"),
    ],
)
def test_a_bad_order(order, words):
    with pytest.raises(InputError, match=f"method {METHOD}: {words}"):
        solve(IGNIZIO_3_1, METHOD, order=order)


def test_too_many_orders():
    with pytest.raises(InputError, match="7 ranks have 5,040 orders, and the limit is 720"):
        solve(crisp(*(("x1", "minimize", k, k) for k in range(1, 8))), METHOD, order="all")


def test_the_exported_lp_has_z_as_its_optimum():
    program = method_model(prepare(IGNIZIO_3_1), Variant.checked(METHOD, {}), Scenario(np.ones(3), 1.0)).program
    matrix, sides = program.matrix().toarray(), np.append(program.row_upper, -program.row_lower)
    finite = sides < np.inf
    bounds = np.column_stack([program.lower, program.upper])
    assert linprog(program.cost, np.vstack([matrix, -matrix])[finite], sides[finite], bounds=bounds).fun == close(7)


def test_alternative_optima_of_the_last_stage():
    answer = solve(crisp(("x1 + x2", "minimize", 4, 1), ("x1", "maximize", 3, 2)), METHOD)
    assert (answer.tied, answer.tied_ranges) == (True, [[3, 4], [3, 4]])


def test_other_methods_and_commands_say_what_they_cannot_do():
    assert "ranks count only in fgp-lexicographic" in solve(IGNIZIO_3_1, hard_limits=False).notes[-1]
    with pytest.raises(InputError, match="no exact ranges"):
        sensitivity(IGNIZIO_3_1, METHOD)
