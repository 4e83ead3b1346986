"""Names stay text, in every kind of file."""

import html
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from fgpbench import write_report
from fgpbench.report.document import Column, Table
from fgpbench.report.notation import share, signed, without_folders
from fgpbench.report.render.latex import latex_table
from fgpbench.report.writing import csv_file
from tests.report.folders import read_csv, row, write_folder

NAME = r"=<b>&a_b 5% $\x$"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    rows = [row(i, method, 0.5) for i in (NAME, "b") for method in ("shih", NAME)]
    rows.append(row(NAME, NAME, status="error", message=NAME))
    origins = {NAME: (NAME, {}, 3)}
    return write_report(write_folder(tmp_path_factory.mktemp("names"), rows, name=NAME, origins=origins)).parents[1]


def compiled(folder, body):
    """The log, from LaTeX's defaults and no packages but those that the tables ask for."""
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (folder / "paper.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}\n", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def test_in_the_page(folder):
    page = (folder / "report" / "index.html").read_text(encoding="utf-8")
    assert "<b>" not in page and f"<h1>{NAME}</h1>" in html.unescape(page)


@pytest.mark.parametrize("figure", ["leader-follower", "differences", "distributions", "performance-profile"])
def test_in_figures(folder, figure):
    drawing = ElementTree.parse(folder / "report" / "figures" / f"{figure}.svg")
    assert NAME in [element.text for element in drawing.iter("{http://www.w3.org/2000/svg}text")]


def test_in_csv(folder):
    (line,) = read_csv(folder, "failures")
    assert line["Method"] == line["First instance"] == line["Message"] == "'" + NAME
    table = Table(
        name="t",
        caption="",
        columns=[Column("Name"), Column("Value", signed)],
        rows=[["-1+2", -0.5], ["@a,b", None], ["-0.5", 1]],
    )
    assert csv_file(table).decode("utf-8-sig").splitlines() == ["Name,Value", "'-1+2,-0.5", '"\'@a,b",', "-0.5,1"]


@needs_latex
def test_a_reports_tables_compile(folder, tmp_path):
    tables = [path.read_text(encoding="utf-8") for path in sorted((folder / "report" / "tables").glob("*.tex"))]
    assert r"=\textless{}b\textgreater{}\&a\_b 5\% \$\textbackslash{}x\$" in "".join(tables)
    assert "Overfull" not in compiled(tmp_path, "\\clearpage\n".join(tables))


@needs_latex
def test_a_long_table_of_any_letters_compiles_and_fits(tmp_path):
    letters = "".join(map(chr, [*range(0x250), *range(0x370, 0x400), 0x4E2D, 0x1F600]))
    rows = [[start + "x", letters[at : at + 8] * 9] for at in range(0, len(letters), 8) for start in "[*"]
    log = compiled(
        tmp_path,
        latex_table(Table(name="t", caption="a--b\n\nc", columns=[Column("[a]"), Column("b", prose=True)], rows=rows)),
    )
    assert "Overfull" not in log and "too large" not in log


@needs_latex
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_a_wide_table_keeps_every_cell_in_legible_type(tmp_path):
    rows = [[f"method {n}", *((30 * n + place) / 1000 for place in range(1, 25))] for n in range(3)]
    columns = [Column("Method"), *(Column(f"Mean membership {place}", signed) for place in range(24))]
    table = Table(name="t", caption="Reference", columns=columns, rows=rows)
    assert "Overfull" not in compiled(tmp_path, latex_table(table))
    boxes = subprocess.check_output(["pdftotext", "-bbox", tmp_path / "paper.pdf", "-"], text=True)
    heights = {
        word: float(high) - float(low) for low, high, word in re.findall(r'yMin="(.+?)".*yMax="(.+?)">(.+)<', boxes)
    }
    ten_points = heights["Reference"]
    assert min(heights[text] for row in table.texts for text in row[1:]) > 0.7 * ten_points


def test_rounding_hides_no_failure():
    assert [share(value) for value in (0, 1e-7, 0.25, 1 - 1e-7, 1)] == ["0%", "<0.1%", "25.0%", ">99.9%", "100%"]
    assert [signed(value) for value in (-1e-9, 0.25)] == ["0.000", "+0.250"]


@pytest.mark.parametrize(
    ("message", "published"),
    [
        ("/home/ann/a.mps: line 3", "a.mps: line 3"),
        (r"cannot read 'C:\Users\Ann Lee\a.lp'", "cannot read 'a.lp'"),
        ("(x + 1) / (y + 2) / 3 and a/b/c", "(x + 1) / (y + 2) / 3 and a/b/c"),
    ],
)
def test_messages_lose_their_folders(message, published):
    assert without_folders(message) == published
