"""Names such as x[1], with no backquotes."""

import json

import pytest
from typer.testing import CliRunner

import fgpbench
from fgpbench.cli.main import app
from fgpbench.formats.constraints_file import read_constraints
from fgpbench.formats.point import parse_point

LABELS = ["St. Louis", "R&D", "O'Hare", "M6/20", "A+", "Leeds (UK)", "North - East", "08:00", "50%", "#1", "a;b", "<18"]


@pytest.mark.parametrize("name", ["x[1]", "area[North,sugar beet]", "x[-1,2.5]", "débit[2024-01]", "e[1]"])
def test_an_indexed_name_is_the_same_with_and_without_backquotes(load, small, name):
    def problem(spelt):
        return load(
            small(f"cap[1]: 2 {spelt} + y <= 3", f"{spelt}, y >= 1", objective=f"y/{spelt}", controls=[name, "y"])
        )

    assert problem(name).variables == (name, "y")
    assert problem(name).constraints[0] == "cap[1]"
    assert problem(name).content_hash() == problem(f"`{name}`").content_hash()


def test_gaps_round_the_commas_of_an_index_do_not_count(load, small):
    rest = '[bounds]\nx[1, 2] = [0, 4]\n"x[*, 3]" = [0, 5]'
    problem = load(small(objective="x[ 1, 2 ] + x[1,3]", controls=["x[1, 2]; x[1,3]"], rest=rest))
    assert dict(zip(problem.variables, problem.upper, strict=True)) == {"x[1,2]": 4, "x[1,3]": 5}
    assert parse_point("x[1,3]=2, x[1, 2]=1/2", problem.variables).tolist() == [0.5, 2]


def test_a_name_in_backquotes_keeps_its_gaps(load, small):
    total = "`x[1, 2]` + `x[1,2]`"
    problem = load(small(f"{total} <= 1", objective=total, controls=["x[*, 2]", "x[1,2]", "z[1, 2]"]))
    assert problem.variables == ("x[1, 2]", "x[1,2]", "z[1, 2]")
    assert load(small(objective="`x[1,2]`", controls=["x[1,2]", "x[1, 2]"])).variables == ("x[1,2]", "x[1, 2]")


@pytest.mark.parametrize("typed", ["2 [x + y]", "2[x] + 2[y]", "[2][x + y]", "x * [2] + y/[0.5]"])
def test_brackets_still_group(load, small, typed):
    assert load(small(objective=typed)).numerators.tolist() == [[2, 2]]


def test_a_parameter_may_be_the_stem_of_a_variable(load, small):
    text = small(
        "water[North] <= water", objective="water[North]", controls=["water[*]"], rest="[parameters]\nwater = 3"
    )
    assert (load(text).variables, load(text).row_upper.tolist()) == (("water[North]",), [3])


@pytest.mark.parametrize("label", LABELS)
def test_an_index_may_hold_any_text_wherever_a_name_stands(load, tmp_path, label):
    x, y = f"x[{label}]", f"y[{label},2]"
    problem = load(f"""
        constraints = ["cap[{label}]: {x} + 2{y} <= 10 share", "{x}, y[{label}, 2] >= 1"]
        parameters = {{ share = 1 }}
        [bounds]
        {x} = [0, 9]
        "y[{label}, *]" = [0, 7]
        [leader]
        controls = "{x}, z"
        objectives = {{ max = "{x} / ({y} + z + 1)" }}
        tolerance = {{ {x} = 3 }}
        [follower]
        controls = ["y[{label},?]"]
        objectives = {{ max = "{y}" }}
    """)
    assert (problem.variables, problem.constraints[0]) == ((x, "z", y), f"cap[{label}]")
    assert problem.matrix.toarray().tolist() == [[1, 0, 2], [1, 0, 0], [0, 0, 1]]
    assert (problem.upper[::2].tolist(), problem.stated_tolerances[0].tolist()) == ([9, 7], [3, 3])
    assert parse_point(f"y[{label}, 2]=3,{x}=1,z=2", problem.variables).tolist() == [1, 2, 3]
    problem.save(tmp_path / "saved.toml")
    assert fgpbench.load_problem(tmp_path / "saved.toml").content_hash() == problem.content_hash()


def test_such_names_are_solved_scored_and_exported(load, small, tmp_path):
    names = [f"x[{label}]" for label in [*LABELS, "A-"]]
    objectives = ", ".join(f'{{ max = "{name}" }}' for name in names)
    problem = load(f'constraints = "{" + ".join(names)} <= 10"\nleader.objectives = [{objectives}]')
    file = str(tmp_path / "typed.toml")
    at = ",".join(f"{name}={10 * (name == 'x[08:00]')}" for name in names)
    scored = CliRunner().invoke(app, ["score", file, "--at", at, "--json"])
    assert json.dumps([float(name == "x[08:00]") for name in names]) in json.dumps(json.loads(scored.stdout))
    assert CliRunner().invoke(app, ["export", file, "--out", str(tmp_path / "m.lp")]).exit_code == 0
    exported = read_constraints(tmp_path / "m.lp")
    assert exported.region.matrix[[0]].nnz == len(problem.variables) == len(names)


@pytest.mark.parametrize(("typed", "expected"), [("a[x + y]", [2, 2]), ("a[x/2] + y", [1, 1]), ("a[2(x)-y]", [4, -2])])
def test_a_parameter_before_algebra_in_square_brackets_multiplies_it(load, small, typed, expected):
    assert load(small(objective=typed, rest="[parameters]\na = 2")).numerators.tolist() == [expected]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("b[x + a]", "before a bracket"),
        ("x[1,y/2]", "before a bracket"),
        ("x[*]", "before a bracket"),
        ("x[:]", "before a bracket"),
        ("a[x + 0,5 y]", "one indexed name, or a multiple of the parameter a"),
    ],
)
def test_an_index_that_may_be_algebra_is_refused(refusal, small, pointed_at, typed, cause):
    message = refusal(small(f"{typed} <= a", controls=["*"], rest="[parameters]\na = 2"))
    assert cause in message
    assert pointed_at(message) == f"{typed} <= a"


@pytest.mark.parametrize(
    ("typed", "spelt_out"),
    [
        ("a[x+1] + a[1]", "a * (x + 1) + a[1]"),
        ("a[M6/20] + a[M8]", "a * M6 / 20 + a[M8]"),
        ("a[x+1] + `a[x+1]`", "a * (x + 1) + `a[x+1]`"),
    ],
)
def test_a_product_that_looks_like_a_variable_is_kept_with_a_note(load, small, typed, spelt_out):
    noted, plain = (
        load(small(f"{text} + y <= 9", objective=f"{text} + y", controls=["*"], rest="[parameters]\na = 2"))
        for text in (typed, spelt_out)
    )
    assert (noted.content_hash(), plain.notes) == (plain.content_hash(), ())
    assert f"not as one indexed name: {typed.split()[0]}. If it is a name, put it in backquotes" in noted.notes[0]


@pytest.mark.parametrize(
    ("controls", "follower"), [(["a[*]"], ""), (["a[M6/20]", "a[M8]"], '[follower]\nobjectives = { max = "a[M8]" }')]
)
def test_such_a_product_is_blamed_where_the_file_fails_with_it(refusal, small, pointed_at, controls, follower):
    text = small("a[M6/20] + a[M8] <= a", objective="a[M8]", controls=controls, rest=f"{follower}\n[parameters]\na = 2")
    assert "one indexed name, or a multiple of the parameter a" in refusal(text)
    assert pointed_at(refusal(text)) == "a[M6/20] + a[M8] <= a"
