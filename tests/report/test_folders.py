"""Whole reports, of folders in every state."""

import json
import re
import shutil
import sys

import pyarrow as pa
import pytest

from fgpbench import InputError, write_report
from fgpbench.store.parts import encode
from fgpbench.store.speedup import PHASES, TRIALS
from tests.report.folders import contents, read_csv, row, write_folder


def page_of(folder, **options):
    return write_report(folder, **options).read_text(encoding="utf-8")


def test_only_the_last_reports_files_are_removed(tmp_path):
    write_folder(tmp_path, [row("a", "fgp")])
    (tmp_path / "report").mkdir()
    for name in ("stale.csv", "mine.txt"):
        (tmp_path / "report" / name).write_text("text")
    (tmp_path / "report" / "files.json").write_text('["stale.csv", "../manifest.json"]')
    page = page_of(tmp_path)
    assert {"stale.csv", "mine.txt"} & set(contents(tmp_path)) == {"mine.txt"}
    assert (tmp_path / "manifest.json").exists()
    assert "Abacus, 64 usable cores" in page and "fgpbench 0.0.7" in page


@pytest.mark.skipif(sys.platform == "win32", reason="Windows forbids these names")
@pytest.mark.parametrize("name", ['it\'s "x" $1; --', "a*", "a?", "[ab]", "method=shih", "a\\b", "{a,b}"])
def test_a_folders_name_is_only_a_name(tmp_path, name):
    for decoy in ("a", "ab"):
        write_folder(tmp_path / decoy, [row("a", "fgp", 0.9)])
    write_report(write_folder(tmp_path / name, [row("a", "fgp", 0.25, mu_follower=None)]))
    assert [line["Least membership"] for line in read_csv(tmp_path / name, "scores")] == ["0.25"]


def test_a_damaged_part_is_named_and_left_out(tmp_path):
    write_folder(tmp_path, [row("a", "fgp"), row("a", "shih")])
    part = min((tmp_path / "runs").iterdir())
    part.write_bytes(part.read_bytes()[:-9])
    page = page_of(tmp_path)
    assert part.name in page and "lacks 1 of 2 rows" in page
    assert sorted(line["Missing"] for line in read_csv(tmp_path, "statuses")) == ["0", "1"]


def test_rows_of_another_run_count_nowhere(tmp_path):
    own = [row("a", "fgp", 0.2, z=1.0), row("b", "fgp", 0.4, z=1.0), row("c", "fgp", 0.9, z=1.0)]
    other = [own[0] | {"seconds": 9.0}, row("a", "fgp", 1.0), row("c", "fgp", 0.0, z=2.0), row("d", "fgp", 1.0)]
    write_folder(tmp_path / "own", own)
    shutil.copytree(write_folder(tmp_path / "other", other) / "runs", tmp_path / "own/runs", dirs_exist_ok=True)
    page = page_of(tmp_path / "own")
    assert "left out of every table and figure: 5 rows. Where two rows of one scenario differ, neither counts" in page
    assert "it lacks 1 of 3 rows" in page
    (scores,), (statuses,) = (read_csv(tmp_path / "own", name) for name in ("scores", "statuses"))
    assert (scores["Least membership"], statuses["Optimal"], statuses["Missing"]) == ("0.3", "2", "1")


def test_a_run_with_no_rows(tmp_path):
    write_folder(tmp_path, [row("a", "fgp", 0.5)])
    for name in ("runs", "instances"):
        shutil.rmtree(tmp_path / name)
    assert "it has no rows yet" in page_of(tmp_path)


def test_everything_infeasible(tmp_path):
    rows = [row(i, method, tolerance=scale) for i in range(7) for method in ("fgp", "shih") for scale in (1, 2)]
    page = page_of(write_folder(tmp_path, rows))
    assert "Every scenario was infeasible" in page and not re.search(r">(nan|None|inf)<", page)
    assert [name for name in contents(tmp_path) if name.endswith(".svg")] == ["figures/tolerance.svg"]


