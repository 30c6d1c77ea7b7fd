"""Reads a sheet in the catalog's own columns, such as an edited export."""

import re
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import IO, Any

from catalog.columns import NumberColumn
from catalog.export import GUARDED
from catalog.imports.plan import CellFault, PlanLine
from catalog.models import Entry
from catalog.models.curves import read_curve
from rvselect.errors import InputError
from rvselect.tables import Table, read_table
from rvselect.tables.cells import Cell, Percent, cell_text, decimal_votes, parse_number, quoted
from rvselect.tables.names import folded
from rvselect.tables.units import conversion

MOST_ROWS = 20_000
MOST_BYTES = 50_000_000
_UNKNOWN = {"", "?", "-", "–", "—", "n/a", "na", "unknown"}
_YES_NO = {
    **dict.fromkeys(["true", "yes", "y", "1", "x", "wahr", "ja"], True),
    **dict.fromkeys(["false", "no", "n", "0", "", "falsch", "nein"], False),
}
# What 1/57, 1:57 and 57:1 have besides the ratio.
_TO_ONE = re.compile(r"(?<![\d.,/])1\s*[/:]\s*(?=\d)|(?<=\d)\s*:\s*1(?![\d.])")
_SLASH = re.compile(r"(?<=\d)/")


@dataclass
class Sheet:
    headings: list[str]
    warnings: list[str]
    lines: list[PlanLine] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    """The headings, with their units, that the catalog has no place for, such as a price."""
    heading_faults: list[CellFault] = field(default_factory=list)

    @property
    def has_values(self) -> bool:
        """Whether it has rows, and one of the catalog's columns besides the name."""
        return any(len(line.values) + len(line.faults) > 1 for line in self.lines)


def read_sheet(kind: type[Entry], file: IO[bytes]) -> Sheet:
    """Returns the sheet's lines and faults. Raises an InputError if it is no table with a column of names."""
    names = {kind.label(name): name for name in kind.COLUMNS} | {name: name for name in kind.COLUMNS}
    names |= {column.label: name for name, column in kind.NUMBERS.items()}
    table = read_table(file, known=names, max_rows=MOST_ROWS, max_bytes=MOST_BYTES)
    columns = [names.get(heading, heading) for heading in table.names]
    if kind.NAME not in columns:
        raise InputError(f"The sheet needs a column named '{kind.NAME}', which says what each row is about.", "file")
    sheet = Sheet(table.names, list(table.warnings))
    for index, (name, unit) in enumerate(zip(columns, table.units, strict=True)):
        if fault := _heading_fault(kind, name, unit, columns[:index], names):
            sheet.heading_faults.append(CellFault(f"Row {table.header_line}", name[:100], fault))
        elif name not in kind.COLUMNS:
            sheet.ignored.append(f"{name} {unit}".strip()[:100])
    if sheet.heading_faults:
        return sheet
    if not table.rows:
        raise InputError("The sheet has a header but no rows.", "file")
    table = replace(table, decimal=_decimal_mark(kind, columns, table))
    for row in table.rows:
        values = {}
        faults = []
        for name, cell in zip(columns, row.cells, strict=True):
            try:
                if name in kind.COLUMNS:
                    values[name] = _read_cell(kind, name, cell, table)
            except InputError as error:
                faults.append(CellFault(f"Row {row.line}", name, error.message))
        sheet.lines.append(PlanLine(f"Row {row.line}", values, tuple(faults)))
    return sheet


def _heading_fault(kind: type[Entry], name: str, unit: str, earlier: list[str], names: dict[str, str]) -> str:
    """Returns what is wrong with a heading. One that resembles a column is, lest a typo drop its ratings."""
    if name not in kind.COLUMNS:
        known = {folded(spelling): column for spelling, column in names.items()}
        close = get_close_matches(folded(name[:100]), known, n=1, cutoff=0.7)
        return f"Unknown column. Did you mean '{known[close[0]]}'? If not, remove it." if close else ""
    if name in earlier:
        return "The sheet has this column twice."
    if name not in kind.NUMBERS or unit in ("", "-", "–"):
        return ""
    wanted = kind.NUMBERS[name].unit
    if unit == wanted or conversion(unit, wanted) == 1:
        return ""
    return f"The heading says '{unit[:40]}', but this column must {f'be in {wanted}' if wanted else 'have no unit'}."


