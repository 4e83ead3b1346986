"""One run at a time in a folder, on any file system.

`flock` answers at once, but cluster file systems may lack it, or keep it to one node. So a run also holds a *lease*:
a file of its own, which it renews every few seconds. It may write when there is no other lease. One is taken for
abandoned if its process on this host has ended, or if it is watched and stays the same. No two clocks are compared.
"""

import json
import logging
import os
import secrets
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from fgpbench.errors import RunError
from fgpbench.store import files

RENEWAL_SECONDS = 2.0
EXPIRY_SECONDS = 20.0
_POLL_SECONDS = 0.1
_PREFIX = ".lease-"

_log = logging.getLogger(__name__)


class _Claim(NamedTuple):
    """What a lease says."""

    host: str
    pid: int
    started: float  # tells the process from a later one with the same pid
    is_granted: bool = False
    renewals: int = 0

    @classmethod
    def parse(cls, content: bytes) -> "_Claim | None":
        """None for one that was caught half written."""
        try:
            return cls(**json.loads(content))
        except (TypeError, ValueError):
            return None

    def is_running(self) -> bool | None:
        """None where this host cannot tell."""
        if self.host != socket.gethostname():
            return None
        try:
            process = psutil.Process(self.pid)
            if process.status() == psutil.STATUS_ZOMBIE:
                return False
            return True if process.create_time() == self.started else None  # setting the clock may shift that time
        except psutil.NoSuchProcess:
            return False
        except psutil.Error:
            return None


class _Sighting(NamedTuple):
    content: bytes
    since: float  # when it was first seen to be so


class Lease:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._path = folder.absolute() / f"{_PREFIX}{secrets.token_hex(8)}"  # renewed while a method may be elsewhere
        self._claim = _Claim(host=socket.gethostname(), pid=os.getpid(), started=psutil.Process().create_time())
        self._renewing = threading.Lock()
        self._released = threading.Event()

    def acquire(self) -> None:
        """Each contender shows its lease before it looks for others, so of any two at least one sees the other."""
        self._write("xb")
        threading.Thread(target=self._keep_renewing, daemon=True).start()
        started = time.monotonic()
        watched: dict[Path, _Sighting] = {}
        is_announced = False
        while rivals := [path for path in self._path.parent.glob(f"{_PREFIX}*") if path != self._path]:
            for path in rivals:
                watched[path] = self._watch(path, watched.get(path))
            if not is_announced and time.monotonic() - started > 1.5 * RENEWAL_SECONDS:
                _log.warning("%s: waiting %.0f s, to be sure that its last run has ended", self._folder, EXPIRY_SECONDS)
                is_announced = True
            time.sleep(_POLL_SECONDS)
        self._renew(is_granted=True)

    def confirm(self) -> None:
        """A run that was suspended for long may have been taken for dead."""
        if not self._path.exists():
            raise RunError(
                f"{self._folder}: this run has lost its lock, and another may be writing there. "
                "Run the same command again: finished work is kept"
            )

    def release(self) -> None:
        self._released.set()
        with self._renewing, suppress(OSError):  # a lease that is left behind expires
            files.remove(self._path)

    def _watch(self, path: Path, before: _Sighting | None) -> _Sighting:
        """Give way to a live rival that is ahead of us, and remove the lease of a dead one."""
        content = b""
        with suppress(OSError):  # it has just gone, or is another user's and unreadable
            content = path.read_bytes()
        is_renewed = before is not None and content != before.content
        sighting = _Sighting(content, time.monotonic()) if before is None or is_renewed else before

        claim = _Claim.parse(content)
        is_running = claim.is_running() if claim else None
        if claim and (is_running or is_renewed) and (claim.is_granted or path < self._path):
            raise _in_use(self._folder, f" (process {claim.pid} on {claim.host})")
        if is_running is False or time.monotonic() - sighting.since > EXPIRY_SECONDS:
            self._evict(path)
        return sighting

    def _evict(self, path: Path) -> None:
        try:
            files.remove(path)
        except OSError as error:
            raise RunError(
                f"{self._folder}: cannot lock it, as {path.name}, left by a run that has ended, cannot be removed "
                f"({error.strerror}). Have that file deleted, or give another --out"
            ) from None

    def _keep_renewing(self) -> None:
        while not self._released.wait(RENEWAL_SECONDS):
            with suppress(OSError):  # the run's next write meets the same fault, and reports it
                self._renew()

    def _renew(self, *, is_granted: bool = False) -> None:
        with self._renewing:
            self._claim = self._claim._replace(
                is_granted=is_granted or self._claim.is_granted, renewals=self._claim.renewals + 1
            )
            self._write("r+b")  # in place, so that a lease which a rival has removed stays removed

    def _write(self, mode: str) -> None:
        with self._path.open(mode) as file:
            file.write(json.dumps(self._claim._asdict()).encode())
            file.truncate()


@contextmanager
def locked(folder: Path) -> Iterator[Lease]:
    lease = Lease(folder)
    with _system_lock(folder):
        try:
            lease.acquire()
            yield lease
        finally:
            lease.release()


@contextmanager
def _system_lock(folder: Path) -> Iterator[None]:
    """Where there is none to be had, the lease alone serves."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    with ExitStack() as held:
        try:
            file = held.enter_context((folder / ".lock").open("ab"))
            fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise _in_use(folder) from None
        except OSError as error:
            _log.debug("%s: no flock (%s)", folder, error.strerror)
        yield


def _in_use(folder: Path, owner: str = "") -> RunError:
    return RunError(f"{folder}: another run is writing there{owner}. Wait for it, or give another --out")
