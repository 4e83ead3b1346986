"""Rids a folder of damaged parts and of rows that are surplus or outdated. What is then missing is done by the run."""

from collections.abc import Sequence
from itertools import compress
from pathlib import Path

import numpy as np
import pyarrow as pa

from fgpbench.model.arrays import Flags, Floats
from fgpbench.store.arrow_arrays import flags
from fgpbench.store.folder import Store
from fgpbench.store.manifest import InstanceRecord
from fgpbench.store.parts import Chunk, encode, read_part
from fgpbench.store.results import Results
from fgpbench.store.summary import tally
from fgpbench.thresholds import ACCURACY, PROOF_MARGIN

_DEFAULTS = ("goals", "limits", "decision", "tolerances")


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


def stored_defaults(stored: Results) -> dict[str, InstanceRecord]:
    """The record of each instance by name, with only its origin and its defaults read."""
    columns = ["instance", "family", "parameters", "seed", *_DEFAULTS]
    tables = (read_part(path, columns) for path in stored.instance_parts)
    return {row["instance"]: InstanceRecord(**row) for table in tables for row in table.to_pylist()}


def defaults_differ(before: InstanceRecord, now: InstanceRecord) -> bool:
    """Whether memberships would differ under two records of one instance. One that failed now changes nothing."""
    if now.goals is None or before.goals is None:
        return now.goals is not None
    old = {name: np.array(getattr(before, name)) for name in _DEFAULTS}
    new = {name: np.array(getattr(now, name)) for name in _DEFAULTS}
    span = np.abs(new["limits"] - new["goals"])
    width = new["tolerances"].reshape(-1, 2).max(axis=1, initial=0.0)
    for name, unit in zip(_DEFAULTS, (span, span, width, width[:, None]), strict=True):
        change = np.abs(old[name] - new[name])
        if change.size and (change > ACCURACY * unit + PROOF_MARGIN * np.abs(new[name]) + _noise(unit)).any():
            return True
    return False


def _noise(unit: Floats) -> Floats:
    """A constant objective or a fixed variable has no unit, and its value 0 may have been stored as rounding."""
    return np.where(unit == 0, PROOF_MARGIN, 0.0)


def forget_instance(store: Store, stored: Results, name: str) -> None:
    """Remove its rows, and then its record, so that a kill in between leaves the difference to be found again."""
    for path, chunks in stored.run_parts.items():
        is_kept = np.repeat([chunk.instance != name for chunk in chunks], [chunk.rows for chunk in chunks])
        if not is_kept.all():
            _rewrite(store, path, chunks, is_kept)
    for path, contents in stored.instance_parts.items():
        is_kept = np.array([instance != name for instance, _ in contents])
        if not is_kept.all():
            table = read_part(path).filter(flags(is_kept))
            store.remove([path])  # a record that is lost is made again, but none may stand twice
            if len(table):
                part = encode(table, list(compress(contents, is_kept)))
                store.write(f"instances/{part.name}", part.content)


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
