"""The kinds of a kernel's arguments. A kernel is compiled once for each list of kinds that it meets."""

from typing import Any, NamedTuple

import numpy as np

# NumPy's flags for an array that is in C order, aligned and writable
IN_C_ORDER = 0x1
ALIGNED = 0x100
WRITABLE = 0x400
FLAGS = IN_C_ORDER | ALIGNED | WRITABLE

SCALARS: dict[str, tuple[type, ...]] = {
    "bool": (bool, np.bool_),  # first, since a bool is also an int
    "int": (int, np.integer),
    "float": (float, np.floating),
}


class ScalarKind(NamedTuple):
    name: str  # in SCALARS


class ArrayKind(NamedTuple):
    letter: str  # NumPy's: f for floats, i for integers, and so on
    item_size: int
    dimensions: int
    flags: int


class TupleKind(NamedTuple):
    items: tuple["Kind", ...]
    named_class: Any  # None for a plain tuple


Kind = ScalarKind | ArrayKind | TupleKind


def kind_of(value: object) -> Kind:
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.dtype.isnative:
        return ArrayKind(value.dtype.kind, value.itemsize, value.ndim, value.flags.num & FLAGS)
    if isinstance(value, tuple):
        return TupleKind(tuple(map(kind_of, value)), type(value) if hasattr(value, "_fields") else None)
    for name, classes in SCALARS.items():
        if isinstance(value, classes):
            return ScalarKind(name)
    raise TypeError(f"a kernel takes numbers, arrays of them and tuples, not {value!r}")


def spelled(kind: Kind) -> str:
    """Alike in every process, and different wherever the machine code would be."""
    if not isinstance(kind, TupleKind):
        return str(tuple(kind))
    names = kind.named_class._fields if kind.named_class else ()
    return f"{names}[{','.join(map(spelled, kind.items))}]"
