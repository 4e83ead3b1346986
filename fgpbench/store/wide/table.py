"""Stored rows, made flat a block at a time."""

import logging
from collections.abc import Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pyarrow as pa

from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.store.arrow_arrays import numbers
from fgpbench.store.columns import RUNS
from fgpbench.store.contents import Results
from fgpbench.store.wide.layout import Entry, Layout, OfInstance, OfMethod, Source, Stored

BLOCK_CELLS = 2_000_000  # a block is held about three times over, at 8 bytes a cell
_BATCHES_IN_A_BLOCK = 8

Rows = TypeVar("Rows", bound=Sized)

_log = logging.getLogger(__name__)


def wide_table(results: Results, columns: Sequence[str] | None = None) -> pa.Table:
    """The whole table, or some of its columns."""
    layout = Layout.of(results)
    for note in layout.notes:
        _log.warning("note: %s", note)
    if columns is not None:
        layout = layout.narrowed(columns)
    return pa.Table.from_batches(list(flat_blocks(results, layout)), layout.schema)


def flat_blocks(results: Results, layout: Layout) -> Iterator[pa.RecordBatch]:
    """Each block is in the order of the experiment, so a table that fits in one is too."""
    block_rows = max(BLOCK_CELLS // max(len(layout.sources), 1), 1)
    for tables in batched(_stored_rows(results, layout, max(block_rows // _BATCHES_IN_A_BLOCK, 1)), block_rows):
        rows = pa.concat_tables(tables).combine_chunks()
        tables.clear()  # which frees their memory
        yield _flat(rows, layout)


def batched(pieces: Iterable[Rows], least_rows: int) -> Iterator[list[Rows]]:
    """The pieces, in lists of at least that many rows but for the last."""
    waiting: list[Rows] = []
    for piece in pieces:
        waiting.append(piece)
        if sum(map(len, waiting)) >= least_rows:
            yield waiting
            waiting = []
    if waiting:
        yield waiting


def _stored_rows(results: Results, layout: Layout, batch_rows: int) -> Iterator[pa.Table]:
    """With two more columns: the places in the manifest of each row's instance and method, or -1."""
    experiment = results.manifest.experiment
    instances = {entry.name: place for place, entry in enumerate(experiment.instances)}
    methods = {entry.key: place for place, entry in enumerate(experiment.methods)}
    wanted = {"scenario"} | {source.column for source in layout.sources.values() if isinstance(source, Stored | Entry)}
    for path, chunks in results.run_parts.items():
        table = results.read_runs(path, [name for name in RUNS.names if name in wanted])
        for name, places in (
            ("instance_place", [instances.get(chunk.instance, -1) for chunk in chunks]),
            ("method_place", [methods.get((chunk.method, chunk.options), -1) for chunk in chunks]),
        ):
            table = table.append_column(name, pa.array(np.repeat(places, [chunk.rows for chunk in chunks])))
        yield from (table.slice(start, batch_rows) for start in range(0, len(table), batch_rows))


@dataclass(frozen=True, kw_only=True)
class _Vectors:
    """A column of lists, in the block's order."""

    values: Floats
    starts: Indices
    lengths: Indices

    @classmethod
    def of(cls, column: pa.ListArray, order: Indices) -> "_Vectors":
        lengths = column.value_lengths().fill_null(0).to_numpy()
        starts = np.cumsum(lengths, dtype=np.int32) - lengths
        values = column.flatten().to_numpy(zero_copy_only=False)
        return cls(values=values, starts=starts[order], lengths=lengths[order])

    def entries(self, places: Indices) -> pa.Array:
        present: Flags = (places >= 0) & (places < self.lengths)
        if not present.any():
            return pa.nulls(len(places), pa.float64())
        return numbers(self.values.take(self.starts + places, mode="clip"), present)


def _flat(rows: pa.Table, layout: Layout) -> pa.RecordBatch:
    stored = {name: rows[name].chunk(0) for name in rows.column_names}
    scenarios, methods, instances = (stored[name].to_numpy() for name in ("scenario", "method_place", "instance_place"))
    order = np.lexsort((scenarios, methods, instances)).astype(np.int32)
    instances = instances[order]
    methods = methods[order]
    namings = layout.namings[instances]
    is_planned = instances >= 0
    vectors = {name: _Vectors.of(column, order) for name, column in stored.items() if pa.types.is_list(column.type)}

    def values(source: Source) -> pa.Array:
        match source:
            case Stored():
                return stored[source.column].take(order)
            case OfInstance():
                return source.values.take(numbers(instances, is_planned))
            case OfMethod():
                return source.values.take(numbers(methods, methods >= 0))
            case Entry():
                return vectors[source.column].entries(np.where(is_planned, source.places[namings], -1))

    return pa.RecordBatch.from_arrays([values(source) for source in layout.sources.values()], schema=layout.schema)
