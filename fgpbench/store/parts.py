"""Parquet parts. Each names the chunks that it holds in its footer, and its checksum in its file name."""

import json
import re
import secrets
import zlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from fgpbench.model.scenarios import AXES
from fgpbench.store.arrow_arrays import Block
from fgpbench.store.columns import RUNS
from fgpbench.store.parquet.file import COMPRESSION_LEVEL, parquet_from

PART_NAME = re.compile(r"part-[0-9a-f]{12}-([0-9a-f]{8})\.parquet")
STAGED = ".fgpbench-staged"  # the folder of parts that are about to replace others
_FOOTER_KEY = "fgpbench.contents"
_LABELS = ["instance", "method", "options", "status", "message", "engine", "seconds", "lp_solves"]
_LABELS += [axis.name for axis in AXES]

JobKey = tuple[str, str, str]


class Chunk(NamedTuple):
    """Some consecutive rows of a part, of one method on one instance, with the sums that a run's summary needs."""

    instance: str
    method: str
    options: str
    rows: int
    tally: dict[str, float]

    @classmethod
    def listed(cls, entry: Sequence[Any]) -> "Chunk":
        """From its entry in a footer."""
        if len(entry) == len(cls._fields):
            return cls(*entry)
        # Format 1 gave a range of places in an order that varied between processors. Only its length is of use.
        instance, method, options, start, stop, tally = entry
        return cls(instance=instance, method=method, options=options, rows=stop - start, tally=tally)

    @property
    def job(self) -> JobKey:
        return self.instance, self.method, self.options


@dataclass(frozen=True)
class Part:
    """A part that is ready to be written."""

    name: str
    content: bytes


def encode(table: pa.Table, contents: Sequence[Any]) -> Part:
    sink = pa.BufferOutputStream()
    # Without the Arrow schema, readers see dictionary arrays as the plain strings that they are in Parquet.
    options = {"store_schema": False, "use_dictionary": _LABELS, "write_statistics": _LABELS, "write_batch_size": 2**14}
    options |= {"compression": "zstd", "compression_level": COMPRESSION_LEVEL}
    with pq.ParquetWriter(sink, table.schema, **options) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(_footer(contents))
    return _named(sink.getvalue().to_pybytes())


def encode_large(blocks: Sequence[Block], chunks: Sequence[Chunk]) -> Part:
    """The same rows as `encode` would give for their table, far sooner if each block is large."""
    return _named(parquet_from(blocks, RUNS, _footer(chunks)))


def _footer(contents: Sequence[Any]) -> dict[str, str]:
    return {_FOOTER_KEY: json.dumps(contents, separators=(",", ":"))}


def _named(content: bytes) -> Part:
    return Part(f"part-{secrets.token_hex(6)}-{zlib.crc32(content):08x}.parquet", content)


def parts_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("part-*") if PART_NAME.fullmatch(path.name))


def parts_in_force(folder: Path, kind: str, superseded: Collection[str]) -> list[Path]:
    """Those of `runs` or `instances`. Staged parts count from the moment that the manifest names those they replace."""
    gone = set(superseded)
    staged = parts_in(folder / STAGED / kind) if gone else []
    return [path for path in parts_in(folder / kind) if path.name not in gone] + staged


def contents_of(path: Path) -> list[Any] | None:
    """What a part's footer lists, or None if any byte of the part is not as it was written."""
    content = path.read_bytes()
    if not path.name.endswith(f"-{zlib.crc32(content):08x}.parquet"):
        return None
    try:
        return list(json.loads(pq.read_metadata(pa.BufferReader(content)).metadata[_FOOTER_KEY.encode()]))
    except (pa.ArrowException, OSError, KeyError, TypeError, ValueError):
        return None


def read_part(path: Path, columns: list[str] | None = None) -> pa.Table:
    with pq.ParquetFile(path) as file:
        return file.read(columns)
