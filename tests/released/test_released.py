"""Files and results written by each released format must open, whole, for good. Never edit those folders."""

import shutil
from pathlib import Path

import pytest

import fgpbench
from fgpbench.study.verify import verify_results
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
