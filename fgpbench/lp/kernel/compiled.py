"""Numba decorators that import it only when a kernel is called, and whose cache never stops a run."""

import contextlib
import logging
import os
import threading
import zlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from fgpbench.model.clock import off_the_clock

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered, which lets loops use SIMD, but NaN and infinity keep their meaning. Kernels allocate nothing,
# so they run without reference counts (_nrt), which would cost more than a pivot on a small model.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
_FOLDER = Path(__file__).parent

_inner_functions: set[Callable[..., Any]] = set()
_unregistered: list[Callable[..., Any]] = []
_compiling = threading.Lock()
_has_compiled = threading.Event()
_log = logging.getLogger(__name__)
_interpreting = ContextVar("interpreting", default=False)


def inner(function: F) -> F:
    """A function that only kernels call. It is inlined, since a call would copy whole tuples of arrays."""
    _inner_functions.add(function)
    _unregistered.append(function)
    return function


def kernel(function: F) -> F:
    """Compile a function that Python calls, at its first call, and cache it on disk where that is possible."""
    return _lazily_compiled(function)


def kernel_or_exact(function: F) -> F:
    """A kernel that runs as plain Python where its first argument holds rationals. Its constants must be integers."""
    return _lazily_compiled(function, takes_rationals=True)


def kernel_of_fixed_types(function: F) -> F:
    """A kernel that does not look at the types of its arguments, which for many arrays takes longer than a small LP.

    It takes those of its first call for granted. So each array must be made by code that states its type and layout.
    """
    return _lazily_compiled(function, has_fixed_types=True)


def _lazily_compiled(function: F, *, takes_rationals: bool = False, has_fixed_types: bool = False) -> F:
    compiled = None

    def call(*arguments: Any) -> Any:
        nonlocal compiled
        if _interpreting.get() or (takes_rationals and arguments[0].dtype.hasobject):
            with np.errstate(all="ignore"):
                return function(*arguments)
        if compiled is None:
            with off_the_clock(), _compiling:
                dispatcher = _compile_with_notice(function, arguments)
            compiled = dispatcher.get_overload(dispatcher.signatures[0]) if has_fixed_types else dispatcher
        return compiled(*arguments)

    return cast(F, update_wrapper(call, function))


@contextlib.contextmanager
def interpreted(wanted: bool) -> Iterator[None]:
    """Run kernels as plain Python, on a problem that is solved in less time than Numba loads."""
    token = _interpreting.set(wanted or _interpreting.get())
    try:
        yield
    finally:
        _interpreting.reset(token)


def is_interpreting() -> bool:
    return _interpreting.get()


def has_compiled() -> bool:
    """Whether this process has had to compile a kernel, for want of it in the cache."""
    return _has_compiled.is_set()


def seems_cached() -> bool:
    """A guess, for which Numba need not be loaded. It knows of the usual folders only."""
    own = os.environ.get("NUMBA_CACHE_DIR")
    folders = Path(own).glob("*") if own else [_FOLDER / "__pycache__"]
    return any(any(folder.glob(f"*.reoptimise_{_shared_checksum():08x}-*.nbi")) for folder in folders)


def _compile_with_notice(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    from numba.core import event

    class Notice(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            if not has_compiled():
                _has_compiled.set()
                _log.info("Compiling the kernels. That takes a minute or two, once, and is in no row's time.")

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        return _compile(function, arguments)


def _compile(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    import numba

    _register_inner_functions()
    signature = tuple(numba.typeof(argument) for argument in arguments)
    with contextlib.suppress(Exception):  # no writable folder, a full disk, or damage that cannot be replaced
        # Numba names cache files after the function, and would miss a change to a callee in another file.
        function.__qualname__ = f"{function.__name__}_{_source_checksum(function):08x}"
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
        if _load_quickly(dispatcher, signature):
            return dispatcher
        try:
            dispatcher.compile(signature)
        except Exception:  # unpickling a damaged file can raise anything
            dispatcher.recompile()  # empties the cache's index
            dispatcher.compile(signature)
        return dispatcher
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher.compile(signature)
    return dispatcher


def _register_inner_functions() -> None:
    from numba.extending import register_jitable

    from fgpbench.lp.kernel.inner_pipeline import inner_options

    while _unregistered:
        # Not njit, which would compile it again for each constant argument.
        register_jitable(forceinline=True, **_OPTIONS, **inner_options())(_unregistered.pop())


def _load_quickly(dispatcher: Any, signature: tuple[Any, ...]) -> bool:
    """Numba imports its whole compiler before it reads its cache, which takes longer than loading all the kernels.

    This skips that by a way that is not public. So on any failure, the caller goes on by the usual way.
    """
    with contextlib.suppress(Exception):
        from numba.core.runtime import rtsys

        rtsys.initialize(dispatcher.targetctx)  # all that compiled code may link to
        if (cached := dispatcher._cache._load_overload(signature, dispatcher.targetctx)) is not None:
            dispatcher.add_overload(cached)
            return True
    return False


def _source_checksum(function: Callable[..., Any]) -> int:
    """Of all the code that a kernel may call."""
    checksum = _shared_checksum()
    for path in sorted(_files_behind(function)):
        if path.parent != _FOLDER:
            checksum = zlib.crc32(path.read_bytes(), checksum)
    return checksum


def _files_behind(function: Callable[..., Any]) -> set[Path]:
    """Its own file, and those of the inner functions which that file imports, and so on."""
    files = {Path(function.__code__.co_filename)}
    imported = {
        value.__module__: value
        for value in function.__globals__.values()
        if isinstance(value, FunctionType) and value in _inner_functions and value.__module__ != function.__module__
    }
    return files.union(*(_files_behind(callee) for callee in imported.values()))


@cache
def _shared_checksum() -> int:
    """Of this folder, and of the constants that compiled code reads."""
    package = _FOLDER.parents[1]
    sources = [*sorted(_FOLDER.glob("*.py")), package / "thresholds.py", package / "model" / "status.py"]
    return zlib.crc32(b"".join(path.read_bytes() for path in sources))
