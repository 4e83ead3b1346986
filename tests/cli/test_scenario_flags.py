"""--weighting, --decision-weight, --limit-scale, --set and --method FILE.py."""

import io
from contextlib import redirect_stdout

import highspy
import pytest

from tests.support import written

PAPER = "abo-sinna-baky-2010"
# The leader wants x high and has decided on 2. The follower wants it low, and loses 1 / 8 of a membership for a unit.
LINE = """
constraints = ["x + y <= budget"]
[parameters]
budget = 10
[leader]
controls = ["x"]
objectives = [{ name = "up", maximize = "x", goal = "budget", limit = 0 }]
decision = { x = 2 }
tolerance = { x = 4 }
[follower]
controls = ["y"]
objectives = [{ name = "down", minimize = "x + y", goal = 0, limit = 8 }]
"""


@pytest.mark.parametrize(
    ("flags", "x", "z"),
    [
        ([], 2, 0.8 / 10 + 0.25 / 8),
        (["--weighting", "unit-free"], 2, 0.8 + 0.25),
        (["--decision-weight", 0], 0, 1 / 10),
        (["--limit-scale", 2], 2, 0.4 / 20 + 0.125 / 16),
        (["--set", "budget=8/2"], 2, 0.5 / 4 + 0.25 / 8),
        (["--set", "budget=4", "--decision-weight", 0.5, "--weighting", "unit-free", "--tolerance", 2], 4, 0.5 + 0.125),
    ],
)
def test_each_flag_reaches_solve_and_export(flags, x, z, call, tmp_path):
    written(tmp_path / "line.toml", LINE)
    (answer,) = call("solve", "line.toml", "--json", *flags).answers
    assert (answer["x"][0], answer["z"]) == pytest.approx((x, z))
    call("export", "line.toml", "--out", "line.lp", *flags)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "line.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(z)


def test_the_flags_reach_score(call, tmp_path):
    written(tmp_path / "line.toml", LINE)
    flags = "--set", "budget=4", "--weighting", "unit-free", "--decision-weight", 3, "--limit-scale", 2
    printed = call("score", "line.toml", "--at", "x=3,y=0", "--json", *flags)
    (answer,) = printed.answers
    assert answer["memberships"] == pytest.approx([3 / 4, 5 / 8])
    assert answer["shortfall"] == pytest.approx(1 / 4 + 3 / 8 + 3 * 1 / 4)
    assert "--limit-scale changes no score" in printed.err


def test_a_fault_of_the_file_is_not_blamed_on_set(call, tmp_path):
    written(tmp_path / "line.toml", LINE.replace("x + y <=", "x * y <="))
    assert call("solve", "line.toml", "--set", "budget=4", status=2).err.startswith("error: line.toml: ")


def test_a_setting_that_empties_g_is_named(call, tmp_path):
    written(tmp_path / "line.toml", LINE.replace('goal = "budget"', "goal = 10"))
    message = call("solve", "line.toml", "--set", "budget=-1", status=2).err
    assert message.startswith("error: line.toml with --set budget=-1: ") and "the constraints are infeasible" in message


def test_the_starter_problem_has_a_parameter_and_its_window_can_be_switched_on(call, tmp_path):
    call("init")
    text = (tmp_path / "problem.toml").read_text().replace("\ntolerance", "\n# tolerance").replace("# window", "window")
    written(tmp_path / "problem.toml", text)
    (answer,) = call("solve", "problem.toml", "--set", "budget=60", "--json").answers
    steel, labour = answer["x"]
    assert 25 - 1e-9 <= steel <= 35 and 2 * steel + 3 * labour <= 60 + 1e-9


def test_a_label_heads_its_column(call):
    assert call("solve", PAPER, "--option", "label=Ours").out.splitlines()[0].split() == [PAPER, "Ours"]


def test_a_users_failure_is_traced_into_their_file(call, tmp_path):
    source = "import fgpbench\ndef solve(instance, scenario, options):\n    return {}['best']\n"
    written(tmp_path / "faulty.py", source + "METHOD = fgpbench.Method(summary='Mine', solve=solve)\n")
    printed = call("solve", PAPER, "--method", "fgp", "--method", "faulty.py", "--explain", "--report", "r", status=1)
    assert 'faulty.py", line 3, in solve' in printed.err and "KeyError: 'best'" in printed.err
    assert "scenario_loop" not in printed.err
    page = (tmp_path / "r" / "index.html").read_text(encoding="utf-8")
    assert "faulty has no solution" in page and str(tmp_path) not in page


def test_a_method_s_own_prints_stay_out_of_the_json(call, tmp_path):
    source = "import fgpbench\nprint('loaded')\ndef state(instance, options):\n    print('called')\n"
    source += "    return fgpbench.GoalModel(instance)\nMETHOD = fgpbench.Method(goal_model=state)\n"
    printed = call("solve", PAPER, "--method", written(tmp_path / "noisy.py", source), "--json", "--report", "r")
    assert [answer["z"] for answer in printed.answers] == [pytest.approx(6.375)]
    assert "loaded" in printed.err and "called" in printed.err


def test_a_command_prints_to_any_text_stream(call):
    """As under `%run -m fgpbench` in a notebook."""
    with redirect_stdout(io.StringIO()) as stream:
        call("solve", PAPER)
    assert "6.375" in stream.getvalue()


@pytest.mark.parametrize("by_name", [["down[a,b]=3, more up = 1/2"], ["more up=0.5", "down[a,b]=3"]])
@pytest.mark.parametrize(
    "command",
    [["solve", "--json"], ["score", "--json", "--at", "x=3,y=0"], ["sensitivity"], ["export", "--out", "line.lp"]],
)
def test_weights_by_name_are_those_in_order(command, by_name, call, tmp_path):
    written(tmp_path / "line.toml", LINE.replace('"up"', '"more up"').replace('"down"', '"down[a,b]"'))

    def outcome(*weights):
        printed = call(command[0], "line.toml", *command[1:], *(f"--weights={text}" for text in weights))
        if "--json" in command:
            return printed.answers[0]["weights"], printed.answers[0]["shortfall"]
        return printed.out or (tmp_path / "line.lp").read_text()

    assert outcome(*by_name) == outcome("0.5,3") != outcome("down[a,b]=3") == outcome("1,3")
