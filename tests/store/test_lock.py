"""The lock of a result folder, on imitations of the file systems of clusters."""

import errno
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

import fgpbench
from fgpbench.store import lock
from fgpbench.store.folder import open_store
from tests.support import needs_posix, wait_for, written

pytestmark = needs_posix
STUDY = '[[instances]]\ncatalog = "one-level"'
# Holds a folder on a node where flock succeeds and binds no other node, as under Lustre's `localflock`.
HOLDER = """
import fcntl, pathlib, socket, sys
from fgpbench.store import lock
fcntl.flock = lambda descriptor, operation: None
socket.gethostname = lambda: sys.argv[2]
lock.RENEWAL_SECONDS = 0.05
with lock.locked(pathlib.Path(sys.argv[1])):
    print("holding", flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def hold(tmp_path):
    """Starts a process that holds `tmp_path`, as if on the given host."""
    with ExitStack() as processes:

        def _hold(host):
            command = [sys.executable, "-c", HOLDER, tmp_path, host]
            process = processes.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
            processes.callback(process.kill)
            assert process.stdout.readline() == b"holding\n"
            return process

        yield _hold


def without_flock(monkeypatch, code=errno.ENOSYS):
    def flock(descriptor, operation):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("fcntl.flock", flock)


def run(folder):
    return fgpbench.run(written(folder / "study.toml", STUDY), folder, jobs=1)


def leases(folder):
    return list(folder.glob(".lease-*"))


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_folder_is_locked_without_flock(code, tmp_path, monkeypatch):
    without_flock(monkeypatch, code)
    written(tmp_path / ".lock", "4242\nnode-7\n")  # what release 0.1.0 left on such a file system, when killed
    with open_store(tmp_path), pytest.raises(fgpbench.RunError, match="another run is writing there"):
        run(tmp_path)
    assert run(tmp_path).new_rows == 1
    assert not leases(tmp_path)


def test_a_live_run_on_another_node_is_named_and_left_alone(hold, tmp_path):
    holder = hold("node-7")
    before = leases(tmp_path)
    with pytest.raises(fgpbench.RunError, match=rf"another run is writing there \(process {holder.pid} on node-7\)"):
        run(tmp_path)
    assert leases(tmp_path) == before


def test_a_job_that_was_killed_on_one_node_resumes_on_another(hold, tmp_path, monkeypatch, caplog):
    holder = hold("node-7")
    holder.kill()
    holder.wait()
    without_flock(monkeypatch)
    monkeypatch.setattr(lock, "RENEWAL_SECONDS", 0.05)
    monkeypatch.setattr(lock, "EXPIRY_SECONDS", 0.4)
    assert run(tmp_path).new_rows == 1
    assert "to be sure that its last run has ended" in caplog.text
    assert not leases(tmp_path)


def test_on_one_host_the_process_decides_and_nothing_waits(hold, tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "EXPIRY_SECONDS", float("inf"))
    holder = hold(socket.gethostname())
    holder.send_signal(signal.SIGSTOP)  # as Ctrl-Z does: it renews nothing, and yet it lives
    with pytest.raises(fgpbench.RunError, match="another run is writing there"):
        run(tmp_path)
    holder.kill()
    holder.wait()
    assert run(tmp_path).new_rows == 1


def test_of_runs_that_start_together_exactly_one_goes_on(tmp_path, monkeypatch):
    without_flock(monkeypatch)
    start = threading.Barrier(6)
    answers = []

    def contend():
        start.wait()
        try:
            with lock.locked(tmp_path):
                answers.append("granted")
                wait_for(lambda: len(answers) == start.parties)
        except fgpbench.RunError:
            answers.append("refused")

    with ThreadPoolExecutor(start.parties) as threads:
        for future in [threads.submit(contend) for _ in range(start.parties)]:
            future.result()
    assert answers.count("granted") == 1


def test_a_run_that_was_taken_for_dead_writes_no_more(tmp_path):
    with open_store(tmp_path) as store:
        (lease,) = leases(tmp_path)
        lease.unlink()
        with pytest.raises(fgpbench.RunError, match="has lost its lock"):
            store.write("manifest.json", b"{}")
    assert [path.name for path in tmp_path.iterdir()] == [".lock"]


def test_where_no_lock_can_be_had_the_way_on_is_named(tmp_path, monkeypatch):
    def refuse(path, missing_ok=False):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    written(tmp_path / ".lease-0", "")  # another user's, in a folder with the sticky bit
    monkeypatch.setattr(lock, "EXPIRY_SECONDS", 0.1)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    monkeypatch.setattr(Path, "unlink", refuse)
    with pytest.raises(fgpbench.RunError, match=r"cannot lock it, as \.lease-0.*deleted, or give another --out"):
        run(tmp_path)


def test_a_folder_that_cannot_be_made(tmp_path):
    file = written(tmp_path / "study.toml", STUDY)
    with pytest.raises(fgpbench.InputError, match=r"cannot write there, or lock it .* Give another --out"):
        fgpbench.run(file, file / "out", jobs=1)
