"""How a solve ended, and what it may spend."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from fgpbench.errors import RunError
from fgpbench.model.clock import now

EngineChoice = Literal["auto", "highs"]
MOST_RATIONAL_WORK = 1e8  # for one preparation or one scenario: about half a minute
TOO_LARGE = "the model is too large for rational arithmetic"


class Status(IntEnum):
    OPTIMAL = 0
    FEASIBLE = 1
    INFEASIBLE = 2
    LIMIT = 3
    ERROR = 4
    UNBOUNDED = 5  # of an LP only: no method's model is unbounded, so no row holds it


ROW_STATUSES = tuple(status.name.lower() for status in Status if status != Status.UNBOUNDED)


class Unsolved(RunError):
    """A model had no optimum. In a sweep this becomes the status and the message of one row."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status = Status.ERROR if status == Status.UNBOUNDED else status


class ExactWorkLimitError(RunError):
    """Rational arithmetic reached its work limit."""


@dataclass
class SolveBudget:
    """What one scenario may spend, what it has spent, and what floats have left uncertified. Its solvers share it."""

    engine: EngineChoice = "auto"
    time_limit: float = math.inf
    iterations: int = 0
    lp_solves: int = 0
    deadline: float = math.inf
    uncertified: str | None = None  # the first thing that floats did not certify
    rational_work: float = 0.0  # in operations on short rationals, so that no timing decides an answer

    def flag_uncertified(self, cause: str) -> None:
        self.uncertified = self.uncertified or cause

    def spend_on_rationals(self, operations: float) -> None:
        self.rational_work += operations
        if self.rational_work > MOST_RATIONAL_WORK:
            raise ExactWorkLimitError(TOO_LARGE)
        if self.seconds_left() < 0:
            raise ExactWorkLimitError("the time limit was reached in rational arithmetic")

    def restart(self) -> None:
        self.iterations = 0
        self.lp_solves = 0
        self.uncertified = None
        if self.rational_work <= MOST_RATIONAL_WORK:  # once it has run out, the scenarios that follow do not try
            self.rational_work = 0.0
        self.deadline = now() + self.time_limit

    def seconds_left(self) -> float:
        return self.deadline - now()
