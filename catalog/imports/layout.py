"""Finds a printed table's models and its labelled rows. Nothing here knows what a row means."""

import re
from dataclasses import dataclass, field
from typing import IO

from catalog.imports.names import ModelIndex, is_code
from catalog.imports.notation import PrintedUnit, is_dash, is_figure, is_mark, split_label, units_of, without_footnotes
from catalog.models.reducers import RATIO_WORDS
from rvselect.errors import InputError
from rvselect.tables.cells import Cell, Percent, Row, cell_text, filled_width
from rvselect.tables.names import folded
from rvselect.tables.small_table import read_grids

Grid = list[list[Cell]]

MOST_BYTES = 2_000_000
MOST_ROWS = 500
MOST_COLUMNS = 200
MOST_CELLS = 20_000
MOST_CHARACTERS = 100_000
LONGEST_CELL = 600
_MODEL_WORDS = re.compile(r"\b(size|model|type|frame|typ|modell)s?\b|größe|型|规格|サイズ", re.IGNORECASE)
_UNIT_HEADING = re.compile(r"\W*(units?|einheit|単位|单位)\W*", re.IGNORECASE)
_FIELD_NAME = re.compile(r"[a-z]{3,}_[a-z]|(unconfirmed|retired)$", re.IGNORECASE)
_LONGEST_LABEL = 200


@dataclass
class PrintedRow:
    """`cells` has, under each heading, what is printed below it: several cells if it spans columns or rows."""

    label: str
    unit_text: str
    cells: dict[str, list[Cell]]
    problem: str = ""
    """Why its figures could not be put under the headings."""
    is_merged: bool = False
    """Whether it has one cell for several headings, and so does not show which of them it is under."""

    @property
    def units(self) -> list[PrintedUnit]:
        return units_of(self.unit_text)

    @property
    def key(self) -> str:
        """Shared by the rows that give one rating in two units, and by the same row in the maker's next table."""
        return f"{folded(self.label)[:_LONGEST_LABEL]} {self.units[0].base if self.units else ''}".strip()


@dataclass
class PrintedTable:
    names: dict[str, str] = field(default_factory=dict)
    """Each heading, with the name of its model or size."""
    rows: list[PrintedRow] = field(default_factory=list)
    has_field_names: bool = False
    """Whether a cell is a name such as "mass_kg", which no maker prints."""


@dataclass
class _Header:
    width: int
    headings: dict[int, str]
    """By column. Those to the left of the first hold the label."""
    unit_columns: list[int]
    unit_text: str = ""


def lay_out(file: IO[bytes], index: ModelIndex) -> PrintedTable:
    """Returns the table in a text or workbook. Several tables, on sheets or below each other, become one."""
    table = PrintedTable()
    for grid in _read_grids(file, index):
        titles = [cell_text(cell) for row in grid if _filled(row) == 1 for cell in row if cell != ""]
        table.has_field_names |= any(is_field_name(cell) for row in grid for cell in row)
        _add_rows(_upright(grid, index), index, " ".join(titles)[: 5 * _LONGEST_LABEL], table)
    if not table.names:
        raise InputError(
            f"No row or column names models. Copy the table with its header, such as {index.kind.EXAMPLE}."
        )
    if not table.rows:
        raise InputError("The table names models, but has no row with a label and figures below them.")
    return table


def is_field_name(cell: Cell) -> bool:
    """Returns whether the cell is written like one of the catalog's own field names."""
    return bool(_FIELD_NAME.match(cell_text(cell)))


def _read_grids(file: IO[bytes], index: ModelIndex) -> list[Grid]:
    """Returns one grid for a text, and one for each sheet of a workbook, without empty rows."""

    def score(rows: list[Row]) -> int:
        """Counts models twice, so that even a single one makes a tab or semicolon win over spaces."""
        cells = [list(row.cells[:20]) for row in rows[:MOST_ROWS] if len(row.cells) > 1]
        known = sum(bool(index.named(cell)) for row in cells for cell in row)
        return 2 * (known or sum(len(_model_columns([row], 0, index)) for row in cells[:5]))

    grids = read_grids(file, score, MOST_BYTES, MOST_ROWS)
    sizes = [(len(grid), max(len(row.cells) for row in grid)) for grid in grids if grid]
    if sum(height * width for height, width in sizes) > MOST_CELLS or any(width > MOST_COLUMNS for _, width in sizes):
        raise InputError(f"The table has over {MOST_COLUMNS} columns or {MOST_CELLS:,} cells. Send it in parts.")
    if sum(len(str(cell)) for grid in grids for row in grid for cell in row.cells) > MOST_CHARACTERS:
        raise InputError(f"The table has over {MOST_CHARACTERS:,} characters. Send it in parts.")
    return [[[_plain(cell) for cell in row.cells] for row in grid] for grid in grids]


