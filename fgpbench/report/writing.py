"""From a `Report` to the files in its directory."""

import csv
import io
import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fgpbench.report.document import Report, Table
from fgpbench.report.notation import Interval, is_absent
from fgpbench.report.publish import PAGE, check_replaceable, publish
from fgpbench.report.render.fonts import add_fallback_fonts
from fgpbench.report.render.latex import latex_table
from fgpbench.report.render.narrow import stack_panels
from fgpbench.report.render.page import html_page
from fgpbench.report.render.style import house_style, rendered
from fgpbench.store.wide.spreadsheet_text import inert

_log = logging.getLogger(__name__)


def write_document(
    report: Report, directory: Path, extra_files: Mapping[str, bytes] | None = None, *, is_reserved: bool = False
) -> Path:
    """Replace the report in `directory`, whole or not at all, and give the path of its page.

    The report's figures must have been made inside `house_style`. `extra_files` are by their paths in the directory.
    A file that no earlier report wrote is never replaced, unless the directory `is_reserved` for reports.
    """
    with house_style():
        if note := add_fallback_fonts(chart.figure for chart in report.charts):
            _log.warning("note: %s", note)
            report = replace(report, warnings=[*report.warnings, note])
        files = {**(extra_files or {}), **_files(report)}
    if not is_reserved:
        check_replaceable(directory, files)
    publish(directory, files)
    return directory / PAGE


def _files(report: Report) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    drawings = {}
    narrow_drawings = {}
    for chart in report.charts:
        formats = rendered(chart.figure, ["pdf", "svg"])
        files |= {f"figures/{chart.name}.{suffix}": content for suffix, content in formats.items()}
        if chart.data:
            files[f"figures/{chart.name}.csv"] = csv_file(Table.of(chart.name, chart.caption, chart.data))
        drawings[chart.name] = formats["svg"]
        if report.verdict is not None and chart is not report.verdict.chart:
            width = chart.figure.get_figwidth()  # which the page reads
            stack_panels(chart.figure)
            narrow_drawings[chart.name] = rendered(chart.figure, ["svg"])["svg"]
            chart.figure.set_figwidth(width)
    for table in report.tables:
        files[f"tables/{table.name}.tex"] = latex_table(table).encode()
        files[f"tables/{table.name}.csv"] = csv_file(table.whole or table)
    for formulas in report.formulas:
        files[f"tables/{formulas.name}.tex"] = formulas.latex.encode()
    return files | {PAGE: html_page(report, drawings, narrow_drawings).encode()}


def csv_file(table: Table) -> bytes:
    """With plain numbers: a share is a fraction, and an interval takes two columns."""
    columns: list[list[Any]] = []
    for index, column in enumerate(table.columns):
        values = [row[index] for row in table.rows]
        if any(isinstance(value, Interval) for value in values):
            for side, end in enumerate(Interval._fields):
                columns.append([f"{column.label}, {end}", *(value[side] if value else None for value in values)])
        else:
            columns.append([column.label, *values])
    sink = io.StringIO()
    csv.writer(sink).writerows(map(_field, row) for row in zip(*columns, strict=True))
    return sink.getvalue().encode("utf-8-sig")  # Excel needs the byte-order mark


def _field(value: Any) -> str:
    if is_absent(value):
        return ""
    return inert(value) if isinstance(value, str) else f"{value:z.10g}"
