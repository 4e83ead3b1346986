"""From a result folder to the files of its report."""

import logging
import os
from dataclasses import replace
from pathlib import Path

from fgpbench.errors import InputError
from fgpbench.report.document import Report
from fgpbench.report.publish import check_writable, publish
from fgpbench.report.render.fonts import add_fallback_fonts
from fgpbench.report.render.latex import latex_table
from fgpbench.report.render.page import html_page
from fgpbench.report.render.spreadsheet import csv_table
from fgpbench.report.render.style import house_style, rendered
from fgpbench.report.run_report import run_report
from fgpbench.report.scaling_report import scaling_report
from fgpbench.store.folder import REPORT_LIST
from fgpbench.store.manifest import read_manifest
from fgpbench.store.results import open_results

_PAGE = "index.html"

_log = logging.getLogger(__name__)


def write_report(folder: str | os.PathLike[str], *, baseline: str | None = None) -> Path:
    """Write the report of a run or a scaling study into `folder`/report. Only stored results are read.

    Args:
        folder: A result folder. Its run need not be complete.
        baseline: The method that the others are set against, such as "fgp" or "compensatory (gamma=0.2)". The default
            is "shih" if it has rows, and otherwise the first method with rows on the most instances.

    Returns:
        The path of the HTML page. Beside it are `figures/` (PDF and SVG) and `tables/` (CSV and LaTeX).

    Raises:
        InputError: The folder holds no results, or the baseline is unknown or is given for a scaling study.
        FgpbenchError: The rows cannot be aggregated, or the report cannot be written.
    """
    folder = Path(folder)
    manifest = read_manifest(folder)
    is_run = manifest.kind == "run"
    if baseline is not None and not is_run:
        raise InputError(f"{folder}: it holds a scaling study, which compares no methods. Leave out the baseline")
    check_writable(folder)
    with house_style():
        report = run_report(open_results(folder), baseline) if is_run else scaling_report(folder, manifest)
        if note := add_fallback_fonts(chart.figure for chart in report.charts):
            _log.warning("note: %s", note)
            report = replace(report, warnings=[*report.warnings, note])
        files = _files(report)
    publish(folder, files)
    return (folder / REPORT_LIST).parent / _PAGE


def _files(report: Report) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    drawings = {}
    for chart in report.charts:
        formats = rendered(chart.figure, ["pdf", "svg"])
        files |= {f"figures/{chart.name}.{suffix}": content for suffix, content in formats.items()}
        drawings[chart.name] = formats["svg"]
    for table in report.tables:
        files[f"tables/{table.name}.tex"] = latex_table(table).encode()
        files[f"tables/{table.name}.csv"] = csv_table(table).encode("utf-8-sig")  # Excel needs the mark
    return files | {_PAGE: html_page(report, drawings).encode()}
