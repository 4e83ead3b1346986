"""How a solve ended, and what it may spend."""

import math
from dataclasses import dataclass
from enum import IntEnum
from time import perf_counter
from typing import Literal

from fgpbench.errors import RunError

EngineChoice = Literal["auto", "highs"]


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


@dataclass
class Effort:
    """The engine and time allowed for one scenario, and the work done on it so far. Its solvers share it."""

    engine: EngineChoice = "auto"
    time_limit: float = math.inf
    iterations: int = 0
    lp_solves: int = 0
    deadline: float = math.inf

    def restart(self) -> None:
        self.iterations = self.lp_solves = 0
        self.deadline = perf_counter() + self.time_limit

    def seconds_left(self) -> float:
        return self.deadline - perf_counter()
