import json
import re
import subprocess
import sys
from types import SimpleNamespace

import highspy
import pytest

import fgpbench
from fgpbench.cli import shell
from fgpbench.plugins.catalog import catalog
from fgpbench.solving.variants import method_names
from tests.support import ROOT, cli, written

PAPER = "abo-sinna-baky-2010"


def test_json_has_one_object_a_method_with_the_documented_keys(call):
    fgp, shih = call("solve", PAPER, "--method", "fgp", "--method", "shih", "--json", "--explain").answers
    assert (fgp["z"], fgp["x"], shih["z"]) == (pytest.approx(6.375), pytest.approx([1, 0]), pytest.approx(1 / 17))
    assert fgp["best"] == pytest.approx([-1, -29 / 18, -4 / 13, -4, 0])
    assert (fgp["variables"], fgp["decision"], fgp["tolerances"]) == (["x1", "x2"], [0.8], [[0.4, 0.4]])
    assert (fgp["pareto_gain"], fgp["weights"], shih["weights"]) == (0, [1] * 5, None)


def test_options_go_to_the_methods_that_have_them(call):
    arguments = "--method", "fgp", "--method", "shih", "--option", "hard_limits=false", "--json"
    fgp, shih = call("solve", PAPER, *arguments).answers
    assert (fgp["options"], fgp["z"], shih["options"]) == ("hard_limits=false", pytest.approx(5.6375), "")


def test_weights_and_tolerance(call):
    """At (1, 0) the objectives cost 5.125 and the move of 0.2 costs 0.2 / t^2."""
    (answer,) = call("solve", PAPER, "--weights", "2,2,2,2,4/2", "--tolerance", 0.5, "--json").answers
    assert answer["z"] == pytest.approx(2 * 5.125 + 0.2 / 0.2**2)


@pytest.mark.parametrize("name", catalog())
def test_explain_prints_the_ten_steps(name, call):
    printed = call("solve", name, "--explain", "--method", "fgp", "--method", "shih", "--method", "sakawa").out
    assert [line.split(".")[0] for line in printed.splitlines() if line.startswith("Step")] == [
        f"Step {number}" for number in range(1, 11)
    ]
    assert all(re.search(r"\(\d\.\d+\)", line) for line in printed.splitlines() if line.startswith("Step"))
    if name == PAPER:
        assert "-2 x1 - 2 x2 + D-(f11) - D+(f11) = -2" in printed
        assert "shortfall: Z = 2 at (x1 = 1, x2 = 0)" in printed
        assert "as printed: Z = 0" in printed


def test_an_infeasible_scenario_names_what_is_in_the_way(call):
    message = call("solve", PAPER, "--tolerance", 0.25, status=1).err
    assert "the limit of f21 (1), the tolerance of x1 (at most 0.9)" in message
    assert "at least 0.5" in message


def test_a_tie_is_shown_with_its_ranges(call):
    """With x1 = 7.5 every x2 from 1.5 to 4.5 is optimal."""
    printed = call("solve", "export-profit", "--method", "fgp-published").out
    assert "there are alternative optima" in printed
    assert ["profit", "10.5", "16.5"] in [line.split() for line in printed.splitlines()]


def test_score(call):
    (inside,) = call("score", "two-followers", "--at", "x0=2,x1=1,x2=1", "--json").answers
    assert (inside["status"], inside["pareto_gain"]) == ("feasible", pytest.approx(0.793653, abs=1e-6))
    (outside,) = call("score", "one-level", "--at", "x1=7,x2=3", "--json").answers
    assert (outside["status"], outside["objectives"], outside["pareto_gain"]) == ("infeasible", [None, -0.75], None)
    assert "constraint c1, constraint c2" in outside["message"]


PROBLEM = 'constraints = [{}]\n[leader]\ncontrols = ["x", "y"]\nobjectives = [{{ name = "cost", {} }}]'


