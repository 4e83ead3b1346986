"""Named numbers. The expected problem is always the same file with the numbers typed in."""

import re
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fgpbench
from fgpbench import InputError
from fgpbench.algebra import parser
from fgpbench.errors import EmptyRegion
from fgpbench.plugins.catalog import catalog_problem
from tests.support import written

PLANT = """
constraints = ["2 steel + 3 labour <= budget", "steel - slope * labour >= -10"]
[parameters]
budget = 120
slope = 1
floor = 0.5
[bounds]
steel = [0, "budget / 3"]
[leader]
controls = ["steel", "scrap"]
objectives = [{ name = "margin", maximize = "(5 steel + scrap) / (slope steel + labour + 10)", limit = "2 * floor" }]
decision = { steel = "budget / 4" }
tolerance = { steel = ["floor", 5] }
window = { scrap = [0, "budget + floor"] }
[follower]
controls = ["labour"]
objectives = [{ name = "hours", minimize = "labour + slope", goal = "-slope" }]
"""


@pytest.fixture(scope="module")
def at(tmp_path_factory):
    path = tmp_path_factory.mktemp("parameters") / "plant.toml"
    return lambda text, **setting: fgpbench.load_problem(written(path, text), setting)


def one_level(constraint, objective="x + y", parameters="a = 2", rest=""):
    leader = f'[leader]\ncontrols = ["x", "y"]\nobjectives = {{ minimize = "{objective}" }}'
    return f'constraints = ["{constraint}"]\n{leader}\n[parameters]\n{parameters}\n{rest}'


MAGNITUDES = st.just(0.0) | st.floats(1e-9, 1e12)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(budget=MAGNITUDES, slope=MAGNITUDES | MAGNITUDES.map(float.__neg__), floor=MAGNITUDES)
def test_a_setting_is_the_file_with_its_numbers_typed_in(at, budget, slope, floor):
    setting = {"budget": budget, "slope": slope, "floor": floor}
    typed = re.sub(r"\[parameters\][^\[]*", "", PLANT)
    typed = re.sub("budget|slope|floor", lambda name: f"({setting[name[0]]!r})", typed)
    problem = at(PLANT, **setting)
    assert problem.content_hash() == at(typed).content_hash()
    assert problem.parameters == setting
    assert (problem.variables, problem.constraints) == (("steel", "scrap", "labour"), ("c1", "c2"))


def test_the_files_values_hold_unless_set(at):
    problem = at(PLANT, slope=np.int64(3))
    assert problem.parameters == {"budget": 120, "slope": 3, "floor": 0.5}
    assert problem.matrix.toarray().tolist() == [[2, 0, 3], [1, 0, -3]]
    assert (problem.row_upper[0], problem.upper[0], problem.stated_limits[0]) == (120, 40, 1)


@pytest.mark.parametrize(
    ("typed", "coefficients", "constant"),
    [
        ("a x", [2, 0], 0),
        ("x a + y", [2, 1], 0),
        ("x + 2 a - 3a", [1, 0], -2),
        ("(1 - a) * 3 x", [-3, 0], 0),
        ("a(x + 1)", [2, 0], 2),
        ("a[x + 1]", [2, 0], 2),
        ("a [y]", [0, 2], 0),
        ("x / a + y", [0.5, 1], 0),
        ("1/a x + a a y", [0.5, 4], 0),
        ("`a` y", [0, 2], 0),
    ],
)
def test_a_parameter_stands_wherever_a_number_does(at, typed, coefficients, constant):
    problem = at(one_level("x + y <= 1", typed))
    assert (problem.numerators[0].tolist(), problem.numerator_constants[0]) == (coefficients, constant)


def test_a_parameter_follows_those_above_it(at):
    text = one_level("x + y <= cap[1]", parameters='total = 8\ncap[1] = "total / 2"')
    assert at(text, total=20).row_upper.tolist() == [10]
    assert at(text, **{"cap[1]": 1}).row_upper.tolist() == [1]


def test_a_zero_coefficient_keeps_its_variable_and_its_row(at):
    text = 'constraints = ["a z <= 1", "x + a z <= 2"]\n[parameters]\na = 1\n[leader]\nobjectives = { min = "x" }'
    assert at(text, a=0).variables == at(text).variables == ("x", "z")
    assert at(text, a=0).constraints == ("c1", "c2")


