"""Runs tasks on the workers of a Dask cluster, as they come and go."""

import logging
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, wait

from fgpbench.errors import RunError
from fgpbench.study.cluster import Call, Cluster
from fgpbench.study.tasks import DIED_TWICE, Task, TaskResult, item_by_item

_TASKS_PER_THREAD = 2  # one runs while the next travels
_POLL_SECONDS = 0.5
WORKER_SECONDS = 600  # a batch system may take a while to start one
_SILENT_SECONDS = 5

_log = logging.getLogger(__name__)


class ClusterPool:
    """What fails, or is on a worker that dies, is tried once more: item by item, each alone on a worker."""

    def __init__(self, cluster: Cluster) -> None:
        self.size = 0  # the most threads that it has had
        self._cluster = cluster
        self._threads: dict[str, int] = {}
        self._polled = -_POLL_SECONDS
        self._under_way: list[Call] = []
        self._retries: deque[Task] = deque()

    def results(self, supply: Callable[[], Task | None]) -> Generator[TaskResult, None, None]:
        """One result for every item of every task, until `supply` has nothing and nothing is under way."""
        upcoming = supply()
        while upcoming is not None or self._retries or self._under_way:
            if not self._threads:
                self._await_a_worker()
            self._assign_retries()
            if not self._retries:  # or else workers are left to fall idle for them
                upcoming = self._fill_slots(upcoming, supply)
            if upcoming is None:
                self._share_out_queues()
            wait([each.reply for each in self._under_way], _POLL_SECONDS, FIRST_COMPLETED)
            if time.monotonic() - self._polled >= _POLL_SECONDS:
                self._poll()
            yield from self._collect()
            upcoming = upcoming or supply()

    def _poll(self) -> None:
        self._threads = self._cluster.threads()
        self._polled = time.monotonic()
        self.size = max(self.size, sum(self._threads.values()))

    def _await_a_worker(self) -> None:
        started = time.monotonic()
        is_announced = False
        self._poll()
        while not self._threads:
            waited = time.monotonic() - started
            if waited > WORKER_SECONDS:
                raise RunError(f"the scheduler at {self._cluster.address} has no workers. Start some, and run again")
            if waited > _SILENT_SECONDS and not is_announced:
                _log.warning("waiting up to %d s for a worker to join %s", WORKER_SECONDS, self._cluster.address)
                is_announced = True
            time.sleep(_POLL_SECONDS)
            self._poll()

    def _idle_workers(self) -> set[str]:
        return self._threads.keys() - {each.worker for each in self._under_way}

    def _assign_retries(self) -> None:
        for worker in self._idle_workers():
            if self._retries:
                self._assign(self._retries.popleft(), worker, is_retry=True)

    def _share_out_queues(self) -> None:
        """A task that waits behind a long one moves to a worker that has nothing to do."""
        idle = self._idle_workers()
        load = Counter(each.worker for each in self._under_way)
        for call in self._under_way[::-1]:
            if idle and load[call.worker] > self._threads[call.worker]:
                load[call.worker] -= 1
                self._under_way.remove(call)
                self._cluster.cancel(call)
                self._assign(call.task, idle.pop(), is_retry=False)

    def _fill_slots(self, upcoming: Task | None, supply: Callable[[], Task | None]) -> Task | None:
        """Gives the task that found no room."""
        for worker in self._free_slots():
            if upcoming is None:
                break
            self._assign(upcoming, worker, is_retry=False)
            upcoming = supply()
        return upcoming

    def _free_slots(self) -> list[str]:
        """A worker for each task that it has room for, the least loaded first."""
        load = Counter(each.worker for each in self._under_way)
        reserved = {each.worker for each in self._under_way if each.is_retry}
        slots = [
            (slot / threads, worker)
            for worker, threads in self._threads.items()
            if worker not in reserved
            for slot in range(load[worker], _TASKS_PER_THREAD * threads)
        ]
        return [worker for _, worker in sorted(slots)]

    def _assign(self, task: Task, worker: str, *, is_retry: bool) -> None:
        self._under_way.append(self._cluster.submit(task, worker, is_retry=is_retry))

    def _collect(self) -> Iterator[TaskResult]:
        for call in list(self._under_way):
            if call.reply.done():
                result = self._cluster.result(call)
            elif call.worker not in self._threads:
                self._cluster.cancel(call)
                result = DIED_TWICE
            else:
                continue
            self._under_way.remove(call)
            if isinstance(result, TaskResult):
                yield result
            elif call.is_retry:
                yield call.task.give_up(result)
            else:
                self._retries.extend(item_by_item(call.task))
