"""Every optimum of an LP with the cost base + t slope, as t goes from 0 to infinity.

Each vertex has a cost line in t, and the least cost is their lower envelope. Where the lines of two optima cross,
either a third vertex is cheaper, or that is a breakpoint. So a degenerate change of basis is never seen.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import count, pairwise

import numpy as np

from fgpbench.lp.solver import SimplexSolver
from fgpbench.model.arrays import Number, Numbers
from fgpbench.model.rationals import is_exact
from fgpbench.thresholds import ACCURACY, SMALL_ERROR

Optima = Callable[[list[Number]], Iterable[Numbers]]  # an optimal vertex for each of some values of t

# In floats a round costs far more than an LP in it, so the first looks widely around its crossing.
_FIRST_FACTORS = np.logspace(-4, 4, 1000)
_GAP_FACTORS = np.logspace(-2, 2, 100)
_WIDE_GAP = 2
_MOST_ROUNDS_IN_FLOATS = 50


@dataclass(frozen=True, kw_only=True)
class CostLine:
    base: Numbers
    slope: Numbers

    def at(self, t: Number) -> Numbers:
        return np.asarray(self.base + t * self.slope)


@dataclass(frozen=True, kw_only=True)
class Stretch:
    start: Number
    stop: Number
    vertex: Numbers  # every column

    @property
    def middle(self) -> Number:
        return 2 * self.start + 1 if self.stop == math.inf else (self.start + self.stop) / 2


@dataclass(frozen=True, eq=False)
class _Sample:
    t: Number
    vertex: Numbers


def lower_envelope(solver: SimplexSolver, costs: CostLine, optima: Optima) -> list[Stretch]:
    """In rising order. It is exact in rationals, and in floats is still to be checked. `solver` finds the two ends."""
    in_floats = not is_exact(costs.base)
    crossing = cache(lambda left, right: _crossing(costs, left.vertex, right.vertex))
    first = _Sample(0, _least_and_then(solver, costs.base, costs.slope))
    last = _Sample(math.inf, _least_and_then(solver, costs.slope, costs.base))
    hull = _hull([first, last], crossing)
    if in_floats and len(hull) == 2:
        values = (crossing(first, last) * _FIRST_FACTORS).tolist()
        hull = _hull([first, *map(_Sample, values, optima(values)), last], crossing)
    tried: set[tuple[_Sample, _Sample]] = set()
    for _ in range(_MOST_ROUNDS_IN_FLOATS) if in_floats else count():
        gaps = [pair for pair in pairwise(hull) if pair not in tried]
        if not gaps:
            break
        tried.update(gaps)
        probes = [(gap, value) for gap in gaps for value in _values_to_try(crossing(*gap), *gap)]
        samples = list(hull)
        for ((left, right), value), vertex in zip(probes, optima([value for _, value in probes]), strict=True):
            found = _Sample(value, vertex)
            if crossing(left, found) < math.inf and crossing(found, right) < math.inf:  # a new line
                samples.append(found)
        hull = _hull(sorted(samples, key=lambda sample: (sample.t, -(costs.slope @ sample.vertex))), crossing)
    ends = [0, *(crossing(*pair) for pair in pairwise(hull)), math.inf]
    return [
        Stretch(start=start, stop=stop, vertex=sample.vertex)
        for sample, (start, stop) in zip(hull, pairwise(ends), strict=True)
    ]


def _values_to_try(crossing: Number, left: _Sample, right: _Sample) -> list[Number]:
    """At the crossing itself, floats would only find a tie. They look beside it, and across any wide gap."""
    if is_exact(left.vertex):
        return [crossing]
    values = [crossing * (1 - ACCURACY), crossing * (1 + ACCURACY)]
    if right.t > _WIDE_GAP * left.t:
        values += [value for value in (crossing * _GAP_FACTORS).tolist() if left.t < value < right.t]
    return sorted(values)


def _least_and_then(solver: SimplexSolver, first: Numbers, second: Numbers) -> Numbers:
    """The optimum of first + t second, for every t that is small enough."""
    solver.set_cost(first)
    solver.optimum()
    face = solver.on_optimal_face()
    face.set_cost(second)
    return face.optimum()


def _hull(samples: list[_Sample], crossing: Callable[[_Sample, _Sample], Number]) -> list[_Sample]:
    """One sample for each line that is the lowest over a range of some width."""
    hull: list[_Sample] = []
    for sample in samples:
        if hull and crossing(hull[-1], sample) == math.inf:
            continue
        while hull and crossing(hull[-1], sample) <= (crossing(hull[-2], hull[-1]) if len(hull) > 1 else 0):
            hull.pop()
        hull.append(sample)
    return hull


def _crossing(costs: CostLine, left: Numbers, right: Numbers) -> Number:
    """The t beyond which the right vertex is the cheaper. Infinity if its line is no flatter."""
    step = step_between(left, right)
    noise = 0 if is_exact(step) else SMALL_ERROR * (np.abs(costs.slope) @ np.abs(step))
    fall = -(costs.slope @ step)
    return costs.base @ step / fall if fall > noise else math.inf


def step_between(left: Numbers, right: Numbers) -> Numbers:
    """A column that moves by rounding alone stays put, or a heavy cost on it would drown the rest."""
    step = right - left
    if not is_exact(step):
        step[np.abs(step) <= SMALL_ERROR * np.abs(left)] = 0.0
    return step
