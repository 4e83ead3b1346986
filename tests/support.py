"""Runs the command line as a user does, and reads what it stores."""

import os
import re
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import pyarrow.parquet as pq
import pytest

ROOT = Path(__file__).parents[1]
NETLIB = Path(os.environ.get("FGPBENCH_NETLIB") or ROOT.parent / "shared" / "data" / "netlib").absolute()
# The published optima of its feasible LPs.
NETLIB_OPTIMA = {
    "afiro": -464.75314286,
    "sc50a": -64.575077059,
    "kb2": -1749.9001299,
    "adlittle": 225494.96316,
    "blend": -30.812149846,
    "share2b": -415.73224074,
    "recipe": -266.616,
    "boeing2": -315.01872802,
    "israel": -896644.82186,
    "capri": 2690.0129138,
    "degen2": -1435.178,
}
needs_netlib = pytest.mark.skipif(not NETLIB.is_dir(), reason="set FGPBENCH_NETLIB to the folder of the Netlib files")
needs_posix = pytest.mark.skipif(os.name != "posix", reason="it uses POSIX signals or limits")


def command(*arguments):
    return [sys.executable, "-m", "fgpbench", *map(str, arguments)]


def cli(*arguments, status=0, env=None, **options):
    """Run a command in a process of its own. It must end with `status`, and never with a traceback."""
    environment = os.environ | {key: str(value) for key, value in (env or {}).items()}
    done = subprocess.run(command(*arguments), capture_output=True, text=True, env=environment, timeout=300, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def stored_rows(folder):
    """What any Parquet reader finds in `runs/`, in a fixed order and without the timings."""
    keys = [(name, "ascending") for name in ("instance", "method", "options", "scenario")]
    return pq.read_table(folder / "runs").drop_columns("seconds").sort_by(keys)


def install_plugin(folder, module, source, entry_points):
    """Lay out a module and its metadata as pip does, and give the environment in which it is installed."""
    info = folder / f"{module}-1.0.dist-info"
    info.mkdir(parents=True)
    written(info / "METADATA", f"Metadata-Version: 2.1\nName: {module}\nVersion: 1.0\n")
    written(info / "entry_points.txt", entry_points)
    written(folder / f"{module}.py", source)
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))}


def manual_file(page, name):
    """The code block of a page that opens with the comment `# name`."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.search(rf"```\w+\n(# {re.escape(name)}\n.*?)```", text, re.DOTALL)[1]


def install_manual_plugin(folder, page, source=None):
    """Install the package that a page shows, or another module under its entry point."""
    [(group, entries)] = tomllib.loads(manual_file(page, "pyproject.toml"))["project"]["entry-points"].items()
    [(name, target)] = entries.items()
    module = target.partition(":")[0]
    return install_plugin(
        folder, module, source or manual_file(page, f"{module}.py"), f"[{group}]\n{name} = {target}\n"
    )


def wait_for(condition, seconds=120):
    """The bound only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "what the test waits for never happened"
        time.sleep(0.02)
    return result
