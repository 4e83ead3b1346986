"""The first screen and the claim about rejection, on rows that are few enough to check by hand."""

from importlib import import_module
from pkgutil import iter_modules

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fgpbench import methods
from fgpbench.report.analysis.definitions import DEFINITIONS
from fgpbench.report.document import Marked
from fgpbench.report.render.charts import label_slots
from fgpbench.report.render.narrow import stack_panels
from fgpbench.report.render.style import house_style
from tests.report.folders import by_method, records, row, said

EQUAL = [1.0, 1 + 1e-15]


def sides(instance, method, leader, follower, **columns):
    """A row of a problem with one objective a side."""
    scores = {"mu_leader": leader, "mu_follower": follower, "mu_mean": (leader + follower) / 2}
    scores |= {"mu_leader_mean": leader, "mu_follower_mean": follower}
    return row(instance, method, min(leader, follower), memberships=[leader, follower], **scores, **columns)


def test_equal_priorities_are_compared_and_the_other_vectors_stand_beside_them(report_of):
    vectors = [(EQUAL, 0.6), ([0.5, 1.5], 0.1), ([1.5, 0.5], 0.3)]
    rows = [sides(i, "fgp", least, least, weights=weights) for i in (0, 1) for weights, least in vectors]
    report = report_of(rows + [sides(i, "shih", 0.5, 0.5) for i in (0, 1)])
    assert by_method(report, "scores")["fgp"]["Least membership"] == approx(0.6)
    assert by_method(report, "paired-mu-min")["fgp"]["Mean difference"] == approx(0.1)
    spread = by_method(report, "spread")["fgp"]
    assert spread["Least membership, other vectors"] == approx(0.2)
    assert spread["Least membership, worst to best"] == approx((0.1, 0.3))
    assert report.verdict.note.endswith("compared at equal priorities.")
    assert "use fgp: it has the highest least membership, 0.600. It gives up no mean" in said(report)
    assert "This rests on 2 instances" in said(report)


def test_an_instance_without_equal_priorities_keeps_its_mean(report_of):
    vectors = [(0, EQUAL, 0.8), (0, [2.0, 0.0], 0.0), (1, [2.0, 0.0], 0.1), (1, [0.0, 2.0], 0.3)]
    report = report_of([sides(i, "fgp", least, least, weights=weights) for i, weights, least in vectors])
    assert by_method(report, "scores")["fgp"]["Least membership"] == approx((0.8 + 0.2) / 2)
    assert "equal priorities on 1 instance, and by their mean" in report.verdict.note


def test_the_trade_its_reversal_and_the_win_by_definition(report_of):
    origins = {str(i): ("sparse" if i < 24 else "transport", {}, 10) for i in range(30)}
    rows = [sides(i, "shih", 0.5, 0.5, mu_decision=0.7, seconds=0.004) for i in range(30)]
    rows += [sides(i, "fgp", (0.9 if i < 24 else 0.6) + i / 1000, 0.3, mu_decision=0.2) for i in range(30)]
    report = report_of(rows, origins=origins)
    worst, average, time, against_baseline = report.verdict.paragraphs
    mean = (0.8 * 0.9 + 0.2 * 0.6 + 0.0145 + 0.3) / 2
    assert "use shih: it has the highest least membership, 0.500, which it is built to maximise" in worst
    assert f"It gives up {mean - 0.5:.3f} of mean membership, and takes 4 ms per scenario." in worst
    assert f"use fgp: it has the highest mean membership, {mean:.3f}. It gives up 0.200 of least membership" in average
    assert "it is overtaken in the family transport" in average
    assert time == "To save time, use fgp, at 1 ms per scenario. It gives up 0.200 of least membership."
    advice = [(line["Method"], line["Loss of least membership"]) for line in records(report, "recommendations")]
    assert advice == [(name, approx(0.2 * (name == "fgp"))) for name in ("shih", "fgp", "fgp", "shih", "fgp")]
    assert (
        f"lowers the least membership by 0.200 and raises the mean membership by {mean - 0.5:.3f}" in against_baseline
    )
    assert against_baseline.endswith("The effect on the mean membership reverses in the family transport.")
    (reversal,) = records(report, "reversals")
    assert reversal["In this group"] == approx((0.6265 + 0.3) / 2 - 0.5)

    criteria = {name: line["Least of all memberships"] for name, line in by_method(report, "criteria").items()}
    assert criteria == approx({"shih": 0.5, "fgp": 0.2})
    assert [isinstance(value, Marked) for value in criteria.values()] == [True, False]
    tables = {table.name: table for table in report.tables}
    assert [line[2] for line in tables["scores"].texts] == ["0.500\N{DAGGER}", "0.300"]
    assert all(any(value != 0 for value in column) for t in tables.values() for column in zip(*t.rows, strict=True))
    assert "Not shown, being 0 throughout: Feasible" in tables["statuses"].caption


def test_a_method_that_mostly_fails_does_not_shrink_the_verdict(report_of):
    rows = [sides(i, method, least, least) for i in range(3) for method, least in (("shih", 0.5), ("fgp", i / 10))]
    report = report_of([*rows, sides(0, "sakawa", 0.9, 0.9), row(1, "sakawa"), row(2, "sakawa")])
    assert said(report).count("use shih: it has the highest") == 2
    assert (
        "over 3 instances" in report.verdict.chart.caption and "fewer instances: sakawa" in report.verdict.chart.caption
    )


