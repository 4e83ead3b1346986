"""The report as one HTML page that needs no other file."""

import re
from base64 import b64encode
from collections.abc import Mapping
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from fgpbench.report.document import Chart, Explorer, Gauge, Mathematics, Report, Table

_LONGEST_UNBROKEN = 18
_PRINTED_LETTERS = 120  # across a sheet of A4, in the type that page.css sets


def html_page(report: Report, drawings: Mapping[str, bytes], narrow_drawings: Mapping[str, bytes]) -> str:
    """`drawings` holds the SVG of each chart, by name. Some may have another for narrow screens."""
    environment = Environment(
        loader=PackageLoader("fgpbench.report.render", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for kind in (Table, Chart, Mathematics, Explorer, Gauge):
        environment.tests[kind.__name__.lower()] = lambda value, kind=kind: isinstance(value, kind)
    environment.filters["breakable"] = _breakable
    environment.filters["svg_address"] = lambda drawing: f"data:image/svg+xml;base64,{b64encode(drawing).decode()}"
    environment.globals |= {"plotly": _plotly, "printed_letters": _PRINTED_LETTERS}
    numbers = {chart.name: number for number, chart in enumerate(report.charts, 1)}
    template = environment.get_template("page.html.jinja")
    return template.render(report=report, numbers=numbers, drawings=drawings, narrow_drawings=narrow_drawings)


def _breakable(name: str) -> Markup:
    """A long name may be broken after an underscore or before a bracket."""
    if len(name) <= _LONGEST_UNBROKEN:
        return escape(name)
    return Markup("<wbr>").join(re.split(r"(?<=_)|(?=\[)", name))


def _plotly() -> Markup:
    """plotly.js, from the Python package that ships it."""
    return Markup(files("plotly").joinpath("package_data", "plotly.min.js").read_text(encoding="utf-8"))
