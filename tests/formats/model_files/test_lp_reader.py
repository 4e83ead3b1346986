from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench import InputError
from fgpbench.formats.model_files.lp_reader import read_lp

GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


def lp(rows="c: x + y <= 4", rest="", objective="x + y"):
    """The rows start on line 4."""
    return f"Minimize\n {objective}\nSubject To\n {rows}\n{rest}\nEnd\n"


@pytest.mark.parametrize(
    ("row", "coefficients", "sides"),
    [
        ("2x-3y<=4", [2, -3], (-inf, 4)),
        ("x-y >= 1", [1, -1], (1, inf)),
        ("c : - 2 * x + -.5e1y => - 4 \\ a comment", [-2, -5], (-4, inf)),
        ("x\n + y\n + 2 x\n ==\n 3", [3, 1], (3, 3)),
        ("x < 1e30", [1, 0], (-inf, inf)),
        ("c: -2 <= x + y <= 8", [1, 1], (-2, 8)),
        ("c: 8 >= 1 x >= -inf", [1, 0], (-inf, 8)),
        ("c: 0 <= 2 x <= 5", [2, 0], (0, 5)),
        ("c: >= -1", [0, 0], (-1, inf)),
        ("c: 0 <= 5", [0, 0], (-inf, 5)),
        ("cap-1[a b]: y = 2", [0, 1], (2, 2)),
        ("end: y = 2", [0, 1], (2, 2)),
    ],
)
def test_rows(read_model, row, coefficients, sides):
    found = read_model("m.lp", lp(row))
    assert found.region.matrix.toarray().tolist() == [coefficients]
    assert (*found.region.row_lower, *found.region.row_upper) == sides


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        ("Bounds\n x FREE", (-inf, inf)),
        ("Bounds\n x free\n x <= 3", (-inf, 3)),
        ("Bounds\n x <= -1\n x >= -3", (-3, -1)),
        ("Bounds\n 2 <= x\n y <= 1", (2, inf)),
        ("Bounds\n 3 >= x >= -Infinity", (-inf, 3)),
        ("Bounds\n x = -2", (-2, -2)),
        ("Binary\n x", (0, 1)),
        ("Binary\n x\nBounds\n x free", (0, 1)),
        ("Bounds\n x = 1\nBinary\n x", (1, 1)),
        ("General\n x\nsemi-continuous\nSOS", (0, inf)),
    ],
)
def test_bounds(read_model, rest, expected):
    found = read_model("m.lp", lp(rest=rest), relax_integers=True)
    assert (found.region.lower[0], found.region.upper[0]) == expected


@pytest.mark.parametrize("header", ["", GUROBI], ids=["plain", "gurobi"])
@pytest.mark.parametrize(
    "name", ["x[1,2]", "x[a-b]", "x[New York]", "x[a[1]]", "x(a-b)#1", "inflow", "e1", "gen", "bin", "free", "max"]
)
def test_names_in_every_section(read_model, header, name):
    text = lp(f"{name} + y <= 4", f"Bounds\n {name} free\n {name} <= 3\nGeneral\n {name}", objective=name)
    found = read_model("m.lp", header + text, relax_integers=True)
    assert found.variables == (name, "y")
    region = found.region
    assert [*found.objective, *region.matrix.data, region.lower[0], region.upper[0]] == [1, 0, 1, 1, -inf, 3]
    assert f"continuous: {name}." in found.notes[0]


def test_in_a_file_from_gurobi_only_a_space_ends_a_name(read_model):
    found = read_model("m.lp", GUROBI + lp("make-A + 2nd + 3 x-y >= 4"))
    assert found.variables == ("x", "y", "make-A", "2nd", "x-y")
    assert found.region.matrix.toarray().tolist() == [[0, 0, 1, 1, 3]]
    assert found.notes == ("m.lp: a program wrote it, so each of these is one variable: x-y.",)


def test_a_program_may_join_two_names_to_a_third(read_model):
    found = read_model("m.lp", "\\ENCODING=ISO-8859-1\n" + lp("x/y <= 4"))
    assert found.variables == ("x", "y", "x/y")
    assert "one variable: x/y." in found.notes[0]


def test_under_pulps_header_a_multiple_stays_one_with_a_note(read_model):
    found = read_model("m.lp", "\\* mine *\\\n" + lp("2x + y <= 4"))
    assert found.region.matrix.toarray().tolist() == [[2, 1]]
    assert "start with a digit: 2x." in found.notes[0]


