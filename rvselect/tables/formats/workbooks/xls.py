"""Sheets of an Excel 5 to 2003 workbook, as xlrd reads them.

A damaged file can send xlrd into an endless loop, so it runs in the sandbox.
"""

import io
from struct import unpack_from
from typing import IO, Any, NamedTuple

from rvselect.errors import InputError
from rvselect.tables.cells import Cell
from rvselect.tables.formats import sandbox
from rvselect.tables.formats.cache import storable
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.formats.unpacking import damage_reported, whole
from rvselect.tables.formats.workbooks.book import LOCKED, UNCALCULATED, Book, FilledSheet, PackedSheet, Worksheet
from rvselect.tables.formats.workbooks.number_formats import format_kinds, shown
from rvselect.tables.formats.workbooks.sheets import open_sheet
from rvselect.tables.mapping import NO_MAPPING

SIGNATURE = b"\xd0\xcf\x11\xe0"
# From [MS-XLS], model-recalled: a formula's record, two of its results, and its flags that ask for a calculation.
_FORMULA = 0x06
_ZERO = bytes(8)
_NO_RESULT = b"\x03\0\0\0\0\0\xff\xff"
_CALCULATE_ON_LOAD = 0b11


def recognises(start: bytes, file: IO[bytes]) -> bool:
    """Returns whether a file is to be read as an Excel 97 workbook."""
    return start.startswith(SIGNATURE)


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens an Excel 97 workbook as a recording."""
    return open_sheet(Workbook, file, options)


@storable
class _ReadSheet(NamedTuple):
    is_visible: bool
    content: PackedSheet | InputError


class Workbook(Book):
    """The sheets that the sandbox has read."""

    format_name = "xls"

    def _open(self, file: IO[bytes]) -> dict[str, bool]:
        options = Options(NO_MAPPING, self.max_bytes, 0)
        self._sheets = sandbox.read_in_sandbox("workbook", "xlrd", read_sheets, file, options)
        return {name: sheet.is_visible for name, sheet in self._sheets.items()}

    def _read(self, name: str) -> Worksheet:
        content = self._sheets[name].content
        if isinstance(content, InputError):
            raise content
        return content


def read_sheets(file: IO[bytes], options: Options) -> dict[str, _ReadSheet]:
    """Returns each sheet's cells, or why it has none. This runs in the sandbox."""
    book = _XlrdBook(file, options.max_bytes)
    sheets = {}
    for name in sorted(book.visible, key=lambda name: not book.visible[name]):  # hidden sheets get what is left
        try:
            with damage_reported("workbook"):
                sheets[name] = _ReadSheet(book.visible[name], PackedSheet.of(book.sheet(name)))
        except InputError as error:
            sheets[name] = _ReadSheet(book.visible[name], error)
    return {name: sheets[name] for name in book.visible}


class _XlrdBook(Book):
    format_name = "xls"

    def _open(self, file: IO[bytes]) -> dict[str, bool]:
        import xlrd

        data = whole(file)
        try:
            self._book = xlrd.open_workbook(
                file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
            )
        except xlrd.XLRDError as error:
            if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
                raise InputError(LOCKED, "file") from None
            if "find workbook" in str(error):
                message = "This is an Office file, but no workbook. Export the data as CSV or xlsx."
                raise InputError(message, "file") from None
            raise
        codes = {key: entry.format_str for key, entry in self._book.format_map.items() if entry.format_str}
        self._kinds = format_kinds((style.format_key for style in self._book.xf_list), codes)
        self._size = len(data)
        self._texts = self.text_budget()
        self._formulas: list[bytes] = []
        self._next_record = self._book.get_record_parts
        self._book.get_record_parts = self._next_record_noting_formulas
        # xlrd has no public list of which sheets are hidden, short of reading them all.
        hidden = self._book._sheet_visibility
        return {name: not hidden[index] for index, name in enumerate(self._book.sheet_names())}

    def _next_record_noting_formulas(self) -> tuple[int, int, bytes]:
        """Passes a record on to xlrd, which does not tell a formula's result from a typed value."""
        kind, size, data = self._next_record()
        if kind == _FORMULA:
            self._formulas.append(data[:16])
        return kind, size, data

    def _read(self, name: str) -> Worksheet:
        self._formulas.clear()
        source = self._book.sheet_by_name(name)
        self._book.unload_sheet(name)
        sheet = FilledSheet(self, name, self._size, self._texts)
        for row in range(source.nrows):
            for column, value in enumerate(source.row_values(row)):
                if value != "":
                    sheet.put(row, column, self._cell(source, row, column, value))
        if all(map(_lacks_result, self._formulas)):
            for formula in self._formulas:
                row, column = unpack_from("<HH", formula)
                sheet.put(row, column, UNCALCULATED)
        return sheet

    def _cell(self, source: Any, row: int, column: int, value: Any) -> Cell:
        import xlrd

        kind = source.cell_type(row, column)
        if kind == xlrd.XL_CELL_TEXT:
            return str(value)
        if kind == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(value, "#VALUE!"))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if value else "FALSE"
        return shown(float(value), self._kinds.get(source.cell_xf_index(row, column)), bool(self._book.datemode))


def _lacks_result(formula: bytes) -> bool:
    """Tells whether a formula has what libraries store in place of a result. So may one that was calculated."""
    result = formula[6:14]
    return result == _NO_RESULT or (result == _ZERO and bool(formula[14] & _CALCULATE_ON_LOAD))
