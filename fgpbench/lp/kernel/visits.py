"""The vertices that a walk has certified. A small model comes back to its few vertices again and again.

A vertex that is met again needs no new check, and its scenarios share one point, which is scored and stored once.
Their prices are still checked, each against the very values that were certified.
"""

from typing import NamedTuple

import numpy as np

from fgpbench.lp.kernel.basis import Basis
from fgpbench.lp.kernel.compiled import inner
from fgpbench.model.arrays import Codes, Floats

_MOST_VARIABLES = 128  # a larger model seldom comes back
_MOST_PLACES = 4093  # a prime
_BASIC = 2  # the other states are those of `Basis.way`
_SCALE, _POINT, _AMPLIFICATION, _RESIDUAL, _MEMBERSHIP_ERROR = range(5)


class Vertex(NamedTuple):
    point: int  # its row among the solutions, or -1 until it is stored
    amplification: float
    residual: float  # the largest of a tight row
    membership_error: float


class Visits(NamedTuple):
    """A hash table, in which a vertex replaces any other that has the same place."""

    states: Codes  # of each variable
    values: Floats  # likewise
    numbers: Floats
    present_states: Codes


def no_visits(variable_count: int, scenario_count: int) -> Visits:
    places = min(scenario_count | 1, _MOST_PLACES) if variable_count <= _MOST_VARIABLES else 0
    return Visits(
        states=np.zeros((places, variable_count), np.int8),
        values=np.empty((places, variable_count)),
        numbers=np.full((places, len(Vertex._fields) + 1), np.nan),
        present_states=np.empty(variable_count, np.int8),
    )


@inner
def no_vertex() -> Vertex:
    return Vertex(-1, np.inf, np.inf, np.inf)


@inner
def find_place(visits: Visits, basis: Basis, scale: float) -> int:
    """Where the basis's vertex belongs, or -1 if none is kept. It fills `present_states`."""
    if len(visits.states) == 0:
        return -1
    key = 0
    for variable in range(len(visits.present_states)):
        state = (
            _BASIC * int(basis.basic[variable])
            + int(basis.direction[variable] > 0.0)
            - int(basis.direction[variable] < 0.0)
        )
        visits.present_states[variable] = state
        key += state * (variable + 1) * (variable + 1) * (variable + 1)
    return (key + int(np.float64(scale).view(np.int64) >> 20)) % len(visits.states)


@inner
def recall(visits: Visits, place: int, basis: Basis, scale: float, checked_primal: Floats) -> Vertex:
    """If the vertex is in its place, the basis and the check take its certified values."""
    if place < 0 or visits.numbers[place, _SCALE] != scale:
        return no_vertex()
    differences = 0
    for variable in range(len(checked_primal)):
        differences += int(visits.states[place, variable] != visits.present_states[variable])
    if differences > 0:
        return no_vertex()
    values = visits.values[place]
    for variable in range(len(checked_primal)):
        checked_primal[variable] = values[variable]
    for slot in range(basis.size[0]):
        column = np.uint32(basis.members[0, slot])
        basis.primal[column] = values[column]
    numbers = visits.numbers[place]
    return Vertex(int(numbers[_POINT]), numbers[_AMPLIFICATION], numbers[_RESIDUAL], numbers[_MEMBERSHIP_ERROR])


@inner
def remember(visits: Visits, place: int, scale: float, checked_primal: Floats, vertex: Vertex) -> None:
    if place < 0:
        return
    for variable in range(len(checked_primal)):
        visits.states[place, variable] = visits.present_states[variable]
        visits.values[place, variable] = checked_primal[variable]
    numbers = visits.numbers[place]
    numbers[_SCALE] = scale
    numbers[_POINT] = vertex.point
    numbers[_AMPLIFICATION] = vertex.amplification
    numbers[_RESIDUAL] = vertex.residual
    numbers[_MEMBERSHIP_ERROR] = vertex.membership_error
