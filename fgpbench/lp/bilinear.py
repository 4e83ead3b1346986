"""An LP with a few constraints s <= q d, solved to global optimality. The only door to SCIP."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np

from fgpbench.errors import InputError
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.scaling import scaled
from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.status import Status, Unsolved

_PARAMETERS = {
    "limits/gap": 1e-7,
    "limits/absgap": 1e-8,
    "numerics/feastol": 1e-7,  # any tighter, and SoPlex writes warnings to standard output
    "misc/catchctrlc": False,
}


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
    """Minimise a feasible program with x[s] <= x[q] x[d] added, entry by entry."""
    from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

    model, units = scaled(program)
    n = program.column_count
    cost_unit = np.abs(program.cost[q]).max(initial=0.0) or 1.0
    scip: Any = Model()
    scip.hideOutput()
    scip.setHeuristics(SCIP_PARAMSETTING.FAST)  # the proof is the work: this saves a third of the time
    scip.setParams({**_PARAMETERS, "limits/time": min(max(seconds, 0.0), 1e19)})
    lower, upper = (
        [None if np.isinf(side) else side for side in sides.tolist()] for sides in (model.lower, model.upper)
    )
    x = [scip.addVar(lb=lower[j], ub=upper[j], obj=model.cost[j] / cost_unit) for j in range(n)]
    for row in range(program.row_count):
        entries = range(model.start[row], model.start[row + 1])
        low, high = lower[n + row], upper[n + row]
        if entries and (low is not None or high is not None):
            total = quicksum(model.value[entry] * x[model.column[entry]] for entry in entries)
            scip.addCons(total <= high if low is None else total >= low if high is None else low <= (total <= high))
    for above, ratio, below in zip(s, q, d, strict=True):
        scip.addCons(units[above] * x[above] <= units[ratio] * units[below] * x[ratio] * x[below])
    scip.optimizeNogil()
    status = scip.getStatus()
    if status not in ("optimal", "gaplimit", "timelimit"):
        raise Unsolved(Status.ERROR, f"SCIP ended with the status {status}")
    found = np.array([scip.getVal(variable) for variable in x]) * units[:n] if scip.getNSols() else None
    return GlobalResult(found, scip.getDualbound() * cost_unit, status != "timelimit")
