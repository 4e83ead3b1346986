"""What `solve`, `score` and `sweep` take: labels, designs, several methods, and nothing of a wrong type."""

import numpy as np
import pandas as pd
import pytest

from fgpbench import InputError, Method, Options, Proposal, load_problem, score, sensitivity, solve, sweep
from tests.problems import typed_problem

PROBLEM = load_problem("abo-sinna-baky-2010")
FIRST, SECOND, *_, LAST = PROBLEM.objectives
IN_ORDER = [2.0, 1, 1, 1, 5]


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_priorities_and_points_are_matched_by_label(kind):
    assert solve(PROBLEM, weights=kind({LAST: 5, FIRST: 2})).weights == IN_ORDER
    assert score(PROBLEM, kind({"x2": 1, "x1": 3})).x == [3, 1]
    with pytest.raises(InputError, match="unknown objective 'profit'"):
        solve(PROBLEM, weights=kind({"profit": 2}))
    with pytest.raises(InputError, match="no value for x2"):
        score(PROBLEM, kind({"x1": 3}))


@pytest.mark.parametrize("kind", [list, pd.DataFrame])
def test_several_vectors_by_label(kind):
    table = sweep(PROBLEM, weights=kind([{LAST: 5, FIRST: 2}, {LAST: 1, FIRST: 3}]))
    assert table["weights"].to_pylist() == [IN_ORDER, [3, 1, 1, 1, 1]]


def test_several_methods_on_several_designs():
    designs = ["equal", {"design": "sobol", "count": 4}, {FIRST: 2, LAST: 5}]
    table = sweep(PROBLEM, ["fgp", "compensatory"], weights=designs, limit_scales=[1, 2], gamma=0.2)
    assert table["method"].to_pylist() == ["fgp"] * 12 + ["compensatory"] * 2
    assert table["options"].to_pylist()[-1] == "gamma=0.2"
    vectors = table["weights"].to_pylist()
    assert (vectors[0], vectors[11]) == ([1] * 5, IN_ORDER)
    for row in table.to_pylist()[:12]:
        assert row["z"] == pytest.approx(solve(PROBLEM, weights=row["weights"], limit_scale=row["limit_scale"]).z)


def test_an_option_of_a_users_method_keeps_its_name():
    class Own(Options):
        limit_scale: float = 7

    def report(instance, scenario, options):
        return Proposal("feasible", instance.feasible_point, z=options.limit_scale + 100 * scenario.limit_scale)

    method = Method(solve=report, options=Own)
    assert [solve(PROBLEM, method, **given).z for given in ({}, {"limit_scale": 1.0}, {"limit_scale": 3})] == [
        107,
        101,
        103,
    ]


@pytest.mark.parametrize(
    "call",
    [
        lambda: solve("abo-sinna-baky-2010"),
        lambda: score(None, [1, 2]),
        lambda: sweep({"matrix": 1}),
        lambda: solve(PROBLEM, 3),
        lambda: solve(PROBLEM, ["fgp", "shih"]),
        lambda: sweep(PROBLEM, []),
        lambda: sweep(PROBLEM, [print]),
        lambda: solve(PROBLEM, time_limit="long"),
        lambda: solve(PROBLEM, tolerance="wide"),
        lambda: solve(PROBLEM, weights=object()),
        lambda: sweep(PROBLEM, weights="sobel"),
        lambda: sweep(PROBLEM, limit_scales=[None]),
        lambda: score(PROBLEM, "x1=3"),
    ],
)
def test_a_wrong_type_is_an_input_error(call):
    with pytest.raises(InputError):
        call()


@pytest.mark.parametrize("method", ["fgp", "shih", "fgp-local", "fgp-minmax"])
@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ('minimize = "2 x + 3 y"', 8),
        ('maximize = "8 - 2 x - 3 y"', 0),
        ('minimize = "(2 x + 3 y) / (x + y + 1)"', 1.6),
        ('minimize = "2 x + 3 y", goal = 1', 8),
    ],
)
def test_a_single_objective_needs_no_worst(method, objective, value):
    problem = typed_problem(f'constraints = ["x + y >= 4"]\n[leader]\nobjectives = [{{ {objective} }}]')
    answer = solve(problem, method)
    assert answer.x == pytest.approx(np.array([4, 0]), abs=1e-9) and answer.objectives == pytest.approx([value])
    assert any("is nominal" in note for note in answer.notes) == ("goal" not in objective)  # or the best is the limit


def test_a_point_may_be_a_table_of_one_row():
    problem = load_problem("abo-sinna-baky-2010")
    assert score(problem, pd.DataFrame({"x2": [1.0], "x1": [0.5]})).x == [0.5, 1]


def test_a_priority_that_is_no_number_is_not_taken_for_a_design():
    with pytest.raises(InputError, match=r"^weights: ") as refusal:
        solve(load_problem("abo-sinna-baky-2010"), weights={"f11": "a"})
    assert "design" not in str(refusal.value)


def test_the_axes_of_a_method_may_be_one_name_or_plurals():
    assert Method(uses="tolerance").uses == ("tolerance",)
    assert Method(uses=["weights", "tolerances"]).uses == ("weights", "tolerance")
    with pytest.warns(UserWarning, match="unknown axis 'tolerence'"):
        Method(uses=["tolerence"])


@pytest.mark.parametrize(
    ("function", "keyword", "advice"),
    [
        (solve, "tolerance", r'`tolerance = \{ "x1" = ... \}` under \[leader\]'),
        (solve, "decision_weight", "follows from its tolerance"),
        (solve, "limit_scale", "give it a `limit`"),
        (sweep, "tolerances", r"under \[leader\]"),
        (sweep, "limit_scales", "give it a `limit`"),
        (sensitivity, "tolerance", r"under \[leader\]"),
        (lambda problem, **axes: score(problem, [1, 0], **axes), "tolerance", r"under \[leader\]"),
    ],
)
@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_a_factor_by_name_is_pointed_to_the_key_of_the_problem(function, keyword, advice, kind):
    with pytest.raises(InputError, match=f"^{keyword}: .*takes no name such as 'x1'.*{advice}"):
        function(PROBLEM, **{keyword: kind({"x1": 5})})


def test_a_series_that_names_no_variable_is_a_list_of_factors():
    assert sweep(PROBLEM, tolerances=pd.Series({"tight": 0.5, "loose": 2}))["tolerance"].to_pylist() == [0.5, 2]
    assert solve(PROBLEM, tolerance=pd.Series([2], index=[7])).tolerance == 2


@pytest.mark.parametrize("value", [-1, "wide", [1, 2]])
def test_an_error_names_the_argument_of_solve(value):
    with pytest.raises(InputError, match=r"^tolerance: "):
        solve(PROBLEM, tolerance=value)
