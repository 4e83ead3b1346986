"""What killed commands leave behind, and the cores that a batch system grants."""

import os
import socket
import subprocess
import sys

import joblib
import pytest

import fgpbench
from fgpbench.store import files
from fgpbench.store.machine import usable_cores
from fgpbench.store.wide.export import export_rows
from tests.support import written

HOLDER = """
import pathlib, sys
from fgpbench.store.files import scratch_folder
with scratch_folder(pathlib.Path(sys.argv[1])) as first, scratch_folder(pathlib.Path(sys.argv[2])):
    (first / "rows").write_text("half")
    print("holding", flush=True)
    sys.stdin.read()
"""


def test_the_next_command_removes_the_scratch_of_a_killed_one_and_not_of_a_live_one(tmp_path):
    def run():
        return fgpbench.run({"instances": {"catalog": "one-level"}}, tmp_path / "out", jobs=1).folder

    def left_after_commands():
        export_rows(run(), tmp_path / "tables/rows.csv")
        return len([*tmp_path.glob("tables/.*"), *tmp_path.glob("out/report/.*")])

    arguments = [sys.executable, "-c", HOLDER, tmp_path / "tables", run() / "report"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline().strip() == b"holding"
        assert left_after_commands() == 2
        holder.kill()
    assert left_after_commands() == 0


def test_scratch_of_another_host_or_release_goes_only_when_it_is_old(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(socket, "gethostname", lambda: "node-7")
        with files.scratch_folder(tmp_path) as remote:
            pass
    remote.mkdir()
    (tmp_path / ".unfinished-0123abcd").mkdir()
    written(tmp_path / ".fgpbench-rows-0123abcd", "half")
    mine = written(tmp_path / ".unfinished-notes", "mine")
    files.remove_abandoned(tmp_path)
    assert len(list(tmp_path.iterdir())) == 4
    for path in tmp_path.iterdir():
        os.utime(path, (0, 0))
    files.remove_abandoned(tmp_path)
    assert list(tmp_path.iterdir()) == [mine]


@pytest.mark.parametrize(
    ("environment", "cores"),
    [
        ({"SLURM_CPUS_PER_TASK": "1"}, 1),
        ({"SLURM_CPUS_PER_TASK": "3", "SLURM_CPUS_ON_NODE": "6"}, 3),
        ({"SLURM_CPUS_ON_NODE": "6"}, 6),
        ({"NSLOTS": "2"}, 2),
        ({"SLURM_CPUS_PER_TASK": "64"}, 8),
        ({"SLURM_CPUS_PER_TASK": "0", "NCPUS": "many"}, 8),
    ],
)
def test_the_cores_of_a_batch_job(environment, cores, monkeypatch):
    monkeypatch.setattr(joblib, "cpu_count", lambda: 8)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(8), raising=False)
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", environment)
        found = usable_cores()
    assert found == cores
