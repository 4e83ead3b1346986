"""Which pieces are the same compromise: as neighbours on one axis, and from one axis to another."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean

import numpy as np

from fgpbench.model.sensitivity import Piece
from fgpbench.solving.answer import Answer
from fgpbench.thresholds import ACCURACY, MOVE_TOL


def with_given_answer(pieces: list[Piece], value: float, answer: Answer) -> list[Piece]:
    """An optimum inside a piece is optimal all along it. So a tie shows the point that `solve` gives, on every axis."""
    point = {name: getattr(answer, name) for name in ("x", "objectives", "memberships")}
    return [
        replace(piece, **point) if piece.start * (1 + ACCURACY) < value < piece.end * (1 - ACCURACY) else piece
        for piece in pieces
    ]


def merged(pieces: list[Piece], value: float) -> list[Piece]:
    """Neighbours with the same memberships are one piece. It shows the point at `value`, or else its first."""
    runs: list[list[Piece]] = []
    for piece in pieces:
        if runs and _has_same_memberships(runs[-1][0], piece):
            runs[-1].append(piece)
        else:
            runs.append([piece])
    return [
        replace(next((piece for piece in run if piece.holds(value)), run[0]), start=run[0].start, stop=run[-1].stop)
        for run in runs
    ]


def numbered(pieces: Mapping[str, list[Piece]], settings: Mapping[str, float]) -> dict[str, list[Piece]]:
    """The compromise at the given settings is the first. The others are numbered as they come."""
    present = [piece for axis in pieces for piece in pieces[axis] if piece.holds(settings[axis])]
    listed = present + [piece for axis in pieces for piece in pieces[axis]]
    in_turn = iter(_numbers(listed)[len(present) :])
    return {axis: [replace(piece, compromise=next(in_turn)) for piece in pieces[axis]] for axis in pieces}


def _numbers(pieces: list[Piece]) -> list[int]:
    """There may be thousands, so only those with like mean memberships are compared."""
    firsts: dict[int, list[tuple[int, Piece]]] = defaultdict(list)  # by band of the mean
    count = 0
    numbers = []
    for piece in pieces:
        band = int(fmean(piece.memberships) / ACCURACY)
        nearby = [*firsts[band - 1], *firsts[band], *firsts[band + 1]]
        number = next((number for number, first in nearby if _is_same_point(first, piece)), None)
        if number is None:
            number = count = count + 1
            firsts[band].append((number, piece))
        numbers.append(number)
    return numbers


def _has_same_memberships(first: Piece, second: Piece) -> bool:
    return all(abs(a - b) <= ACCURACY for a, b in zip(first.memberships, second.memberships, strict=True))


def _is_same_point(first: Piece, second: Piece) -> bool:
    return _has_same_memberships(first, second) and np.allclose(first.x, second.x, rtol=MOVE_TOL, atol=MOVE_TOL)
