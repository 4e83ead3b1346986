"""SCIP in a process of its own: there it can be stopped at once, and neither its output nor a crash reaches the user.

This file is run as a script. It reads pickled models from standard input, and writes pickled answers.
"""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any


def solve(request: dict[str, Any]) -> dict[str, Any]:
    """Bounds are None where infinite. A row is (lower, entries, upper), and a product (a, s, b, q, d): a s <= b q d."""
    from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

    scip: Any = Model()
    scip.hideOutput()
    scip.setHeuristics(SCIP_PARAMSETTING.FAST)  # the proof is the work: this saves a third of the time
    scip.setParams(request["parameters"])
    x = [scip.addVar(lb=lower, ub=upper, obj=cost) for lower, upper, cost in request["columns"]]
    for low, entries, high in request["rows"]:
        total = quicksum(value * x[column] for column, value in entries)
        scip.addCons(total <= high if low is None else total >= low if high is None else low <= (total <= high))
    for left, s, right, q, d in request["products"]:
        scip.addCons(left * x[s] <= right * x[q] * x[d])
    for terms in request["squares"]:
        scip.addCons(quicksum(value * x[column] * x[column] for column, value in terms) <= 0)
    for pair in request["pairs"]:
        scip.addConsSOS1([x[column] for column in pair])
    scip.optimizeNogil()
    found = [scip.getVal(variable) for variable in x] if scip.getNSols() else None
    return {"status": scip.getStatus(), "x": found, "bound": scip.getDualbound()}


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller decides what Ctrl-C means
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    import pyscipopt  # noqa: F401

    requests: queue.Queue[dict[str, Any]] = queue.Queue()
    threading.Thread(target=_read_until_the_caller_ends, args=[requests], daemon=True).start()
    answer: dict[str, Any] = {"status": "ready"}
    while True:
        pickle.dump(answer, answers)
        answers.flush()
        try:
            answer = solve(requests.get())
        except Exception as error:  # PySCIPOpt raises no narrower kind
            answer = {"status": str(error)}


def _read_until_the_caller_ends(requests: "queue.Queue[dict[str, Any]]") -> None:
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
