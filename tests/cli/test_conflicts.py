"""A long conflict is cut short in the message, and is whole on request."""

import json

import pytest

from fgpbench import InputError, load_problem, solve
from tests.support import cli, written

NAMES = [f"x{j}" for j in range(12)]


def problem_file(folder, demands="", *, objectives):
    text = f"""constraints = ["total: {" + ".join(NAMES)} <= 11", {demands}]
[leader]
objectives = [{objectives}]
"""
    return written(folder / "plan.toml", text)


def test_constraints_that_conflict(tmp_path):
    path = problem_file(tmp_path, ", ".join(f'"need_{x}: {x} >= 1"' for x in NAMES), objectives="{ maximize = 'x0' }")
    whole = ["constraint total", *(f"constraint need_{x}" for x in NAMES)]
    done = cli("solve", path, "--json", "--explain", status=2)
    assert json.loads(done.stdout)["conflict"] == whole
    assert "\n  ".join(whole) in done.stderr and "and 5 more (`fgpbench solve` lists them all" in done.stderr
    with pytest.raises(InputError) as refusal:
        solve(load_problem(path))
    assert refusal.value.conflict == whole


def test_limits_that_conflict(tmp_path):
    objectives = ", ".join(f"{{ name = 'f{x}', maximize = '{x}', goal = 2, limit = 1 }}" for x in NAMES)
    answer = solve(load_problem(problem_file(tmp_path, objectives=objectives)))
    assert answer.to_dict()["conflict"] == [f"the limit of f{x} (1)" for x in NAMES]
    assert "and 4 more" in answer.message
