"""Floats first, and rationals for what they leave uncertified."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from fgpbench.errors import FgpbenchError, InputError
from fgpbench.lp.float_solver import FloatSolver
from fgpbench.lp.kernel.compiled import is_interpreting
from fgpbench.lp.kernel_solver import KernelSolver
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.rational.simplex import RationalSolver
from fgpbench.lp.solver import SimplexSolver
from fgpbench.model.status import ExactWorkLimitError, SolveBudget, Status, Unsolved

T = TypeVar("T")

_MOST_KERNEL_ORDER = 4000  # the lesser of rows and columns, which bounds the inverse: 128 MB


class Outcome(NamedTuple, Generic[T]):
    result: T
    unproved: str | None = None  # why the result is that of floats, though it is uncertified


def solver_for(program: LinearProgram, budget: SolveBudget | None = None) -> SimplexSolver:
    """A solver in the program's own arithmetic."""
    return RationalSolver(program, budget) if program.is_exact else float_solver_for(program, budget)


def float_solver_for(program: LinearProgram, budget: SolveBudget | None = None) -> FloatSolver:
    """Decided by shape alone, so that results repeat. As plain Python the kernel would be slower than HiGHS."""
    wants_kernel = (budget is None or budget.engine == "auto") and not is_interpreting()
    if wants_kernel and min(program.row_count, program.column_count) <= _MOST_KERNEL_ORDER:
        return KernelSolver(program, budget)
    from fgpbench.lp.first_order import FirstOrderSolver  # most runs never load it

    return FirstOrderSolver(program, budget)


def with_exact_fallback(budget: SolveBudget, in_floats: Callable[[], T], in_rationals: Callable[[], T]) -> Outcome[T]:
    """Do a piece of work in floats, and again in rationals if that is flagged as uncertified in `budget`.

    A failure in floats is raised only if it is certified, or if rationals reach their work limit.
    """
    budget.uncertified = None
    outcome: Outcome[T] | Exception
    try:
        with np.errstate(all="ignore"):  # the certificate catches what overflows
            outcome = Outcome(in_floats())
    except (FgpbenchError, ArithmeticError) as error:
        if budget.uncertified is None or (isinstance(error, Unsolved) and error.status == Status.LIMIT):
            raise
        outcome = error
    reason = budget.uncertified
    if isinstance(outcome, Outcome) and reason is None:
        return outcome
    try:
        return Outcome(in_rationals())
    except ExactWorkLimitError as obstacle:
        reason = unproved(reason, obstacle)
    if isinstance(outcome, Outcome):
        return Outcome(outcome.result, reason)
    outcome.args = (f"{outcome} ({reason})",)
    raise outcome if isinstance(outcome, InputError) else Unsolved(Status.ERROR, str(outcome))


def unproved(reason: str | None, obstacle: ExactWorkLimitError) -> str:
    """The label of an answer that neither arithmetic proved."""
    return f"not proved: in double precision {reason}, and {obstacle}"
