"""Thrift's compact protocol, as far as Parquet's headers and footer need it."""

Struct = dict[int, "Value | None"]  # by field number, in rising order. None leaves a field out


class Long(int):
    """An integer of 64 bits. A plain one has 32."""


Value = int | bytes | str | list["Value"] | Struct

_TYPE_CODES = {int: 5, Long: 6, bytes: 8, str: 8, list: 9, dict: 12}
_LONG_LIST = 15  # from this length on, a list gives its length in bytes of its own
_STOP = b"\0"


def encoded(value: Value) -> bytes:
    """Numbers must not be negative, lists not empty, and field numbers at most 15 apart."""
    if isinstance(value, int):
        return varint(2 * value)  # the last bit is the sign
    if isinstance(value, str):
        return encoded(value.encode())
    if isinstance(value, bytes):
        return varint(len(value)) + value
    return _list(value) if isinstance(value, list) else _struct(value)


def varint(number: int) -> bytes:
    """Seven bits a byte, from the lowest up. The eighth says that more follow."""
    digits = []
    while number >= 0x80:
        number, digit = divmod(number, 0x80)
        digits.append(0x80 + digit)
    return bytes([*digits, number])


def _list(items: list[Value]) -> bytes:
    header = bytes([min(len(items), _LONG_LIST) << 4 | _TYPE_CODES[type(items[0])]])
    length = varint(len(items)) if len(items) >= _LONG_LIST else b""
    return b"".join([header, length, *map(encoded, items)])


def _struct(fields: Struct) -> bytes:
    pieces = []
    previous = 0
    for number, value in fields.items():
        if value is not None:
            pieces += [bytes([(number - previous) << 4 | _TYPE_CODES[type(value)]]), encoded(value)]
            previous = number
    return b"".join([*pieces, _STOP])
