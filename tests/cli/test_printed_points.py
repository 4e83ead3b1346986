import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench import DecisionMaker, Objective, Problem
from fgpbench.cli.solving.printed_points import nearest_unrounded, read_points

PAPER = "abo-sinna-baky-2010"  # G is 4 x2 <= x1 <= 4 + x2 / 2 and x >= 0, with a vertex at (32/7, 8/7)


@pytest.mark.parametrize(
    ("text", "label", "rounding"),
    [
        ("a=1.25, b=0.5", None, [0.005, 0.05]),
        ("b=1.250,a=\N{MINUS SIGN}0.5.", None, [0.05, 0.0005]),
        ("Baky, 2010: gamma=0.2: a=20/17; b=1.2e3", "Baky, 2010: gamma=0.2", [0, 50]),
        (": a=7,b=733", None, [0, 0.5]),
        ("a=733,b=0.25", None, [0, 0.005]),
        ("a=1e6,b=0.0e999999", None, [0, 0]),
    ],
)
def test_the_digits_give_the_rounding(text, label, rounding):
    (point,) = read_points([text], ["a", "b"])
    assert (point.label, point.rounding.tolist()) == (label, rounding)


def test_names_may_hold_colons_and_equals_signs():
    first, second = read_points(["r:1=0.5,`a=b`=2.25", "mine: r:1=1,`a=b`=2"], ["r:1", "a=b"])
    assert (first.label, first.x.tolist(), first.rounding.tolist()) == ("point 1", [0.5, 2.25], [0.05, 0.005])
    assert (second.label, second.x.tolist()) == ("mine", [1, 2])


@pytest.mark.parametrize("command", ["score", "solve"])
@pytest.mark.parametrize(
    ("point", "broken"),
    [
        ("x1=4.571,x2=1.143", None),
        ("x1=4.6,x2=1.1", None),
        ("x1=4.5710,x2=1.1430", "constraint c1"),  # the same numbers, with digits that leave no doubt
        ("x1=4.572,x2=1.143", "constraint c2"),  # rounding can mend either row, but not both at once
        ("x1=1,x2=0.4", "constraint c1"),
        ("x1=1.5,x2=-0.1", "the bounds of x2"),
    ],
)
def test_only_the_printed_rounding_is_forgiven(command, point, broken, call):
    printed = call(command, PAPER, "--at", f"Table 2: {point}", "--json")
    answer = printed.answers[-1]
    x1, x2 = (float(entry.partition("=")[2]) for entry in point.split(","))
    assert (answer["label"], answer["x"], answer["objectives"][4]) == ("Table 2", [x1, x2], pytest.approx(x1 - x2))
    if broken:
        assert (answer["status"], answer["pareto_gain"]) == ("infeasible", None)
        assert (
            f"Table 2: infeasible: the solution is infeasible, so it is not audited: it violates {broken}"
            in printed.err
        )
    else:
        assert answer["status"] == "feasible" and answer["violation"] > 1e-6 and answer["pareto_gain"] is not None
        assert "only by the rounding of its digits" in answer["notes"][0] and answer["notes"][0] in printed.err


@settings(derandomize=True, max_examples=60, deadline=None)
@given(seed=st.integers(0, 10**6), digits=st.integers(1, 5), spread=st.sampled_from([0, 3, 6]))
def test_a_rounded_point_of_g_passes_in_any_units_and_a_moved_one_does_not(seed, digits, spread):
    """G is the single point at which four equations meet."""
    random = np.random.default_rng(seed)
    units = 10.0 ** random.integers(-spread // 2, spread + 1, 4)
    x = random.uniform(1, 9, 4) * units
    matrix = (
        (random.uniform(-1, 1, (4, 4)) + 4 * np.eye(4)) / units * 10.0 ** random.integers(-spread, spread + 1, (4, 1))
    )
    leader = DecisionMaker(range(4), [Objective("f", 1)])
    problem = Problem(matrix=matrix, row_lower=matrix @ x, row_upper=matrix @ x, leader=leader)

    def unrounded(values):
        text = ",".join(f"{name}={value:.{digits}e}" for name, value in zip(problem.variables, values, strict=True))
        return nearest_unrounded(problem, *read_points([text], problem.variables))

    assert unrounded(x) == pytest.approx(x, rel=1e-5)
    if digits < 4:  # with more, such a move is within the tolerance of G itself
        assert unrounded(x + 2 * 10.0**-digits * units * [1, 0, 0, 0]) is None


def test_points_stand_beside_the_methods_in_the_table_and_the_plot(call, tmp_path):
    points = "--at", "paper: x1=0.8,x2=0.2", "--at", "x1=0,x2=0.5"  # the second makes a denominator 0
    lines = [line.split() for line in call("solve", PAPER, *points, "--plot", "a.svg").out.splitlines()]
    assert lines[0] == [PAPER, "fgp", "paper", "point", "2"] and ["x1", "1", "0.8", "0"] in lines
    assert ">paper<" in (tmp_path / "a.svg").read_text(encoding="utf-8")
