"""A real Dask scheduler and worker processes, on loopback."""

import json
import socket
import sys

import pytest

import fgpbench
from fgpbench.study import cluster
from tests.support import cli, needs_posix, stored_rows, wait_for, written

distributed = pytest.importorskip("distributed")
pytestmark = needs_posix
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def start_cluster(steered, worker_setups):
    """Each worker runs its line of Python first, in a folder of its own."""
    record = steered.orders / "scheduler.json"
    scheduler = ["-m", "distributed.cli.dask_scheduler", "--port", "0", "--scheduler-file", record]
    steered.start([sys.executable, *scheduler, *LOOPBACK])
    address = json.loads(wait_for(lambda: record.exists() and record.read_text()))["address"]
    for number, setup in enumerate(worker_setups):
        (folder := steered.orders / f"worker-{number}").mkdir()
        script = f"{setup}\nfrom distributed.cli.dask_worker import main\nmain()"
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", folder]
        steered.start([sys.executable, "-c", script, address, *LOOPBACK, *options], cwd=folder)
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
    cli("generate", "sparse", "--out", folder / "typed.toml")
    entries = '[[instances]]\nfile = "typed.toml"\n[[instances]]\ngenerator = "from-file"\nfile = "rows.lp"\n'
    file = written(folder / "study.toml", entries)
    cli("run", file, "--out", folder / "remote", "--scheduler", start_cluster(steered, [blind]))
    cli("run", file, "--out", folder / "local", "--jobs", 1)
    assert stored_rows(folder / "remote")["status"].to_pylist() == ["optimal"] * 2
    assert stored_rows(folder / "remote").equals(stored_rows(folder / "local"))


def test_a_worker_with_another_version_is_refused(steered):
    address = start_cluster(steered, ["import fgpbench; fgpbench.__version__ = '0.0.1'"])
    assert "has fgpbench 0.0.1" in steered.run("--scheduler", address, status=1).stderr
    assert not list(steered.out.glob("runs/*"))


def test_a_scheduler_that_is_not_there(steered, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    file = written(steered.orders / "study.toml", '[[instances]]\ncatalog = "one-level"')
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(fgpbench.RunError, match="no Dask scheduler answers at"):
            fgpbench.run(file, steered.out, scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
