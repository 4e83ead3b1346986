"""Numba's compiler, without the work that is of no use here.

Numba optimises each function with all that it calls, and makes machine code of it. An inner function needs neither, as
it ends up inlined in a kernel's entry. The entry is optimised whole, once, and `machine_code` makes its code.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_LAST_TESTED = (0, 68)  # the methods that are overridden here are not public
_FIRST_WITH_PASS_BUILDER = (0, 62)


def inner_options() -> dict[str, Any]:
    return _options(_InnerCompiler)


def entry_options() -> dict[str, Any]:
    return _options(_EntryCompiler)


def _options(compiler: type) -> dict[str, Any]:
    """A later Numba compiles in its usual way, which only takes longer."""
    return {"pipeline_class": compiler} if numba.version_info.short <= _LAST_TESTED else {}


class _NoEngine:
    def set_env(self, *_: Any) -> None:
        """There is no machine code to tell of its environment."""


class _AssemblyOnly(JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> Any:
        return _NoEngine() if self._finalized else self._codegen

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0  # as Numba has it for a function that Python cannot call


class _OptimisedOnce(_AssemblyOnly):
    def _optimize_final_module(self) -> None:
        """Numba makes two rounds, for the sake of reference counts, and unrolls loops, which doubles their code."""
        if numba.version_info.short < _FIRST_WITH_PASS_BUILDER:
            super()._optimize_final_module()
            return
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _Unoptimised(_AssemblyOnly):
    def _optimize_final_module(self) -> None:
        pass


class _EntryCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _OptimisedOnce(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


_compiled: dict[tuple[Any, ...], Any] = {}


class _InnerCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        """Once for each list of types. Numba asks twice for a function that entries and inner functions both call."""
        key = function, *self.state.args
        if key not in _compiled:
            self.state.library = _Unoptimised(self.state.targetctx.codegen(), function.__qualname__)
            _compiled[key] = super().compile_extra(function)
        return _compiled[key]._replace(metadata={})  # each asker writes its own timings there
