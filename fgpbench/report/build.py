"""From a result folder to the files of its report."""

import os
from pathlib import Path

from fgpbench.errors import InputError
from fgpbench.report.publish import check_writable
from fgpbench.report.render.style import house_style
from fgpbench.report.run_report import run_report
from fgpbench.report.scaling_report import scaling_report
from fgpbench.report.writing import write_document
from fgpbench.store.folder import REPORT_LIST
from fgpbench.store.manifest import read_manifest
from fgpbench.store.results import open_results


def write_report(folder: str | os.PathLike[str], *, baseline: str | None = None) -> Path:
    """Write the report of a run or a scaling study into `folder`/report. Only stored results are read.

    Args:
        folder: A result folder. Its run need not be complete.
        baseline: The method that the others are set against, such as "fgp" or "compensatory (gamma=0.2)". The default
            is "shih" if it has rows, and otherwise the first method with rows on the most instances.

    Returns:
        The path of the HTML page. Beside it are `figures/` (PDF, SVG and CSV) and `tables/` (CSV and LaTeX).

    Raises:
        InputError: The folder holds no results, or the baseline is unknown or is given for a scaling study.
        FgpbenchError: The rows cannot be aggregated, or the report cannot be written.

    Examples:
        >>> import fgpbench
        >>> experiment = {"methods": ["fgp", "shih"], "instances": [{"catalog": ["two-followers", "one-level"]}]}
        >>> summary = fgpbench.run(experiment, "study", jobs=1)
        >>> page = fgpbench.write_report("study")
        >>> page.name, (page.parent / "tables" / "recommendations.csv").exists()
        ('index.html', True)
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"folder: give the path of a result folder, not {type(folder).__name__}")
    folder = Path(folder)
    manifest = read_manifest(folder)
    is_run = manifest.kind == "run"
    if baseline is not None and not is_run:
        raise InputError(f"{folder}: it holds a scaling study, which compares no methods. Leave out the baseline")
    directory = (folder / REPORT_LIST).parent
    check_writable(directory)
    with house_style():
        report = run_report(open_results(folder), baseline) if is_run else scaling_report(folder, manifest)
    return write_document(report, directory, is_reserved=True)
