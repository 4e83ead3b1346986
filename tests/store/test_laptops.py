"""Runs on imitations of Windows and macOS."""

import errno
import json
import ntpath
import os
import shutil
import time
from pathlib import Path, PureWindowsPath

import polars as pl
import pytest

import fgpbench
from fgpbench.store import files
from fgpbench.study.verify import verify_results
from tests.support import needs_posix, written

ROWS = "min\n obj: x\nst\n a: x + y + z <= 4\n b: x - y >= -1\nend\n"
STUDY = '[[instances]]\ngenerator = "from-file"\nfile = "data/rows.lp"\n'


@pytest.fixture
def project(tmp_path):
    (tmp_path / "project/data").mkdir(parents=True)
    written(tmp_path / "project/data/rows.lp", ROWS)
    return written(tmp_path / "project/study.toml", STUDY).parent


def run(project, **options):
    return fgpbench.run(project / "study.toml", project / "results/study", jobs=1, **options)


def stored_files(folder):
    return json.loads((folder / "manifest.json").read_text())["experiment"]["instances"][0]["files"]


def assert_verifies(folder):
    verdict = verify_results(folder)
    assert (verdict.faults, verdict.solved) == ([], 1)


def test_stored_paths_move_with_the_project(project, tmp_path):
    assert stored_files(run(project).folder) == {"file": "../../data/rows.lp"}
    assert_verifies(project.rename(tmp_path / "moved") / "results/study")


@needs_posix
def test_a_linked_results_folder_verifies_by_either_name(project, tmp_path):
    (scratch := tmp_path / "scratch/ann/results").mkdir(parents=True)
    (project / "results").symlink_to(scratch)
    assert_verifies(run(project).folder)
    assert_verifies(scratch / "study")


@needs_posix
@pytest.mark.parametrize("separator", ["/", "\\"])
def test_a_path_of_format_1_is_found_through_a_link(separator, project, tmp_path):
    """The same holds for a folder that was moved after its run, with a link left in its place."""
    path = run(project).folder / "manifest.json"
    manifest = json.loads(path.read_text()) | {"format_version": 1}
    manifest["experiment"]["instances"][0]["files"] = {"file": separator.join(["..", "..", "data", "rows.lp"])}
    written(path, json.dumps(manifest))
    (project / "results").symlink_to(shutil.move(project / "results", tmp_path / "scratch"))
    assert_verifies(project / "results/study")


class WindowsPath(PureWindowsPath):
    def resolve(self):
        return self


@pytest.mark.parametrize(
    ("folder", "expected"), [(r"C:\work\results\a", "../../data/rows.lp"), (r"D:\results", "C:/work/data/rows.lp")]
)
def test_windows_paths_are_stored_with_forward_slashes_on_any_drive(folder, expected, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(files, "Path", WindowsPath)
        patch.setattr(os.path, "relpath", ntpath.relpath)
        stored = files.portable_path(WindowsPath(r"C:\work\data\rows.lp"), WindowsPath(folder))
    assert stored == expected


@pytest.mark.parametrize("operation", ["replace", "unlink"])
def test_each_rename_or_removal_may_be_refused_once(operation, project, monkeypatch):
    run(project)
    honest = getattr(Path, operation)
    refused = set()

    def refuse_once(path, *arguments, **options):
        if path.exists() and path not in refused:
            refused.add(path)
            raise PermissionError(errno.EACCES, "Access is denied")
        return honest(path, *arguments, **options)

    monkeypatch.setattr(Path, operation, refuse_once)
    assert_verifies(run(project, overwrite=True).folder)
    assert len(refused) >= 3


def test_a_file_that_stays_open_is_named(project, monkeypatch):
    def refuse(path, target):
        raise PermissionError(errno.EACCES, "Access is denied", str(path), None, str(target))

    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(fgpbench.RunError, match=r"manifest\.json: writing failed .* Close any program"):
        run(project)


def test_what_finder_leaves_is_no_fault(project):
    folder = run(project).folder
    (part,) = (folder / "runs").iterdir()
    litter = [folder / ".DS_Store", folder / "runs/.DS_Store", folder / "instances/.DS_Store"]
    litter.append(part.with_name(f"._{part.name}"))
    for path in litter:
        path.write_bytes(b"\0\0\0\1Bud1")
    assert_verifies(folder)
    assert len(verify_results(folder, sample=0).notes) == 3
    assert run(project).new_rows == 0
    assert len(fgpbench.load_results(folder)) == len(pl.read_parquet(folder / "runs/part-*.parquet")) == 1

    written(folder / "runs/notes.txt", "mine")
    assert "notes.txt is no part" in verify_results(folder, sample=0).faults[0]
