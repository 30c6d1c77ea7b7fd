"""What every kind of workbook has: named sheets of rows, within one limit on their extent."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import IO

import numpy as np
from numpy.typing import NDArray

from rvselect.errors import InputError, TooLargeError
from rvselect.tables.cells import Cell, Floats, Percent, Row, listed, quoted
from rvselect.tables.formats.cache import storable
from rvselect.tables.formats.limits import Budget
from rvselect.tables.formats.unpacking import damage_reported
from rvselect.tables.names import folded

MOST_CELLS = 8_000_000
_CELLS_OF_ANY_SHEET = 1_000_000
MOST_SHEETS = 250
_NARROWEST = 4
"""A row takes as long to read as this many cells, however few it has."""
_HEADER_ROWS = 25
"""Finding a sheet's header takes as long as reading this many rows."""
LOCKED = "The workbook has a password. Save it without one."
UNCALCULATED = "=formula"
"""Stands for a formula with no saved result, where the file does not hold the formula as text."""
_NUMBER = 0
_PERCENT = 1
_TEXT = 2


class Worksheet(ABC):
    """One sheet's cells."""

    name: str

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Yields every row from the first, also the empty ones."""

    def head(self, count: int) -> list[Row]:
        """Returns the first rows that hold anything."""
        return list(islice((row for row in self.rows() if row.cells.count("") < len(row.cells)), count))


class Book(ABC):
    """A workbook. `visible` tells of each worksheet whether it is shown, and `sheet_names` are those that are."""

    format_name: str

    def __init__(self, file: IO[bytes], max_bytes: int) -> None:
        self.max_bytes = max_bytes
        self._cells: dict[str, int] = {}
        self.most_cells = min(max_bytes // 10, MOST_CELLS)
        with damage_reported("workbook"):
            self.visible = self._open(file)
        self.sheet_names = [name for name, is_visible in self.visible.items() if is_visible]
        if not self.sheet_names:
            raise InputError("The workbook has no visible worksheet.", "file")
        self.check_sheets(len(self.visible))

    @abstractmethod
    def _open(self, file: IO[bytes]) -> dict[str, bool]:
        """Reads what describes the workbook. Returns, by each worksheet's name, whether it is visible."""

    @abstractmethod
    def _read(self, name: str) -> Worksheet:
        """Reads one sheet."""

    def sheet(self, name: str) -> Worksheet:
        """Returns the sheet with exactly this name."""
        with damage_reported("workbook"):
            return self._read(name)

    def find(self, wanted: str | int, field: str) -> str:
        """Returns the name of the sheet that the user means by a name, or by a number from 1."""
        matches = [name for name in self.visible if name == str(wanted)]
        matches = matches or [name for name in self.visible if folded(name) == folded(str(wanted))]
        matches = matches or [name for number, name in enumerate(self.sheet_names, 1) if str(number) == str(wanted)]
        if len(matches) != 1:
            message = f"There is no sheet {quoted(str(wanted))}. Choose one of {listed(self.sheet_names)}."
            raise InputError(message, field, candidates=self.sheet_names)
        return matches[0]

    def check_sheets(self, count: int) -> None:
        """Refuses too many sheets."""
        if count > MOST_SHEETS:
            message = f"The workbook has over {MOST_SHEETS} sheets, the limit. Save the one with the table by itself."
            raise TooLargeError(message, "file", max_sheets=MOST_SHEETS)

    def cells_left(self, name: str, stored_bytes: int) -> int:
        """Returns how many cells a sheet may span. Empty ones cost too, so a small sheet may not span many."""
        others = sum(self._cells.values()) - self._cells.get(name, 0)
        return min(max(stored_bytes // 4, _CELLS_OF_ANY_SHEET), self.most_cells - others)

    def claim(self, name: str, height: int, width: int, most: int) -> None:
        """Records a sheet's extent, and refuses one of over `most` cells."""
        self._cells[name] = (height + _HEADER_ROWS) * max(width, _NARROWEST)
        if self._cells[name] > most:
            raise TooLargeError(
                f"Sheet {quoted(name)} spans {height:,} rows by {width:,} columns or more, over the limit of "
                f"{most:,} cells. Delete stray cells far from the table, or save the sheet as CSV.",
                "file",
                max_cells=most,
            )

    def text_budget(self) -> Budget:
        """Returns the limit on all cells' text. A workbook stores a text once, however many cells show it."""
        return Budget(self.max_bytes, 2)


@storable
@dataclass
class PackedSheet(Worksheet):
    """A sheet as flat arrays, to be stored. A text cell's number is its index in `texts`; `ends` end the rows."""

    name: str
    numbers: Floats
    kinds: NDArray[np.uint8]
    ends: NDArray[np.int64]
    texts: list[str]

    @classmethod
    def of(cls, sheet: Worksheet) -> "PackedSheet":
        """Packs a sheet of any kind."""
        numbers = array("d")
        kinds = bytearray()
        ends = array("q")
        texts: dict[str, int] = {}
        for row in sheet.rows():
            for cell in row.cells:
                if isinstance(cell, str):
                    numbers.append(texts.setdefault(cell, len(texts)))
                    kinds.append(_TEXT)
                else:
                    numbers.append(cell)
                    kinds.append(_PERCENT if isinstance(cell, Percent) else _NUMBER)
            ends.append(len(kinds))
        return cls(sheet.name, np.array(numbers), np.array(kinds, np.uint8), np.array(ends, np.int64), list(texts))

    def rows(self) -> Iterator[Row]:
        start = 0
        for line, end in enumerate(map(int, self.ends), 1):
            cells = self.numbers[start:end].tolist()
            for column, kind in enumerate(self.kinds[start:end].tobytes()):
                if kind == _TEXT:
                    cells[column] = self.texts[int(cells[column])]
                elif kind == _PERCENT:
                    cells[column] = Percent(cells[column])
            yield Row(line, tuple(cells))
            start = end


class FilledSheet(Worksheet):
    """A sheet that is given its cells one by one, and refuses the first that lies too far out. Counts are from 0."""

    def __init__(self, book: Book, name: str, stored_bytes: int, texts: Budget) -> None:
        self.name = name
        self._book = book
        self._texts = texts
        self._most = book.cells_left(name, stored_bytes)
        self._rows: dict[int, list[Cell]] = {}
        self._height = 0
        self._width = 0

    def put(self, row: int, column: int, cell: Cell) -> None:
        """Sets a cell, unless it is blank."""
        if isinstance(cell, str):
            self._texts.spend(len(cell))
            cell = cell.strip()
            if not cell:
                return
        self.reach(row + 1, column + 1)
        cells = self._rows.setdefault(row, [])
        if column >= len(cells):
            cells += [""] * (column + 1 - len(cells))
        cells[column] = cell

    def reach(self, height: int, width: int) -> None:
        """Extends the sheet to at least this size."""
        if height > self._height or width > self._width:
            self._height = max(height, self._height)
            self._width = max(width, self._width)
            self._book.claim(self.name, self._height, self._width, self._most)

    def repeat(self, row: int, times: int) -> None:
        """Lets a row stand for `times` rows."""
        cells = self._rows.get(row)
        if times > 1 and cells:
            self.reach(row + times, 0)
            self._texts.spend(times * sum(len(cell) for cell in cells if isinstance(cell, str)))
            self._rows.update(dict.fromkeys(range(row, row + times), cells))

    def rows(self) -> Iterator[Row]:
        empty: tuple[Cell, ...] = ("",) * self._width
        for index in range(self._height):
            cells = self._rows.get(index)
            yield Row(index + 1, (*cells, *empty[len(cells) :]) if cells else empty)
