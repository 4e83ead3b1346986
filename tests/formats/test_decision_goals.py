"""The keys `window`, `weighting` and `order`, and the names of decision makers."""

from math import nan

import numpy as np
import pytest

from fgpbench.formats.problem_writer import problem_text


def plant(leader="", top="", follower=""):
    return f"""{top}
constraints = ["x1 + x2 + y <= 9"]
[leader]
controls = ["x1", "x2"]
objectives = {{ max = "x1 + x2" }}
{leader}
[follower]
objectives = {{ max = "y" }}
{follower}
"""


@pytest.mark.parametrize(
    ("keys", "tolerances", "windows"),
    [
        ("window = [1, 2]", [nan, nan], [1, 1]),
        ("tolerance = 3\nwindow = { x1 = [1, 2] }", [nan, 3], [1, nan]),
        ('tolerance = { "x*" = 3 }\nwindow = { "*2" = [1, 2] }', [3, nan], [nan, 1]),
        ('tolerance = { x2 = 3 }\nwindow = { "x*" = ["1/2", 2] }', [nan, 3], [0.5, nan]),
    ],
)
def test_a_name_beats_a_pattern_and_then_a_window_beats_a_tolerance(load, keys, tolerances, windows):
    problem = load(plant(keys))
    np.testing.assert_array_equal(problem.stated_tolerances[:, 0], tolerances)
    np.testing.assert_array_equal(problem.stated_windows[:, 0], windows)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (plant("tolerance = { x1 = 3 }\nwindow = { x1 = [1, 2] }"), "window of x1: it has a tolerance too"),
        (plant("window = { x1 = [2, 1] }"), "window of x1: [2, 1] is empty"),
        (plant("window = { x1 = 2 }"), "window of x1: give [low, high]"),
        (plant("window = { x1 = [0, inf] }"), "window of x1: NaN and infinity"),
        (plant("window = { y = [1, 2] }"), "window of y: it belongs to follower 1, not to the leader"),
        (plant(top='weighting = "unitfree"'), "Did you mean 'unit-free'"),
        (plant('weighting = "unit-free"'), "Move it above"),
        (plant(top='order = ["z"]'), "order: unknown variable 'z'"),
        (plant('name = "A"', follower='name = "A"'), "the name A is used twice"),
        (plant('name = " "'), "name of the leader: give some text"),
        (plant('name = "state"', follower='name = "firm"\ncontrols = "x1"'), "of firm: x1 belongs to both state and"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_fault_names_its_entry(refusal, text, words):
    assert words in refusal(text)


def test_all_of_them_are_written_and_read_back(load):
    leader = 'name = "the \\"state\\""\nwindow = { x1 = [1, 2.5] }\ntolerance = 1'
    problem = load(plant(leader, top='weighting = "unit-free"\norder = ["y", "*2"]'))
    for each in (problem, load(problem_text(problem))):
        assert each.variables == ("y", "x2", "x1")
        assert each.level_names == ('the "state"', "follower 1")
        assert each.weighting == "unit-free"
        assert each.content_hash() == problem.content_hash()


def test_only_what_can_change_an_answer_changes_the_hash(load):
    plain = load(plant()).content_hash()
    assert load(plant('name = "state"', top='weighting = "paper"')).content_hash() == plain
    assert load(plant(top='weighting = "unit-free"')).content_hash() != plain
    assert load(plant("window = [1, 2]")).content_hash() != plain
