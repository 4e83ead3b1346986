"""The explorer, driven in headless browsers."""

import csv
import io
import re
import shutil
import subprocess
import sys
from base64 import b64decode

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
from tests.support import wait_for, written

webdriver = pytest.importorskip("selenium.webdriver")
Keys = webdriver.Keys

# The example of docs/one-problem.md, with a method that never finds a solution.
CHOICE = """
methods = ["fgp", "shih", { file = "failing.py" }]
instances = [{ catalog = "abo-sinna-baky-2010" }]
sweep = { weights = ["equal", { design = "sobol", count = 32 }], tolerances = [0.5, 1, 2] }
"""
FAILING = """
from scipy.optimize import linprog
from fgpbench import Method, Proposal

def solve(instance, scenario, options):
    result = linprog([-1, 0] if scenario.tolerance < 2 else [float("nan"), 0])  # unbounded, or refused
    return Proposal("error", message=result.message)

METHOD = Method(solve=solve, uses=("tolerance",))
"""


@pytest.fixture(scope="session")
def choice(tmp_path_factory):
    home = tmp_path_factory.mktemp("choice")
    written(home / "failing.py", FAILING)
    fgpbench.run(written(home / "choice.toml", CHOICE), home / "out", jobs=1)
    fgpbench.write_report(home / "out")
    return home / "out"


def opened(browser, folder):
    if browser.current_url != (address := (folder / "report" / "index.html").as_uri()):
        browser.get(address)
    find(browser, "#reset")[0].click()
    browser.errors.clear()
    yield browser
    assert browser.errors == []


@pytest.fixture
def page(browser, plant):
    yield from opened(browser, plant)


@pytest.fixture
def example(browser, without_webgl, choice):
    yield from opened(browser, choice)


def box(page, label):
    return find(page, "#minimums input")[texts(page, "#minimums span").index(label)]


def heading(page, label):
    return find(page, "#shortlist th button")[texts(page, "#shortlist th").index(label)]


def listed(page):
    return texts(page, "#shortlist tbody td:first-child")


def press(page, *keys):
    """Gives the text of what then has the focus."""
    webdriver.ActionChains(page).send_keys(*keys).perform()
    return page.execute_script("return document.activeElement.textContent")


def downloaded(page):
    _, content = download(page, find(page, "#download")[0])
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def assert_shortlist_is(page, rows):
    groups = grouped(rows)
    assert texts(page, "#tally")[0].startswith(f"{len(groups)} of ")
    lines = downloaded(page)
    assert listed(page) == [line["compromise"] for line in lines[:8]]
    assert len(lines) == len(groups) > 1
    for group in groups:
        expected = [budget_of(group[0]), *group[0]["x"], group[0]["objectives"][1], len(group)]
        keys = ["budget", *VARIABLES, MARKUP, "scenarios"]
        assert any([float(line[key]) for key in keys] == approx(expected, abs=1e-4) for line in lines)
    return lines


def test_minimums_give_the_shortlist_of_the_stored_rows(page, plant):
    box(page, "Every objective").send_keys("0.15000")
    box(page, MARKUP).send_keys("0.45000")
    rows = answered_rows(plant)
    kept = [row for row in rows if row["mu_min"] >= 0.15 - 1e-6 and row["memberships"][1] >= 0.45 - 1e-6]
    assert len(kept) < len(rows) / 2
    lines = assert_shortlist_is(page, kept)

    assert list(lines[0]) == list(read_csv(plant, "compromises")[0])
    assert "'=jobs" in lines[0] and any(line["methods"].startswith("'" + LABEL) for line in lines)
    assert {float(line["margin"]) for line in lines} <= {row["objectives"][0] for row in rows}  # to the last bit


@pytest.mark.parametrize("label", ["budget", "margin"])
def test_dragging_along_an_axis_filters_too(page, plant, label):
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
        minimum = float(box(page, "margin").get_attribute("value"))
        assert minimum == approx(0.5, abs=0.03)
        kept = [row for row in answered_rows(plant) if row["memberships"][0] >= minimum - 5e-4]
    assert_shortlist_is(page, kept)