@pytest.mark.parametrize(
    ("leaders", "accepted", "claim"),
    [
        ((0.6 - 1e-12, 0.9), 1, "fgp spares the leader every rejection"),
        ((0.59, 0.9), 0.5, "fgp spares the leader some rejection"),
        ((0.1, 0.2), 0, "fgp does not spare the leader rejection"),
    ],
)
def test_the_leaders_rule_is_put_to_the_one_answer(report_of, leaders, accepted, claim):
    offers = [(0, 1, 1, True), (0, 2, 3, True), (1, 1, 8, False)]  # instance, tolerance multiplier, rounds, acceptance
    rows = [sides(i, "shih-interactive", 0.6, 0.4, tolerance=s, rounds=n, accepted=end) for i, s, n, end in offers]
    rows += [row(1, "shih-interactive", tolerance=2), row(1, "fgp", tolerance=2)]
    rows += [sides(i, "fgp", leaders[i], 0.1, tolerance=s, weights=EQUAL) for i, s, _, _ in offers]
    rows += [sides(i, "fgp", 1.0, 0.0, tolerance=s, weights=[2.0, 0.0]) for i, s, _, _ in offers]
    report = report_of(rows)
    (rounds,) = records(report, "rounds")
    keys = "Mean rounds", "Most rounds", "First offer accepted", "Accepted in the end"
    assert [rounds[key] for key in keys] == approx([(2 + 8) / 2, 8, 0.25, 0.5])
    answer = by_method(report, "acceptance")["fgp"]
    keys = "Would be accepted", "Leader's mean membership", "Followers' mean membership"
    assert [answer[key] for key in keys] == approx([accepted, np.mean(leaders) - 0.6, -0.3])
    assert any(text.startswith(claim) for text in report.verdict.paragraphs)
    (curve,) = [chart.figure.axes[0].lines[0] for chart in report.charts if chart.name == "rounds"]
    assert curve.get_xydata()[:3].tolist() == [[1, 0.25], [3, 0.5], [8, 0.5]]


def test_gains_over_no_cooperation_are_paired_on_its_instances(report_of):
    rows = [sides(i, "fgp", *pair) for i, pair in enumerate([(0.5, 0.6), (0.9, 0.4), (0.0, 0.0)])]
    report = report_of(rows + [sides(i, "stackelberg", 0.8, 0.2) for i in (0, 1)])
    gains = by_method(report, "cooperation")["fgp"]
    keys = "Pairs", "Leader's gain", "Followers' gain", "Instances where both gain"
    assert [gains[key] for key in keys] == approx([2, -0.1, 0.3, 0.5])
    stated = (
        "on 2 instances, fgp raises the least membership by 0.250, lowers the leader's mean membership by 0.100 and"
    )
    assert stated in report.verdict.paragraphs[-2]


def test_the_verdict_says_where_the_gain_from_cooperation_reverses(report_of):
    origins = {str(i): ("sparse", {}, 10 if i < 12 else 90) for i in range(18)}
    rows = [sides(i, "fgp", 0.5, 0.6 if i < 12 else 0.1) for i in range(18)]
    report = report_of(rows + [sides(i, "stackelberg", 0.8, 0.2) for i in range(18)], origins=origins)
    assert report.verdict.paragraphs[-1].endswith("by 0.233. Part of that reverses at 90 variables.")


def test_each_swept_parameter_has_its_curve(report_of):
    grid = [(10, 1, 0.1), (10, 2, 0.3), (20, 1, 0.5), (20, 2, 0.9)]
    origins = {str(i): ("file", {"Cap": cap, "cap": other}, 2) for i, (cap, other, _) in enumerate(grid)}
    rows = [sides(i, "fgp", least, least) for i, (_, _, least) in enumerate(grid)] + [sides(9, "fgp", 1.0, 1.0)]
    report = report_of(rows, origins=origins, problems=dict.fromkeys(origins, "plant"))
    assert [line["Least membership"] for line in records(report, "by-parameter-cap")] == approx([0.2, 0.7])
    assert [line["Least membership"] for line in records(report, "by-parameter-cap-2")] == approx([0.3, 0.6])
    assert {"by-parameter-cap", "by-parameter-cap-2"} <= {chart.name for chart in report.charts}


def test_long_labels_stay_inside_every_figure_wide_and_narrow(report_of):
    names = ["fgp", "shih", "stackelberg"]
    labels = {name: f"{name} " + "with_a_long_name, and more " * 5 for name in names}
    rows = [sides(i, name, 0.5, 0.1 * (i + place)) for i in (0, 1) for place, name in enumerate(names)]
    report = report_of(rows, labels=labels)

    def assert_fits(figure):
        figure.draw_without_rendering()
        drawn = figure.get_tightbbox()
        assert min(drawn.min) > -0.01 and (drawn.max < figure.get_size_inches() + 0.01).all()

    with house_style():
        for chart in report.charts:
            assert_fits(chart.figure)
            if chart is not report.verdict.chart:
                stack_panels(chart.figure)
                assert_fits(chart.figure)


def test_every_built_in_method_is_described():
    modules = [import_module(f"{methods.__name__}.{each.name}") for each in iter_modules(methods.__path__)]
    names = {module.__name__.split(".")[-1].replace("_", "-") for module in modules if hasattr(module, "METHOD")}
    assert names == set(DEFINITIONS)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(0, 1), st.floats(0.01, 0.1)), min_size=1, max_size=10))
def test_labels_stay_inside_and_apart(labels):
    wanted, heights = np.array(sorted(labels)).T
    slots = label_slots(wanted, heights)
    edges = np.column_stack([slots - heights / 2, slots + heights / 2]).ravel()
    assert (np.diff([0, *edges, 1]) > -1e-12).all()
