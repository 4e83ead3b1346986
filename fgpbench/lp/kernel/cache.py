"""The folder of Numba's cache, and the processes that fill it together.

Numba misses a change in a file that a kernel only calls into, and in its own settings. So the folder's name has a
checksum of both.
"""

import hashlib
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

import llvmlite.binding as llvm
import numba

_CLAIMS = "FGPBENCH_KERNEL_CLAIMS"  # a folder, in the environment of the processes that fill the cache
_CALLER_OF_THE_KERNELS = "fgpbench.solving.warm_up"
_MOST_PROCESSES = 3  # one kernel takes over a third of the time

_log = logging.getLogger(__name__)


@cache
def filled_folder() -> Path | None:
    """None where no folder can be written. Of several processes that find it empty, one fills it and the rest wait."""
    if numba.config.DISABLE_JIT:
        return None
    folder = next(filter(_is_writable, _places()), None)
    if folder is None:
        _log.warning("No folder can hold the compiled kernels, so each process compiles them. Set NUMBA_CACHE_DIR")
    elif _CLAIMS not in os.environ and not (mark := folder / "filled").exists():
        from filelock import FileLock

        announce_compiling()
        with ExitStack() as stack, suppress(OSError):  # what is missing is then compiled at its first call
            with suppress(NotImplementedError):  # a file system without locks
                stack.enter_context(FileLock(folder / "lock"))
            if not mark.exists() and fill():
                mark.touch()
    return folder


@cache
def announce_compiling() -> None:
    _log.info("Compiling the kernels. That takes about a minute, once, and is in no row's time.")


def claim(kernel: str) -> bool:
    """Whether this process is to compile the kernel. Of those that fill the cache, only the first to ask does."""
    try:
        if claims := os.environ.get(_CLAIMS):
            Path(claims, kernel).mkdir()
    except FileExistsError:
        return False
    return True


def fill() -> bool:
    """Each process calls the kernels on a tiny problem, and runs as plain Python those that another has claimed."""
    from joblib import cpu_count

    command = [sys.executable, "-P", "-m", _CALLER_OF_THE_KERNELS]
    with tempfile.TemporaryDirectory() as claims, ExitStack() as stack:
        environment = os.environ | {_CLAIMS: claims, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        processes = []
        for _ in range(min(cpu_count(), _MOST_PROCESSES)):
            quiet = subprocess.DEVNULL
            processes.append(subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet))
            stack.callback(stack.enter_context(processes[-1]).kill)
        return {process.wait() for process in processes} == {0}


def _places() -> Iterator[Path]:
    name = f"kernels-{checksum(Path(__file__).parents[2])}"
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "fgpbench", name).absolute()
        return
    yield Path(__file__).with_name("__pycache__") / name
    from platformdirs import user_cache_path

    yield user_cache_path("fgpbench", appauthor=False) / name


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return True
    return False


def checksum(package: Path) -> str:
    """The processor is in it because unlike nodes that write one index at once can mix up their files."""
    config = numba.config
    processor = llvm.get_host_cpu_name(), config.CPU_NAME, config.CPU_FEATURES
    settings = package, sys.version, numba.__version__, processor, config.BOUNDSCHECK, int(config.OPT)
    digest = hashlib.sha256(repr(settings).encode())
    for path in (package / "thresholds.py", package / "model" / "status.py", Path(__file__).with_name("jit.py")):
        digest.update(path.read_bytes())
    for folder in ("lp", "procedure", "algorithms", "scoring"):
        for path in sorted((package / folder).rglob("*.py")):
            if b"\n@inner" in (source := path.read_bytes()) or b"\n@kernel" in source:
                digest.update(source)
    return digest.hexdigest()[:16]
