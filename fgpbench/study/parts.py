"""Parquet parts. Each names the chunks that it holds in its footer, and its checksum in its file name."""

import hashlib
import json
import re
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

PART_NAME = re.compile(r"part-[0-9a-f]{12}-([0-9a-f]{8})\.parquet")
_FOOTER_KEY = "fgpbench.contents"
_LABELS = ["instance", "method", "options", "status", "message", "engine", "tolerance", "seconds", "lp_solves"]

JobKey = tuple[str, str, str]
Span = tuple[int, int]


class Chunk(NamedTuple):
    """The places [start, stop) of one method on one instance, and the sums that a run's summary is made of."""

    instance: str
    method: str
    options: str
    start: int
    stop: int
    tally: dict[str, float]

    @property
    def job(self) -> JobKey:
        return self.instance, self.method, self.options


@dataclass(frozen=True)
class Part:
    """A part that is ready to be written."""

    name: str
    content: bytes


def encode(table: pa.Table, contents: Sequence[Any]) -> Part:
    footer, sink = json.dumps(contents, separators=(",", ":")), pa.BufferOutputStream()
    # Without the Arrow schema, readers see dictionary arrays as the plain strings that they are in Parquet.
    options = {"store_schema": False, "use_dictionary": _LABELS, "write_statistics": _LABELS, "write_batch_size": 2**14}
    with pq.ParquetWriter(sink, table.schema, compression="zstd", compression_level=-1, **options) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({_FOOTER_KEY: footer})
    content = sink.getvalue().to_pybytes()
    return Part(f"part-{hashlib.sha256(footer.encode()).hexdigest()[:12]}-{zlib.crc32(content):08x}.parquet", content)


def parts_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("part-*") if PART_NAME.fullmatch(path.name))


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


def gaps(done: Iterable[Span], total: int) -> list[Span]:
    """The spans of [0, total) that `done` does not cover."""
    missing, reached = [], 0
    for start, stop in [*sorted(done), (total, total)]:
        if min(start, total) > reached:
            missing.append((reached, min(start, total)))
        reached = max(reached, stop)
    return missing
