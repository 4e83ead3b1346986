"""`topsis`, against cases worked by hand and the plain SciPy model."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fgpbench
from fgpbench import InputError, solve
from fgpbench.procedure.prepare import prepare
from tests import problems
from tests.methods.cases import TIGHT_SEEDS, case, close, priorities, row, rows
from tests.methods.topsis_reference import topsis
from tests.problems import multilevel_problem, random_problem, two_level_problem, typed_problem
from tests.support import stored_rows

NORMS = [1, 2, np.inf]
ROOT_HALF = 0.5**0.5


def one_level(objectives, constraints, bounds=""):
    """Variables x and y, which are at least 0. Objectives are the insides of TOML tables."""
    tables = ", ".join(f'{{ name = "f{k}", {objective} }}' for k, objective in enumerate(objectives))
    return typed_problem(
        f'constraints = {constraints}\n[bounds]\n{bounds}\n[leader]\ncontrols = ["x", "y"]\nobjectives = [{tables}]\n'
    )


X, Y = (f'maximize = "{name}", goal = 1, limit = 0' for name in "xy")
SEGMENT = one_level([X, Y], ["x + y = 1"])


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize(("norm", "larger"), [(2, 0.5 + ((1 + ROOT_HALF) ** 2 / 8 - 0.25) ** 0.5), ("inf", 0.75)])
def test_a_segment_by_hand(norm, larger, exact):
    """Here d+ = d- = ||(x, 1 - x)|| / 2. The memberships meet where that is halfway between its least and greatest."""
    answer = solve(SEGMENT, "topsis", norm=norm, exact=exact)
    assert (answer.z, sorted(answer.x)) == (close(0.5), close([1 - larger, larger], 1e-5))
    assert answer.status == ("optimal" if exact else "feasible")
    assert exact or "exact = true" in answer.message


@pytest.mark.parametrize("exact", [False, True])
def test_equal_best_and_worst_distances_are_held(exact):
    """In the norm 1 both distances are best on all of x + y = 1, where the x nearest to its decision is 0.8."""
    wishes = "decision = { x = 1 }\ntolerance = { x = 1 }"
    problem = two_level_problem(X, Y, ["x + y <= 1", "x <= 0.8"], settings=wishes)
    answer = solve(problem, "topsis", norm=1, exact=exact)
    assert (answer.z, answer.x) == (close(0.8), close([0.8, 0.2]))
    heavy_follower = solve(problem, "topsis", norm=1, exact=exact, weights=[1, 2])
    assert (heavy_follower.z, heavy_follower.x) == (close(0), close([0, 1]))
    assert answer.status == heavy_follower.status == ("optimal" if exact else "feasible")


@pytest.mark.parametrize("exact", [False, True])
def test_alternative_optima_go_to_the_other_distance(exact):
    """d- is greatest wherever x or y is 1, and of those (1, 0.5) has the least d+. d+ is least at (0.75, 0.75)."""
    answer = solve(one_level([X, Y], ["x + y <= 1.5", "x <= 1", "y <= 1"]), "topsis", norm="inf", exact=exact)
    assert (answer.z, sorted(answer.x)) == (close(0.5), close([0.625, 0.875]))


def test_beating_a_goal_counts_in_the_negative_distance_only():
    """On 2 x + y = 4, d+ is 0 up to (1, 2), and d- = x + y is greatest at (0, 4)."""
    answer = solve(one_level([X, Y], ["2*x + y <= 4"]), "topsis", norm=1)
    assert (answer.z, answer.x) == (close(0.5), close([0.5, 3]))


@pytest.mark.parametrize("norm", NORMS)
def test_constant_objectives_and_priorities_of_0_have_no_say(norm):
    plain = solve(SEGMENT, "topsis", norm=norm, weights=[2, 1])
    more = one_level([X, Y, 'maximize = "x + y"', 'maximize = "y - x"'], ["x + y = 1"])
    answer = solve(more, "topsis", norm=norm, weights=[2, 1, 5, 0])
    assert (answer.z, answer.x) == (close(plain.z), close(plain.x))
    for exact in (False, True):
        assert solve(more, "topsis", norm=norm, weights=[0, 0, 1, 0], exact=exact).z == 1
    assert solve(one_level(['maximize = "x + y"'], ["x + y = 1"]), "topsis", norm=norm).z == 1


def test_an_unbounded_negative_distance_is_an_error_that_names_the_objective():
    problem = one_level([X, Y], ["x <= 1"])
    endless, bounded = rows(problem, "topsis", weights=[[1, 1], [1, 0]])
    assert endless["status"] == "error" and "f1 can beat its goal without end" in endless["message"]
    assert (bounded["z"], bounded["x"][0]) == (close(1), close(1))


def generated(seed):
    """One to four levels, with linear objectives for every third seed."""
    levels, linear = seed % 4 + 1, seed % 3 == 0
    if levels == 1:
        return random_problem(seed, followers=0, variables=3, linear=linear)
    return multilevel_problem(seed, levels, linear=linear)


@pytest.mark.parametrize(
    ("seed", "norm"), [(0, 2), (3, 1), (3, 2), (6, np.inf), (8, 1), (8, np.inf), (9, 1), (10, 2), (10, np.inf), (5, 2)]
)
def test_against_the_plain_model(seed, norm):
    problem = generated(seed)
    weights = priorities(problem, seed, 1)[0]
    z, membership = topsis(prepare(problem, payoff=True), weights, 1.5, norm)
    for exact, status in [(False, "feasible"), (True, "optimal")]:
        answer = solve(problem, "topsis", weights=weights, tolerance=1.5, norm=norm, exact=exact)
        assert (answer.status, answer.z) == (status, close(z, 1e-4))
        assert membership(np.array(answer.x)) == close(z, 1e-4)


def test_scip_finds_what_the_local_search_misses():
    problem = multilevel_problem(21, 2, linear=True, whole=True)
    weights = priorities(problem, 21, 1)[0]
    z, _ = topsis(prepare(problem, payoff=True), weights, 1.5, 2, corner_count=60)
    answer = solve(problem, "topsis", weights=weights, tolerance=1.5, exact=True)
    assert (answer.status, answer.z) == ("optimal", close(z, 1e-4))


@pytest.mark.parametrize("exact", [False, True])
def test_limits_and_windows_that_conflict_are_infeasible(exact):
    answer = solve(case(TIGHT_SEEDS[1])[0], "topsis", exact=exact)
    assert answer.status == "infeasible" and answer.conflict


def test_a_search_that_runs_out_of_time_keeps_the_local_answer(tmp_path):
    methods = ["topsis", {"name": "topsis", "exact": True, "time_limit": 1e-9}]
    fgpbench.run({"instances": {"catalog": "two-followers"}, "methods": methods}, tmp_path, jobs=1)
    local, stopped = sorted(stored_rows(tmp_path).to_pylist(), key=lambda found: found["options"])
    assert (stopped["status"], stopped["z"], stopped["gap"]) == ("limit", close(local["z"]), None)


def test_every_spelling_of_infinity_resumes_the_same_run(tmp_path):
    def new_rows(norm):
        experiment = {"instances": {"catalog": "one-level"}, "methods": {"name": "topsis", "norm": norm}}
        return fgpbench.run(experiment, tmp_path, jobs=1).new_rows

    assert [new_rows(norm) for norm in (np.inf, "inf", "infinity")] == [1, 0, 0]
    assert stored_rows(tmp_path)["options"].to_pylist() == ["norm=inf"]


def test_priorities_too_far_apart_for_scip_are_not_proved():
    answer = solve(SEGMENT, "topsis", weights=[1, 1e-6], exact=True)
    assert answer.status == "feasible" and "too far apart" in answer.message


@pytest.mark.parametrize("norm", NORMS)
def test_a_row_does_not_depend_on_the_others(norm):
    problem = case(5)[0]  # of whole numbers, and so with ties
    weights, scales = np.vstack([priorities(problem, 0, 2), np.ones(len(problem.objectives))]), [2.5, 1.0]
    together = rows(problem, "topsis", weights=weights, tolerances=scales, norm=norm)
    for found in together:
        alone = row(problem, "topsis", weights=[found["weights"]], tolerances=[found["tolerance"]], norm=norm)
        assert (found["z"], found["x"]) == (close(alone["z"]), close(alone["x"]))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from(NORMS))
def test_units_change_nothing(seed, norm):
    problem, rng = generated(seed).with_weighting("unit-free"), np.random.default_rng(seed)
    restated = problem
    for restate, names in [
        (problems.with_variables_times, problem.variables),
        (problems.with_rows_times, problem.constraints),
        (problems.with_objectives_times, problem.objectives),
        (problems.with_ratios_times, problem.objectives),
    ]:
        restated = restate(restated, 10 ** rng.uniform(-4, 4, len(names)))
    weights = rng.uniform(0.2, 3, len(problem.objectives))
    plain = solve(problem, "topsis", weights=weights, norm=norm)
    assume(plain.status != "infeasible")
    other = solve(restated, "topsis", weights=1000 * weights, norm=norm)
    assert (other.status, other.z) == ("feasible", close(plain.z, 1e-4))


@pytest.mark.parametrize("norm", [3, 0, True, "two", float("nan"), -np.inf])
def test_other_norms_are_refused(norm):
    with pytest.raises(InputError, match="norm: give 1, 2 or inf"):
        solve(SEGMENT, "topsis", norm=norm)
