"""What the page shows of a result that is too large to show whole."""

import math

import numpy as np

from fgpbench.model.sensitivity import Sensitivity, distinct_compromises

MOST_OBJECTIVES = 12


def margin(result: Sensitivity, axis: str) -> float:
    """The least factor, up or down, by which an axis must change for the compromise to change."""
    piece = result.present[axis]
    value = result.settings[axis]
    below = value / piece.start if piece.start else math.inf
    above = piece.end / value if value else math.inf
    return min(below, above)


def deciding_axes(result: Sensitivity) -> list[str]:
    """Those with a breakpoint, the nearest first."""
    axes = [axis for axis, pieces in result.pieces.items() if len(pieces) > 1]
    return sorted(axes, key=lambda axis: margin(result, axis))


def shown_objectives(result: Sensitivity) -> list[int]:
    """All of them, or those whose memberships vary most."""
    memberships = [piece.memberships for piece in distinct_compromises(result)]
    memberships += [point.memberships for points in result.curves.values() for point in points if point.memberships]
    return varying_most(memberships, MOST_OBJECTIVES)


def varying_most(rows: list[list[float]], most: int) -> list[int]:
    """The places of some columns, in rising order."""
    return sorted(np.argsort(-np.ptp(rows, axis=0), kind="stable")[:most].tolist()) if rows else []
