import io
from concurrent.futures import ThreadPoolExecutor

import pytest
from pypdf import PdfReader

from analysis.reports import pdf, plots
from analysis.reports.document import Checks, Column, Document, Fact, Facts, Note, Plot, Section, Table
from tests.analysis.reports.sample import DOCUMENT, FORMULA, IMPRINT, MARKUP, NAMES, PLOT, check


@pytest.fixture(scope="module")
def reader():
    return PdfReader(io.BytesIO(pdf.render(DOCUMENT, IMPRINT)))


@pytest.fixture(scope="module")
def text(reader):
    return squeezed("".join(page.extract_text() for page in reader.pages))


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize(
    "expected",
    [
        "Reducer selection",
        "RV-40E lasts 17 954 h.",
        "2026-03-04 09:30 UTC",
        "rvselect 1.2.3",
        "Mean torque 348.9 N·m",
        "T = √(2 × 3²) = 600.0 N·m ≤ 1000.0 N·m",
        "The first 40 of 60 rows.",
        "Life against torque",
        "Torque (N·m)",
        "ISO 6336-2",
        "Prepared by",
        "Checked by",
        NAMES,
        MARKUP,
        FORMULA,
    ],
)
def test_holds_the_text(text, expected):
    assert squeezed(expected) in text


def test_pages_are_a4_and_numbered(reader):
    for number, page in enumerate(reader.pages, 1):
        assert (round(page.mediabox.width), round(page.mediabox.height)) == (595, 842)
        assert f"Page{number}of{len(reader.pages)}" in squeezed(page.extract_text())


def test_names_its_title_and_author(reader):
    assert (reader.metadata.title, reader.metadata.author, reader.metadata.subject) == (DOCUMENT.title, "owner", NAMES)


def text_starts(pages):
    """Where each run of text begins, in points from the page's lower left corner."""
    starts = []

    def note_start(operator, operands, matrix, text_matrix):
        if operator in (b"Tj", b"TJ"):
            starts.append((matrix[4] + matrix[0] * text_matrix[4], matrix[5] + matrix[3] * text_matrix[5]))

    for page in pages:
        page.extract_text(visitor_operand_before=note_start)
    return starts


def test_a_wide_table_and_a_long_word_stay_on_the_page(reader, text):
    assert 450 < max(x for x, _ in text_starts(reader.pages)) < 595 - 50
    assert all(f"{1000 + column}" in text for column in range(26))


@pytest.mark.parametrize("filler", ["word " * 2500, "line\n" * 150, "转" * 6000], ids=["words", "lines", "chinese"])
@pytest.mark.process
def test_text_longer_than_a_page_runs_on_and_none_is_lost(filler):
    long = f"{filler} END"
    blocks = [
        Note(long, "warning"),
        Facts([Fact("Name", long)]),
        Table("Parts", [Column("Name"), Column("z1")], [[long, 1]]),
        Checks([check("moment", 1.0, 2.0, "pass", long)]),
    ]
    document = Document("Long", Note("", "pass"), [Section("Text", blocks)], [long])
    pages = PdfReader(io.BytesIO(pdf.render(document, IMPRINT))).pages
    assert sum(page.extract_text().count("END") for page in pages) == 5
    assert min(y for _, y in text_starts(pages)) > 30
    assert "Prepared by" in pages[0].extract_text()


def test_a_table_can_be_left_to_the_workbook():
    table = Table("Points", [Column("Angle")], [[77], [88]], print_rows=0)
    content = pdf.render(Document("T", Note("n"), [Section("S", [table])]), IMPRINT)
    text = squeezed(PdfReader(io.BytesIO(content)).pages[0].extract_text())
    assert squeezed("Points 2 rows, not printed. The Excel report holds them all.") in text


def test_empty_blocks_render():
    document = Document("Empty", Note(""), [Section("", [Facts([]), Checks([])]), Section("Nothing", [])])
    assert "Nothing" in PdfReader(io.BytesIO(pdf.render(document, IMPRINT))).pages[0].extract_text()


def test_plots_drawn_at_once_equal_one_drawn_alone():
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(plots.svg, [PLOT] * 3)) == {plots.svg(PLOT)}


def test_drawing_chinese_logs_and_warns_of_nothing(caplog, recwarn):
    plots.png(Plot("", lambda figure: figure.add_subplot().text(0, 0, NAMES, size=13.7)))
    assert (caplog.messages, list(recwarn)) == ([], [])
