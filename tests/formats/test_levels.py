"""The keys `level`, `rank` and `decisions`, and the decision goals of followers."""

from math import nan

import numpy as np
import pytest

THREE_LEVELS = """
decisions = "sequential"
constraints = ["x1 + x2 + x3 + y <= 9"]

[leader]
controls = ["x1"]
objectives = { name = "first", max = "x1", rank = 2 }
tolerance = 1

[[follower]]
name = "plant"
level = 3
controls = ["y"]
objectives = { name = "third", max = "y" }

[[follower]]
name = "region"
objectives = { name = "second", max = "x2 + x3", rank = 1 }
decision = { "x*" = 4 }
tolerance = [2, 3]
window = { x3 = [0, 5] }
"""


def test_a_lone_value_or_a_pattern_covers_only_its_owners_variables(load):
    problem = load(THREE_LEVELS)
    assert problem.variables == ("x1", "y", "x2", "x3")
    assert (problem.owner_levels.tolist(), problem.decision_rule) == ([1, 3, 2], "sequential")
    assert (problem.stated_ranks.tolist(), problem.ranks.tolist()) == ([2, 0, 1], [2, 3, 1])
    np.testing.assert_array_equal(problem.stated_decision, [nan, 4, 4])
    np.testing.assert_array_equal(problem.stated_tolerances, [[1, 1], [2, 3], [nan, nan]])
    np.testing.assert_array_equal(problem.stated_windows, [[nan, nan], [nan, nan], [0, 5]])


@pytest.mark.parametrize("spelling", ['"{}"', "{}.0"])
def test_a_level_or_a_rank_may_be_spelt_as_other_numbers_are(load, spelling):
    text = THREE_LEVELS.replace("level = 3", f"level = {spelling.format(3)}")
    text = text.replace("rank = 2", f"rank = {spelling.format(2)}")
    assert load(text).content_hash() == load(THREE_LEVELS).content_hash()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("level = 3", "level = 4", "level of plant: it is 4, but nobody is at level 3"),
        ("level = 3", "level = 1", "level of plant: the leader, and only the leader, is at level 1"),
        ("level = 3", "level = true", "level of plant: give a whole number"),
        ("tolerance = 1", "level = 2", "level of the leader: the leader, and only the leader"),
        ("level = 3", "level = 3\ntolerance = 1", "plant: tolerance: this follower is at level 3, the last level"),
        ("level = 3", "", "region: decision: this follower is at level 2, the last level"),
        ("rank = 2", "rank = 0", "objective first: rank: give a whole number from 1 up, not 0"),
        ("rank = 2", "rank = 1.5", "objective first: rank: give a whole number from 1 up, not 1.5"),
        ("rank = 2", "limits = 2", "Did you mean 'limit'"),
        ('"sequential"', '"sequental"', "rule for decisions 'sequental'. Did you mean 'sequential'"),
        ('"sequential"', '"SEQUENTIAL"', "Did you mean 'sequential'"),
        ("tolerance = 1", 'decisions = "independent"', "leader: the key 'decisions' belongs to the whole problem"),
        ("[0, 5] }", '[0, 5] }\n[bounds]\ndecisions = "independent"', "'decisions' belongs to the whole problem"),
        ("[0, 5] }", '[0, 5] }\n[parameters]\ndecisions = "independent"', "'decisions' belongs to the whole problem"),
        ("tolerance = 1", "decisions = { x1 = 2 }", "Did you mean 'decision'"),
        ("tolerance = 1", "tolerance = { x2 = 1 }", "tolerance of x2: it belongs to region, not to the leader. Move"),
        ("x3 = [0", "x1 = [0", "region: window of x1: it belongs to the leader, not to region"),
        ("x3 = [0", "y = [0", "window of y: it belongs to plant, not to region. The last level has no decision goals"),
        ("x3 = [0", "x4 = [0", "region: window: unknown variable of region 'x4'"),
        ('decisions = "sequential"', 'order = [["first"], ["second"]]', "option of the method fgp-lexicographic"),
        ('decisions = "sequential"', 'order = ["first", "second"]', "order: 'first' is not a variable"),
        ('decisions = "sequential"', 'order = "all"', "option of the method fgp-lexicographic"),
    ],
)
def test_a_fault_names_its_place(refusal, old, new, words):
    assert words in refusal(THREE_LEVELS.replace(old, new))
