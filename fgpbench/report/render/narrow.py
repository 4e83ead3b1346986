"""A figure laid out again for a phone, with its panels above each other."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fgpbench.report.render.style import place_legend, wrapped

NARROW_WIDTH = 4.0  # inches: at 390 pixels, its text is about as large as a caption's
_MOST_SIDE_BY_SIDE = 2


def stack_panels(figure: Figure) -> None:
    """Changes the figure, which must have been made by `panels`. Render its wide form first."""
    axes = figure.axes
    grid = axes[0].get_gridspec()
    assert grid is not None
    legends = [(legend.legend_handles, [text.get_text() for text in legend.texts]) for legend in figure.legends]
    legend_height = sum(legend.get_window_extent().height for legend in figure.legends) / figure.dpi
    row_height = (figure.get_figheight() - legend_height) / grid.nrows
    has_named_rows = any(panel.yaxis_inverted() for panel in axes)
    is_small_multiple = grid.ncols > _MOST_SIDE_BY_SIDE and not has_named_rows
    columns = _MOST_SIDE_BY_SIDE if is_small_multiple else 1

    rows = -(-len(axes) // columns)
    stacked = figure.add_gridspec(rows, columns)
    for index, panel in enumerate(axes):
        panel.set_subplotspec(stacked[divmod(index, columns)])
        panel.tick_params(labelleft=True)
        _wrap_labels(panel, 36 if columns == 1 and not has_named_rows else 24)
    for text in figure.texts:
        text.set_text(wrapped(text.get_text(), 56))
    figure.set_size_inches(NARROW_WIDTH, rows * row_height)
    figure.legends.clear()
    for handles, labels in legends:
        place_legend(figure, list(filter(None, handles)), labels)
    figure.set_layout_engine("constrained", h_pad=0.09)  # or a title reads as the label of the axis above it


def _wrap_labels(panel: Axes, width: int) -> None:
    for text in (panel.title, panel.xaxis.label):
        text.set_text("\n".join(wrapped(line, width) for line in text.get_text().split("\n")))
