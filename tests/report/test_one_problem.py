"""The report of a run on one problem."""

import html
import re
import shutil
from collections import defaultdict
from statistics import fmean

import numpy as np
import pytest
from pytest import approx

import fgpbench
from fgpbench.model.scenarios import TOLERANCE
from fgpbench.report.one_problem import configurations, study
from fgpbench.report.render.style import house_style
from fgpbench.report.run_report import run_report
from fgpbench.store.results import open_results
from tests.basin import basin
from tests.report.folders import by_method, contents, read_csv, records, row, write_folder
from tests.report.plant import LABEL, MARKUP, OBJECTIVES, RECORD, answered_rows, budget_of, grouped, point, solved_again
from tests.support import written

HEADINGS = ["margin", MARKUP, "'=jobs", "größe"]


def unrendered(folder):
    with house_style():
        return run_report(open_results(folder), None)


def values_in(line):
    return [float(line[heading]) for heading in HEADINGS]


def test_the_compromises_are_those_of_the_rows(plant):
    lines = read_csv(plant, "compromises")
    groups = grouped(answered_rows(plant))
    assert len(lines) == len(groups) > 20
    for group in groups:
        (line,) = [
            line
            for line in lines
            if float(line["budget"]) == budget_of(group[0]) and values_in(line) == approx(group[0]["objectives"])
        ]
        assert int(line["scenarios"]) == len(group)
        assert [float(line["z"]), float(line["<i>x"])] == approx(group[0]["x"], abs=1e-5)
        assert float(line["mu_größe"]) == approx(group[0]["memberships"][3], abs=1e-6)
        assert ("shih" in line["methods"]) == any(each["method"] == "shih" for each in group)
    assert float(lines[0]["mu_min"]) == approx(max(each["mu_min"] for group in groups for each in group))


def test_each_command_gives_its_compromise_again(plant, monkeypatch):
    monkeypatch.chdir(plant.parent)
    lines = read_csv(plant, "compromises")
    flags = ["--weights", "--tolerance", "--decision-weight", "--limit-scale", "--option", "--set", "--weighting"]
    for command in {next(line["command"] for line in lines if flag in line["command"]) for flag in flags}:
        (line,) = [line for line in lines if line["command"] == command]
        assert solved_again(command)["objectives"] == approx(values_in(line))


def test_the_page_is_about_the_problem_and_needs_no_script_for_that(plant):
    files = contents(plant)
    page = re.sub(r"(?s)<script.*?</script>", "", files["index.html"].decode())
    text = html.unescape(page.replace("<wbr>", ""))
    assert not re.search(r"Wilcoxon|Friedman|[Rr]ank|profile|>(nan|None)<", re.sub('src="[^"]+', "", page))
    assert not re.search("<(b|i|u|ministry)>", page) and str(plant.parent) not in files["index.html"].decode()
    assert all(name in text for name in (*OBJECTIVES, LABEL, "<i>x", "<ministry>"))
    assert "No scenario was solved at (budget = 40)" in text and "limits differ between the settings" in text
    assert {"figures/parameter-1-budget.pdf", "figures/least-by-setting.svg"} <= set(files)
    assert not re.search(
        r"(?i)\b(a point|floor|brush|ways?)\b", text.partition("What matters most</h2>")[0].partition("<body")[2]
    )
    assert "Abo-Sinna and Baky (2010)" in text and "The weight that a scenario gives" in text
    assert set(re.findall(r'src="(\w+)', page)) == {"data"}


@pytest.mark.parametrize(
    ("name", "varied"), [("weights", "weights"), ("budget", "instance"), ("limit scale", "limit_scale")]
)
def test_what_matters_is_the_mean_range_with_all_else_held(plant, name, varied):
    prepared = [record for record in fgpbench.load_instances(plant).to_pylist() if record["goals"]]
    spans = np.mean([np.abs(np.subtract(record["goals"], record["limits"])) for record in prepared], axis=0)
    held = {"instance", "weights", "tolerance", "decision_weight", "limit_scale"} - {varied}
    groups = defaultdict(list)
    for each in answered_rows(plant):
        if (each["method"], each["options"]) == ("fgp", ""):
            groups[repr([each[key] for key in held])].append(each["objectives"])
    ranges = np.mean([np.ptp(group, axis=0) for group in groups.values() if len(group) > 1], axis=0)
    (line,) = [line for line in read_csv(plant, "influence") if line["Setting"] == name]
    assert float(line["'" + LABEL]) == approx((ranges / spans).max())


def test_a_parameter_is_an_axis(plant):
    lines = [line for line in read_csv(plant, "by-parameter-1-budget") if line["Method"] == "shih"]
    assert [(line["budget"], line["Solved"]) for line in lines] == [("40", "0"), ("100", "1"), ("160", "1")]
    own = [each for each in answered_rows(plant) if each["method"] == "shih" and budget_of(each) == 160]
    assert float(lines[2]["margin"]) == approx(fmean(each["objectives"][0] for each in own))


