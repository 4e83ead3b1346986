"""Problems on which fixed tolerances give a wrong answer. The right values were found in exact arithmetic."""

from pathlib import Path

import pytest
from pytest import approx

from fgpbench import DecisionMaker, InputError, Objective, Problem, load_problem, score, solve, sweep
from tests.by_vertices import Truth
from tests.problems import two_level_problem, typed_problem
from tests.support import NETLIB, cli, needs_netlib

FOLDER = Path(__file__).with_name("problems")
ON_ISRAEL = f"""
constraints_file = '{NETLIB / "israel.mps"}'
[leader]
controls = ["A362", "A356", "A344", "A434"]
objectives = [
  {{ min = "objective / (A407 + 9 A371 + 2 A364 + 2 A356 + 10)" }},
  {{ max = "(3 A351 + 3 A311 + 8 A434 + 9 A356) / (9 A311 + 7 A385 + 9 A438 + 7 A308 + 10)" }},
]
[follower]
objectives = [
  {{ max = "(3 A351 + 3 A371 + 7 A311 + 6 A308) / (6 A362 + 3 A356 + 2 A311 + 3 A438 + 10)" }},
  {{ min = "(6 A438 + 2 A385 + 3 A400 + 3 A344) / (5 A400 + 8 A311 + 9 A356 + 8 A364 + 10)" }},
]
"""


def problem(name):
    return load_problem(FOLDER / f"{name}.toml")


@pytest.mark.parametrize(
    ("name", "method", "expected"),
    [
        ("wrong-default-decision", "fgp", {"decision": [1e6], "objectives": [5e8, 0, 1e6]}),
        ("fgp-dominated-optimal", "fgp", {"z": 0, "x": [0, 250000], "memberships": [1, 1]}),
        ("fgp-z-20x-too-high", "fgp", {"z": 9.9999999e-09, "x": [1, 1e7, 0], "tied": False}),
        ("limit-is-rounding-noise", "shih", {"limits": [0, -2e6], "z": 1, "memberships": [1, 1]}),
        ("wrong-limit-big-m", "fgp", {"limits": [5000000005.5, 0]}),
        ("false-tie", "fgp-published", {"x": [1e6, 0, 0], "tied": False}),
        ("shih-optimal-off-big-m", "shih", {"z": 9.9999e-06}),
        ("bounded-called-unbounded", "fgp", {"decision": [1e8], "z": 2.0}),
        ("shih-stalls", "shih", {"z": 0.3021775, "x": [17.6759, 58.91966, 2.6, 6.3241]}),
    ],
)
def test_the_right_value(name, method, expected):
    answer = solve(problem(name), method).to_dict()
    [row] = sweep(problem(name), method, solutions=True).to_pylist()
    assert answer["status"] == row["status"] == "optimal"
    for key, value in expected.items():
        assert answer[key] == approx(value, rel=2e-7, abs=1e-30), key
        assert row.get(key, value) == approx(value, rel=2e-7, abs=1e-30), key


def test_a_limit_in_a_huge_box_is_right_to_its_last_digit():
    assert solve(problem("wrong-limit-big-m")).limits[0] == Truth(problem("wrong-limit-big-m")).limits[0]


def test_a_thin_region_is_feasible_and_has_all_defaults():
    answer = solve(problem("feasible-called-infeasible"))
    assert (answer.status, answer.beyond_limit) == ("optimal", False) and answer.violation < 1e-12


def assert_keeps_a_point(given):
    exact, start = solve(given, "fgp-exact", time_limit=3), solve(given, "fgp")
    assert exact.x is not None and not exact.beyond_limit and exact.violation < 1e-7
    assert exact.z == approx(exact.shortfall, rel=1e-5) and exact.z <= start.shortfall * (1 + 1e-6)
    return exact


def test_a_failure_of_scip_keeps_the_local_optimum():
    assert assert_keeps_a_point(problem("fgp-exact-scip-exception")).status in ("feasible", "limit")


