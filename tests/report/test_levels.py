"""Three or more levels, and the orders of `fgp-lexicographic`, in the reports."""

import math
from itertools import permutations

import pytest
from pytest import approx

import fgpbench
from tests.report.browsers import find, texts
from tests.report.folders import read_csv, records, row, said
from tests.report.hierarchy import CHAIN, GOALS, memberships_in
from tests.report.plant import RECORD, point
from tests.support import wait_for, written

LEXICOGRAPHIC = "fgp-lexicographic"
EXPERIMENT = """
methods = [{ name = "fgp-lexicographic", order = "all" }]
instances = [{ file = "chain.toml" }]
output = { solutions = true }
"""


@pytest.fixture(scope="session")
def chain(tmp_path_factory):
    home = tmp_path_factory.mktemp("chain")
    written(home / "chain.toml", CHAIN)
    fgpbench.run(written(home / "orders.toml", EXPERIMENT), home / "out", jobs=1)
    fgpbench.write_report(home / "out")
    return home / "out"


def test_instances_of_each_depth_have_their_own_means_and_their_own_group(report_of):
    by_level = {"a": [0.9, 0.1], "b": [0.8, 0.6, 0.2], "c": [0.6, 0.4, 0.4], "d": [1, 0.7, 0.5, 0.3]}
    rows = [row(name, m, min(own), mu_levels=own) for name, own in by_level.items() for m in ("fgp", "shih")]
    report = report_of(rows, origins={name: ("sparse", {"levels": len(own)}, 20) for name, own in by_level.items()})
    found = [list(record.values())[1:] for record in records(report, "levels") if record["Method"] == "fgp"]
    expected = [[2, 1, 0.9, 0.1, math.nan, math.nan], [3, 2, 0.7, 0.5, 0.3, math.nan], [4, 1, 1, 0.7, 0.5, 0.3]]
    assert found == [approx(each, nan_ok=True) for each in expected]
    assert any(table.name.startswith("by-option-levels") for table in report.tables)


def test_two_levels_have_no_table_of_levels(report_of):
    report = report_of([row(name, "fgp", 0.5, mu_levels=[0.5, 0.5]) for name in "ab"])
    assert "levels" not in {table.name for table in report.tables}


def test_orders_are_compared_on_the_instances_that_all_solved(report_of):
    least = {"order=[[f],[g]]": [0.5, 0.3, 1.0], "order=[[g],[f]]": [0.6, 0.4, None], "hard_limits=true": [1, 1, 1]}
    rows = [row(n, LEXICOGRAPHIC, mu, options=options) for options, own in least.items() for n, mu in enumerate(own)]
    report = report_of(rows)
    found = {record["Order"]: record["Distance"] for record in records(report, "orders")}
    assert found == approx({"[[g], [f]]": 0.5, "[[f], [g]]": 0.6})
    assert "the order [[g], [f]] has the least mean distance from the ideal, 0.5000" in said(report)


def test_of_many_orders_a_study_goes_on_with_the_best_the_baseline_and_any_that_failed(report_of):
    texts = ["order=[[{}],[{}],[{}]]".format(*order) for order in permutations("fgh")]
    least = dict(zip(texts, [0.1, 0.2, 0.6, 0.3, 0.4, 0.5], strict=True))
    rows = [row(n, LEXICOGRAPHIC, mu, options=options) for options, mu in least.items() for n in "ab"]
    rows[0] = row("a", LEXICOGRAPHIC, options=texts[0], status="error")
    failing, baseline = (f"{LEXICOGRAPHIC} ({text})" for text in (texts[0], texts[-1]))
    report = report_of([*rows, row("a", "shih", 0.7), row("b", "shih", 0.7)], baseline=baseline)
    assert len(records(report, "orders")) == 6 and "leaves out 3 orders" in report.scope
    scores = {record["Method"]: record["Least membership"] for record in records(report, "scores")}
    assert scores == approx({f"{LEXICOGRAPHIC} (best order)": 0.6, baseline: 0.5, failing: 0.1, "shih": 0.7})


def test_of_many_orders_one_problem_keeps_each_distinct_solution(report_of):
    """The two solutions have the same scores."""
    texts = ["order=[[{}],[{}],[{}],[{}]]".format(*order) for order in permutations("fghk")]
    rows = [point("a", LEXICOGRAPHIC, *[(2, 2), (8, 8)][n // 12], options=text) for n, text in enumerate(texts)]
    report = report_of(rows, recorded={"a": RECORD})
    assert [record["Orders"] for record in records(report, "orders")] == [12, 12]
    assert len(records(report, "compromises")) == len(records(report, "found")) == 2


def test_the_page_of_one_problem_shows_and_filters_each_level(browser, without_webgl, chain):
    distances = sorted(math.dist(memberships_in(order), [1] * 3) for order in permutations(GOALS))
    assert [float(line["Distance"]) for line in read_csv(chain, "orders")] == approx(distances)
    goals = [(line["Decision maker"], float(line["Decision"])) for line in read_csv(chain, "decision-goals")]
    assert goals == [("the leader, level 1", 8), ("region, level 2", 6)]

    browser.get((chain / "report" / "index.html").as_uri())
    boxes = dict(zip(texts(browser, "#minimums label"), find(browser, "#minimums input"), strict=True))
    boxes["Level 2"].send_keys("1")
    boxes["Level 3"].send_keys("1")
    wait_for(lambda: len(find(browser, "#shortlist tbody tr")) == 1)
    find(browser, "#shortlist tbody button")[0].click()
    assert texts(browser, "#levels") == [
        "The least membership is 0.000 at level 1, 1.000 at level 2, 1.000 at level 3."
    ]
    assert texts(browser, "#solution dt") == ["a (the leader, level 1)", "b (region, level 2)", "c"]
    assert "plant, level 3" in texts(browser, "#solution td")
    assert "leader's decision" not in " ".join(texts(browser, "main :is(p, td, label)"))
    assert not browser.errors
