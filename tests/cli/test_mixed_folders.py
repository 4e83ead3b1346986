"""A result folder into which the parts of another run were copied."""

import shutil

import pytest

import fgpbench
from tests.study.cases import PLANT, assert_same_results
from tests.support import written

STUDY = """seed = 1
methods = ["fgp", "shih"]
instances.file = "plant.toml"
sweep = { weights = { design = "dirichlet", count = 4 }, tolerances = [1, 2] }
"""


def run_both(tmp_path, old, new):
    """The same experiment into `clean` and `out`, and into `other` one that differs by an edit."""
    written(tmp_path / "plant.toml", PLANT.replace(old, new))
    fgpbench.run(written(tmp_path / "study.toml", STUDY.replace(old, new)), "other", jobs=1)
    written(tmp_path / "plant.toml", PLANT)
    shutil.copytree(fgpbench.run(written(tmp_path / "study.toml", STUDY), "clean", jobs=1).folder, "out")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('file = "plant.toml"', 'catalog = "one-level"'),
        ('"shih"', '"sakawa"'),
        ("seed = 1", "seed = 2"),
        ("[1, 2]", "[3, 4, 5]"),
        ("budget = 120", "budget = 90"),
    ],
)
@pytest.mark.parametrize("kinds", [["runs"], ["runs", "instances"]])
def test_the_next_run_sets_them_aside(old, new, kinds, call, tmp_path, monkeypatch):
    run_both(tmp_path, old, new)
    for kind in kinds:
        shutil.copytree(f"other/{kind}", f"out/{kind}", dirs_exist_ok=True)
    monkeypatch.setattr(fgpbench, "write_report", lambda folder, baseline: "index.html")
    assert "repeated or not planned. Run the experiment again" in call("report", "out").err
    faults = call("verify", "out", status=1).out.splitlines()[:-2]
    assert faults and all("Run the experiment again" in fault for fault in faults)

    assert "parts of another run" in call("run", "study.toml", "--out", "out").err
    assert_same_results(tmp_path / "out", tmp_path / "clean")
    assert call("report", "out").err == ""
    for kind in kinds:
        for part in (tmp_path / "other" / kind).iterdir():
            assert (tmp_path / "out/set-aside" / kind / part.name).read_bytes() == part.read_bytes()


def test_verify_finds_rows_that_stand_in_for_missing_ones(call, tmp_path):
    run_both(tmp_path, "seed = 1", "seed = 2")
    shutil.rmtree("out/runs")
    shutil.copytree("other/runs", "out/runs")
    assert "not those planned, as in a row from another run" in (printed := call("verify", "out", status=1).out)
    assert "--redo fgp" in printed and "--redo shih" not in printed
    call("run", "study.toml", "--out", "out", "--redo", "fgp")
    assert_same_results(tmp_path / "out", tmp_path / "clean")
