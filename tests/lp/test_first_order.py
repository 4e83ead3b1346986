"""First-order starts save pivots, and change no answer. The sizes at which they begin are lowered here."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fgpbench
from fgpbench.lp import first_order
from fgpbench.model.status import SolveBudget
from fgpbench.procedure import warm_starts
from fgpbench.procedure.prepare import prepare
from fgpbench.study.experiment import load_experiment
from fgpbench.study.run import run_experiment
from tests import reference
from tests.methods.cases import close
from tests.problems import random_problem, with_rows_times, with_variables_times
from tests.support import stored_rows


@pytest.fixture(autouse=True, scope="module")
def _every_problem_is_large():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(warm_starts, "_LARGE_ORDER", 1)
        patch.setattr(first_order, "_FIRST_ORDER_SIZE", 1)
        yield


def assert_agrees_with_scipy(problem, restated=None):
    expected = reference.preparation(problem)
    instance = prepare(restated or problem, budget=SolveBudget("highs"))
    assert (instance.goals, instance.limits) == (close(expected.goals), close(expected.limits))
    if restated is None:
        weights = np.random.default_rng(0).uniform(0.1, 2, (3, len(problem.objectives)))
        found = fgpbench.sweep(problem, weights=weights, engine="highs")["z"].to_pylist()
        assert found == [close(reference.optimum(reference.goal_program(instance, vector))) for vector in weights]


@pytest.mark.parametrize("family", ["sparse", "dense", "production", "transport"])
def test_on_the_generated_families(family):
    assert_agrees_with_scipy(fgpbench.generate(family, 1, variables=60, linear_share=0.3))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_with_open_regions_and_awkward_units(seed):
    problem = random_problem(seed)
    rng = np.random.default_rng(seed)
    restated = with_variables_times(problem, 10.0 ** rng.integers(-4, 5, len(problem.variables)))
    restated = with_rows_times(restated, 10.0 ** rng.integers(-4, 5, len(problem.constraints)))
    assert_agrees_with_scipy(problem, restated)


def test_a_warm_start_is_at_the_optimum():
    problem = fgpbench.generate("sparse", 2, variables=200)
    starts = [warm_starts.find_warm_start(problem, k) for k in range(6)]
    values = [reference.objectives(problem, start.x)[k] for k, start in enumerate(starts)]
    assert values == close(reference.preparation(problem).goals)


def test_a_goal_model_starts_near_its_optimum(monkeypatch):
    problem = fgpbench.generate("sparse", 2, variables=400)
    near = fgpbench.sweep(problem, engine="highs")
    monkeypatch.setattr(first_order.FirstOrderSolver, "start_goal_model", lambda solver: None)
    cold = fgpbench.sweep(problem, engine="highs")
    assert near["z"].to_pylist() == close(cold["z"].to_pylist())
    assert 3 * near["iterations"][0].as_py() < cold["iterations"][0].as_py()


def test_objectives_that_are_tasks_give_the_same_rows_and_show_progress(tmp_path, monkeypatch):
    experiment = load_experiment({"instances": [{"generator": "sparse", "variables": 80, "count": 2}]})
    run_experiment(experiment, tmp_path / "whole", jobs=1)
    monkeypatch.setattr(warm_starts, "_SLOW_ORDER", 1)
    activities = []
    run_experiment(experiment, tmp_path / "shared", jobs=1, progress=lambda *state: activities.append(state[2]))
    assert stored_rows(tmp_path / "shared").equals(stored_rows(tmp_path / "whole"))
    steps = [activity.rpartition(": ")[2] for activity in activities if experiment.sources[0].name in activity]
    assert steps == [*(f"{found} of 6 objectives" for found in range(6)), "the leader's decision"]
