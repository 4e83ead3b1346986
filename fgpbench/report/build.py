"""From a result folder to the files of its report."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fgpbench.errors import InputError
from fgpbench.report.document import Report
from fgpbench.report.latex import latex_table
from fgpbench.report.page import html_page
from fgpbench.report.run_report import run_report
from fgpbench.report.scaling_report import scaling_report
from fgpbench.report.spreadsheet import csv_table
from fgpbench.report.style import house_style, rendered
from fgpbench.study.results import open_results, read_manifest
from fgpbench.study.store import REPORT_LIST, report_files

_PAGE = "index.html"


def write_report(folder: str | os.PathLike[str], *, baseline: str | None = None) -> Path:
    """Write the report of a run or a scaling study into `folder`/report, and return the path of its page.

    `baseline` is the method that the others are set against, such as "fgp" or "compensatory (gamma=0.2)".
    The default is "shih". Only stored results are read.
    """
    folder = Path(folder)
    manifest, listed = read_manifest(folder), folder / REPORT_LIST
    is_run = manifest["kind"] == "run"
    if baseline is not None and not is_run:
        raise InputError(f"{folder}: it holds a scaling study, which compares no methods. Leave out the baseline")
    with _writing(listed.parent):  # find out before the work, not after it
        listed.parent.mkdir(exist_ok=True)
        tempfile.TemporaryFile(dir=listed.parent).close()
    with house_style():
        files = _files(run_report(open_results(folder), baseline) if is_run else scaling_report(folder, manifest))
    with _writing(listed.parent):
        for stale in report_files(folder):
            stale.unlink(missing_ok=True)
        listed.write_text(json.dumps(sorted(files), indent=0) + "\n")  # first, so that no file is ever unlisted
        for name, content in files.items():
            (listed.parent / name).parent.mkdir(exist_ok=True)
            (listed.parent / name).write_bytes(content)
    return listed.parent / _PAGE


def _files(report: Report) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    drawings = {}
    for chart in report.charts:
        formats = rendered(chart.figure, ["pdf", "svg"])
        files |= {f"figures/{chart.name}.{suffix}": content for suffix, content in formats.items()}
        drawings[chart.name] = formats["svg"]
    for table in report.tables:
        files[f"tables/{table.name}.tex"] = latex_table(table).encode()
        files[f"tables/{table.name}.csv"] = csv_table(table).encode()
    return files | {_PAGE: html_page(report, drawings).encode()}


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write the report there ({error.strerror}). Mend that, or copy the results elsewhere"
        ) from None
