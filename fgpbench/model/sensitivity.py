"""How the compromise of a one-LP method depends on each of its settings."""

import math
from dataclasses import dataclass

from fgpbench.model.scenarios import AXES

LEADER = "leader"  # the axis of a factor on all of the leader's priorities
_NOUNS = {LEADER: "leader's share", **{axis.name: axis.noun for axis in AXES}}


@dataclass(frozen=True, kw_only=True)
class Piece:
    """One compromise, which is optimal while an axis lies from `start` to `stop`."""

    start: float
    stop: float | None  # None for no end
    x: list[float]
    objectives: list[float]
    memberships: list[float]
    tied: bool  # whether another point is as good inside the range
    compromise: int = 1  # the same number on every axis for the same point

    @property
    def end(self) -> float:
        return math.inf if self.stop is None else self.stop

    def holds(self, value: float) -> bool:
        return self.start <= value < self.end


@dataclass(frozen=True, kw_only=True)
class CurvePoint:
    """The answer at one scale. Where there is no point, the three lists are None."""

    scale: float
    status: str
    x: list[float] | None
    objectives: list[float] | None
    memberships: list[float] | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Sensitivity:
    """What `sensitivity` finds. Each setting is varied alone, with the others as they were given.

    Attributes:
        instance: The problem's name.
        method: The method's name, with any options.
        status: "optimal" if every range is proved; "feasible" if some are not; else the status of the given scenario,
            which then has no point and no pieces.
        message: Why the status is not "optimal", or None.
        variables: The names that go with each `x`.
        objective_names: The names that go with `objectives` and `memberships`.
        settings: The given value of each axis of `pieces` and of `curves`.
        pieces: For each objective's priority by its name, for "leader" and for "decision_weight": the compromises from
            0 to infinity, in rising order. Each has `start`, `stop` (None for the last), `x`, `objectives`,
            `memberships`, `tied`, and `compromise`, a number that is the same for the same point on every axis.
        curves: For "tolerance" and "limit_scale": the answers at some scales, in rising order. Each has `scale`,
            `status`, `x`, `objectives` and `memberships`.
        least_scales: For "tolerance" and "limit_scale": the least scale at which the model has a point. It is 0 if
            there is one at every scale, and None if at none.
        notes: What the user should know of the preparation.

    Examples:
        >>> import fgpbench
        >>> problem = fgpbench.load_problem("export-profit")
        >>> piece = fgpbench.sensitivity(problem).present["leader"]
        >>> piece.start <= 1 < piece.end
        True
    """

    instance: str
    method: str
    status: str
    message: str | None
    variables: list[str]
    objective_names: list[str]
    settings: dict[str, float]
    pieces: dict[str, list[Piece]]
    curves: dict[str, list[CurvePoint]]
    least_scales: dict[str, float | None]
    notes: list[str]

    @property
    def present(self) -> dict[str, Piece]:
        """The piece of each axis that holds its given value. At a breakpoint, it is the one that starts there."""
        return {
            axis: piece for axis, pieces in self.pieces.items() for piece in pieces if piece.holds(self.settings[axis])
        }

    def __repr__(self) -> str:
        lines = [f"Sensitivity of {self.method} on {self.instance}: {self.status}", *filter(None, [self.message])]
        for axis, piece in self.present.items():
            given = f"{axis_noun(self, axis)} = {self.settings[axis]:g}"
            lines.append(f"  {given}: the compromise holds from {piece.start:.7g} to {piece.end:.7g}")
        return "\n".join(lines)


def axis_noun(result: Sensitivity, axis: str) -> str:
    """What an axis is called in a sentence or a table."""
    objectives = dict(zip(result.pieces, result.objective_names, strict=False))
    return _NOUNS.get(axis) or f"priority of {objectives[axis]}"


def distinct_compromises(result: Sensitivity) -> list[Piece]:
    """One piece for each, in the order of their numbers."""
    by_number = {piece.compromise: piece for pieces in result.pieces.values() for piece in pieces}
    return [by_number[number] for number in sorted(by_number)]


def least_scale_sentences(result: Sensitivity) -> list[str]:
    sentences = []
    for axis, least in result.least_scales.items():
        if least is None:
            sentences.append(f"No {_NOUNS[axis]} alone makes the model feasible.")
        elif least == 0:
            sentences.append(f"The model is feasible at every {_NOUNS[axis]}.")
        else:
            sentences.append(f"The least feasible {_NOUNS[axis]} is {least:g}.")
    return sentences
