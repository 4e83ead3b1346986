import json
import math
import shutil

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet as pq
import pytest

import fgpbench
from fgpbench.solving import grid, sizes
from fgpbench.store import parts
from fgpbench.store.columns import INSTANCES, RUNS
from fgpbench.study import preparation, schedule
from fgpbench.study.verify import verify_results
from tests.support import ROOT, cli, stored_rows, written

STUDY = """
seed = 3
methods = ["fgp", "fgp-published", "shih", "sakawa"]
[[instances]]
file = "paper.toml"
[[instances]]
generator = "transport"
count = 2
[sweep]
weights = { design = "dirichlet", count = 20 }
tolerances = [0.25, 1, 2]
[output]
solutions = true
audit = true
"""
ROWS = 3 * (60 + 60 + 3 + 1)


def study(folder, text=STUDY):
    if not (folder / "paper.toml").exists():
        shutil.copy(ROOT / "generators/catalog/abo-sinna-baky-2010.toml", folder / "paper.toml")
    return written(folder / "study.toml", text)


def run(folder, text=STUDY, out="out", **options):
    return fgpbench.run(study(folder, text), folder / out, jobs=1, **options)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return run(tmp_path_factory.mktemp("finished")).folder


@pytest.fixture
def folder(finished, tmp_path):
    shutil.copytree(finished.parent, tmp_path, dirs_exist_ok=True)
    return tmp_path


def test_rows_are_those_of_solve(finished):
    table, problem = fgpbench.load_results(finished), fgpbench.load_problem("abo-sinna-baky-2010")
    assert table.schema == RUNS
    assert len(table) == ROWS
    for row in [row for row in table.to_pylist() if row["instance"] == problem.name][::7]:
        answer = fgpbench.solve(problem, row["method"], weights=row["weights"], tolerance=row["tolerance"] or 1)
        assert (row["status"], row["z"]) == (answer.status, pytest.approx(answer.z, abs=1e-9))


def test_an_infeasible_scenario_is_a_row_and_what_is_missing_is_null(finished):
    """In the paper's example f21 keeps to its limit only where x1 >= 1, which a scale of 0.25 rules out."""
    rows = fgpbench.load_results(finished).to_pylist()
    infeasible = [row for row in rows if row["status"] == "infeasible"]
    assert {(row["instance"], row["tolerance"]) for row in infeasible} >= {("abo-sinna-baky-2010", 0.25)}
    assert len([row for row in infeasible if row["instance"].startswith("abo")]) == 21
    assert all(row["message"] and row["z"] is row["x"] is row["mu_min"] is None for row in infeasible)
    assert not any(isinstance(value, float) and math.isnan(value) for row in rows for value in row.values())
    assert {(row["method"], row["weights"] is None, row["tolerance"] is None) for row in rows} == {
        ("fgp", False, False),
        ("fgp-published", False, False),
        ("shih", True, False),
        ("sakawa", True, True),
    }


