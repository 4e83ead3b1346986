"""A user's goal model: right against SciPy, and served as a built-in one is."""

import highspy
import numpy as np
import pytest

from fgpbench import GoalModel, InputError, Method, load_problem, solve, sweep
from fgpbench.procedure.prepare import prepare
from fgpbench.solving.models import export_model
from fgpbench.solving.single import one_scenario
from fgpbench.solving.variants import Variant
from tests import reference
from tests.methods.cases import case, close, priorities, rows
from tests.methods.test_every_axis import AXES, scenario_of
from tests.support import ROOT


def with_a_cost_on_the_worst(instance, options):
    model = GoalModel(instance)
    worst = model.add_column("worst", cost=2)
    for name in model.objectives:
        size = model.typical_denominator(name)
        model.set_cost(model.shortfall(name), 0.5 / size, priority=name)
        model.add_row(f"worst_{name}", {model.shortfall(name): 1 / size, worst: -1}, upper=0)
    return model


BLEND = Method(goal_model=with_a_cost_on_the_worst)
PLAIN = Method(goal_model=lambda instance, options: GoalModel(instance), name="plain")


def blend_for_scipy(given, weights, scale, q):
    model, costs = reference.goal_program(given, weights, scale, q)
    typical = reference.ratios(given.problem)[1] @ np.append(given.payoff.mean(axis=0), 1)
    worst = model.column()
    for k, under in zip(np.flatnonzero(given.limits != given.goals), list(costs), strict=False):
        costs[under] = 0.5 * weights[k] / typical[k]
        model.require(0, {under: 1 / typical[k], worst: -1}, high=0)
    return model, costs | {worst: 2}


@pytest.mark.parametrize("seed", range(2, 8))
def test_more_rows_and_other_costs_on_every_axis(seed):
    problem, instance = case(seed)
    found = rows(problem, BLEND, weights=priorities(problem, seed, 2), **AXES)
    assert len(found) == 16
    for each in found:
        seen = reference.seen(instance, None, each["limit_scale"])
        assert each["z"] == close(reference.optimum(blend_for_scipy(seen, *scenario_of(each))))


@pytest.mark.parametrize("seed", range(3, 9))
def test_the_unchanged_model_is_fgp_with_its_engine_and_its_ties(seed):
    problem, _ = case(seed)
    own, built_in = (
        sweep(problem, method, weights=priorities(problem, seed, 6), weighting="unit-free") for method in (PLAIN, "fgp")
    )
    assert own.select(["z", "tied", "engine", "memberships"]) == built_in.select(["z", "tied", "engine", "memberships"])


def test_a_users_code_meets_only_floats_where_rationals_are_needed():
    def with_roots(instance, options):
        model = GoalModel(instance)
        for name, cost in zip(model.objectives, np.sqrt(instance.spans[instance.active] ** -2.0), strict=True):
            model.set_cost(model.shortfall(name), cost, priority=name)
        return model

    problem = load_problem(ROOT / "tests/accuracy/problems/wrong-limit-big-m.toml")
    own = solve(problem, Method(goal_model=with_roots))
    assert (own.status, own.engine, own.z) == ("optimal", "rational", close(solve(problem).z))


def test_a_gain_is_a_negative_cost_and_moves_can_be_free():
    def greedy(instance, options):
        model = GoalModel(instance, hard_limits=False)
        for name in model.objectives:
            model.set_cost(model.shortfall(name), 0)
        for j in instance.problem.decision_variables:
            model.set_move_cost(instance.problem.variables[j], 0, 0)
        total = model.add_column("total", cost=-1)
        model.add_row("sum", dict.fromkeys(instance.problem.variables, 1) | {total: -1}, lower=0)
        return model

    problem = load_problem("abo-sinna-baky-2010")
    most, _ = reference.Model(problem).minimise(-np.ones(len(problem.variables)), {})
    answer = solve(problem, Method(goal_model=greedy))
    assert (answer.status, answer.z) == ("optimal", close(most))


def test_an_unbounded_model_is_an_error_row():
    def endless(instance, options):
        model = GoalModel(instance)
        model.add_column("more", cost=-1)
        return model

    answer = solve(load_problem("two-followers"), Method(goal_model=endless))
    assert (answer.status, answer.message) == ("error", "the LP is unbounded")


def test_it_can_be_exported(tmp_path):
    problem = load_problem("two-followers")
    path = tmp_path / "blend.lp"
    export_model(prepare(problem, payoff=True), Variant.of(BLEND), one_scenario(problem, None, 2, 0.5, 1.2), path)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == close(
        solve(problem, BLEND, tolerance=2, decision_weight=0.5, limit_scale=1.2).z
    )
    assert "worst" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda model: model.add_row("r", {"wrst": 1}), "unknown variable or column 'wrst'"),
        (lambda model: model.add_row("r", {"x1": np.nan}), "row r, x1: give a finite number"),
        (lambda model: model.add_column("x1"), "that no variable or column has"),
        (lambda model: model.add_column("c", lower=2, upper=1), "no value lies from 2 to 1"),
        (lambda model: model.set_cost("x1", 1), "x1 is a variable"),
        (lambda model: model.set_move_cost("x2", 1, 1), "unknown decision variable"),
        (lambda model: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_mistake_is_located_in_the_users_file(mistake, message):
    method = Method(goal_model=lambda instance, options: mistake(GoalModel(instance)))
    answer = solve(load_problem("abo-sinna-baky-2010"), method)
    assert answer.status == "error" and message in answer.message
    assert answer.message.endswith(f"(test_goal_model.py, line {mistake.__code__.co_firstlineno})")
    assert "test_goal_model.py" in answer.traceback and "scenario_loop" not in answer.traceback


def test_a_method_needs_one_function():
    with pytest.raises(InputError, match="not both"):
        Method(solve=print, goal_model=print)
    with pytest.raises(InputError, match="must be a function"):
        Method(solve="mine.py")
    answer = solve(load_problem("one-level"), Method(goal_model=lambda instance, options: None))
    assert "must return a GoalModel" in answer.message
