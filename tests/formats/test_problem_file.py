import re
from math import inf, nan

import pytest
from numpy.testing import assert_array_equal

from fgpbench import DecisionMaker, InputError, Objective, Problem, load_problem

PLANT = """\
constraints = ["2 steel + 3 labour <= 120", "steel - labour >= -10"]

[bounds]
steel = [-1, 40]

[leader]
controls = ["steel"]
objectives = [{ name = "margin", maximize = "(5 steel + 2 labour) / (steel + labour + 10)", goal = 4, limit = 0.5 }]
decision = { steel = 30 }
tolerance = { steel = [10, 5] }

[follower]
controls = ["labour"]
objectives = [{ name = "hours", minimize = "labour" }]
"""
FROM_ARRAYS = Problem(
    variables=["steel", "labour"],
    matrix=[[2, 3], [1, -1]],
    row_lower=[-inf, -10],
    row_upper=[120, inf],
    lower=[-1, 0],
    upper=[40, inf],
    leader=DecisionMaker(["steel"], [Objective("margin", [5, 2], 0, [1, 1], 10, "maximize", goal=4, limit=0.5)]),
    followers=[DecisionMaker(["labour"], [Objective("hours", [0, 1])])],
    decision={"steel": 30},
    tolerance={"steel": [10, 5]},
)
TAKES_THE_REST = PLANT.replace('controls = ["labour"]\n', "")


def changed(old, new, text=PLANT):
    assert old in text
    return text.replace(old, new, 1)


def test_the_file_means_what_the_arrays_do(load):
    problem = load(PLANT)
    assert (problem.content_hash(), problem.name, problem.notes) == (FROM_ARRAYS.content_hash(), "typed", ())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("maximize", "maximise"),
        ("maximize", "max"),
        ("minimize", "minimise"),
        ("minimize", "min"),
        ('["steel"]', '"steel"'),
        ('["steel"]', '[" steel\u00a0"]'),
        ('["steel"]', '["st*"]'),
        ('["steel"]', '["`steel`"]'),
        ('controls = ["steel"]', ""),
        ('controls = ["labour"]', ""),
        ('[{ name = "hours", minimize = "labour" }]', '{ name = "hours", minimize = "labour" }'),
        ("[follower]", "[[follower]]"),
        ("[leader]", "[[leader]]"),
        ("{ steel = 30 }", "30"),
        ("{ steel = 30 }", '{ "s????" = "60/2" }'),
        ("{ steel = [10, 5] }", "[10, 5]"),
        ("{ steel = [10, 5] }", "{ * = [10, 5] }"),
        ("limit = 0.5", 'limit = "1/2"'),
        ("limit = 0.5", "limit = .5"),
        ("[-1, 40]", "[\u22121,\u00a040]"),
        ("[-1, 40]", '[-1, 40]\nlabour = [0, "inf"]'),
        ("[-1, 40]", "[-1, 40]\n`labour` = [0, Inf]"),
        ('"hours"', "\u201chours\u201d"),
        ('"hours"', "\u2018hours\u2019"),
        ('["2 steel + 3 labour <= 120", "steel - labour >= -10"]', '"""\n2steel+3labour<=120\n\nsteel>=labour-10\n"""'),
    ],
)
def test_other_spellings_give_the_clean_result(load, old, new):
    assert load(changed(old, new)).content_hash() == FROM_ARRAYS.content_hash()


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("constraints", "constrants", ["unknown key 'constrants'", "Did you mean 'constraints'", "relax_integers"]),
        ("tolerance", "tolerence", ["leader: unknown key", "decision, tolerance"]),
        ("goal", "gaol", ["objective margin", "Did you mean 'goal'"]),
        ("goal = 4", "goal = nan", ["objective margin: goal", "NaN"]),
        ("goal = 4", "goal = inf", ["objective margin: goal", "finite"]),
        ("goal = 4", "goal = true", ["objective margin: goal", "one number"]),
        ("goal = 4", "goal = 1" + "0" * 400, ["objective margin: goal", "overflow"]),
        ("goal = 4", 'goal = "4,5"', ["objective margin: goal", "decimal comma"]),
        ("goal = 4", "goal = 0", ["objective margin", "wrong side"]),
        ("goal = 4", 'min = "steel"', ["objective margin", "exactly one"]),
        ('{ name = "hours", minimize = "labour" }', '"min labour"', ["objective 1 of follower 1", "as a table"]),
        ('{ name = "hours", minimize = "labour" }', "", ["follower 1 has no objective"]),
        ('"hours"', '"margin"', ["margin is used twice"]),
        ("[-1, 40]", "40", ["bounds of steel", "[lower, upper]"]),
        ("[-1, 40]", "[0, 2,5]", ["bounds of steel", "Decimals take a point"]),
        ("[-1, 40]", "[50, 40]", ["bounds of steel", "no value"]),
        ("steel = [-1", "stel = [-1", ["bounds: unknown variable 'stel'", "'steel'"]),
        ("steel = [-1", "x.1 = [-1", ["bounds of x", "in quotes"]),
        ("steel = 30", "labour = 30", ["decision of labour: it belongs to follower 1"]),
        ("[10, 5]", "-1", ["tolerance of steel", "0 or more"]),
        ("[10, 5]", "[1, 2, 3]", ["tolerance of steel", "[below, above]"]),
        ('["labour"]', '["labour", "steel"]', ["steel belongs to both"]),
        ('["labour"]', '["z*"]', ["controls of follower 1", "fits no name"]),
        ('["labour"]', "[1.5]", ["follower 1: controls, entry 1"]),
        ("[follower]", '[follower]\nlimits = "range"', ["follower 1", "above the first"]),
        ("[bounds]", '[bounds]\nlimits = "range"', ["bounds of limits", "above the first"]),
        ("[bounds]", 'limits = "ranges"\n[bounds]', ["limits", "'payoff' or 'range'"]),
        ("[leader]", "[[follower]]", ["[[follower]]"]),
    ],
)
def test_faults_name_the_entry(refusal, old, new, expected):
    message = refusal(changed(old, new))
    assert [part for part in expected if part not in message] == []


