"""A small case study, and its compromises worked out from the stored rows by plain loops."""

import json
import shlex

import numpy as np
import pyarrow.parquet as pq
from typer.testing import CliRunner

from fgpbench.cli.main import app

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
    return [row for row in pq.read_table(folder / "runs").to_pylist() if row["objectives"]]


def budget_of(row):
    return float(row["instance"].removesuffix(")").partition("budget=")[2])


def grouped(rows):
    """Lists of the rows that have one setting and the same objective values."""
    groups = []
    for row in rows:
        for group in groups:
            if group[0]["instance"] == row["instance"] and np.allclose(group[0]["objectives"], row["objectives"], 1e-6):
                group.append(row)
                break
        else:
            groups.append([row])
    return groups


def solved_again(command):
    """The answer that a printed command gives, in the current folder. It may have several lines."""
    *before, last = (shlex.split(line)[1:] for line in command.splitlines())
    for arguments in (*before, [*last, "--json"]):
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        assert done.exit_code == 0, done.output
    return json.loads(next(line for line in done.stdout.splitlines() if line.startswith("{")))
