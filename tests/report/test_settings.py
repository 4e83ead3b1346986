"""A run on many problems, with labels, parameters and every axis."""

import pytest
from pytest import approx

from tests.report.folders import by_method, records, row, said


def test_pairs_need_the_same_decision_weight_and_limit_scale(report_of):
    swept = [(0, 1, 0.2), (4, 1, 0.4), (0, 2, None), (4, 2, None), (0, 3, 0.9), (4, 3, 0.9)]
    rows = [row("a", "fgp", least, decision_weight=q, limit_scale=r) for q, r, least in swept]
    rows += [row("a", "shih", least, limit_scale=r) for r, least in [(1, 0.5), (2, 0.1), (3, None)]]
    report = report_of(rows)
    assert by_method(report, "paired-mu-min")["fgp"]["Mean difference"] == approx(0.3 - 0.5)
    assert by_method(report, "ranks")["shih"]["Least membership"] == 1
    assert "Means are taken over 2 decision weights and 3 limit scales" in report.scope
    by_weight = [
        (line["Method"], line["Decision weight"], line["Least membership"])
        for line in records(report, "by-decision-weight")
    ]
    assert by_weight == [("fgp", 0, approx(0.55)), ("fgp", 4, approx(0.65)), ("shih", 0, 0.3), ("shih", 4, 0.3)]
    assert "weights" not in [table.name for table in report.tables]  # these rows are no weight vectors
    assert (
        "decision weight from 0 to 4 raises the least membership by 0.100 (too few instances to test) for fgp"
        in said(report)
    )


def test_the_settings_of_one_problem_count_once(report_of):
    settings = {f"plant-{cap}": ("file", {"cap": cap}, 2) for cap in range(8)}
    rows = [row(name, "fgp", 0.9) for name in settings] + [row("plant-0", "shih"), row("other", "fgp", 0.1)]
    rows += [row(name, "shih", 0.5) for name in [*list(settings)[1:], "other"]]
    report = report_of(rows, origins=settings, problems=dict.fromkeys(settings, "plant"))
    pairs = by_method(report, "paired-mu-min")["fgp"]
    assert [pairs[key] for key in ("Pairs", "Wins", "Losses", "Mean difference")] == approx([2, 1, 1, 0])
    assert "p" not in pairs and "count as one instance (8 settings of 1 problem)" in report.scope
    assert by_method(report, "scores")["fgp"]["Least membership"] == approx(0.5)
    facts = {line["Setting"]: line["Value"] for line in records(report, "settings")}
    assert facts["Parameters of plant"] == "cap = [0, 1, 2, 3, 4, 5, 6, 7]"
    assert [facts[key] for key in ("Weighting", "Decision weights", "Limit scales")] == ["paper", "[1]", "[1]"]


def test_labels_and_the_mean_of_each_side_are_shown(report_of):
    rows = [row("a", method, 0.5, mu_leader_mean=0.7, mu_follower_mean=0.6) for method in ("fgp", "shih")]
    for baseline in ("Ours", "fgp"):
        report = report_of(rows, baseline, labels={"fgp": "Ours"})
        assert any(section.title.startswith("Which methods beat Ours,") for section in report.sections)
    scores = by_method(report, "scores")["Ours"]
    assert (scores["Leader's mean membership"], scores["Followers' mean membership"]) == approx((0.7, 0.6))
    assert by_method(report, "methods")["Ours"]["Label of"] == "fgp"


@pytest.mark.parametrize(("options", "excess"), [("", [1]), ("weighting=paper", [1]), ("weighting=unit-free", [])])
def test_linearising_is_costed_only_where_the_exact_method_minimises_the_score(report_of, options, excess):
    rows = [row("a", "fgp", 0.5, shortfall=4.0, limit_scale=scale) for scale in (1, 2)]
    rows += [row("a", "fgp-exact", 0.5, options=options, shortfall=3.0 * scale, limit_scale=scale) for scale in (1, 2)]
    tables = [table for table in report_of(rows).tables if table.name == "linearising"]
    assert [table.rows[0][2] for table in tables] == excess
