"""Numba's compiler, without the work that an inner function does not need.

Numba optimises each function with all that it calls, and makes machine code of it. For an inner function that is
wasted, as it ends up inlined in a kernel, which is optimised whole.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_LAST_TESTED = (0, 68)  # the methods that are overridden here are not public


def inner_options() -> dict[str, Any]:
    """For `register_jitable`. A later Numba compiles in its usual way, which only takes longer."""
    return {"pipeline_class": _InnerCompiler} if numba.version_info.short <= _LAST_TESTED else {}


class _NoEngine:
    def set_env(self, *_: Any) -> None:
        """There is no machine code to tell of its environment."""


class _UnfinishedLibrary(JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is only ever linked into other libraries."""

    @property
    def codegen(self) -> Any:
        return _NoEngine() if self._finalized else self._codegen

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0  # as Numba has it for a function that Python cannot call


_compiled: dict[tuple[Any, ...], Any] = {}


class _InnerCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        """Once for each list of types. Numba asks twice for a function that kernels and inner functions both call."""
        key = function, *self.state.args
        if key not in _compiled:
            self.state.library = _UnfinishedLibrary(self.state.targetctx.codegen(), function.__qualname__)
            _compiled[key] = super().compile_extra(function)
        return _compiled[key]._replace(metadata={})  # each asker writes its own timings there
