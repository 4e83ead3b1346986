import os
import subprocess
import sys

import pytest

import fgpbench
from fgpbench.store.speedup import PHASES, analyse, read_trials
from fgpbench.study.experiment import load_experiment
from fgpbench.study.scaling import scale_experiment, watch_memory
from tests.support import cli, written


def trial(study, jobs, wall, rows=1000, variables=None, oversubscribed=False):
    phases = {f"{phase}_seconds": wall if phase == "solve" else 0.0 for phase in PHASES}
    facts = {"study": study, "jobs": jobs, "variables": variables, "rows": rows, "oversubscribed": oversubscribed}
    return facts | phases | {"wall_seconds": wall, "peak_memory_bytes": 1}


def test_amdahl_s_law_and_a_power_law_are_recovered():
    trials = [trial("strong", n, noise * 100 * (0.2 + 0.8 / n)) for n in (1, 2, 4) for noise in (0.9, 1, 3)]
    trials += [trial("strong", 8, 500, oversubscribed=True), trial("weak", 2, 125, rows=2000)]
    trials += [trial("size", 1, n**1.5, variables=n) for n in (10, 100, 1000)]
    result = analyse(trials)
    assert [measured.speedup for measured in result.strong] == pytest.approx([1, 1 / 0.6, 2.5, 0.2])
    assert [measured.efficiency for measured in result.weak] == pytest.approx([1, 0.8])
    assert (result.serial_fraction, result.size_exponent) == pytest.approx((0.2, 1.5))


def test_total_memory_adds_up_a_process_and_its_children():
    child = "import time; held = b'x' * 10**8; time.sleep(1.5)"
    parent = f"import subprocess, sys; held = b'x' * 10**8; subprocess.run([sys.executable, '-c', {child!r}])"
    with subprocess.Popen([sys.executable, "-c", parent]) as process:
        assert 2e8 < watch_memory(process) < 4e8


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="it sets the CPU affinity")
def test_a_study_on_one_usable_core(tmp_path):
    file = written(
        tmp_path / "study.toml", '[[instances]]\ngenerator = "sparse"\nvariables = [6, 12]\n[scaling]\nrepeats = 1'
    )
    core = {max(os.sched_getaffinity(0))}
    arguments = "scale", file, "--jobs", "1,2", "--out", tmp_path / "out"
    uncompiled = {"NUMBA_DISABLE_JIT": 1}  # each trial would take longer to load the kernels than to do without them
    printed = cli(*arguments, env=uncompiled, preexec_fn=lambda: os.sched_setaffinity(0, core)).stdout
    assert "more workers than usable cores" in printed
    trials = read_trials(tmp_path / "out")
    assert [(t["study"], t["jobs"], t["variables"], t["rows"], t["oversubscribed"]) for t in trials] == [
        ("strong", 1, None, 2, False),
        ("strong", 2, None, 2, True),
        ("weak", 2, None, 4, True),
        ("size", 1, 6, 1, False),
        ("size", 1, 12, 1, False),
    ]
    assert all(0 < t["solve_seconds"] < t["jobs"] * t["wall_seconds"] and t["peak_memory_bytes"] > 1e7 for t in trials)
    assert all(1e7 < t["total_memory_bytes"] < (t["jobs"] + 2) * t["peak_memory_bytes"] for t in trials)
    with pytest.raises(fgpbench.InputError, match="--overwrite"):
        scale_experiment(load_experiment(file), [1, 2], tmp_path / "out", overwrite=False, say=print)
    with pytest.raises(fgpbench.InputError, match="scaling study"):
        fgpbench.run(file, tmp_path / "out")
