"""Turns records and rows into parts. Small ones are gathered, or many small instances would make many files."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic

import pyarrow as pa

from fgpbench.errors import RunError
from fgpbench.store.arrow_arrays import Block, table_from, table_of
from fgpbench.store.columns import INSTANCES, RUNS
from fgpbench.store.folder import Store
from fgpbench.store.manifest import InstanceRecord
from fgpbench.store.parts import Chunk, JobKey, Part, encode, encode_large
from fgpbench.store.summary import TALLIED, tallies

LARGE_BLOCK_ROWS = 8000
OWN_PART_BYTES = 2**21  # more than this is encoded by its worker; less waits for company
_LEAST_WAIT = 1.0
_MOST_WAIT = 60.0
_POLL_SECONDS = 0.25
_THREAD_DELAY = 2.0  # writing between two results is better, as it cannot count in the time of a row


def packed(blocks: Sequence[Block], jobs: Sequence[JobKey]) -> tuple[pa.Table | Part, list[Chunk]]:
    """A task's rows as they travel to the writer, with the chunk that each block is."""
    sizes = [block.size for block in blocks]
    are_large = sum(sizes) >= LARGE_BLOCK_ROWS * len(blocks)
    table = table_from(blocks, TALLIED if are_large else RUNS)
    chunks = [Chunk(*job, size, tally) for job, size, tally in zip(jobs, sizes, tallies(table, sizes), strict=True)]
    if are_large:
        return encode_large(blocks, chunks), chunks
    return encode(table, chunks) if table.get_total_buffer_size() > OWN_PART_BYTES else table, chunks


class Writer:
    """What waits is written within a tenth of the run's age, so that a kill loses little."""

    def __init__(self, store: Store, recorded: set[str]) -> None:
        self.run_parts: dict[Path, list[Chunk]] = {}  # all that it has written
        self._store = store
        self._recorded = recorded
        self._records: list[InstanceRecord] = []
        self._waiting: list[tuple[pa.Table, list[Chunk]]] = []
        self._waiting_bytes = 0
        self._started = self._flushed = monotonic()
        self._lock = threading.RLock()
        self._failure: Exception | None = None  # of the thread, for the run to raise

    @contextmanager
    def writing(self, is_urgent: Callable[[], bool]) -> Iterator[None]:
        """Inside, a thread writes what is overdue, since the next result may never come. The end writes the rest."""
        has_ended = threading.Event()

        def write_when_due() -> None:
            try:
                while not has_ended.wait(_POLL_SECONDS):
                    if is_urgent() or self._seconds_overdue() > _THREAD_DELAY:
                        self._flush()
            except Exception as error:
                self._failure = error

        thread = threading.Thread(target=write_when_due, daemon=True)
        thread.start()
        try:
            try:
                yield
            finally:
                has_ended.set()
                thread.join()
        except BaseException:
            with suppress(RunError):  # the first failure is the one to report
                self._flush()
            raise
        self._flush()

    def add(self, records: list[InstanceRecord], rows: pa.Table | Part | None, chunks: list[Chunk]) -> None:
        with self._lock:
            self._records += [record for record in records if record.instance not in self._recorded]
            if isinstance(rows, Part):
                self._write_rows(rows, chunks)
            elif rows is not None:
                self._waiting.append((rows, chunks))
                self._waiting_bytes += rows.get_total_buffer_size()
            if self._failure or self._waiting_bytes > 16 * OWN_PART_BYTES or self._seconds_overdue() > 0:
                self._flush()

    def _seconds_overdue(self) -> float:
        now = monotonic()
        return now - self._flushed - min(max((now - self._started) / 10, _LEAST_WAIT), _MOST_WAIT)

    def _flush(self) -> None:
        with self._lock:
            if self._failure:
                raise self._failure
            # Taken before it is written: if an interruption falls between, work is redone, and never stored twice.
            waiting = self._waiting
            self._waiting = []
            self._waiting_bytes = 0
            if waiting:
                chunks = [chunk for _, listed in waiting for chunk in listed]
                self._write_rows(encode(pa.concat_tables(rows for rows, _ in waiting).combine_chunks(), chunks), chunks)
            self._write_records()
            self._flushed = monotonic()

    def _write_rows(self, part: Part, chunks: list[Chunk]) -> None:
        if any(chunk.instance not in self._recorded for chunk in chunks):  # no row without its instance
            self._write_records()
        self._store.write(f"runs/{part.name}", part.content)
        self.run_parts[self._store.folder / "runs" / part.name] = chunks

    def _write_records(self) -> None:
        records = self._records
        self._records = []
        if records:
            contents = [(record.instance, record.content_hash) for record in records]
            part = encode(table_of([vars(record) for record in records], INSTANCES), contents)
            self._store.write(f"instances/{part.name}", part.content)
            self._recorded.update(name for name, _ in contents)
