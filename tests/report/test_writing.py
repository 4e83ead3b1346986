"""Any document, into a directory that the user names."""

import pytest

from fgpbench import InputError
from fgpbench.report.document import Column, Mathematics, Report, Section, Table
from fgpbench.report.writing import write_document


def document(*blocks):
    return Report(title="title", scope="", warnings=[], sections=[Section("section", list(blocks))])


def test_a_cut_table_keeps_its_whole_csv_and_mathematics_stays_markup(tmp_path):
    def names(*rows, whole=None):
        return Table(name="names", caption="", columns=[Column("Name")], rows=[[row] for row in rows], whole=whole)

    formulas = Mathematics("model", "a < b", "<math><mi>x</mi></math>", r"\[x\]")
    page = write_document(document(names("first", whole=names("first", "second")), formulas), tmp_path).read_text()
    assert "second" not in page and "<math><mi>x</mi></math>" in page and "a &lt; b" in page
    assert (tmp_path / "tables/names.csv").read_text(encoding="utf-8-sig").split() == ["Name", "first", "second"]
    assert (tmp_path / "tables/model.tex").read_text() == r"\[x\]"


@pytest.mark.parametrize(
    ("name", "text"), [("index.html", "mine"), ("files.json", '["thesis.tex"]'), ("tables/model.tex", "mine")]
)
def test_only_an_earlier_report_may_be_replaced(tmp_path, name, text):
    report = document(Mathematics("model", "", "", "theirs"))
    for _ in range(2):
        write_document(report, tmp_path / "earlier")
    (tmp_path / "tables").mkdir()
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match="fgpbench did not write it"):
        write_document(report, tmp_path)
    assert (tmp_path / name).read_text() == text
