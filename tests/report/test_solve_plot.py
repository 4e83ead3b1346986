from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from fgpbench import DecisionMaker, InputError, Instance, Objective, Problem
from fgpbench.report.polygon import region
from fgpbench.report.render.style import house_style, looks
from fgpbench.report.solve_plot import answers_figure, decision_curves, objective_curves, plot_answers

POINTS = [("fgp", "", [1.0, 1.0]), ("shih", "polish=true", [1.0, 1.0]), ("sakawa", "", None)]


def problem(matrix, lower=-np.inf, upper=np.inf, followers_objectives=1):
    leader = [Objective("$a_1$ <&%", [1, 0], 1, [0, 1], 1), Objective("constant", [0, 0], 3)]
    follower = [Objective(f"b{k}", [0, 1], sense="maximize") for k in range(followers_objectives)]
    makers = {"leader": DecisionMaker([0], leader), "followers": [DecisionMaker([1], follower)]}
    return Problem(matrix=matrix, row_lower=lower, row_upper=upper, **makers)


def instance(followers_objectives=1):
    goals = np.array([0.0, 3] + [4] * followers_objectives)
    limits = np.array([2.0, 3] + [0] * followers_objectives)
    unknown, made = np.full(len(goals), np.nan), problem([[1, 1]], upper=4, followers_objectives=followers_objectives)
    payoff = np.full((len(goals), 2), np.nan)
    decision, tolerances, ones = np.ones(1), np.array([[0.0, 1.0]]), np.ones(2)
    return Instance(made, goals, limits, decision, tolerances, ones, unknown, unknown, payoff, units=ones)


def texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_memberships_by_hand():
    answers = np.array([[1.0, 1.0], [2.0, 0.0], [0.5, 2.0]])
    ratio, constant, maximised = (curve.memberships for curve in objective_curves(instance(), answers))
    assert ratio == pytest.approx([0.5, 0, 0.75])
    assert constant.tolist() == [1, 1, 1]
    assert maximised == pytest.approx([0.25, 0, 0.5])
    (decision,) = decision_curves(instance(), answers, 2.0)
    assert (decision.knots, decision.memberships.tolist()) == ([1, 1, 3], [1, 0.5, 0])


def test_a_forbidden_move_is_judged_in_the_variables_own_units():
    tiny = replace(instance(), decision=np.array([1e-12]), units=np.full(2, 1e-12))
    (decision,) = decision_curves(tiny, np.array([[5e-13, 0], [1e-12 - 1e-25, 0]]), 1.0)
    assert decision.memberships.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("rows", "vertices"),
    [
        (([[1, 2]], -np.inf, 4), {(0, 0), (4, 0), (0, 2)}),
        (([[1, 3]], 4, 4), {(4, 0), (0, 1.333333)}),
        (([[1, 3], [0.1, -0.1]], [4, 0], [4, 0]), {(1, 1)}),
    ],
)
def test_a_polygon_a_segment_and_a_point(rows, vertices):
    found = region(problem(*rows), np.ones((1, 2)))
    assert set(map(tuple, found.corners.round(6).tolist())) == vertices and not found.is_cut
    assert (found.frame[0] < found.corners).all() and (found.corners < found.frame[1]).all()


def test_an_unbounded_region_is_framed_around_its_vertices():
    found = region(problem([[1, 1]], lower=2), np.ones((1, 2)))
    assert found.is_cut and {(2, 0), (0, 2)} < set(map(tuple, found.corners.round(6).tolist()))
    assert (found.frame[1] > 2).all() and (found.frame[1] < 4).all() and (found.corners.max(0) > found.frame[1]).all()


def test_the_picture_names_everything(tmp_path):
    plot_answers(instance(), POINTS, 1.0, tmp_path / "a.svg")
    expected = {"fgp", "shih (polish=true)", "sakawa: no answer", "$a_1$ <&%", "The feasible set", "Decision goal"}
    assert expected <= set(texts(tmp_path / "a.svg"))


def test_many_objectives_and_no_answer(tmp_path):
    plot_answers(instance(40), POINTS[2:], 1.0, tmp_path / "a.svg")
    assert "13 of 43 memberships: the least satisfied" in texts(tmp_path / "a.svg")


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_suffix_picks_the_format(tmp_path, name, start):
    plot_answers(instance(), POINTS, 1.0, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(("name", "message"), [("a.jpg", "End the name with"), (Path("no/a.svg"), "cannot write")])
def test_a_bad_file_name(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        plot_answers(instance(), POINTS, 1.0, tmp_path / name)


def test_a_method_keeps_its_colour_and_variants_stay_apart():
    found = looks(["mine", "shih", "shih", "shih", "fgp"])
    assert found[1] == looks(["shih"])[0] and len({look.colour for look in found}) == 3
    assert len({(look.colour, look.marker) for look in found}) == 5


def test_many_answers_share_marks_and_get_a_table_of_memberships():
    points = [(f"m{number}", "", [1.0, 1.0] if number % 2 else [0.5, 2.0]) for number in range(11)]
    with house_style():
        figure = answers_figure(instance(), points, 1.0, with_table=True)
    region_panel, *_, table = figure.axes
    assert sum(line.get_marker() != "None" for line in region_panel.lines) == 2
    assert [text.get_text() for text in table.texts[:6]] == ["0.75", "1.00", "0.50", "0.50", "1.00", "0.25"]
    legend = [text.get_text() for text in figure.legends[0].texts]
    assert legend == [f"m{number}" for number in (0, 2, 4, 6, 8, 10, 1, 3, 5, 7, 9)]
