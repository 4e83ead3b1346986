"""Floats first, and rationals for what they leave in doubt."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from fgpbench.errors import FgpbenchError, InputError
from fgpbench.lp.highs import Solver
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.rational.simplex import RationalSolver
from fgpbench.lp.solver import LiveModel
from fgpbench.model.status import SolveBudget, Status, Unaffordable, Unsolved

T = TypeVar("T")


class Settled(NamedTuple, Generic[T]):
    result: T
    unproved: str | None = None  # why the result is that of floats, though they left a doubt


def solver_for(program: LinearProgram, budget: SolveBudget | None = None) -> LiveModel:
    """A solver in the program's own arithmetic."""
    return RationalSolver(program, budget) if program.is_exact else Solver(program, budget)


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
    message = f"{outcome} ({reason})"
    raise InputError(message) if isinstance(outcome, InputError) else Unsolved(Status.ERROR, message)


def unproved(doubt: str | None, obstacle: Unaffordable) -> str:
    """The label of an answer that neither arithmetic settled."""
    return f"not proved: in double precision {doubt}, and {obstacle}"
