"""LLVM's part: a kernel's assembly to machine code for this processor, and that code to a Python function."""

import ctypes
import os
import re
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from fgpbench.lp.kernel.native.kinds import SCALARS

_PREFIX = "fgpbench_"
# All that a kernel may use from outside, apart from the C library.
_KNOWN_OBJECTS = {"array": np.ndarray, "tuple": tuple, "refusal": NotImplemented, **SCALARS}
_PYTHON_FUNCTIONS = (
    "Py_IncRef",
    "PyBool_FromLong",
    "PyEval_RestoreThread",
    "PyEval_SaveThread",
    "PyFloat_AsDouble",
    "PyFloat_FromDouble",
    "PyLong_AsLongLong",
    "PyLong_FromLongLong",
    "PyObject_IsInstance",
    "PyObject_IsTrue",
    "PyTuple_GetItem",
    "PyTuple_New",
    "PyTuple_SetItem",
    "PyTuple_Size",
)

# Numba's functions return a status, and take places for their result and for an exception. Python's take an object,
# which is of no use here, and the tuple of arguments.
_CALLED_BY_PYTHON = """
declare i32 @"{entry}"(i8**, i8**, i8*)

define i8* @"{name}"(i8* %self, i8* %arguments) {{
  %place = alloca i8*
  %exception = alloca i8*
  call i32 @"{entry}"(i8** %place, i8** %exception, i8* %arguments)
  %result = load i8*, i8** %place
  ret i8* %result
}}
"""


class Assembly(NamedTuple):
    bitcode: bytes
    entry_name: str


class _Method(ctypes.Structure):
    """CPython's PyMethodDef."""

    _fields_ = (("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p))


_TAKES_A_TUPLE = 1  # METH_VARARGS
_methods: list[_Method] = []  # a function points to its own, and does not keep it alive


def symbol_of(known_object: str) -> str:
    _define_symbols()  # now, as Numba may link the code too, and LLVM ends the process at an unknown symbol
    return _PREFIX + known_object


def emit(assembly: Assembly, name: str) -> bytes:
    """An object file that shows nothing but one function, of this name."""
    module = llvm.parse_bitcode(assembly.bitcode)
    _check_stands_alone(module, assembly.entry_name)
    module.link_in(llvm.parse_assembly(_CALLED_BY_PYTHON.format(entry=assembly.entry_name, name=name)))
    for value in [*module.functions, *module.global_variables]:
        if not value.is_declaration and value.name != name:
            value.linkage = "internal"
    emitted: list[bytes] = []
    with llvm.create_mcjit_compiler(module, _target_machine()) as engine:
        engine.set_object_cache(notify_func=lambda _, code: emitted.append(code))
        engine.finalize_object()
    return emitted[0]


def _check_stands_alone(module: Any, entry_name: str) -> None:
    if len(list(module.get_function(entry_name).arguments)) != 3:
        raise NotImplementedError("Numba has changed how its functions are called")
    if set(re.findall(r"^ *ret i32 ([^\s,]+)", str(module), re.MULTILINE)) != {"0"}:
        raise NotImplementedError("it may raise an exception")
    for value in [*module.functions, *module.global_variables]:
        is_foreign = value.name.lower().startswith(("numba", "nrt", "py", "_py")) and value.is_declaration
        if is_foreign and value.name not in _define_symbols():
            raise NotImplementedError(f"it uses {value.name}")


def load(code: bytes, name: str) -> Callable[..., Any]:
    engine = _engine()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    if not (address := engine.get_function_address(name)):
        raise NotImplementedError("LLVM does not find it in its machine code")
    method = _Method(b"kernel", address, _TAKES_A_TUPLE)
    _methods.append(method)
    # A call through ctypes would take longer than many of the kernels.
    signature = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.POINTER(_Method), ctypes.c_void_p, ctypes.c_void_p)
    function: Callable[..., Any] = signature(("PyCFunction_NewEx", ctypes.pythonapi))(method, None, None)
    return function


@cache
def target() -> str:
    """What machine code is made for."""
    versions = llvmlite.__version__, np.__version__.partition(".")[0], str(object.__basicsize__)
    return " ".join([llvm.get_process_triple(), *_processor(), *versions])


@cache
def _engine() -> Any:
    """It holds the loaded code for as long as the process lives."""
    _define_symbols()
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())


@cache
def _define_symbols() -> set[str]:
    addresses = {_PREFIX + name: id(value) for name, value in _KNOWN_OBJECTS.items()}
    addresses["_Py_NoneStruct"] = id(None)
    for name in _PYTHON_FUNCTIONS:
        addresses[name] = ctypes.cast(ctypes.pythonapi[name], ctypes.c_void_p).value or 0
    for name, address in addresses.items():
        llvm.add_symbol(name, address)
    return set(addresses)


def _target_machine() -> Any:
    """With the settings of Numba's own."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    architecture = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = {"x86": "static", "ppc": "pic"}.get(architecture.name[:3], "default")
    cpu, features = _processor()
    return architecture.create_target_machine(cpu, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def _processor() -> tuple[str, str]:
    """Its name and features, which Numba's variables override."""
    name = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
    try:
        features = "" if name == "generic" else llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    return name, os.environ.get("NUMBA_CPU_FEATURES", features)