def test_the_first_of_several_objectives_is_kept(read_model):
    attributes = "Priority=1 Weight=1 AbsTol=1e-06 RelTol=0"
    text = lp(objective=f"a: {attributes}\n 2 x + 5\n b: {attributes}\n y")
    found = read_model("m.lp", text.replace("Minimize", "Minimize multi-objectives"))
    assert [*found.objective, found.objective_constant] == [2, 0, 5]
    assert "the first, a; left out: b" in found.notes[0]


def test_rows_with_no_name_or_the_same_name(read_model):
    assert read_model("m.lp", lp("a: x <= 1\n y <= 2")).constraints == ("a", "HiGHS_R1")
    assert read_model("m.lp", lp("a: x <= 1\n a: y <= 2")).constraints == ("a#1", "a#2")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (lp("x y <= 4"), 4, r"expected \+, - or a comparison"),
        (lp("x + <= 4"), 4, "expected a number or a variable"),
        (lp("x + 3 <= 4"), 4, "constant on the left"),
        (lp("x <= y"), 4, "Put variables on the left"),
        (lp("x <= 3 + y\n y <= 2"), 4, "end of the line"),
        (lp("3 >= x\n y <= 2"), 4, "number stands on the left"),
        (lp("1 <= x >= 0"), 4, "point one way"),
        (lp("5 <= x <= 2"), 4, "holds no value"),
        (lp("2,5 x <= 4"), 4, "decimal comma"),
        (lp("x <= 4,5"), 4, "decimal comma"),
        (lp("3/4 x <= 4"), 4, "no division"),
        (lp("x/2 <= 4"), 4, "'x/2' would be a new variable"),
        (lp("2 (x + y) <= 4"), 4, "no brackets"),
        (lp("2 (x+y) <= 4"), 4, "no brackets"),
        (lp("x * y <= 4"), 4, "not linear"),
        (lp("x + [ x^2 ] <= 4"), 4, "quadratic constraint"),
        (lp("c: y = 1 -> x <= 4"), 4, "indicator"),
        (lp("inf x <= 4"), 4, "infinity"),
        (lp("1e15 x <= 4"), 4, "1e15 or more"),
        (lp("make: make-A + make-B <= 4"), 4, "one name with a hyphen"),
        (lp("plant-1[a] <= 4"), 4, "one name with a hyphen"),
        (lp("x <= 4;"), 4, "no semicolons"),
        (lp(objective="1e20 x"), 2, "1e20 or more"),
        (lp(objective="x + [ x^2"), 2, "never closed"),
        (lp(rest="Bounds\n x <= -1"), 6, "state a lower side"),
        (lp(rest="Bounds\n x,y <= 1"), 6, "'x,y' would be a new variable"),
        (lp(rest="Bounds\n x + y <= 1"), 6, "one variable a line"),
        (lp(rest="Generals\n y"), 6, "integer variables: y"),
        (lp(rest="Semi-continuous\n y"), 5, "semi-continuous"),
        (lp(rest="SOS\n s: S1:: x:1 y:2"), 5, "SOS"),
        (lp(rest="General Constraints\n g: x = ABS ( y )"), 5, "piecewise"),
        (lp(rest="Maximize\n x"), 5, "a second objective"),
        (lp().replace("Subject To\n", ""), 3, "put Subject To above"),
        (lp().replace("End", ""), 4, "cut short"),
        (lp() + "x <= 1", 7, "text after End"),
        ("some prose", 1, "expected Minimize or Maximize"),
        ("/* a model */\nmin: x;", 1, "lp_solve"),
    ],
)
def test_refusals_give_the_line(read_model, text, line, cause):
    with pytest.raises(InputError, match=rf"m\.lp: line {line}: .*{cause}"):
        read_model("m.lp", text)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(st.lists(st.integers(-999, 999), min_size=3, max_size=3), st.data())
def test_spacing_and_line_breaks_do_not_change_a_row(quarters, data):
    names = ["x", "y[a-1]", "z_2"]
    words = ["c:"]
    for count, name in zip(quarters, names, strict=True):
        words += ["-" if count < 0 else "+", str(abs(count) / 4), name]
    row = "".join(word + data.draw(st.sampled_from(["", " ", "\t", "\n", " \\ note\n"])) for word in [*words, "<="])
    draft = read_lp(lp(f"{row}1", objective=" + ".join(names)))
    assert draft.region().matrix.toarray().tolist() == [[count / 4 for count in quarters]]
