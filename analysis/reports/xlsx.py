"""A document as an Excel workbook: a summary, the checks, a sheet for each table, and the plots.

Numbers keep their full precision and are rounded only by the cell's format. Text is never a formula. Every text wraps
inside its cell and every row is given its height, since not all programs work one out, and none does for merged cells.
"""

import io
import itertools
import math
import re
import textwrap
from collections.abc import Sequence
from datetime import UTC
from typing import Any

from django.conf import settings
from xlsxwriter import Workbook

from analysis.reports import letterhead, plots, wording
from analysis.reports.document import (
    INK,
    MUTED,
    RED,
    Block,
    Cell,
    Checks,
    Column,
    Document,
    Facts,
    Findings,
    Note,
    Plot,
    Table,
)
from analysis.reports.wording import Imprint
from rvselect.mechanics.notation import figure

SUMMARY_WIDTHS = (40, 26, 14, 56)
WIDEST_COLUMN = 70
LINE_POINTS = 15
TALLEST_POINTS = 409
LOGO_PIXELS = 56
LONGEST_SHEET_NAME = 28
"""Excel allows 31, which leaves room for a number."""
LONGEST_TEXT = 32_767
A4 = 9

STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 16, "font_color": INK},
    "section": {"bold": True, "font_size": 13, "font_color": INK},
    "bold": {"bold": True, "font_color": INK},
    "danger": {"bold": True, "font_color": RED},
    "aside": {"font_color": MUTED},
    "head": {"bold": True, "font_color": INK, "bg_color": "#EBF2F9"},
}
CHECK_COLUMNS = [
    *map(Column, ("Section", "Check", "Value", "Limit", "Unit")),
    Column("Utilisation", digits=3),
    *map(Column, ("Status", "Formula", "Note")),
]


def render(document: Document, imprint: Imprint) -> bytes:
    """Returns a document as an Excel workbook."""
    file = io.BytesIO()
    book = _Book(file)
    texts = {"title": document.title, "subject": imprint.subject, "author": imprint.author}
    created = imprint.date.astimezone(UTC).replace(tzinfo=None)
    book.set_properties({name: wording.printable(text)[:255] for name, text in texts.items()} | {"created": created})

    summary = _Page(book, "Summary", SUMMARY_WIDTHS)
    _letterhead(summary)
    summary.paragraph(document.title, "title")
    for label, value in imprint.lines():
        summary.labelled(label, value)
    summary.row += 1
    summary.paragraph(_toned(document.headline), "bold")
    if checks := _check_rows(document):
        _table_sheet(book, Table("Checks", CHECK_COLUMNS, checks), "Checks")
    repeated = [block for section in document.sections for block in section.blocks]
    for block in document.cover:
        if not isinstance(block, Findings) and block not in repeated:
            _block(summary, block, "")
    for section in document.sections:
        summary.heading(section.title)
        for block in section.blocks:
            _block(summary, block, section.title)
    if document.sources:
        summary.heading("Sources")
        for source in document.sources:
            summary.paragraph(source)
    if drawn := [block for block in document.blocks if isinstance(block, Plot)]:
        _plot_sheet(book, drawn)
    book.close()
    return file.getvalue()


