"""Numba's part: the LLVM code of a kernel, with an entry that takes a Python tuple and returns a Python object.

Numba's own entry needs all of Numba at run time. This one needs only CPython's stable C functions, and the fields of
an array, which NumPy fixes for every extension module of its version 2.
"""

import ctypes
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, register_jitable

from fgpbench.lp.kernel.native import kinds, pipelines
from fgpbench.lp.kernel.native.kinds import ArrayKind, Kind, ScalarKind, TupleKind
from fgpbench.lp.kernel.native.machine_code import Assembly, symbol_of

# Sums may be reordered, which lets loops use SIMD, but NaN and infinity keep their meaning. Kernels allocate nothing,
# so they run without reference counts (_nrt), which would cost more than a pivot on a small model.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
    "_nrt": False,
    "no_cfunc_wrapper": True,
}

_OBJECT = ir.IntType(8).as_pointer()
_INT = ir.IntType(32)
_WORD = ir.IntType(64)
_SCALAR_TYPES = {"bool": types.boolean, "int": types.int64, "float": types.float64}

_release_the_gil = types.ExternalFunction("PyEval_SaveThread", types.voidptr())
_take_the_gil = types.ExternalFunction("PyEval_RestoreThread", types.void(types.voidptr))
_registered: set[Callable[..., Any]] = set()


class _Array(ctypes.Structure):
    """The start of NumPy's PyArrayObject."""

    _fields_ = (
        ("head", ctypes.c_char * object.__basicsize__),
        ("data", ctypes.c_void_p),
        ("nd", ctypes.c_int),
        ("dimensions", ctypes.c_void_p),
        ("strides", ctypes.c_void_p),
        ("base", ctypes.c_void_p),
        ("descr", ctypes.c_void_p),
        ("flags", ctypes.c_int),
    )


class _Dtype(ctypes.Structure):
    """The start of NumPy's PyArray_Descr."""

    _fields_ = (
        ("head", ctypes.c_char * object.__basicsize__),
        ("typeobj", ctypes.c_void_p),
        ("kind", ctypes.c_char),
        ("type", ctypes.c_char),
        ("byteorder", ctypes.c_char),
        ("type_num", ctypes.c_int),
        ("flags", ctypes.c_uint64),
        ("elsize", ctypes.c_ssize_t),
    )


def make_callable_by_kernels(function: Callable[..., Any]) -> None:
    if function not in _registered:
        _registered.add(function)
        # Not njit, which would compile it again for each constant argument.
        register_jitable(forceinline=True, **_OPTIONS, **pipelines.inner_options())(function)


def assembly_of(function: Callable[..., Any], kind: TupleKind) -> Assembly:
    """Its entry answers NotImplemented to arguments of other kinds."""
    _check_array_fields()
    make_callable_by_kernels(function)
    fits = intrinsic(lambda _, arguments: (types.boolean(arguments), _code(_fits, kind)))
    unpacked = intrinsic(lambda _, arguments: (_type_of(kind)(arguments), _code(_unpacked, kind)))

    def entry(arguments: Any) -> Any:
        if not fits(arguments):
            return _not_implemented()
        values = unpacked(arguments)
        thread = _release_the_gil()
        result = function(*values)
        _take_the_gil(thread)
        return _boxed(result)

    signature = (types.voidptr,)
    compiled = numba.njit([signature], no_cpython_wrapper=True, **_OPTIONS, **pipelines.entry_options())(entry)
    overload = compiled.overloads[signature]
    name = overload.fndesc.llvm_func_name
    # Not the text of `inspect_llvm`, whose long labels would be cut short, and clash, when it is read again.
    return Assembly(overload.library.get_function(name).module.as_bitcode(), name)


