import pytest

import fgpbench
from fgpbench.report.render.style import house_style
from fgpbench.report.run_report import run_report
from fgpbench.store.results import open_results
from tests.report import browsers
from tests.report.folders import write_folder
from tests.report.plant import PLANT, STUDY
from tests.support import written


@pytest.fixture
def report_of(tmp_path):
    """The report of some rows, without the slow step of rendering it."""

    def report_of(rows, baseline=None, **description):
        with house_style():
            return run_report(open_results(write_folder(tmp_path, rows, **description)), baseline)

    return report_of


@pytest.fixture(scope="session")
def plant(tmp_path_factory):
    """The results and the report of a run on one problem, with awkward names and a setting that has no solution."""
    home = tmp_path_factory.mktemp("plant")
    written(home / "my plant.toml", PLANT)
    fgpbench.run(written(home / "study.toml", STUDY), home / "out", jobs=1)
    fgpbench.write_report(home / "out")
    return home / "out"


@pytest.fixture(scope="session", params=browsers.PROGRAMS)
def browser(request, tmp_path_factory):
    """Chromium, then Firefox. Tests share it, so one that resizes the window puts it back to `browsers.WINDOW`."""
    with browsers.started(request.param, tmp_path_factory.mktemp("downloads")) as driver:
        yield driver


@pytest.fixture
def without_webgl(browser):
    """Pages that the test loads have no plot, which is slow to draw without a graphics card."""
    script = browser.script.pin("() => { HTMLCanvasElement.prototype.getContext = () => null; }")
    yield
    browser.script.unpin(script)