@pytest.mark.parametrize(
    ("constraints", "objective", "expected"),
    [
        ('"x + y <= -1"', 'minimize = "x"', ["the constraints are infeasible", "c1"]),
        ('"x + y <= 4"', 'minimize = "x / (y - 1)"', ["cost", "denominator", "y = 4"]),
        ('"x - y <= 4"', 'maximize = "x"', ["cost", "infinite", "`goal`"]),
        ('"x * y <= 4"', 'minimize = "x"', ["x * y", "linear"]),
        ('"x + y <= 4"', 'minimize = "x + q"', ["cost", "'q'"]),
        ('"x + y <= 4"', 'minimize = "x", goal = 2, limit = 1', ["cost", "wrong side"]),
        ('"x + y <= 4"', 'minimize = "x", limit = -1', ["cost", "wrong side"]),
        ('"x + y <= 4"', 'minimize = "x", goal = nan', ["cost", "goal"]),
        ('"x + y <= 4"', 'minimize = "x", gaol = 1', ["gaol", "goal"]),
    ],
)
def test_a_bad_problem_has_status_2_and_names_the_entry(constraints, objective, expected, call, tmp_path):
    written(tmp_path / "bad.toml", PROBLEM.format(constraints, objective))
    printed = call("solve", "bad.toml", status=2)
    assert printed.err.startswith("error: bad.toml: ")
    assert [word for word in expected if word not in printed.err] == []
    assert not printed.out


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["solve", "abo"], PAPER),
        (["solve", PAPER, "--method", "shi"], "Did you mean 'shih'"),
        (["solve", PAPER, "--option", "gamma=1"], "Valid: hard_limits, polish"),
        (["solve", PAPER, "--option", "polish"], "KEY=VALUE"),
        (["solve", PAPER, "--weights", "1,2"], "Give 5"),
        (["solve", PAPER, "--weights", "1,a"], "--weights"),
        (["solve", PAPER, "--weights", "f1=2"], "--weights: unknown objective 'f1'. Did you mean"),
        (["solve", PAPER, "--weights", "f11=2,3"], "NAME=VALUE"),
        (["solve", PAPER, "--weights", "f11=0,5"], "NAME=VALUE"),
        (["solve", PAPER, "--weights", "f11=high"], "NAME=VALUE"),
        (["solve", PAPER, "--weights", "f11=2", "--weights", "f11=3"], "f11 is given twice"),
        (["solve", PAPER, "--weights", "f11=-2"], "--weights: "),
        (["solve", PAPER, "--tolerance", "x1=5"], "under [leader]"),
        (["solve", PAPER, "--tolerance", "0,5"], "--tolerance: give one number"),
        (["solve", PAPER, "--tolerance", "nan"], "above 0"),
        (["solve", PAPER, "--weights", "1,1,-1,1,1"], "--weights: "),
        (["solve", PAPER, "--tolerance", "0"], "--tolerance: "),
        (["solve", PAPER, "--limit-scale", "0"], "--limit-scale: "),
        (["solve", PAPER, "--weighting", "unitfree"], "--weighting: unknown weighting 'unitfree'. Did you mean"),
        (["solve", PAPER, "--set", "budget=1"], "--set budget=1: "),
        (["solve", PAPER, "--set", "budget"], "NAME=VALUE"),
        (["solve", PAPER, "--set", "a=1,b=2"], "one --set for each"),
        (["solve", PAPER, "--set", "a=nan"], "--set a=nan: give one finite number"),
        (["solve", PAPER, "--set", "a=1", "--set", "a=2"], "--set a is given twice"),
        (["solve", PAPER, "--plot", "a.jpg"], "End the name with"),
        (["solve", PAPER, "--at", "x1=1,x2=0", "--at", "B: x1=1,x3=0"], "--at number 2: unknown variable 'x3'"),
        (["solve", PAPER, "--at", "A: x1=1,x2=0", "--at", "A: x1=2,x2=0"], "'A' is used twice"),
        (["score", PAPER, "--at", "x1=1,x2=0", "--decision-weight", "-1"], "--decision-weight: "),
        (["export", PAPER, "--out", "a.lp", "--limit-scale", "inf"], "--limit-scale: "),
        (["solve", PAPER, "--time-limit", "0"], "time_limit"),
        (["score", PAPER, "--at", "x1=1"], "x2"),
        (["export", PAPER, "--out", "model.txt"], ".lp"),
        (["export", PAPER, "--method", "sakawa", "--out", "model.lp"], "Choose"),
        (["generate", "sparse", "--option", "seed=1", "--out", "p.toml"], "--seed"),
        (["generate", "sparse", "--seed", "-1", "--out", "p.toml"], "seed"),
        (["verify", "nowhere"], "manifest.json"),
        (["report", "nowhere"], "manifest.json"),
    ],
)
def test_bad_arguments(arguments, expected, call):
    assert expected in call(*arguments, status=2).err


