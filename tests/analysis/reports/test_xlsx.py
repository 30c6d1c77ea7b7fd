import io
import zipfile

import pytest
from openpyxl import load_workbook

from analysis.reports import xlsx
from analysis.reports.document import Column, Document, Note, Section, Table
from tests.analysis.reports.sample import DOCUMENT, FORMULA, IMPRINT, MARKUP, NAMES


@pytest.fixture(scope="module")
def content():
    return xlsx.render(DOCUMENT, IMPRINT)


@pytest.fixture(scope="module")
def book(content):
    return load_workbook(io.BytesIO(content))


def test_a_table_has_every_row_with_numbers_unrounded(book):
    sheet = book["Tooth sets"]
    rows = list(sheet.values)
    assert rows[:3] == [
        ("Name", "z1", "Volume (cm³)", "Verdict"),
        (FORMULA, 9, 1234.56789, "pass"),
        (MARKUP, 10, None, "fail"),
    ]
    assert len(rows) == 61
    assert sheet.freeze_panes == "A2"


def test_the_summary_has_units_in_their_own_cells(book):
    rows = list(book["Summary"].values)
    assert ("Mean torque", 348.8612, "N·m", None) in rows
    assert ("Subject", NAMES, None, None) in rows
    assert ("Software", "rvselect 1.2.3", None, None) in rows
    assert ("Name", "bell\ufffd \ufffd[31m\ufffd", None, MARKUP) in rows


def test_checks_have_their_figures_and_formulas(book):
    row = list(book["Checks"].values)[1]
    assert row[1:8] == ("Peak torque", 600, 1000, "N·m", 0.6, "pass", "T = √(2 × 3²) = 600.0 N·m ≤ 1000.0 N·m")


def test_no_cell_is_a_formula(book, content):
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n", "b"}
    assert book["Tooth sets"]["A2"].quotePrefix


def test_plots_are_pictures(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert archive.read("xl/media/image1.png").startswith(b"\x89PNG")


def test_sheet_names_are_ones_that_excel_accepts():
    captions = ["summary", "a/b: [c]?", "x" * 50, "x" * 50, "'", "History", "😀" * 40]
    tables = [Table(caption, [Column("n")], [[1]]) for caption in captions]
    names = load_workbook(io.BytesIO(xlsx.render(Document("T", Note("n"), [Section("S", tables)]), IMPRINT))).sheetnames
    assert len({name.lower() for name in names} - {"history"}) == len(captions) + 1
    assert all(0 < len(name.encode("utf-16-le")) <= 62 and not set(name) & set("[]:*?/\\'") for name in names)


def test_a_long_caption_is_cut_at_its_comma():
    table = Table("Every set's design, least volume first", [Column("n")], [[1]])
    content = xlsx.render(Document("T", Note("n"), [Section("S", [table])]), IMPRINT)
    assert load_workbook(io.BytesIO(content)).sheetnames == ["Summary", "Every set’s design"]


def test_text_is_cut_to_what_a_cell_holds_and_an_error_code_stays_text():
    long = "=" + "x\x00" * 20_000
    table = Table("Parts", [Column("Name")], [[long], ["#N/A"]])
    book = load_workbook(io.BytesIO(xlsx.render(Document(long, Note(long), [Section("S", [table])]), IMPRINT)))
    _, first, second = book["Parts"]["A"]
    assert (len(first.value), first.data_type, second.value, second.data_type) == (32_767, "s", "#N/A", "s")


def test_sheets_of_long_captions_keep_the_word_that_tells_them_apart():
    axes = ("shoulder_pan_joint", "elbow_joint")
    tables = [Table(f"Other units that pass for {axis} (3 of 15)", [Column("n")], [[1]]) for axis in axes]
    content = xlsx.render(Document("T", Note("n"), [Section("S", tables)]), IMPRINT)
    names = load_workbook(io.BytesIO(content)).sheetnames
    assert names == ["Summary", "Other … shoulder_pan_joint", "Other units … elbow_joint"]
