"""The connection to a Dask scheduler: which workers it has, and calls on one of them."""

import logging
import pickle
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any, cast

from fgpbench.errors import InputError, RunError
from fgpbench.study.tasks import DIED_TWICE, Task, TaskResult, attempt
from fgpbench.version import __version__

CONNECT_SECONDS = 10
ANSWER_SECONDS = 120  # a scheduler that is silent for longer is taken for lost
_CLOSE_SECONDS = 2
_DASK_LOGGERS = ("distributed", "tornado", "asyncio")


@dataclass(frozen=True, eq=False)
class Call:
    task: Task
    worker: str
    is_retry: bool
    remote: Any  # Dask's future
    reply: Future[tuple[str | None, bytes]]  # the worker's version of fgpbench and its result, once they are here


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self.address = address
        self._client = client
        self._calls = count()

    def threads(self) -> dict[str, int]:
        """Of each worker that is there now, by its address."""
        with self._talking():
            return dict(self._client.nthreads(callback_timeout=ANSWER_SECONDS))

    def submit(self, task: Task, worker: str, *, is_retry: bool) -> Call:
        """The call is tied to its worker. Dask would otherwise pass a deadly one from worker to worker."""

        # Nested, so that it is sent whole, and runs where fgpbench is missing or could not unpickle the function.
        def fgpbench_task(wanted: str, pickled: bytes) -> tuple[str | None, bytes]:
            try:
                version = __import__("fgpbench").__version__
            except ImportError:
                return None, b""
            return version, pickle.dumps(pickle.loads(pickled)()) if version == wanted else b""

        import asyncio  # slow to load, and a local run does without

        async def fetch() -> Any:
            return await self._client.gather(remote, asynchronous=True)

        pickled = pickle.dumps(partial(attempt, task))
        with self._talking():
            priority = -next(self._calls)  # first come, first served
            remote = self._client.submit(
                fgpbench_task, __version__, pickled, workers=[worker], pure=False, priority=priority
            )
            reply = asyncio.run_coroutine_threadsafe(fetch(), self._client.loop.asyncio_loop)
        return Call(task, worker, is_retry, remote, reply)

    def result(self, call: Call) -> TaskResult | str:
        """Of a call whose reply is done: the result, or why there is none."""
        from distributed import KilledWorker

        if not call.reply.cancelled() and isinstance(call.reply.exception(), KilledWorker):
            return DIED_TWICE  # and came back at the same address, several times
        with self._talking():
            version, pickled = call.reply.result()
            call.remote.release()
        if version != __version__:
            has = f"fgpbench {version}" if version else "no fgpbench"
            raise RunError(
                f"the worker at {call.worker} has {has}, and this is {__version__}. "
                "Install the same version on every worker"
            )
        return cast(TaskResult | str, pickle.loads(pickled))

    def cancel(self, call: Call) -> None:
        with self._talking():
            call.remote.cancel()

    @contextmanager
    def _talking(self) -> Iterator[None]:
        """Dask reports a lost scheduler by many kinds of exception, the plain one among them."""
        lost = f"the scheduler at {self.address} was lost"
        if self._client.status != "running":
            raise _stopped(lost)
        try:
            yield
        except Exception as error:
            if self._client.status != "running" or isinstance(error, OSError):
                raise _stopped(lost) from None
            raise _stopped(f"the cluster at {self.address} failed ({type(error).__name__}: {error})") from None


def _stopped(cause: str) -> RunError:
    return RunError(f"{cause}. Finished work is kept: run the same command again when the cluster is back")


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask, from the extra `cluster`. Install it with `pip install ".[cluster]"` in the '
            'fgpbench checkout, or with `pip install "dask[distributed]"`'
        ) from None

    # A task carries its instance, however large.
    with _quiet_dask(), dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise InputError(f"--scheduler {address}: {error}. Give an address such as tcp://127.0.0.1:8786") from None
        except OSError:
            raise RunError(
                f"no Dask scheduler answers at {address}. Check the address, and that it is running"
            ) from None
        try:
            yield Cluster(client, address)
        finally:
            with suppress(Exception):  # a lost scheduler takes no leave
                client.close(timeout=_CLOSE_SECONDS)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Its client logs a traceback for each broken connection. What matters reaches us as an exception."""
    names = {*_DASK_LOGGERS, *logging.root.manager.loggerDict}
    loggers = [logging.getLogger(name) for name in names if name.partition(".")[0] in _DASK_LOGGERS]
    levels = {logger: logger.level for logger in loggers}
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
