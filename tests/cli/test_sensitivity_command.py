"""`fgpbench sensitivity`: the terminal, JSON and the report."""

import csv
import shutil
import subprocess

import pytest

from fgpbench import generate
from tests.support import written

PAPER = "abo-sinna-baky-2010"
AWKWARD = """
constraints = ["x + y <= budget"]
[parameters]
budget = 8
[leader]
controls = ["x"]
objectives = [{ name = "leader", maximize = "x" }]
decision = { x = 1 }
tolerance = { x = 2 }
[follower]
controls = ["y"]
objectives = [{ name = "</script> 50% & $more_than_a_terminal_can_hold_in_one_line_of_text$", maximize = "y" }]
"""
OWN_METHOD = """
from fgpbench import GoalModel, Method
print("loaded")
METHOD = Method(goal_model=lambda instance, options: print("built") or GoalModel(instance))
"""


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_json_has_a_line_for_each_axis_whose_pieces_solve_confirms(call):
    flags = ["--weighting", "unit-free", "--decision-weight", 0.5, "--limit-scale", 1.5, "--json"]
    lines = call("sensitivity", PAPER, *flags).answers
    assert [line["axis"] for line in lines] == ["f11", "f12", "f21", "f22", "f23", "leader", "decision_weight"]
    pieces = lines[1]["pieces"]
    assert len(pieces) > 1
    assert pieces[-1]["stop"] is None
    for piece in pieces:
        (answer,) = call("solve", PAPER, "--weights", f"1,{piece['start'] + 1e-4},1,1,1", *flags).answers
        for key in ("x", "objectives", "memberships"):
            assert piece[key] == pytest.approx(answer[key])


def test_curves_add_two_lines_and_a_users_file_is_a_method(call, tmp_path):
    own = call("sensitivity", PAPER, "--method", written(tmp_path / "mine.py", OWN_METHOD), "--json", "--curves")
    *axes, tolerance, limit_scale = own.answers
    assert [line["pieces"] for line in axes] == [
        line["pieces"] for line in call("sensitivity", PAPER, "--json").answers
    ]
    assert (tolerance["axis"], limit_scale["axis"]) == ("tolerance", "limit_scale")
    assert tolerance["points"][0]["scale"] == tolerance["least_scales"]["tolerance"] == 0.5


def test_awkward_names_stay_whole_in_80_columns_and_text_in_the_report(call, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    problem = written(tmp_path / "awkward.toml", AWKWARD)
    printed = call("sensitivity", problem, "--set", "budget=4", "--weights", "6,1", "--curves", "--report", "out").out
    assert max(map(len, printed.splitlines())) <= 80
    assert "$more_than_a_terminal_can_hold_in_one_line_of_text$" in printed

    page = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    assert "&lt;/script&gt; 50% &amp;" in page
    assert "</script> 50%" not in page
    assert "budget=4" in page
    # The cost is p1 (4 - x) / 16 + p2 x / 16 + q abs(x - 1) / 4.
    ranges = [(row["Setting"][:18], row["From"], row["To"]) for row in csv_rows(tmp_path / "out/tables/ranges.csv")]
    assert ranges == [
        ("priority of leader", "5", "inf"),
        ("priority of </scri", "0", "2"),
        ("leader's share", "0.8333333333", "inf"),
        ("decision weight", "0", "1.25"),
    ]
    pieces = csv_rows(tmp_path / "out/tables/pieces-2.csv")
    assert [(row["From"], row["x"]) for row in pieces] == [("0", "3"), ("2", "1"), ("10", "0")]
    assert {path.name for path in (tmp_path / "out/figures").glob("*.pdf")} == {"ranges.pdf", "steps.pdf", "curves.pdf"}

    if shutil.which("pdflatex"):
        inputs = "".join(rf"\input{{tables/{path.stem}}}\clearpage" for path in (tmp_path / "out/tables").glob("*.tex"))
        preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
        written(tmp_path / "out/all.tex", preamble + inputs + r"\end{document}")
        subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path / "out", check=True, capture_output=True)


def test_a_large_result_is_short_in_the_terminal(call, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    generate("sparse", 1, variables=40).save(tmp_path / "large.toml")
    lines = call("sensitivity", "large.toml").out.splitlines()
    assert len(lines) < 24
    assert max(map(len, lines)) <= 80
    assert any("--report DIR and --json give each" in line for line in lines)


def test_an_infeasible_scenario_ends_with_1_and_the_least_scale(call, tmp_path):
    printed = call("sensitivity", PAPER, "--tolerance", 0.1, "--report", "out", status=1)
    assert "The least feasible tolerance multiplier is 0.5." in printed.out
    assert "infeasible" in printed.err
    assert "The status is infeasible" in (tmp_path / "out" / "index.html").read_text(encoding="utf-8")


def test_refusals_come_before_any_work(call, tmp_path):
    assert "no exact ranges" in call("sensitivity", PAPER, "--method", "shih", status=2).err
    assert "--limit-scale" in call("sensitivity", PAPER, "--limit-scale", 0, status=2).err
    written(tmp_path / "index.html", "mine")
    assert call("sensitivity", PAPER, "--report", ".", status=2).out == ""
    assert (tmp_path / "index.html").read_text(encoding="utf-8") == "mine"
