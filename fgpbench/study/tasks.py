"""The work that is sent to workers. A task carries all that it needs, and returns all that it makes."""

import pickle
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa

from fgpbench.algorithms.scenario_loop import failure
from fgpbench.lp.kernel.compiled import has_compiled
from fgpbench.model.arrays import Flags
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.prepare import prepare
from fgpbench.solving.designs import Dirichlet, Levels
from fgpbench.solving.grid import Span, Sweep, subgrids
from fgpbench.solving.rows import Settings, Stopwatch, failed_rows, solve_rows
from fgpbench.solving.sizes import Shape
from fgpbench.solving.variants import Variant
from fgpbench.solving.warm_up import tiny_instance
from fgpbench.store.machine import peak_memory
from fgpbench.store.manifest import InstanceRecord
from fgpbench.store.parts import Chunk, Part, encode
from fgpbench.store.summary import tally
from fgpbench.store.writer import OWN_PART_BYTES
from fgpbench.study.sources import Source


@dataclass(frozen=True)
class Prepared:
    """An instance, or why there is none."""

    record: InstanceRecord
    pickled: bytes | None  # as bytes, it crosses any transport once, and its arrays arrive writable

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


@dataclass(kw_only=True)
class TaskResult:
    prepared: list[Prepared] = field(default_factory=list)
    chunks: list[Chunk] = field(default_factory=list)
    rows: pa.Table | Part | None = None
    seconds: dict[str, float] = field(default_factory=dict)
    peak_memory: int = 0
    has_compiled: bool = field(default_factory=has_compiled)  # whether its process had to


@dataclass(frozen=True)
class PrepareTask:
    items: list[tuple[Source, bool]]  # with whether a method needs its payoff points

    def run(self) -> TaskResult:
        load_kernels()
        started = now()
        prepared = [_prepare(source, payoff) for source, payoff in self.items]
        return TaskResult(prepared=prepared, seconds={"prepare": now() - started}, peak_memory=peak_memory())

    def give_up(self, cause: str) -> TaskResult:
        return TaskResult(
            prepared=[Prepared(replace(_new_record(source), message=cause), None) for source, _ in self.items]
        )


@dataclass(frozen=True, kw_only=True)
class Piece:
    """A chunk that is still to be solved."""

    name: str
    pickled: bytes | None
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
        tables = []
        chunks = []
        instances: dict[str, Instance] = {}
        for piece, scenarios, numbering in self._grids():
            if piece.pickled is None:
                table = failed_rows(piece.name, piece.variant, scenarios, numbering, Status.ERROR, str(piece.cause))
            else:
                if piece.name not in instances:
                    instances = {piece.name: pickle.loads(piece.pickled)}
                watch.lap("design")
                table = solve_rows(instances[piece.name], piece.variant, scenarios, numbering, self.settings, watch)
            tables.append(table)
            chunks.append(
                Chunk(
                    instance=piece.name,
                    method=piece.variant.name,
                    options=piece.variant.text,
                    rows=len(table),
                    tally=tally(table),
                )
            )
            watch.lap("encode")
        rows = pa.concat_tables(tables).combine_chunks()
        if rows.get_total_buffer_size() > OWN_PART_BYTES:
            rows = encode(rows, chunks)
        watch.lap("encode")
        return TaskResult(chunks=chunks, rows=rows, seconds=watch.seconds, peak_memory=peak_memory())

    def give_up(self, cause: str) -> TaskResult:
        return replace(self, items=[replace(piece, pickled=None, cause=cause) for piece in self.items]).run()

    def _grids(self) -> Iterator[tuple[Piece, Scenarios, Any]]:
        for piece in self.items:
            whole = self.sweep.scenarios(piece.variant.method.axes, piece.levels, piece.span)
            for scenarios, numbering in [whole] if piece.wanted is None else subgrids(*whole, piece.wanted):
                yield piece, scenarios, numbering


Task = PrepareTask | SolveTask


def load_kernels() -> None:
    """Numba starts at the first call of any kernel."""
    tiny_instance()


def compile_kernels() -> None:
    """Call all that a run is likely to call, so that workers find it in the cache."""
    sweep = Sweep(design=Dirichlet(count=8), axes={}, seed=0)
    scenarios, numbering = sweep.scenarios(["weights"], (0, 1), (0, 8))
    for name in ("fgp", "fgp-published"):
        solve_rows(tiny_instance(), Variant(name, {}), scenarios, numbering, Settings(audit=True), Stopwatch())


def _prepare(source: Source, payoff: bool) -> Prepared:
    started = now()
    record = _new_record(source)
    budget = SolveBudget()
    try:
        problem = source.make()
        record = _with_problem(_new_record(source, problem), problem)
        instance = prepare(problem, payoff=payoff, budget=budget)
    except Exception as error:
        return Prepared(replace(record, message=failure(error)[1]), None)
    record = replace(
        record,
        goals=instance.goals.tolist(),
        limits=instance.limits.tolist(),
        decision=instance.decision.tolist(),
        tolerances=instance.tolerances.tolist(),
        notes=list(instance.notes),
        preparation_lp_solves=budget.lp_solves,
        preparation_seconds=now() - started,
    )
    return Prepared(record, pickle.dumps(instance, protocol=4))


def _new_record(source: Source, made: Problem | None = None) -> InstanceRecord:
    return InstanceRecord(**source.description(made), seed=None if source.seed is None else str(source.seed))


def _with_problem(record: InstanceRecord, problem: Problem) -> InstanceRecord:
    return replace(
        record,
        content_hash=problem.content_hash(),
        variable_count=len(problem.variables),
        constraint_count=len(problem.constraints),
        nonzero_count=problem.matrix.nnz,
        objective_count=len(problem.objectives),
        follower_count=problem.follower_count,
        variables=list(problem.variables),
        decision_variables=np.array(problem.variables, object)[problem.decision_variables].tolist(),
        objective_names=list(problem.objectives),
        objective_levels=problem.objective_levels.tolist(),
    )
