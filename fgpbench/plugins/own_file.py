"""A Python file that the user named as a method or a family. Loading it executes it."""

import ast
import builtins
import hashlib
import linecache
import os
import sys
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from fgpbench.errors import InputError
from fgpbench.tracebacks import load_user_code


@dataclass(frozen=True, kw_only=True)
class OwnFile:
    """It holds the text, so that workers need not see the file, and an edit during a run changes nothing."""

    path: Path  # absolute
    variable: str  # METHOD or FAMILY
    digest: str
    sources: Mapping[str, str] = field(compare=False, repr=False)  # by module: it, and those beside it that it imports

    @classmethod
    def read(cls, path: Path, variable: str) -> Self:
        """This executes nothing yet."""
        sources: dict[str, str] = {}
        waiting = [path]
        while waiting:
            file = waiting.pop()
            if file.stem not in sources:
                sources[file.stem] = _source(file)
                waiting += _imported_neighbours(file, sources[file.stem])
        digest = hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()
        return cls(path=path.absolute(), variable=variable, digest=digest, sources=sources)

    @property
    def name(self) -> str:
        return self.path.stem

    def load(self) -> object:
        """The value of its variable. The file is executed once in a process."""
        return load_user_code(self._variable)

    def _variable(self) -> object:
        module = _executed(self)
        if not hasattr(module, self.variable):
            example = f"{self.variable} = fgpbench.{self.variable.title()}(...)"
            raise InputError(f"{self.path.name} sets no {self.variable}. End it with {example}")
        return getattr(module, self.variable)


def names_python_file(given: object) -> bool:
    return isinstance(given, os.PathLike) or (isinstance(given, str) and given.lower().endswith(".py"))


def _source(path: Path) -> str:
    """With plain line ends, so that a copy from another system has the same digest."""
    if path.suffix.lower() != ".py":
        raise InputError(f"{path}: give a Python file, whose name ends in .py")
    try:
        return decode_source(path.read_bytes())
    except (SyntaxError, UnicodeError):
        raise InputError(f"{path}: Python cannot read its encoding. Save it as UTF-8") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read it ({getattr(error, 'strerror', error)}). Check the path") from None


def _imported_neighbours(path: Path, source: str) -> list[Path]:
    try:
        tree = ast.parse(source, str(path))
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        line = f", line {error.lineno}" if isinstance(error, SyntaxError) and error.lineno else ""
        raise InputError(f"{path}{line}: this is not valid Python ({getattr(error, 'msg', error)}). Fix it") from None
    names: set[str] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.add(node.module)
    files = (path.with_name(f"{name}.py") for name in sorted(names - sys.stdlib_module_names))
    return [file for file in files if file.is_file()]


@lru_cache(maxsize=64)
def _executed(file: OwnFile) -> ModuleType:
    importer = _Importer(file)
    try:
        return importer.module(file.name)
    except (Exception, SystemExit) as error:
        own = {str(importer.path_of(name)) for name in file.sources}
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in own]
        place = f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}" if frames else file.path.name
        raise InputError(f"{place}: it failed as it was loaded, with {type(error).__name__}: {error}") from error


class _Importer:
    """Gives the file its neighbours from their stored texts. No other code sees them, and they shadow no package."""

    def __init__(self, file: OwnFile) -> None:
        self._file = file
        self._modules: dict[str, ModuleType] = {}

    def path_of(self, name: str) -> Path:
        return self._file.path if name == self._file.name else self._file.path.with_name(f"{name}.py")

    def module(self, name: str) -> ModuleType:
        if name not in self._modules:
            source = self._file.sources[name]
            path = str(self.path_of(name))
            module = ModuleType(f"{name.replace('.', '_')}_{self._file.digest[:12]}")
            vars(module).update(__file__=path, __builtins__=vars(builtins) | {"__import__": self._import})
            self._modules[name] = module
            sys.modules[module.__name__] = module  # where dataclasses and pydantic look up annotations
            linecache.cache[path] = (len(source), None, source.splitlines(keepends=True), path)  # for tracebacks
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
        return self._modules[name]

    def _import(self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        is_neighbour = name in self._file.sources and name != self._file.name and level == 0
        return self.module(name) if is_neighbour else __import__(name, globals, locals, fromlist, level)