def test_instances_and_manifest(finished):
    table = fgpbench.load_instances(finished)
    assert table.schema == INSTANCES
    paper, *generated = sorted(table.to_pylist(), key=lambda row: row["instance"])
    assert (paper["goals"], paper["decision"], paper["tolerances"]) == ([0, -0.5, 0, -4, 0], [0.8], [[0.4, 0.4]])
    for row in generated:
        again = fgpbench.generate(row["family"], int(row["seed"]), **json.loads(row["parameters"]))
        assert again.content_hash() == row["content_hash"]
    manifest = json.loads((finished / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["complete"], manifest["planned_rows"]) == (4, True, ROWS)
    assert manifest["attempts"][0]["phase_seconds"]["solve"] > 0


def test_other_tools_read_the_folder_as_it_is(finished):
    total = pytest.approx(sum(z or 0 for z in fgpbench.load_results(finished)["z"].to_pylist()))
    assert pd.read_parquet(finished / "runs")["z"].sum() == total
    assert pl.read_parquet(finished / "runs")["z"].sum() == total
    assert duckdb.execute("select sum(z) from read_parquet(?)", [f"{finished}/runs/*"]).fetchone()[0] == total
    assert len(pd.read_parquet(finished / "instances")) == len(pl.read_parquet(finished / "instances")) == 3


def test_the_summary_agrees_with_the_rows(folder):
    frame = pd.read_parquet(folder / "out/runs")
    for method in run(folder).methods:
        own = frame[frame["method"] == method.method]
        assert method.means["mu_min"] == pytest.approx(own.groupby("instance")["mu_min"].mean().mean())
        assert method.statuses["infeasible"] == (own["status"] == "infeasible").sum()
        assert (method.rows, method.beyond_limit) == (len(own), own["beyond_limit"].sum())


def test_one_worker_and_two_give_identical_rows(tmp_path):
    """With many chunks, and a method whose tied optima depend on the basis before."""
    text = STUDY.replace("count = 20", "count = 400").replace("audit = true", "")
    run(tmp_path, text, out="1", engine="highs")
    cli("run", study(tmp_path, text), "--out", tmp_path / "2", "--jobs", 2, "--engine", "highs")
    assert stored_rows(tmp_path / "1").equals(stored_rows(tmp_path / "2"))


def test_each_instance_is_prepared_once(tmp_path, monkeypatch):
    prepared, honest = [], preparation.prepare
    monkeypatch.setattr(
        preparation, "prepare", lambda problem, **rest: prepared.append(problem.name) or honest(problem, **rest)
    )
    monkeypatch.setattr(sizes, "MOST_CHUNK_ROWS", 10)
    run(tmp_path)
    assert len(prepared) == len(set(prepared)) == 3
    assert run(tmp_path).new_rows == 0
    assert len(prepared) == 3


def test_adding_instances_and_methods_keeps_finished_work(folder):
    before = set((folder / "out/runs").iterdir())
    larger = STUDY.replace("count = 2\n", "count = 3\n").replace('"sakawa"', '"sakawa", "fgp-taylor"')
    assert run(folder, larger).new_rows == ROWS // 3 + 4 * 60
    assert before < set((folder / "out/runs").iterdir())
    assert stored_rows(folder / "out").equals(stored_rows(run(folder, larger, "unbroken").folder))
    assert not verify_results(folder / "out").faults


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("seed = 3", "seed = 4", "seed was 3 and is now 4"),
        ("count = 20", "count = 19", "weights was .*20.* and is now .*19"),
        ("0.25", "0.5", "tolerances was"),
        ("audit = true", "", "audit was true and is now false"),
        (', "sakawa"', "", "methods are no longer in it: sakawa"),
        ("count = 2\n", "count = 1\n", r"instances are no longer in it: transport\("),
    ],
)
def test_a_changed_experiment_stops_and_says_what_differs(old, new, expected, folder):
    before = {path: path.read_bytes() for path in (folder / "out").rglob("*.*")}
    with pytest.raises(fgpbench.InputError, match=f"(?s){expected}.*--overwrite"):
        run(folder, STUDY.replace(old, new))
    assert {path: path.read_bytes() for path in (folder / "out").rglob("*.*")} == before


def test_a_problem_is_known_by_its_content(folder):
    text = (folder / "paper.toml").read_text()
    written(folder / "paper.toml", "# a comment\n" + text.replace("4 x2", "4*x2"))
    assert run(folder).new_rows == 0
    written(folder / "paper.toml", text.replace("4 x2", "5 x2"))
    with pytest.raises(fgpbench.InputError, match="the problem has changed for abo-sinna-baky-2010"):
        run(folder)


def test_overwrite_deletes_only_what_fgpbench_wrote(folder):
    mine = [written(folder / "out" / name, "mine") for name in ("notes.txt", "runs/part-1.parquet", "problems/a.toml")]
    assert run(folder, STUDY.replace(', "sakawa"', ""), overwrite=True).new_rows == ROWS - 3
    assert len(fgpbench.load_results(folder / "out")) == ROWS - 3
    assert [path.read_text() for path in mine] == ["mine"] * 3


def test_a_stranger_s_manifest_is_left_alone(tmp_path):
    (tmp_path / "out").mkdir()
    manifest = written(tmp_path / "out/manifest.json", '{"name": "an app"}')
    with pytest.raises(fgpbench.InputError, match="fgpbench did not write it"):
        run(tmp_path, overwrite=True)
    assert manifest.read_text() == '{"name": "an app"}'


@pytest.mark.parametrize("kind", ["runs", "instances"])
@pytest.mark.parametrize(
    "damage", [lambda data: data[:100], lambda data: data[:50] + bytes([data[50] ^ 1]) + data[51:]]
)
def test_a_damaged_part_is_named_and_then_replaced(kind, damage, folder, finished):
    part = next((folder / "out" / kind).iterdir())
    part.write_bytes(damage(part.read_bytes()))
    assert f"{part} is damaged" in verify_results(folder / "out").faults[0]
    run(folder)
    assert not verify_results(folder / "out", sample=0).faults
    assert stored_rows(folder / "out").equals(stored_rows(finished))


