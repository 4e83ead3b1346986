"""The feasible set of a problem in two variables, as a polygon in a frame that shows it."""

from dataclasses import dataclass

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.model.problem import Problem
from fgpbench.thresholds import CLIP_TOL

_HORIZON = 1e3  # in multiples of the landmarks' size: beyond it, the feasible set is taken to have no end


@dataclass(frozen=True)
class Polygon:
    corners: Floats  # in order around the part of the set inside the frame, or a little more
    frame: Floats  # the lower left and the upper right corner
    is_cut: bool  # whether the set goes on beyond the frame


def region(problem: Problem, landmarks: Floats) -> Polygon:
    """The frame holds the vertices and the landmarks, of which at least one is feasible."""
    size = np.abs(landmarks).max(axis=0)
    radius = _HORIZON * np.maximum(size, 1.0)
    far = _clipped(problem, np.array([-radius, radius]))
    is_vertex = (np.abs(far) < 0.999 * radius).all(axis=1)
    shown = np.vstack([far[is_vertex], landmarks])
    is_cut = not is_vertex.all()
    low = shown.min(axis=0)
    high = shown.max(axis=0)
    extent = np.where(high - low > 1e-6 * np.maximum(size, 1.0), high - low, np.where(size > 1e-6, size, 1.0))
    margin = extent * (0.3 if is_cut else 0.08)
    corners = _clipped(problem, np.array([low - 2 * margin, high + 2 * margin]))
    return Polygon(corners, np.array([low - margin, high + margin]), is_cut)


def _clipped(problem: Problem, box: Floats) -> Floats:
    """Sutherland and Hodgman's clipping, which unlike a convex hull needs no interior."""
    (left, bottom), (right, top) = box
    polygon = np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
    rows = np.vstack([problem.matrix.toarray(), np.eye(2)])
    sides = np.concatenate([problem.row_upper, problem.upper, -problem.row_lower, -problem.lower])
    for normal, side in zip(np.vstack([rows, -rows]), sides, strict=True):
        if np.isfinite(side):
            polygon = _cut(polygon, polygon @ normal - side - CLIP_TOL * (np.abs(normal) @ np.abs(box).max(axis=0)))
    return polygon


def _cut(polygon: Floats, excess: Floats) -> Floats:
    kept = []
    for here in range(len(polygon)):
        before = here - 1
        if (excess[before] > 0) != (excess[here] > 0):
            part = excess[before] / (excess[before] - excess[here])
            kept.append(polygon[before] + part * (polygon[here] - polygon[before]))
        if excess[here] <= 0:
            kept.append(polygon[here])
    return np.array(kept).reshape(-1, 2)
