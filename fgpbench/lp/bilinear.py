"""An LP with a few constraints s <= q d, solved to global optimality. The only door to SCIP."""

import os
import pickle
import queue
import subprocess
import sys
import threading
import weakref
from contextlib import suppress
from dataclasses import dataclass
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


@dataclass(frozen=True)
class GlobalResult:
    x: Floats | None
    bound: float  # proven: no point costs less
    finished: bool


def require_scip(asked_by: str) -> None:
    if find_spec("pyscipopt") is None:
        raise InputError(
            f'{asked_by} needs SCIP, from the extra `exact`. Install it with `pip install ".[exact]"` in the '
            "fgpbench checkout, or with `pip install pyscipopt`"
        )


def solve_bilinear(program: LinearProgram, s: Indices, q: Indices, d: Indices, seconds: float) -> GlobalResult:
    """Minimise a feasible program with x[s] <= x[q] x[d] added, entry by entry. Raise Unsolved if SCIP fails."""
    model, units = scaled(program)
    n = program.column_count
    cost_unit = np.abs(program.cost[q]).max(initial=0.0) or 1.0
    seconds = min(max(seconds, 0.0), _LONGEST_LIMIT)
    lower = [None if np.isinf(bound) else bound for bound in model.lower.tolist()]
    upper = [None if np.isinf(bound) else bound for bound in model.upper.tolist()]
    entries = list(zip(model.column.tolist(), model.value.tolist(), strict=True))
    rows = [
        (low, entries[start:stop], high)
        for low, high, start, stop in zip(lower[n:], upper[n:], model.start[:-1], model.start[1:], strict=True)
        if start < stop and (low is not None or high is not None)
    ]
    products = units[s], s, units[q] * units[d], q, d
    request = {
        "parameters": _PARAMETERS | {"limits/time": float(seconds)},
        "columns": list(zip(lower[:n], upper[:n], (model.cost / cost_unit).tolist(), strict=True)),
        "rows": rows,
        "products": list(zip(*(part.tolist() for part in products), strict=True)),
    }
    answer = _own_process().ask(request, seconds + _GRACE_SECONDS)
    if answer["status"] not in ("optimal", "gaplimit", "timelimit"):
        raise Unsolved(Status.ERROR, f"SCIP failed ({answer['status']})")
    found = None if answer["x"] is None else np.array(answer["x"]) * units[:n]
    return GlobalResult(x=found, bound=answer["bound"] * cost_unit, finished=answer["status"] != "timelimit")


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
