"""NumPy arrays as Arrow arrays. Built from buffers: that copies nothing, and `pyarrow.array` would import pandas."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from fgpbench.model.arrays import Flags, Floats


def numbers(values: Any, present: Flags | None = None) -> pa.Array:
    """What is not `present`, or is NaN or infinite, is null."""
    if values.dtype.kind == "f" and not (finite := np.isfinite(values)).all():
        present = finite if present is None else finite & present
    return _array(pa.from_numpy_dtype(values.dtype), len(values), present, np.ascontiguousarray(values))


def flags(values: Flags, present: Flags | None = None) -> pa.Array:
    return _array(pa.bool_(), len(values), present, np.packbits(values, bitorder="little"))


def vectors(values: Floats, present: Flags | None = None) -> pa.Array:
    """One list for each row."""
    count, width = values.shape
    if present is None:
        offsets = np.arange(count + 1, dtype=np.int32) * np.int32(width)
    else:
        offsets = np.cumsum(np.append(0, present * width), dtype=np.int32)
        values = values[present]
    items = numbers(values.ravel())
    return _array(pa.list_(pa.float64()), count, present, offsets, children=[items])


def labels(codes: Any, texts: Sequence[str]) -> pa.Array:
    """texts[code] for each code, and null for -1."""
    encoded = [text.encode(errors="replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    dictionary = _array(pa.string(), len(texts), None, offsets, b"".join(encoded))
    return pa.DictionaryArray.from_arrays(
        numbers(codes.astype(np.int32, copy=False), codes >= 0), dictionary, safe=False
    )


def _array(kind: pa.DataType, count: int, present: Flags | None, *buffers: Any, children: Any = None) -> pa.Array:
    validity = None if present is None or present.all() else pa.py_buffer(np.packbits(present, bitorder="little"))
    return pa.Array.from_buffers(kind, count, [validity, *map(pa.py_buffer, buffers)], children=children)


def table_of(records: Sequence[dict[str, Any]], schema: pa.Schema) -> pa.Table:
    """A small table from Python rows, by way of JSON, for the same reason."""
    from pyarrow import json as arrow_json

    lines = [json.dumps(record, ensure_ascii=False).encode(errors="replace") for record in records]
    text = b"\n".join(lines)
    reading = arrow_json.ReadOptions(use_threads=False, block_size=len(text) + 1)
    return arrow_json.read_json(pa.BufferReader(text), reading, arrow_json.ParseOptions(explicit_schema=schema))
