"""`solve --report`."""

import csv
import json
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest

import fgpbench
from fgpbench.formats.problem_writer import write_problem
from tests.basin import basin
from tests.support import cli, written

PAPER = "abo-sinna-baky-2010"
HOSTILE = ["</math><script>x</script>", r"\input{no}$%&#_^~", "=1+1", "a[}{]", "[b]\N{GREEK SMALL LETTER ALPHA}\u6c34"]
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def rows_of(folder, name):
    with (folder / "tables" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row[0]: row[1:] for row in csv.reader(file)}


def numbers(cells):
    return pytest.approx([float(cell) for cell in cells], abs=1e-8)


class Page(HTMLParser):
    def __init__(self, folder):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed((folder / "index.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key in ("href", "src") and not re.match("#|data:", value)]

    def handle_data(self, data):
        self.texts.append(data)


def compiled(folder):
    """The log, with the narrow lines of the plain article class."""
    source = (folder / "index.tex").read_text(encoding="utf-8")
    written(folder / "narrow.tex", re.sub(r".*\{geometry\}", "", source))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "narrow.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    cli("solve", PAPER, "--method", "fgp", "--method", "shih", "--at", "printed: x1=0.8,x2=0.2", "--report", folder)
    return folder


def test_the_tables_of_the_papers_example(paper):
    """By hand, from the vertices (0, 0), (4, 0) and (32/7, 8/7)."""
    assert numbers(rows_of(paper, "extremes")["f11"][2:]) == [-1, 33 / 23, 0, 0, 32 / 7, 8 / 7]
    assert numbers(rows_of(paper, "extremes")["f23"][2:]) == [0, 4, 0, 0, 4, 0]
    assert numbers(rows_of(paper, "payoff")["f12"]) == [33 / 23, -29 / 18, -4 / 13, 4 / 15, 24 / 7, 32 / 7, 8 / 7]
    assert numbers(rows_of(paper, "goals")["f22"][:4]) == [-4, 0, 1, 0.25]
    assert numbers(rows_of(paper, "decision")["x1"][:3]) == [0.8, 0.4, 0.4]
    assert numbers(rows_of(paper, "windows")["x1"]) == [0.4, 1.2, 6.25, 6.25]
    comparison = rows_of(paper, "comparison")
    assert comparison["Quantity"] == ["fgp", "shih", "printed"]
    assert numbers(comparison["x1"]) == [1, 20 / 17, 0.8]
    assert numbers(comparison["Membership of f21"]) == [0, 1 / 17, 0]
    assert numbers(comparison["Distance from ideal"][:1]) == [(0.5**2 + 1 + 2 * 0.25**2) ** 0.5]
    assert rows_of(paper, "checks")["printed"] == ["feasible", "", "yes", "no", "no"]


def test_the_page_has_the_model_and_needs_nothing_from_outside(paper):
    page = Page(paper)
    assert {"math", "mfrac", "msubsup"} <= page.tags and "script" not in page.tags
    assert page.links and all((paper / link).is_file() for link in page.links)
    assert "The highest least membership is 0.0588, for shih." in page.texts
    model = (paper / "tables" / "model-1.tex").read_text(encoding="utf-8").replace(" ", "")
    assert r"-2\,x_{1}-2\,x_{2}+D^{-}_{f_{11}}-D^{+}_{f_{11}}=-2" in model
    assert r"\frac{x_{1}-4}{x_{2}+1}" in (paper / "tables" / "problem.tex").read_text(encoding="utf-8").replace(" ", "")


def test_the_page_and_the_terminal_tell_the_same_steps(paper, call):
    steps = [line for line in call("solve", PAPER, "--explain").out.splitlines() if line.startswith("Step ")]
    assert len(steps) == 10 and [text for text in Page(paper).texts if text.startswith("Step ")][-10:] == steps
    memberships = (paper / "tables" / "memberships-followers.tex").read_text(encoding="utf-8").replace(" ", "")
    assert r"\mu_{f_{23}}=\frac{4-f_{23}}{4}" in memberships


@needs_latex
def test_the_latex_compiles_within_the_margins(paper):
    assert "Overfull" not in compiled(paper)


def test_a_large_problem_is_cut_on_the_page_and_whole_in_csv(call, tmp_path):
    write_problem(basin(), tmp_path / "basin.toml")
    (answer,) = call("solve", "basin.toml", "--json", "--report", "out").answers
    folder = tmp_path / "out"
    comparison = rows_of(folder, "comparison")
    assert [float(comparison[name][0]) for name in answer["variables"]] == pytest.approx(answer["x"])
    assert len(rows_of(folder, "best-points")) == 1 + 52
    payoff = rows_of(folder, "payoff")
    assert [float(cell) for cell in payoff["labour"][:11]] == pytest.approx(answer["payoff"][2])
    assert (folder / "tables" / "comparison.tex").read_text(encoding="utf-8").count("\narea") == 12
    assert any("Shown are 16 of 52 variables." in text for text in Page(folder).texts)
    if shutil.which("pdflatex"):
        assert "Overfull" not in compiled(folder)


def test_names_stay_text(call, tmp_path):
    name, first, second, third, fourth = HOSTILE
    objectives = [fgpbench.Objective(name, [1, 0], 1, [0, 1], 1), fgpbench.Objective(second, [1, 1], sense="maximize")]
    problem = fgpbench.Problem(
        name=name + first,
        matrix=[[1, 1]],
        row_upper=4,
        variables=[first, third],
        constraints=[name + first],
        leader=fgpbench.DecisionMaker([0], objectives),
        followers=[fgpbench.DecisionMaker([1], [fgpbench.Objective(fourth, [0, 1])], name=first)],
    )
    write_problem(problem, tmp_path / "p.toml")
    call("solve", "p.toml", "--at", f"{name}{first}: `{first}`=9,`{third}`=1", "--report", "out")
    page = Page(tmp_path / "out")
    assert "script" not in page.tags and set(HOSTILE) <= set(page.texts)
    assert "'=1+1" in rows_of(tmp_path / "out", "goals")
    if shutil.which("pdflatex"):
        compiled(tmp_path / "out")


def test_with_no_follower_no_answer_and_no_best(call, tmp_path):
    text = """
        constraints = ["x - y <= 4"]
        [leader]
        controls = ["x", "y"]
        objectives = [
          { name = "up", maximize = "x", goal = 20, limit = 10 },
          { name = "down", minimize = "y", goal = 0, limit = 1 },
          { name = "level", minimize = "3", goal = 3, limit = 4 },
        ]
    """
    call("solve", written(tmp_path / "p.toml", text), "--explain", "--report", "out", status=1)
    assert rows_of(tmp_path / "out", "extremes")["up"][2:6] == ["inf", "0", "", ""]
    assert any(text.startswith("fgp: infeasible: ") for text in Page(tmp_path / "out").texts)
    if shutil.which("pdflatex"):
        compiled(tmp_path / "out")


def test_a_report_replaces_its_own_files_alone(paper, call, tmp_path):
    folder = shutil.copytree(paper, tmp_path / "out")
    written(folder / "tables" / "mine.tex", "mine")
    call("solve", PAPER, "--tolerance", 0.25, "--report", "out", status=1)
    assert (folder / "tables" / "mine.tex").exists() and not (folder / "tables" / "comparison.csv").exists()
    assert "index.tex" in json.loads((folder / "files.json").read_text())


@pytest.mark.parametrize("name", ["index.html", "index.tex", "tables/payoff.tex"])
def test_a_users_file_is_never_replaced(name, call, tmp_path):
    (tmp_path / "tables").mkdir()
    written(tmp_path / name, "mine")
    assert "Give another folder" in call("solve", PAPER, "--report", ".", status=2).err
    assert (tmp_path / name).read_text() == "mine"
