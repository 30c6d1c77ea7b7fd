"""A small table with a header, such as a catalog or a list of measured parts."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import IO

from rvselect.errors import InputError
from rvselect.tables.cells import (
    Cell,
    Row,
    cell_text,
    decimal_votes,
    filled_width,
    finite_number,
    header_row,
    is_ambiguous,
    is_comment,
    is_number,
    listed,
    quoted,
)
from rvselect.tables.formats import open_workbook
from rvselect.tables.formats.grid.encoding import LEGACY
from rvselect.tables.formats.grid.text import TextFile
from rvselect.tables.formats.limits import too_many_rows
from rvselect.tables.formats.workbooks.book import Book, Worksheet
from rvselect.tables.names import folded, split_bracket
from rvselect.tables.units import parse_unit, typed_unit
from rvselect.wording import logs as wording

_HEADER_WITHIN = 100
_BRACKETED = re.compile(r"[(\[](.*)[)\]]")


@dataclass(frozen=True)
class Table:
    """Rows under named columns. Every row has one cell per name: trimmed text, or a number from a workbook.

    A column that matches a known name has that name's spelling. `decimal` is None if the file does not show its mark.
    """

    names: list[str]
    units: list[str]
    rows: list[Row]
    header_line: int = 1
    decimal: str | None = "."
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    warnings: tuple[str, ...] = ()

    def number(self, cell: Cell) -> float:
        """Returns the cell as a finite number, by the file's decimal mark."""
        if self.decimal is None and self.separator in (",", None) and "." in str(cell) and is_ambiguous(cell):
            return finite_number(cell, ".")
        return finite_number(cell, self.decimal)


