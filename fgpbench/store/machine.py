"""What a manifest records of the machine and the software."""

import os
import platform
import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from fgpbench.version import __version__

_PACKAGES = ("highspy", "numba", "numpy", "scipy", "pyarrow", "joblib", "pyscipopt")
# As Slurm, PBS, Grid Engine and LSF state them. The first that is set counts.
_GRANTED_CORES = ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NCPUS", "PBS_NUM_PPN", "NSLOTS", "LSB_DJOB_NUMPROC")


@dataclass(frozen=True, kw_only=True)
class Machine:
    system: str
    processor: str
    usable_cores: int
    memory_bytes: int


def usable_cores() -> int:
    """Respects CPU affinity, container limits, and what a batch system has granted."""
    stated = (os.environ.get(name, "").strip() for name in _GRANTED_CORES)
    limits = [int(text) for text in stated if text.isdecimal() and int(text)][:1]
    if hasattr(os, "sched_getaffinity"):
        limits.append(len(os.sched_getaffinity(0)))
    if 1 in limits:  # as in a cluster's array jobs
        return 1  # without the wait for joblib
    from joblib import cpu_count

    return min([int(cpu_count()), *limits])


def versions() -> dict[str, str]:
    found = {"fgpbench": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def machine() -> Machine:
    import psutil

    return Machine(
        system=f"{platform.system()} {platform.machine()}",
        processor=_linux_fact("/proc/cpuinfo", "model name") or platform.processor(),
        usable_cores=usable_cores(),
        memory_bytes=psutil.virtual_memory().total,
    )


def peak_memory() -> int:
    """The most that this process has held, in bytes."""
    if peak := _linux_fact("/proc/self/status", "VmHWM"):  # unlike getrusage, it does not start at the parent's
        return int(peak.split()[0]) * 1024
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _linux_fact(path: str, key: str) -> str | None:
    with suppress(OSError):
        if found := re.search(rf"^{key}\s*:\s*(.+)$", Path(path).read_text(), re.MULTILINE):
            return found[1]
    return None
