"""Blocks of NumPy columns, and Python records, as Arrow tables."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from fgpbench.model.arrays import Flags

NUMPY_TYPES = {pa.int32(): np.int32, pa.int64(): np.int64, pa.float64(): np.float64}


class Column(NamedTuple):
    """For each row: a number, a flag, a row of numbers, or the code of a text.

    What is not present is null, and so is a negative whole number, whether it is a count, a flag or a code.
    """

    values: Any
    present: Flags | None = None
    texts: Sequence[str] = ()
    picks: Any = None  # where rows share their values: the place in `values` of each row's

    def in_full(self) -> "Column":
        """With one value for each row."""
        if self.picks is None:
            return self
        return Column(self.values.take(self.picks, axis=0), self.present, self.texts)


class Block(NamedTuple):
    """Some rows of a table. A column that it lacks is null. An Arrow array costs too much to make for a few rows."""

    size: int
    columns: dict[str, Column]


def table_from(blocks: Sequence[Block], schema: pa.Schema) -> pa.Table:
    """The blocks, one after another. Text columns are dictionary arrays."""
    return pa.Table.from_arrays([_joined(blocks, field) for field in schema], names=schema.names)


def _joined(blocks: Sequence[Block], field: pa.Field) -> pa.Array:
    name = field.name
    kind = field.type
    found = [block.columns.get(name) for block in blocks]
    given = next((column.values for column in found if column is not None), None)
    if given is None:
        return pa.nulls(sum(block.size for block in blocks), kind)
    nulls = cache(lambda size: Column(np.full((size, *given.shape[1:]), -1).astype(given.dtype), np.zeros(size, bool)))
    columns = [column.in_full() if column else nulls(block.size) for column, block in zip(found, blocks, strict=True)]
    if pa.types.is_string(kind):
        return _joined_labels(columns)
    present = _joined_presence(columns)
    if pa.types.is_list(kind):
        return _joined_vectors(columns, present)
    values = _chained([column.values for column in columns])
    if values.dtype.kind == "i":
        present = is_a_value(values) if present is None else present & is_a_value(values)
    return numbers(values > 0 if pa.types.is_boolean(kind) else values, present)


def is_a_value(values: Any) -> Flags:
    """What does not stand for null."""
    is_present: Flags = np.isfinite(values) if values.dtype.kind == "f" else values >= 0
    return is_present


def _joined_presence(columns: Sequence[Column]) -> Flags | None:
    if all(column.present is None for column in columns):
        return None
    everywhere = cache(lambda size: np.ones(size, bool))
    return _chained([everywhere(len(values)) if known is None else known for values, known, _, _ in columns])  # type: ignore[no-any-return]


def _chained(arrays: list[Any]) -> Any:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _joined_labels(columns: Sequence[Column]) -> pa.Array:
    """Each column's codes are shifted to its own stretch of one table, which gives the codes that they share."""
    if len(columns) == 1:
        return labels(columns[0].values, columns[0].texts)
    codes_by_text: dict[str, int] = {}
    shared_codes = []
    shifts = []
    for column in columns:
        shared_codes.append(-1)
        shifts.append(len(shared_codes))
        shared_codes += [codes_by_text.setdefault(text, len(codes_by_text)) for text in column.texts]
    sizes = [len(column.values) for column in columns]
    places = np.concatenate([column.values for column in columns]) + np.repeat(shifts, sizes)
    return labels(np.array(shared_codes, np.int32)[places], list(codes_by_text))


def _joined_vectors(columns: Sequence[Column], present: Flags | None) -> pa.Array:
    counts, widths = zip(*(column.values.shape for column in columns), strict=True)
    lengths = np.repeat(np.array(widths, np.int32), counts)
    offsets = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths if present is None else lengths * present, out=offsets[1:])
    items = _chained([(values if known is None else values[known]).ravel() for values, known, _, _ in columns])
    return pa.ListArray.from_arrays(offsets, numbers(items), mask=None if present is None else pa.array(~present))


def numbers(values: Any, present: Flags | None = None) -> pa.Array:
    """Numbers or flags. What is not `present`, or is NaN or infinite, is null."""
    if values.dtype.kind == "f" and not (finite := is_a_value(values)).all():
        present = finite if present is None else finite & present
    return pa.array(values, mask=None if present is None or present.all() else ~present)


def labels(codes: Any, texts: Sequence[str]) -> pa.Array:
    """texts[code] for each code, and null for -1."""
    indices = numbers(codes.astype(np.int32, copy=False), codes >= 0)
    return pa.DictionaryArray.from_arrays(indices, array_of(texts, pa.string()), safe=False)


def table_of(records: Sequence[dict[str, Any]], schema: pa.Schema) -> pa.Table:
    """A table from Python rows. None is null, and so is a column that a row lacks."""
    columns = [array_of([record.get(field.name) for record in records], field.type) for field in schema]
    return pa.Table.from_arrays(columns, schema=schema)


def array_of(values: Sequence[Any], kind: pa.DataType) -> pa.Array:
    try:
        return pa.array(values, kind)
    except UnicodeEncodeError:  # as for a file name that is not in UTF-8
        return pa.array(_encodable(values), kind)


def _encodable(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_encodable(item) for item in value]
    return value.encode(errors="replace") if isinstance(value, str) else value
