"""Floats first, and rationals for what they leave in doubt."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from fgpbench.errors import FgpbenchError, InputError
from fgpbench.lp.float_solver import FloatSolver
from fgpbench.lp.kernel.compiled import is_interpreting
from fgpbench.lp.kernel_solver import KernelSolver
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.rational.simplex import RationalSolver
from fgpbench.lp.solver import LiveModel
from fgpbench.model.status import SolveBudget, Status, Unaffordable, Unsolved

T = TypeVar("T")

_MOST_KERNEL_ORDER = 4000  # the lesser of rows and columns, which bounds the inverse: 128 MB


class Settled(NamedTuple, Generic[T]):
    result: T
    unproved: str | None = None  # why the result is that of floats, though they left a doubt


def solver_for(program: LinearProgram, budget: SolveBudget | None = None) -> LiveModel:
    """A solver in the program's own arithmetic."""
    return RationalSolver(program, budget) if program.is_exact else float_solver_for(program, budget)


def float_solver_for(program: LinearProgram, budget: SolveBudget | None = None) -> FloatSolver:
    """Decided by shape alone, so that results repeat. As plain Python the kernel would be slower than HiGHS."""
    wants_kernel = (budget is None or budget.engine == "auto") and not is_interpreting()
    if wants_kernel and min(program.row_count, program.column_count) <= _MOST_KERNEL_ORDER:
        return KernelSolver(program, budget)
    from fgpbench.lp.highs import Solver  # most runs never load it

    return Solver(program, budget)


def settle(budget: SolveBudget, in_floats: Callable[[], T], in_rationals: Callable[[], T]) -> Settled[T]:
    """Do a piece of work in floats, and again in rationals if that leaves a doubt in `budget`.

    A failure in floats is raised only if it is beyond doubt, or if rationals cannot be afforded.
    """
    budget.doubt = None
    outcome: Settled[T] | Exception
    try:
        with np.errstate(all="ignore"):  # the certificate catches what overflows
            outcome = Settled(in_floats())
    except (FgpbenchError, ArithmeticError) as error:
        if budget.doubt is None or (isinstance(error, Unsolved) and error.status == Status.LIMIT):
            raise
        outcome = error
    doubt = budget.doubt
    if isinstance(outcome, Settled) and doubt is None:
        return outcome
    try:
        return Settled(in_rationals())
    except Unaffordable as obstacle:
        reason = unproved(doubt, obstacle)
    if isinstance(outcome, Settled):
        return Settled(outcome.result, reason)
    outcome.args = (f"{outcome} ({reason})",)
    raise outcome if isinstance(outcome, InputError) else Unsolved(Status.ERROR, str(outcome))


def unproved(doubt: str | None, obstacle: Unaffordable) -> str:
    """The label of an answer that neither arithmetic settled."""
    return f"not proved: in double precision {doubt}, and {obstacle}"