@pytest.mark.parametrize(
    ("text", "setting", "words"),
    [
        (PLANT, {"budgit": 1}, "unknown parameter 'budgit'. Did you mean 'budget'"),
        (PLANT, {"budget": "many"}, "parameter budget: give one number"),
        (PLANT, {"budget": True}, "parameter budget: give one number"),
        (PLANT, {"budget": np.nan}, "parameter budget: NaN"),
        (PLANT, {"budget": 10**400}, "parameter budget: overflow"),
        (PLANT.replace('"2 * floor"', '"2 * flor"'), {}, "limit: expected a number: unknown parameter 'flor'"),
        (PLANT.replace("<= budget", "<= budgt"), {}, "Did you mean 'budget'"),
        (PLANT.replace('controls = ["labour"]', "").replace("<= budget", "<= budgt"), {}, "Did you mean 'budget'"),
        (PLANT.replace("slope = 1", "slope = 1\nlabour = 1"), {}, "parameter labour: it is named like a variable"),
        (PLANT.replace("slope = 1", "slope = 1\nsteel = 1"), {}, "parameter steel is named like a variable"),
        (PLANT.replace('controls = ["labour"]', "").replace("slope = 1", "slope = 1\nlabour = 1"), {}, "named like"),
        (one_level("x <= a", parameters="a = 1\nb = 2"), {}, "parameter b: it is unused"),
        (one_level("x <= a", parameters="a = [1, 2]"), {}, "parameter a: give one number here. To sweep it"),
        (PLANT.replace("<= budget", "<= budget + grant"), {}, "if it stands for a number, to [parameters]"),
        (one_level("x <= a", parameters="a = inf"), {}, "parameter a: infinity"),
        (one_level("x <= a", parameters='a = "a + 1"'), {}, "parameter a: expected a number"),
        (one_level("x <= a", parameters='a = 1\nweighting = "paper"'), {}, "Move it above"),
        (one_level("x / a <= 1"), {"a": 0}, "with a = 0: constraint 1: division by zero"),
        (one_level("x <= 1", "x / (a y + 1) + y / (2 y + 1)"), {"a": 3}, "with a = 3: objective f1: a sum of ratios"),
        (one_level("a x y <= 1"), {"a": 0}, "nonlinear"),
        (one_level("x <= a / 2 a"), {}, "above or below"),
        (one_level("a[x] <= 1"), {}, "one indexed name, or a multiple of the parameter a"),
        (one_level("x <= 2e1 + e1", parameters="e1 = 3"), {}, "multiple of the parameter e1"),
        (PLANT, {"floor": -1}, "with floor = -1: tolerance of steel"),
        (PLANT, {"budget": 0, "floor": 1e-30, "slope": np.inf}, "parameter slope: infinity"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_names_its_entry(at, text, setting, words):
    with pytest.raises(InputError, match=re.escape(words)) as caught:
        at(text, **setting)
    assert "plant.toml: " in str(caught.value)
    assert not isinstance(caught.value, EmptyRegion)


@pytest.mark.parametrize(
    "text",
    [
        one_level("1 <= x + y <= a"),
        one_level("x + y <= 4", rest='[bounds]\nx = [1, "a"]'),
        one_level("x / (y - x + 1) <= 4", rest='[bounds]\nx = [0, "a / 4"]'),
        one_level("x / (y - x + 3) <= 4").replace('"]', '", "x + y <= a"]', 1),
    ],
)
def test_a_setting_that_empties_the_region_is_told_apart(at, text):
    assert at(text).parameters == {"a": 2}
    with pytest.raises(EmptyRegion, match=r"plant\.toml: with a = -1: "):
        at(text, a=-1)


def test_a_false_constraint_on_parameters_alone_is_a_row_with_no_point(at):
    text = one_level("a >= 1", rest="[bounds]\nx = [0, 1]\ny = [0, 1]")
    assert fgpbench.solve(at(text)).status == "optimal"
    with pytest.raises(InputError, match="infeasible"):
        fgpbench.solve(at(text, a=0))


@pytest.mark.parametrize(
    ("constraint", "bounds"),
    [("a + 0.2 <= x <= 0.3", "[0, 1]"), ("x <= 1", '["a + 0.2", 0.3]'), ("a + 0.2 = 0.3", "[0.3, 1]")],
)
def test_rounding_alone_does_not_empty_the_region(at, constraint, bounds):
    problem = at(one_level(constraint, rest=f"[bounds]\nx = {bounds}\ny = [0, 1]"), a=0.1)
    assert fgpbench.solve(problem).x == pytest.approx([0.3, 0])


def test_a_catalogue_problem_refuses_a_parameter_that_it_lacks():
    with pytest.raises(InputError, match="unknown parameter 'a'"):
        catalog_problem("abo-sinna-baky-2010", {"a": 1})


def test_a_sweep_parses_each_expression_once_and_sees_an_edit(tmp_path):
    path = tmp_path / "swept.toml"
    text = 'constraints = "a x <= b"\nparameters = { a = 1, b = "a + 1" }\nleader.objectives.max = "x / (a + x)"'
    path.write_text(text)
    with patch.object(parser, "name_of", wraps=parser.name_of) as name_of:
        fgpbench.load_problem(path, {"a": 2})
        name_of.assert_called()
        name_of.reset_mock()
        problem = fgpbench.load_problem(path, {"a": 3})
        name_of.assert_not_called()
    assert (problem.matrix.data.tolist(), problem.row_upper.tolist()) == ([3], [4])
    path.write_text(text.replace("+ 1", "+ 2"))
    assert fgpbench.load_problem(path, {"a": 3}).row_upper.tolist() == [5]
