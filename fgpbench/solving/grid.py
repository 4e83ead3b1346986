"""The scenarios of a sweep, and the stretches of them that make chunks.

A method's scenarios are numbered vector * scales + scale, in the order of the design. Chunks are ranges of *places*:
the same grid, with the vectors of each block put in a near order, so that a chunk holds neighbours. That order
is the same on every machine, so the workers of a mixed cluster agree on it. Nothing stored refers to it.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from fgpbench.algorithms.ordering import near_order
from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.model.scenarios import Scenarios
from fgpbench.solving.designs import Design, Levels

Span = tuple[int, int]  # the places from the first up to, but without, the second

_BLOCK = 2**16  # vectors made and ordered at once


@dataclass(frozen=True)
class Sweep:
    design: Design
    scales: Floats
    seed: int

    def shape(self, uses: Collection[str], vector_count: int) -> tuple[int, int]:
        """A method runs once for each value of the axes that it uses."""
        return vector_count if "weights" in uses else 1, len(self.scales) if "tolerance" in uses else 1

    def scenarios(self, uses: Collection[str], levels: Levels, span: Span) -> tuple[Scenarios, Any]:
        """The scenarios at a span of places from `split`, and their numbers."""
        scales = self.scales if "tolerance" in uses else np.ones(1)
        first, first_scale = divmod(span[0], len(scales))
        last = -(-span[1] // len(scales))
        chosen = np.arange(first_scale, min(len(scales), first_scale + span[1] - span[0]))
        if "weights" in uses:
            numbers, weights = self._vectors(levels, first, last)
        else:
            numbers, weights = np.zeros(1, np.int64), np.ones((1, len(levels)))
        return Scenarios(weights, scales[chosen]), (numbers[:, None] * len(scales) + chosen).ravel()

    def _vectors(self, levels: Levels, first: int, last: int) -> tuple[Any, Floats]:
        if not levels:  # the instance could not even be made
            return np.arange(first, last), np.empty((last - first, 0))
        numbers, weights = [], []
        for start in range(first - first % _BLOCK, last, _BLOCK):
            order, vectors = _block(self.design, levels, self.seed, start)
            places = order[max(first - start, 0) : last - start]
            numbers.append(start + places.astype(np.int64))
            weights.append(vectors[places])
        return np.concatenate(numbers), np.concatenate(weights)


@lru_cache(maxsize=4)
def _block(design: Design, levels: Levels, seed: int, start: int) -> tuple[Indices, Floats]:
    draws = design.draws(levels, seed, start, min(start + _BLOCK, design.size(levels)))
    return near_order(design.positions_of(draws)), design.vectors_of(draws)


def split(shape: tuple[int, int], most_rows: int) -> Iterator[Span]:
    """Cut a grid into chunks of equal size: whole vectors, or some of the scales of one."""
    vectors, scales = shape
    total = vectors * scales
    if scales <= most_rows:
        step = _even_step(vectors, most_rows // scales) * scales
        yield from ((start, min(start + step, total)) for start in range(0, total, step))
        return
    step = _even_step(scales, most_rows)
    for first in range(0, total, scales):
        yield from ((first + start, first + min(start + step, scales)) for start in range(0, scales, step))


def number_range(span: Span, scale_count: int) -> slice:
    """Holds the numbers of a span's scenarios, whatever their order: it is that of the blocks which the span meets."""
    block = _BLOCK * scale_count
    return slice(span[0] // block * block, -(-span[1] // block) * block)


def subgrids(scenarios: Scenarios, numbers: Any, wanted: Flags) -> Iterator[tuple[Scenarios, Any]]:
    """The wanted scenarios with their numbers, as one grid for each set of scales that some vector wants."""
    shape = len(scenarios.weights), len(scenarios.scales)
    scale_sets, set_of_vector = np.unique(wanted.reshape(shape), axis=0, return_inverse=True)
    for index, scales in enumerate(scale_sets):
        if scales.any():
            vectors = set_of_vector.ravel() == index
            grid = Scenarios(scenarios.weights[vectors], scenarios.scales[scales])
            yield grid, numbers.reshape(shape)[np.ix_(vectors, scales)].ravel()


def _even_step(total: int, most: int) -> int:
    return -(-total // -(-total // most))