def test_a_page_that_cannot_hold_everything_says_so_and_keeps_the_best(plant, monkeypatch):
    monkeypatch.setattr(configurations, "MOST_CONFIGURATIONS", 60)
    monkeypatch.setattr(study, "MOST_VARIABLE_VALUES", 2)
    report = unrendered(plant)
    assert "more solutions than a page can hold" in report.warnings[0] and "at least" in report.findings[0]
    listed = records(report, "compromises")
    assert listed[0]["Least"] == approx(max(each["mu_min"] for each in answered_rows(plant)))
    assert {line["budget"] for line in listed} == {100, 160}
    assert not np.isnan([list(line.values())[1:] for line in records(report, "leading-variables")]).any()


def test_where_the_problem_file_is_gone_the_stored_copy_serves(plant, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(plant, tmp_path / "moved"))
    (table,) = [table.whole for table in unrendered(tmp_path / "moved").tables if table.name == "compromises"]
    line = dict(zip((column.label for column in table.columns), table.rows[1], strict=True))
    assert line["command"].startswith("fgpbench solve problems/")
    assert solved_again(line["command"])["objectives"] == approx([line[name] for name in OBJECTIVES])


def test_without_stored_variables_it_says_how_to_get_them(tmp_path, monkeypatch):
    experiment = """
        methods = ["fgp"]
        instances = [{ generator = "sparse", variables = 8, conflict = 0.3 }]
        output = { solutions = false }"""
    fgpbench.run(written(tmp_path / "study.toml", experiment), tmp_path / "out", jobs=1)
    report = unrendered(tmp_path / "out")
    assert any("solutions = true" in block for block in report.blocks if isinstance(block, str))
    monkeypatch.chdir(tmp_path / "out")
    (stored,) = answered_rows(tmp_path / "out")
    assert solved_again(records(report, "leading-commands")[0]["Command"])["objectives"] == approx(stored["objectives"])


def test_a_tied_plan_of_a_problem_object_comes_again_and_the_leaders_variables_come_first(tmp_path, monkeypatch):
    experiment = {"methods": ["shih", "fgp"], "instances": [basin()], "sweep": {"tolerances": [0.5, 1, 2]}}
    fgpbench.run(experiment, tmp_path, jobs=1)
    report = unrendered(tmp_path)
    variables = [line["Variable"].partition("[")[0] for line in records(report, "leading-variables")]
    assert variables == ["allot"] * 4 + ["area"] * 4

    monkeypatch.chdir(tmp_path)
    again = solved_again(records(report, "leading-commands")[0]["Command"])
    assert again["tied"]
    assert again["x"] == approx([line["C1"] for line in records(report, "leading-variables-all")])


def test_the_findings_say_where_scenarios_have_no_solution(report_of):
    rows = [row("a", "fgp", tolerance=0.25), row("a", "fgp", tolerance=0.5), point("a", "fgp", 4, 6)]
    rows += [row("a", "shih", status="error", tolerance=scale) for scale in (0.25, 1)]
    assert report_of(rows, recorded={"a": RECORD}).findings[-1] == (
        f"2 scenarios of fgp had no feasible solution, only at {TOLERANCE.noun} 0.25 to 0.5. "
        "2 scenarios of shih ended in an error."
    )


def test_dominance_follows_each_sense_past_the_goal_and_within_one_setting(report_of):
    rows = [point("a", "fgp", *values) for values in [(4, 6), (4 + 1e-6, 6), (5, 6), (8, 11), (8, 12)]]
    rows += [point("a", "shih", 4, 6), point("b", "fgp", 9, 1, pareto_gain=0.1), row("b", "shih", status="error")]
    report = report_of(
        rows,
        origins={"a": ("file", {"cap": 1}, 1), "b": ("file", {"cap": 2}, 1)},
        problems={"a": "plant", "b": "plant"},
        recorded={"a": RECORD, "b": RECORD},
    )
    keys = "Compromise", "cap", "Least", "Dominated by", "Scenarios", "Methods"
    assert [[line[key] for key in keys] for line in records(report, "compromises")] == [
        ["C1", 1, approx(0.6), "none", 3, "fgp; shih"],
        ["C2", 2, approx(0.1), "an unlisted solution", 1, "fgp"],
        ["C3", 1, approx(0.5), "C1", 1, "fgp"],
        ["C4", 1, approx(0.2), "none", 1, "fgp"],
        ["C5", 1, approx(0.2), "C4", 1, "fgp"],
    ]
    assert "1 scenario of shih ended in an error" in " ".join(report.findings)
    assert by_method(report, "found")["fgp"]["Least against shih"] == approx((0.6 + 0.6 + 0.5 + 0.2 + 0.2) / 5 - 0.6)


def test_the_study_report_counts_compromises_by_the_same_rule(tmp_path):
    values = [(4, 6), (4 + 1e-9, 6), (8, 11), (8, 12)]  # the last two differ only where the membership is 1
    reports = {}
    for names in ("a", "ab"):
        rows = [point(name, "fgp", *each) for name in names for each in values]
        reports[names] = unrendered(write_folder(tmp_path / names, rows, recorded=dict.fromkeys(names, RECORD)))
    assert len(records(reports["a"], "compromises")) == 3
    assert by_method(reports["ab"], "weights")["fgp"]["Distinct compromises"] == 3


def test_with_no_solution_at_all_the_causes_come_first(report_of):
    report = report_of([row("a", "fgp", message="the limits conflict")], recorded={"a": RECORD})
    assert report.findings[0].startswith("No scenario was solved")
    assert [(table.name, table.folded) for table in report.tables[:2]] == [("statuses", ""), ("failures", "")]