def test_a_click_shows_the_solution_and_commands_that_give_it(page, plant, monkeypatch):
    find(page, "#method option")[2].click()
    find(page, "#shortlist tbody button")[1].click()
    assert texts(page, "#solution td:first-child") == OBJECTIVES and texts(page, "#solution dt") == VARIABLES
    shown = [float(text) for text in texts(page, "#solution dd")]
    monkeypatch.chdir(plant.parent)
    commands = texts(page, "#solution > .command pre")
    assert commands and all("hard_limits=false" in command for command in commands)
    for command in commands:
        assert solved_again(command)["x"] == approx(shown, rel=1e-3)
    priorities = [float(text) for text in texts(page, "#solution td:nth-child(6)")]
    assert solved_again(commands[0])["weights"] == approx(priorities, rel=1e-3)

    (scoring,) = texts(page, "#solution details pre")
    scored = solved_again(scoring)
    assert scored["x"] == approx(shown, rel=1e-3)
    assert any(scored["x"] == row["x"] for row in answered_rows(plant))  # to the last bit


def test_names_stay_text_and_both_languages_write_one_command(page, plant):
    assert texts(page, "#minimums span")[2:] == texts(page, "#shortlist th")[-4:] == OBJECTIVES
    assert texts(page, "#method option")[1] == LABEL
    if page.execute_script("return coordinates.canDraw"):
        assert wait_for(lambda: texts(page, ".axis-title"))[-4:] == OBJECTIVES
    assert find(page, "b, i, u, ministry") == []
    for line, stored in zip(downloaded(page), read_csv(plant, "compromises"), strict=True):
        assert all(line[key] == stored[key] for key in ("command", "methods", "dominated_by"))
        assert float(line["mu_decision"]) == approx(float(stored["mu_decision"]))


def test_more_rows_and_more_configurations_take_the_focus(page):
    find(page, "#more")[0].send_keys(Keys.ENTER)
    assert press(page, Keys.ENTER) == "C9" and texts(page, "#solution h3")[0].startswith("C9,")
    most_frequent = max(downloaded(page), key=lambda line: int(line["scenarios"]))["compromise"]
    while most_frequent not in listed(page):
        find(page, "#more")[0].click()
    find(page, "#shortlist tbody button")[listed(page).index(most_frequent)].click()
    find(page, "#more-configurations")[0].send_keys(Keys.ENTER)
    assert page.switch_to.active_element == find(page, "#solution > .command button")[3]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on the PATH")
def test_the_print_has_the_filters_and_every_number_in_the_order_of_the_screen(page, tmp_path):
    box(page, "Every objective").send_keys("0.05")
    heading(page, "größe").click()
    shown = [text for text in texts(page, "#shortlist td") if re.fullmatch(r"\d\.\d{3}", text)]
    (tmp_path / "page.pdf").write_bytes(b64decode(page.print_page()))
    text = subprocess.run(["pdftotext", "-layout", tmp_path / "page.pdf", "-"], capture_output=True, check=True).stdout
    printed = " ".join(text.decode().split()).partition("Filters: least membership at least 0.05.")[2]
    assert len(shown) == 8 * 7 and re.findall(r"\d\.\d{3}", printed)[: len(shown)] == shown


# By hand, on the line x2 = 0, where the decision is x1 = 0.8 with a tolerance of 0.4 s. The most balanced, C1, has
# x1 = 1.6 at s = 2, so its decision membership is 0. shih gives C2, with the least membership 3/19, and C3, with 1/17.


def test_the_keyboard_alone_filters_sorts_opens_and_copies(example):
    box(example, "f21").send_keys(*[Keys.UP] * 7, Keys.DOWN, Keys.ENTER)
    assert box(example, "f21").get_attribute("value") == "0.06" and listed(example) == ["C1", "C2", "C6"]
    heading(example, "Mean").send_keys(Keys.ENTER)
    assert press(example, Keys.SPACE) == "Mean" and listed(example) == ["C6", "C1", "C2"]
    assert press(example, Keys.TAB * 11, Keys.ENTER) == "C2"
    assert "Copy" in (press(example, Keys.TAB) for _ in range(3))
    press(example, Keys.ENTER)
    wait_for(lambda: "Copied" in texts(example, "#solution button"))
    box(example, "f11").send_keys(Keys.COMMAND if sys.platform == "darwin" else Keys.CONTROL, "v")
    assert (
        box(example, "f11").get_attribute("value") == "fgpbench solve abo-sinna-baky-2010 --method shih --tolerance 2"
    )


def test_a_membership_meets_the_minimum_as_which_it_is_shown(example):
    assert texts(example, "#shortlist tbody td:nth-child(2)")[1] == "0.158"
    assert "0.8421 (0.158)" in texts(example, "#table-leading-objectives td")
    box(example, "f21").send_keys("0.158")
    assert listed(example) == ["C1", "C2"]
    box(example, "f21").send_keys("0")  # 3/19 is 0.1579 to four decimals
    assert listed(example) == ["C1"]


