from math import inf

import pytest


def rows(problem):
    return list(zip(problem.row_lower, problem.matrix.toarray().tolist(), problem.row_upper, strict=True))


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        *[(f"x + 2 y {sign} 4", [(-inf, [1, 2], 4)]) for sign in ["<=", "=<", "\u2264", "\u2266", "\u2a7d"]],
        *[(f"x + 2 y {sign} 4", [(4, [1, 2], inf)]) for sign in [">=", "=>", "\u2265", "\u2267", "\u2a7e"]],
        ("x == 3,", [(3, [1, 0], 3)]),
        ("4 >= x + 2 y", [(-inf, [1, 2], 4)]),
        ("3 x + 1 <= x - y + 5", [(-inf, [2, 1], 4)]),
        ("1 <= x + y + 1 <= 4", [(0, [1, 1], 3)]),
        ("4 >= x + y >= 1", [(1, [1, 1], 4)]),
        ("x <= y <= 4", [(-inf, [1, -1], 0), (-inf, [0, 1], 4)]),
        ("x, y >= 1", [(1, [1, 0], inf), (1, [0, 1], inf)]),
        ("-inf <= x - y <= 2", [(-inf, [1, -1], 2)]),
        ("x <= \u221e", [(-inf, [1, 0], inf)]),
        ("x +\n y <= 2", [(-inf, [1, 1], 2)]),
        ("0 <= 5", [(-inf, [0, 0], 5)]),
        ("(x + 1) / (y + 2) <= 3", [(-inf, [1, -3], 5)]),
        ("(x + 1) / (-y - 2) <= 3", [(-7, [1, 3], inf)]),
        ("x / (y + 1) = 2", [(2, [1, -2], 2)]),
        ("1 <= x / (y + 1) <= 2", [(1, [1, -1], inf), (-inf, [1, -2], 2)]),
    ],
)
def test_rows(load, small, typed, expected):
    assert rows(load(small(typed))) == expected


def test_the_linear_constraints_can_settle_a_denominators_sign(load, small):
    assert rows(load(small("x / (3 - y) <= 2", "x + y <= 2")))[0] == (-inf, [1, 2], 6)
    assert rows(load(small("x / (3 - y) <= 2", "y - x >= 4")))[0] == (6, [1, 2], inf)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (["x < 3"], "strict"),
        (["x != 3"], "not equal"),
        (["x + y"], "needs a comparison"),
        (["x <= 2,5"], "decimal comma"),
        (["x >= 0, y >= 0"], "quotes of its own"),
        (["x <= 1\n- y <= 2"], "new line"),
        (["1 <= x >= 2"], "both ways"),
        (["4 <= x <= 1"], "Swap"),
        (["x >= inf"], "infinity"),
        (["x / (y + 1) <= y"], "nonlinear"),
        (["x / (y + 1) <= 1 / (x + 1)"], "different denominators"),
        (["x / (3 - y) <= 2", "y <= 5"], "runs from -2 to 3"),
        (["x / y <= 2"], "not certain"),
        (["x / (3 - y) <= 2", "x + y <= -1"], "infeasible"),
    ],
)
def test_faults(refusal, small, typed, cause):
    message = refusal(small(*typed))
    assert "constraint 1: " in message
    assert cause in message


def test_labels_name_rows(load, refusal, small):
    problem = load(small("x <= 1", "c1: y <= 2", "`in order`: x <= y <= 3"))
    assert problem.constraints == ("c1_", "c1", "in order_1", "in order_2")
    assert "used twice" in refusal(small("a: x <= 1", "a: y <= 1"))


def test_a_negative_floor_under_the_default_bound_is_noted(load, small):
    assert "lets x be negative" in load(small("-5 <= x <= 5")).notes[0]
    assert load(small("-5 <= x <= 5", rest='[bounds]\nx = "free"')).notes == ()
