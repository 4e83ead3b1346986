"""Folders that release 0.1.0 left unfinished or damaged. Never edit them.

`unfinished` lacks two of the four chunks of `fgp`, and `shih`. `damaged` is what that release made of it when it was
resumed with NUMBA_CPU_NAME=generic: it calls itself complete, with 114 scenarios twice and 114 not at all.
"""

import json
import shutil
from pathlib import Path

import pytest

import fgpbench
from fgpbench.store.folder import Store
from fgpbench.study.verify import verify_results
from tests.support import stored_rows

HOME = Path(__file__).parent / "stopped-1"


def resume(folder):
    return fgpbench.run(HOME / "study.toml", folder, jobs=1)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return stored_rows(resume(tmp_path_factory.mktemp("unbroken")).folder)


def assert_whole(folder, unbroken):
    rows = stored_rows(folder)
    keys = ["instance", "method", "scenario", "weights", "tolerance", "status"]
    assert rows.select(keys).equals(unbroken.select(keys))
    assert rows["z"].to_pylist() == pytest.approx(unbroken["z"].to_pylist(), abs=1e-7)
    assert verify_results(folder, sample=0).faults == []
    manifest = json.loads((folder / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["complete"]) == (4, True)
    assert resume(folder).new_rows == 0


def test_an_unfinished_folder_keeps_its_rows_and_gets_the_rest(unbroken, tmp_path):
    folder = shutil.copytree(HOME / "unfinished", tmp_path / "out")
    with pytest.warns(UserWarning, match="lacks"):
        before = fgpbench.load_results(folder).to_pylist()
    assert resume(folder).new_rows == 2 * 126 + 2
    after = {row["scenario"]: row for row in fgpbench.load_results(folder).to_pylist() if row["method"] == "fgp"}
    assert [after[row["scenario"]] for row in before] == before
    assert_whole(folder, unbroken)


def test_every_reader_tells_of_the_damage(tmp_path):
    folder = shutil.copytree(HOME / "damaged", tmp_path / "out")
    with pytest.warns(UserWarning) as caught:
        fgpbench.load_results(folder)
    missing, repeated = (str(warning.message) for warning in caught)
    assert "lacks 114 rows" in missing
    assert "114 rows that are repeated" in repeated
    assert [fault[:20] for fault in verify_results(folder, sample=0).faults] == [
        "114 rows are missing",
        "114 rows are repeate",
    ]
    page = fgpbench.write_report(folder).read_text(encoding="utf-8")
    assert "lacks 114 of 506 rows" in page
    assert "left out of every table and figure: 114 rows" in page


def test_the_next_run_mends_the_damage(unbroken, tmp_path):
    folder = shutil.copytree(HOME / "damaged", tmp_path / "out")
    summary = resume(folder)
    assert (summary.new_rows, summary.notes) == (114, ["removed 114 rows that were repeated or not planned"])
    assert_whole(folder, unbroken)
    fgp = stored_rows(folder).to_pandas().query("method == 'fgp'")
    assert (summary.methods[0].rows, summary.methods[0].means["mu_mean"]) == (504, pytest.approx(fgp["mu_mean"].mean()))


def test_a_repair_that_is_cut_short_loses_nothing(unbroken, tmp_path, monkeypatch):
    def interrupt(store, files):
        if files:
            raise KeyboardInterrupt

    folder = shutil.copytree(HOME / "damaged", tmp_path / "out")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Store, "remove", interrupt)
        resume(folder)
    assert resume(folder).new_rows == 114
    assert_whole(folder, unbroken)
