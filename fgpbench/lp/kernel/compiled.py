"""The decorators of compiled code. A kernel is loaded at its first call, and only compiling it imports Numba."""

import contextlib
import hashlib
import logging
import threading
import zlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache, update_wrapper
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from fgpbench.lp.kernel.native import cache as code_cache
from fgpbench.lp.kernel.native.kinds import kind_of, spelled
from fgpbench.model.clock import off_the_clock

F = TypeVar("F", bound=Callable[..., Any])

_FOLDER = Path(__file__).parent

_inner_functions: set[Callable[..., Any]] = set()
_compiling = threading.Lock()
_has_compiled = threading.Event()
_log = logging.getLogger(__name__)
_interpreting = ContextVar("interpreting", default=False)


def inner(function: F) -> F:
    """A function that only kernels call. It is inlined, since a call would copy whole tuples of arrays."""
    _inner_functions.add(function)
    return function


def kernel(function: F) -> F:
    """Compile a function that Python calls, at its first call, and cache it on disk where that is possible."""
    return _lazily_compiled(function, takes_rationals=False)


def kernel_or_exact(function: F) -> F:
    """A kernel that runs as plain Python where its first argument holds rationals. Its constants must be integers."""
    return _lazily_compiled(function, takes_rationals=True)


def _lazily_compiled(function: F, *, takes_rationals: bool) -> F:
    entries: list[Callable[..., Any]] = []  # one for each list of kinds

    def call(*arguments: Any) -> Any:
        if _interpreting.get() or (takes_rationals and arguments[0].dtype.hasobject):
            with np.errstate(all="ignore"):
                return function(*arguments)
        for entry in entries:
            if (result := entry(*arguments)) is not NotImplemented:
                return result
        with off_the_clock(), _compiling:
            entry = _entry_for(function, arguments)
        entries.append(entry)
        return entry(*arguments)

    return cast(F, update_wrapper(call, function))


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


def has_compiled() -> bool:
    """Whether this process has had to compile a kernel, for want of it in the cache."""
    return _has_compiled.is_set()


def seems_cached() -> bool:
    """A guess, by the chief kernel alone."""
    return code_cache.has_any(f"reoptimise_{_shared_checksum():08x}")


def _entry_for(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Callable[..., Any]:
    try:
        return _standing_alone(function, arguments)
    except Exception as fault:  # a setting or a version of Numba that we do not know. A fault of the kernel's recurs
        _warn_once(str(fault).strip().partition("\n")[0])
        compiled: Callable[..., Any] = _compiler().with_numbas_entry(function, arguments)
        return compiled


@cache
def _warn_once(reason: str) -> None:
    _log.warning("A kernel cannot be cached, so each process compiles it: %s", reason)


def _standing_alone(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Callable[..., Any]:
    from fgpbench.lp.kernel.native import machine_code

    kind = kind_of(arguments)
    name = _name_of(function, f"{spelled(kind)} {machine_code.target()}")
    code = code_cache.read(name)
    if code is None:
        code = machine_code.emit(_compiler().assembly_of(function, kind), name)
        code_cache.write(name, code)
    return machine_code.load(code, name)


def _compiler() -> Any:
    if not has_compiled():
        _has_compiled.set()
        _log.info("Compiling the kernels. That takes about a minute, once, and is in no row's time.")
    from fgpbench.lp.kernel.native import entry

    for callee in _inner_functions:
        entry.make_callable_by_kernels(callee)
    return entry


def _name_of(function: Callable[..., Any], setting: str) -> str:
    """It changes with any code that the kernel may call."""
    digest = hashlib.sha256(f"{function.__code__.co_firstlineno} {setting}".encode())
    for path in sorted(_files_behind(function)):
        if path.parent != _FOLDER:
            digest.update(path.read_bytes())
    return f"{function.__name__.strip('<>')}_{_shared_checksum():08x}_{digest.hexdigest()[:16]}"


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
    kernel_files = sorted([*_FOLDER.glob("*.py"), *_FOLDER.glob("native/*.py")])
    sources = [*kernel_files, package / "thresholds.py", package / "model" / "status.py"]
    return zlib.crc32(b"".join(path.read_bytes() for path in sources))
