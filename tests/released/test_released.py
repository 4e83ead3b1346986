"""Files and results written by each released format must open, whole, for good. Never edit those folders."""

import shutil
from pathlib import Path
from statistics import fmean

import pyarrow.parquet as pq
import pytest

import fgpbench
from fgpbench.store.columns import INSTANCES, RUNS
from fgpbench.study.verify import verify_results
from tests.study.cases import snapshot
from tests.support import written


@pytest.fixture(params=sorted(Path(__file__).parent.glob("format-*")), ids=lambda path: path.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "copy")


def test_results_open_verify_and_report(folder):
    assert (len(fgpbench.load_results(folder / "results")), len(fgpbench.load_instances(folder / "results"))) == (28, 2)
    verdict = verify_results(folder / "results")
    assert (verdict.faults, verdict.solved > 10) == ([], True)
    assert "compensatory (gamma=0.2)" in fgpbench.write_report(folder / "results").read_text(encoding="utf-8")


def test_the_experiment_still_describes_its_results_and_can_grow(folder):
    assert fgpbench.run(folder / "study.toml", folder / "results", jobs=1).new_rows == 0
    larger = (folder / "study.toml").read_text().replace('"shih"', '"shih", "sakawa"')
    assert fgpbench.run(written(folder / "study.toml", larger), folder / "results", jobs=1).new_rows == 2
    assert len(fgpbench.load_results(folder / "results")) == 30


@pytest.mark.parametrize("name", ["format-1", "format-2"])
def test_old_rows_get_the_values_that_follow_both_on_reading_and_on_migrating(name, tmp_path):
    home = shutil.copytree(Path(__file__).parent / name, tmp_path / "copy")
    before = snapshot(home)
    keys = [(column, "ascending") for column in ("instance", "method", "options", "scenario")]
    read = fgpbench.load_results(home / "results").sort_by(keys)
    records = fgpbench.load_instances(home / "results")
    assert (read.schema, records.schema) == (RUNS, INSTANCES)
    levels = dict(zip(records["instance"].to_pylist(), records["objective_levels"].to_pylist(), strict=True))
    for row in read.to_pylist():
        assert (row["limit_scale"], row["decision_weight"]) == (1, 1 if row["method"] == "fgp" else None)
        for column, is_follower in (("mu_leader_mean", False), ("mu_follower_mean", True)):
            pairs = zip(row["memberships"] or [], levels[row["instance"]], strict=False)
            side = [membership for membership, level in pairs if bool(level) == is_follower]
            assert row[column] == (pytest.approx(fmean(side)) if side else None)
    alone = fgpbench.load_results(home / "results", ["mu_leader_mean", "z"])
    assert alone.equals(fgpbench.load_results(home / "results").select(["mu_leader_mean", "z"]))
    fgpbench.run(home / "study.toml", home / "results", jobs=1)
    assert snapshot(home) == before

    next((home / "results/instances").iterdir()).unlink()  # its levels are then those of the experiment
    fgpbench.run(home / "study.toml", home / "results", jobs=1)
    assert pq.read_table(home / "results/runs").sort_by(keys).equals(read)
    assert {pq.read_schema(path) == INSTANCES for path in (home / "results/instances").iterdir()} == {True}
