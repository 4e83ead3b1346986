"""Ctrl-C, sent to real commands while they are in calls that would not end for long."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

import fgpbench
from tests.support import command, needs_posix, wait_for, written

pytestmark = needs_posix

# Runs the command line with one function replaced by a call that never ends, so that only the signal can end it.
SCRIPT = """
import importlib, pathlib, sys, time
from fgpbench.cli import interruption, main

def busy():
    pathlib.Path("busy").touch()

def in_python(*arguments, **options):
    busy()
    time.sleep(3600)

def in_highs(*arguments, **options):
    import highspy, numpy, scipy.sparse
    size, random = 30_000, numpy.random.default_rng(0)
    places = random.integers(size, size=(2, 20 * size))
    matrix = scipy.sparse.csr_array((random.random(20 * size), tuple(places)), shape=(size, size))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(size, numpy.zeros(size), numpy.ones(size))
    highs.changeColsCost(size, numpy.arange(size), -random.random(size))
    highs.addRows(size, numpy.zeros(size), numpy.ones(size), matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    busy()
    highs.run()
    print("HiGHS returned")

def in_duckdb(*arguments, **options):
    import duckdb
    busy()
    duckdb.execute("select sum(hash(range)) from range(1000000000000000)")

def in_a_finaliser(*arguments, **options):
    type("Garbage", (), {"__del__": in_python})()
    time.sleep(3600)

def in_an_import(*arguments, **options):
    try:
        in_python()
    except KeyboardInterrupt:
        raise ImportError("initialization failed")  # as pybind11 does

def in_the_compiler(*arguments, **options):
    import numba
    busy()
    while True:
        numba.njit("void(f8[:])")(lambda values: values.sort())

interruption.GRACE_SECONDS = 0.5
module, function = sys.argv.pop(1).split(":")
setattr(importlib.import_module(f"fgpbench.{module}"), function, globals()[sys.argv.pop(1)])
main.main()
"""


@pytest.mark.parametrize(
    ("arguments", "function", "call", "advice"),
    [
        ("solve one-level", "solving.single:prepare", "in_highs", ""),
        ("solve one-level", "solving.single:prepare", "in_a_finaliser", ""),
        (
            "run study.toml --jobs 1",
            "study.preparation:prepare",
            "in_the_compiler",
            "run the same command again to go on",
        ),
        ("run study.toml --jobs 1", "study.preparation:prepare", "in_an_import", "run the same command again to go on"),
        ("scale study.toml", "cli.scaling:scale_experiment", "in_python", "Pass --overwrite"),
        ("verify out", "study.verify:prepared", "in_highs", ""),
        ("report out", "report.build:run_report", "in_duckdb", ""),
    ],
)
def test_a_command_ends_with_one_message(arguments, function, call, advice, tmp_path):
    study = written(tmp_path / "study.toml", '[[instances]]\ncatalog = "one-level"')
    fgpbench.run(study, tmp_path / "out", jobs=1)
    script = [sys.executable, "-c", SCRIPT, function, call, *arguments.split()]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(script, cwd=tmp_path, start_new_session=True, **streams) as process:
        try:
            wait_for(lambda: (tmp_path / "busy").exists() or process.poll() is not None)
            wait_until_inside(psutil.Process(process.pid), call)
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does; the group is the command's own
            printed, _ = process.communicate(timeout=120)
        finally:
            process.kill()
    (message,) = printed.strip().splitlines()
    assert (process.returncode, message[:12]) == (130, "Interrupted.")
    assert advice in message
    assert not list(tmp_path.glob("results/*/runs/*")), "the interruption was stored as an error"


def wait_until_inside(process, call):
    if call in ("in_python", "in_a_finaliser", "in_an_import"):
        wait_for(lambda: process.status() == psutil.STATUS_SLEEPING)
    else:
        started = process.cpu_times().user
        wait_for(lambda: process.cpu_times().user > started + 0.3)


def test_scip_ends_with_its_command(tmp_path):
    fgpbench.generate("dense", variables=150, follower_objectives=12).save(tmp_path / "p.toml")
    arguments = command("solve", tmp_path / "p.toml", "--method", "fgp-exact", "--time-limit", 3600)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(arguments, start_new_session=True, **streams) as process:
        try:
            children = psutil.Process(process.pid).children
            (scip,) = wait_for(lambda: [child for child in children() if child.cpu_times().user > 2])
            os.killpg(process.pid, signal.SIGINT)
            printed, _ = process.communicate(timeout=120)
        finally:
            process.kill()
    assert (process.returncode, printed.strip().splitlines()[-1]) == (130, "Interrupted.")
    wait_for(lambda: not scip.is_running() or scip.status() == psutil.STATUS_ZOMBIE)
