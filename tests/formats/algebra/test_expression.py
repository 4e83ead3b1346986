import math
from fractions import Fraction
from unicodedata import normalize

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench import InputError
from fgpbench.algebra.comparison import read_constraint
from fgpbench.algebra.expression import Scope, evaluate, read_expression
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.parser import MAX_NESTING, parse
from fgpbench.algebra.terms import Affine, Quotient
from fgpbench.algebra.vocabulary import Parameters, Vocabulary


def parts(problem):
    numerator = [*problem.numerators[0], problem.numerator_constants[0]]
    return numerator, [*problem.denominators[0], problem.denominator_constants[0]]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        *[(text, [2, 0, 0]) for text in ["2x", "2 x", "2*x", "x*2", "2\u00d7x", "2 \u00b7 x", "x + x", "2\u00a0x."]],
        ("2(x - y)", [2, -2, 0]),
        ("2[x - (y - 1)]", [2, -2, 2]),
        ("x/2", [0.5, 0, 0]),
        ("3/4 x", [0.75, 0, 0]),
        ("\u00be x", [0.75, 0, 0]),
        ("(3 x + 6) / 10", [0.3, 0, 0.6]),
        ("1e-3 x + 2E2y", [0.001, 200, 0]),
        ("1e\u22123 x", [0.001, 0, 0]),
        ("\u2212x \u2013 .5 y - -3.", [-1, -0.5, 3]),
        ("2 \U0001d465 + `y`", [2, 1, 0]),
        ("x * -2", [-2, 0, 0]),
    ],
)
def test_linear_forms(load, small, typed, expected):
    assert parts(load(small(objective=typed))) == (expected, [0, 0, 1])


@pytest.mark.parametrize(
    ("typed", "numerator", "denominator"),
    [
        ("(2 x + 4) / (2 y + 6)", [2, 0, 4], [0, 2, 6]),
        ("(x + 1) / (y + 2) + 3", [1, 3, 7], [0, 1, 2]),
        ("3 - x / (y + 2)", [-1, 3, 6], [0, 1, 2]),
        ("2 + (x + 1) / y", [1, 2, 1], [0, 1, 0]),
        ("(x / y) + 1", [1, 1, 0], [0, 1, 0]),
        ("-2 (x + 1) / (3 (y + 2))", [-2, 0, -2], [0, 3, 6]),
        ("x / -(y + 2)", [1, 0, 0], [0, -1, -2]),
        ("x / (y + 2) + y / (2 + y)", [1, 1, 0], [0, 1, 2]),
        ("2 / (y + 1) * x", [2, 0, 0], [0, 1, 1]),
        ("(x + y) / (0 x + 4)", [1, 1, 0], [0, 0, 4]),
        ("0 / (x + 1)", [0, 0, 0], [1, 0, 1]),
    ],
)
def test_a_ratio_keeps_its_scale(load, small, typed, numerator, denominator):
    assert parts(load(small(objective=typed))) == (numerator, denominator)


@pytest.mark.parametrize(
    ("typed", "cause", "place"),
    [
        ("x * y", "nonlinear", "y"),
        ("2 x y + 1", "nonlinear", "y + 1"),
        ("(x + 1)(y + 1)", "nonlinear", "(y + 1)"),
        ("x^2", "power", "^2"),
        ("x\u00b2 + y", "power", "\u00b2 + y"),
        ("sqrt(x)", "function", "sqrt(x)"),
        ("x(1)", "backquotes", "x(1)"),
        ("x[y + 1]", "before a bracket", "x[y + 1]"),
        ("|x|", "absolute value", "|x|"),
        ("x + 0,5 y", "decimal comma", ",5 y"),
        ("x + 1 / y + 2", "ambiguous", "y + 2"),
        ("(x + 1) / y + 2", "ambiguous", "y + 2"),
        ("1 + x / y", "ambiguous", "y"),
        ("x / 2y", "above or below", "y"),
        ("x + 1 / (y + 2)", "ratio plus a variable", "+ 1 / (y + 2)"),
        ("x / (y + 1) + y / (x + 1)", "different denominators", "+ y / (x + 1)"),
        ("1 / (x / (y + 1))", "dividing twice", "(x / (y + 1))"),
        ("x / 0", "division by zero", "0"),
        ("x / (y - y)", "division by zero", "(y - y)"),
        ("x + nan", "NaN", "nan"),
        ("inf x", "infinity", "inf x"),
        ("x + 1e999 y", "overflow", "1e999 y"),
        ("1e200 * 1e200 x", "overflow", "1e200 x"),
        ("1e308 x + 1e308 x", "overflow", "1e308 x + 1e308 x"),
        ("1e-999 x", "too small", "1e-999 x"),
        ("2 (x + y", "never closed", "(x + y"),
        ("x + y)", "never opened", ")"),
        ("x +", "missing", ""),
        ("", "missing", ""),
        ("1 000 x", "sign is missing", "000 x"),
        ("x = 3", "comparison", "= 3"),
        ("x + $y", "dollar sign", "$y"),
        ("x + `y", "backquote", "`y"),
        ("x + yy", "Did you mean 'y'", "yy"),
        ("objective", "constraints_file", "objective"),
    ],
)
def test_faults_name_the_entry_the_cause_and_the_place(refusal, small, pointed_at, typed, cause, place):
    message = refusal(small(objective=typed))
    assert "objective f: " in message
    assert cause in message
    assert pointed_at(message) == place


