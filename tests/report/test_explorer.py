"""The explorer, driven in headless browsers."""

import csv
import io

import pytest
from pytest import approx

import fgpbench
from tests.report.browsers import download, find, texts
from tests.report.folders import read_csv
from tests.report.plant import (
    LABEL,
    MARKUP,
    OBJECTIVES,
    VARIABLES,
    answered_rows,
    budget_of,
    grouped,
    solved_again,
    twin_plans,
)
from tests.support import wait_for

webdriver = pytest.importorskip("selenium.webdriver")


@pytest.fixture
def page(browser, plant, tmp_path):
    if browser.current_url != (address := (plant / "report" / "index.html").as_uri()):
        browser.get(address)
    find(browser, "#reset")[0].click()
    yield browser
    assert browser.errors == []


def downloaded(page, folder):
    _, content = download(page, find(page, "#download")[0])
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def assert_shortlist_is(page, folder, rows):
    groups = grouped(rows)
    assert texts(page, "#tally")[0].startswith(f"{len(groups)} of ")
    lines = downloaded(page, folder)
    assert texts(page, "#shortlist tbody td:first-child") == [line["compromise"] for line in lines[:8]]
    assert len(lines) == len(groups) > 1
    for group in groups:
        expected = [budget_of(group[0]), *group[0]["x"], group[0]["objectives"][1], len(group)]
        keys = ["budget", *VARIABLES, MARKUP, "scenarios"]
        assert any([float(line[key]) for key in keys] == approx(expected, abs=1e-4) for line in lines)
    return lines


def test_floors_give_the_shortlist_of_the_stored_rows(page, plant, tmp_path):
    boxes = find(page, "#floors input")
    boxes[0].send_keys("0.15")
    boxes[2].clear()
    boxes[2].send_keys("0.45")
    rows = answered_rows(plant)
    kept = [row for row in rows if row["mu_min"] >= 0.15 - 1e-6 and row["memberships"][1] >= 0.45 - 1e-6]
    assert len(kept) < len(rows) / 2
    lines = assert_shortlist_is(page, tmp_path, kept)

    assert list(lines[0]) == list(read_csv(plant, "compromises")[0])
    assert "'=jobs" in lines[0] and any(line["methods"].startswith("'" + LABEL) for line in lines)
    assert {float(line["margin"]) for line in lines} <= {row["objectives"][0] for row in rows}  # to the last bit


@pytest.mark.parametrize("label", ["budget", "margin"])
def test_a_brush_filters_too(page, plant, tmp_path, label):
    if not page.execute_script("return coordinates.canDraw"):
        pytest.skip("this browser has no WebGL")
    wait_for(
        lambda: page.execute_script("return coordinates.holder.data?.[0].dimensions.every(d => !d.constraintrange)")
    )
    axis = find(page, ".axis-brush .background")[texts(page, ".axis-title").index(label)]
    page.execute_script("arguments[0].scrollIntoView({block: 'center'})", axis)
    drag = webdriver.ActionChains(page, duration=20).move_to_element(axis).click_and_hold()
    drag.move_by_offset(0, -60).move_by_offset(0, -70).release().perform()
    wait_for(lambda: len(set(texts(page, "#tally")[0].split()[0:3:2])) == 2)

    if label == "budget":
        kept = [row for row in answered_rows(plant) if budget_of(row) == 160]
    else:
        floor = float(find(page, "#floors input")[1].get_attribute("value"))
        assert floor == approx(0.5, abs=0.03)
        kept = [row for row in answered_rows(plant) if row["memberships"][0] >= floor - 1e-6]
    assert_shortlist_is(page, tmp_path, kept)


def test_a_click_shows_the_plan_and_commands_that_give_it(page, plant, monkeypatch):
    find(page, "#method option")[2].click()
    find(page, "#shortlist tbody button")[1].click()
    assert texts(page, "#plan td:first-child") == OBJECTIVES and texts(page, "#plan dt") == VARIABLES
    shown = [float(text) for text in texts(page, "#plan dd")]
    monkeypatch.chdir(plant.parent)
    commands = texts(page, "#plan > pre")
    assert commands and all("hard_limits=false" in command for command in commands)
    for command in commands:
        assert solved_again(command)["x"] == approx(shown, rel=1e-3)
    priorities = [float(text) for text in texts(page, "#plan td:nth-child(6)")]
    assert solved_again(commands[0])["weights"] == approx(priorities, rel=1e-3)

    (scoring,) = texts(page, "#plan details pre")
    scored = solved_again(scoring)
    assert scored["x"] == approx(shown, rel=1e-3)
    assert any(scored["x"] == row["x"] for row in answered_rows(plant))  # to the last bit


def test_names_stay_text_and_both_languages_write_one_command(page, plant, tmp_path):
    assert texts(page, "#floors span")[1:] == texts(page, "#shortlist th")[-4:] == OBJECTIVES
    assert texts(page, "#method option")[1] == LABEL
    if page.execute_script("return coordinates.canDraw"):
        assert wait_for(lambda: texts(page, ".axis-title"))[-4:] == OBJECTIVES
    assert find(page, "b, i, u, ministry") == []
    for key in ("command", "methods", "dominated_by"):
        (tmp_path / "shortlist.csv").unlink(missing_ok=True)
        assert [line[key] for line in downloaded(page, tmp_path)] == [
            line[key] for line in read_csv(plant, "compromises")
        ]


def test_without_webgl_the_plan_still_follows_the_way_that_was_chosen(browser, tmp_path):
    script = browser.script.pin("() => { HTMLCanvasElement.prototype.getContext = () => null; }")
    browser.get(fgpbench.write_report(twin_plans(tmp_path)).as_uri())
    browser.script.unpin(script)
    assert "there is no plot" in wait_for(lambda: texts(browser, "#drawn")[0])
    find(browser, "#shortlist tbody button")[0].click()
    assert texts(browser, "#plan dd") == ["1"]
    assert ["other variables" in hint for hint in texts(browser, "#plan .hint") if "scale" in hint] == [0, 1, 0]
    find(browser, "#method option")[2].click()
    assert texts(browser, "#plan dd") == ["7"]
    assert [line["x"] for line in downloaded(browser, tmp_path)] == ["7"]
    assert browser.errors == []
