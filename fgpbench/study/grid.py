"""The scenarios of a sweep, and the stretches of them that make chunks.

A method's scenarios are numbered vector * scales + scale, in the order of the design. Chunks are ranges of *places*:
the same grid, with the vectors of each block put in a near order, so that a chunk holds neighbours.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.scenarios import Scenarios
from fgpbench.procedure.ordering import near_order
from fgpbench.study.designs import Design, Levels
from fgpbench.study.parts import Span

_BLOCK = 2**16  # vectors made and ordered at once. Stored chunks depend on it: changing it needs a new format version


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
    vectors = design.vectors(levels, seed, start, min(start + _BLOCK, design.size(levels)))
    return near_order(vectors), vectors


def split(missing: Iterable[Span], shape: tuple[int, int], most_rows: int) -> Iterator[Span]:
    """Cut spans into chunks of equal size: whole vectors, or some of the scales of one. Cuts fall at fixed places."""
    vectors, scales = shape
    whole = _even_step(vectors, max(1, most_rows // scales)) * scales
    part = _even_step(scales, most_rows)
    for start, stop in missing:
        while start < stop:
            offset = start % scales
            if offset or part < scales or stop - start < scales:
                end = start - offset + min(scales, (offset // part + 1) * part)
            else:
                end = min((start // whole + 1) * whole, stop - stop % scales)
            yield start, min(end, stop)
            start = end


def _even_step(total: int, most: int) -> int:
    return -(-total // -(-total // most))
