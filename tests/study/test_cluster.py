"""A real Dask scheduler and worker processes, on loopback."""

import json
import signal
import socket
import subprocess
import sys

import psutil
import pytest

import fgpbench
from fgpbench.study import cluster, cluster_pool
from tests.study.own_code import write_study
from tests.support import command, needs_posix, stored_rows, wait_for, written

distributed = pytest.importorskip("distributed")
pytestmark = needs_posix
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def start_scheduler(steered):
    record = steered.orders / "scheduler.json"
    scheduler = ["-m", "distributed.cli.dask_scheduler", "--port", "0", "--scheduler-file", record]
    steered.start([sys.executable, *scheduler, *LOOPBACK])
    return json.loads(wait_for(lambda: record.exists() and record.read_text()))["address"]


def start_worker(steered, address, setup=""):
    """It runs its line of Python first, in a folder of its own. Nothing restarts it."""
    (folder := steered.orders / f"worker-{len(steered.processes)}").mkdir()
    script = f"{setup}\nfrom distributed.cli.dask_worker import main\nmain()"
    options = ["--nthreads", "1", "--no-nanny", "--local-directory", folder]
    return steered.start([sys.executable, "-c", script, address, *LOOPBACK, *options], cwd=folder)


def start_cluster(steered, worker_setups):
    address = start_scheduler(steered)
    for setup in worker_setups:
        start_worker(steered, address, setup)
    with distributed.Client(address) as client:
        client.wait_for_workers(len(worker_setups), timeout=120)
    return address


def test_a_cluster_that_loses_a_worker_gives_the_rows_of_a_local_run(steered):
    address = start_cluster(steered, ["", ""])
    run, worker = steered.start_and_hold("--scheduler", address)
    assert worker.pid in [process.pid for process in steered.processes[1:3]]
    worker.kill()
    steered.release()
    assert run.wait(200) == 0, run.log.read_text()
    assert steered.is_as_unbroken()


def test_users_files_and_objects_reach_workers_that_cannot_see_them(steered):
    (home := steered.orders / "home").mkdir()
    study = write_study(home)
    hidden = f"if event == 'open' and str(arguments[0]).startswith({str(home)!r}): raise FileNotFoundError"
    address = start_cluster(steered, [f"import sys\ndef hook(event, arguments):\n  {hidden}\nsys.addaudithook(hook)"])
    summary = fgpbench.run(study, home / "files", scheduler=address)
    assert (summary.rows, summary.errors) == (18, [])
    done = subprocess.run([sys.executable, "script.py", address], cwd=home, capture_output=True, text=True)
    assert done.stdout == "4 [10.0, 11.0, 20.0, 21.0]\n", done.stderr


def test_a_chunk_that_keeps_killing_its_worker_costs_two_and_becomes_error_rows(steered):
    (steered.orders / "crash").touch()
    printed = steered.run("--scheduler", start_cluster(steered, ["", "", ""])).stderr
    assert "3 rows have the status `error`" in printed
    steered.assert_only_the_crash_failed()
    assert sorted(worker.poll() is None for worker in steered.processes[1:]) == [False, False, True]


def test_one_worker_does_the_work_and_one_that_joins_takes_over_its_queue(steered):
    address = start_cluster(steered, [""])
    text = 'methods = "steered.py"\n[[instances]]\ngenerator = "sparse"\nseed = 3\ncount = 30'
    file = written(steered.file.with_name("thirty.toml"), text)
    (steered.orders / "wait").touch()
    run = steered.start(command("run", file, "--out", steered.out, "--scheduler", address))
    (marker,) = wait_for(lambda: list(steered.orders.glob("waiting-*")))
    assert marker.name == f"waiting-{steered.processes[1].pid}"

    with distributed.Client(address) as client:
        wait_for(lambda: sorted(map(len, client.processing().values())) == [2])
        start_worker(steered, address)
        wait_for(lambda: sorted(map(len, client.processing().values())) == [0, 1])
    steered.release()
    assert run.wait(200) == 0, run.log.read_text()
    assert stored_rows(steered.out)["status"].to_pylist() == ["feasible"] * 30
    assert json.loads((steered.out / "manifest.json").read_text())["attempts"][0]["jobs"] == 2


@pytest.mark.parametrize("stop", ["kill", "terminate"])
def test_a_lost_scheduler_gives_one_message_and_the_run_resumes(stop, steered):
    address = start_cluster(steered, [""])
    run, _ = steered.start_and_hold("--scheduler", address)
    getattr(steered.processes[0], stop)()
    assert run.wait(200) == 1
    (message,) = [line for line in run.log.read_text().splitlines() if "rows/s" not in line]
    assert message.startswith(f"error: the scheduler at {address} was lost")
    assert steered.resumes_as_unbroken()


def test_a_scheduler_without_workers_and_then_without_answers(steered, monkeypatch):
    address = start_scheduler(steered)
    file = written(steered.orders / "study.toml", '[[instances]]\ncatalog = "one-level"')
    monkeypatch.setattr(cluster_pool, "WORKER_SECONDS", 0.4)
    with pytest.raises(fgpbench.RunError, match="has no workers"):
        fgpbench.run(file, steered.out, scheduler=address)

    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.3)
    with cluster.connected(address) as connection:
        steered.processes[0].send_signal(signal.SIGSTOP)  # as a node that has lost its power: nothing is closed
        wait_for(lambda: psutil.Process(steered.processes[0].pid).status() == psutil.STATUS_STOPPED)
        with pytest.raises(fgpbench.RunError, match="was lost"):
            connection.threads()


def test_workers_need_none_of_the_files(steered, tmp_path):
    blind = """
import sys
def refuse(event, arguments):
    if event == "open" and "own-disk" in str(arguments[0]):
        raise PermissionError("this worker has no shared file system")
sys.addaudithook(refuse)
"""
    (folder := tmp_path / "own-disk").mkdir()
    written(folder / "rows.lp", "min\n obj: x\nst\n a: x + y + z <= 4\n b: x - y >= -1\nend\n")
    fgpbench.generate("sparse").save(folder / "typed.toml")
    entries = '[[instances]]\nfile = "typed.toml"\n[[instances]]\ngenerator = "from-file"\nfile = "rows.lp"\n'
    file = written(folder / "study.toml", entries)
    fgpbench.run(file, folder / "remote", scheduler=start_cluster(steered, [blind]))
    fgpbench.run(file, folder / "local", jobs=1)
    assert stored_rows(folder / "remote")["status"].to_pylist() == ["optimal"] * 2
    assert stored_rows(folder / "remote").equals(stored_rows(folder / "local"))


def test_a_worker_with_another_version_is_refused(steered):
    address = start_cluster(steered, ["import fgpbench; fgpbench.__version__ = '0.0.1'"])
    assert "has fgpbench 0.0.1" in steered.run("--scheduler", address, status=1).stderr
    assert not list(steered.out.glob("runs/*"))


def test_a_scheduler_that_is_not_there(steered, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    file = written(steered.orders / "study.toml", '[[instances]]\ncatalog = "one-level"')
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(fgpbench.RunError, match="no Dask scheduler answers at"):
            fgpbench.run(file, steered.out, scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
