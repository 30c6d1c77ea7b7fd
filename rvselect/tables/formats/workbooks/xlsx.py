"""Sheets of an xlsx workbook.

The library that reads the cells holds a sheet as one dense grid, drops error values and percentages, and panics on a
date that no calendar holds. So each sheet's XML is surveyed first, and the library never sees the number formats.
"""

import html
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, time, timedelta
from itertools import chain, repeat
from typing import IO, Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from rvselect.tables.cells import Cell, Row
from rvselect.tables.formats.limits import Budget
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.formats.unpacking import Archive, damage_reported, part_names
from rvselect.tables.formats.workbooks.book import UNCALCULATED, Book, Worksheet
from rvselect.tables.formats.workbooks.number_formats import clock_text, format_kinds, shown
from rvselect.tables.formats.workbooks.sheets import open_sheet

_LARGEST_INDEX_BYTES = 20_000_000
_STRINGS = "xl/sharedstrings.xml"
_LINKS = "xl/_rels/workbook.xml.rels"

# Whatever looks like a cell's place counts, unless its element is plainly empty. No pattern scans far ahead.
_HOLDS_NOTHING = rb"""(?:\s{1,9}[\w:]{1,30}="[\w.: ]{0,30}"){0,12}+\s{0,9}(?:/>|></(?:\w{1,20}:)?(?:c|row)>)"""
_PLACE = re.compile(rb"""r\s*+=\s*+["']([A-Za-z]*+)(\d++)["'](?!%b)""" % _HOLDS_NOTHING)
_UNPLACED_CELL = re.compile(rb"<(?:\w{1,20}:)?c(?:>|/>|\s(?!r=)(?![^<>]{0,200}\sr=))")
_ROW_START = re.compile(rb"<(?:\w{1,20}:)?row[\s/>]")
_TAG = re.compile(rb"<(?:\w{1,20}:)?(row|c)(?=[\s/>])([^<>]*+)>")
_ATTRIBUTE = re.compile(rb"""\s([rst])=["']([A-Za-z]*+)(\d*+)""")
_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[\s/>]")
_FORMULA_TEXT = re.compile(rb">([^<>]{1,200}+)</(?:\w{1,20}:)?f>")
_RESULT = re.compile(rb"<(?:\w{1,20}:)?(?:v|t)(?:\s[^<>]{0,40})?>\s*+([^<]++)")
_ZERO = re.compile(rb"0(?:\.0*)?\s*")
_FORMULA_WITHOUT_RESULT = re.compile(
    rb"(?:</(?:\w{1,20}:)?f>|<(?:\w{1,20}:)?f\s[^<>]{0,200}/>)\s*+(?!<(?:\w{1,20}:)?v>[^<])"
)
_SHARED_TEXT = re.compile(rb't="s"[^<>]{0,40}+><(?:\w{1,20}:)?v>(\d{1,9})<')
_SHORT_TEXT = 100


