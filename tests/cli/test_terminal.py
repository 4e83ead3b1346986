"""What `solve` prints: its width, its models, and what it leaves out."""

import re
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from fgpbench.cli.display import cell, print_table
from fgpbench.formats.problem_writer import write_problem
from tests.basin import MILLION_M3, basin
from tests.support import written

PAPER = "abo-sinna-baky-2010"
METHODS = [f"--method={name}" for name in ("fgp", "fgp-published", "fgp-minmax", "shih", "shih-interactive", "sakawa")]


def step(text, number):
    return text.split(f"Step {number}. ")[1].split("\nStep ")[0]


def model_lines(text):
    """With each continued line joined to its start."""
    return [line.strip() for line in re.sub(r"\n {10}(?=\S)", " ", text).splitlines()]


@settings(derandomize=True, max_examples=20, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    names=st.lists(st.from_regex(r"[a-z_\[\]-]{1,20}( [a-z]{1,20}){0,3}", fullmatch=True), min_size=1, max_size=4),
    values=st.lists(st.floats(allow_nan=False), min_size=1, max_size=12),
    width=st.integers(60, 120),
)
def test_a_table_fits_and_splits_no_word(names, values, width, capsys):
    header = ["name", *(f"method-{place} (gamma=0.25)" for place in range(len(values)))]
    print_table(header, [[name, *values] for name in names], width=width)
    printed = capsys.readouterr().out
    assert max(map(len, printed.splitlines())) <= width
    expected = {word for text in (*header, *names, *map(cell, values)) for word in text.split()}
    assert {word for word in printed.split() if not word.startswith("\N{BOX DRAWINGS LIGHT HORIZONTAL}")} == expected


def test_a_name_with_spaces_is_not_split(capsys):
    names = ["net margin for a tonne of output", "area[North,sugar beet]", "hours of work at night"]
    rows = [[f"membership of {name} (goal 1, limit 0)", 1.0, 2.0, 3.0] for name in names]
    print_table(["at the best of", *names], rows, width=80)
    printed = capsys.readouterr().out
    tables = printed.count("at the best of")
    assert max(map(len, printed.splitlines())) <= 80
    assert [printed.count(name) for name in names] == [1 + tables] * 3


@pytest.mark.parametrize("source", [PAPER, "basin.toml"])
def test_explain_keeps_to_80_columns_with_the_same_words(source, call, monkeypatch, tmp_path):
    write_problem(basin(), tmp_path / "basin.toml")
    narrow = call("solve", source, "--explain", *METHODS).out
    monkeypatch.setenv("COLUMNS", "2000")
    wide = call("solve", source, "--explain", *METHODS).out
    assert max(map(len, narrow.splitlines())) <= 80 < max(map(len, wide.splitlines()))
    narrow_words, wide_words = (
        set(text.replace("\N{BOX DRAWINGS LIGHT HORIZONTAL}", "").split()) for text in (narrow, wide)
    )
    assert narrow_words == wide_words


def test_each_goal_row_is_written_one_way(call):
    rows = defaultdict(list)
    for line in model_lines(call("solve", PAPER, "--explain", *METHODS).out):
        if line.startswith("goal_"):
            rows[line.split(":")[0]].append(line)
    assert [(len(lines), len(set(lines))) for lines in rows.values()] == [(5, 1)] * 2 + [(3, 1)] * 3
    assert rows["goal_f22"][0] == "goal_f22: -0.25 x1 - x2 + D-(f22) - D+(f22) = 0"  # as the paper has it


def terms(text):
    found = re.findall(r"(?:^|(?<= ))([+-]?) ?([0-9][0-9.e+-]* )?([A-Za-z]\S*)", text)
    return {name: float(sign + (size or "1")) for sign, size, name in found}


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--weighting=unit-free", "--limit-scale=1.5", "--decision-weight=0.1", "--tolerance=2", "--weights=1,2,3,4,5"],
        ["--option=weighting=unit-free", "--limit-scale=3"],
    ],
)
def test_the_printed_model_has_the_printed_weights_and_optimum(flags, call):
    printed = call("solve", PAPER, "--explain", "--json", *flags)
    lines = model_lines(step(printed.err, 9))
    cost = terms(lines[lines.index("minimize") + 1])
    goals = [line for line in step(printed.err, 2).splitlines() if re.match(r"f\d\d +[-\d]", line)]
    weights = [float(re.findall(r"\S*\d", line)[-1]) for line in goals]
    *_, window = (line.split() for line in step(printed.err, 7).splitlines() if line.startswith("x1"))
    assert list(cost.values()) == [*weights, *map(float, window[-2:])]

    rows = [match for line in lines if (match := re.fullmatch(r"\w+: (.*) (<?=) (\S+)", line))]
    names = sorted({name for row in rows for name in terms(row[1])})
    matrix = np.array([[terms(row[1]).get(name, 0) for name in names] for row in rows])
    sides = np.array([float(row[3]) for row in rows])
    is_equation = np.array([row[2] == "=" for row in rows])
    bounds = [(0, float(window[2]) - 0.8 if name.startswith("e") else None) for name in names]
    parts = matrix[~is_equation], sides[~is_equation], matrix[is_equation], sides[is_equation]
    optimum = linprog([cost.get(name, 0) for name in names], *parts, bounds)
    assert optimum.fun == pytest.approx(printed.answers[0]["z"], rel=1e-5)


def test_explain_names_the_decision_makers_and_the_window(call, tmp_path):
    text = """
        constraints = ["x + y <= 10"]
        [leader]
        name = "ministry"
        controls = ["x"]
        objectives = [{ name = "up", maximize = "x" }]
        window = { x = [3, 7] }
        [follower]
        name = "farm"
        controls = ["y"]
        objectives = [{ name = "yield", maximize = "y" }]
    """
    printed = call("solve", written(tmp_path / "p.toml", text), "--explain", "--tolerance", 0.5).out
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    assert {"up ministry maximize 10 0 (10, 0)", "yield farm maximize 10 0 (0, 10)"} <= {
        line[: line.find(")") + 1] for line in lines
    }
    assert {"x 7 2 0 the end of its window", "x from the window [3, 7]", "x 5 7 0.25 -"} <= set(lines)
    assert "mu(yield) = (yield - 0) / 10" in lines


def test_a_large_solution_keeps_the_leaders_variables_and_says_where_the_rest_is(call, tmp_path):
    write_problem(basin(MILLION_M3), tmp_path / "basin.toml")  # in which the leader's values are the smallest
    printed = call("solve", "basin.toml").out
    assert (printed.count("\nallot["), printed.count("\narea[")) == (4, 21)
    assert "25 of 52 variables are shown" in printed and "--json" in printed


@pytest.mark.parametrize(
    ("objectives", "ending"),
    [
        ('{ max = "x + y" }, { max = "x" }, { max = "y" }', "f2 0 4 f3 0 4"),
        ('{ max = "x + y" }', "agree in every objective, to seven digits."),
    ],
)
def test_a_tie_lists_only_the_objectives_that_it_moves(objectives, ending, call, tmp_path):
    text = f'constraints = ["x + y <= 4"]\nlimits = "range"\n[leader]\nobjectives = [{objectives}]'
    printed = call("solve", written(tmp_path / "p.toml", text)).out
    tie = " ".join(printed.partition("there are alternative optima")[2].split())
    assert tie.endswith(ending) and "f1" not in tie
