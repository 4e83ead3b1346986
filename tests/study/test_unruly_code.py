"""A user's code that changes the working folder, or never returns."""

import os
import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

import fgpbench
from tests.support import cli, command, needs_posix, stored_rows, wait_for, written

WANDERER = """import os, pathlib, fgpbench
os.chdir("data")

def solve(instance, scenario, options):
    z = float(pathlib.Path("z.txt").read_text())
    os.chdir("deeper")
    return fgpbench.Proposal("feasible", instance.feasible_point, z)

def build(options, stream):
    name = pathlib.Path("name.txt").read_text()
    os.chdir("deeper")
    return fgpbench.load_problem(name)

METHOD = fgpbench.Method(solve=solve)
FAMILY = fgpbench.Family("", build)
"""
STUDY = """methods = ["fgp", "wanderer.py"]
instances = [{ generator = "wanderer.py" }, { file = "plant.toml" }]
sweep.tolerances = [1, 2]
"""


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data/deeper").mkdir(parents=True)
    for name, text in {"data/z.txt": "7", "data/name.txt": "one-level", "wanderer.py": WANDERER}.items():
        written(tmp_path / name, text)
    fgpbench.load_problem("export-profit").save("plant.toml")
    return written(tmp_path / "study.toml", STUDY).parent


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_change_of_folder_holds_for_the_user_s_code_alone(jobs, home):
    if jobs == 1:
        fgpbench.run("study.toml", jobs=1)
    else:
        cli("run", "study.toml", "--jobs", jobs)
    assert Path.cwd() == home
    rows = fgpbench.load_results("results/study").to_pylist()
    assert [row["z"] for row in rows if row["method"] == "wanderer"] == [7] * 4
    assert sorted(path.name for path in (home / "data").rglob("*")) == ["deeper", "name.txt", "z.txt"]


def test_solve_and_generate_stay_in_their_folder(home):
    assert fgpbench.solve(fgpbench.generate("wanderer.py"), "wanderer.py").z == 7
    assert Path.cwd() == home


def endless(*arguments):
    while True:
        with suppress(Exception):
            time.sleep(0.01)


@pytest.mark.parametrize("form", ["solve", "goal_model"])
def test_an_endless_method_gets_the_status_limit(form):
    """In a thread, as on a Dask worker, where no signal could stop it."""
    answers = []
    problem, method = fgpbench.load_problem("one-level"), fgpbench.Method(**{form: endless})
    thread = threading.Thread(
        target=lambda: answers.append(fgpbench.solve(problem, method, time_limit=0.01)), daemon=True
    )
    thread.start()
    (answer,) = wait_for(lambda: answers)
    assert (answer.status, answer.x) == ("limit", None)
    assert "was stopped (test_unruly_code.py, line " in answer.message


def test_a_slow_import_is_not_cut_short(tmp_path, monkeypatch):
    written(tmp_path / "slow_library.py", "import time\nfor _ in range(130):\n    time.sleep(0.01)\nZ = 3\n")
    monkeypatch.syspath_prepend(tmp_path)

    def late(instance, scenario, options):
        return fgpbench.Proposal("feasible", instance.feasible_point, __import__("slow_library").Z)

    answer = fgpbench.solve(fgpbench.load_problem("one-level"), fgpbench.Method(solve=late), time_limit=0.01)
    assert (answer.status, answer.z) == ("limit", 3)


@needs_posix
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_method_that_cannot_be_stopped_is_named_and_holds_back_no_other_rows(jobs, tmp_path):
    source = (
        "import time, fgpbench\ndef solve(*arguments):\n    time.sleep(3600)\nMETHOD = fgpbench.Method(solve=solve)"
    )
    written(tmp_path / "stuck.py", source)
    study = 'methods = ["stuck.py", "fgp"]\ntime_limit = 0.5\ninstances.catalog = "one-level"'
    log = tmp_path / "log"
    arguments = command("run", written(tmp_path / "study.toml", study), "--out", tmp_path / "out", "--jobs", jobs)
    with log.open("w") as output, subprocess.Popen(arguments, stderr=output, start_new_session=True) as run:
        try:
            wait_for(lambda: "cannot be stopped" in log.read_text() and list(tmp_path.glob("out/runs/*")))
            os.killpg(run.pid, signal.SIGINT)  # as a terminal does; the group is the run's own
            assert run.wait(60) == 130
        finally:
            run.kill()
    assert "`solve` of stuck.py is past the time limit of 0.5 s (stuck.py, line 3)" in log.read_text()
    assert stored_rows(tmp_path / "out").select(["method", "status"]).to_pylist() == [
        {"method": "fgp", "status": "optimal"}
    ]
