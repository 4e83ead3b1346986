"""Where the scenarios of a stored sweep stand in a larger one."""

from collections import defaultdict, deque
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from fgpbench.model.arrays import Floats
from fgpbench.solving.designs import Design, Dirichlet, Owners

Numbers = NDArray[np.int64]

_SAME_VALUE = 1e-13  # relative: the rounding by which two ranges may differ in a value that they share
_MOST_MATCHED = 5_000_000  # vectors that are compared one by one


@dataclass(frozen=True, kw_only=True)
class VectorPlaces:
    """Stored vectors move in runs, so that a design of any size takes two numbers."""

    starts: Numbers  # the first stored vector of each run, in rising order
    shifts: Numbers

    def of(self, vectors: Numbers) -> Numbers:
        return vectors + self.shifts[np.searchsorted(self.starts, vectors, side="right") - 1]


UNMOVED = VectorPlaces(starts=np.zeros(1, np.int64), shifts=np.zeros(1, np.int64))


@dataclass(frozen=True, kw_only=True)
class AxisPlaces:
    places: Numbers  # of each stored value among `values`
    values: Floats
    is_unchanged: bool


@dataclass(frozen=True, kw_only=True)
class GridRenumbering:
    vectors: VectorPlaces
    axes: Mapping[str, AxisPlaces]  # those that the method uses, the fastest first

    @property
    def is_unchanged(self) -> bool:
        return not self.vectors.shifts.any() and all(axis.is_unchanged for axis in self.axes.values())

    def moved(self, scenarios: Numbers) -> tuple[Numbers, dict[str, Floats]]:
        """A scenario's number has one digit for each axis, in that axis's own base, and the vector above them."""
        moved = np.zeros_like(scenarios)
        values = {}
        stride = 1
        rest = scenarios
        for name, axis in self.axes.items():
            rest, digit = np.divmod(rest, len(axis.places))
            place = axis.places[digit]
            values[name] = axis.values[place]
            moved += stride * place
            stride *= len(axis.values)
        return moved + stride * self.vectors.of(rest), values


def axis_places(stored: Floats, values: Floats) -> AxisPlaces | None:
    """None if some stored value is gone. One that is there twice needs two places."""
    if np.array_equal(stored, values):
        return AxisPlaces(places=np.arange(len(stored)), values=values, is_unchanged=True)
    stored_order = np.argsort(stored, kind="stable")
    order = np.argsort(values, kind="stable")
    wanted = stored[stored_order]
    steps = np.arange(len(stored))
    first_candidates = np.searchsorted(values[order], wanted * (1 - _SAME_VALUE))
    ranks = np.maximum.accumulate(first_candidates - steps) + steps  # each is past the one before
    if ranks[-1] >= len(values) or (values[order[ranks]] > wanted * (1 + _SAME_VALUE)).any():
        return None
    places = np.empty(len(stored), np.int64)
    places[stored_order] = order[ranks]
    return AxisPlaces(places=places, values=values, is_unchanged=False)


def vector_places(stored: Design, design: Design, owners: Owners) -> VectorPlaces | None:
    """None if some stored vector is gone.

    A member that is still there, or a random one with a higher count, moves whole. The vectors of any other are looked
    for one by one, as those of a lattice are found in one that is twice as fine.
    """
    if stored == design:
        return UNMOVED
    if stored.depends_on_objectives and not owners:
        return None
    free = _by_first_vector(design, owners)
    new_starts: dict[int, int] = {}
    sought: dict[int, Design] = {}
    for start, member in _by_first_vector(stored, owners).items():
        successor = next((new_start for new_start, other in free.items() if _continues(other, member)), None)
        if successor is None:
            sought[start] = member
        else:
            new_starts[start] = successor
            del free[successor]
    matches = _matched_one_by_one(sought, free, owners) if sought else {}
    if matches is None:
        return None
    starts, targets = np.array(sorted((new_starts | matches).items()), dtype=np.int64).T
    return VectorPlaces(starts=starts, shifts=targets - starts)


def _by_first_vector(design: Design, owners: Owners) -> dict[int, Design]:
    starts = accumulate((member.size(owners) for member in design.members), initial=0)
    return dict(zip(starts, design.members, strict=False))


def _continues(design: Design, stored: Design) -> bool:
    if isinstance(design, Dirichlet) and isinstance(stored, Dirichlet):
        return design.design == stored.design and design.count >= stored.count
    return design == stored


def _matched_one_by_one(sought: dict[int, Design], free: dict[int, Design], owners: Owners) -> dict[int, int] | None:
    if any(isinstance(member, Dirichlet) for member in sought.values()) or not owners:
        return None
    fixed = {start: member for start, member in free.items() if not isinstance(member, Dirichlet)}
    if _size([*sought.values(), *fixed.values()], owners) > _MOST_MATCHED:
        return None
    waiting: dict[bytes, deque[int]] = defaultdict(deque)
    for number, vector in _numbered(sought, owners):
        waiting[vector].append(number)
    matches = {waiting[vector].popleft(): number for number, vector in _numbered(fixed, owners) if waiting.get(vector)}
    return matches if len(matches) == _size(sought.values(), owners) else None


def _size(members: Collection[Design], owners: Owners) -> int:
    return sum(member.size(owners) for member in members)


def _numbered(members: Mapping[int, Design], owners: Owners) -> Sequence[tuple[int, bytes]]:
    return [
        (number, vector.tobytes())
        for start, member in members.items()
        for number, vector in enumerate(member.vectors(owners, 0, 0, member.size(owners)), start)
    ]
