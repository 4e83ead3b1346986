"""Which points are the same, and which dominate which. More is better in every column."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fgpbench.model.arrays import Floats
from fgpbench.thresholds import ACCURACY

Places = NDArray[np.intp]
Bits = NDArray[np.uint64]

NONE = -1
_WORD = 64
_RIVALS_AT_ONCE = 16 * _WORD


def alike(points: Floats) -> Places:
    """A label for each point. Points within ACCURACY of each other in every column have the same one."""
    # Copies of one point would make a number of pairs that grows with its square.
    cells, cell_of_point = np.unique(np.round(points / (ACCURACY / 4)), axis=0, return_inverse=True)
    first, second = KDTree(cells).query_pairs(5, p=np.inf, output_type="ndarray").T  # 4 cells, and 1 for the rounding
    links = coo_array((np.ones(len(first)), (first, second)), shape=(len(cells), len(cells)))
    return np.asarray(connected_components(links, directed=False)[1][cell_of_point.ravel()], np.intp)


def dominators(points: Floats) -> Places:
    """For each point, the first other that is no worse by more than ACCURACY in any column; or NONE.

    No two points may be `alike`, so that the other is also better in some column.
    """
    found = np.full(len(points), NONE, np.intp)
    for start in range(0, len(points), _RIVALS_AT_ONCE):
        rivals = points[start : start + _RIVALS_AT_ONCE]
        candidates = np.flatnonzero(found == NONE)
        bits = _all_but_itself(candidates - start, len(rivals))
        for column in range(points.shape[1]):
            bits &= _at_least(rivals[:, column], points[candidates, column] - ACCURACY)
            has_rival = bits.any(axis=1)
            candidates = candidates[has_rival]
            bits = bits[has_rival]
        found[candidates] = start + _first_set(bits)
    return found


# A set of rivals is a row of bits, so that one operation compares a point with 64 of them.


def _singletons(members: Places) -> Bits:
    sets = np.zeros((len(members), _RIVALS_AT_ONCE // _WORD), np.uint64)
    sets[np.arange(len(members)), members // _WORD] = np.uint64(1) << (members % _WORD).astype(np.uint64)
    return sets


def _all_but_itself(places: Places, rival_count: int) -> Bits:
    sets = np.full((len(places), _RIVALS_AT_ONCE // _WORD), ~np.uint64(0))
    is_rival = (places >= 0) & (places < rival_count)
    sets[is_rival] = ~_singletons(places[is_rival])
    return sets


def _at_least(values: Floats, thresholds: Floats) -> Bits:
    """For each threshold, the set of the values that reach it."""
    falling = np.argsort(-values)
    highest = np.bitwise_or.accumulate(_singletons(falling))
    highest = np.vstack([np.zeros_like(highest[:1]), highest])  # row n holds the n highest
    return np.asarray(highest.take(np.searchsorted(-values[falling], -thresholds, side="right"), axis=0))


def _first_set(sets: Bits) -> Places:
    word = (sets != 0).argmax(axis=1)
    bits = sets[np.arange(len(sets)), word]
    below_lowest = ~bits & (bits - np.uint64(1))
    return np.asarray(word * _WORD + np.bitwise_count(below_lowest), np.intp)
