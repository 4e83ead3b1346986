import subprocess
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import pyarrow.compute as pc
import pytest

import fgpbench
from tests.support import cli, command, stored_rows, wait_for, written

# A method that a test can steer through files, so that a fault strikes at a known moment, with no race.
STEERED = """
import os, signal, time
from pathlib import Path
import fgpbench

def solve(instance, scenario, options):
    orders = Path(os.environ["ORDERS"])
    if "seed=3)" in instance.problem.name:
        if (orders / "crash").exists():
            os.kill(os.getpid(), signal.SIGKILL)
        (orders / f"waiting-{os.getpid()}").touch()
        while (orders / "wait").exists():
            time.sleep(0.02)
    return fgpbench.Proposal("feasible", instance.feasible_point, scenario.tolerance)

METHOD = fgpbench.Method(summary="steered", solve=solve, uses=("tolerance",))
"""
STUDY = """
methods = ["fgp", "fgp-published", "steered.py"]
[[instances]]
generator = "sparse"
seed = 1
count = 4
[sweep]
weights = { design = "dirichlet", count = 4000 }
tolerances = [1, 2, 3]
"""


@dataclass
class Steered:
    """A study in which the method `steered` waits or crashes on one instance, for as long as it is told to."""

    file: Path
    out: Path
    orders: Path
    unbroken: object
    processes: list

    def start(self, arguments, **options):
        log = self.orders / f"log-{len(self.processes)}"
        with log.open("w") as output:
            process = subprocess.Popen(arguments, stdout=output, stderr=output, **options)
        process.log = log
        self.processes.append(process)
        return process

    def start_and_hold(self, *arguments):
        """Gives the run, and the process that waits, once some rows are stored."""
        (self.orders / "wait").touch()
        run = self.start(command("run", self.file, "--out", self.out, *arguments), start_new_session=True)
        (marker,) = wait_for(lambda: list(self.orders.glob("waiting-*")))
        wait_for(lambda: list(self.out.glob("runs/*")))
        return run, psutil.Process(int(marker.name.removeprefix("waiting-")))

    def release(self):
        (self.orders / "wait").unlink(missing_ok=True)

    def run(self, *arguments, **options):
        return cli("run", self.file, "--out", self.out, *arguments, **options)

    def resumes_as_unbroken(self):
        """In this process, which is quicker than a new one."""
        self.release()
        fgpbench.run(self.file, self.out, jobs=1)
        return self.is_as_unbroken()

    def is_as_unbroken(self):
        return stored_rows(self.out).equals(self.unbroken)

    def assert_only_the_crash_failed(self):
        rows = stored_rows(self.out)
        failed = pc.equal(rows["status"], "error")
        causes = {(row["instance"], row["method"], row["message"][:21]) for row in rows.filter(failed).to_pylist()}
        assert causes == {("sparse(seed=3)", "steered", "its worker died twice")}
        assert rows.filter(pc.invert(failed)).equals(self.unbroken.filter(pc.invert(failed)))


@pytest.fixture(scope="session")
def _unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    written(folder / "steered.py", STEERED)
    file = written(folder / "study.toml", STUDY)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ORDERS", str(folder))
        return file, stored_rows(fgpbench.run(file, folder / "out", jobs=1).folder)


@pytest.fixture
def steered(_unbroken, tmp_path, monkeypatch):
    file, rows = _unbroken
    monkeypatch.setenv("ORDERS", str(tmp_path))
    study = Steered(file, tmp_path / "out", tmp_path, rows, [])
    yield study
    for process in study.processes:
        if process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                for child in psutil.Process(process.pid).children(recursive=True):
                    child.kill()
            process.kill()
        process.wait()