def recognises(start: bytes, file: IO[bytes]) -> bool:
    """Returns whether a file is to be read as an Excel workbook."""
    return "xl/workbook.xml" in part_names(start, file)


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens an Excel workbook as a recording."""
    return open_sheet(Workbook, file, options)


def parsed(archive: Archive, name: str) -> Element:
    """Parses one of the small parts that describe the workbook."""
    if archive.parts[name].file_size > _LARGEST_INDEX_BYTES:
        raise ValueError("oversized index")
    xml = archive.read(name)
    if xml.count(b"<") > 400_000:
        raise ValueError("oversized index")
    return fromstring(xml)


def worksheet_paths(archive: Archive, links: str) -> dict[str, str]:
    """Returns the part that holds each worksheet, by the id of its link."""
    return {
        link.attrib["Id"]: "xl/" + link.attrib["Target"].lower().removeprefix("/").removeprefix("xl/")
        for link in parsed(archive, links).findall(".//{*}Relationship")
        if link.get("Type", "").endswith("/worksheet")
    }


class Workbook(Book):
    """An xlsx workbook."""

    format_name = "xlsx"

    def _open(self, file: IO[bytes]) -> dict[str, bool]:
        archive = Archive(file, self.max_bytes)
        self._archive = archive
        self._reader: Any = None
        self._paths: dict[str, str] = {}
        index = parsed(archive, "xl/workbook.xml")
        targets = worksheet_paths(archive, _LINKS)
        visible = {}
        for sheet in index.findall(".//{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            if link in targets:
                if sheet.attrib["name"] in visible:
                    raise ValueError("two sheets of one name")
                self._paths[sheet.attrib["name"]] = targets[link]
                visible[sheet.attrib["name"]] = sheet.get("state", "visible") == "visible"
        if len(archive.parts) < len(archive.members) or len(set(self._paths.values())) < len(self._paths):
            raise ValueError("a part that counts twice")
        self._from_1904 = any(one.get("date1904") in ("1", "true") for one in index.findall(".//{*}workbookPr"))
        self._is_uncalculated = any(map(_asks_for_calculation, index.findall(".//{*}calcPr")))
        self._kinds = self._read_styles()
        self._text_sizes = self._measure_texts()
        self._texts = self.text_budget()
        self._last: dict[str, Worksheet] = {}
        return visible

    def _read(self, name: str) -> Worksheet:
        from python_calamine import CalamineWorkbook

        if name in self._last:
            return self._last[name]
        part = self._archive.parts[self._paths[name]]
        survey = _SheetSurvey(self._kinds, self._text_sizes, self._texts, self._is_uncalculated)
        most = self.cells_left(name, part.file_size)
        for xml in _whole_rows(self._archive.pieces(part)):
            survey.measure(xml)
            self.claim(name, survey.height, survey.width, most)
            survey.note_cells(xml)
        if self._reader is None:
            if "_rels/.rels" in self._archive.parts:
                parsed(self._archive, "_rels/.rels")  # refuses one that is too large for the library
            surveyed = {"_rels/.rels", "xl/workbook.xml", _LINKS, _STRINGS, *self._paths.values()}
            self._reader = CalamineWorkbook.from_filelike(self._archive.with_only(surveyed))
        self._last = {name: _Sheet(name, self._reader.get_sheet_by_name(name), survey, self._from_1904)}
        return self._last[name]

    def _read_styles(self) -> dict[int, str]:
        if "xl/styles.xml" not in self._archive.parts:
            return {}
        styles = parsed(self._archive, "xl/styles.xml")
        formats = styles.findall("{*}numFmts/{*}numFmt")
        codes = {int(entry.attrib["numFmtId"]): entry.get("formatCode", "") for entry in formats}
        return format_kinds((int(style.get("numFmtId", 0)) for style in styles.findall("{*}cellXfs/*")), codes)

    def _measure_texts(self) -> list[int]:
        """Returns the size of each shared text, with its markup."""
        xml = self._archive.read(_STRINGS) if _STRINGS in self._archive.parts else b""
        if any(int(count) > self.most_cells for count in re.findall(rb"""uniqueCount\s*=\s*["']\+?(\d+)""", xml)):
            raise ValueError("more strings than cells")
        return list(map(len, re.split(rb"<(?:\w{1,20}:)?si[\s/>]", xml)[1:]))


def _asks_for_calculation(settings: Element) -> bool:
    """Tells whether the workbook says that its formulas were not calculated when it was saved."""
    if settings.get("fullCalcOnLoad") in ("1", "true"):
        return True
    return any(settings.get(name) in ("0", "false") for name in ("calcOnSave", "calcCompleted"))


