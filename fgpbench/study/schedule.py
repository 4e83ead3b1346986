"""Decides what to do next: chunks of the instances that are ready, or else the preparation of more."""

import threading
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import replace

from fgpbench.errors import InputError
from fgpbench.procedure.warm_starts import WarmStarts
from fgpbench.solving.grid import number_range, split
from fgpbench.solving.sizes import chunk_rows, row_seconds
from fgpbench.store.coverage import Coverage
from fgpbench.study.experiment import Experiment, Job
from fgpbench.study.preparation import Order, Prepared
from fgpbench.study.sources import Source
from fgpbench.study.summary import UNPREPARED
from fgpbench.study.tasks import HeadStartTask, Piece, PrepareTask, SolveTask, Task, TaskResult

TASK_SECONDS = 0.15  # small chunks travel together, until a task is worth its trip
_CHUNK_OVERHEAD = 0.001
_MOST_BUNDLED = 64
_MISFIT = (
    "its objectives differ in number from those of the first instance of its grid point, "
    "so the weight design does not fit"
)


class Schedule:
    """How chunks are packed into tasks may depend on timings. The chunks, and so the rows, never do."""

    def __init__(
        self, experiment: Experiment, coverage: Coverage, recorded: Mapping[str, object], remote: bool
    ) -> None:
        self._experiment = experiment
        self._coverage = coverage
        self._remote = remote
        self._missing: dict[str, list[Job]] = defaultdict(list)
        for job in experiment.jobs:
            if coverage.stored_rows(job.key) < job.rows:
                self._missing[job.source.name].append(job)
        self._unprepared = deque(
            source for source in experiment.sources if source.name in self._missing or source.name not in recorded
        )
        # A user's method shares no task with another, whose finished rows it would hold back if it never returned.
        self._ready: dict[str | None, deque[Iterator[tuple[Piece, float]]]] = defaultdict(deque, {None: deque()})
        self._urgent: deque[Task] = deque()  # the steps of large instances' preparation
        self._postponed: dict[str, tuple[Order, list[int]]] = {}
        self._bundle = 1
        self._lock = threading.Lock()  # joblib asks for tasks from a thread of its own

    @property
    def is_empty(self) -> bool:
        return not self._unprepared and not any(self._ready.values())

    @property
    def activity(self) -> str:
        """How far the preparation of the first large instance has got, if one is under way."""
        for name, (order, objectives) in self._postponed.items():
            found = len(order.warm_starts or ())
            step = f"{found} of {len(objectives)} objectives" if found < len(objectives) else "the leader's decision"
            return f"preparing {name}: {step}"
        return ""

    def next_task(self) -> Task | None:
        """None if nothing can start until a preparation under way has ended."""
        with self._lock:
            for queue in self._ready.values():
                if pieces := _bundled(queue):
                    return SolveTask(pieces, self._experiment.sweep, self._experiment.settings)
            if self._urgent:
                return self._urgent.popleft()
            sources = [self._unprepared.popleft() for _ in range(min(self._bundle, len(self._unprepared)))]
            return self._preparation([self._order(source) for source in sources]) if sources else None

    def accept(self, result: TaskResult) -> None:
        with self._lock:
            for order, objectives in result.postponed:
                self._postponed[order.source.name] = order, objectives
                self._urgent.extend(HeadStartTask([k], order.source) for k in objectives)
            for name, found in result.warm_starts.items():
                self._add_warm_starts(name, found)
            for prepared in result.prepared:
                self._postponed.pop(prepared.record.instance, None)
                for job in self._missing.pop(prepared.record.instance, ()):
                    own_method = None if job.variant.method.is_built_in else job.variant.name
                    self._ready[own_method].append(self._pieces(prepared, job))
            if result.prepared:
                each = result.seconds.get("prepare", TASK_SECONDS) / len(result.prepared)
                self._bundle = max(1, min(2 * self._bundle, _MOST_BUNDLED, int(TASK_SECONDS / each)))

    def _add_warm_starts(self, name: str, found: WarmStarts) -> None:
        order, objectives = self._postponed[name]
        warm_starts = {**(order.warm_starts or {}), **found}
        order = replace(order, warm_starts=warm_starts)
        self._postponed[name] = order, objectives
        if len(warm_starts) == len(objectives):
            self._urgent.appendleft(self._preparation([order]))

    def _preparation(self, orders: list[Order]) -> PrepareTask:
        return PrepareTask(orders, self._experiment.settings.engine)

    def _order(self, source: Source) -> Order:
        payoff = any(job.variant.needs_payoff for job in self._missing[source.name])
        if self._remote and source.reads_files:  # workers may not see our files
            source = replace(source, generated=source.make())
        return Order(source, payoff)

    def _pieces(self, prepared: Prepared, job: Job) -> Iterator[tuple[Piece, float]]:
        """The chunks that the folder lacks, each with a guess at its seconds."""
        settings = self._experiment.settings
        parcel, owners = prepared.parcel, prepared.owners
        cause = None if parcel else f"{UNPREPARED}: {prepared.record.message}"
        if owners and not self._fits(job, prepared):
            parcel, owners, cause = None, (), _MISFIT
        seconds = row_seconds(prepared.shape, job.variant, settings)
        for span in split(job.shape, chunk_rows(prepared.shape, job.variant, settings)):
            piece = Piece(
                name=job.source.name, parcel=parcel, cause=cause, owners=owners, variant=job.variant, span=span
            )
            if (rest := self._unstored(job, piece)) is not None:
                yield rest, seconds * (span[1] - span[0])

    def _unstored(self, job: Job, piece: Piece) -> Piece | None:
        """What the folder lacks of a chunk. That is all or nothing, unless it has grown or was repaired."""
        stored = self._coverage.stored(job.key)
        nearby = stored[number_range(piece.span, count=job.shape[1])]
        if not nearby.any():
            return piece
        if nearby.all():
            return None
        _, numbers = self._experiment.sweep.scenarios(job.variant.method.axes, piece.owners, piece.span)
        wanted = ~stored[numbers]
        if wanted.all():
            return piece
        return replace(piece, wanted=wanted) if wanted.any() else None

    def _fits(self, job: Job, prepared: Prepared) -> bool:
        try:
            design = self._experiment.sweep.design
            return "weights" not in job.variant.method.axes or design.size(prepared.owners) == job.shape[0]
        except InputError:
            return False


def _bundled(queue: deque[Iterator[tuple[Piece, float]]]) -> list[Piece]:
    """Take the chunks of one task from the front."""
    pieces = []
    seconds = 0.0
    while queue and seconds < TASK_SECONDS:
        if (found := next(queue[0], None)) is None:
            queue.popleft()
        else:
            pieces.append(found[0])
            seconds += found[1] + _CHUNK_OVERHEAD
    return pieces
