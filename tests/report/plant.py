"""A small case study, and its compromises worked out from the stored rows by plain loops."""

import json
import shlex

import numpy as np
import pyarrow.parquet as pq
from typer.testing import CliRunner

from fgpbench.cli.main import app
from tests.report.folders import row, write_folder

MARKUP = "</script><b>&amp;\"'"
OBJECTIVES = ["margin", MARKUP, "=jobs", "größe"]
SIGNS = np.array([1, -1, 1, 1])
VARIABLES = ["z", "<i>x"]
LABEL = '=FGP, "free" <u>'

PLANT = f"""
constraints = ["2 z + 3 `<i>x` <= budget", "z - `<i>x` >= -10", "z + `<i>x` >= 25"]
[parameters]
budget = 120
[leader]
name = "<ministry>"
controls = ["z"]
objectives = [
  {{ name = "margin", maximize = "(5 z + 2 `<i>x`) / (z + `<i>x` + 10)" }},
  {{ name = {json.dumps(MARKUP)}, minimize = "3 z + `<i>x`" }},
]
[follower]
controls = ["<i>x"]
objectives = [{{ name = "=jobs", maximize = "`<i>x`" }}, {{ name = "größe", maximize = "4 z + 3 `<i>x`" }}]
"""
STUDY = f"""
weighting = "unit-free"
methods = [
  {{ name = "fgp", label = {json.dumps(LABEL)} }},
  {{ name = "fgp", weighting = "paper", hard_limits = false }},
  "shih",
]
[[instances]]
file = "my plant.toml"
parameters = {{ budget = [40, 100, 160] }}
[sweep]
weights = ["equal", {{ design = "sobol", count = 8 }}]
tolerances = [0.5, 1]
decision_weights = [0, 1]
limit_scales = [0.8, 1]
"""


def answered_rows(folder):
    return [each for each in pq.read_table(folder / "runs").to_pylist() if each["objectives"]]


def budget_of(stored):
    return float(stored["instance"].removesuffix(")").partition("budget=")[2])


def grouped(rows):
    """Lists of the rows that have one setting and the same objective values."""
    groups = []
    for each in rows:
        for group in groups:
            is_alike = np.allclose(group[0]["objectives"], each["objectives"], 1e-6)
            if is_alike and group[0]["instance"] == each["instance"]:
                group.append(each)
                break
        else:
            groups.append([each])
    return groups


def solved_again(command):
    """The answer that a printed command gives, in the current folder. It may have several lines."""
    *before, last = (shlex.split(line)[1:] for line in command.splitlines())
    for arguments in (*before, [*last, "--json"]):
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert done.exit_code == 0, done.output
    return json.loads(next(line for line in done.stdout.splitlines() if line.startswith("{")))


# A cost, from the limit 10 down to the goal 0, and a profit, from 0 up to 10.
RECORD = {
    "objective_names": ["cost", "profit"],
    "objective_levels": [0, 1],
    "level_names": ["we", "they"],
    "owner_levels": [1, 2],
    "variables": ["x"],
    "goals": [0, 10],
    "limits": [10, 0],
}


def point(instance, method, cost, profit, **columns):
    memberships = np.clip([1 - cost / 10, profit / 10], 0, 1)
    return row(instance, method, memberships.min(), objectives=[cost, profit], memberships=memberships, **columns)


def twin_plans(folder):
    """Stored rows in which fgp reaches C1 at x = 1, and shih reaches the same objective values at x = 7."""
    rows = [point("a", "fgp", 4, 6, x=[1]), point("a", "fgp", 4, 6, x=[1 + 1e-9], tolerance=2)]
    rows += [point("a", "fgp", 2, 3, x=[3], tolerance=3), point("a", "shih", 4, 6, x=[7])]
    manifest = write_folder(folder, rows, recorded={"a": RECORD}) / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"solutions": false', '"solutions": true'))
    return folder
