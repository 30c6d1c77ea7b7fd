"""Sheets of an OpenDocument spreadsheet.

Read here, since a few bytes can repeat a cell a billion times, and the xlsx library would make every copy.

Source: OpenDocument 1.2, part 1, chapter 9, model-recalled.
"""

import re
from typing import IO, NoReturn
from xml.parsers import expat

from rvselect.errors import InputError
from rvselect.tables.cells import Cell, Percent
from rvselect.tables.formats.limits import Budget
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.formats.unpacking import Archive, part_names
from rvselect.tables.formats.workbooks.book import LOCKED, Book, FilledSheet, Worksheet
from rvselect.tables.formats.workbooks.number_formats import clock_text
from rvselect.tables.formats.workbooks.sheets import open_sheet

_CELLS = ("table:table-cell", "table:covered-table-cell")
_BESIDE_THE_TEXT = ("office:annotation", "draw:", "table:shapes", "table:dde-link")
_SPACES = ("text:s", "text:tab", "text:line-break", "text:p")
_DURATION = re.compile(r"P(?:(\d{1,9})D)?T?(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?")
_LEAST_ELEMENT_BYTES = 16


def recognises(start: bytes, file: IO[bytes]) -> bool:
    """Returns whether a file is to be read as an OpenDocument spreadsheet."""
    return "content.xml" in part_names(start, file)


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens an OpenDocument spreadsheet as a recording."""
    return open_sheet(Workbook, file, options)


class Workbook(Book):
    """An ods workbook."""

    format_name = "ods"

    def _open(self, file: IO[bytes]) -> dict[str, bool]:
        archive = Archive(file, self.max_bytes)
        if "meta-inf/manifest.xml" in archive.parts and b"encryption-data" in archive.read("meta-inf/manifest.xml"):
            raise InputError(LOCKED, "file")
        part = archive.parts["content.xml"]
        elements = Budget(self.max_bytes)
        content = _Content(self, part.file_size)
        self._content = content
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_entities
        parser.StartElementHandler = content.start
        parser.EndElementHandler = content.end
        parser.CharacterDataHandler = content.characters
        for piece in archive.pieces(part):
            elements.spend(_LEAST_ELEMENT_BYTES * (piece.count(b"<") - piece.count(b"</")))
            parser.Parse(piece, False)
        parser.Parse(b"", True)
        return content.visible

    def _read(self, name: str) -> Worksheet:
        return self._content.sheets[name]


def _refuse_entities(*_: object) -> NoReturn:
    raise ValueError("a document type")


class _Content:
    """Fills the sheets as the parser meets their elements."""

    def __init__(self, book: Book, stored_bytes: int) -> None:
        self.sheets: dict[str, FilledSheet] = {}
        self.visible: dict[str, bool] = {}
        self._book = book
        self._stored_bytes = stored_bytes
        self._texts = book.text_budget()
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._row = 0
        self._column = 0
        self._row_repeats = 0
        self._skipping = 0
        self._cell: dict[str, str] = {}
        self._text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._skipping or tag.startswith(_BESIDE_THE_TEXT):
            self._skipping += 1
        elif tag in _CELLS:
            self._cell = attributes
            self._text = []
        elif tag in _SPACES:
            self._text.append(" ")
        elif tag == "table:table-row":
            self._column = 0
            self._row_repeats = _count(attributes, "table:number-rows-repeated")
        elif tag == "table:table":
            name = attributes.get("table:name", f"Sheet{len(self.sheets) + 1}")
            self._row = 0
            if name in self.sheets:
                raise ValueError("two sheets of one name")
            self._book.check_sheets(len(self.sheets) + 1)
            self._sheet = FilledSheet(self._book, name, self._stored_bytes, self._texts)
            self.sheets[name] = self._sheet
            self.visible[name] = attributes.get("table:style-name") not in self._hidden_styles
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def characters(self, text: str) -> None:
        if not self._skipping:
            self._text.append(text)

    def end(self, tag: str) -> None:
        if self._skipping:
            self._skipping -= 1
        elif tag in _CELLS:
            first = self._column
            cell = _value(self._cell, self._text)
            self._column += _count(self._cell, "table:number-columns-repeated")
            if cell != "":
                self._sheet.reach(self._row + self._row_repeats, self._column)
                for column in range(first, self._column):
                    self._sheet.put(self._row, column, cell)
        elif tag == "table:table-row":
            self._sheet.repeat(self._row, self._row_repeats)
            self._row += self._row_repeats


def _count(attributes: dict[str, str], name: str) -> int:
    return max(int(attributes[name]), 1) if name in attributes else 1


def _value(attributes: dict[str, str], pieces: list[str]) -> Cell:
    """Returns a cell from its attributes and the pieces of text that it shows."""
    if "table:formula" in attributes and _lacks_result(attributes, pieces):
        return "=" + attributes["table:formula"].partition("=")[2]
    kind = "error" if attributes.get("calcext:value-type") == "error" else attributes.get("office:value-type")
    if kind in ("float", "currency", "percentage"):
        return (Percent if kind == "percentage" else float)(attributes["office:value"])
    if kind == "date":
        return attributes["office:date-value"]
    parts = _DURATION.fullmatch(attributes["office:time-value"]) if kind == "time" else None
    if parts:
        days, hours, minutes, seconds = map(float, parts.groups("0"))
        return clock_text(((days * 24 + hours) * 60 + minutes) * 60 + seconds)
    if kind == "boolean":
        return attributes["office:boolean-value"].upper()
    text = (attributes.get("office:string-value") or "".join(pieces)).strip()
    if kind == "error" and not text.startswith("#"):
        return "#VALUE!"
    return text


def _lacks_result(attributes: dict[str, str], pieces: list[str]) -> bool:
    """Tells whether a formula was never calculated: it shows no text, and holds no value or a library's 0."""
    if pieces:
        return False
    if attributes.get("office:value-type") in ("float", "currency", "percentage"):
        return float(attributes.get("office:value", 0)) == 0
    return "office:value-type" not in attributes
