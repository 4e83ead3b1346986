"""Stored rows, made flat a block at a time."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.store.arrow_arrays import numbers
from fgpbench.store.columns import RUNS
from fgpbench.store.results import Results
from fgpbench.store.wide.layout import Entry, Layout, OfInstance, OfMethod, Source, Stored

_BLOCK_CELLS = 2_000_000  # a block is held about three times over, at 8 bytes a cell
_BATCHES_IN_A_BLOCK = 8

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
    block_rows = max(_BLOCK_CELLS // max(len(layout.sources), 1), 1)
    waiting: list[_Rows] = []
    for rows in _stored_rows(results, layout, max(block_rows // _BATCHES_IN_A_BLOCK, 1)):
        waiting.append(rows)
        if sum(len(each.table) for each in waiting) >= block_rows:
            yield _flat(_Rows.drained(waiting), layout)
    if waiting:
        yield _flat(_Rows.drained(waiting), layout)


@dataclass(frozen=True, kw_only=True)
class _Rows:
    """Stored rows, with the place in the manifest of each one's instance and method."""

    table: pa.Table
    instances: Indices
    methods: Indices

    @classmethod
    def drained(cls, pieces: list["_Rows"]) -> "_Rows":
        """All the pieces as one. The list is emptied, so that their memory is freed."""
        rows = cls(
            table=pa.concat_tables(piece.table for piece in pieces).combine_chunks(),
            instances=np.concatenate([piece.instances for piece in pieces]),
            methods=np.concatenate([piece.methods for piece in pieces]),
        )
        pieces.clear()
        return rows


def _stored_rows(results: Results, layout: Layout, batch_rows: int) -> Iterator[_Rows]:
    experiment = results.manifest.experiment
    instances = {entry.name: place for place, entry in enumerate(experiment.instances)}
    methods = {(entry.name, entry.options): place for place, entry in enumerate(experiment.methods)}
    wanted = {"scenario"} | {source.column for source in layout.sources.values() if isinstance(source, Stored | Entry)}
    columns = [name for name in RUNS.names if name in wanted]
    for path, chunks in results.run_parts.items():
        lengths = [chunk.rows for chunk in chunks]
        own_instances = np.repeat([instances.get(chunk.instance, -1) for chunk in chunks], lengths)
        own_methods = np.repeat([methods.get((chunk.method, chunk.options), -1) for chunk in chunks], lengths)
        table = results.read_runs(path, columns)
        for start in range(0, len(table), batch_rows):
            span = slice(start, start + batch_rows)
            yield _Rows(table=table[span], instances=own_instances[span], methods=own_methods[span])


@dataclass(frozen=True, kw_only=True)
class _Vectors:
    """A column of lists, in the block's order."""

    values: Floats
    starts: Indices
    lengths: Indices

    @classmethod
    def of(cls, column: pa.ListArray, order: Indices) -> "_Vectors":
        zero = numbers(np.zeros(1, np.int32))[0]  # a Python number would import pandas
        lengths = np.asarray(np.from_dlpack(column.value_lengths().fill_null(zero)), np.int32)
        starts = np.cumsum(lengths, dtype=np.int32) - lengths
        entries = column.flatten()
        values = np.asarray(np.from_dlpack(entries.fill_null(np.nan) if entries.null_count else entries), np.float64)
        return cls(values=values, starts=starts[order], lengths=lengths[order])

    def entries(self, places: Indices) -> pa.Array:
        present: Flags = (places >= 0) & (places < self.lengths)
        if not present.any():
            return pa.nulls(len(places), pa.float64())
        return numbers(self.values.take(self.starts + places, mode="clip"), present)


def _flat(rows: _Rows, layout: Layout) -> pa.RecordBatch:
    stored = {name: rows.table[name].chunk(0) for name in rows.table.column_names}
    order = np.lexsort((np.from_dlpack(stored["scenario"]), rows.methods, rows.instances)).astype(np.int32)
    instances = rows.instances[order]
    methods = rows.methods[order]
    namings = layout.namings[instances]
    is_planned = instances >= 0
    vectors = {name: _Vectors.of(column, order) for name, column in stored.items() if pa.types.is_list(column.type)}

    def values(source: Source) -> pa.Array:
        match source:
            case Stored():
                return stored[source.column].take(numbers(order))
            case OfInstance():
                return source.values.take(numbers(instances, is_planned))
            case OfMethod():
                return source.values.take(numbers(methods, methods >= 0))
            case Entry():
                return vectors[source.column].entries(np.where(is_planned, source.places[namings], -1))

    return pa.RecordBatch.from_arrays([values(source) for source in layout.sources.values()], schema=layout.schema)
