"""Runs tasks through joblib, with a bound on the work in flight, and outlives the death of workers."""

import os
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import fgpbench
from fgpbench.errors import FgpbenchError, RunError
from fgpbench.methods.method import failure
from fgpbench.study.cluster import connected, wrong_version
from fgpbench.study.lifeline import shielding_children, start_worker
from fgpbench.study.tasks import Outcome, Task


@dataclass(frozen=True)
class Pool:
    size: int
    options: dict[str, Any]  # for joblib.Parallel
    deaths: tuple[type[BaseException], ...]

    def outcomes(self, supply: Callable[[], Task | None]) -> Generator[Outcome, None, None]:
        """One outcome for every item of every task, until `supply` has nothing and nothing is under way."""
        while (first := supply()) is not None:
            in_flight: dict[int, Task] = {}
            try:
                with closing(self._run(self._feed(first, supply, in_flight))) as results:
                    for number, result in results:
                        if isinstance(result, Outcome):
                            del in_flight[number]
                            yield result
            except self.deaths:
                pass
            # What is left raised an exception, or was under way when a worker died. Nothing says which task killed
            # it, so each is tried again with no other beside it.
            while in_flight:
                yield from self._retry(in_flight.popitem()[1])

    def _feed(
        self, first: Task, supply: Callable[[], Task | None], in_flight: dict[int, Task]
    ) -> Iterator[tuple[int, Task]]:
        """joblib has no back-pressure. So when results pile up this ends, and starts again once they are written."""
        task: Task | None = first
        for number in count():
            if task is None:
                return
            in_flight[number] = task
            yield number, task
            task = supply() if len(in_flight) < 6 * self.size + 2 else None

    def _retry(self, task: Task) -> Iterator[Outcome]:
        for item in task.items:
            alone = replace(task, items=[item])  # type: ignore[arg-type]
            try:
                ((_, result),) = self._run([(0, alone)])
            except self.deaths:
                result = "its worker died twice: it crashed, was killed, or ran out of memory"
            yield result if isinstance(result, Outcome) else alone.give_up(result)

    def _run(self, tasks: Iterable[tuple[int, Task]]) -> Generator[tuple[int, Outcome | str], None, None]:
        from joblib import Parallel, delayed

        calls = (delayed(_perform)(fgpbench.__version__, *task) for task in tasks)
        with (
            warnings.catch_warnings(),
            Parallel(return_as="generator_unordered", batch_size=1, **self.options) as parallel,
        ):
            warnings.filterwarnings("ignore", "(?s).*(adjusting the input task iterator|A worker stopped while)")
            with shielding_children() if "initializer" in self.options else nullcontext():
                results = parallel(calls)
            with closing(results):
                yield from results


@contextmanager
def pool(jobs: int, scheduler: str | None) -> Iterator[Pool]:
    """Local processes, this process alone for one job, or the workers of a Dask scheduler."""
    if scheduler is None:
        options = {"backend": "loky", "max_nbytes": None, "initializer": start_worker, "initargs": (os.getpid(),)}
        yield Pool(jobs, {"n_jobs": jobs} | (options if jobs > 1 else {}), (BrokenExecutor,))
        return
    from joblib import parallel_config

    with connected(scheduler) as (threads, deaths), parallel_config(backend="dask"):
        try:
            yield Pool(threads, {"n_jobs": -1, "pre_dispatch": 2 * threads}, deaths)
        except FgpbenchError:
            raise
        except Exception as error:
            cause = failure(error)[1]
            raise RunError(
                f"the cluster at {scheduler} failed ({cause}). Run the same command again to go on"
            ) from None


def _perform(version: str, number: int, task: Task) -> tuple[int, Outcome | str]:
    if fgpbench.__version__ != version:  # a worker that joined after the check at the start
        raise wrong_version("a worker", fgpbench.__version__, version)
    try:
        return number, task.run()
    except Exception as error:
        return number, failure(error)[1]
