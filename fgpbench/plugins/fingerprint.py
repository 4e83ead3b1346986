"""A digest of an object's code and data, which is the same in the next process unless the user changes either."""

import hashlib
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import PurePath
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from fgpbench.tracebacks import is_installed

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, PurePath, np.generic)
_OUR_PACKAGES = ("fgpbench", "fgpbench_generators")


class Fingerprint:
    """It follows the user's functions into the globals that they name. What is installed counts by its name alone.

    Attributes:
        digest: 64 hexadecimal digits.
        modules: The names of the user's importable modules that it met.
    """

    def __init__(self, value: object) -> None:
        self.modules: set[str] = set()
        self._open: set[int] = set()  # the objects that are being described, since they may refer to themselves
        self._done: dict[int, tuple[object, str]] = {}  # each is held, so that no other takes its id
        self.digest = self._of(value)

    def _of(self, value: object) -> str:
        if isinstance(value, _PLAIN):
            return _hashed([type(value).__name__, repr(value)])
        if id(value) in self._open:
            return "itself"
        if id(value) not in self._done:
            self._open.add(id(value))
            try:
                self._done[id(value)] = value, _hashed(self._parts(value))
            except Exception:  # it is nested too deeply, or does not let itself be inspected
                self._done[id(value)] = value, _hashed([type(value).__name__])
            self._open.remove(id(value))
        return self._done[id(value)][1]

    def _parts(self, value: Any) -> Iterable[str]:
        if isinstance(value, np.ndarray):
            content = self._of(value.tolist()) if value.dtype.hasobject else hashlib.sha256(value.tobytes()).hexdigest()
            return [str(value.dtype), str(value.shape), content]
        if isinstance(value, Mapping):
            return [self._of(part) for item in value.items() for part in item]
        if isinstance(value, list | tuple):
            return [self._of(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(self._of(item) for item in value)
        if isinstance(value, CodeType):  # without its file and lines, so that it may move
            return [value.co_code.hex(), self._of(value.co_consts), *value.co_names]
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, ModuleType | BuiltinFunctionType):
            return [value.__name__]
        return [self._of(type(value)), self._of(_state(value))]

    def _function(self, function: FunctionType) -> Iterator[str]:
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # the cell is empty
                yield self._of(cell.cell_contents)
        if not self._is_users(function.__globals__.get("__name__")):
            yield f"{function.__module__}.{function.__qualname__}"
            return
        yield self._of((function.__code__, function.__defaults__, function.__kwdefaults__))
        yield from self._named(function.__globals__, sorted(set(_names_in(function.__code__))), visited=set())

    def _named(self, namespace: Mapping[str, Any], names: list[str], visited: set[str]) -> Iterator[str]:
        """What the names stand for there, and in the user's modules that they lead to, as in `helpers.cost`."""
        for value in [namespace[name] for name in names if name in namespace]:
            yield self._of(value)
            if isinstance(value, ModuleType) and value.__name__ not in visited and self._is_users(value.__name__):
                visited.add(value.__name__)
                yield from self._named(vars(value), names, visited)

    def _class(self, kind: type) -> Iterator[str]:
        if not self._is_users(kind.__module__):
            yield f"{kind.__module__}.{kind.__qualname__}"
            return
        yield self._of(kind.__bases__)
        members = {name: member for name, member in vars(kind).items() if callable(member) or name[:1] != "_"}
        if issubclass(kind, BaseModel):  # pydantic adds members of its own on first use
            members = {name: member for name, member in members.items() if "pydantic" not in name}
            members["fields"] = {name: (field.default, field.metadata) for name, field in kind.model_fields.items()}
        yield self._of(members)

    def _is_users(self, module: str | None) -> bool:
        if module is None or module == "__main__" or module not in sys.modules:
            return True
        file = getattr(sys.modules[module], "__file__", None)
        if file is None or module.partition(".")[0] in _OUR_PACKAGES or is_installed(file):
            return False
        self.modules.add(module)
        return True


def _state(value: Any) -> object:
    """What tells an object from others of its class."""
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, property):
        return value.fget
    if hasattr(value, "__wrapped__"):  # as by a cache or a compiler, whose own state changes with use
        return value.__wrapped__
    with suppress(Exception):
        recipe = value.__reduce_ex__(4)
        return recipe if isinstance(recipe, str) else [_listed(part) for part in recipe[1:]]
    return getattr(value, "__dict__", None)


def _listed(part: object) -> object:
    return list(part) if isinstance(part, Iterator) else part


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _hashed(parts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode(errors="backslashreplace")).hexdigest()