def test_names_are_not_markup(call, tmp_path):
    written(tmp_path / "p.toml", PROBLEM.format('"x + y <= 4"', 'maximize = "x"').replace("cost", "[/bold] :cat:"))
    assert "membership of [/bold] :cat:" in call("solve", "p.toml").out


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("method", ["fgp", "fgp-published", "fgp-taylor", "shih"])
def test_plain_highs_finds_the_same_z_in_an_export(method, suffix, call, tmp_path):
    for name in catalog():
        call("export", name, "--method", method, "--tolerance", 1.5, "--out", f"model.{suffix}")
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(tmp_path / f"model.{suffix}"))
        highs.run()
        answer = fgpbench.solve(fgpbench.load_problem(name), method, tolerance=1.5)
        assert highs.modelStatusToString(highs.getModelStatus()) == "Optimal"
        is_negated = (method, suffix) == ("shih", "mps")  # an MPS file always minimises
        assert highs.getObjectiveValue() == pytest.approx(-answer.z if is_negated else answer.z, abs=1e-7)
        assert set(answer.variables) < set(highs.getLp().col_names_)


def test_generate_writes_a_file_that_reads_back(call, tmp_path):
    call("generate", "production", "--option", "variables=12", "--seed", 5, "--out", "p.toml")
    expected = fgpbench.generate("production", 5, variables=12).content_hash()
    assert fgpbench.load_problem(tmp_path / "p.toml").content_hash() == expected


def test_init_never_overwrites(call, tmp_path):
    call("init")
    assert fgpbench.solve(fgpbench.load_problem(tmp_path / "problem.toml")).status == "optimal"
    written(tmp_path / "problem.toml", "mine")
    call("init", status=2)
    assert (tmp_path / "problem.toml").read_text() == "mine"


def test_list_and_version(call):
    printed = call("list").out
    assert all(word in printed for word in ("shih-interactive", "gamma = 0.5", "from-file", "conflict", "one-level"))
    assert {"weighting", "label"} <= {line.split()[0] for line in printed.splitlines() if line.startswith("  ")}
    assert call("--version").out == f"fgpbench {fgpbench.__version__}\n"


def test_dry_run_prints_the_row_count_and_writes_nothing(call, tmp_path):
    printed = call("run", ROOT / "experiments/quickstart.toml", "--dry-run").out
    assert f"{25 * (2 * 17 * 3 + 2 * 3)} rows planned" in printed
    assert not list(tmp_path.iterdir())


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fgpbench", "--help"]
    imported = {
        line.split("|")[-1].strip()
        for line in subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
    }
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "scipy", "pyarrow", "highspy", "matplotlib"}


@pytest.mark.parametrize("name", catalog())
def test_interpreted_kernels_give_the_answers_of_compiled_ones(name, call):
    methods = [method for method in method_names() if (name, method) != ("three-levels", "stackelberg")]
    answers = call("solve", name, "--json", *(f"--method={method}" for method in methods)).answers
    for method, answer in zip(methods, answers, strict=True):
        compiled = fgpbench.solve(fgpbench.load_problem(name), method)
        assert (answer["status"], answer["z"]) == (compiled.status, pytest.approx(compiled.z, abs=1e-7))


@pytest.mark.parametrize(("platform", "quote"), [("win32", '"'), ("darwin", "'")])
def test_init_quotes_names_as_the_shell_wants(platform, quote, call, monkeypatch):
    monkeypatch.setattr(shell, "sys", SimpleNamespace(platform=platform))
    assert f"fgpbench run {quote}my study" in call("init", "my study").out


def test_no_solver_prints_into_the_json():
    """In a process of its own, since a solver writes past `sys.stdout`."""
    printed = cli("solve", PAPER, "--method", "fgp", "--method", "shih", "--json").stdout
    assert [json.loads(line)["method"] for line in printed.splitlines()] == ["fgp", "shih"]
