"""Reads a sheet into plain values. What they mean for the catalog is `catalog.sheets.import_plan`'s business."""

from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import IO, Any, NamedTuple

from catalog.columns import label
from catalog.models import NUMBERS, Entry
from catalog.sheets import cell_values
from rvselect.errors import InputError
from rvselect.tables import read_table
from rvselect.tables.names import folded
from rvselect.tables.units import parse_unit

MOST_ROWS = 20_000
MOST_BYTES = 50_000_000
_UNIT_SPELLINGS = {"′": "arcmin", "'": "arcmin", "N/mm²": "MPa", "N/mm2": "MPa", "-": "", "–": ""}


class CellFault(NamedTuple):
    line: int
    column: str
    message: str

    def __str__(self) -> str:
        return f"Row {self.line}, {self.column}: {self.message}"


@dataclass
class ImportedSheet:
    """`lines` are each a line number and one value per column. A cell that has a fault is None.

    `ignored` are the headings that the catalog has no place for, such as a price. The user must be told of them.
    """

    columns: list[str]
    lines: list[tuple[int, list[Any]]] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    faults: list[CellFault] = field(default_factory=list)
    warnings: tuple[str, ...] = ()


def read_sheet(kind: type[Entry], file: IO[bytes]) -> ImportedSheet:
    """Raises InputError if the file is no table at all. Faults in its headings and cells are collected."""
    names = {label(name): name for name in kind.COLUMNS} | {name: name for name in kind.COLUMNS}
    if "ratios" in names:
        names["Ratio"] = "ratios"
    table = read_table(file, known=names, max_rows=MOST_ROWS, max_bytes=MOST_BYTES)
    headings = [names.get(heading, heading) for heading in table.names]
    if kind.NAME not in headings:
        raise InputError(f"The sheet needs a column named '{kind.NAME}', which says what each row is about.", "file")
    sheet = ImportedSheet([name for name in headings if name in kind.COLUMNS], warnings=table.warnings)
    for index, (name, unit) in enumerate(zip(headings, table.units, strict=True)):
        if name in kind.COLUMNS:
            fault = _heading_fault(name, unit, headings[:index])
        elif meant := _misspelt(name, names):
            fault = f"Unknown column. Did you mean '{meant}'? If not, remove it."
        else:
            sheet.ignored.append(name[:100])
            continue
        if fault:
            sheet.faults.append(CellFault(table.header_line, name[:100], fault))
    if sheet.faults:
        return sheet
    if not table.rows:
        raise InputError("The sheet has a header but no rows.", "file")
    table = replace(table, decimal=cell_values.decimal_mark(headings, table))
    for row in table.rows:
        values = []
        for name, cell in zip(headings, row.cells, strict=True):
            if name not in sheet.columns:
                continue
            try:
                values.append(cell_values.read(name, cell, table))
            except InputError as error:
                values.append(None)
                sheet.faults.append(CellFault(row.line, name, error.message))
        sheet.lines.append((row.line, values))
    return sheet


def _misspelt(heading: str, names: dict[str, str]) -> str | None:
    """The column that an unknown heading resembles. Leaving such a one out would drop ratings for a typo."""
    known = {folded(spelling): name for spelling, name in names.items()}
    close = get_close_matches(folded(heading[:100]), known, n=1, cutoff=0.7)
    return known[close[0]] if close else None


def _heading_fault(name: str, unit: str, earlier: list[str]) -> str:
    if name in earlier:
        return "The sheet has this column twice."
    unit = _UNIT_SPELLINGS.get(unit, unit)
    if unit and name in NUMBERS and not _same_unit(unit, NUMBERS[name].unit):
        wanted = f"be in {NUMBERS[name].unit}" if NUMBERS[name].unit else "have no unit"
        return f"The heading says '{unit[:40]}', but this column must {wanted}."
    return ""


def _same_unit(given: str, wanted: str) -> bool:
    if known := parse_unit(wanted):
        return parse_unit(given) == known
    return folded(given) == folded(wanted)
