"""A folder whose instance was prepared differently by an earlier version."""

from dataclasses import replace

import fgpbench
from fgpbench.study import preparation
from tests.support import stored_rows, written

STUDY = """
methods = METHODS
[[instances]]
catalog = "export-profit"
[[instances]]
catalog = "two-followers"
"""


def test_its_rows_are_done_afresh_and_the_others_are_kept(tmp_path, monkeypatch):
    honest = preparation.prepare

    def with_a_wrong_limit(problem, **options):
        instance = honest(problem, **options)
        wrong = replace(instance, limits=instance.limits + instance.spans, exact=None)
        return wrong if problem.name == "export-profit" else instance

    first = written(tmp_path / "first.toml", STUDY.replace("METHODS", '["fgp"]'))
    grown = written(tmp_path / "grown.toml", STUDY.replace("METHODS", '["fgp", "shih"]'))
    with monkeypatch.context() as patch:
        patch.setattr(preparation, "prepare", with_a_wrong_limit)
        fgpbench.run(first, tmp_path / "old", jobs=1)
    summary = fgpbench.run(grown, tmp_path / "old", jobs=1)
    fgpbench.run(grown, tmp_path / "new", jobs=1)

    assert summary.new_rows == 3 and "export-profit was done afresh" in summary.notes[0]
    assert stored_rows(tmp_path / "old") == stored_rows(tmp_path / "new")
    old, new = (fgpbench.load_instances(tmp_path / name).sort_by("instance")["limits"] for name in ("old", "new"))
    assert old == new
