"""What the tables say of rows that are few enough to check by hand."""

import math

import pytest
from pytest import approx

from fgpbench import InputError
from fgpbench.model.scenarios import TOLERANCE
from tests.report.folders import by_method, records, row, said


def test_the_instance_is_the_unit(report_of):
    rows = [row("many", "fgp", 0.9) for _ in range(99)] + [row("few", "fgp", 0.1)]
    report = report_of([*rows, row("many", "shih", 0.5), row("few", "shih", 0.4)])
    assert by_method(report, "scores")["fgp"]["Least membership"] == approx(0.5)
    pairs = by_method(report, "paired-mu-min")["fgp"]
    assert [pairs[key] for key in ("Pairs", "Wins", "Losses", "Mean difference")] == approx([2, 1, 1, 0.05])
    assert "p" not in pairs and "too few instances" in said(report)


def test_pairs_use_the_scales_at_which_both_are_solved(report_of):
    rows = [row("a", "shih", least, tolerance=scale) for scale, least in [(0.5, 0.1), (1, 0.4), (2, 0.6)]]
    swept = [(0.5, None), (0.5, None), (1, 0.2), (1, 0.4), (2, 0.2), (2, 0.4)]
    rows += [row("a", "fgp", least, tolerance=scale) for scale, least in swept] + [row("a", "sakawa", 0.5)]
    rows += [row("b", "shih", 0.3), row("b", "fgp"), row("b", "sakawa", 0.3)]
    report = report_of(rows)
    pairs = by_method(report, "paired-mu-min")
    assert pairs["fgp"]["Mean difference"] == approx((-0.1 - 0.3) / 2)
    assert pairs["sakawa"]["Mean difference"] == approx(((0.4 + 0.1 - 0.1) / 3 + 0) / 2)
    assert (pairs["sakawa"]["Wins"], pairs["sakawa"]["Ties"]) == (1, 1)
    assert by_method(report, "paired-distance")["sakawa"]["Wins"] == 1
    assert by_method(report, "unpaired")["fgp"]["By the baseline alone"] == 1
    ranks = {method: line["Least membership"] for method, line in by_method(report, "ranks").items()}
    assert ranks == {"shih": 1.5, "sakawa": 1.5, "fgp": 3}  # a, at scales 1 and 2
    by_scale = [line for line in records(report, "by-tolerance") if line["Method"] == "fgp"]
    assert [(line[TOLERANCE.noun.capitalize()], line["Infeasible"]) for line in by_scale] == [
        (0.5, 1),
        (1, 0.5),
        (2, 0),
    ]
    assert "from 0.5 to 2 raises the least membership by 0.500 (too few instances to test) for shih" in said(report)


@pytest.mark.parametrize(
    ("count", "shift", "verdict"), [(12, 1, "higher for"), (12, -1, "lower for"), (6, 1, "higher (not confirmed by")]
)
def test_findings_follow_the_interval_and_say_where_the_corrected_test_differs(report_of, count, shift, verdict):
    rows = [row(i, "shih", 0.5) for i in range(count)]
    report = report_of(rows + [row(i, "fgp", 0.5 + shift * (i + 1) / 100) for i in range(count)])
    pairs = by_method(report, "paired-mu-min")["fgp"]
    assert (pairs["p"], pairs["Holm p"]) == approx((2 / 2**count, 5 * 2 / 2**count))  # five scores are tested
    assert f"the least membership is {verdict}" in said(report) and "By definition, shih" in said(report)


def test_a_method_on_some_instances_stands_apart(report_of):
    rows = [row("small", "shih", 0.8), row("large", "shih", 0.2), row("small", "fgp-exact", 0.7)]
    report = report_of(rows, origins={"small": ("sparse", {}, 5)})
    assert list(by_method(report, "scores")) == ["shih"]
    subset = {method: line["Least membership"] for method, line in by_method(report, "scores-subset-1").items()}
    assert subset == approx({"shih": 0.8, "fgp-exact": 0.7})
    assert by_method(report, "paired-mu-min")["fgp-exact"]["Mean difference"] == approx(-0.1)
    listed = [(line["variables"], line["Method"]) for line in records(report, "by-size")]
    assert listed == [("5", "shih"), ("5", "fgp-exact"), ("20", "shih")]
    assert report.verdict.methods[1].text.endswith("It was given only 1 instance.")


def test_failures_are_counted_and_limit_rows_keep_their_solutions(report_of):
    rows = [
        row("a", "fgp", 0.2, pareto_gain=0.3, beyond_limit=True, lp_solves=4),
        row("a", "fgp", 0.4, pareto_gain=0.0, status="limit", lp_solves=2),
        row("a", "fgp"),
        row("a", "fgp", status="error", message="cannot read /home/ann/my data/plant.mps"),
    ]
    report = report_of(rows)
    quality = by_method(report, "quality")["fgp"] | by_method(report, "audits")["fgp"]
    assert [quality[key] for key in ("Infeasible", "Error or limit", "Worse than a limit", "Not efficient")] == approx(
        [0.25, 0.5, 0.5, 0.5]
    )
    assert by_method(report, "scores")["fgp"]["Least membership"] == approx(0.3)
    assert by_method(report, "effort")["fgp"]["LP solves"] == 3
    assert records(report, "failures")[0]["Message"] == "cannot read plant.mps"
    assert "1 scenario of fgp ended in an error" in " ".join(report.findings)


