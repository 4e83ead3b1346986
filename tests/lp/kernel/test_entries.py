"""What passes between Python and a kernel's machine code. The same functions, as plain Python, give the answers."""

import pickle
import sys
import threading
from typing import NamedTuple

import numpy as np
import pytest

from fgpbench.lp.kernel.compiled import kernel
from fgpbench.lp.kernel.native import entry

pytestmark = pytest.mark.usefixtures("_stands_alone")


class Table(NamedTuple):
    cells: np.ndarray
    is_negated: bool


@pytest.fixture
def _stands_alone(caplog):
    yield
    assert not [record for record in caplog.get_records("call") if record.levelname == "WARNING"]


def weighted_sum(table, factors):
    total = 0.0
    for row in range(table.cells.shape[0]):
        for column in range(table.cells.shape[1]):
            total += table.cells[row, column] * (row * factors[0] + column * factors[1] + 1)
    return -total if table.is_negated else total


CELLS = np.arange(12.0).reshape(3, 4) ** 2
FROZEN = CELLS.copy()
FROZEN.flags.writeable = False
LAYOUTS = [
    CELLS,
    CELLS.T,
    CELLS[::-1, ::2],
    CELLS[:0],
    FROZEN,
    CELLS.astype(np.float32),
    CELLS.astype(np.int64),
    CELLS.astype(np.uint8),
    CELLS > 30,
    pickle.loads(pickle.dumps(CELLS)),
]


def test_no_array_is_read_as_one_of_another_kind():
    compiled = kernel(weighted_sum)
    for cells in LAYOUTS + LAYOUTS[::-1]:
        expected = weighted_sum(Table(cells.astype(float), False), (2, 0.5))
        assert compiled(Table(cells, False), (2, 0.5)) == expected


def test_no_number_is_read_as_one_of_another_kind():
    compiled = kernel(weighted_sum)
    for is_negated, factors in [(True, (2, 0.5)), (np.False_, (np.int32(-3), np.float32(0.25))), (True, (0.5, 2**40))]:
        assert compiled(Table(CELLS, is_negated), factors) == weighted_sum(Table(CELLS, is_negated), factors)


def test_a_tuple_of_another_length_is_compiled_anew():
    last = kernel(lambda values: values[-1])
    assert [last((1, 2)), last((1, 2, 3)), last(np.arange(5)), last((7,))] == [2, 3, 4, 7]


@pytest.mark.parametrize("value", [True, -(2**62), 0.1, (False, True), (3, 0.5)])
def test_results_come_back_as_python_objects(value):
    assert repr(kernel(lambda value: value)(value)) == repr(value)


def test_calls_keep_no_reference_and_drop_none():
    @kernel
    def fill(values):
        values[0] = 1

    floats, integers = np.zeros(1), np.zeros(1, int)
    assert (fill(floats), fill(integers)) == (None, None)
    before = [sys.getrefcount(each) for each in (floats, integers, NotImplemented)]
    for _ in range(1000):
        fill(floats)
        fill(integers)  # which the first entry refuses
    assert [sys.getrefcount(each) for each in (floats, integers, NotImplemented)] == before
    assert floats[0] == integers[0] == 1


def test_other_threads_run_beside_a_kernel():
    """The lease on a folder is renewed by a thread, and another ends a run that does not heed Ctrl-C."""

    @kernel
    def wait_for_a_flag(flags, signal, most):
        for step in range(most):
            signal[0] = 1
            if flags[step % len(flags)]:
                return True
        return False

    flags, signal = np.zeros(7, np.int64), np.zeros(1, np.int64)

    def answer():
        while not signal[0]:
            pass
        flags[:] = 1

    threading.Thread(target=answer, daemon=True).start()
    assert wait_for_a_flag(flags, signal, 10**10)


def test_a_numpy_with_other_fields_is_found_out(monkeypatch):
    class Shifted(entry.ctypes.Structure):
        _fields_ = (("new", entry.ctypes.c_void_p), *entry._Array._fields_)

    monkeypatch.setattr(entry, "_Array", Shifted)
    with pytest.raises(NotImplementedError, match="moved the fields"):
        entry.assembly_of(weighted_sum, None)
