"""Reports on imitations of Windows, macOS and notebooks."""

import codecs
import errno
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import fgpbench
from fgpbench.report.publish import publish
from fgpbench.report.solve_plot import plot_answers
from fgpbench.solving import single
from tests.report.folders import contents, read_csv, row, write_folder
from tests.support import written

OLD = {"tables/gone.csv": b"old", "tables/scores.csv": b"old", "index.html": b"old"}
NEW = {"figures/added.svg": b"new", "tables/scores.csv": b"new", "index.html": b"new"}
NAME = "利益"


def refuse(monkeypatch, name, errors):
    """Each try to replace or remove the file of that name raises the next of `errors`, while there are any."""
    monkeypatch.setattr(time, "sleep", lambda seconds: None)

    def guarded(honest):
        def operation(*paths, **options):
            if name in [path.name for path in paths] and (error := next(errors, None)):
                raise error
            return honest(*paths, **options)

        return operation

    for operation in ("replace", "unlink"):
        monkeypatch.setattr(Path, operation, guarded(getattr(Path, operation)))


def denied(times):
    return iter([PermissionError(errno.EACCES, "Access is denied")] * times)


@pytest.fixture
def folder(tmp_path):
    publish(tmp_path / "report", OLD)
    written(tmp_path / "report/tables/mine.txt", "mine")
    return tmp_path


@pytest.mark.parametrize("name", ["gone.csv", "files.json", "scores.csv", "index.html"])
def test_with_one_file_held_open_the_report_stays_as_it_was(name, folder, monkeypatch):
    before = contents(folder)
    refuse(monkeypatch, name, denied(100))
    with pytest.raises(fgpbench.InputError, match=f"{name}: cannot replace it .* Close any program"):
        publish(folder / "report", NEW)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("error", "expected"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left"), fgpbench.InputError)],
)
def test_so_it_does_after_an_interruption_or_on_a_full_disk(error, expected, folder, monkeypatch):
    before = contents(folder)
    refuse(monkeypatch, "index.html", iter([error]))
    with pytest.raises(expected):
        publish(folder / "report", NEW)
    assert contents(folder) == before


def test_a_rename_that_is_refused_once_is_tried_again(folder, monkeypatch):
    refuse(monkeypatch, "scores.csv", denied(1))
    publish(folder / "report", NEW)
    found = contents(folder)
    del found["files.json"]
    assert found == NEW | {"tables/mine.txt": b"mine"}


@pytest.mark.parametrize("backend", ["not-installed", "module://not_installed.backend", "svg"])
def test_an_inherited_backend_is_not_needed_and_is_left_to_the_user(backend, tmp_path):
    script = """
import os, sys, fgpbench
fgpbench.write_report(sys.argv[1])
import matplotlib
assert os.environ["MPLBACKEND"] == sys.argv[2]
assert sys.argv[2] != "svg" or matplotlib.get_backend() == "svg"
"""
    is_drawn = backend.startswith("module")  # the others act when Matplotlib is imported, and this one when it draws
    write_folder(tmp_path, [row("a", "fgp", 0.5 if is_drawn else None)])
    environment = os.environ | {"MPLBACKEND": backend}
    subprocess.run([sys.executable, "-c", script, tmp_path, backend], env=environment, check=True)
    assert any(name.endswith(".pdf" if is_drawn else ".html") for name in contents(tmp_path))


@pytest.fixture
def installed_fonts(monkeypatch):
    """The system's font files, of which there are none at first."""
    paths = []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    return paths


def triangle_font(path, family, letters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 800))
    pen.lineTo((800, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "triangle"], pen.glyph())
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict.fromkeys(map(ord, letters), "triangle"))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": family})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


def test_a_name_in_another_script_gets_an_installed_font_and_reaches_excel(installed_fonts, tmp_path, caplog):
    installed_fonts.append(str(written(tmp_path / "a.ttf", "no font")))
    installed_fonts.append(triangle_font(tmp_path / "b.ttf", "LastResort", NAME))
    installed_fonts.append(triangle_font(tmp_path / "c.ttf", "Triangles", NAME))
    page = fgpbench.write_report(write_folder(tmp_path, [row("a", name, 0.5) for name in (NAME, "shih")]))
    found = contents(tmp_path)
    drawings = [name for name in found if name.endswith(".svg") and NAME.encode() in found[name]]
    assert drawings
    assert all(b"Triangles" in found[name.replace(".svg", ".pdf")] for name in drawings)
    assert "No installed" not in page.read_text(encoding="utf-8") + caplog.text

    assert all(content.startswith(codecs.BOM_UTF8) for name, content in found.items() if name.endswith(".csv"))
    assert read_csv(tmp_path, "scores")[0]["Method"] == NAME


def test_without_such_a_font_there_is_one_note(installed_fonts, tmp_path, caplog):
    problem = fgpbench.load_problem("one-level")
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        page = fgpbench.write_report(write_folder(tmp_path, [row("a", "लाभ", 0.5)]))
        plot_answers(single.prepared(problem, []), [(NAME, "", None)], 1.0, tmp_path / "answers.png")
    assert "No installed TrueType font has the letters भ, ल" in page.read_text(encoding="utf-8")
    of_report, of_plot = caplog.messages
    assert "भ" in of_report
    assert "利, 益" in of_plot