def _whole_rows(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Yields a sheet's XML in pieces that end with a row."""
    rest = b""
    for piece in pieces:
        rows, end, rest = (rest + piece).rpartition(b"row>")
        yield rows + end
    yield rest


class _SheetSurvey:
    """A quick look at a worksheet's XML: how far it reaches, and which cells mean more than their number.

    By line, `errors` has each column with an error value, and `kinds` each with a number format that matters.
    `is_uncalculated` says that a formula's 0 may be what a library stores in place of a result.
    """

    def __init__(
        self, style_kinds: dict[int, str], text_sizes: list[int], texts: Budget, is_uncalculated: bool
    ) -> None:
        self.height = 0
        self.width = 0
        self._line = 0
        self._column = 0
        self._is_uncalculated = is_uncalculated
        self.errors: dict[int, list[tuple[int, str]]] = defaultdict(list)
        self.kinds: dict[int, list[tuple[int, str]]] = defaultdict(list)
        self._style_kinds = {b"%d" % index: kind for index, kind in style_kinds.items()}
        self._text_sizes = text_sizes
        self._texts = texts
        self._longest = max(text_sizes, default=0)
        self._has_unplaced = False

    def measure(self, xml: bytes) -> None:
        """Extends the height and the width by some whole rows, and counts their text against its limit."""
        places = _PLACE.findall(xml)
        width = max(map(_column_number, {letters for letters, _ in places}), default=0)
        height = max(map(int, {digits for _, digits in places}), default=0)
        if _UNPLACED_CELL.search(xml):
            # A cell without a reference follows the one before it, and so does a row.
            self._has_unplaced = True
            rows = _ROW_START.split(xml)
            width += max(len(_UNPLACED_CELL.findall(row)) for row in rows)
            numbered = re.findall(rb"""row\s[^<>]{0,200}?r=["'](\d+)""", xml)
            height = max(height, self.height, *map(int, numbered)) + max(len(rows) - 1 - len(numbered), 0)
        self.width = max(self.width, width)
        self.height = max(self.height, height)
        if self._longest > _SHORT_TEXT:
            sizes = [self._text_sizes[int(index)] for index in _SHARED_TEXT.findall(xml)]
            self._texts.spend(sum(sizes) + (xml.count(b'"s"') + xml.count(b"'s'") - len(sizes)) * self._longest)

    def note_cells(self, xml: bytes) -> None:
        """Adds the cells of some whole rows to `errors` and `kinds`."""
        doubtful_formula = _FORMULA if self._is_uncalculated else _FORMULA_WITHOUT_RESULT
        has_formulas = b"f>" in xml or b"f " in xml
        has_faults = b't="e"' in xml or (has_formulas and doubtful_formula.search(xml))
        has_formats = self._style_kinds and not self._style_kinds.keys().isdisjoint(re.findall(rb's="(\d+)', xml))
        if not (has_faults or has_formats or self._has_unplaced or b"0" in self._style_kinds):
            return
        parts = _TAG.split(xml)
        for tag, attributes, content in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            style = b"0"
            cell_type = b""
            if tag == b"row":
                self._line += 1
                self._column = 0
            else:
                self._column += 1
            for name, letters, digits in _ATTRIBUTE.findall(attributes):
                if name == b"r":
                    self._line = int(digits)
                    self._column = _column_number(letters)
                elif name == b"s":
                    style = digits
                else:
                    cell_type = letters
            if tag == b"c" and not attributes.endswith(b"/"):
                self._note(style, cell_type, content)

    def _note(self, style: bytes, cell_type: bytes, content: bytes) -> None:
        if cell_type == b"e":
            value = re.search(rb">(#[^<]{1,20})<", content)
            self.errors[self._line].append(
                (self._column - 1, value[1].decode(errors="replace") if value else "#VALUE!")
            )
        elif _FORMULA.search(content) and self._lacks_result(cell_type, content):
            typed = _FORMULA_TEXT.search(content)
            text = "=" + html.unescape(typed[1].decode(errors="replace")) if typed else UNCALCULATED
            self.errors[self._line].append((self._column - 1, text))
        elif style in self._style_kinds:
            self.kinds[self._line].append((self._column - 1, self._style_kinds[style]))

    def _lacks_result(self, cell_type: bytes, content: bytes) -> bool:
        """Tells whether a formula was never calculated. In a calculated workbook, an empty text is a result."""
        result = _RESULT.search(content)
        if self._is_uncalculated:
            return result is None or _ZERO.fullmatch(result[1]) is not None
        return result is None and cell_type != b"str"


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = number * 26 + letter - ord("A") + 1
    return number


class _Sheet(Worksheet):
    """The library's grid, with what the survey knows put back."""

    def __init__(self, name: str, grid: Any, survey: _SheetSurvey, from_1904: bool) -> None:
        self.name = name
        self._grid = grid
        self._survey = survey
        self._from_1904 = from_1904

    def rows(self) -> Iterator[Row]:
        if self._grid.start is None:
            return
        margin: list[Cell] = [""] * self._grid.start[1]
        errors = self._survey.errors
        kinds = self._survey.kinds
        # The grid ends at its last value, and formulas without one may follow.
        beyond = repeat((), max(max(errors, default=0) - self._grid.end[0] - 1, 0))
        with damage_reported("workbook"):
            for line, values in enumerate(chain(self._grid.iter_rows(), beyond), 1):
                cells = margin + [value if type(value) is float or value == "" else _cell(value) for value in values]
                for column, kind in kinds.get(line, ()):
                    value = cells[column] if column < len(cells) else ""
                    if isinstance(value, float):
                        cells[column] = shown(value, kind, self._from_1904)
                if line in errors:
                    cells += [""] * (self._survey.width - len(cells))
                    for column, text in errors[line]:
                        cells[column] = text
                yield Row(line, tuple(cells))


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date | time):
        return value.isoformat()
    return clock_text(value.total_seconds()) if isinstance(value, timedelta) else float(value)
