"""The report of a real run with every kind of failure, as files and in browsers."""

import base64
import csv
import json
import re
import shutil
import subprocess
import sys
import unicodedata
from collections import Counter, defaultdict
from statistics import fmean

import pytest

import fgpbench
from tests.report.browsers import find, texts
from tests.report.folders import contents, read_csv
from tests.support import written

EXPERIMENT = """
methods = ["fgp", "shih", { name = "shih-interactive", demand = 0.9 }, "sakawa", { name = "fgp", polish = true }]
[[instances]]
generator = "sparse"
variables = [8, 12]
count = 3
[[instances]]
file = "unbounded.toml"
[[instances]]
file = "narrow.toml"
[sweep]
weights = { design = "dirichlet", count = 4 }
tolerances = [0.5, 2]
[output]
audit = true
"""
UNBOUNDED = """
constraints = ["x + y >= 1"]
leader = { controls = ["x"], objectives = [{ maximize = "x" }] }
follower = { controls = ["y"], objectives = [{ maximize = "y" }] }
"""
# Both limits hold only where x <= 3, which the decision and its tolerance allow at the higher multiplier alone.
NARROW = """
constraints = ["x + y <= 10"]
[leader]
controls = ["x"]
objectives = [{ maximize = "x" }]
decision = { x = 6 }
tolerance = { x = 2 }
[follower]
controls = ["y"]
objectives = [{ maximize = "y", limit = 7 }]
"""
# For each table: its rows on the screen, and those of each part that is printed.
TABLES = """
const rows = table => [...table.rows].map(row => [...row.cells].map(cell => cell.textContent));
const figures = [...document.querySelectorAll("figure:has(table)")];
return figures.map(figure => [...figure.querySelectorAll("table")].map(rows));
"""
# Scrolls each table to its end, and gives the cells that name a method and are then hidden or covered.
HIDDEN_NAMES = """
const hidden = [];
let scrolled = 0;
for (const box of document.querySelectorAll(".scroll:has(table)")) {
  const column = [...box.querySelectorAll("th")].findIndex(heading => heading.textContent == "Method");
  const cell = box.querySelector("tbody tr").cells[column];
  if (!cell) continue;
  cell.scrollIntoView({ block: "center" });
  box.scrollLeft = box.scrollWidth;
  scrolled += box.scrollLeft > 0;
  const { left, right, top } = cell.getBoundingClientRect();
  if ([left + 3, right - 3].some(x => document.elementFromPoint(x, top + 3) != cell)) hidden.push(box.parentNode.id);
}
return [scrolled, hidden];
"""


@pytest.fixture(scope="session")  # or it would be built again for each browser
def reported(tmp_path_factory):
    home = tmp_path_factory.mktemp("real")
    written(home / "unbounded.toml", UNBOUNDED)
    written(home / "narrow.toml", NARROW)
    fgpbench.run(written(home / "study.toml", EXPERIMENT), home / "out", jobs=1)
    assert fgpbench.write_report(str(home / "out")) == home / "out" / "report" / "index.html"
    return home / "out"


@pytest.fixture
def page(browser, reported):
    browser.get((reported / "report" / "index.html").as_uri())
    yield browser
    assert not browser.errors


def test_the_means_are_those_of_the_stored_rows(reported):
    values = defaultdict(lambda: defaultdict(list))
    for each in fgpbench.load_results(reported).to_pylist():
        if each["mu_mean"] is not None and not each["options"]:
            values[each["method"]][each["instance"]].append(each["mu_mean"])
    expected = {method: fmean(map(fmean, instances.values())) for method, instances in values.items()}
    scores = {line["Method"]: float(line["Mean membership"]) for line in read_csv(reported, "scores")}
    assert {method: scores[method] for method in expected} == pytest.approx(expected)
    line = read_csv(reported, "paired-mu-mean")[0]
    difference = expected["fgp"] - expected["shih"]
    assert float(line["Mean difference"]) == pytest.approx(difference, abs=1e-6)
    assert float(line["95% interval, low"]) <= difference <= float(line["95% interval, high"])

    with (reported / "report/figures/differences.csv").open(encoding="utf-8-sig", newline="") as file:
        drawn = next(csv.DictReader(file))
    for ours, theirs in (("", "Mean difference"), (", 95% interval, low", "95% interval, low")):
        assert drawn[f"Mean membership{ours}"] == line[theirs]


