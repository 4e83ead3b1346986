"""A Parquet file with one row group for each block. Its schema is the one that Arrow would write.

The numbers of the fields are those of parquet.thrift, and the comments give their names there.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from io import BytesIO

import pyarrow as pa

from fgpbench.store.arrow_arrays import Block
from fgpbench.store.parquet.pages import Pages, pages_of
from fgpbench.store.parquet.thrift import Long, Struct, Value, encoded
from fgpbench.version import __version__

COMPRESSION_LEVEL = -1  # of zstd

_MAGIC = b"PAR1"
_PHYSICAL_TYPES = {pa.bool_(): 0, pa.int32(): 1, pa.int64(): 2, pa.float64(): 5, pa.string(): 6}
_OPTIONAL, _REPEATED = 1, 2
_PLAIN, _RUN_LENGTH, _DICTIONARY = 0, 3, 8  # encodings
_DATA_PAGE, _DICTIONARY_PAGE = 0, 2
_ZSTD = 6


def parquet_from(blocks: Sequence[Block], schema: pa.Schema, metadata: Mapping[str, str]) -> bytes:
    file = _File()
    row_groups = [file.add_row_group(block, schema) for block in blocks]
    root: Struct = {4: "schema", 5: len(schema)}  # name, num_children
    footer: Struct = {
        1: 2,  # version
        2: [root, *(element for field in schema for element in _schema_elements(field.name, field.type))],
        3: Long(sum(block.size for block in blocks)),  # num_rows
        4: [*row_groups],
        5: [{1: key, 2: value} for key, value in metadata.items()],
        6: f"fgpbench version {__version__}",  # created_by
        7: [{1: {}} for _ in schema],  # column_orders: each is that of its type
    }
    return file.finish(encoded(footer))


def _schema_elements(name: str, kind: pa.DataType) -> list[Struct]:
    """1 type, 3 repetition_type, 4 name, 5 num_children, 6 converted_type and 10 logicalType."""
    if pa.types.is_list(kind):
        outer: Struct = {3: _OPTIONAL, 4: name, 5: 1, 6: 3, 10: {3: {}}}  # LIST, in both forms
        return [outer, {3: _REPEATED, 4: "list", 5: 1}, *_schema_elements("element", kind.value_type)]
    as_text: Struct = {6: 0, 10: {1: {}}} if pa.types.is_string(kind) else {}  # UTF8 and STRING
    return [{1: _PHYSICAL_TYPES[kind], 3: _OPTIONAL, 4: name, **as_text}]


class _File:
    def __init__(self) -> None:
        self._content = BytesIO()
        self._content.write(_MAGIC)
        self._uncompressed_size = 0
        # The scores of a solution all have the same codes, and they stand side by side.
        self._compressed = lru_cache(maxsize=4)(pa.Codec("zstd", COMPRESSION_LEVEL).compress)

    def add_row_group(self, block: Block, schema: pa.Schema) -> Struct:
        size_before = self._uncompressed_size
        columns: list[Value] = [
            self._add_column(field, pages_of(block.columns.get(field.name), field.type, block.size)) for field in schema
        ]
        return {1: columns, 2: Long(self._uncompressed_size - size_before), 3: Long(block.size)}

    def finish(self, footer: bytes) -> bytes:
        self._content.writelines([footer, len(footer).to_bytes(4, "little"), _MAGIC])
        return self._content.getvalue()

    def _add_column(self, field: pa.Field, pages: Pages) -> Struct:
        size_before = self._uncompressed_size
        start = self._content.tell()
        encodings: list[Value] = [_RUN_LENGTH, _PLAIN]
        if pages.dictionary is not None:
            self._add_page(_DICTIONARY_PAGE, pages.dictionary, {7: {1: pages.entries, 2: _PLAIN}})
            encodings.append(_DICTIONARY)
        data_start = self._content.tell()
        # num_values, and the encodings of the values and of both levels
        self._add_page(_DATA_PAGE, pages.data, {5: {1: pages.places, 2: encodings[-1], 3: _RUN_LENGTH, 4: _RUN_LENGTH}})
        is_list = pa.types.is_list(field.type)
        description: Struct = {
            1: _PHYSICAL_TYPES[field.type.value_type if is_list else field.type],
            2: encodings,
            3: [field.name, "list", "element"] if is_list else [field.name],  # path_in_schema
            4: _ZSTD,
            5: Long(pages.places),  # num_values
            6: Long(self._uncompressed_size - size_before),
            7: Long(self._content.tell() - start),  # total_compressed_size
            9: Long(data_start),
            11: None if pages.dictionary is None else Long(start),
            # null_count, max_value and min_value, by which a reader passes over the rows of other methods
            12: None if pages.only_text is None else {3: Long(0), 5: pages.only_text, 6: pages.only_text},
        }
        return {2: Long(0), 3: description}  # the first, file_offset, is required but no longer used

    def _add_page(self, page_type: int, body: bytes, details: Struct) -> None:
        compressed = self._compressed(body)
        header = encoded({1: page_type, 2: len(body), 3: len(compressed), **details})
        self._content.writelines([header, compressed])
        self._uncompressed_size += len(header) + len(body)