def test_the_decision_membership_is_shown_and_filters(example):
    assert "The membership of the leader's decision is 0.000." in texts(example, "#findings")[0]
    find(example, "#shortlist tbody button")[0].click()
    assert texts(example, "#decision")[0].startswith("The decision membership is 0.000.")
    box(example, "The leader's decision").send_keys("0.1")
    assert not find(example, "#solution")[0].is_displayed()
    # C4 has x1 = 1, which meets the filter only at s = 1 and s = 2.
    assert {line["compromise"]: float(line["mu_decision"]) for line in downloaded(example)} == approx(
        {"C2": 3 / 19, "C4": 0.5}
    )


def test_what_is_not_a_membership_is_explained_and_reset(example):
    for name, text in {"f11": "60", "f12": "0,6", "f21": "-2.5", "f22": "high"}.items():
        box(example, name).send_keys(text)
    (refused,) = find(example, "#refused")
    assert refused.text == 'From 0 to 1, such as 0.6. Not applied: "60" for f11; "-2.5" for f21; "high" for f22.'
    assert texts(example, "#applied") == ["Filters: f12 at least 0.6."] and listed(example) == ["C1", "C2", "C5", "C6"]
    find(example, "#reset")[0].click()
    assert not refused.is_displayed() and len(listed(example)) == 6
    assert {each.get_attribute("value") for each in find(example, "#minimums input")} == {""}


def test_the_minimum_of_every_objective_leaves_stricter_ones_alone(example):
    box(example, "f11").send_keys("0.6")
    box(example, "Every objective").send_keys("0.05")
    assert box(example, "f11").get_attribute("value") == "0.6" and listed(example) == ["C2", "C3"]


def test_a_heading_sorts_and_reverses_the_list_and_the_download(example):
    box(example, "Every objective").send_keys("0.05")
    for direction, order in (("descending", ["C3", "C2", "C1"]), ("ascending", ["C1", "C2", "C3"])):
        heading(example, "f11").click()
        assert texts(example, f"#shortlist th[aria-sort={direction}]") == ["f11"]
        assert listed(example) == [line["compromise"] for line in downloaded(example)] == order


def test_the_rows_in_which_a_solver_failed_are_explained_and_never_listed(example):
    assert "3 scenarios of failing ended in an error" in texts(example, "#findings")[0]
    (failures,) = texts(example, "#table-failures")
    assert "unbounded" in failures and "Invalid input for linprog" in failures
    assert texts(example, "#tally") == ["6 of 6 compromises, from 102 scenarios."]
    find(example, "#method option")[3].click()
    assert listed(example) == [] and texts(example, "#tally")[0].startswith("No compromise meets every filter")
    assert not find(example, "#download")[0].is_enabled()


def test_the_controls_and_the_list_agree_after_coming_back(example):
    box(example, "f12").send_keys("0.7")
    box(example, "f21").send_keys("0.1")
    heading(example, "Mean").click()
    find(example, "#figure-least-by-setting a[href$=svg]")[0].click()
    wait_for(lambda: example.current_url.endswith(".svg"))
    example.back()
    wait_for(lambda: listed(example) == ["C2", "C1"])
    example.refresh()  # Back may have kept the page alive, and this does not
    assert [box(example, name).get_attribute("value") for name in ("f11", "f12", "f21")] == ["", "0.7", "0.1"]
    assert listed(example) == [line["compromise"] for line in downloaded(example)] == ["C2", "C1"]
    assert texts(example, "#tally")[0].startswith("2 of 6 ")


def test_without_webgl_the_solution_still_follows_the_configuration_that_was_chosen(browser, without_webgl, tmp_path):
    browser.get(fgpbench.write_report(twin_plans(tmp_path)).as_uri())
    assert "there is no plot" in wait_for(lambda: texts(browser, "#drawn")[0])
    find(browser, "#shortlist tbody button")[0].click()
    assert texts(browser, "#solution dd") == ["1"]
    assert ["other variables" in hint for hint in texts(browser, "#solution .hint") if "tolerance" in hint] == [0, 1, 0]
    find(browser, "#method option")[2].click()
    assert texts(browser, "#solution dd") == ["7"]
    assert [line["x"] for line in downloaded(browser)] == ["7"]
    assert browser.errors == []
