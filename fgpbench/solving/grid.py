"""The scenarios of a sweep, and the stretches of them that make chunks.

A method's scenarios are numbered vector * settings + setting, in the order of the design. Chunks are spans of
*positions*: the same grid, with the vectors of each block put in a near order, so that a chunk holds neighbours. That
order is the same on every machine, so the workers of a mixed cluster agree on it. Nothing stored refers to it.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from fgpbench.algorithms.ordering import near_order
from fgpbench.model.arrays import Flags, Floats, Indices
from fgpbench.model.scenarios import WEIGHTS, Scenarios, setting_count, settings_of
from fgpbench.solving.designs import Design, Owners

Span = tuple[int, int]  # the positions from the first up to, but without, the second

BLOCK_VECTORS = 2**16  # vectors made and ordered at once


@dataclass(frozen=True, kw_only=True)
class Sweep:
    design: Design
    axes: Mapping[str, Floats]  # the values of the other axes, by name
    seed: int

    def shape(self, uses: Collection[str], vector_count: int) -> tuple[int, int]:
        """Vectors and settings. A method runs once for each value of the axes that it uses."""
        return vector_count if WEIGHTS in uses else 1, setting_count(self.axes, uses)

    def scenarios(self, uses: Collection[str], owners: Owners, span: Span) -> tuple[Scenarios, Any]:
        """The scenarios at a span from `split`, and their numbers."""
        count = setting_count(self.axes, uses)
        vectors, settings = _rectangle(span, count)
        if WEIGHTS in uses:
            numbers, weights = self._vectors(owners, vectors.start, vectors.stop)
        else:
            numbers = np.zeros(1, np.int64)
            weights = np.ones((1, len(owners)))
        grid = Scenarios(weights=weights, settings=settings_of(self.axes, uses), is_ordered=True)
        return grid.part(slice(None), settings), _scenario_numbers(numbers, settings, count)

    def _vectors(self, owners: Owners, first: int, last: int) -> tuple[Any, Floats]:
        if not owners:  # the instance could not even be made
            return np.arange(first, last), np.empty((last - first, 0))
        numbers = []
        weights = []
        for start in range(first - first % BLOCK_VECTORS, last, BLOCK_VECTORS):
            order, vectors = _block(self.design, owners, self.seed, start, start + BLOCK_VECTORS)
            chosen = order[max(first - start, 0) : last - start]
            numbers.append(start + chosen.astype(np.int64))
            weights.append(vectors[chosen])
        return np.concatenate(numbers), np.concatenate(weights)


@lru_cache(maxsize=4)
def _block(design: Design, owners: Owners, seed: int, start: int, stop: int) -> tuple[Indices, Floats]:
    """Each design is ordered by itself, since their positions are on different scales."""
    orders = []
    vectors: list[Floats] = []
    for member, first, last in design.stretches(owners, start, stop):
        draws = member.draws(owners, seed, first, last)
        orders.append(near_order(member.positions_of(draws)) + sum(map(len, vectors)))
        vectors.append(member.vectors_of(draws))
    return np.concatenate(orders), np.concatenate(vectors)


def split(shape: tuple[int, int], most_rows: int) -> Iterator[Span]:
    """Cut a grid into chunks of equal size: whole vectors, or some of the settings of one."""
    vectors, settings = shape
    total = vectors * settings
    if settings <= most_rows:
        step = _even_step(vectors, most_rows // settings) * settings
        yield from ((start, min(start + step, total)) for start in range(0, total, step))
        return
    step = _even_step(settings, most_rows)
    for first in range(0, total, settings):
        yield from ((first + start, first + min(start + step, settings)) for start in range(0, settings, step))


def chunks(scenarios: Scenarios, most_rows: int) -> Iterator[tuple[Scenarios, Any]]:
    """The chunks of a grid that is in memory, in its own order, with their scenarios' numbers."""
    count = scenarios.shape[1]
    for span in split(scenarios.shape, most_rows):
        vectors, settings = _rectangle(span, count)
        numbers = _scenario_numbers(np.arange(vectors.start, vectors.stop), settings, count)
        yield scenarios.part(vectors, settings), numbers


def _rectangle(span: Span, count: int) -> tuple[slice, slice]:
    """The vectors and the settings of a span from `split`, in a grid with `count` settings."""
    start, stop = span
    first_vector, first_setting = divmod(start, count)
    vectors = slice(first_vector, -(-stop // count))
    return vectors, slice(first_setting, min(count, first_setting + stop - start))


def _scenario_numbers(vector_numbers: Any, settings: slice, count: int) -> Any:
    return (vector_numbers[:, None] * count + np.arange(settings.start, settings.stop)).ravel()


def number_range(span: Span, count: int) -> slice:
    """Holds the numbers of a span's scenarios, whatever their order: it is that of the blocks which the span meets."""
    block = BLOCK_VECTORS * count
    return slice(span[0] // block * block, -(-span[1] // block) * block)


def subgrids(scenarios: Scenarios, numbers: Any, wanted: Flags) -> Iterator[tuple[Scenarios, Any]]:
    """The wanted scenarios with their numbers, as one grid for each set of settings that some vector wants."""
    setting_sets, set_of_vector = np.unique(wanted.reshape(scenarios.shape), axis=0, return_inverse=True)
    for index, settings in enumerate(setting_sets):
        if settings.any():
            vectors = set_of_vector.ravel() == index
            yield scenarios.part(vectors, settings), numbers.reshape(scenarios.shape)[np.ix_(vectors, settings)].ravel()


def _even_step(total: int, most: int) -> int:
    return -(-total // -(-total // most))