def _decimal_mark(kind: type[Entry], columns: list[str], table: Table) -> str | None:
    """Returns the mark that the single numbers show. Lists have no say: "57,81" must not make 1,470 N a fraction."""
    texts = []
    for index, name in enumerate(columns):
        if name in kind.NUMBERS and not kind.NUMBERS[name].is_list:
            cells = (row.cells[index] for row in table.rows)
            texts += [cell.removesuffix(kind.NUMBERS[name].unit).strip() for cell in cells if isinstance(cell, str)]
    votes = decimal_votes(texts)
    return max(".,", key=lambda mark: votes[mark]) if votes else None


def _read_cell(kind: type[Entry], name: str, cell: Cell, table: Table) -> Any:
    """Returns a cell's value for the field with this name."""
    if column := kind.NUMBERS.get(name):
        return read_list(name, cell, table) if column.is_list else _read_number(column, cell, table)
    text = cell_text(cell)
    is_unknown = text.casefold() in _UNKNOWN
    if name == "retired":
        if text.casefold() not in _YES_NO:
            raise InputError(f"{quoted(cell)} is neither true nor false.")
        return _YES_NO[text.casefold()]
    if name == "unconfirmed":
        words = re.findall(r"[^\s,;|]+", text)
        return [word.lower() if word.lower() in kind.CONFIRMABLE else word for word in words]
    if name in kind.curves():
        return [] if is_unknown else read_curve(text)
    if choices := kind.choices().get(name):
        return None if is_unknown else read_choice(choices, text)
    return text[1:] if GUARDED.match(text) else text


def read_choice(choices: dict[str, str], text: str) -> str:
    """Returns the value that the text gives, as itself or by its label."""
    for key, label in choices.items():
        if folded(text) in (folded(key), folded(label)):
            return key
    raise InputError(f"Must be one of {', '.join(choices)}, not {quoted(text)}.")


def _read_number(column: NumberColumn, cell: Cell, table: Table) -> float | None:
    if isinstance(cell, str):
        if cell.casefold() in _UNKNOWN:
            return None
        cell = cell.removesuffix(column.unit) or cell
    value = table.number(cell)
    return column.checked(round(100 * value, 10) if isinstance(cell, Percent) and column.unit == "%" else value)


def read_list(name: str, cell: Cell, table: Table) -> list[float | None]:
    """Returns the numbers in a cell. A list has no thousands separators, so a point is always a decimal mark."""
    if not isinstance(cell, str):
        return [table.number(cell)]
    if cell.casefold() in _UNKNOWN:
        return []
    text = _TO_ONE.sub("", cell) if name == "ratios" else cell
    words = re.split(r",?[\s;|]+", re.sub(r"(?<=\d)\s*/\s*", "/", text.strip(",")))
    # Makers quote some ratios as fractions, such as 2133/13.
    if any(len(_SLASH.findall(word)) == 1 for word in words):
        raise InputError(f"{quoted(cell)} may hold a fraction or two numbers. Use decimals, with spaces in between.")
    words = [part for word in words for part in _SLASH.split(word) if part]
    if any("," in word for word in words) and _commas_are_gaps(cell, words, table):
        words = [part for word in words for part in word.split(",")]
    values = [parse_number(word.replace(",", "."), ".") for word in words]
    for word, value in zip(words, values, strict=True):
        if value is None and (name == "ratios" or word.casefold() not in _UNKNOWN):
            raise InputError(f"{quoted(word)} is not a number. List numbers with spaces in between.")
    return values


def _commas_are_gaps(cell: str, words: list[str], table: Table) -> bool:
    """Returns whether the commas inside a list's words part numbers. If not, they are decimal marks."""
    if table.decimal == ",":
        return False
    if "." in cell or any(word.count(",") > 1 for word in words):
        return True
    if table.decimal is None and ", " not in cell and (len(words) > 1 or table.separator == ";"):
        return False
    unclear = next(word for word in words if "," in word)
    raise InputError(f"{quoted(unclear)} may be one number or two. Use a decimal point, and spaces in between.")
