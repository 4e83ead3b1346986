"""The kinds of chart that the sections share. Each draws the very values that its CSV file gets."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from matplotlib.transforms import blended_transform_factory
from scipy.optimize import isotonic_regression

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.aggregates import INSTANCES, METHOD
from fgpbench.report.analysis.metrics import Metric
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.statistics import Estimate
from fgpbench.report.document import Chart, Column, Record
from fgpbench.report.notation import share, significant
from fgpbench.report.render.style import GUIDE, WIDTH, Look, add_legend, name_rows, panels, row_height, wrapped

_LINE_HEIGHT = 0.15  # inches, of a label in the margin
_LABEL_GAP = 0.4  # lines


class Row(NamedTuple):
    label: str
    look: Look
    estimates: Mapping[str, Estimate]  # by what they are means of

    @classmethod
    def of(cls, method: ReportedMethod, memberships: Mapping[Metric, Floats]) -> "Row":
        means = {score.label: Estimate.of(values, is_fraction=True) for score, values in memberships.items()}
        return cls(method.label, method.look, means)

    @property
    def instances(self) -> int:
        return max(each.instances for each in self.estimates.values())

    def record(self, heading: Column = METHOD) -> dict[Column, Any]:
        cells = {key: value for title, each in self.estimates.items() for key, value in each.cells(title).items()}
        return {heading: self.label, INSTANCES: self.instances, **cells}


class Line(NamedTuple):
    label: str
    style: dict[str, Any]
    records: Sequence[Record]  # one for each mark


def line_chart(
    name: str, caption: str, lines: Sequence[Line], x: Column, ys: Sequence[Column], heading: Column = METHOD
) -> Chart:
    """A panel for each of `ys`."""
    figure, axes = panels(len(ys), min(len(ys), 2), *((2.3, WIDTH) if len(ys) > 1 else (2.9, 5.4)))
    for panel, y in zip(axes, ys, strict=True):
        for _, style, records in lines:
            panel.plot([record[x] for record in records], [record[y] for record in records], **style)
        panel.set(xlabel=wrapped(x.label, 44 if len(ys) > 1 else 70), ylabel=y.label)
        if y.notation is share:
            panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    add_legend(figure, [(line.label, line.style) for line in lines])
    data = [{heading: line.label, **record} for line in lines for record in line.records]
    return Chart(name, caption, figure, data=data)


def interval_chart(name: str, caption: str, rows: Sequence[Row], heading: Column = METHOD, against: str = "") -> Chart:
    """A line for each row, and a panel for each quantity. Differences say what they are taken `against`."""
    titles = list(dict.fromkeys(title for row in rows for title in row.estimates))
    most = max(row.instances for row in rows)
    labels = [row.label if row.instances == most else f"{row.label}, n={row.instances:,}" for row in rows]
    figure, axes = panels(len(titles), len(titles), 0.9 + row_height(labels))
    for panel, title in zip(axes, titles, strict=True):
        name_rows(panel, labels)
        panel.tick_params(labelleft=panel is axes[0])
        panel.set_title(wrapped(title, max(16, 64 // len(titles))))
        for line, (_, look, estimates) in enumerate(rows):
            if each := estimates.get(title):
                panel.plot(each.interval or [np.nan] * 2, [line, line], color=look.colour)
                panel.plot(each.mean, line, **look.point, clip_on=False, zorder=3)
        if against:
            panel.axvline(0, color=GUIDE, linewidth=0.8)
            low, high = panel.get_xlim()
            margin = max(0.12 * (high - low), 0.02)
            panel.set_xlim(low - margin, high + margin)
            panel.locator_params(axis="x", nbins=3, steps=[1, 2, 4, 5, 10])
            panel.xaxis.set_major_formatter(lambda value, _: significant(round(value, 9)))
    if against:
        figure.supxlabel(wrapped(f"Mean difference from {against}", 100), fontsize="medium")
    caption += f" Lines are 95% intervals, where there are enough instances: n is {most:,} unless it is given."
    return Chart(name, caption, figure, data=[row.record(heading) for row in rows])


def draw_crosses(panel: Axes, rows: Sequence[Row]) -> None:
    """Each row's first estimate across, and its second up."""
    for _, look, estimates in rows:
        x, y = estimates.values()
        for xs, ys in ((x.interval, (y.mean, y.mean)), ((x.mean, x.mean), y.interval)):
            if xs and ys:
                panel.plot(xs, ys, color=look.colour, linewidth=0.8, alpha=0.7)
        panel.plot(x.mean, y.mean, **look.point, markersize=6, zorder=3)
    across, up = rows[0].estimates
    panel.set(xlabel=across, ylabel=up)


def cross_chart(name: str, caption: str, rows: Sequence[Row], labels: Sequence[str]) -> Chart:
    """With the labels in the right margin, where none can hide a mark or another label."""
    points = np.array([[each.mean for each in row.estimates.values()] for row in rows])
    heights = np.array([label.count("\n") + 1 + _LABEL_GAP for label in labels])
    figure, (panel,) = panels(1, 1, max(3.3, 0.6 + _LINE_HEIGHT * heights.sum()), 4.8)
    draw_crosses(panel, rows)
    panel.set(xlim=np.add(panel.get_xlim(), (-0.01, 0.01)), ylim=np.add(panel.get_ylim(), (-0.01, 0.01)))
    panel.grid(False)

    low, high = panel.get_ylim()
    order = np.argsort(points[:, 1], kind="stable")
    line = _LINE_HEIGHT / (figure.get_figheight() - 0.55)  # as a share of the panel's height
    slots = label_slots((points[order, 1] - low) / (high - low), line * heights[order])
    margin = blended_transform_factory(panel.transAxes, panel.transData)
    outside: dict[str, Any] = {"transform": margin, "clip_on": False, "scalex": False, "scaley": False}
    for index, height in zip(order, low + slots * (high - low), strict=True):
        across, up = panel.transLimits.transform(points[index])[0], points[index, 1]
        panel.plot([across, 1, 1.08], [up, up, height], color=GUIDE, linewidth=0.4, linestyle=":", **outside)
        panel.plot(1.1, height, **rows[index].look.point, **outside)
        panel.text(1.14, height, labels[index], transform=margin, va="center")
    return Chart(name, caption, figure, data=[row.record() for row in rows])


def label_slots(wanted: Floats, heights: Floats) -> Floats:
    """Centres between 0 and 1 for labels of these heights, near the rising `wanted` ones, so that none overlap."""
    offsets = np.cumsum(heights) - heights / 2
    # Minus the room that the lower labels take, the centres need only rise: the nearest such are an isotonic fit.
    bases = isotonic_regression(wanted - offsets).x
    return np.asarray(np.clip(bases, 0, max(1 - heights.sum(), 0)) + offsets)
