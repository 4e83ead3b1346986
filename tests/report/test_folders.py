"""Whole reports, of folders in every state."""

import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from statistics import fmean

import pyarrow as pa
import pytest

import fgpbench
from fgpbench import InputError, write_report
from fgpbench.store.parts import encode
from fgpbench.store.speedup import PHASES, TRIALS
from tests.report.folders import contents, read_csv, row, write_folder

EXPERIMENT = """
methods = ["fgp", "shih", "sakawa"]
[[instances]]
generator = "sparse"
variables = [8, 12]
count = 3
[sweep]
weights = { design = "dirichlet", count = 4 }
tolerances = [0.5, 2]
[output]
audit = true
"""


def page_of(folder, **options):
    return write_report(folder, **options).read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    home = tmp_path_factory.mktemp("real")
    (home / "study.toml").write_text(EXPERIMENT)
    fgpbench.run(home / "study.toml", home / "out", jobs=1)
    assert write_report(str(home / "out")) == home / "out" / "report" / "index.html"
    return home / "out"


def test_the_means_are_those_of_the_stored_rows(reported):
    values = defaultdict(lambda: defaultdict(list))
    for each in fgpbench.load_results(reported).to_pylist():
        values[each["method"]][each["instance"]].append(each["mu_mean"])
    expected = {method: fmean(map(fmean, instances.values())) for method, instances in values.items()}
    assert {line["Method"]: float(line["Mean membership"]) for line in read_csv(reported, "scores")} == pytest.approx(
        expected
    )
    for line in read_csv(reported, "paired-mu-mean"):
        difference = expected[line["Method"]] - expected["shih"]
        assert float(line["Mean difference"]) == pytest.approx(difference, abs=1e-6)
        assert float(line["95% interval, low"]) <= difference <= float(line["95% interval, high"])


def test_every_file_is_listed_and_linked_and_the_page_needs_none(reported):
    files = contents(reported)
    page, listed = files["index.html"].decode(), json.loads(files.pop("files.json"))
    assert set(listed) == set(files) == {"index.html", *re.findall(r'href="(?!#|data:)([^"]+)', page)}
    figures = ["leader-follower", "tolerance", "weights", "compromises", "distributions", "performance-profile"]
    assert {f"figures/{name}.{suffix}" for name in figures for suffix in ("pdf", "svg")} <= set(files)
    assert set(re.findall(r'src="(\w+)', page)) == {"data"}
    assert "http" not in re.sub(r'src="[^"]+', "", page) and str(reported.parent) not in page
    assert not any(b"/Type3" in content for name, content in files.items() if name.endswith(".pdf"))


def test_a_report_repeats_exactly_in_a_process_without_solvers(reported, tmp_path):
    copy = shutil.copytree(reported, tmp_path / "copy", ignore=shutil.ignore_patterns("report"))
    code = (
        "import sys; sys.modules.update(numba=None, highspy=None); import fgpbench; fgpbench.write_report(sys.argv[1])"
    )
    subprocess.run([sys.executable, "-c", code, copy], check=True)
    assert contents(copy) == contents(reported)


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


def scaling_folder(folder, trials):
    manifest = json.loads((write_folder(folder, [row("a", "fgp")]) / "manifest.json").read_text())
    (folder / "manifest.json").write_text(json.dumps(manifest | {"kind": "scaling", "complete": len(trials) > 1}))
    lines = [
        {"study": study, "jobs": jobs, "variables": size, "rows": rows, "wall_seconds": seconds}
        | {f"{phase}_seconds": seconds / 10 for phase in PHASES}
        | {"peak_memory_bytes": 10**8, "oversubscribed": jobs > 64}
        for study, jobs, size, rows, seconds in trials
    ]
    if lines:
        (folder / "scaling.parquet").write_bytes(encode(pa.Table.from_pylist(lines, TRIALS), []).content)
    return folder


def test_a_scaling_study_that_obeys_amdahls_law(tmp_path):
    trials = [("strong", jobs, None, 100, 10 * (0.2 + 0.8 / jobs)) for jobs in (1, 2, 4)]
    trials += [("strong", 128, None, 100, 50.0), ("weak", 4, None, 400, 12.5)]
    page = page_of(scaling_folder(tmp_path, trials + [("size", 1, size, 100, size**2 / 100) for size in (10, 100)]))
    for expected in ("4 workers give 2.50 times", "4 workers give 3.20 times", "fraction of 0.20", "power 2.00"):
        assert expected in page
    assert {"figures/speed-up.pdf", "figures/time-by-size.svg"} <= set(contents(tmp_path))
    with pytest.raises(InputError, match="Leave out the baseline"):
        write_report(tmp_path, baseline="shih")


def test_no_serial_fraction_is_fitted_to_two_points(tmp_path):
    trials = [("strong", 1, None, 100, 10.0), ("strong", 2, None, 100, 6.0), ("strong", 128, None, 100, 5.0)]
    page = page_of(scaling_folder(tmp_path, trials))
    assert "No serial fraction is fitted" in page and "fraction of" not in page
    assert b"Amdahl" not in contents(tmp_path)["figures/speed-up.svg"]


@pytest.mark.parametrize("trials", [[], [("strong", 1, None, 100, 1.0)]])
def test_a_scaling_study_that_was_stopped(tmp_path, trials):
    assert "The study is incomplete" in page_of(scaling_folder(tmp_path, trials))
