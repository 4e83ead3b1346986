"""The decorators of compiled code. Numba is imported at the first call of a kernel, so other commands start sooner."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import update_wrapper
from importlib import import_module
from typing import Any, TypeVar, cast

import numpy as np

from fgpbench.model.clock import off_the_clock

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

_unregistered: list[Callable[..., Any]] = []  # inner functions that Numba has not heard of yet
_loading = threading.Lock()
_interpreting = ContextVar("interpreting", default=False)


def inner(function: F) -> F:
    """A function that only kernels call. It is inlined, since a call would copy whole tuples of arrays."""
    _unregistered.append(function)
    return function


def kernel(function: F, *, takes_rationals: bool = False) -> F:
    """A function that Python calls. At its first call it is loaded from Numba's cache, or compiled."""
    compiled: Callable[..., Any] | None = None

    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if not (_interpreting.get() or (takes_rationals and arguments[0].dtype.hasobject)):
            if compiled is None:
                with off_the_clock(), _loading:
                    jit = import_module("fgpbench.lp.kernel.jit")
                    while _unregistered:
                        jit.register_inner(_unregistered.pop())
                    jit.register_borrowing(borrowed)
                    compiled = jit.load(function, arguments)
            if compiled is not function:
                return compiled(*arguments)
        with np.errstate(all="ignore"):
            return function(*arguments)

    return cast(F, update_wrapper(call, function))


def kernel_or_exact(function: F) -> F:
    """A kernel that runs as plain Python where its first argument holds rationals. Its constants must be integers."""
    return kernel(function, takes_rationals=True)


def borrowed(arguments: T) -> T:
    """In a kernel: its arguments, without the reference counts that would cost more than a small model's pivots.

    The caller keeps the arrays alive, so none of them may be returned.
    """
    return arguments


@contextlib.contextmanager
def interpreted(wanted: bool) -> Iterator[None]:
    """Run kernels as plain Python, on a problem that is not worth a wait for the compiler."""
    token = _interpreting.set(wanted or _interpreting.get())
    try:
        yield
    finally:
        _interpreting.reset(token)


def is_interpreting() -> bool:
    return _interpreting.get()


def compile_kernels() -> None:
    """Fill the cache now, if it is empty, so that the user hears of the wait and no worker has it."""
    import_module("fgpbench.lp.kernel.cache").filled_folder()
