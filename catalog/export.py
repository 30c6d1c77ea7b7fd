"""Writes the catalog as a CSV or Excel sheet, which an import reads back unchanged."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

from catalog.changes import exact
from catalog.models import Entry, Row

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A spreadsheet runs a CSV cell that starts with one of =+-@, so such text gets an apostrophe, which reading takes off
# again. Text that already starts that way gets one more, in xlsx too, so that reading never has to guess.
_FORMULA = re.compile(r"[=+\-@]")
GUARDED = re.compile(r"'+[=+\-@]")


def export(kind: type[Entry], rows: Iterable[Row], extension: str) -> bytes:
    """Returns the rows as a file of this type: "csv" or "xlsx"."""
    return _workbook(kind, rows) if extension == "xlsx" else _text(kind, rows)


def _cell(value: Any, *, is_typed: bool) -> Any:
    """Returns a value as a cell holds it. `is_typed` is for a workbook, whose cells say that they are text."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        if len(value) == 1 and isinstance(value[0], float):
            return value[0]
        return " ".join(map(_list_item, value)) if any(value) else None
    if isinstance(value, str) and (GUARDED.match(value) or (_FORMULA.match(value) and not is_typed)):
        return f"'{value}"
    return value


def _list_item(item: Any) -> str:
    if isinstance(item, dict):
        return f"{exact(item['speed_rpm'])}:{exact(item['torque_nm'])}"
    if isinstance(item, str):
        return item
    return "?" if item is None else exact(item)


def _text(kind: type[Entry], rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(kind.COLUMNS)
    for row in rows:
        values = (_cell(row[name], is_typed=False) for name in kind.COLUMNS)
        writer.writerow(exact(value) if isinstance(value, float) else value for value in values)
    # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
    return text.getvalue().encode("utf-8-sig")


def _workbook(kind: type[Entry], rows: Iterable[Row]) -> bytes:
    from xlsxwriter import Workbook

    blank = kind.blank_row()
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet(str(kind._meta.verbose_name_plural).capitalize())
        bold = workbook.add_format({"bold": True})
        plain = workbook.add_format()
        guarded = workbook.add_format({"quote_prefix": True})  # Stays text when someone edits the cell, too.
        sheet.freeze_panes(1, kind.COLUMNS.index(kind.NAME) + 1)
        for column, name in enumerate(kind.COLUMNS):
            wide = name in ("name", "source") or isinstance(blank[name], list)
            sheet.set_column(column, column, 36 if wide else max(18, len(name) + 3))
            sheet.write_string(0, column, name, bold)
        for line, row in enumerate(rows, 1):
            for column, name in enumerate(kind.COLUMNS):
                value = _cell(row[name], is_typed=True)
                if isinstance(value, int | float):
                    sheet.write_number(line, column, value)
                elif value and value.startswith("<r>"):  # As one string, the library would take it for its own markup.
                    sheet.write_rich_string(line, column, value[0], plain, value[1:])
                elif value:
                    sheet.write_string(line, column, value, guarded if value[0] in "=+-@" else None)
    return file.getvalue()