def test_a_file_with_nothing_in_it(refusal):
    assert "is empty" in refusal("")
    assert "'leader' is missing" in refusal("# to do")


def test_a_block_copied_from_markdown_loads(load):
    assert load(f"```toml\n{PLANT}```\n").content_hash() == FROM_ARRAYS.content_hash()


@pytest.mark.parametrize(
    ("old", "new", "meant"),
    [
        ("3 labour", "3 labuor", "labour"),
        ("3 labour", "3 Labour", "labour"),
        ("2 steel", "2 stee1", "steel"),
        ('minimize = "labour"', 'minimize = "labor"', "labour"),
        ('["steel"]', '["steal"]', "steel"),
    ],
)
def test_a_slip_does_not_become_one_of_the_rest(refusal, old, new, meant):
    assert f"Did you mean {meant!r}" in refusal(changed(old, new, TAKES_THE_REST))


def test_a_slack_joins_the_rest_with_a_note_unless_it_is_confirmed(load):
    text = changed("<= 120", "+ slack = 120", TAKES_THE_REST)
    assert load(text).variables == ("steel", "labour", "slack")
    assert "slack" in load(text).notes[0]
    assert load(changed("[bounds]", "[bounds]\nslack = [0, inf]", text)).notes == ()


def test_only_one_may_take_the_rest(refusal):
    assert "only one can take the rest" in refusal(changed('controls = ["steel"]', "", TAKES_THE_REST))


@pytest.mark.parametrize(
    ("controls", "expected"),
    [
        (["y", "x*"], ("y", "x1", "x2", "x10", "x[1]")),
        (["x[*]", "x?", "*0", "y"], ("x[1]", "x1", "x2", "x10", "y")),
        (["x10, x2 y", "x[1]", "x\u2081"], ("x10", "x2", "y", "x[1]", "x1")),
        (["*1*", "*"], ("x1", "x10", "x[1]", "x2", "y")),
    ],
)
def test_variables_are_ordered_as_in_controls(load, small, controls, expected):
    total = "x10 + `x[1]` + y + x2 + x1"
    assert load(small(f"{total} <= 1", objective=total, controls=controls)).variables == expected


def test_the_most_specific_key_wins(load, refusal, small):
    follower = '\n[follower]\ncontrols = "z"\nobjectives = { min = "z" }'

    def text(table):
        return small("x1 + x2 + y1 + y2 <= z", objective="z", controls=["x1, x2, y1, y2"], rest=table + follower)

    problem = load(text('tolerance = { x2 = 3, "x*" = [1, 2], "*" = 9 }\ndecision = { "*1" = 5 }'))
    assert problem.stated_tolerances.tolist() == [[1, 2], [3, 3], [9, 9], [9, 9]]
    assert_array_equal(problem.stated_decision, [5, nan, 5, nan])
    assert "give x1 different values" in refusal(text('tolerance = { "x*" = 1, "*1" = 2 }'))


@pytest.mark.parametrize(
    ("constraint", "objective", "controls"),
    [
        ("steel <= 4", "steel + wastes + waste", ["*"]),  # neither is in a constraint
        ("steel + stell <= 4", "steel + stells", ["*"]),  # the nearest is a slip itself
        ("steel <= 4", "steel + awaste + waste", ["steel", "w*"]),  # a pattern takes the nearest, but no row has it
    ],
)
def test_a_suggestion_is_never_an_unknown_name(refusal, small, constraint, objective, controls):
    cause = refusal(small(constraint, objective=objective, controls=controls)).split("\n")[0]
    assert re.search(r"Did you mean (?!'steel')", cause) is None
    assert "Valid: steel." in cause


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("m.vlp", b"p vlp min 2 2 4 2 4\na 1 1 2\ne\n", "Bensolve.*Type its rows"),
        ("m.mod", b"var x >= 0;\nmaximize gain: x;\n", "MathProg.*glpsol.*constraints_file"),
        ("M.XLSX", b"PK\x03\x04\x14\x00\x06\x00", "spreadsheet.*fgpbench.Problem"),
    ],
)
def test_a_file_of_another_program_is_named_with_the_way_on(tmp_path, refusal, name, content, expected):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{expected}"):
        load_problem(tmp_path / name)
    assert re.search(expected, refusal(f'constraints_file = "{name}"\n{PLANT}'))


def test_a_problem_file_may_have_another_programs_suffix(tmp_path):
    (tmp_path / "plant.mod").write_text(PLANT)
    assert load_problem(tmp_path / "plant.mod").content_hash() == FROM_ARRAYS.content_hash()
