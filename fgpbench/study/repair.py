"""Rids a folder of damaged parts and of surplus rows. What is then missing is done by the run."""

from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa

from fgpbench.model.arrays import Flags
from fgpbench.study.arrow_arrays import flags
from fgpbench.study.parts import Chunk, encode, read_part
from fgpbench.study.results import Results
from fgpbench.study.store import Store
from fgpbench.study.summary import tally


def repair(store: Store, stored: Results) -> list[Chunk]:
    """Gives the chunks that the folder then holds."""
    store.remove(stored.damaged)
    kept: list[Chunk] = []
    for path, chunks in stored.run_parts.items():
        surplus = stored.coverage.surplus.get(path)
        kept += chunks if surplus is None else _rewrite(store, path, chunks, ~surplus)
    return kept


def repair_notes(stored: Results) -> list[str]:
    notes = [f"replaced the damaged part {path}" for path in stored.damaged]
    if count := stored.coverage.surplus_rows:
        notes.append(f"removed {count:,} rows that were repeated or not planned")
    return notes


def _rewrite(store: Store, path: Path, chunks: Sequence[Chunk], is_kept: Flags) -> list[Chunk]:
    """The new part is written first. A kill in between leaves repeated rows, which the next run removes."""
    table = read_part(path)
    tables: list[pa.Table] = []
    kept: list[Chunk] = []
    start = 0
    for chunk in chunks:
        rows = table.slice(start, chunk.rows).filter(flags(is_kept[start : start + chunk.rows]))
        start += chunk.rows
        if len(rows):
            tables.append(rows)
            kept.append(chunk._replace(rows=len(rows), tally=tally(rows)))
    if kept:
        part = encode(pa.concat_tables(tables), kept)
        store.write(f"runs/{part.name}", part.content)
    store.remove([path])
    return kept
