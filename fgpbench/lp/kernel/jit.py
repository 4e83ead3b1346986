"""How Numba compiles the kernels."""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic, models, overload, register_jitable, register_model

from fgpbench.lp.kernel import cache

# Sums may be reordered, which lets loops use SIMD, but NaN and infinity keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}, "no_cfunc_wrapper": True}


def load(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """The compiled function, ready for these arguments; or the function itself, where it is not to be compiled."""
    if numba.config.DISABLE_JIT or not cache.claim(function.__qualname__):
        return function
    folder = cache.filled_folder()
    # Numba chooses a function's cache folder as it decorates it.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    signature = tuple(map(numba.typeof, arguments))
    try:
        dispatcher.compile(signature)
    except Exception:  # a damaged file, or a full disk. A fault of the kernel's own recurs
        cache.announce_compiling()
        with suppress(OSError):
            dispatcher.recompile()  # which forgets the function's files
            dispatcher.compile(signature)
    return dispatcher  # type: ignore[no-any-return]


def register_inner(function: Callable[..., Any]) -> None:
    """Not `njit`, which would compile it again for each constant argument, and take it from plain Python."""
    register_jitable(forceinline=True, **_OPTIONS)(function)


@functools.cache
def register_borrowing(borrowed: Callable[[Any], Any]) -> None:
    overload(borrowed)(lambda arguments: lambda arguments: _as_borrowed(arguments))


class BorrowedArray(types.Array):  # type: ignore[misc]
    """An array type whose memory Numba does not track. Its slices are of this type too."""

    def __init__(self, array: Any) -> None:
        super().__init__(array.dtype, array.ndim, array.layout, not array.mutable, f"borrowed {array.name}")

    def copy(self, *arguments: Any, **changes: Any) -> "BorrowedArray":
        return BorrowedArray(super().copy(*arguments, **changes))


@register_model(BorrowedArray)
class _BorrowedModel(models.ArrayModel):  # type: ignore[misc]
    def traverse(self, builder: Any) -> list[Any]:
        """The members whose references are counted."""
        return []


def _borrowed_type(kind: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        return types.BaseTuple.from_types([*map(_borrowed_type, kind)], getattr(kind, "instance_class", None))
    return BorrowedArray(kind) if isinstance(kind, types.Array) else kind


@intrinsic  # type: ignore[untyped-decorator]
def _as_borrowed(_: Any, kind: Any) -> Any:
    """The same value, under another type."""
    return _borrowed_type(kind)(kind), lambda context, builder, signature, values: values[0]
