"""Whole commands in new processes: start-up, preparation, scoring and Parquet included."""

import json
import os
import subprocess
import sys
from statistics import fmean
from time import perf_counter

import pytest

from fgpbench.formats.problem_writer import write_problem
from tests.benchmarks import recipe
from tests.support import cli, written

TARGETS = {20: 10, 200: 7, 2000: 5}
REPORT = """
import sys, fgpbench
from fgpbench.store.machine import peak_memory
fgpbench.write_report(sys.argv[1])
print(peak_memory())
"""


def one_core():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def run(folder, text, jobs=1):
    """Gives the wall time, and what the manifest records of the run."""
    arguments = "run", written(folder / "study.toml", text), "--out", folder / "out", "--overwrite", "--jobs", jobs
    wall = recipe.timed(cli, *arguments, preexec_fn=one_core if jobs == 1 and os.name == "posix" else None)
    manifest = json.loads((folder / "out/manifest.json").read_text())
    assert manifest["complete"]
    return wall, manifest["attempts"][0]


@pytest.fixture(scope="module", autouse=True)
def _cached_kernels(tmp_path_factory):
    run(tmp_path_factory.mktemp("warm"), recipe.experiment_text(recipe.generated(20), 100))


@pytest.mark.parametrize("variables", recipe.SCENARIOS)
@pytest.mark.parametrize(("seed", "source"), [(1, "generated"), (2, "generated"), (3, "file")])
def test_whole_run(seed, source, variables, tmp_path, benchmark, figure):
    entry, count = recipe.generated(variables, seed), recipe.SCENARIOS[variables]
    if source == "file":
        write_problem(recipe.problem(variables, seed), tmp_path / "problem.toml")
        entry = 'file = "problem.toml"'
    benchmark.group = f"whole run, {variables} variables"
    _, attempt = benchmark.pedantic(run, [tmp_path, recipe.experiment_text(entry, count)], rounds=3)
    assert attempt["rows"] == count
    seconds, name = benchmark.stats["min"], f"whole run, {variables}, seed {seed}, {source}"
    figure(name, seconds, "s")
    figure(
        f"{name}: against the GLPK loop",
        recipe.glpk_loop_seconds(variables, seed) * count / seconds,
        "x",
        TARGETS[variables],
    )


@pytest.mark.parametrize(("arguments", "most"), [(["--help"], 0.3), (["solve", "abo-sinna-baky-2010"], 1.5)])
def test_start_up(arguments, most, benchmark, figure):
    benchmark.group = "start-up"
    assert benchmark.pedantic(cli, arguments, rounds=7).stdout
    figure(f"fgpbench {' '.join(arguments)}", benchmark.stats["median"], "s", most=most)


@pytest.mark.parametrize(("instances", "scenarios"), [(1, 2_500_000), (100, 20_000)])
def test_two_workers(instances, scenarios, tmp_path, figure):
    text = recipe.experiment_text(recipe.generated(200, count=instances), scenarios)
    walls = {1: [], 2: []}
    for jobs in (2, 1, 2, 1, 2):  # interleaved, as the machine's speed drifts
        wall, attempt = run(tmp_path, text, jobs)
        assert attempt["rows"] == instances * scenarios
        walls[jobs].append(wall)
        figure(f"{instances} instances, {jobs} workers", wall, "s", least=25 if jobs == 1 else None)
    figure(f"{instances} instances: speed-up of two workers", fmean(walls[1]) / fmean(walls[2]), "x", least=1.8)


@pytest.mark.parametrize("rows", [1_000_000, 10_000_000])
def test_memory_and_a_run_with_nothing_to_do(rows, tmp_path, figure):
    _, attempt = run(tmp_path, recipe.experiment_text(recipe.generated(20), rows))
    assert attempt["rows"] == rows
    figure(f"{rows:,} rows: peak memory", attempt["peak_memory_bytes"] / 1e6, "MB", most=600)
    figure(f"{rows:,} rows: running it again", again(tmp_path), "s", most=2)
    started = perf_counter()
    peak = subprocess.check_output([sys.executable, "-c", REPORT, tmp_path / "out"])
    figure(f"{rows:,} rows: report", perf_counter() - started, "s", most=60)
    figure(f"{rows:,} rows: peak memory of the report", int(peak) / 1e6, "MB", most=2000)


def test_many_tiny_instances(tmp_path, figure):
    wall, attempt = run(tmp_path, recipe.experiment_text(recipe.generated(5, count=5000), 10), jobs=2)
    assert attempt["rows"] == 50_000
    phases = attempt["phase_seconds"]
    figure("5,000 tiny instances: two workers", wall, "s")
    figure(
        "5,000 tiny instances: share spent preparing and solving",
        (phases["prepare"] + phases["solve"]) / wall * 50,
        "%",
    )
    figure("5,000 tiny instances: files", len(list((tmp_path / "out").rglob("*.parquet"))))
    figure("5,000 tiny instances: running it again", again(tmp_path), "s", most=2)


def again(folder):
    arguments = "run", folder / "study.toml", "--out", folder / "out"
    assert "nothing was left to do" in cli(*arguments).stdout
    return recipe.timed(cli, *arguments)