def test_every_file_is_listed_and_linked_and_the_page_needs_none(reported):
    files = contents(reported)
    page, listed = files["index.html"].decode(), json.loads(files.pop("files.json"))
    assert set(listed) == set(files) == {"index.html", *re.findall(r'href="(?!#|data:)([^"]+)', page)}
    figures = ["leader-follower", "tolerance", "weights", "compromises", "distributions", "performance-profile"]
    assert {f"figures/{name}.{suffix}" for name in figures for suffix in ("pdf", "svg")} <= set(files)
    assert set(re.findall(r'src="(\w+)', page)) == {"data"}
    assert "http" not in re.sub(r'src="[^"]+', "", page) and str(reported.parent) not in page
    assert not any(b"/Type3" in content for name, content in files.items() if name.endswith(".pdf"))


def test_a_report_repeats_exactly_in_a_process_without_solvers(reported, tmp_path):
    copy = shutil.copytree(reported, tmp_path / "copy", ignore=shutil.ignore_patterns("report"))
    code = (
        "import sys; sys.modules.update(numba=None, highspy=None); import fgpbench; fgpbench.write_report(sys.argv[1])"
    )
    subprocess.run([sys.executable, "-c", code, copy], check=True)
    assert contents(copy) == contents(reported)


def test_every_status_but_optimal_is_listed_by_its_stored_reason(page, reported):
    rows = fgpbench.load_results(reported).to_pylist()
    stored = Counter((each["status"], each["message"]) for each in rows if each["status"] != "optimal")
    assert {status for status, _ in stored} == {"error", "infeasible", "feasible"}
    assert any("the leader did not accept" in message for _, message in stored)
    next(each for each in find(page, "summary") if each.text.startswith("What failed")).click()
    shown = Counter()
    for line in find(page, "#table-failures .scroll tbody tr"):
        _, status, message, scenarios, *_ = (cell.text for cell in find(line, "td"))
        shown[status, message] += int(scenarios)
    assert shown == stored
    assert f"{sum(each['status'] == 'error' for each in rows)} scenarios of fgp, " in find(page, "#verdict")[0].text


def test_the_page_uses_no_word_of_its_own(page):
    text = " ".join(texts(page, "main :is(p, li, th, summary, figcaption)"))  # cells quote stored messages
    assert not re.findall(r"\b(?:the paper|talks|a point|G|floor|clearly|passes|0\.1\.0|less (?!than|often))\b", text)
    assert "significant, at the 5% level, if its 95% interval excludes 0" in find(page, "#verdict")[0].text


def test_the_list_of_figures_leads_to_each_figure_and_its_data(page, reported):
    entries = find(page, "#figures li")
    assert texts(page, ".chart strong") == [f"Figure {number + 1}." for number in range(len(entries))]
    assert texts(page, ".chart .files a") == ["PDF", "SVG", "CSV"] * len(entries) == texts(page, "#figures .files a")
    (figure,) = find(page, "#figure-leader-follower-instances img")  # folded within a folded section
    assert not page.execute_script("return arguments[0].checkVisibility()", figure)
    find(page, '#figures a[href="#figure-leader-follower-instances"]')[0].click()
    assert page.execute_script("return arguments[0].checkVisibility()", figure)
    assert abs(page.execute_script("return arguments[0].getBoundingClientRect().top", figure)) < 50


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_every_cell_reaches_the_printed_pdf(page, tmp_path):
    from selenium.webdriver.common.print_page_options import PrintOptions

    options = PrintOptions()
    options.page_width, options.page_height, options.shrink_to_fit = 21.0, 29.7, False
    (tmp_path / "a4.pdf").write_bytes(base64.b64decode(page.print_page(options)))
    printed = subprocess.check_output(["pdftotext", "-raw", tmp_path / "a4.pdf", "-"], encoding="utf-8")
    printed = "".join(unicodedata.normalize("NFKC", printed).split())
    tables = page.execute_script(TABLES)
    assert len(tables) > 25 and any(parts for _, *parts in tables)
    lines = Counter()
    for whole, *parts in tables:
        columns = {column for part in parts or [whole] for column in zip(*part, strict=True)}
        assert columns == set(zip(*whole, strict=True))
        lines.update("".join("".join(row).split()) for part in parts or [whole] for row in part)
    assert [line for line, times in lines.items() if printed.count(line) < times] == []
    assert not find(page, "details[open]")


def test_on_a_phone_the_methods_name_stays_while_its_table_scrolls(page):
    context = page.current_window_handle
    page.browsing_context.set_viewport(context=context, viewport={"width": 390, "height": 800})
    try:
        page.execute_script("for (const fold of document.querySelectorAll('details')) fold.open = true")
        scrolled, hidden = page.execute_script(HIDDEN_NAMES)
        assert scrolled > 20 and hidden == []
        assert page.execute_script("return document.documentElement.scrollWidth") <= 390
    finally:
        page.browsing_context.set_viewport(context=context, viewport=None)
