"""What methods propose: one point, or a batch of them as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from fgpbench.model.arrays import Codes, Floats, Indices, Numbers, filled
from fgpbench.model.status import Status

Rows = Numbers | int | slice
ENGINES = ("highs", "kernel", "scip", "external", "rational")
_MEASURES = ("z", "gap", "seconds")
_CODES = ("tied", "accepted", "engine")
_COUNTS = ("iterations", "lp_solves", "rounds")


@dataclass(frozen=True)
class Proposal:
    """A method's answer for one scenario.

    Attributes:
        status: "optimal", "feasible" (a point, not proved optimal), "infeasible", "limit" (out of time) or "error".
        x: The point: finite numbers of shape (variables,), in the order of `Problem.variables`. It is needed for
            "optimal" and "feasible", and may come with "limit". One that is not in G makes the row an "error".
        z: The method's own objective at x.
        message: Why the status is not "optimal", or anything else to store with the row.
        gap: The proven relative distance from z to the optimum.
        tied: Whether another point is as good.
        rounds: How many models an interactive method solved.
        accepted: Whether its simulated leader accepted.
        lp_solves: How many LPs it solved.
        engine: Who answered. Leave it as it is.

    Examples:
        >>> from fgpbench import Proposal
        >>> Proposal("infeasible", message="the windows are too narrow").x is None
        True
    """

    status: Literal["optimal", "feasible", "infeasible", "limit", "error"]
    x: ArrayLike | None = None
    z: float | None = None
    message: str | None = None
    gap: float | None = None
    tied: bool | None = None
    rounds: int | None = None
    accepted: bool | None = None
    lp_solves: int | None = None
    engine: Literal["highs", "scip", "external", "rational"] = "external"


@dataclass
class Points:
    """One entry a scenario, but for `x`, which holds the points that scenarios share. Missing is NaN or -1."""

    x: Floats
    point: Indices  # a row of x
    status: Codes
    message: Indices  # an index into `messages`
    z: Floats
    gap: Floats
    tied: Codes
    accepted: Codes
    engine: Codes  # an index into ENGINES
    iterations: Indices
    lp_solves: Indices
    rounds: Indices
    seconds: Floats
    achievement: Floats | None = None  # the cost of each stage of a lexicographic method, where there is a point
    messages: dict[str, int] = field(default_factory=dict)
    traceback: str | None = None  # of the first failure in a user's own code

    @classmethod
    def blank(cls, count: int, variable_count: int) -> Self:
        measures = filled((3, count), np.nan)
        codes = filled((3, count), -1, np.int8)
        numbers = filled((5, count), -1, np.int32)
        return cls(
            x=np.empty((0, variable_count)),
            point=numbers[0],
            status=filled(count, int(Status.ERROR), np.int8),
            message=numbers[1],
            z=measures[0],
            gap=measures[1],
            tied=codes[0],
            accepted=codes[1],
            engine=codes[2],
            iterations=numbers[2],
            lp_solves=numbers[3],
            rounds=numbers[4],
            seconds=measures[2],
        )

    @classmethod
    def gathered(cls, count: int, variable_count: int, parts: Sequence[tuple[Numbers, Self]]) -> Self:
        """One batch from several. Each part comes with the places of its scenarios, and overrules earlier ones."""
        if len(parts) == 1 and len(parts[0][0]) == count:
            return parts[0][1]
        whole = cls.blank(count, variable_count)
        whole.x = np.vstack([whole.x, *(part.x for _, part in parts)])
        first_point = 0
        for rows, part in parts:
            for name in (*_MEASURES, *_CODES, *_COUNTS, "status"):
                getattr(whole, name)[rows] = getattr(part, name)
            whole.point[rows] = np.where(part.point >= 0, part.point + first_point, -1)
            if part.achievement is not None:
                if whole.achievement is None:
                    whole.achievement = filled((count, part.achievement.shape[1]), np.nan)
                whole.achievement[rows] = part.achievement
            first_point += len(part.x)
            whole.traceback = whole.traceback or part.traceback
            whole.message[rows] = -1
            for message, code in part.messages.items():
                whole.explain(rows[part.message == code], message)
        whole.drop_unused_points()
        return whole

    def drop_unused_points(self) -> None:
        has_point = self.point >= 0
        used, self.point[has_point] = np.unique(self.point[has_point], return_inverse=True)
        self.x = self.x[used]

    def explain(self, rows: Rows, message: str) -> None:
        self.message[rows] = self.messages.setdefault(message, len(self.messages))

    def fail(self, rows: Rows, status: Status, message: str) -> None:
        """Leave these scenarios with a status and its cause, and no point."""
        self.explain(rows, message)
        for column, missing in ((self.status, status), (self.point, -1), (self.tied, -1), (self.z, np.nan)):
            column[rows] = missing
