"""One column of a block as the bytes of Parquet's pages: a dictionary, if that is shorter, and the data.

The data give a *definition level* for each place, which says how much of it is not null. In a list, a *repetition
level* also says whether a place begins a row. Then follow the values that are not null, or their codes.
"""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from fgpbench.model.arrays import Flags
from fgpbench.store.arrow_arrays import NUMPY_TYPES, Column, is_a_value
from fgpbench.store.parquet.thrift import varint

_NULL_LIST, _NULL_ELEMENT, _ELEMENT = 0, 2, 3  # the definition levels of a list. 1 would be an empty one


class Pages(NamedTuple):
    data: bytes
    places: int  # one a row, or one for each element of a list
    dictionary: bytes | None = None
    entries: int = 0  # of the dictionary
    only_text: bytes | None = None  # where every row has the same


def pages_of(column: Column | None, kind: pa.DataType, rows: int) -> Pages:
    if column is None:
        return Pages(_levels(_run(0, rows)) * (2 if pa.types.is_list(kind) else 1), places=rows)
    if pa.types.is_string(kind):
        return _text_pages(column.in_full())
    if pa.types.is_boolean(kind):
        return _flag_pages(column.in_full())
    is_shared = column.picks is not None and 2 * len(column.values) <= rows
    column = column if is_shared else column.in_full()
    if pa.types.is_list(kind):
        return _list_pages(column, rows)
    little_endian = np.dtype(NUMPY_TYPES[kind]).newbyteorder("<")
    return _number_pages(column._replace(values=column.values.astype(little_endian, copy=False)), rows)


def _text_pages(column: Column) -> Pages:
    is_present = _presence(column, len(column.values))
    levels = _levels(_hybrid(is_present.view(np.uint8), bits=1))
    codes = _kept(column.values, is_present)
    if not len(codes):
        return Pages(levels, places=len(is_present))
    texts = [text.encode(errors="replace") for text in column.texts]
    is_constant = len(codes) == len(is_present) and codes.min() == codes.max()
    return Pages(
        levels + _codes(codes, len(texts)),
        places=len(is_present),
        dictionary=b"".join(len(text).to_bytes(4, "little") + text for text in texts),
        entries=len(texts),
        only_text=texts[codes[0]] if is_constant else None,
    )


def _flag_pages(column: Column) -> Pages:
    is_present = _presence(column, len(column.values))
    flags = np.packbits(_kept(column.values, is_present) > 0, bitorder="little")
    return Pages(_levels(_hybrid(is_present.view(np.uint8), bits=1)) + flags.tobytes(), places=len(is_present))


def _number_pages(column: Column, rows: int) -> Pages:
    is_present = _presence(column, rows)
    levels = _levels(_hybrid(is_present.view(np.uint8), bits=1))
    if column.picks is not None:
        return _coded(levels, rows, column.values, _kept(column.picks, is_present))
    values = _kept(column.values, is_present)
    bit_patterns = values.view(f"i{values.itemsize}")  # which tell 0 from -0
    if len(values) and (bit_patterns == bit_patterns[0]).all():
        return _coded(levels, rows, values[:1], np.zeros(len(values), np.uint8))
    return Pages(levels + values.tobytes(), places=rows)


def _list_pages(column: Column, rows: int) -> Pages:
    values = column.values.astype("<f8", copy=False)
    width = values.shape[1]
    is_element = _presence(column, (rows, width))
    levels, places = _list_levels(is_element, column.present)
    if column.picks is None:
        return Pages(levels + _kept(values, is_element).tobytes(), places)
    element_codes = np.arange(values.size, dtype=_code_type(values.size)).reshape(values.shape)
    return _coded(levels, places, values, _kept(element_codes.take(column.picks, axis=0), is_element))


def _list_levels(is_element: Flags, has_list: Flags | None) -> tuple[bytes, int]:
    """With the number of places. A null list takes one."""
    repetition = np.ones(is_element.shape, np.uint8)
    repetition[:, 0] = 0
    definition = _NULL_ELEMENT + (_ELEMENT - _NULL_ELEMENT) * is_element.view(np.uint8)
    if has_list is not None:
        definition[~has_list] = _NULL_LIST
        is_place = has_list[:, None] | (repetition == 0)
        repetition, definition = repetition[is_place], definition[is_place]
    return _levels(_hybrid(repetition.ravel(), bits=1)) + _levels(_hybrid(definition.ravel(), bits=2)), repetition.size


def _presence(column: Column, shape: int | tuple[int, int]) -> Flags:
    """For each number in each row, whether it is not null."""
    is_present = is_a_value(column.values)
    if column.picks is not None:
        is_present = np.ones(shape, bool) if is_present.all() else is_present.take(column.picks, axis=0)
    if column.present is not None:
        is_present[~column.present] = False
    return is_present


def _kept(values: Any, is_present: Flags) -> Any:
    return values.ravel() if is_present.all() else values[is_present]


def _coded(levels: bytes, places: int, dictionary: Any, codes: Any) -> Pages:
    if not len(codes):
        return Pages(levels, places)
    return Pages(levels + _codes(codes, dictionary.size), places, dictionary.tobytes(), dictionary.size)


def _code_type(entries: int) -> str:
    """Whole bytes, which need no packing. Compression takes out the spare bits."""
    return "u1" if entries <= 2**8 else "<u2" if entries <= 2**16 else "<u4"


def _codes(codes: Any, entries: int) -> bytes:
    short = codes.astype(_code_type(entries), copy=False)
    bits = 8 * short.itemsize
    return bytes([bits]) + _hybrid(short, bits)


def _levels(runs: bytes) -> bytes:
    return len(runs).to_bytes(4, "little") + runs


def _hybrid(numbers: Any, bits: int) -> bytes:
    """Parquet's runs: here one run of equal numbers, or else one of numbers that are packed in groups of eight."""
    if numbers.min() == numbers.max():
        return _run(int(numbers[0]), len(numbers), numbers.itemsize)
    if bits == 2:
        numbers = np.stack([numbers & 1, numbers >> 1], axis=1)
    packed = (numbers if bits >= 8 else np.packbits(numbers, bitorder="little")).tobytes()
    groups = -(-len(numbers) // 8)
    return b"".join([varint(2 * groups + 1), packed, bytes(groups * bits - len(packed))])


def _run(number: int, length: int, size: int = 1) -> bytes:
    return varint(2 * length) + number.to_bytes(size, "little")
