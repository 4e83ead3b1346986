"""The report as one HTML page that needs no other file."""

import re
from base64 import b64encode
from collections.abc import Callable, Mapping
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from fgpbench.report.document import Chart, Explorer, Gauge, Mathematics, Report, Table

_LONGEST_UNBROKEN = 18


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
        environment.tests[kind.__name__.lower()] = _test_for(kind)
    environment.filters["breakable"] = _breakable
    environment.globals["plotly"] = _plotly
    environment.filters["svg_address"] = lambda drawing: f"data:image/svg+xml;base64,{b64encode(drawing).decode()}"
    template = environment.get_template("page.html.jinja")
    return template.render(report=report, drawings=drawings, narrow_drawings=narrow_drawings)


def _test_for(kind: type) -> Callable[[object], bool]:
    return lambda value: isinstance(value, kind)


def _breakable(name: str) -> Markup:
    """A long name may be broken after an underscore or before a bracket."""
    if len(name) <= _LONGEST_UNBROKEN:
        return escape(name)
    return Markup("<wbr>").join(re.split(r"(?<=_)|(?=\[)", name))


def _plotly() -> Markup:
    """plotly.js, from the Python package that ships it."""
    return Markup(files("plotly").joinpath("package_data", "plotly.min.js").read_text(encoding="utf-8"))