@pytest.mark.parametrize("block", [4, 2**16])
def test_a_run_resumes_with_chunks_of_another_size(block, tmp_path, monkeypatch):
    text = STUDY.replace("audit = true", "").replace(', "fgp-published", "shih", "sakawa"', "")
    monkeypatch.setattr(grid, "BLOCK_VECTORS", block)
    monkeypatch.setattr(schedule, "TASK_SECONDS", 1e-9)
    monkeypatch.setattr("fgpbench.store.writer.OWN_PART_BYTES", 0)
    monkeypatch.setattr(sizes, "MOST_CHUNK_ROWS", 2)
    unbroken = stored_rows(run(tmp_path, text).folder)
    lost = sorted((tmp_path / "out/runs").iterdir())[::3]
    lost_rows = sum(pq.read_metadata(path).num_rows for path in lost)
    for path in lost:
        path.unlink()

    monkeypatch.setattr(sizes, "MOST_CHUNK_ROWS", 18)
    assert run(tmp_path, text).new_rows == lost_rows
    columns = ["instance", "scenario", "weights", "tolerance", "status"]
    assert stored_rows(tmp_path / "out").select(columns).equals(unbroken.select(columns))


def test_a_part_that_is_there_twice_is_kept_once(folder, finished):
    """So it is after two runs at once, or a kill in the middle of a repair."""
    path = next((folder / "out/runs").iterdir())
    twin = parts.encode(pq.read_table(path), parts.contents_of(path))
    (path.parent / twin.name).write_bytes(twin.content)
    summary = run(folder)
    assert (summary.new_rows, sum(method.rows for method in summary.methods)) == (0, ROWS)
    assert stored_rows(folder / "out").equals(stored_rows(finished))


def test_missing_rows_are_reported(folder):
    next((folder / "out/runs").iterdir()).unlink()
    assert "rows are missing" in cli("verify", folder / "out", status=1).stdout
    with pytest.warns(UserWarning, match="lacks"):
        fgpbench.load_results(folder / "out")


@pytest.mark.parametrize(
    ("column", "expected"), [("z", "but now optimal with z"), ("scenario", "repeated or not planned")]
)
def test_verify_does_not_trust_checksums_alone(column, expected, folder):
    for path in list((folder / "out/runs").iterdir()):
        table, contents = pq.read_table(path), parts.contents_of(path)
        values = table[column].to_numpy()
        wrong = values + 0.01 if column == "z" else np.zeros_like(values)
        part = parts.encode(table.set_column(table.schema.get_field_index(column), column, [wrong]), contents)
        path.unlink()
        (path.parent / part.name).write_bytes(part.content)
    assert any(expected in fault for fault in verify_results(folder / "out").faults)


def test_a_folder_of_a_later_format_is_refused(folder):
    manifest = json.loads((folder / "out/manifest.json").read_text())
    written(folder / "out/manifest.json", json.dumps(manifest | {"format_version": 5}))
    with pytest.raises(fgpbench.InputError, match=r"format version is 5.*Upgrade"):
        run(folder)


def test_an_instance_that_cannot_be_prepared_becomes_error_rows(tmp_path):
    text = (ROOT / "generators/catalog/abo-sinna-baky-2010.toml").read_text()
    written(tmp_path / "paper.toml", text.replace("x2 <= 4", "x2 <= -4"))
    summary = run(tmp_path)
    errors = [row for row in fgpbench.load_results(summary.folder).to_pylist() if row["status"] == "error"]
    assert len(errors) == ROWS // 3
    assert all(row["instance"] == "abo-sinna-baky-2010" and "infeasible" in row["message"] for row in errors)
    assert "could not be prepared" in summary.notes[0]
    assert not verify_results(summary.folder).faults


def test_a_time_limit_gives_the_status_limit(tmp_path):
    table = fgpbench.load_results(run(tmp_path, "time_limit = 1e-9" + STUDY).folder)
    assert (len(table), set(table["status"].to_pylist())) == (ROWS, {"limit"})


def test_many_tiny_instances_share_parts(tmp_path):
    summary = run(tmp_path, '[[instances]]\ngenerator = "sparse"\nvariables = 4\ncount = 200')
    assert len(fgpbench.load_results(summary.folder)) == 200
    assert len(list(summary.folder.rglob("*.parquet"))) < 60


def test_sweep_keeps_the_order_given_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sizes, "MOST_CHUNK_ROWS", 7)
    problem, weights = fgpbench.load_problem("two-followers"), np.random.default_rng(0).random((9, 6))
    for scales in ([2, 1, 3], list(range(1, 10))):
        table = fgpbench.sweep(problem, weights=weights, tolerances=scales)
        assert table.schema == RUNS
        assert table["scenario"].to_pylist() == list(range(9 * len(scales)))
        assert table["tolerance"].to_pylist() == scales * 9
        assert table["weights"].to_pylist() == np.repeat(weights, len(scales), axis=0).tolist()
    assert not list(tmp_path.iterdir())
