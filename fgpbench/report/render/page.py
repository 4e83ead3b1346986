"""The report as one HTML page that needs no other file."""

from base64 import b64encode
from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined

from fgpbench.report.document import Chart, Mathematics, Report, Table


def html_page(report: Report, drawings: Mapping[str, bytes]) -> str:
    """`drawings` holds the SVG of each chart, by name."""
    environment = Environment(
        loader=PackageLoader("fgpbench.report.render", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    environment.tests["mathematics"] = lambda block: isinstance(block, Mathematics)
    images = {name: b64encode(drawing).decode() for name, drawing in drawings.items()}
    return environment.get_template("page.html.jinja").render(report=report, images=images)