def _plain(cell: Cell) -> Cell:
    if isinstance(cell, Percent):
        return round(100 * cell, 10)
    if not isinstance(cell, str):
        return cell
    text = " ".join("".join(filter(str.isprintable, word)) for word in cell.split())
    # The ellipsis keeps what is left from being read as a figure.
    return text if len(text) <= LONGEST_CELL else text[:LONGEST_CELL] + "…"


def _upright(grid: Grid, index: ModelIndex) -> Grid:
    """Returns the grid with its models across the top, turned if they run down the side."""
    body = [row for row in grid if _filled(row) > 1]
    width = max(map(len, body), default=0)
    turned = [[row[column] if column < len(row) else "" for row in body] for column in range(width)]
    naming = [row for row in body if any(map(index.named, row[:4]))]
    is_stacked = bool(naming) and not any(is_figure(cell) for row in naming for cell in row)
    candidates = [at for at in range(width) if at < 4 or _MODEL_WORDS.search(_words(turned[at]))]
    counts = {at: len(_model_columns(turned, at, index)) for at in candidates}
    across = max((len(_model_columns(grid, at, index)) for at in range(len(grid))), default=0)
    if is_stacked or max(counts.values(), default=0) <= across:
        return grid
    if any(len(row) != width for row in body):
        raise InputError(
            "The models run down the side, and the rows differ in their number of cells, so the columns cannot be "
            "told apart. Put the table into a spreadsheet, check its columns, and copy it from there."
        )
    # Ratings to the left of the models, such as a motor's power, go below them.
    first = min(at for at, count in counts.items() if count)
    ratings = [row for row in turned[:first] if any(map(is_figure, row))]
    return [*(row for row in turned[:first] if row not in ratings), *turned[first:], *ratings]


def _model_columns(grid: Grid, at: int, index: ModelIndex) -> list[int]:
    """Returns where this row names models. A bare "20" or "25N" does so only in a row that is about models."""
    row = grid[at]
    if named := [column for column, cell in enumerate(row) if not is_figure(cell) and index.named(cell)]:
        return named
    codes = [column for column, cell in enumerate(row) if column and is_code(cell)]
    # Only the last cell, which may head a column of remarks, and a unit's heading may be something else.
    others = [cell for cell in row[codes[0] : -1] if cell != "" and not is_code(cell)] if codes else []
    if not codes or not all(_UNIT_HEADING.fullmatch(str(cell)) for cell in others):
        return []
    if len(codes) == 1 and row[-1] != "" and codes != [len(row) - 1] and not _UNIT_HEADING.fullmatch(str(row[-1])):
        return []
    label = _words(row[: codes[0]])
    if not _filled(row[: codes[0]]):
        label = _words(grid[at - 1]) if at else "size"
    return codes if _MODEL_WORDS.search(label) or not any(map(is_figure, row)) else []


def _add_rows(grid: Grid, index: ModelIndex, titles: str, table: PrintedTable) -> None:
    """Adds the grid's headings and labelled rows to `table`."""
    is_ragged = len({len(row) for row in grid if _filled(row) > 1}) > 1
    starts = [at for at in range(len(grid)) if _model_columns(grid, at, index)]
    # A row of amplifier models or frame sizes starts no table. One that is labelled like the first header does.
    known = [at for at in starts if any(index.named(cell) for cell in grid[at] if not is_figure(cell))]
    labelled = [at for at in starts if _MODEL_WORDS.search(_words(grid[at]))]
    starts = [at for at in starts if at in known or grid[at][0] == grid[(known or labelled or starts)[0]][0]]
    for start, end in zip(starts, [*starts[1:], len(grid)], strict=False):
        header = _read_header(grid, start, index, titles, table)
        table.rows += _labelled_rows(grid[start + 1 : end], header, is_ragged)


def _labelled_rows(body: Grid, header: _Header, is_ragged: bool) -> list[PrintedRow]:
    """Returns the rows below one header. A line with neither label nor unit continues the row above."""
    rows: list[PrintedRow] = []
    above: list[Cell] = []
    for line in body:
        labels, values = _split(line, header, is_ragged)
        labels = _with_merged(labels, above)
        if not any(is_figure(cell) for cell in values):
            under_first = " / ".join(map(cell_text, next(iter(_by_heading(header, values, 1).values()), [])))
            if units_of(under_first):
                header.unit_text = under_first
            above = labels
            continue
        label, unit = _label_and_unit(labels)
        cells = _by_heading(header, values, len(units_of(unit)))
        if label or unit or not rows:
            rows.append(PrintedRow(label or (rows[-1].label if rows else ""), unit or header.unit_text, cells))
            above = labels if label else above
        else:
            for heading, more in cells.items():
                rows[-1].cells.setdefault(heading, []).extend(more)
        rows[-1].is_merged |= len(values) == 1 < len(cells)
        if not cells:
            rows[-1].problem = f"It has {len(values)} figures for {len(header.headings)} columns."
    return rows


