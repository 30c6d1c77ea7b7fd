"""Sheets of a binary Excel workbook.

It is read here, since the xlsx library panics on a date that no calendar holds, drops error values, and gives 80 % as
0.8.

Source: [MS-XLSB], model-recalled.
"""

from collections.abc import Iterator
from struct import pack, unpack, unpack_from
from typing import IO

from rvselect.tables.cells import Cell
from rvselect.tables.formats.limits import Budget
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.formats.unpacking import Archive, part_names
from rvselect.tables.formats.workbooks.book import UNCALCULATED, Book, FilledSheet, Worksheet
from rvselect.tables.formats.workbooks.number_formats import format_kinds, shown
from rvselect.tables.formats.workbooks.sheets import open_sheet
from rvselect.tables.formats.workbooks.xlsx import worksheet_paths

# The kinds of record. Of a pair, the first is a value as typed, and the second a formula's result.
_ROW = 0
_BLANK = 1
_SHORT_NUMBER = 2
_ERRORS = (3, 11)
_FLAGS = (4, 10)
_NUMBERS = (5, 9)
_TEXTS = (6, 8)
_SHARED_TEXT = 7
_UNPLACED = range(12, 19)  # cells 1 to 7 without a column: they follow the cell before
_TEXT_ITEM = 19
_FORMAT = 44
_STYLE = 47
_RICH_TEXT = 62
_END_OF_CELLS = 146
_PROPERTIES = 153
_SHEET = 156
_CALCULATION = 157
_CELL_STYLES = 617

_ERROR_VALUES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_LEAST_RECORD_BYTES = 24


def recognises(start: bytes, file: IO[bytes]) -> bool:
    """Returns whether a file is to be read as a binary Excel workbook."""
    return "xl/workbook.bin" in part_names(start, file)


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens a binary Excel workbook as a recording."""
    return open_sheet(Workbook, file, options)


class Workbook(Book):
    """An xlsb workbook."""

    format_name = "xlsb"

    def _open(self, file: IO[bytes]) -> dict[str, bool]:
        self._archive = Archive(file, self.max_bytes)
        self._budget = Budget(self.max_bytes, 2)
        self._texts = self.text_budget()
        self._paths: dict[str, str] = {}
        self._from_1904 = False
        self._is_uncalculated = False
        self._last: dict[str, Worksheet] = {}
        targets = worksheet_paths(self._archive, "xl/_rels/workbook.bin.rels")
        visible = {}
        for kind, data in self._records("xl/workbook.bin"):
            if kind == _PROPERTIES:
                self._from_1904 = bool(data[0] & 1)
            elif kind == _CALCULATION:
                self._is_uncalculated = len(data) > 24 and bool(data[24] & 1)
            elif kind == _SHEET and data[8:12] != b"\xff" * 4:
                link = _text(data, 8)
                name = _text(data, 12 + 2 * len(link))
                if link in targets:
                    self._paths[name] = targets[link]
                    visible[name] = data[0] == 0
        self._strings = [_text(data, 1) for kind, data in self._records("xl/sharedstrings.bin") if kind == _TEXT_ITEM]
        self._kinds = self._read_styles()
        return visible

    def _read_styles(self) -> dict[int, str]:
        codes = {}
        styles: list[int] = []
        for kind, data in self._records("xl/styles.bin"):
            if kind == _FORMAT:
                codes[unpack_from("<H", data)[0]] = _text(data, 2)
            elif kind == _CELL_STYLES:
                styles.clear()  # those so far were named styles
            elif kind == _STYLE:
                styles.append(unpack_from("<H", data, 2)[0])
        return format_kinds(styles, codes)

    def _read(self, name: str) -> Worksheet:
        if name in self._last:
            return self._last[name]
        sheet = FilledSheet(self, name, self._archive.parts[self._paths[name]].file_size, self._texts)
        row = 0
        column = 0
        for kind, data in self._records(self._paths[name]):
            if kind == _ROW:
                (row,) = unpack_from("<I", data)
                column = -1
            elif kind in _UNPLACED:
                column += 1
                sheet.put(row, column, self._cell(kind - 11, data))
            elif kind < _UNPLACED.start or kind == _RICH_TEXT:
                (column,) = unpack_from("<I", data)
                sheet.put(row, column, self._cell(kind, data[4:]))
            elif kind == _END_OF_CELLS:
                self._last = {name: sheet}
                return sheet
        raise ValueError("the cells do not end")

    def _cell(self, kind: int, data: bytes) -> Cell:
        if kind == _SHORT_NUMBER or kind in _NUMBERS:
            style, value = unpack_from("<Ii" if kind == _SHORT_NUMBER else "<Id", data)
            if kind == _SHORT_NUMBER:
                value = _short_number(value)
            if kind == _NUMBERS[1] and value == 0 and self._is_uncalculated:
                return UNCALCULATED
            return shown(value, self._kinds.get(style & 0xFFFFFF), self._from_1904)
        if kind == _SHARED_TEXT:
            return self._strings[unpack_from("<I", data, 4)[0]]
        if kind in _ERRORS:
            return _ERROR_VALUES.get(data[4], "#VALUE!")
        if kind in _FLAGS:
            return "TRUE" if data[4] else "FALSE"
        return "" if kind == _BLANK else _text(data, 4 if kind in _TEXTS else 5)

    def _records(self, path: str) -> Iterator[tuple[int, bytes]]:
        """Yields the kind and the data of each record in a part."""
        data = self._archive.read(path) if path in self._archive.parts else b""
        at = 0
        while at < len(data):
            kind, at = _seven_bit_number(data, at)
            size, at = _seven_bit_number(data, at)
            if at + size > len(data):
                raise ValueError("a record past the end")
            self._budget.spend(max(size, _LEAST_RECORD_BYTES))
            yield kind, data[at : at + size]
            at += size


def _seven_bit_number(data: bytes, at: int) -> tuple[int, int]:
    """Returns a number that is stored in up to four bytes of seven bits, and where it ends."""
    if data[at] < 128:
        return data[at], at + 1
    number = 0
    for shift in (0, 7, 14, 21):
        byte = data[at]
        number |= (byte & 127) << shift
        at += 1
        if byte < 128:
            break
    return number, at


def _short_number(bits: int) -> float:
    """Returns the number in a signed 32-bit word: a whole number or the top of a double, perhaps in hundredths."""
    value = float(bits >> 2) if bits & 2 else unpack("<d", pack("<ii", 0, bits & ~3))[0]
    return value / 100 if bits & 1 else value


def _text(data: bytes, at: int) -> str:
    (length,) = unpack_from("<I", data, at)
    return data[at + 4 : at + 4 + 2 * length].decode("utf-16-le", "replace")
