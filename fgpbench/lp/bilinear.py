"""An LP with products s <= q d or complementary pairs, solved to global optimality. The only door to SCIP."""

import os
import pickle
import queue
import subprocess
import sys
import threading
import weakref
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from fgpbench.errors import InputError
from fgpbench.lp.kernel.scaling import scaled
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.clock import off_the_clock
from fgpbench.model.status import Status, Unsolved
from fgpbench.thresholds import SCIP_ABSOLUTE_GAP, SCIP_TOL

_PARAMETERS = {
    "limits/gap": SCIP_TOL,
    "limits/absgap": SCIP_ABSOLUTE_GAP,
    "numerics/feastol": SCIP_TOL,
    "misc/catchctrlc": False,
}
_GRACE_SECONDS = 10.0  # SCIP looks at its clock only now and then
_START_SECONDS = 300.0
_LONGEST_LIMIT = 1e19

Product = tuple[float, int, float, int, int]  # (a, s, b, q, d) for a x[s] <= b x[q] x[d]
Squares = Sequence[tuple[int, float]]  # pairs (j, a), for a sum of a x[j]^2 that is at most 0


@dataclass(frozen=True)
class GlobalResult:
    x: Floats | None
    bound: float  # proven: no point costs less
    finished: bool


class FoundInfeasible(Unsolved):
    """SCIP says that a program has no solution. That is a failure, unless the caller allows for it."""


def require_scip() -> None:
    if find_spec("pyscipopt") is None:
        raise InputError(
            'it needs SCIP, from the extra `exact`. Install it with `pip install ".[exact]"` in the '
            "fgpbench checkout, or with `pip install pyscipopt`"
        )


def solve_bilinear(program: LinearProgram, s: Indices, q: Indices, d: Indices, seconds: float) -> GlobalResult:
    """Minimise a feasible program with x[s] <= x[q] x[d] added, entry by entry. Raise Unsolved if SCIP fails."""
    model, units = scaled(program)
    n = program.column_count
    cost_unit = np.abs(program.cost[q]).max(initial=0.0) or 1.0
    in_units = replace(
        program,
        cost=model.cost / cost_unit,
        lower=model.lower[:n],
        upper=model.upper[:n],
        row_lower=model.lower[n:],
        row_upper=model.upper[n:],
        value=model.value,
    )
    parts = units[s], s, units[q] * units[d], q, d
    result = solve_globally(in_units, seconds, products=list(zip(*(part.tolist() for part in parts), strict=True)))
    return replace(result, x=None if result.x is None else result.x * units[:n], bound=result.bound * cost_unit)


def solve_globally(
    program: LinearProgram,
    seconds: float,
    *,
    products: Sequence[Product] = (),
    squares: Sequence[Squares] = (),
    pairs: Sequence[Sequence[int]] = (),
) -> GlobalResult:
    """Minimise a program that is well scaled, with the products and squares, and with a 0 in each pair of columns.

    Raise Unsolved if SCIP fails, or finds it infeasible or unbounded: those claims cannot be checked.
    """
    seconds = min(max(seconds, 0.0), _LONGEST_LIMIT)
    entries = list(zip(program.index.tolist(), program.value.tolist(), strict=True))
    sides = _bounds(program.row_lower), _bounds(program.row_upper)
    rows = [
        (low, entries[start:stop], high)
        for low, high, start, stop in zip(*sides, program.start[:-1], program.start[1:], strict=True)
        if start < stop and (low is not None or high is not None)
    ]
    request = {
        "parameters": _PARAMETERS | {"limits/time": float(seconds)},
        "columns": list(zip(_bounds(program.lower), _bounds(program.upper), program.cost.tolist(), strict=True)),
        "rows": rows,
        "products": products,
        "squares": squares,
        "pairs": pairs,
    }
    answer = _own_process().ask(request, seconds + _GRACE_SECONDS)
    if answer["status"] not in ("optimal", "gaplimit", "timelimit"):
        failure = FoundInfeasible if answer["status"] == "infeasible" else Unsolved
        raise failure(Status.ERROR, f"SCIP failed ({answer['status']})")
    found = None if answer["x"] is None else np.array(answer["x"])
    return GlobalResult(x=found, bound=answer["bound"], finished=answer["status"] != "timelimit")


def _bounds(values: Floats) -> list[float | None]:
    return [None if np.isinf(bound) else bound for bound in values.tolist()]


class _ScipProcess:
    """A running scip_server.py. It ends when its standard input closes, so it never outlives its caller."""

    def __init__(self) -> None:
        self._owner = os.getpid()
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("scip_server.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        self._stop = weakref.finalize(self, _stop, self._process, self._owner)
        self._answers: queue.Queue[dict[str, Any] | None] = queue.Queue()
        threading.Thread(target=_read_answers, args=[self._process, self._answers], daemon=True).start()
        self.ask(None, _START_SECONDS)

    @property
    def is_usable(self) -> bool:
        return self._owner == os.getpid() and self._process.poll() is None

    def ask(self, request: dict[str, Any] | None, seconds: float) -> dict[str, Any]:
        """Whatever ends the wait, Ctrl-C included, also ends the process."""
        try:
            if request is not None and self._process.stdin is not None:
                with suppress(OSError):  # the reader reports that it has gone
                    pickle.dump(request, self._process.stdin)
                    self._process.stdin.flush()
            return self._wait(monotonic() + seconds)
        except BaseException:
            self._stop()
            raise

    def _wait(self, deadline: float) -> dict[str, Any]:
        while monotonic() < deadline:
            with suppress(queue.Empty):  # in short waits, as Windows delivers Ctrl-C only between them
                if (answer := self._answers.get(timeout=0.2)) is None:
                    raise Unsolved(Status.ERROR, "SCIP's process ended")
                return answer
        raise Unsolved(Status.LIMIT, "SCIP overran its time limit")


def _read_answers(process: Any, answers: "queue.Queue[dict[str, Any] | None]") -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError), process.stdout:
        while True:
            answers.put(pickle.load(process.stdout))
    answers.put(None)


def _stop(process: Any, owner: int) -> None:
    if owner == os.getpid():
        process.kill()
        process.wait()
        with suppress(OSError):
            process.stdin.close()


class _PerThread(threading.local):
    process: _ScipProcess | None = None


_running = _PerThread()


def _own_process() -> _ScipProcess:
    if _running.process is None or not _running.process.is_usable:
        with off_the_clock():
            _running.process = _ScipProcess()
    return _running.process