def read_table(
    file: IO[bytes],
    known: Iterable[str] = (),
    max_rows: int = 100_000,
    *,
    max_bytes: int = 50_000_000,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> Table:
    """Reads delimited text or a workbook. The header is the row with the most `known` names.

    Names match in any letter case and spacing, and with a unit in brackets. Without a match, the header is the first
    row of text that is as wide as the table. Titles, comment lines and empty rows are left out.
    """
    names = {folded(name): name for name in known}
    source: Worksheet | TextFile
    if workbook := open_workbook(file, max_bytes):
        source = _choose_sheet(workbook, sheet, names)
    else:
        source = _open_text(file, encoding, lambda rows: _matches(rows, names), max_bytes)
    filled = (row for row in source.rows() if filled_width(row.cells))
    rows = list(islice(filled, max_rows + 2 * _HEADER_WITHIN))
    if not rows:
        raise InputError("The file is empty.", "file")
    header = _find_header(rows[:_HEADER_WITHIN], names)
    body = [row for row in rows if row.line > header.line and not _is_remark(row, header)]
    unit_row = body.pop(0) if body and _is_unit_row(body[0]) else Row(0, ())
    above = [row for row in rows[:_HEADER_WITHIN] if row.line == header.line - 1]
    columns = _columns(header, above, unit_row, names)
    if len(body) > max_rows or next(filled, None):
        raise too_many_rows(max_rows)
    _refuse_duplicates(columns, header.line)
    body = list(_aligned(body, columns, header))
    text = source if isinstance(source, TextFile) else None
    votes = decimal_votes(cell for row in body for cell in row.cells if isinstance(cell, str))
    return Table(
        names=[name for name, _ in columns.values()],
        units=[unit for _, unit in columns.values()],
        rows=body,
        header_line=header.line,
        decimal=max(".,", key=lambda mark: votes[mark]) if votes else None,
        encoding=text.encoding if text else None,
        separator=text.separator if text else None,
        sheet=source.name if isinstance(source, Worksheet) else None,
        warnings=tuple(notice.message for notice in wording.notices(text.findings)) if text else (),
    )


def read_grids(file: IO[bytes], score: Callable[[list[Row]], float], max_bytes: int, max_rows: int) -> list[list[Row]]:
    """Returns the filled rows of each visible sheet, or of text with the separator that `score` rates highest."""
    sources: Iterable[Worksheet | TextFile]
    if workbook := open_workbook(file, max_bytes):
        sources = map(workbook.sheet, workbook.sheet_names)
    else:
        sources = [_open_text(file, None, score, max_bytes)]
    grids: list[list[Row]] = []
    for source in sources:
        grids.append(list(islice((row for row in source.rows() if filled_width(row.cells)), max_rows + 1)))
        if sum(map(len, grids)) > max_rows:
            raise too_many_rows(max_rows)
    return grids


def _columns(header: Row, above: list[Row], unit_row: Row, known: dict[str, str]) -> dict[int, tuple[str, str]]:
    """Returns the name and the unit of each column that has a heading, by its index."""
    # A heading that is merged over two rows is stored in the upper one.
    upper = above[0] if _matches(above, known) else Row(0, ())
    columns = {}
    for index, cell in enumerate(header.cells):
        heading = cell_text(cell) or cell_text(upper.at(index))
        if heading:
            name, unit = _name_and_unit(heading, known)
            if not unit and unit_row.at(index) != "-":
                unit = cell_text(unit_row.at(index)).strip("[]()")
            columns[index] = (name, unit)
    return columns


def _open_text(file: IO[bytes], encoding: str | None, score: Callable[[list[Row]], float], max_bytes: int) -> TextFile:
    """Opens text whose encoding is certain, as its names will be stored."""
    text = TextFile(file, encoding, "encoding", sniff_bytes=max(max_bytes, 1 << 20))
    file.seek(0)
    try:
        file.read().decode(text.encoding)
    except UnicodeDecodeError:
        text.encoding_is_certain = False
    if not text.encoding_is_certain:
        message = 'The encoding of the file is not clear from its text. Save it as "CSV UTF-8" or as xlsx.'
        raise InputError(message, "file", candidates=["utf-8", *LEGACY])
    text.choose_separator(score)
    return text


def _choose_sheet(workbook: Book, wanted: str | int | None, known: dict[str, str]) -> Worksheet:
    """Returns the wanted sheet, or the only one that holds the most known names."""
    if wanted is not None:
        return workbook.sheet(workbook.find(wanted, "sheet"))
    scores = {}
    for name in workbook.sheet_names:
        head = workbook.sheet(name).head(_HEADER_WITHIN)
        scores[name] = (_matches(head, known), len(head) > 1, bool(head))
    best = [name for name in scores if scores[name] == max(scores.values())]
    if len(best) > 1 and scores[best[0]][1]:
        message = f"The sheets {listed(best)} each hold such a table. Send a workbook with only one of them."
        raise InputError(message, "file", candidates=best)
    return workbook.sheet(best[0])


def _name_and_unit(heading: str, known: dict[str, str]) -> tuple[str, str]:
    name, unit = split_bracket(heading)
    for spelling in (heading, name):
        if folded(spelling) in known:
            return known[folded(spelling)], unit
    return name or heading, unit


def _matches(rows: list[Row], known: dict[str, str]) -> int:
    """Counts the known names in the row that holds the most."""
    found = ({_name_and_unit(cell_text(cell), known)[0] for cell in row.cells[:500]} for row in rows)
    return max((len(names & set(known.values())) for names in found), default=0) if known else 0


def _find_header(rows: list[Row], known: dict[str, str]) -> Row:
    """Returns the row with the most known names, or else the first row of text that is as wide as the table."""

    def filled(row: Row) -> int:
        return sum(cell != "" for cell in row.cells)

    def rate(row: Row) -> tuple[int, ...] | None:
        names = _matches([row], known)
        is_all_text = not any(map(is_number, row.cells))
        if not names and filled(row) > 1:
            return None
        return names, is_all_text, filled(row) > 1

    named = header_row(rows, rate)
    if named is not None:
        return rows[named]
    first_text = max(rows, key=lambda row: (not any(map(is_number, row.cells)), filled(row) > 1))
    rows = [row for row in rows if not _is_remark(row, first_text)] or rows
    usual = sorted(map(filled, rows))[len(rows) // 2]
    header = next(row for row in rows if filled(row) >= usual)
    if any(map(is_number, header.cells)):
        such_as = f", such as {listed(known.values(), 6)}" if known else ""
        message = f"The table has no header. Add a row of column names above line {header.line}{such_as}."
        raise InputError(message, "file", line=header.line)
    return header


def _is_remark(row: Row, header: Row) -> bool:
    """Tells whether the row is a comment or the header again. A full row that starts with #12 is a part's data."""
    if row.cells == header.cells:
        return row.line != header.line
    return (
        is_comment(row.cells)
        and not any(map(is_number, row.cells[1:]))
        and filled_width(row.cells) < max(filled_width(header.cells), 2)
    )


def _is_unit_row(row: Row) -> bool:
    cells = [cell_text(cell) for cell in row.cells if cell not in ("", "-")]
    units = [cell for cell in cells if _BRACKETED.fullmatch(cell) or parse_unit(cell) or _is_unit_symbol(cell)]
    return (not cells or len(units) > len(cells) / 2) and not any(map(is_number, cells))


def _is_unit_symbol(cell: str) -> bool:
    """Tells whether the cell is a unit. A part may be called "A" or "W", so of single letters only two count."""
    return typed_unit(cell) is not None and (len(cell) > 1 or cell in "mN")


def _refuse_duplicates(columns: dict[int, tuple[str, str]], line: int) -> None:
    seen: dict[str, int] = {}
    for index, (name, _) in columns.items():
        first = seen.setdefault(folded(name) or name, index)
        if first != index:
            message = f"Line {line}: columns {first + 1} and {index + 1} are both called {quoted(name)}. Rename one."
            raise InputError(message, "file", line=line, column=name)


def _aligned(rows: list[Row], columns: dict[int, tuple[str, str]], header: Row) -> Iterator[Row]:
    """Yields each row's cells under the named columns."""
    width = max(columns) + 1
    # Some programs leave out the empty cells that end a row. Then no row ends in one, and otherwise a cell is lost.
    padded = any(len(row.cells) >= width and row.cells[width - 1] == "" for row in rows)
    short = [row for row in rows if len(row.cells) < width]
    if short and (padded or len(short) == 1):
        line = short[0].line
        count = len(short[0].cells)
        message = f"Line {line} has {count} of the header's {width} cells. Add the missing ones, even if empty."
        raise InputError(message, "file", line=line)
    # A first column with no heading is a row number, as data frames write it.
    numbered = 0 not in columns and all(is_number(row.cells[0]) for row in rows)
    for row in rows:
        for index, cell in enumerate(row.cells):
            if cell != "" and index not in columns and not (numbered and index == 0):
                raise InputError(
                    f"Line {row.line} has {quoted(cell)} in column {index + 1}, which has no name in line "
                    f"{header.line}. Name the column, or put quotes around a cell that holds the separator.",
                    "file",
                    line=row.line,
                    column=index + 1,
                )
        yield Row(row.line, tuple(row.cells[index] if index < len(row.cells) else "" for index in columns))