def test_scip_prints_nothing_of_its_own():
    done = cli("solve", FOLDER / "fgp-exact-scip-exception.toml", "--method", "fgp-exact", "--json", "--time-limit", 3)
    assert len(done.stdout.splitlines()) == 1
    assert all(line.startswith(("fgp-exact", "note")) for line in done.stderr.splitlines()), done.stderr


@needs_netlib
def test_fgp_exact_keeps_its_point_on_netlib():
    assert_keeps_a_point(typed_problem(ON_ISRAEL))


@needs_netlib
def test_sakawa_keeps_its_point_on_netlib():
    answer = solve(typed_problem(ON_ISRAEL), "sakawa")
    assert answer.status in ("optimal", "feasible") and answer.violation < 1e-7
    assert answer.z == approx(answer.mu_follower, abs=1e-6)
    assert answer.accepted == (0.6 - 1e-6 <= answer.mu_follower / answer.mu_leader <= 0.8 + 1e-6)


def test_a_tie_is_seen_where_one_step_of_max_min_lands_on_the_optimum():
    """The LP of that step is far from the last one, whose optima are those of max-min."""
    text = """
    constraints = [
      "-x2 + x4 + x5 >= -1e5", "x4 <= 1e5", "2 x1 - x3 + x4 + 2 x5 <= 4e5", "-x1 + x2 + 2 x3 + 2 x4 <= 2e5",
      "2 x3 - x4 <= 0", "x1 + 2 x2 + x3 + x4 + 2 x5 <= 8e5",
    ]
    [leader]
    controls = ["x1", "x2"]
    objectives = [{ max = "(0.002 x1 + 0.002 x4 + 0.001 x5) / (x1 + x2 + x3 + x4 + x5 + 3e5)" }]
    [follower]
    objectives = [{ min = "200 x1 + 200 x2 - 200 x4 + 100 x5" }]
    """
    answer = solve(typed_problem(text), "shih")
    assert answer.z == approx(0.5) and answer.tied_ranges[0] == approx([31 / 44000, 7 / 9500])


def test_a_preparation_in_which_floats_lose_the_point_in_hand():
    answer = solve(problem("lost-in-a-huge-box"))
    assert answer.status == "optimal" and answer.goals == answer.best and not answer.beyond_limit


@pytest.mark.parametrize("method", ["fgp", "fgp-published", "fgp-taylor"])
def test_a_model_on_which_highs_would_never_end(method):
    assert solve(problem("highs-never-ends"), method).status == "optimal"


def test_a_refusal_says_how_the_input_was_read():
    leader = DecisionMaker([0], [Objective("f", [1]), Objective("g", [2])])
    open_ended = Problem(matrix=[[0]], leader=leader, notes=["x has no upper bound"])
    with pytest.raises(InputError, match="Give `limit`\nnote: x has no upper bound"):
        solve(open_ended)


def test_a_variable_in_tiny_units_keeps_its_tolerance():
    answer = solve(problem("units-tiny"), "shih")
    assert (answer.status, answer.memberships) == ("optimal", approx([0.5, 0.5]))
    assert answer.tolerances == [approx([1e-7, 1e-7], rel=1e-9, abs=0)]


def test_a_variable_in_tiny_units_is_held_to_its_bounds_and_rows():
    assert score(problem("units-tiny"), {"x": -5e-8, "y": 1}).status == "infeasible"
    both_tiny = two_level_problem('maximize = "x"', 'maximize = "y"', ["1e9 x + 1e9 y <= 10"])
    assert [score(both_tiny, {"x": x, "y": 0}).status for x in (1e-8, 2e-8)] == ["feasible", "infeasible"]


def test_a_light_objective_at_its_limit_gets_a_note():
    def notes(**options):
        answer = solve(problem("priority-order"), **options)
        return answer.objectives[2], [note for note in answer.notes if "is at its limit" in note]

    co2, (note,) = notes(weights=[1e8, 1, 1e4])
    assert co2 == approx(87104.8, abs=0.1) and note.startswith("cost is at its limit") and "hold back co2" in note
    assert notes(weights=[1e8, 1, 1e4], hard_limits=False) == (approx(87031.9, abs=0.1), [])
    assert notes()[1] == []
