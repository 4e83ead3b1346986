"""No sentence of a report may be contradicted by its tables. The sentences are read back, and looked up there."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.report.folders import by_method, records, row

LABELS = {"fgp": "M1", "shih": "M2", "sakawa": "M3", "shih-interactive": "M4", "stackelberg": "M5"}
SCORE = r"the ((?:leader's |followers' )?(?:least|mean) membership)"
CAVEAT = r"( \([^)]+\))?"
PAIRED = {"least": "min", "mean": "mean", "leader's mean": "leader-mean", "followers' mean": "follower-mean"}
OPENINGS = {"the last offer": "acceptance-differences", "no cooperation": "cooperation-differences"}


def random_rows(seed):
    """Effects about as large as their noise, so that findings of every kind occur. M5 has only some instances."""
    random = np.random.default_rng(seed)
    rows = []
    for method in LABELS:
        effects = random.normal(0.5, 0.06, (2, 1, 2)) + random.normal(0, 0.06, (2, 2, 2))  # by family, tolerance, side
        for instance in range(12 if method == "stackelberg" else 20):
            for place, tolerance in enumerate([1] if method in ("sakawa", "stackelberg") else [1, 2]):
                leader, follower = np.clip(effects[instance % 2, place] + random.normal(0, 0.08, 2), 0, 1)
                scores = {"mu_leader": leader, "mu_leader_mean": leader, "mu_follower_mean": follower}
                scores |= {"mu_mean": (leader + follower) / 2, "rounds": 2, "accepted": True}
                seconds = random.uniform(1, 2) * (0.1 if method == "stackelberg" else 0.001)
                rows.append(
                    row(instance, method, min(leader, follower), tolerance=tolerance, seconds=seconds, **scores)
                )
    return rows


def sign_of(interval):
    return int(interval.low > 0) - int(interval.high < 0)


def assert_stated(line, sign, caveat, size=None):
    """That a line of a table of paired differences has this sign, by the one rule, and needs just this caveat."""
    assert sign_of(line["95% interval"]) == sign
    assert line["Significant"] == ("yes" if sign else "no")
    assert bool(caveat) == (np.sign(line["Effect size"]) * (line["Holm p"] < 0.05) != sign)
    assert size is None or float(size) == approx(abs(line["Mean difference"]), abs=5e-4)


def difference(report, table, method, score):
    if table is None:
        return by_method(report, f"paired-mu-{PAIRED[score.removesuffix(' membership')]}")[method]
    (line,) = [each for each in records(report, table) if (each["Method"], each["Score"].lower()) == (method, score)]
    return line


def check_effects(report, text):
    """Sentences such as "Against M2, M1 raises the mean membership by 0.020". Yields each sign that they state."""
    table = method = None
    for sentence in re.split(r"(?<=\.) (?=[A-Z])", text):
        if opening := re.match(r"Against (M2|the last offer|no cooperation)", sentence):
            table = OPENINGS.get(opening[1])
        if sentence.startswith("Raising the tolerance"):
            table = "tolerance-change"
        subject = re.search(r"(M\d) (?:it )?(?:raises|lowers|makes)|for (M\d), which moves|solution of (M\d)", sentence)
        method = subject[subject.lastindex] if subject else method
        for verb, score, size, caveat in re.findall(rf"(raises|lowers) {SCORE} by ([\d.]+\d){CAVEAT}", sentence):
            assert_stated(difference(report, table, method, score), 1 if verb == "raises" else -1, caveat, size)
            yield verb, bool(caveat)
        for score, caveat in re.findall(SCORE + CAVEAT, sentence.partition("no significant difference to")[2]):
            assert_stated(difference(report, table, method, score), 0, caveat)
            yield "neither", bool(caveat)


def check_lists(report):
    """The findings that name every method as higher, lower or neither."""
    findings = [each for each in report.findings if re.match(rf"Against M2, {SCORE} (is|shows)", each)]
    assert len(findings) == 4
    for finding in findings:
        score = re.search(SCORE, finding)[1]
        listed = []
        for word, caveat, names in re.findall(rf"(higher|lower|significant difference){CAVEAT} for ([^.]+)", finding):
            for method in re.findall(r"M\d", names):
                assert_stated(difference(report, None, method, score), {"higher": 1, "lower": -1}.get(word, 0), caveat)
                listed.append(method)
        assert sorted(listed) == ["M1", "M3", "M4", "M5"]


def check_reversals(report):
    significant = [line for line in records(report, "reversals") if line["Significant"] == "yes"]
    assert all(sign_of(line["95% interval"]) * line["Overall difference"] < 0 for line in significant)
    findings = {each.split()[0]: each for each in report.findings if "does not compare alike" in each}
    assert findings.keys() == {line["Method"] for line in significant}
    for line in significant:
        assert re.search(rf"the {line['Score'].lower()}[^.]*{line['Group'].split()[-1]}", findings[line["Method"]])


def check_cooperation(report):
    gains = by_method(report, "cooperation")
    sides = ("Leader's 95% interval", "Followers' 95% interval")
    both = [method for method, line in gains.items() if all(line[side].low > 0 for side in sides)]
    (finding,) = [each for each in report.findings if "oth sides" in each]
    assert re.findall(r"M\d", finding) == both


def check_times(report):
    (finding,) = [each for each in report.findings if "mean time" in each]
    spans = re.findall(r"between ([\d.]+) for .*? and ([\d.]+) for", finding)
    for (low, high), table in zip(spans, ("effort", "effort-subset-1"), strict=True):
        times = [line["Time per scenario (ms)"] for line in records(report, table)]
        assert (float(low), float(high)) == approx((min(times), max(times)), rel=5e-3)


@pytest.mark.parametrize("seed", [0, 2])
def test_no_sentence_is_contradicted(report_of, seed):
    origins = {str(i): (("sparse", "dense")[i % 2], {}, 10) for i in range(20)}
    report = report_of(random_rows(seed), labels=LABELS, origins=origins)
    stated = {each for text in [*report.verdict.paragraphs, *report.findings] for each in check_effects(report, text)}
    assert {verb for verb, _ in stated} == {"raises", "lowers", "neither"} and any(caveat for _, caveat in stated)
    for check in (check_lists, check_reversals, check_cooperation, check_times):
        check(report)


def test_the_matrix_holds_every_pair_on_the_instances_that_both_solved(report_of):
    least = {"fgp": [0.5, 0.6] * 4, "sakawa": [0.4, 0.4] * 3, "shih": [0.7, 0.3] * 4}
    report = report_of([row(i, method, value) for method, values in least.items() for i, value in enumerate(values)])
    (table,) = [table for table in report.tables if table.name == "all-pairs-mu-min"]
    assert table.texts == [
        ["fgp", "\N{EN DASH}", "+0.150*", "+0.050"],
        ["sakawa", "\N{MINUS SIGN}0.150*", "\N{EN DASH}", "\N{MINUS SIGN}0.100"],
        ["shih", "\N{MINUS SIGN}0.050", "+0.100", "\N{EN DASH}"],
    ]
    listed = {(line["Method"], line["Minus"]): line for line in records(report, "all-pairs-mu-min")}
    students = stats.ttest_rel(least["fgp"][:6], least["sakawa"]).confidence_interval()
    assert len(listed) == 6 and listed["fgp", "sakawa"]["95% interval"] == approx(students)


def test_rare_reasons_are_counted_together_and_no_status_is_crowded_out(report_of):
    rows = [row("a", "fgp", status="error", message=f"cause {n // 2}") for n in range(60)]
    report = report_of(
        [*rows, row("b", "fgp", 0.5, status="feasible"), row("b", "fgp", 0.5, status="limit", message="t")]
    )
    lines = [(line["Status"], line["Message"], line["Scenarios"]) for line in records(report, "failures")]
    assert lines[8:] == [
        ("error", "22 other messages", 44),
        ("limit", "t", 1),
        ("feasible", "no message was stored", 1),
    ]