@pytest.mark.parametrize(("typed", "name"), [("2e1 + x", "e1"), ("2e+3 + x", "e"), ("2E1x", "E1x")])
def test_an_exponent_beside_a_variable_of_that_name_is_ambiguous(refusal, small, pointed_at, typed, name):
    message = refusal(small(objective=typed, controls=["x", name]))
    assert "ambiguous" in message
    assert pointed_at(message) == typed


def test_an_exponent_is_plain_otherwise(load, small):
    assert parts(load(small(objective="2 e1 + 2e2 x", controls=["x", "e1"])))[0] == [200, 2, 0]


def test_a_long_line_is_shown_in_a_window(refusal, small, pointed_at):
    message = refusal(small(objective="x + " * 500 + "y^2" + " + x" * 500))
    assert max(map(len, message.split("\n")[1:])) < 110
    assert pointed_at(message).startswith("^2 + x")


def test_nesting_is_limited(load, refusal, small):
    assert parts(load(small(objective="(" * MAX_NESTING + "x" + ")" * MAX_NESTING)))[0] == [1, 0, 0]
    assert f"more than {MAX_NESTING} deep" in refusal(small(objective="(" * 100_000 + "x" + ")" * 100_000))


PIECES = [*"xye()[]+-*/^<>=,.:` \n019", "1e308", "1e-320", "inf", "nan", "<=", ">=", "\u2212", "\u00bd", "/(y+1)"]


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_gives_a_finite_result_or_an_input_error(text):
    try:
        assert read_expression(Formula("entry", text), Vocabulary()).numerator.is_finite()
    except InputError as error:
        assert str(error).startswith("entry: ") and str(error).endswith("^")
    try:
        for row in read_constraint(Formula("entry", text), Vocabulary()).rows:
            assert row.lower <= row.upper and all(map(math.isfinite, row.terms.values()))
    except InputError as error:
        assert str(error).startswith("entry: ") and str(error).endswith("^")


POINT = {"x": Fraction(3, 7), "y": Fraction(-5, 2)}
DIGITS = st.integers(1, 9)
# Each tree is a pair: its text, and its exact value at POINT.
TREES = st.recursive(
    st.sampled_from(list(POINT.items())) | DIGITS.map(lambda n: (str(n), Fraction(n))),
    lambda trees: st.one_of(
        st.builds(lambda a, b: (f"{a[0]} + {b[0]}", a[1] + b[1]), trees, trees),
        st.builds(lambda a, b: (f"{a[0]} - ({b[0]})", a[1] - b[1]), trees, trees),
        st.builds(lambda n, a: (f"-{n}({a[0]})", -n * a[1]), DIGITS, trees),
        st.builds(lambda n, m, a: (f"{n}/{m} ({a[0]})", a[1] * n / m), DIGITS, DIGITS, trees),
        st.builds(lambda n, m, a: (f"({a[0]}) / {n} * {m}", a[1] / n * m), DIGITS, DIGITS, trees),
    ),
    max_leaves=8,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(TREES)
def test_values_agree_with_exact_arithmetic(tree):
    value = read_expression(Formula("entry", tree[0]), Vocabulary(tuple(POINT))).numerator
    found = value.constant + sum(value.terms.get(j, 0) * float(x) for j, x in enumerate(POINT.values()))
    assert found == pytest.approx(float(tree[1]), rel=1e-9, abs=1e-9)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.lists(st.sampled_from([*"xe2+-()/*", " ", " + ", " - ", "0.1", "3 y", "inf", "e1"]), max_size=9).map("".join))
def test_the_shortcut_for_plain_multiples_changes_nothing(text):
    """It takes only names in ASCII, and these italics are the same names."""

    def outcome(text):
        vocabulary = Vocabulary()
        try:
            function = read_expression(Formula("", text), vocabulary)
        except InputError as error:
            cause, _, caret = str(error).split("\n")
            return cause, caret
        return function, {normalize("NFKC", name): mention.position for name, mention in vocabulary.mentions.items()}

    assert outcome(text) == outcome(text.replace("x", "\U0001d465").replace("y", "\U0001d466"))


def test_one_tree_serves_every_setting():
    formula = Formula("", "a (x + 2) / (b y + 1) + a")
    tree = parse(formula, {"a", "b"})
    for a, b in [(2.0, 3.0), (-1.0, 0.5), (2.0, 3.0)]:
        found = evaluate(tree, Scope(formula, Vocabulary(("x", "y"), parameters=Parameters({"a": a, "b": b}))))
        assert found == Quotient(Affine({0: a, 1: a * b}, 3 * a), Affine({1: b}, 1))


def test_a_long_sum_of_brackets_needs_no_deep_recursion():
    assert read_expression(Formula("", " + ".join(["2 (x - 1)"] * 5000)), Vocabulary()) == Quotient(
        Affine({0: 1e4}, -1e4)
    )
