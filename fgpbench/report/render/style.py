"""The look of every figure, and its files."""

import io
import re
import textwrap
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from fgpbench.model.arrays import Floats

WIDTH = 7.0  # inches: two columns of a journal
GUIDE = "#8a8a8a"
UNIT_RANGE = (-0.04, 1.04)

# Okabe and Ito's palette without its yellow, then colours from Tol's muted one.
_COLOURS = {
    "fgp": "#0072b2",
    "fgp-published": "#56b4e9",
    "fgp-taylor": "#009e73",
    "fgp-exact": "#000000",
    "shih": "#d55e00",
    "shih-interactive": "#e69f00",
    "compensatory": "#cc79a7",
    "sakawa": "#882255",
    "fgp-local": "#332288",
    "fgp-minmax": "#999933",
    "stackelberg": "#777777",
    "fgp-lexicographic": "#117733",
    "topsis": "#aa4499",
}
_OTHER_COLOURS = ("#cc6677", "#44aa99", "#88ccee", "#ddcc77")
_MARKERS = "os^Dv<>ph"
_DASHES = ("-", "--", ":", "-.")

_SETTINGS: dict[str, Any] = {
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans", "Arial"],  # an SVG repeats this list at every label
    "axes.titlesize": 8,
    "axes.titley": 1.0,  # a fixed place saves a search at every draw
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.2,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "text.parse_math": False,  # names may hold dollar signs
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "fgpbench",
    "savefig.dpi": 200,
}
_METADATA_WITHOUT_DATE: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
FORMATS = tuple(_METADATA_WITHOUT_DATE)


@dataclass(frozen=True)
class Look:
    """A method keeps its colour in every report. Its variants differ in marker and dashes."""

    colour: str
    marker: str
    dashes: str
    hollow: bool

    @property
    def line(self) -> dict[str, Any]:
        face = "none" if self.hollow else self.colour
        return {"color": self.colour, "marker": self.marker, "linestyle": self.dashes, "markerfacecolor": face}

    @property
    def point(self) -> dict[str, Any]:
        return self.line | {"linestyle": "none"}


def looks(names: Sequence[str]) -> list[Look]:
    order = list(dict.fromkeys([*_COLOURS, *names]))
    seen = Counter[str]()
    found = []
    for name in names:
        index = order.index(name)
        variant = seen[name]
        colour = _COLOURS.get(name, _OTHER_COLOURS[index % len(_OTHER_COLOURS)])
        marker = _MARKERS[(index + 3 * variant) % len(_MARKERS)]
        found.append(Look(colour, marker, _DASHES[variant % len(_DASHES)], hollow=variant % 2 == 1))
        seen[name] += 1
    return found


def series_looks(count: int) -> list[Look]:
    """For lines that are not methods."""
    return looks(["fgp", "shih", "fgp-taylor", "compensatory", "fgp-exact", "shih-interactive"][:count])


def method_label(name: str, options: str) -> str:
    return f"{name} ({options})" if options else name


@contextmanager
def house_style() -> Iterator[None]:
    """Make and render figures inside this. The user's own Matplotlib settings neither apply nor change."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # `add_fallback_fonts` says so, once
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")  # which follows for some scripts
        yield


def panels(count: int, columns: int, height: float, width: float = WIDTH) -> tuple[Figure, list[Axes]]:
    """`height` is that of one row."""
    rows = -(-count // columns)
    figure = Figure(figsize=(width, rows * height), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    axes = [figure.add_subplot(grid[divmod(index, columns)]) for index in range(count)]
    for axis in (axis for each in axes for axis in (each.xaxis, each.yaxis)):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    return figure, axes


def wrapped(text: str, width: int = 30) -> str:
    """A name of any length, in three lines at most. It may break after a comma or an underscore, as at a space."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    breakable = re.sub(r"(?<=[,_])(?=[^\W\d])", "\t", printable)
    options: dict[str, Any] = {"break_on_hyphens": False, "expand_tabs": False, "replace_whitespace": False}
    return textwrap.fill(breakable, width, max_lines=3, placeholder="...", **options).replace("\t", "")


def add_legend(figure: Figure, entries: Iterable[tuple[str, dict[str, Any]]]) -> None:
    """Below the panels, in room that is added for it. Each entry is a label and the style of its line."""
    labels, handles = zip(*((wrapped(label, 34), Line2D([], [], **style)) for label, style in entries), strict=True)
    place_legend(figure, handles, labels)


def place_legend(figure: Figure, handles: Sequence[Artist], labels: Sequence[str]) -> None:
    longest = max(len(line) for label in labels for line in label.split("\n"))
    columns = max(1, min(len(labels), int(figure.get_figwidth() / (0.6 + 0.062 * longest))))
    lines = max(column.sum() for column in np.array_split([label.count("\n") + 1 for label in labels], columns))
    figure.set_figheight(figure.get_figheight() + 0.17 * lines + 0.1)
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, handlelength=2.6, columnspacing=1.4)


def unit_square(panel: Axes, title: str) -> None:
    panel.plot([0, 1], [0, 1], color=GUIDE, linewidth=0.6, linestyle="--", zorder=1)
    panel.set(xlim=UNIT_RANGE, ylim=UNIT_RANGE, xticks=[0, 0.5, 1], yticks=[0, 0.5, 1], title=title)


def name_rows(axes: Axes, labels: Sequence[str]) -> None:
    """One line of the panel for each label, the first at the top."""
    axes.set_yticks(range(len(labels)), [wrapped(label) for label in labels])
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)


def row_height(labels: Sequence[str]) -> float:
    return len(labels) * (0.1 + 0.12 * max(wrapped(label).count("\n") + 1 for label in labels))


def plain_log_ticks(axis: Axis, low: float, high: float) -> None:
    """Matplotlib's own labels for a logarithmic axis are mathematics, which is switched off."""
    decades = np.log10(high / low)
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 2.5 else (1,)) if decades > 0.7 else MaxNLocator(5))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))


def spread_out(panel: Axes, values: Floats) -> None:
    """Make the horizontal axis logarithmic where its rising `values` crowd at the low end."""
    if values[0] > 0 and values[-1] > 20 * values[0] and np.median(values) < 0.3 * values[-1]:
        panel.set_xscale("log")
        plain_log_ticks(panel.xaxis, values[0], values[-1])


def rendered(figure: Figure, formats: Sequence[str]) -> dict[str, bytes]:
    """The same bytes every time."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)  # or each format would lay it out again
    files = {}
    for suffix in formats:
        sink = io.BytesIO()
        figure.savefig(sink, format=suffix, metadata=_METADATA_WITHOUT_DATE[suffix])
        files[suffix] = sink.getvalue()
    return files
