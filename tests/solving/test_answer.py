"""An answer's values by name, and its displays."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest

import fgpbench
from fgpbench.solving import answer_display


@pytest.fixture(scope="module")
def answer():
    return fgpbench.solve(fgpbench.load_problem("abo-sinna-baky-2010"))


def test_values_by_name(answer):
    assert answer.x_by_name == pytest.approx({"x1": 1, "x2": 0})
    assert answer.objectives_by_name == pytest.approx({"f11": 0, "f12": 0, "f21": 1, "f22": -3, "f23": 1})
    assert answer.memberships_by_name == pytest.approx({"f11": 1, "f12": 0.5, "f21": 0, "f22": 0.75, "f23": 0.75})
    assert not [key for key in answer.to_dict() if key.endswith("by_name")]


def test_short_text(answer):
    assert repr(answer) == "<Answer: fgp on abo-sinna-baky-2010: optimal, least membership 0, mean 0.6>"
    lines = [line.split() for line in str(answer).splitlines()]
    assert ["f22", "-3", "-4", "0", "0.75"] in lines and ["x1", "1"] in lines


def test_an_answer_without_a_point_says_why():
    answer = fgpbench.solve(fgpbench.load_problem("abo-sinna-baky-2010"), tolerance=0.25)
    assert (answer.x_by_name, answer.objectives_by_name, answer.memberships_by_name) == (None, None, None)
    assert answer.message in str(answer) and "infeasible" in answer._repr_html_()


def test_names_stay_text_in_a_notebook(answer):
    hostile = "<script>&'\""
    renamed = replace(
        answer, instance=hostile, label=hostile, variables=[hostile, "b"], notes=[hostile], message=hostile
    )
    elements = list(ElementTree.fromstring(renamed._repr_html_()).iter())
    assert {element.tag for element in elements} == {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
    assert sum(hostile in (element.text or "") for element in elements) == 4


def test_a_large_answer_stays_short(answer):
    large = replace(answer, variables=[f"v{j}" for j in range(1000)], x=[float(j) for j in range(1000)])
    assert len(str(large).splitlines()) < 30 and "v999" in str(large) and "12 largest of 1,000" in str(large)


def test_what_is_notable(answer):
    first = replace(answer, variables=list("abcdef"), x=[0, 1, 900, 5, 800, 2])
    second = replace(first, x=[0, 1, 900, 6, 800, 2])
    assert notable_variables([first], 2) == [2, 4]
    assert notable_variables([first, second], 2) == [2, 3]
    assert notable_variables([first, second], 2, decided=[1, 5]) == [3, 5]
    assert notable_variables([replace(first, x=[0, 0, 0, 1, 0, 0]), replace(first, x=None)], 2) == [3]
    small, large = replace(first, x=[1, 2, 0, 0, 0, 0]), replace(first, x=[0, 0, 6, 7, 8, 9])
    assert notable_variables([small, large], 3) == [1, 4, 5]
    assert answer_display.notable_objectives([answer.memberships], len(answer.goals), 2) == [1, 2]


def notable_variables(answers, most, **options):
    return answer_display.notable_variables([each.x for each in answers], len(answers[0].variables), most, **options)