class _Book(Workbook):
    """A workbook that shares its cell formats, and finds names for its sheets."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, {"in_memory": True})
        self._looks: dict[tuple[str, bool, str, bool], Any] = {}

    def look(self, style: str = "plain", right: bool = False, number: str = "", quoted: bool = False) -> Any:
        """Returns the cell format for a style, an alignment and a number format."""
        key = style, right, number, quoted
        if key not in self._looks:
            layout = {"valign": "top", "text_wrap": not number, "num_format": number, "quote_prefix": quoted}
            side = {"align": "right" if right or number else "left", "indent": 1}
            self._looks[key] = self.add_format(STYLES[style] | layout | side)
        return self._looks[key]

    def free_name(self, name: str) -> str:
        """Returns a sheet's name that Excel takes: short, without `[]:*?/\\` or `'`, and like no other."""
        allowed = re.sub(r"[\[\]:*?/\\]", " ", wording.printable(name).replace("'", "’"))
        base = _shortened(" ".join(allowed.split())) or "Table"
        taken = {title.casefold() for title in self.sheetnames} | {"history"}
        numbered = (f"{_cut(base, 26)} ({number})" for number in itertools.count(2))
        return next(title for title in itertools.chain([base], numbered) if title.casefold() not in taken)


def _shortened(name: str) -> str:
    """Fits a caption to a sheet's name. It loses a remark at its end, and then words before its last one.

    The last word is often the axis or the model that tells one sheet from the next.
    """
    if _fits(name):
        return name
    words = re.split(r", | \(", name)[0].split()
    if _fits(" ".join(words)):
        return " ".join(words)
    *first, last = words
    while first:
        short = f"{' '.join(first)} … {last}"
        if _fits(short):
            return short
        first.pop()
    return _cut(last, LONGEST_SHEET_NAME)


def _fits(name: str) -> bool:
    return _cut(name, LONGEST_SHEET_NAME) == name


def _cut(text: str, length: int) -> str:
    """Cuts a text to a length as Excel counts it, in UTF-16 units."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")


class _Page:
    """One sheet, written from top to bottom."""

    def __init__(self, book: _Book, name: str, widths: Sequence[float], grid: bool = False) -> None:
        self.book = book
        self.widths = widths
        self.row = 0
        self.sheet = book.add_worksheet(book.free_name(name))
        self.sheet.set_paper(A4)
        self.sheet.fit_to_pages(1, 0)
        self.sheet.hide_gridlines(1 if grid else 2)
        self.heights: dict[int, float] = {}
        for index, width in enumerate(widths):
            self.sheet.set_column(index, index, width)

    def put(self, row: int, column: int, value: Cell, digits: int = 4, decimals: int | None = None) -> None:
        """Writes a cell of any type. An unknown value leaves it empty."""
        if isinstance(value, str):
            self.text(row, column, value)
        elif isinstance(value, bool):
            self.sheet.write_boolean(row, column, value, self.book.look(right=True))
        elif value is not None and math.isfinite(value):
            self.sheet.write_number(row, column, value, self.book.look(number=_number_format(value, digits, decimals)))

    def text(self, row: int, column: int, text: str, style: str = "plain", right: bool = False, span: int = 1) -> None:
        """Writes text that is never read as a formula, and makes its row tall enough."""
        text = wording.printable(text)[:LONGEST_TEXT]
        # With the quote, it stays text when someone edits the cell, too.
        look = self.book.look(style, right, quoted=text.lstrip().startswith(("=", "+", "-", "@")))
        if span > 1:
            self.sheet.merge_range(row, column, row, column + span - 1, "", look)
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "  # XlsxWriter would take it for its own rich text, and write it as XML.
        if text:
            self.sheet.write_string(row, column, text, look)
        scale = STYLES[style].get("font_size", 11) / 11
        room = (sum(self.widths[column : column + span]) - 2) / scale / (1.1 if "bold" in STYLES[style] else 1)
        height = min(_lines(text, int(room)) * LINE_POINTS * scale, TALLEST_POINTS)
        if height > self.heights.get(row, LINE_POINTS):
            self.heights[row] = height
            self.sheet.set_row(row, height)

    def paragraph(self, text: str, style: str = "plain", column: int = 0) -> None:
        """Writes text across the rest of the next row."""
        self.text(self.row, column, text, style, span=len(self.widths) - column)
        self.row += 1

    def heading(self, text: str) -> None:
        self.row += 1
        self.paragraph(text, "section")

    def labelled(self, label: str, text: str) -> None:
        self.text(self.row, 0, label)
        self.paragraph(text, column=1)


def _lines(text: str, room: int) -> int:
    """Counts the lines that a text takes in a cell. A Chinese or Japanese character is as wide as two others."""
    if text.isascii() and len(text) <= room and "\n" not in text:
        return 1
    widened = re.sub("[\u2e80-\ud7ff\uff00-\uff60]", "mm", text[: 30 * room])
    return sum(len(textwrap.wrap(line, room)) or 1 for line in widened.split("\n"))


def _number_format(value: float, digits: int, decimals: int | None) -> str:
    """Returns the Excel format that shows a number as a page would."""
    if isinstance(value, int):
        return "0"
    if not decimals:
        text = figure(value, digits)
        if "e" in text:
            return "0.00E+00"
        decimals = len(text.partition(".")[2])
    return "0." + "0" * decimals if decimals else "0"


def _letterhead(summary: _Page) -> None:
    """Writes the site's logo and company name, if it has them."""
    if settings.COMPANY_LOGO:
        logo = letterhead.logo(settings.COMPANY_LOGO)
        scale = LOGO_PIXELS / logo.height
        picture = {"image_data": io.BytesIO(logo.png), "x_scale": scale, "y_scale": scale, "description": "Logo"}
        summary.sheet.set_row_pixels(summary.row, LOGO_PIXELS + 4)
        summary.sheet.insert_image(summary.row, 0, "logo.png", picture)
        summary.row += 1
    if settings.COMPANY_NAME:
        summary.paragraph(settings.COMPANY_NAME, "section")


def _toned(note: Note) -> str:
    return f"{wording.TONE_WORDS[note.tone]}: {note.text}" if note.tone else note.text


def _block(summary: _Page, block: Block, section: str) -> None:
    """Writes a block to the summary, or to a sheet of its own with a pointer in the summary."""
    match block:
        case Note():
            summary.paragraph(_toned(block))
        case Findings():
            for level, texts in wording.by_level(block, hints=False).items():
                for text in texts:
                    summary.paragraph(f"{wording.LEVEL_WORDS[level]}: {text}", level if level in STYLES else "plain")
        case Facts():
            _facts(summary, block)
        case Table():
            name = _table_sheet(summary.book, block, block.caption or section)
            summary.labelled(block.caption or "Table", f"See the sheet “{name}”. {block.footnote}".strip())
        case Checks():
            summary.labelled(block.caption or "Checks", "See the sheet “Checks”.")
        case Plot():
            summary.paragraph(f"On the sheet “Plots”: {block.caption}", "aside")


def _facts(summary: _Page, facts: Facts) -> None:
    if facts.caption:
        summary.paragraph(facts.caption, "bold")
    for fact in facts.items:
        if isinstance(fact.value, str) and len(fact.value) > SUMMARY_WIDTHS[1] and not (fact.unit or fact.note):
            summary.labelled(fact.label, fact.value)
            continue
        summary.text(summary.row, 0, fact.label)
        if isinstance(fact.value, str):
            summary.text(summary.row, 1, fact.value, right=True)
        else:
            summary.put(summary.row, 1, fact.value, fact.digits)
        summary.text(summary.row, 2, wording.fact_unit(fact), "aside")
        summary.text(summary.row, 3, fact.note, "aside")
        summary.row += 1


def _check_rows(document: Document) -> list[list[Cell]]:
    """Returns a row for every check of a document."""
    keys = ("value", "limit", "unit", "utilisation", "status", "formula", "note")
    return [
        [block.caption or section.title, wording.check_title(check), *(check.get(key) for key in keys)]
        for section in document.sections
        for block in section.blocks
        if isinstance(block, Checks)
        for check in block.checks
    ]


def _table_sheet(book: _Book, table: Table, name: str) -> str:
    """Writes a table to a sheet of its own, and returns the sheet's name.

    The sheet has one header row and then data alone, so that filters, pivot tables and other programs can read it.
    """
    titles = [f"{column.label} ({column.unit})" if column.unit else column.label for column in table.columns]
    columns = [[row[index] for row in table.rows] for index in range(len(titles))]
    widths = [
        min(max(min(len(title) + 6, 24), 13, *(len(v) + 4 for v in values if isinstance(v, str))), WIDEST_COLUMN)
        for title, values in zip(titles, columns, strict=True)
    ]
    page = _Page(book, name, widths, grid=True)
    numeric = wording.numeric_columns(table)
    for index, (column, values) in enumerate(zip(table.columns, columns, strict=True)):
        page.text(0, index, titles[index], "head", right=numeric[index])
        decimals = wording.common_decimals(values, column)
        for row, value in enumerate(values, 1):
            page.put(row, index, value, column.digits, decimals)
    page.sheet.freeze_panes(1, 0)
    page.sheet.autofilter(0, 0, len(table.rows), len(titles) - 1)
    page.sheet.repeat_rows(0)
    page.sheet.set_landscape()
    return page.sheet.name


def _plot_sheet(book: _Book, drawn: Sequence[Plot]) -> None:
    """Writes the plots to one sheet, as pictures."""
    page = _Page(book, "Plots", [100])
    for plot in drawn:
        page.paragraph(plot.caption, "bold")
        picture = {"image_data": io.BytesIO(plots.png(plot)), "description": wording.printable(plot.caption)[:255]}
        page.sheet.insert_image(page.row, 0, "plot.png", picture)
        page.row += math.ceil(plot.height * 72 / LINE_POINTS) + 2
