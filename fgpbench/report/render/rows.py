"""Figures with one line for each method or group, and one panel for each score."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fgpbench.report.notation import Interval, significant
from fgpbench.report.render.style import GUIDE, Look, name_rows, panels, row_height, wrapped


@dataclass(frozen=True, kw_only=True)
class Estimate:
    mean: float
    interval: Interval | None
    look: Look


def row_panels(labels: Sequence[str], titles: Sequence[str]) -> tuple[Figure, list[Axes]]:
    """Side by side, with the labels beside the first."""
    figure, axes = panels(len(titles), len(titles), 0.9 + row_height(labels))
    for panel, title in zip(axes, titles, strict=True):
        name_rows(panel, labels)
        panel.tick_params(labelleft=panel is axes[0])
        panel.set_title(wrapped(title, max(16, 64 // len(titles))))
    return figure, axes


def draw_estimates(panel: Axes, estimates: Sequence[Estimate | None]) -> None:
    for row, each in enumerate(estimates):
        if each is not None:
            if each.interval:
                panel.plot(each.interval, [row, row], color=each.look.colour)
            panel.plot(each.mean, row, **each.look.point, clip_on=False, zorder=3)


def draw_differences(panel: Axes, estimates: Sequence[Estimate | None]) -> None:
    """About a line at 0."""
    panel.axvline(0, color=GUIDE, linewidth=0.8)
    draw_estimates(panel, estimates)
    low, high = panel.get_xlim()
    margin = max(0.12 * (high - low), 0.02)
    panel.set_xlim(low - margin, high + margin)
    panel.locator_params(axis="x", nbins=3, steps=[1, 2, 4, 5, 10])
    panel.xaxis.set_major_formatter(lambda value, _: significant(round(value, 9)))