def test_one_method_on_many_instances_stays_small(tmp_path):
    page = page_of(write_folder(tmp_path, [row(i, "fgp", i / 1000) for i in range(1001)]))
    assert "Which methods beat" not in page and "fgp gives a least membership of 0.500" in page
    assert len(contents(tmp_path)["figures/leader-follower-instances.svg"]) < 30_000


def test_an_unwritable_folder(tmp_path):
    (write_folder(tmp_path, [row("a", "fgp")]) / "report").write_text("a file in the way")
    with pytest.raises(InputError, match="cannot write the report there"):
        write_report(tmp_path)


def test_a_folder_that_is_no_path():
    with pytest.raises(InputError, match="give the path of a result folder, not int"):
        write_report(3)


def scaling_folder(folder, trials, schema=TRIALS):
    manifest = json.loads((write_folder(folder, [row("a", "fgp")]) / "manifest.json").read_text())
    (folder / "manifest.json").write_text(json.dumps(manifest | {"kind": "scaling", "complete": len(trials) > 1}))
    lines = [
        {"study": study, "jobs": jobs, "variables": size, "rows": rows, "wall_seconds": seconds}
        | {f"{phase}_seconds": seconds / 10 for phase in PHASES}
        | {"peak_memory_bytes": 10**8 // jobs, "total_memory_bytes": (9 + jobs) * 10**7, "oversubscribed": jobs > 64}
        for study, jobs, size, rows, seconds in trials
    ]
    if lines:
        (folder / "scaling.parquet").write_bytes(encode(pa.Table.from_pylist(lines, schema), []).content)
    return folder


def test_a_scaling_study_that_obeys_amdahls_law(tmp_path):
    trials = [("strong", jobs, None, 100, 10 * (0.2 + 0.8 / jobs)) for jobs in (1, 2, 4)]
    trials += [("strong", 128, None, 100, 50.0), ("weak", 4, None, 400, 12.5)]
    page = page_of(scaling_folder(tmp_path, trials + [("size", 1, size, 100, size**2 / 100) for size in (10, 100)]))
    for expected in ("4 workers give 2.50 times", "4 workers give 3.20 times", "fraction of 0.20", "power 2.00"):
        assert expected in page
    assert {"figures/speed-up.pdf", "figures/speed-up.csv", "figures/time-by-size.csv"} <= set(contents(tmp_path))
    assert "They take 130 MB in all, against 100 MB." in page and not re.search(
        r"\b[Rr]ows?\b(?!-)", page.split("<body")[1]
    )
    lines = [(line["Scenarios"], line["Total memory (MB)"]) for line in read_csv(tmp_path, "strong-scaling")]
    assert lines[:3] == [("100", "100"), ("100", "110"), ("100", "130")]
    with pytest.raises(InputError, match="Leave out the baseline"):
        write_report(tmp_path, baseline="shih")


def test_an_older_study_of_two_usable_counts_gets_no_fit_and_a_bound_on_its_memory(tmp_path):
    trials = [("strong", 1, None, 100, 10.0), ("strong", 2, None, 100, 6.0), ("strong", 128, None, 100, 5.0)]
    page = page_of(scaling_folder(tmp_path, trials, TRIALS.remove(TRIALS.get_field_index("total_memory_bytes"))))
    assert [line["Total memory, upper bound (MB)"] for line in read_csv(tmp_path, "strong-scaling")][:2] == [
        "100",
        "150",
    ]
    assert "No serial fraction is fitted" in page and "fraction of" not in page
    assert b"Amdahl" not in contents(tmp_path)["figures/speed-up.svg"]


@pytest.mark.parametrize("trials", [[], [("strong", 1, None, 100, 1.0)]])
def test_a_scaling_study_that_was_stopped(tmp_path, trials):
    assert "The study is incomplete" in page_of(scaling_folder(tmp_path, trials))