def with_numbas_entry(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """The usual way, for this process alone."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher.compile(tuple(map(numba.typeof, arguments)))
    return dispatcher


def _check_array_fields() -> None:
    probe = np.empty((2, 3), np.int32)
    array = _Array.from_address(id(probe))
    dtype = _Dtype.from_address(id(probe.dtype))
    found = array.data, array.nd, array.descr, array.flags, dtype.kind, dtype.elsize
    if found != (probe.ctypes.data, 2, id(probe.dtype), probe.flags.num, b"i", 4):
        raise NotImplementedError(f"NumPy {np.__version__} has moved the fields of an array")


def _code(write: Callable[..., Any], kind: Kind) -> Callable[..., Any]:
    return lambda context, builder, _, arguments: write(context, builder, arguments[0], kind)


def _type_of(kind: Kind) -> Any:
    if isinstance(kind, ScalarKind):
        return _SCALAR_TYPES[kind.name]
    if isinstance(kind, TupleKind):
        return types.BaseTuple.from_types([_type_of(item) for item in kind.items], kind.named_class)
    return types.Array(
        numba.from_dtype(np.dtype(f"{kind.letter}{kind.item_size}")),
        kind.dimensions,
        "C" if kind.flags & kinds.IN_C_ORDER else "A",
        readonly=not kind.flags & kinds.WRITABLE,
        aligned=bool(kind.flags & kinds.ALIGNED),
    )


def _fits(_: Any, builder: Any, value: Any, kind: Kind) -> Any:
    verdict = builder.append_basic_block()
    refusals = []
    for condition in _conditions(builder, value, kind):
        refusals.append(builder.block)
        passed = builder.append_basic_block()
        # At even odds for each of many conditions, LLVM would take the kernel for code that never runs.
        builder.cbranch(condition, passed, verdict).set_weights([2**20, 1])
        builder.position_at_end(passed)
    builder.branch(verdict)
    builder.position_at_end(verdict)
    fits = builder.phi(ir.IntType(1))
    fits.add_incoming(fits.type(1), passed)
    for block in refusals:
        fits.add_incoming(fits.type(0), block)
    return fits


def _conditions(builder: Any, value: Any, kind: Kind) -> Iterator[Any]:
    """Each is safe to work out once those before it hold."""
    if isinstance(kind, ScalarKind):
        yield _is_instance(builder, value, kind.name)
    elif isinstance(kind, TupleKind):
        yield _is_instance(builder, value, "tuple")
        yield _equals(builder, _call(builder, _WORD, "PyTuple_Size", value), len(kind.items))
        for position, item in enumerate(kind.items):
            yield from _conditions(builder, _item(builder, value, position), item)
    else:
        yield _is_instance(builder, value, "array")
        yield _is_array_of(builder, value, kind)


def _is_array_of(builder: Any, array: Any, kind: ArrayKind) -> Any:
    dtype = _field(builder, array, _Array.descr, _OBJECT)
    flags = builder.and_(_field(builder, array, _Array.flags, _INT), _INT(kinds.FLAGS))
    byte_order = _field(builder, dtype, _Dtype.byteorder, ir.IntType(8))
    holds = builder.not_(_equals(builder, byte_order, ord(np.dtype(float).newbyteorder().byteorder)))
    for found, wanted in [
        (_field(builder, dtype, _Dtype.kind, ir.IntType(8)), ord(kind.letter)),
        (_field(builder, dtype, _Dtype.elsize, _WORD), kind.item_size),
        (_field(builder, array, _Array.nd, _INT), kind.dimensions),
        (flags, kind.flags),
    ]:
        holds = builder.and_(holds, _equals(builder, found, wanted))
    return holds


def _unpacked(context: Any, builder: Any, value: Any, kind: Kind) -> Any:
    if isinstance(kind, TupleKind):
        items = [_unpacked(context, builder, _item(builder, value, at), item) for at, item in enumerate(kind.items)]
        return context.make_tuple(builder, _type_of(kind), items)
    if isinstance(kind, ArrayKind):
        return _unpacked_array(context, builder, value, kind)
    if kind.name == "float":
        return _call(builder, ir.DoubleType(), "PyFloat_AsDouble", value)
    if kind.name == "int":
        return _call(builder, _WORD, "PyLong_AsLongLong", value)
    return _equals(builder, _call(builder, _INT, "PyObject_IsTrue", value), 1)


def _unpacked_array(context: Any, builder: Any, value: Any, kind: ArrayKind) -> Any:
    def for_each_dimension(field: Any) -> list[Any]:
        words = _field(builder, value, field, _WORD.as_pointer())
        return [builder.load(builder.gep(words, [_WORD(axis)])) for axis in range(kind.dimensions)]

    array = context.make_array(_type_of(kind))(context, builder)
    context.populate_array(
        array,
        data=_field(builder, value, _Array.data, array.data.type),
        shape=for_each_dimension(_Array.dimensions),
        strides=for_each_dimension(_Array.strides),
        itemsize=kind.item_size,
        meminfo=None,
    )
    return array._getvalue()


@intrinsic  # type: ignore[untyped-decorator]
def _boxed(_: Any, value_type: Any) -> Any:
    def write(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return context.get_python_api(builder).from_native_value(value_type, arguments[0])

    return types.voidptr(value_type), write


@intrinsic  # type: ignore[untyped-decorator]
def _not_implemented(_: Any) -> Any:
    def write(context: Any, builder: Any, *_: Any) -> Any:
        refusal = _known_object(builder, "refusal")
        context.get_python_api(builder).incref(refusal)
        return refusal

    return types.voidptr(), write


def _call(builder: Any, returned: Any, name: str, *arguments: Any) -> Any:
    module = builder.module
    if name not in module.globals:
        ir.Function(module, ir.FunctionType(returned, [argument.type for argument in arguments]), name)
    return builder.call(module.globals[name], arguments)


def _known_object(builder: Any, name: str) -> Any:
    symbol = symbol_of(name)
    return builder.module.globals.get(symbol) or ir.GlobalVariable(builder.module, ir.IntType(8), symbol)


def _is_instance(builder: Any, value: Any, name: str) -> Any:
    return _equals(builder, _call(builder, _INT, "PyObject_IsInstance", value, _known_object(builder, name)), 1)


def _item(builder: Any, values: Any, position: int) -> Any:
    return _call(builder, _OBJECT, "PyTuple_GetItem", values, _WORD(position))


def _field(builder: Any, structure: Any, field: Any, field_type: Any) -> Any:
    return builder.load(builder.bitcast(builder.gep(structure, [_WORD(field.offset)]), field_type.as_pointer()))


def _equals(builder: Any, value: Any, constant: int) -> Any:
    return builder.icmp_signed("==", value, value.type(constant))
