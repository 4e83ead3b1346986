"""Whole commands on the workloads. FGPBENCH_BASELINE may name another install's `fgpbench`, to run beside this one."""

import os
import subprocess

import numpy as np
import pytest

import fgpbench
from tests.benchmarks import recipe
from tests.benchmarks.test_commands import _cached_kernels, one_core, run  # noqa: F401
from tests.benchmarks.workloads import EIGHT_SCENARIOS, WORKLOADS, large
from tests.support import ROOT, cli, written

BASELINE = os.environ.get("FGPBENCH_BASELINE")
SWEEP_TARGETS = {20: 16, 200: 16, 2000: 15}
SWEEP_SIZES = {f"sweep-{variables}": variables for variables in SWEEP_TARGETS}
KEYS = [(name, "ascending") for name in ("instance", "method", "options", "scenario")]


def values_of_z(folder):
    return fgpbench.load_results(folder).sort_by(KEYS)["z"].to_numpy()


@pytest.mark.parametrize("name", WORKLOADS)
def test_workload(name, tmp_path, figure):
    walls = []
    baseline_walls = []
    for _ in range(2):  # interleaved, as the machine's speed drifts
        wall, attempt = run(tmp_path, WORKLOADS[name])
        walls.append(wall)
        if BASELINE:
            command = [BASELINE, "run", tmp_path / "study.toml", "--out", tmp_path / "base", "--overwrite", "--jobs=1"]
            baseline_walls.append(recipe.timed(subprocess.check_output, command, preexec_fn=one_core))
    table = fgpbench.load_results(tmp_path / "out", ["status", "engine"])
    assert "error" not in table["status"].to_pylist()
    figure(f"{name}: whole run", min(walls), "s")
    figure(f"{name}: rows a second", attempt["rows"] / min(walls))
    figure(f"{name}: rows that the kernel handed over", table["engine"].to_pylist().count("highs"))
    if (variables := SWEEP_SIZES.get(name)) is not None:
        seconds = recipe.glpk_loop_seconds(variables) * attempt["rows"]
        figure(f"{name}: against the GLPK loop", seconds / min(walls), "x", least=SWEEP_TARGETS[variables])
    if BASELINE:
        np.testing.assert_allclose(values_of_z(tmp_path / "out"), values_of_z(tmp_path / "base"), rtol=1e-5, atol=1e-7)
        figure(f"{name}: against the baseline", min(baseline_walls) / min(walls), "x")
        figure(f"{name}: the same, without 1.5 s of start-up", min(baseline_walls) / (min(walls) - 1.5), "x", least=1)


def test_fifty_thousand_variables(tmp_path, figure):
    wall, attempt = run(tmp_path, large(50_000), jobs=2)
    assert fgpbench.load_results(tmp_path / "out")["status"].to_pylist() == ["optimal"] * 20
    figure("50,000 variables, 20 scenarios, two cores: whole run", wall, "s", most=300)
    figure("50,000 variables: preparation", attempt["phase_seconds"]["prepare"], "s")
    figure("50,000 variables: peak memory", attempt["peak_memory_bytes"] / 1e6, "MB", most=2000)


def test_eight_scenarios(tmp_path, benchmark, figure):
    arguments = "run", written(tmp_path / "eight.toml", EIGHT_SCENARIOS), "--out", tmp_path / "out", "--overwrite"
    assert "8 new" in benchmark.pedantic(cli, arguments, rounds=7).stdout
    figure("a run of eight scenarios", benchmark.stats["median"], "s", most=2.3)


def test_the_quickstart_with_nothing_compiled(tmp_path, monkeypatch, figure):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    arguments = ["run", ROOT / "experiments" / "quickstart.toml", "--jobs", "2", "--out"]
    seconds = recipe.timed(cli, *arguments, tmp_path / "out")
    assert list((tmp_path / "cache").rglob("*.nbi"))
    figure("the quickstart with nothing compiled, two cores", seconds, "s")
    if BASELINE:
        baseline = recipe.timed(subprocess.check_output, [BASELINE, *arguments, tmp_path / "base"])
        figure("the quickstart with nothing compiled: against the baseline", baseline / seconds, "x", least=1)
