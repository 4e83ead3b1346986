"""The ranges in short, for the terminal."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fgpbench.cli.display import filled, print_table, screen_width
from fgpbench.model.sensitivity import Piece, Sensitivity, axis_noun, distinct_compromises, least_scale_sentences

_MOST_COMPROMISES = 6  # side by side in 80 columns
_MOST_ROWS = 12  # of variables, and of objectives
_CURVE_ROWS = 9


def print_ranges(result: Sensitivity) -> None:
    _print_paragraph(f"{result.method} on {result.instance}: {result.status}")
    if present := result.present:
        _print_paragraph("The range of each setting, changed alone, over which the compromise holds:")
        print()
        rows = (
            [axis_noun(result, axis), result.settings[axis], *_ends(piece), len(result.pieces[axis])]
            for axis, piece in present.items()
        )
        print_table(["setting", "given", "from", "to", "compromises"], rows)
        _print_compromises(result)
    print()
    if any(piece.tied for piece in present.values()):
        _print_paragraph("There are alternative optima over these ranges.")
    for sentence in least_scale_sentences(result):
        _print_paragraph(sentence)


def print_curves(result: Sensitivity) -> None:
    for axis, points in result.curves.items():
        places = np.unique(np.linspace(0, len(points) - 1, _CURVE_ROWS).round().astype(int))
        rows = []
        for point in (points[place] for place in places):
            found = point.memberships
            rows.append([point.scale, point.status, *([min(found), float(np.mean(found))] if found else [None, None])])
        print()
        print_table([axis_noun(result, axis), "status", "least membership", "mean membership"], rows, left=0)


def _print_paragraph(text: str) -> None:
    print(*filled(text.split(" "), screen_width(otherwise=80)), sep="\n")


def _ends(piece: Piece) -> list[str]:
    """As text, since under the weighting `paper` a breakpoint may be as small as rounding is elsewhere."""
    return [f"{piece.start:.7g}", f"{piece.end:.7g}"]


def _print_compromises(result: Sensitivity) -> None:
    compromises = distinct_compromises(result)
    if len(compromises) == 1:
        return
    print()
    if len(compromises) > _MOST_COMPROMISES or max(len(result.variables), len(result.objective_names)) > _MOST_ROWS:
        _print_paragraph(f"There are {len(compromises):,} compromises in all. --report DIR and --json give each.")
        return
    print_table(["setting", "from", "to", "compromise"], _piece_rows(result))
    print()
    print_table(["compromise", *(str(piece.compromise) for piece in compromises)], _point_rows(result, compromises))


def _piece_rows(result: Sensitivity) -> Iterator[list[Any]]:
    for axis, pieces in result.pieces.items():
        for piece in pieces if len(pieces) > 1 else ():
            setting = axis_noun(result, axis) if piece is pieces[0] else ""
            yield [setting, *_ends(piece), f"(tied) {piece.compromise}" if piece.tied else piece.compromise]


def _point_rows(result: Sensitivity, compromises: list[Piece]) -> Iterator[list[Any]]:
    for j, name in enumerate(result.variables):
        yield [name, *(piece.x[j] for piece in compromises)]
    for k, name in enumerate(result.objective_names):
        yield [f"membership of {name}", *(f"{piece.memberships[k]:z.4f}" for piece in compromises)]