def _read_header(grid: Grid, at: int, index: ModelIndex, titles: str, table: PrintedTable) -> _Header:
    """Returns the row as a header, and adds its names to `table`. An empty cell continues the one to its left."""
    row = grid[at]
    first = _model_columns(grid, at, index)[0]
    first = next((column for column in range(1, first) if is_code(row[column])), first)
    over = grid[at - 1] if at else []
    below = grid[at + 1] if at + 1 < len(grid) else []
    has_ratios = (
        "ratios" in index.kind.NUMBERS and len(below) == len(row) and re.search(RATIO_WORDS, _words(below).casefold())
    )
    header = _Header(len(row), {}, [])
    text = spanning = ""
    for column in range(first, len(row)):
        text = without_footnotes(cell_text(row[column])) or text
        spanning = (cell_text(over[column]) if column < len(over) else "") or spanning
        if _UNIT_HEADING.fullmatch(text):
            header.unit_columns.append(column)
        elif re.search(r"\d", text) or index.named(text):
            found = index.find(text, [spanning, _words(row), _words(over), titles])
            heading = f"{found[0]['series']} {text}" if found and not index.named(text) else text
            ratio = without_footnotes(cell_text(below[column])) if has_ratios else ""
            is_size = len(found) > 1 or text.isdecimal() or "" in row[first:] or row.count(row[column]) > 1
            if not is_size or not ratio.isdecimal() or (len(found) == 1 and len(found[0]["ratios"]) != 1):
                ratio = ""
            header.headings[column] = f"{heading}, ratio {ratio}" if ratio else heading
            table.names.setdefault(header.headings[column], index.name_for(text, found, ratio))
    return header


def _split(row: list[Cell], header: _Header, is_ragged: bool) -> tuple[list[Cell], list[Cell]]:
    """Returns a row's label cells and its values.

    A copy from a PDF or a web page has a cell for each word, or none where a merged cell continues. Then the values are
    the figures that end the row.
    """
    first = min(header.headings, default=0)
    if first and len(row) == header.width and (not is_ragged or is_figure(row[first]) or is_dash(row[first])):
        return [*row[:first], *(row[column] for column in header.unit_columns)], [row[at] for at in header.headings]
    cells = [cell for cell in row if not is_mark(cell)]
    unit = [cells.pop()] if header.unit_columns and cells and units_of(cell_text(cells[-1])) else []
    start = len(cells)
    while start and (is_figure(cells[start - 1]) or is_dash(cells[start - 1])):
        start -= 1
    values = cells[start:]
    wanted = len(header.headings)
    if not first:
        wanted = len(set(header.headings.values()))
        values = values[: max(filled_width(tuple(values)), wanted)]
    while len(values) > wanted and values[0] == "":
        del values[0]
    return [*cells[:start], *unit], values


def _by_heading(header: _Header, values: list[Cell], units: int) -> dict[str, list[Cell]]:
    """Returns the values under each heading, or nothing if there is no telling which stands where."""
    headings = list(header.headings.values())
    distinct = list(dict.fromkeys(headings))
    if len(values) == len(distinct):
        headings = distinct
    elif units == 2 and len(values) == 2 * len(distinct):
        headings = [heading for heading in distinct for _ in range(2)]
    elif len(values) == 1:
        values = values + [""] * (len(headings) - 1)
    cells: dict[str, list[Cell]] = {}
    if len(values) == len(headings):
        for heading, value in zip(headings, values, strict=True):
            cells.setdefault(heading, []).append(value)
    return cells


def _with_merged(labels: list[Cell], above: list[Cell]) -> list[Cell]:
    """Returns the labels with empty cells filled from above, as in "Rated torque | at 5 rpm" over " | at 10 rpm"."""
    start = next((at for at, cell in enumerate(labels) if cell != ""), 0)
    if not _label_and_unit(labels)[0] or len(above) != len(labels):
        return labels
    return [*above[:start], *labels[start:]]


def _label_and_unit(cells: list[Cell]) -> tuple[str, str]:
    return split_label(" ".join(cell_text(cell) for cell in cells if not is_dash(cell))[-_LONGEST_LABEL:])


def _filled(row: list[Cell]) -> int:
    return sum(cell != "" for cell in row)


def _words(row: list[Cell]) -> str:
    words = [cell for cell in row[:20] if isinstance(cell, str) and cell and not is_figure(cell)]
    return " ".join(words)[:_LONGEST_LABEL]
