"""Iterative refinement of a basis, after Gleixner, Steffy and Wolter, so that few rational pivots are needed.

The LP is moved to the vertex in hand, and what is wrong there is magnified: the excesses over bounds, and the reduced
costs of the wrong sign. Floats can see those now, so HiGHS pivots on. Its basis is only a proposal.
"""

import math

import numpy as np

from fgpbench.lp.kernel.scaling import scaled
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.rational.factors import Sparse
from fgpbench.lp.rational.vertex import Vertex
from fgpbench.model.arrays import Floats, Number
from fgpbench.model.rationals import floats, rational
from fgpbench.model.status import SolveBudget, Unsolved

_LARGEST_COST = 10**6  # a greater one holds its variable no better, and drowns the others
_LARGEST_BOUND = 10**12


def refine_basis(vertex: Vertex, program: LinearProgram, reduced: Sparse, budget: SolveBudget) -> None:
    """Give `vertex` a basis nearer to the optimum, if HiGHS finds one."""
    from fgpbench.lp.highs import HighsSolver  # most runs never load it

    rounded = program.in_floats()
    model, units = scaled(rounded)
    exact_units = [rational(2) ** int(exponent) for exponent in np.log2(units)]
    lower, upper = _magnified_bounds(vertex, exact_units)
    n = program.column_count
    m = program.row_count
    # Rows have reduced costs too, and HiGHS has costs on columns alone. So each row gets a column: A x - r = 0.
    equations = LinearProgram(
        cost=_magnified_costs(vertex, reduced, exact_units),
        lower=lower,
        upper=upper,
        row_lower=np.zeros(m),
        row_upper=np.zeros(m),
        start=(model.start + np.arange(m + 1)).astype(np.int32),
        index=np.insert(model.column, model.start[1:], np.arange(n, n + m)),
        value=np.insert(model.value, model.start[1:], -1.0),
        point_size=n,
    )
    basic = np.zeros(n + 2 * m, dtype=bool)
    basic[list(vertex.basic)] = True
    at_upper = np.zeros(n + 2 * m, dtype=bool)
    at_upper[: n + m] = upper == 0
    try:
        proposal = HighsSolver(equations, SolveBudget(deadline=budget.deadline), rescale=False).propose_basis(
            basic, at_upper
        )
    except Unsolved:  # its entries span more than HiGHS takes
        return
    if proposal is not None:
        basic, at_upper = proposal
        basic[n : n + m] |= basic[n + m :]
        vertex.basic = set(np.flatnonzero(basic[: n + m]).tolist())
        vertex.at_upper = set(np.flatnonzero(at_upper[: n + m]).tolist())
        vertex.refresh()


def _magnified_costs(vertex: Vertex, reduced: Sparse, units: list[Number]) -> Floats:
    """The reduced costs, with the largest of the wrong sign brought to 1."""
    sizes = np.zeros(len(units))
    is_wrong = np.zeros(len(units), dtype=bool)
    for variable, price in reduced.items():
        sizes[variable] = float(price) * float(units[variable])
        is_wrong[variable] = vertex.can_move(variable, -price)
    size = np.abs(sizes[is_wrong] if is_wrong.any() else sizes).max() or 1.0
    return np.asarray(np.clip(sizes, -_LARGEST_COST * size, _LARGEST_COST * size) / size)


def _magnified_bounds(vertex: Vertex, units: list[Number]) -> tuple[Floats, Floats]:
    """With the largest excess brought to 1, or else the largest value: HiGHS takes a long step for a ray."""
    excesses = [abs(excess) / units[variable] for variable, excess in vertex.excesses().items()]
    size = max(excesses or [abs(primal) / unit for primal, unit in zip(vertex.primal, units, strict=True)]) or 1

    def distance(bound: Number, primal: Number, unit: Number) -> Number:
        if abs(bound) == math.inf:
            return bound
        return min(max((bound - primal) / (unit * size), -_LARGEST_BOUND), _LARGEST_BOUND)

    lower = floats(list(map(distance, vertex.lower, vertex.primal, units)))
    upper = floats(list(map(distance, vertex.upper, vertex.primal, units)))
    return lower, upper
