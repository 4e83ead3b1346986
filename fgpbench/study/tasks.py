"""The work that is sent to workers. A task carries all that it needs, and returns all that it makes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import pyarrow as pa

from fgpbench.algorithms.scenario_loop import failure
from fgpbench.model.arrays import Flags
from fgpbench.model.clock import now
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import EngineChoice, Status
from fgpbench.procedure.warm_starts import WarmStarts, find_warm_start
from fgpbench.solving.designs import Owners
from fgpbench.solving.grid import Span, Sweep, subgrids
from fgpbench.solving.rows import Settings, Stopwatch, failed_rows, propose, rows_of
from fgpbench.solving.variants import Variant
from fgpbench.solving.warm_up import tiny_instance
from fgpbench.store.machine import peak_memory
from fgpbench.store.parts import Chunk, Part
from fgpbench.store.writer import packed
from fgpbench.study.preparation import Draft, Order, Parcel, Prepared
from fgpbench.study.sources import Source

DIED_TWICE = "its worker died twice: it crashed, was killed, or ran out of memory"


@dataclass(kw_only=True)
class TaskResult:
    prepared: list[Prepared] = field(default_factory=list)
    postponed: list[tuple[Order, list[int]]] = field(default_factory=list)  # until these objectives have warm starts
    warm_starts: Mapping[str, WarmStarts] = field(default_factory=dict)  # by instance
    chunks: list[Chunk] = field(default_factory=list)
    rows: pa.Table | Part | None = None
    seconds: dict[str, float] = field(default_factory=dict)
    peak_memory: int = 0


@dataclass(frozen=True)
class PrepareTask:
    """It hands back an instance that would take long, so that its objectives can be shared out."""

    items: list[Order]
    engine: EngineChoice

    def run(self) -> TaskResult:
        tiny_instance(self.engine)  # loads the kernels, which is no instance's time
        started = now()
        # Here and in `SolveTask`, all items go through one stage before the next. Small instances then find the code
        # of each stage in the processor's caches.
        drafts = [Draft(order) for order in self.items]
        for draft in drafts:
            draft.generate()
        for draft in drafts:
            draft.prepare(self.engine)
        return TaskResult(
            prepared=[draft.prepared() for draft in drafts if not draft.slow_objectives],
            postponed=[draft.postponed() for draft in drafts if draft.slow_objectives],
            seconds={"prepare": now() - started},
            peak_memory=peak_memory(),
        )

    def give_up(self, cause: str) -> TaskResult:
        return TaskResult(prepared=[Draft(order, message=cause).prepared() for order in self.items])


@dataclass(frozen=True)
class HeadStartTask:
    """Most of the way to the best of some objectives of a large instance."""

    items: list[int]
    source: Source

    def run(self) -> TaskResult:
        started = now()
        problem = self.source.make()
        found = {self.source.name: {k: find_warm_start(problem, k) for k in self.items}}
        return TaskResult(warm_starts=found, seconds={"prepare": now() - started}, peak_memory=peak_memory())

    def give_up(self, cause: str) -> TaskResult:
        """Preparation can do without them."""
        return TaskResult(warm_starts={self.source.name: dict.fromkeys(self.items)})


@dataclass(frozen=True, kw_only=True)
class Piece:
    """A chunk that is still to be solved."""

    name: str
    parcel: Parcel | None
    cause: str | None  # why there is no instance
    owners: Owners
    variant: Variant
    span: Span
    wanted: Flags | None = None  # for each position of the span, where some of its rows are stored already


@dataclass(frozen=True)
class SolveTask:
    items: list[Piece]
    sweep: Sweep
    settings: Settings

    def run(self) -> TaskResult:
        watch = Stopwatch()
        # Methods of one LP go first. The others stay with their instance, whose models they share.
        grids = sorted(self._grids(), key=lambda grid: grid[0].variant.shares_models)
        parcels = {piece.name: piece.parcel for piece in self.items if piece.parcel}
        instances = {name: parcel.open() for name, parcel in parcels.items()}
        watch.lap("design")
        proposals = [
            propose(instances[piece.name], piece.variant, scenarios, self.settings) if piece.parcel else None
            for piece, scenarios, _ in grids
        ]
        watch.lap("solve")
        blocks = [
            rows_of(instances[piece.name], piece.variant, scenarios, numbering, points, self.settings, watch)
            if points
            else failed_rows(piece.name, piece.variant, scenarios, numbering, Status.ERROR, str(piece.cause))
            for (piece, scenarios, numbering), points in zip(grids, proposals, strict=True)
        ]
        rows, chunks = packed(blocks, [(piece.name, *piece.variant.key) for piece, _, _ in grids])
        watch.lap("encode")
        return TaskResult(chunks=chunks, rows=rows, seconds=watch.seconds, peak_memory=peak_memory())

    def give_up(self, cause: str) -> TaskResult:
        return replace(self, items=[replace(piece, parcel=None, cause=cause) for piece in self.items]).run()

    def _grids(self) -> Iterator[tuple[Piece, Scenarios, Any]]:
        scenarios_at = lru_cache(maxsize=32)(self.sweep.scenarios)  # small instances share theirs
        for piece in self.items:
            whole = scenarios_at(piece.variant.method.axes, piece.owners, piece.span)
            for scenarios, numbering in [whole] if piece.wanted is None else subgrids(*whole, piece.wanted):
                yield piece, scenarios, numbering


Task = PrepareTask | HeadStartTask | SolveTask


def attempt(task: Task) -> TaskResult | str:
    """The result, or why there is none."""
    try:
        return task.run()
    except Exception as error:
        return failure(error)[1]


def item_by_item(task: Task) -> list[Task]:
    """For the second try of a task that failed, so that one bad item costs only its own rows."""
    return [replace(task, items=[item]) for item in task.items]  # type: ignore[arg-type]
