"""What a run loads and starts before its work."""

import json
import subprocess
import sys

import pytest

import fgpbench
from fgpbench.study import run as running
from fgpbench.study.experiment import load_experiment
from fgpbench.study.small_runs import repays_workers
from fgpbench.study.sources import Source
from tests.study.cases import assert_same_results
from tests.support import written

EIGHT = '[[instances]]\ncatalog = "export-profit"\n[sweep]\nweights = { design = "dirichlet", count = 8 }\n'
LONG = EIGHT.replace("count = 8", "count = 4_000_000")
SPARSE = '[[instances]]\ngenerator = "sparse"\nvariables = 200\n[sweep]\n'
A_SECOND = SPARSE + 'weights = { design = "dirichlet", count = 50_000 }\n'
SCALES = 'methods = "shih"\n' + SPARSE + "tolerances = { start = 1, stop = 2, count = 20_000 }\n"
MANY = '[[instances]]\ngenerator = "sparse"\nvariables = [6, 10]\ncount = 2000\n'
COMMAND = """
import sys
from fgpbench.cli.main import main
try:
    main()
finally:
    print("loaded:", *(name for name in ("numba", "scipy.sparse") if name in sys.modules))
"""


def workers_of(folder):
    return json.loads((folder / "manifest.json").read_text())["attempts"][0]["jobs"]


def test_a_few_scenarios_load_no_compiler_and_agree_with_it(tmp_path):
    file = written(tmp_path / "eight.toml", EIGHT)
    command = [sys.executable, "-c", COMMAND, "run", file, "--out", tmp_path / "quick"]
    assert subprocess.check_output(command, text=True).endswith("loaded:\n")
    fgpbench.run(file, tmp_path / "compiled")
    assert_same_results(tmp_path / "quick", tmp_path / "compiled")


def test_generated_instances_load_no_sparse_matrices(tmp_path):
    families = '[[instances]]\ngenerator = ["sparse", "dense", "production", "transport"]\n'
    file = written(tmp_path / "small.toml", f'methods = ["fgp", "shih"]\n{families}')
    command = [sys.executable, "-c", COMMAND, "run", file, "--out", tmp_path / "out", "--jobs", "1"]
    fgpbench.run(file, tmp_path / "first")  # which compiles whatever is not in the cache
    assert "scipy.sparse" not in subprocess.check_output(command, text=True).rpartition("loaded:")[2]


def test_a_small_run_starts_no_workers(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "usable_cores", lambda: 64)
    fgpbench.run({"methods": ["fgp", "shih"], "instances": [{"generator": "sparse", "count": 3}]}, tmp_path)
    assert workers_of(tmp_path) == 1


@pytest.mark.parametrize(
    ("text", "is_long"),
    [
        (EIGHT, False),
        (A_SECOND, False),
        ('methods = "shih"\n' + A_SECOND, False),
        (LONG, True),
        (MANY, True),
        (SCALES, True),
    ],
)
def test_only_a_long_run_repays_workers(text, is_long, tmp_path):
    assert repays_workers(load_experiment(written(tmp_path / "study.toml", text))) == is_long


def test_a_users_method_gets_workers_however_small_the_run():
    own = fgpbench.Method(goal_model=lambda instance, options: fgpbench.GoalModel(instance), name="own")
    assert repays_workers(load_experiment({"methods": [own], "instances": [{"catalog": "export-profit"}]}))


@pytest.mark.parametrize(("count", "is_long"), [(100, False), (500, True)])
def test_the_guess_makes_one_instance_of_each_grid_point(count, is_long, monkeypatch):
    experiment = load_experiment({"instances": [{"generator": "sparse", "variables": [6, 10], "count": count}]})
    made = []
    make = Source.make
    monkeypatch.setattr(Source, "make", lambda source: made.append(source.parameters["variables"]) or make(source))
    assert repays_workers(experiment) == is_long
    assert made == ([6] if is_long else [6, 10])
