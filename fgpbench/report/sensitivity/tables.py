"""The tables of ranges, pieces, compromises and curves. A large one is cut for the eye, and whole in its CSV file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fgpbench.model.sensitivity import CurvePoint, Piece, Sensitivity, axis_noun, distinct_compromises
from fgpbench.report.document import Column, Table
from fgpbench.report.manuscript.tables import membership, number
from fgpbench.report.notation import MINUS, count, fixed, significant
from fgpbench.report.sensitivity.selection import varying_most
from fgpbench.thresholds import ACCURACY

MOST_COMPROMISES = 8  # side by side
_MOST_PIECES = 30
_MOST_VARIABLES = 16


def setting(value: float) -> str:
    """Under the weighting `paper`, a breakpoint may be as small as rounding is elsewhere."""
    return f"{value:.6g}".replace("-", MINUS) if value < 1 else number(value)


def ranges_table(result: Sensitivity) -> Table:
    return Table(
        name="ranges",
        caption="The range of each setting over which the compromise holds, and the compromises from 0 to infinity.",
        columns=[
            Column("Setting"),
            *(Column(label, setting) for label in ("Given", "From", "To")),
            Column("Compromises", count),
        ],
        rows=[
            [axis_noun(result, axis), result.settings[axis], piece.start, piece.end, len(result.pieces[axis])]
            for axis, piece in result.present.items()
        ],
    )


def neighbours_table(result: Sensitivity) -> Table:
    rows = []
    for axis, piece in result.present.items():
        noun = axis_noun(result, axis)
        for other in result.pieces[axis]:
            if other.stop == piece.start:
                rows.append([noun, "below", piece.start, *_trade(result, piece, other)])
            elif other.start == piece.stop:
                rows.append([noun, "above", piece.stop, *_trade(result, piece, other)])
    return Table(
        name="neighbours",
        caption="Just outside each range: the membership that gains most, and the one that loses most.",
        columns=[
            Column("Setting"),
            Column("Side"),
            Column("Breakpoint", setting),
            Column("Gains most"),
            Column("Gain", significant),
            Column("Loses most"),
            Column("Loss", significant),
        ],
        rows=rows,
        folded="Who gains and who loses just outside each range",
    )


def _trade(result: Sensitivity, piece: Piece, neighbour: Piece) -> Iterator[str | float | None]:
    gains = np.subtract(neighbour.memberships, piece.memberships)
    for changes in (gains, -gains):
        k = int(changes.argmax())
        yield from (result.objective_names[k], float(changes[k])) if changes[k] > ACCURACY else (None, None)


def compromises_table(result: Sensitivity, objectives: list[int]) -> Table:
    compromises = distinct_compromises(result)
    variables = varying_most([piece.x for piece in compromises], _MOST_VARIABLES)
    names = result.objective_names
    rows = [[result.variables[j], *(number(piece.x[j]) for piece in compromises)] for j in variables]
    rows += [[names[k], *(number(piece.objectives[k]) for piece in compromises)] for k in objectives]
    rows += [
        [f"Membership of {names[k]}", *(membership(piece.memberships[k]) for piece in compromises)] for k in objectives
    ]
    caption = "Every compromise that one setting can lead to. The first holds at the given settings."
    if len(variables) < len(result.variables) or len(objectives) < len(names):
        caption += " Shown are the variables and objectives that vary most. The CSV file has them all."
    whole = _whole(result, [Column("Compromise", count)], [[piece.compromise] for piece in compromises], compromises)
    columns = [Column("Compromise"), *(Column(str(piece.compromise), str) for piece in compromises)]
    return Table(name="compromises", caption=caption, columns=columns, rows=rows, whole=whole)


def pieces_table(result: Sensitivity, axis: str, objectives: list[int]) -> Table:
    """The file has the axis's number, since its name may be the user's text."""
    pieces = result.pieces[axis]
    noun = axis_noun(result, axis)
    columns = [
        Column("From", setting),
        Column("To", setting),
        Column("Compromise", count),
        Column("Alternative optima"),
    ]
    rows = [[piece.start, piece.end, piece.compromise, "yes" if piece.tied else None] for piece in pieces]
    table = _memberships_table(result, columns, rows, pieces, objectives)
    caption = f"The memberships of each compromise along the {noun}."
    first = max(0, min(pieces.index(result.present[axis]) - _MOST_PIECES // 2, len(pieces) - _MOST_PIECES))
    if len(pieces) > _MOST_PIECES:
        caption += f" Shown are the {_MOST_PIECES} of {len(pieces):,} that lie around the given value."
    return replace(
        table,
        name=f"pieces-{list(result.pieces).index(axis) + 1}",
        caption=f"{caption} {table.caption}",
        rows=table.rows[first : first + _MOST_PIECES],
        folded=f"The {len(pieces):,} compromises along the {noun}",
    ).without_empty_columns()


def curve_table(result: Sensitivity, axis: str, objectives: list[int]) -> Table:
    points = result.curves[axis]
    noun = axis_noun(result, axis)
    columns = [Column(noun.capitalize(), setting), Column("Status")]
    table = _memberships_table(result, columns, [[point.scale, point.status] for point in points], points, objectives)
    return replace(
        table,
        name=axis.removesuffix("_scale") + "-scale",
        caption=f"The memberships at each {noun}. {table.caption}",
        folded=f"The values at each {noun}",
    )


def _memberships_table(
    result: Sensitivity,
    columns: list[Column],
    rows: Sequence[Sequence[Any]],
    answers: Sequence[Piece | CurvePoint],
    objectives: list[int],
) -> Table:
    """Each row goes on with the memberships of its answer."""
    return Table(
        name="",
        caption="The CSV file has every membership, objective and variable.",
        columns=[*columns, *(Column(result.objective_names[k], fixed) for k in objectives)],
        rows=[
            [*row, *(answer.memberships and answer.memberships[k] for k in objectives)]
            for row, answer in zip(rows, answers, strict=True)
        ],
        whole=_whole(result, columns, rows, answers),
    )


def _whole(
    result: Sensitivity, columns: list[Column], rows: Sequence[Sequence[Any]], answers: Sequence[Piece | CurvePoint]
) -> Table:
    labels = [*(f"Membership of {name}" for name in result.objective_names), *result.objective_names, *result.variables]

    def values(answer: Piece | CurvePoint) -> Sequence[float | None]:
        return [*(answer.memberships or ()), *(answer.objectives or ()), *(answer.x or ())] or [None] * len(labels)

    return Table(
        name="",
        caption="",
        columns=[*columns, *(Column(label, number) for label in labels)],
        rows=[[*row, *values(answer)] for row, answer in zip(rows, answers, strict=True)],
    )
