"""Writes the flat table as CSV or Parquet, whole or not at all."""

import codecs
import logging
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv as arrow_csv

from fgpbench.errors import InputError
from fgpbench.store import files
from fgpbench.store.contents import open_results
from fgpbench.store.wide.layout import Layout
from fgpbench.store.wide.spreadsheet_text import inert
from fgpbench.store.wide.table import batched, flat_blocks

_EXCEL_ROWS = 2**20 - 1  # below the headings
_EXCEL_COLUMNS = 2**14
_GROUP_ROWS = 50_000
_MOST_GROUP_CELLS = 16_000_000
_PART_FOLDERS = ("runs", "instances")

_log = logging.getLogger(__name__)


def export_rows(folder: Path, out: Path) -> tuple[int, int]:
    """Write a run's rows to `out`, and give the numbers of rows and of columns."""
    write = _WRITERS.get(out.suffix.lower())
    if write is None:
        raise InputError(f"--out {out}: the name must end in {' or '.join(_WRITERS)}")
    if out.resolve().parent in [(folder / name).resolve() for name in _PART_FOLDERS]:
        raise InputError(f"--out {out}: readers would take it for a part of the results. Write it elsewhere")
    results = open_results(folder)
    layout = Layout.of(results)
    with _replacing(out) as file:
        write(file, layout.schema, flat_blocks(results, layout))

    row_count = sum(chunk.rows for chunk in results.chunks)
    column_count = len(layout.sources)
    notes = [*results.gaps(), *layout.notes]
    if not results.manifest.experiment.solutions:
        notes.append("the run did not store the variables. For those, run it with `solutions = true` under [output]")
    if write is _write_csv and (row_count > _EXCEL_ROWS or column_count > _EXCEL_COLUMNS):
        notes.append(f"Excel opens only the first {_EXCEL_ROWS:,} rows and {_EXCEL_COLUMNS:,} columns")
    for note in notes:
        _log.warning("note: %s", note)
    return row_count, column_count


def _write_parquet(file: BinaryIO, schema: pa.Schema, blocks: Iterable[pa.RecordBatch]) -> None:
    """The writer keeps a record of each column of each row group until it closes, so the groups must be few."""
    group_rows = min(_GROUP_ROWS, _MOST_GROUP_CELLS // len(schema))
    texts = [field.name for field in schema if field.type == pa.string()]
    with pq.ParquetWriter(file, schema, compression="zstd", use_dictionary=texts, write_statistics=texts) as writer:
        for group in batched(blocks, group_rows):
            writer.write_table(pa.Table.from_batches(group))
            group.clear()  # which frees its memory


def _write_csv(file: BinaryIO, schema: pa.Schema, blocks: Iterable[pa.RecordBatch]) -> None:
    """Arrow quotes all text, and gives each number the fewest digits that read back as the same float."""
    file.write(codecs.BOM_UTF8)  # Excel needs the mark
    safe = pa.schema([field.with_name(inert(field.name)) for field in schema])
    with arrow_csv.CSVWriter(file, safe) as writer:
        for block in blocks:
            columns = [_inert_texts(column) if column.type == pa.string() else column for column in block.columns]
            writer.write_batch(pa.RecordBatch.from_arrays(columns, schema=safe))


def _inert_texts(column: pa.Array) -> pa.Array:
    encoded = column.dictionary_encode()
    texts = [inert(text) for text in encoded.dictionary.to_pylist()]
    return pa.array(texts, pa.string()).take(encoded.indices)


_WRITERS: dict[str, Callable[[BinaryIO, pa.Schema, Iterable[pa.RecordBatch]], None]] = {
    ".csv": _write_csv,
    ".parquet": _write_parquet,
}


@contextmanager
def _replacing(out: Path) -> Iterator[BinaryIO]:
    """A file beside `out`, which takes its place once it is whole."""
    try:
        if out.is_dir():
            raise InputError(f"--out {out}: it is a folder. Give the name of a file")
        with files.scratch_folder(out.parent) as scratch:
            with (scratch / "rows").open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            files.rename(scratch / "rows", out)
    except OSError as error:
        raise InputError(
            f"{out}: cannot write it ({error.strerror or error}), so nothing was changed. "
            "Close any program that has it open, or give another --out"
        ) from None
