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


def planned_rows(folder):
    return 44 if "fgp-lexicographic" in (folder / "study.toml").read_text() else 28


def test_results_open_verify_and_report(folder):
    assert len(fgpbench.load_results(folder / "results")) == planned_rows(folder)
    assert len(fgpbench.load_instances(folder / "results")) == 2
    verdict = verify_results(folder / "results")
    assert (verdict.faults, verdict.solved > 10) == ([], True)
    assert "compensatory (gamma=0.2)" in fgpbench.write_report(folder / "results").read_text(encoding="utf-8")


def test_the_experiment_still_describes_its_results_and_can_grow(folder):
    assert fgpbench.run(folder / "study.toml", folder / "results", jobs=1).new_rows == 0
    larger = (folder / "study.toml").read_text().replace('"shih"', '"shih", "sakawa"')
    assert fgpbench.run(written(folder / "study.toml", larger), folder / "results", jobs=1).new_rows == 2
    assert len(fgpbench.load_results(folder / "results")) == planned_rows(folder) + 2
    assert verify_results(folder / "results", sample=0).faults == []


@pytest.mark.parametrize("name", ["format-1", "format-2", "format-3"])
def test_old_rows_get_the_values_that_follow_both_on_reading_and_on_migrating(name, tmp_path):
    home = shutil.copytree(Path(__file__).parent / name, tmp_path / "copy")
    before = snapshot(home)
    keys = [(column, "ascending") for column in ("instance", "method", "options", "scenario")]
    read = fgpbench.load_results(home / "results").sort_by(keys)
    records = fgpbench.load_instances(home / "results")
    assert (read.schema, records.schema) == (RUNS, INSTANCES)
    levels = dict(zip(records["instance"].to_pylist(), records["objective_levels"].to_pylist(), strict=True))
    for row in read.to_pylist():
        limit_scale, decision_weight = (1.25, 2) if name == "format-3" else (1, 1)
        assert row["limit_scale"] == limit_scale
        assert row["decision_weight"] == (decision_weight if row["method"] == "fgp" else None)
        least = []
        for column, is_follower in (("mu_leader_mean", False), ("mu_follower_mean", True)):
            pairs = zip(row["memberships"] or [], levels[row["instance"]], strict=False)
            side = [membership for membership, level in pairs if bool(level) == is_follower]
            assert row[column] == (pytest.approx(fmean(side)) if side else None)
            least += [min(side)] if side else []
        assert (row["mu_levels"], row["mu_soft"], row["achievement"]) == (least or None, None, None)
    for some in (["mu_leader_mean", "z"], ["achievement"], ["mu_levels", "mu_soft"]):
        alone = fgpbench.load_results(home / "results", some)
        assert alone.equals(fgpbench.load_results(home / "results").select(some))
    fgpbench.run(home / "study.toml", home / "results", jobs=1)
    assert snapshot(home) == before

    next((home / "results/instances").iterdir()).unlink()  # its levels are then those of the experiment
    fgpbench.run(home / "study.toml", home / "results", jobs=1)
    assert pq.read_table(home / "results/runs").sort_by(keys).equals(read)
    assert {pq.read_schema(path) == INSTANCES for path in (home / "results/instances").iterdir()} == {True}
    newer = ["instance", *INSTANCES.names[INSTANCES.names.index("owner_levels") : INSTANCES.names.index("goals")]]
    fresh = fgpbench.load_instances(home / "results")
    assert fresh.select(newer).sort_by("instance").equals(records.select(newer).sort_by("instance"))