def test_the_cost_of_linearising_leaves_out_what_would_mislead(report_of):
    linear = [{"shortfall": 4.0}, {"shortfall": 2.0}, {"shortfall": 9.0}, {"shortfall": 0.1, "beyond_limit": True}]
    exact = [{"shortfall": 3.0}, {"shortfall": 2.0}, {"shortfall": 1.0, "status": "limit"}, {"shortfall": 1.0}]
    rows = [row("a", "fgp", 0.5, **each) for each in linear] + [row("a", "fgp"), row("b", "fgp", 0.5, shortfall=7.0)]
    report = report_of(rows + [row("a", "fgp-exact", 0.5, **each) for each in exact] + [row("a", "fgp-exact")])
    cost = by_method(report, "linearising")["fgp"]
    keys = "Instances", "Mean excess", "Avoidable share", "Scenarios with no excess"
    assert [cost[key] for key in keys] == approx([1, 0.5, 1 / 6, 0.5])
    assert list(by_method(report, "linearising-scenarios")["fgp"].values()) == ["fgp", 2, 1, 1, 1]


def test_compromises_are_counted_within_a_scale_and_through_noise(report_of):
    edge = 1 / 128  # 0.0078125, where rounding to six places would split it
    rows = [row("a", "fgp", least) for least in (edge - 1e-12, edge + 1e-12, edge, 0.6)]
    report = report_of(rows + [row("a", "fgp", 0.3, tolerance=2) for _ in range(4)])
    line = by_method(report, "weights")["fgp"]
    keys = "Distinct compromises", "Share of the commonest", "Best vector"
    assert [line[key] for key in keys] == approx([1.5, 0.875, 0.45])
    assert [(line["Share"], line["First scenario"]) for line in records(report, "compromises")] == [
        (0.75, 0),
        (0.25, 3),
    ]


def test_scores_by_the_options_that_vary(report_of):
    origins = {
        "a": ("sparse", {"conflict": 10, "followers": 2}, 20),
        "b": ("sparse", {"conflict": 2, "followers": 2}, 20),
        "c": ("sparse", {"followers": 2}, 20),
        "d": ("catalog", {}, 20),
    }
    report = report_of([row(name, "fgp", place / 10) for place, name in enumerate(origins)], origins=origins)
    levels = [(line["conflict"], line["Least membership"]) for line in records(report, "by-option-conflict")]
    assert levels == [("2", 0.1), ("10", 0.0), ("default", 0.2)]
    assert [table.name for table in report.tables if table.name.startswith("by-")] == [
        "by-family",
        "by-option-conflict",
    ]


def test_many_scales_are_pooled(report_of):
    lines = records(report_of([row("a", "shih", s / 100, tolerance=s) for s in range(1, 101)]), "by-tolerance")
    assert [(line[TOLERANCE.noun.capitalize()], line["Least membership"]) for line in lines[::19]] == [
        approx((3, 0.03)),
        approx((98, 0.98)),
    ]


def test_the_profile_never_counts_a_failure_as_solved(report_of):
    rows = [row(i, "shih", 0.5, seconds=3.0) for i in "ab"]
    report = report_of([*rows, row("a", "fgp", 0.5, seconds=1.0), row("b", "fgp", 0.5, status="limit", seconds=0.1)])
    (chart,) = [chart for chart in report.charts if chart.name == "performance-profile"]
    shih, fgp = ({round(x, 9): y for x, y in line.get_xydata()} for line in chart.figure.axes[0].lines)
    assert (shih[1], shih[3], fgp[1], max(fgp.values())) == (0.5, 1, 0.5, 0.5)


def test_one_level_problems_have_no_followers_column(report_of):
    rows = [row(i, method, least, mu_follower=None) for i in "ab" for method in ("shih", "fgp") for least in (0.1, 0.2)]
    report = report_of(rows)
    assert "Followers' satisfaction" not in by_method(report, "scores")["fgp"]
    assert not [chart for chart in report.charts if chart.name.startswith("leader-follower")]


def test_a_method_with_no_solution_is_shown_but_not_ranked(report_of):
    report = report_of([row("a", "shih", 0.2), row("a", "sakawa", 0.4), row("a", "fgp", status="error")])
    assert math.isnan(by_method(report, "scores")["fgp"]["Least membership"])
    assert list(by_method(report, "ranks")) == ["shih", "sakawa"]
    assert by_method(report, "statuses")["fgp"]["Error"] == 1


def test_the_choice_of_baseline(report_of):
    rows = [row("a", "fgp", 0.1), *(row("a", "compensatory", 0.2, options=f"gamma={g}") for g in (0.2, 0.8))]
    assert "no results of shih, so the baseline is fgp" in report_of(rows).scope
    chosen = report_of(rows, "compensatory (gamma=0.8)")
    assert list(by_method(chosen, "paired-mu-min")) == ["fgp", "compensatory (gamma=0.2)"]
    for unclear in ("shih", "compensatory"):
        with pytest.raises(InputError, match=r"Valid: fgp, compensatory \(gamma=0.2\), compensatory \(gamma=0.8\)"):
            report_of(rows, unclear)


@pytest.mark.parametrize("solved", [[], ["c"]])
def test_the_example_of_compromises_is_an_instance_that_was_solved_at_equal_priorities(report_of, solved):
    rows = [row(i, "fgp", 0.5 if i in solved else None, weights=[1.0, 1.0]) for i in "abc"]
    rows += [row(i, "fgp", 0.4, weights=[2.0, 0.0]) for i in "abc"] + [row(i, "shih", 0.5) for i in "abc"]
    report = report_of(rows)
    assert "nan" not in said(report)
    captions = [table.caption for table in report.tables if table.name == "compromises"]
    assert [caption.split(" of ")[1][0] for caption in captions] == solved
