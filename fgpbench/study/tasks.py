"""The work that is sent to workers. A task carries all that it needs, and returns all that it makes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import pyarrow as pa

from fgpbench.algorithms.scenario_loop import failure
from fgpbench.lp.kernel.compiled import has_compiled
from fgpbench.model.arrays import Flags
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import EngineChoice, SolveBudget, Status
from fgpbench.procedure.head_starts import HeadStarts, find_head_start, is_slow_to_prepare, objectives_to_optimise
from fgpbench.procedure.prepare import prepare
from fgpbench.solving.designs import Dirichlet, Levels
from fgpbench.solving.grid import Span, Sweep, subgrids
from fgpbench.solving.rows import Settings, Stopwatch, failed_rows, propose, rows_of, solve_rows
from fgpbench.solving.sizes import Shape
from fgpbench.solving.variants import Variant
from fgpbench.solving.warm_up import tiny_instance
from fgpbench.store.arrow_arrays import table_from
from fgpbench.store.columns import RUNS
from fgpbench.store.machine import peak_memory
from fgpbench.store.manifest import InstanceRecord
from fgpbench.store.parts import Chunk, Part, encode
from fgpbench.store.summary import tallies
from fgpbench.store.writer import OWN_PART_BYTES
from fgpbench.study.pools.parcel import Parcel
from fgpbench.study.sources import Source


@dataclass(frozen=True)
class Prepared:
    """An instance, or why there is none."""

    record: InstanceRecord
    parcel: Parcel | None

    @property
    def levels(self) -> Levels:
        return tuple(self.record.objective_levels or ())

    @property
    def shape(self) -> Shape:
        """That of the smallest problem, if this one could not be made."""

        def known(count: int | None) -> int:
            return 1 if count is None else count

        return Shape(
            variables=known(self.record.variable_count),
            constraints=known(self.record.constraint_count),
            nonzeros=known(self.record.nonzero_count),
            objectives=known(self.record.objective_count),
        )


@dataclass(frozen=True)
class Order:
    """An instance that is to be prepared."""

    source: Source
    needs_payoff: bool
    head_starts: HeadStarts | None = None  # None until they have been sought


@dataclass(kw_only=True)
class TaskResult:
    prepared: list[Prepared] = field(default_factory=list)
    postponed: list[tuple[Order, list[int]]] = field(default_factory=list)  # until these objectives have head starts
    head_starts: Mapping[str, HeadStarts] = field(default_factory=dict)  # by instance
    chunks: list[Chunk] = field(default_factory=list)
    rows: pa.Table | Part | None = None
    seconds: dict[str, float] = field(default_factory=dict)
    peak_memory: int = 0
    has_compiled: bool = field(default_factory=has_compiled)  # whether its process had to


@dataclass(frozen=True)
class PrepareTask:
    """It hands back an instance that would take long, so that its objectives can be shared out."""

    items: list[Order]
    engine: EngineChoice

    def run(self) -> TaskResult:
        load_kernels(self.engine)
        started = now()
        result = TaskResult()
        for order in self.items:
            self._prepare(order, result)
        return replace(result, seconds={"prepare": now() - started}, peak_memory=peak_memory())

    def give_up(self, cause: str) -> TaskResult:
        records = (replace(_new_record(order.source), message=cause) for order in self.items)
        return TaskResult(prepared=[Prepared(record, None) for record in records])

    def _prepare(self, order: Order, result: TaskResult) -> None:
        started = now()
        problem = None
        budget = SolveBudget(self.engine)
        try:
            problem = order.source.make()
            is_slow = order.head_starts is None and is_slow_to_prepare(problem)
            if is_slow and (objectives := objectives_to_optimise(problem, order.needs_payoff)):
                result.postponed.append((replace(order, source=replace(order.source, generated=problem)), objectives))
                return
            instance = prepare(problem, payoff=order.needs_payoff, budget=budget, head_starts=order.head_starts)
        except Exception as error:
            result.prepared.append(Prepared(_new_record(order.source, problem, message=failure(error)[1]), None))
            return
        head_start_seconds = sum(start.seconds for start in (order.head_starts or {}).values() if start)
        record = _new_record(
            order.source,
            problem,
            goals=instance.goals.tolist(),
            limits=instance.limits.tolist(),
            decision=instance.decision.tolist(),
            tolerances=instance.tolerances.tolist(),
            notes=list(instance.notes),
            preparation_lp_solves=budget.lp_solves,
            preparation_seconds=now() - started + head_start_seconds,
        )
        result.prepared.append(Prepared(record, Parcel(instance)))


@dataclass(frozen=True)
class HeadStartTask:
    """Most of the way to the best of some objectives of a large instance."""

    items: list[int]
    source: Source

    def run(self) -> TaskResult:
        started = now()
        problem = self.source.make()
        found = {self.source.name: {k: find_head_start(problem, k) for k in self.items}}
        return TaskResult(head_starts=found, seconds={"prepare": now() - started}, peak_memory=peak_memory())

    def give_up(self, cause: str) -> TaskResult:
        """Preparation can do without them."""
        return TaskResult(head_starts={self.source.name: dict.fromkeys(self.items)})


@dataclass(frozen=True, kw_only=True)
class Piece:
    """A chunk that is still to be solved."""

    name: str
    parcel: Parcel | None
    cause: str | None  # why there is no instance
    levels: Levels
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
        blocks = []
        pieces = []
        instances: dict[str, Instance] = {}
        for piece, scenarios, numbering in self._grids():
            if piece.parcel is None:
                block = failed_rows(piece.name, piece.variant, scenarios, numbering, Status.ERROR, str(piece.cause))
            else:
                if piece.name not in instances:
                    instances = {piece.name: piece.parcel.open()}
                instance = instances[piece.name]
                watch.lap("design")
                points = propose(instance, piece.variant, scenarios, self.settings)
                block = rows_of(instance, piece.variant, scenarios, numbering, points, self.settings, watch)
            blocks.append(block)
            pieces.append(piece)
            watch.lap("encode")
        rows = table_from(blocks, RUNS)
        sizes = [block.size for block in blocks]
        chunks = [
            Chunk(instance=piece.name, method=piece.variant.name, options=piece.variant.text, rows=size, tally=tally)
            for piece, size, tally in zip(pieces, sizes, tallies(rows, sizes), strict=True)
        ]
        if rows.get_total_buffer_size() > OWN_PART_BYTES:
            rows = encode(rows, chunks)
        watch.lap("encode")
        return TaskResult(chunks=chunks, rows=rows, seconds=watch.seconds, peak_memory=peak_memory())

    def give_up(self, cause: str) -> TaskResult:
        return replace(self, items=[replace(piece, parcel=None, cause=cause) for piece in self.items]).run()

    def _grids(self) -> Iterator[tuple[Piece, Scenarios, Any]]:
        scenarios_at = lru_cache(maxsize=32)(self.sweep.scenarios)  # small instances share theirs
        for piece in self.items:
            whole = scenarios_at(piece.variant.method.axes, piece.levels, piece.span)
            for scenarios, numbering in [whole] if piece.wanted is None else subgrids(*whole, piece.wanted):
                yield piece, scenarios, numbering


Task = PrepareTask | HeadStartTask | SolveTask


def load_kernels(engine: EngineChoice = "auto") -> None:
    """Numba starts at the first call of any kernel."""
    tiny_instance(engine)


def compile_kernels() -> None:
    """Call all that a run is likely to call, so that workers find it in the cache."""
    sweep = Sweep(design=Dirichlet(count=8), axes={}, seed=0)
    scenarios, numbering = sweep.scenarios(["weights"], (0, 1), (0, 8))
    for name in ("fgp", "fgp-published"):
        solve_rows(tiny_instance("auto"), Variant(name, {}), scenarios, numbering, Settings(audit=True), Stopwatch())


def _new_record(source: Source, problem: Problem | None = None, **outcome: Any) -> InstanceRecord:
    seed = None if source.seed is None else str(source.seed)
    return InstanceRecord(
        **source.description(problem), seed=seed, **(_facts_of(problem) if problem else {}), **outcome
    )


def _facts_of(problem: Problem) -> dict[str, Any]:
    return {
        "content_hash": problem.content_hash(),
        "variable_count": len(problem.variables),
        "constraint_count": len(problem.constraints),
        "nonzero_count": problem._rows.nnz,
        "objective_count": len(problem.objectives),
        "follower_count": problem.follower_count,
        "variables": list(problem.variables),
        "decision_variables": [problem.variables[j] for j in problem.decision_variables.tolist()],
        "objective_names": list(problem.objectives),
        "objective_levels": problem.objective_levels.tolist(),
    }
