import pytest

from fgpbench.report.render.style import house_style
from fgpbench.report.run_report import run_report
from fgpbench.store.results import open_results
from tests.report.folders import write_folder


@pytest.fixture
def report_of(tmp_path):
    """The report of some rows, without the slow step of rendering it."""

    def report_of(rows, baseline=None, **description):
        with house_style():
            return run_report(open_results(write_folder(tmp_path, rows, **description)), baseline)

    return report_of
