"""A small problem with parameters, and the comparison of two result folders."""

import pytest

import fgpbench
from fgpbench.study.verify import verify_results
from tests.support import stored_rows

PLANT = """
name = "plant"
constraints = ["2 steel + 3 labour <= budget", "steel + labour >= 10"]

[parameters]
budget = 120
cap = 40

[bounds]
steel = [1, "cap"]

[leader]
name = "ministry"
controls = ["steel"]
objectives = [
  { name = "margin", maximize = "(5 steel + 2 labour) / (steel + labour + 10)" },
  { name = "waste", minimize = "(steel + 1) / (labour + 30)" },
]
tolerance = { steel = 30 }

[[follower]]
objectives = [{ name = "wages", maximize = "(steel + 4 labour) / (2 steel + labour + 5)" }]
"""
SCENARIO = ["instance", "method", "options", "scenario", "weights", "tolerance", "decision_weight", "limit_scale"]


def assert_same_results(folder, expected):
    """The same scenarios under the same numbers, with the same z, and the same account of the instances."""
    rows, wanted = stored_rows(folder), stored_rows(expected)
    assert rows.select([*SCENARIO, "status"]).to_pylist() == wanted.select([*SCENARIO, "status"]).to_pylist()
    assert rows["z"].to_numpy() == pytest.approx(wanted["z"].to_numpy(), rel=1e-6, abs=1e-7, nan_ok=True)
    described = ["instance", "problem", "parameters", "parameter_values", "weighting", "level_names", "content_hash"]
    records = [fgpbench.load_instances(each).select(described).sort_by("instance") for each in (folder, expected)]
    assert records[0].to_pylist() == records[1].to_pylist()
    assert verify_results(folder, sample=0).faults == []


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name[0] != "."}
