"""What a selection's report tells a customer and a buyer, in both files."""

import io
import json

import pytest
from django.core.management import call_command
from openpyxl import load_workbook
from PIL import Image
from pypdf import PdfReader

from analysis.reports import text
from analysis.reports.cover import order_table
from analysis.reports.document import Document, Findings, Note, OrderLine, Section
from analysis.selection.document import stored_document
from analysis.selection.service import example_request, run_selection
from tests.support.service import ROOT

pytestmark = pytest.mark.django_db

SWING = {
    "mechanism": {
        "kind": "inertia",
        "inertia_kgm2": 22,
        "move": {"angle_deg": 180, "time_s": 0.8, "ramp_s": 0.2, "cycle_s": 8},
    },
    "filters": {"models": ["RV-42N"]},
    "motor": {"model": "HK-KT153W"},
}


def squeezed(words):
    return "".join(words.split())


@pytest.fixture
def files(tmp_path):
    """Runs the command on a request or a log, and returns the PDF's pages as text, and the workbook."""

    def write(source, *options):
        if isinstance(source, dict):
            (tmp_path / "duty.json").write_text(json.dumps(source))
            source = tmp_path / "duty.json"
        outputs = ["--pdf", tmp_path / "r.pdf", "--xlsx", tmp_path / "r.xlsx"]
        call_command("select", source, *outputs, *options, stdout=io.StringIO())
        pages = PdfReader(tmp_path / "r.pdf").pages
        return [squeezed(page.extract_text()) for page in pages], load_workbook(tmp_path / "r.xlsx"), pages

    return write


def cells(book):
    return squeezed(" ".join(str(cell) for sheet in book for row in sheet.values for cell in row if cell is not None))


def whole_text(document):
    return squeezed(text.render(Document("", document.headline, [Section("", document.blocks)], document.sources)))


@pytest.mark.process
def test_page_one_can_be_ordered_from(files, settings, tmp_path):
    settings.COMPANY_NAME = "Müller & <Söhne>"
    settings.COMPANY_LOGO = tmp_path / "logo.jpg"
    Image.new("RGB", (300, 100), "navy").save(settings.COMPANY_LOGO)

    texts, book, pages = files(SWING, "--number", "Q-17", "--revision", "B")

    expected = ["Müller & <Söhne>", "Q-17, revision B", "22 kg·m² turns 180° in 0.8 s", "HK-KT153W", "Not checked"]
    assert [words for words in expected if squeezed(words) not in texts[0]] == []
    assert [words for words in expected if squeezed(words) not in cells(book)] == []
    assert len(pages[0].images) == 1
    assert len(book["Summary"]._images) == 1
    heads, line = book["Order list"].values
    ordered = dict(zip(heads, line, strict=True))
    assert (ordered["Maker"], ordered["Model"], ordered["Ratio"]) == ("Nabtesco", "RV-42N", 81)
    assert (ordered["Mass (kg)"], ordered["Motor mass (kg)"]) == (6.3, 3.6)
    assert ordered["Torque limit in the drive (N·m)"] > 9.8567  # The duty's peak, at the motor.
    assert "41.00" not in "".join(texts)
    assert "model-transcribed" in "".join(texts)


@pytest.mark.process
def test_the_headroom_is_in_both_files_with_the_body_that_it_means(files):
    texts, book, _ = files(example_request("rotary-table"))

    for content in ("".join(texts), cells(book)):
        headroom = content[content.index("Headroom") :]
        assert all(words in headroom for words in ("180kg", "20kg", "each"))


@pytest.mark.process
def test_a_report_from_a_log_names_the_file_the_columns_and_the_window(files):
    log = next(ROOT.glob("tests/**/files/clean.csv"))
    headings = log.read_text().splitlines()[0].split(",")

    texts, book, _ = files(log, "--start-s", "0.5", "--end-s", "3")

    for content in (texts[0], cells(book)):
        assert all(squeezed(words) in content for words in ("clean.csv", "from 0.5 s to 3 s", *headings))


def test_a_pass_beside_a_danger_is_never_plain():
    danger = Findings([{"code": "x", "level": "danger", "message": "The torque may be a current."}])
    caution = Findings([{"code": "x", "level": "caution", "message": "A rating is unconfirmed."}])

    def tone(cover=(), blocks=()):
        return Document("T", Note("It lasts.", "pass"), [Section("S", blocks)], cover=cover).headline.tone

    assert [tone([danger]), tone(blocks=[danger]), tone([caution], [caution])] == ["doubtful", "doubtful", "pass"]


def test_a_tilt_with_no_limit_is_a_figure_and_no_check():
    request = example_request("indexing")
    limited = stored_document(run_selection(request | {"max_tilt_arcmin": 2}))
    request.pop("max_tilt_arcmin", None)
    unlimited = stored_document(run_selection(request))

    def names(document):
        facts, checks = document.section("checks").blocks[:2]
        return {fact.label for fact in facts.items}, {check["title"] for check in checks.checks}

    assert ["Tilt" in found for found in names(limited)] == [False, True]
    assert ["Tilt" in found for found in names(unlimited)] == [True, False]


def test_a_unit_far_past_its_limit_has_no_order_line_and_no_absurd_margin():
    request = {"segments": [{"duration_s": 1, "speed_rpm": 20, "torque_nm": 9000}], "filters": {"models": ["RV-6E"]}}

    document = stored_document(run_selection(request))

    assert (document.headline.tone, document.order) == ("fail", [])
    margins = next(block for block in document.cover if getattr(block, "caption", "") == "Margins")
    assert all(isinstance(row[4], str) or row[4] >= -100 for row in margins.rows)
    assert "over1000" in whole_text(document)


def test_the_order_list_has_the_centre_gear_that_a_pass_depends_on():
    request = SWING | {"filters": {"series": ["RV-C"]}, "motor": {"search": {}, "input_stage_ratio": 3}}

    (line,) = stored_document(run_selection(request)).order

    assert line.input_stage_ratio == 3


def test_a_torque_limit_is_rounded_down():
    (table,) = order_table([OrderLine("a1", "M", "X-1", 81, 6.3, "as typed", torque_limit_nm=12.389)])

    assert table.rows[0][-1] == 12.3
