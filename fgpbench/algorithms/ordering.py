"""Puts scenarios in an order in which each LP starts near its optimum."""

import math

import numpy as np

from fgpbench.lp.kernel.compiled import borrowed, inner, kernel
from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.scenarios import Scenarios

_LEAF = 256
_WEIGHT_BITS = 24  # kept of the greatest weight, unless a squared distance would then overflow
_DISTANCE_BITS = 31
# Measured pivots for each variable, for a unit step in sqrt(p) and in log s; and what new bounds cost by themselves.
_WEIGHT_PIVOTS = 0.13
_SCALE_PIVOTS = 0.04
_NEW_BOUNDS_PIVOTS = 1.5


def near_order(weights: Floats) -> Indices:
    """A short path through the vectors, in O(n log n): a k-d split, and nearest neighbours within each leaf.

    It is found in integer arithmetic, so the same weights give the same path on every processor.
    """
    order = np.arange(len(weights), dtype=np.int32)
    if len(weights) > 2:
        _walk_cells(_integer_coordinates(weights), order, np.zeros((64, 2), np.int32), np.empty(_LEAF, np.int32))
    return order


def walking_order(scenarios: Scenarios, variable_count: int) -> Indices:
    """Snake through the grid, taking the axis with the cheaper steps most often."""
    weights = scenarios.weights
    vectors = np.arange(len(weights), dtype=np.int32) if scenarios.is_ordered else near_order(weights)
    if scenarios.shape[1] == 1:
        return vectors
    scales = np.lexsort((scenarios.decision_weights, scenarios.scales)).astype(np.int32)
    grid = vectors[:, None] * np.int32(len(scales)) + scales
    if len(vectors) > 1:
        weight_step = np.linalg.norm(np.diff(_coordinates(scenarios.weights[vectors[:1000]]), axis=1), axis=0).mean()
        scale_step = np.diff(np.log(scenarios.scales[scales])).mean()
        if variable_count * (_WEIGHT_PIVOTS * weight_step - _SCALE_PIVOTS * scale_step) < _NEW_BOUNDS_PIVOTS:
            grid = grid.T.copy()
    grid[1::2] = grid[1::2, ::-1]
    return grid.ravel()


def _coordinates(weights: Floats) -> Floats:
    """One row an objective. A change in a small priority moves the optimum more than the same in a large one."""
    return np.sqrt(weights.T / max(weights.mean(), 1e-300), order="C")


def _integer_coordinates(weights: Floats) -> Indices:
    """`_coordinates`, up to a factor. Scaling by a power of two is exact, and so is the whole part of these roots."""
    bits = min(_WEIGHT_BITS, _DISTANCE_BITS - weights.shape[1].bit_length())
    _, exponent = math.frexp(weights.max())
    fixed_point = np.floor(np.ldexp(weights.T, bits - exponent))
    return np.sqrt(fixed_point).astype(np.int32, order="C")


@kernel
def _walk_cells(points: Indices, order: Indices, stack: Indices, scratch: Indices) -> None:
    points, order, scratch = borrowed((points, order, scratch))
    stack[0, 0] = 0
    stack[0, 1] = len(order)
    depth = 1
    while depth > 0:
        depth -= 1
        first = stack[depth, 0]
        last = stack[depth, 1]
        middle = _split(points, order, first, last) if last - first > _LEAF and depth < len(stack) - 2 else first
        if first < middle < last:
            stack[depth, 0] = middle
            stack[depth, 1] = last
            stack[depth + 1, 0] = first
            stack[depth + 1, 1] = middle
            depth += 2
        elif last - first <= _LEAF:
            _nearest_neighbours(points, order, first, last, scratch)


@inner
def _split(points: Indices, order: Indices, first: int, last: int) -> int:
    """Part the cell at the mean of its widest axis, with the side of the path's last point in front."""
    count = int(last - first)
    axis = 0
    widest = -1
    mean = 0
    for candidate in range(len(points)):
        total = squares = 0
        for position in range(first, last):
            value = int(points[candidate, position])
            total += value
            squares += value * value
        spread = squares - total * total // count
        if spread > widest:
            axis = candidate
            widest = spread
            mean = -(-total // count)  # rounded up, so that neither side is empty
    low_first = first == 0 or points[axis, first - 1] < mean
    middle = first
    for position in range(first, last):
        if (points[axis, position] < mean) == low_first:
            _swap(points, order, position, middle)
            middle += 1
    return middle


@inner
def _nearest_neighbours(points: Indices, order: Indices, first: int, last: int, distances: Indices) -> None:
    for position in range(max(first, 1), last - 1):
        count = last - position
        for other in range(count):
            distances[other] = 0
        for axis in range(len(points)):
            coordinates = points[axis, position:]
            here = points[axis, position - 1]
            for other in range(count):
                step = coordinates[other] - here
                distances[other] += step * step
        nearest = 0
        least = distances[0]
        for other in range(count):
            if distances[other] < least:
                nearest = other
                least = distances[other]
        _swap(points, order, position, position + nearest)


@inner
def _swap(points: Indices, order: Indices, one: int, other: int) -> None:
    order[one], order[other] = order[other], order[one]
    for axis in range(len(points)):
        points[axis, one], points[axis, other] = points[axis, other], points[axis, one]
