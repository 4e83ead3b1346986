"""Runs tasks through joblib, with a bound on the work in flight, and outlives the death of workers."""

import os
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing
from dataclasses import dataclass
from itertools import count

from fgpbench.study.processes import shielding_children, start_worker
from fgpbench.study.tasks import DIED_TWICE, Task, TaskResult, attempt, item_by_item


@dataclass(frozen=True)
class LocalPool:
    """Local processes, or this process alone for one job."""

    size: int

    def results(self, supply: Callable[[], Task | None]) -> Generator[TaskResult, None, None]:
        """One result for every item of every task, until `supply` has nothing and nothing is under way."""
        while (first := supply()) is not None:
            in_flight: dict[int, Task] = {}
            try:
                with closing(self._run(self._feed(first, supply, in_flight))) as results:
                    for number, result in results:
                        if isinstance(result, TaskResult):
                            del in_flight[number]
                            yield result
            except BrokenExecutor:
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

    def _retry(self, task: Task) -> Iterator[TaskResult]:
        for alone in item_by_item(task):
            try:
                ((_, result),) = self._run([(0, alone)])
            except BrokenExecutor:
                result = DIED_TWICE
            yield result if isinstance(result, TaskResult) else alone.give_up(result)

    def _run(self, tasks: Iterable[tuple[int, Task]]) -> Generator[tuple[int, TaskResult | str], None, None]:
        if self.size == 1:  # joblib would do the same, and takes a while to load
            yield from (_numbered_attempt(*task) for task in tasks)
            return
        from joblib import Parallel, delayed

        calls = (delayed(_numbered_attempt)(*task) for task in tasks)
        parallel = Parallel(  # all those of one size share their processes
            n_jobs=self.size,
            backend="loky",
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            initializer=start_worker,
            initargs=(os.getpid(),),
        )
        with warnings.catch_warnings(), parallel:
            warnings.filterwarnings("ignore", "(?s).*(adjusting the input task iterator|A worker stopped while)")
            with shielding_children():
                results = parallel(calls)
            with closing(results):
                yield from results


def _numbered_attempt(number: int, task: Task) -> tuple[int, TaskResult | str]:
    return number, attempt(task)
