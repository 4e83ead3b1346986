"""The figures: the range of each setting, the memberships in steps along it, and the curves."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from fgpbench.model.sensitivity import Sensitivity, axis_noun
from fgpbench.report.document import Chart
from fgpbench.report.render.style import (
    GUIDE,
    UNIT_RANGE,
    WIDTH,
    add_legend,
    name_rows,
    panels,
    plain_log_ticks,
    row_height,
    series_looks,
    wrapped,
)
from fgpbench.report.sensitivity.selection import MOST_OBJECTIVES, deciding_axes

_MOST_RANGES = 24
_MOST_PANELS = 15
_ROOM = 2.0  # a factor, beyond the outermost breakpoints
_ROOM_FOR_A_DECADE = 3.5  # so that a power of ten is in view
_FAR = 100  # a factor. A given value so far from every breakpoint would crowd them into the edge of a panel
_GIVEN: dict[str, Any] = {"color": GUIDE, "linestyle": ":", "linewidth": 1.0}
_HELD = "#dfedf7"
_INFEASIBLE = "#e8e8e8"


def ranges_chart(result: Sensitivity) -> Chart:
    axes, left_out = _nearest_axes(result, _MOST_RANGES)
    labels = [axis_noun(result, axis) for axis in axes]
    figure, (panel,) = panels(1, 1, row_height(labels) + 0.6)
    low, high = _logarithmic(panel, [value for axis in axes for value in _landmarks(result, axis)])
    colour = series_looks(1)[0].colour
    for row, axis in enumerate(axes):
        piece = result.present[axis]
        panel.fill_betweenx([row - 0.35, row + 0.35], max(piece.start, low), min(piece.end, high), color=_HELD)
        breakpoints = [each.start for each in result.pieces[axis][1:]]
        panel.vlines(breakpoints, row - 0.25, row + 0.25, color="black", linewidth=0.5)
        panel.plot(max(result.settings[axis], low), row, "o", color=colour, clip_on=False)
    name_rows(panel, labels)
    panel.set_xlabel("Value of the setting")
    caption = "Each tick is a breakpoint. The dot is the given value, and the compromise holds over the shaded range."
    return Chart("ranges", caption + left_out, figure)


def steps_chart(result: Sensitivity, objectives: list[int]) -> Chart:
    axes, left_out = _nearest_axes(result, _MOST_PANELS)
    figure, grid = _membership_panels(result, axes, objectives)
    for panel, axis in zip(grid, axes, strict=True):
        pieces = result.pieces[axis]
        breakpoints = [piece.start for piece in pieces[1:]]
        given = result.settings[axis]
        is_near = breakpoints[0] / _FAR < given < breakpoints[-1] * _FAR
        values = [*breakpoints, given] if is_near else breakpoints
        has_long_labels = min(values) < 1 / _FAR or max(values) > _FAR
        low, high = _logarithmic(panel, values, _ROOM_FOR_A_DECADE if has_long_labels else _ROOM)
        if has_long_labels:
            panel.xaxis.set_major_locator(LogLocator(numticks=4))
        edges = [low, *breakpoints, high]
        memberships = np.array([piece.memberships for piece in [*pieces, pieces[-1]]])
        for k, line in zip(objectives, _lines(), strict=False):
            panel.step(edges, memberships[:, k], where="post", **line)
        present = result.present[axis]
        panel.axvspan(max(present.start, low), min(present.end, high), color=_HELD, linewidth=0, zorder=0)
        panel.axvline(given, **_GIVEN)
    caption = (
        "The memberships along each setting. They stay as they are from the left edge down to 0, and from the right "
        "edge on. The range of the given value is shaded, with a dotted line at that value where it is in view."
    )
    return Chart("steps", caption + left_out + _objectives_left_out(result), figure)


def curves_chart(result: Sensitivity, objectives: list[int]) -> Chart:
    figure, grid = _membership_panels(result, list(result.curves), objectives)
    for panel, (axis, points) in zip(grid, result.curves.items(), strict=True):
        scales = [point.scale for point in points]
        given = result.settings[axis]
        low, _ = _logarithmic(panel, [*scales, given], room=1.2)
        missing = [np.nan] * len(result.objective_names)
        memberships = np.array([point.memberships or missing for point in points])
        for k, line in zip(objectives, _lines(), strict=False):
            panel.plot(scales, memberships[:, k], **line)
        if (least := result.least_scales[axis] or 0.0) > low:
            panel.axvspan(low, least, color=_INFEASIBLE, linewidth=0, zorder=0)
        panel.axvline(given, **_GIVEN)
    caption = (
        "The memberships along each scale, on the problem's own limits. The lines join the scales that were solved. "
        "The dotted line is the given scale, and in a grey range the model is infeasible."
    )
    return Chart("curves", caption + _objectives_left_out(result), figure)


def _nearest_axes(result: Sensitivity, most: int) -> tuple[list[str], str]:
    """In the order of the table, with a sentence on any that are left out."""
    deciding = deciding_axes(result)
    shown = [axis for axis in result.pieces if axis in deciding[:most]]
    if len(shown) < len(deciding):
        return shown, f" These are the {most} settings with the nearest breakpoints."
    return shown, " A setting with no breakpoint is left out." if len(shown) < len(result.pieces) else ""


def _objectives_left_out(result: Sensitivity) -> str:
    is_cut = len(result.objective_names) > MOST_OBJECTIVES
    return f" Shown are the {MOST_OBJECTIVES} objectives that vary most." if is_cut else ""


def _landmarks(result: Sensitivity, axis: str) -> list[float]:
    """The breakpoints and the given value, but for 0, which a logarithmic scale lacks."""
    return [value for value in (result.settings[axis], *(piece.start for piece in result.pieces[axis])) if value > 0]


def _logarithmic(panel: Axes, values: list[float], room: float = _ROOM) -> tuple[float, float]:
    """Make the horizontal axis hold the values, and give its ends."""
    room = max(room, (max(values) / min(values)) ** 0.05)
    low = min(values) / room
    high = max(values) * room
    panel.set(xscale="log", xlim=(low, high))
    plain_log_ticks(panel.xaxis, low, high)
    return low, high


def _lines() -> list[dict[str, Any]]:
    """One style for each objective that is shown. Neighbours differ in dashes too, as equal memberships are common."""
    colours = [look.colour for look in series_looks(MOST_OBJECTIVES // 2)]
    return [
        {"color": colour, "linestyle": dashes} for colour, dashes in zip(colours * 2, cycle(["-", "--", "-.", ":"]))
    ]


def _membership_panels(result: Sensitivity, axes: list[str], objectives: list[int]) -> tuple[Figure, list[Axes]]:
    columns = 2 if len(axes) == 4 else min(len(axes), 3)
    figure, grid = panels(len(axes), columns, 1.8 if columns == 3 else 2.3, min(WIDTH, 1.6 + 2.7 * columns))
    for panel, axis in zip(grid, axes, strict=True):
        panel.set(xlabel=wrapped(axis_noun(result, axis)), ylim=UNIT_RANGE, yticks=[0, 0.5, 1])
    figure.supylabel("Membership", fontsize="medium")
    add_legend(figure, zip((result.objective_names[k] for k in objectives), _lines(), strict=False))
    return figure, grid
