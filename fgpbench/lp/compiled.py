"""Numba decorators whose cache never stops a run."""

import contextlib
import zlib
from collections.abc import Callable
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered, which lets loops use SIMD, but NaN and infinity keep their meaning. Kernels allocate nothing,
# so they run without reference counts (_nrt), which would cost more than a pivot on a small model.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract"}, "_nrt": False}


def inner(function: F) -> F:
    """A function that only kernels call. With njit, each constant argument would compile it once more."""
    return cast(F, register_jitable(no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function))


def kernel(function: F) -> F:
    """Compile a function that Python calls, at its first call, and cache it on disk where that is possible."""
    compiled = None

    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            compiled = _compile(function, tuple(numba.typeof(argument) for argument in arguments))
        return compiled(*arguments)

    return cast(F, update_wrapper(call, function))


def _compile(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    # Numba names cache files after the function, and would miss a change to a callee in another file.
    function.__qualname__ = f"{function.__name__}_{_source_checksum():08x}"
    with contextlib.suppress(Exception):  # no writable folder, a full disk, or damage that cannot be replaced
        dispatcher = numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
        try:
            dispatcher.compile(signature)
        except Exception:  # unpickling a damaged file can raise anything
            dispatcher.recompile()  # empties the cache's index
            dispatcher.compile(signature)
        return dispatcher
    return numba.njit(**_OPTIONS)(function)


@cache
def _source_checksum() -> int:
    """Of the files whose functions are called by kernels in other files."""
    folder = Path(__file__).parent
    return zlib.crc32(b"".join((folder / f"{name}.py").read_bytes() for name in ("basis", "certificate", "compiled")))
