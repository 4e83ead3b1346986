"""Real processes, killed, interrupted and starved of disk."""

import errno
import os
import signal

import psutil
import pytest

import fgpbench
from fgpbench.store import folder as store
from fgpbench.store import parts
from tests.support import ROOT, needs_posix, stored_rows, wait_for, written

pytestmark = needs_posix


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def connections(process):
    return process.net_connections() if psutil.version_info >= (6,) else process.connections()


def whole_parts(folder):
    paths = set((folder / "runs").iterdir())
    assert all(parts.contents_of(path) for path in paths)
    return paths


def test_a_killed_run_leaves_whole_parts_no_workers_and_no_lock(steered):
    run, _ = steered.start_and_hold("--jobs", 2)
    children = psutil.Process(run.pid).children(recursive=True)
    assert not any(map(connections, [psutil.Process(run.pid), *children]))
    assert "another run is writing there" in steered.run(status=1).stderr
    run.kill()
    wait_for(lambda: all(map(is_gone, children)))
    kept = whole_parts(steered.out)
    assert steered.resumes_as_unbroken()
    assert kept < whole_parts(steered.out)


@pytest.mark.parametrize(("stop", "jobs"), [(signal.SIGINT, 2), (signal.SIGTERM, 2), (signal.SIGINT, 1)])
def test_an_interrupted_run_stops_its_workers_and_says_how_to_go_on(stop, jobs, steered):
    run, worker = steered.start_and_hold("--jobs", jobs)
    if stop == signal.SIGINT:
        os.killpg(run.pid, stop)  # as a terminal does; the group is the run's own
    else:
        run.send_signal(stop)
    assert run.wait(60) == 130
    wait_for(lambda: is_gone(worker))
    assert "run the same command again" in run.log.read_text()
    assert "Traceback" not in run.log.read_text()
    assert steered.resumes_as_unbroken()


def test_a_killed_worker_costs_a_retry(steered):
    run, worker = steered.start_and_hold("--jobs", 2)
    worker.kill()
    steered.release()
    assert run.wait(200) == 0
    assert "Traceback" not in run.log.read_text()
    assert steered.is_as_unbroken()


def test_a_chunk_that_keeps_killing_its_worker_becomes_error_rows(steered):
    (steered.orders / "crash").touch()
    assert "3 rows have the status `error`" in steered.run("--jobs", 2).stderr
    steered.assert_only_the_crash_failed()


def test_when_writing_fails_the_run_says_so_and_resumes(steered):
    import resource

    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    failed = steered.run("--jobs", 2, status=1, preexec_fn=small_files)
    assert "the disk is full" in failed.stderr
    assert "run the same command again" in failed.stderr
    whole_parts(steered.out)
    assert steered.resumes_as_unbroken()


@pytest.mark.parametrize("failing_write", range(5))
def test_a_full_disk_at_each_write(failing_write, tmp_path, monkeypatch):
    file = written(tmp_path / "study.toml", f"[[instances]]\nfile = '{ROOT}/generators/catalog/one-level.toml'")
    calls, honest = iter(range(100)), os.fsync

    def fsync(descriptor):
        if next(calls) >= failing_write:
            raise OSError(errno.ENOSPC, "No space left on device")
        honest(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(store.os, "fsync", fsync)
        with pytest.raises(fgpbench.RunError, match="the disk is full"):
            fgpbench.run(file, tmp_path / "out", jobs=1)
    fgpbench.run(file, tmp_path / "out", jobs=1)
    assert stored_rows(tmp_path / "out")["z"].to_pylist() == [pytest.approx(7 / 18)]
    assert len(fgpbench.load_instances(tmp_path / "out")) == 1
