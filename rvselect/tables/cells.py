"""Rows and cells, and numbers as people write them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rvselect.errors import InputError

Cell = str | float
Floats = NDArray[np.float64]


class Row(NamedTuple):
    """One row of a file. `line` counts from 1, as an editor or a spreadsheet does. An empty cell is ""."""

    line: int
    cells: tuple[Cell, ...]

    def at(self, index: int) -> Cell:
        """Returns the cell at this index, which is empty beyond the row's end."""
        return self.cells[index] if index < len(self.cells) else ""


class Percent(float):
    """A workbook's number that is shown as a percentage: 0.8 for 80 %."""


_PLAIN = {mark: re.compile(rf"[+-]?(\d+[{mark}]?\d*|[{mark}]\d+)([eE][+-]?\d+)?", re.ASCII) for mark in ".,"}
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([, '])\d{3}(\1\d{3})*(\.\d*)?", re.ASCII),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([. '])\d{3}(\1\d{3})*(,\d*)?", re.ASCII),
}
_SIGNS = str.maketrans("−–’", "--'")
_LONGEST_NUMBER = 400
_ERROR_VALUE = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#{3,})")


def parse_number(cell: Cell, decimal: str) -> float | None:
    """Returns the cell's value with this decimal mark, or None if it is no number. Digits may be grouped in threes."""
    if not isinstance(cell, str):
        return float(cell)
    if len(cell) > _LONGEST_NUMBER or cell[:1].isalpha() or cell[-1:].isalpha():
        return None
    if not cell.isascii():
        if any(unicodedata.category(character) == "No" for character in cell):  # 10³ is not 103
            return None
        cell = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    if _PLAIN[decimal].fullmatch(cell):
        return float(cell.replace(",", "."))
    if grouped := _GROUPED[decimal].fullmatch(cell):
        return float(cell.replace(grouped[1], "").replace(",", "."))
    return None


def either_number(cell: Cell, likely: str = ".") -> float | None:
    """Returns the cell's value with the `likely` decimal mark, or else with the other, or None.

    >>> either_number("1.234,5"), either_number("15 000"), either_number("1,500"), either_number("1,500", ",")
    (1234.5, 15000.0, 1500.0, 1.5)
    """
    value = parse_number(cell, likely)
    if value is None:
        return parse_number(cell, "." if likely == "," else ",")
    return value


def finite_number(cell: Cell, decimal: str | None) -> float:
    """Returns the cell's value, or raises an InputError that says why it has none. `decimal` is None if unknown."""
    if isinstance(cell, str):
        cell = cell.strip()
    if cell == "":
        raise InputError("The cell is empty, and needs a number.", "file")
    if decimal is None and is_ambiguous(cell):
        raise InputError(
            f"{quoted(cell)} may have a decimal mark or a thousands separator, and the file does not show which. "
            "Write it without a thousands separator, or with another number of decimals.",
            "file",
        )
    value = parse_number(cell, decimal) if decimal else either_number(cell)
    if value is None and is_number(cell):
        raise InputError(f'{quoted(cell)} does not use the file\'s decimal mark, "{decimal}".', "file")
    if value is None or not math.isfinite(value):
        raise InputError(f"{quoted(cell)} is not a number.", "file")
    return value


def is_number(cell: Cell) -> bool:
    """Tells whether the cell is a number with either decimal mark."""
    return either_number(cell) is not None


def is_ambiguous(cell: Cell) -> bool:
    """Tells whether the cell's value depends on the decimal mark, as that of 1,234 does."""
    point = parse_number(cell, ".")
    comma = parse_number(cell, ",")
    return point is not None and comma is not None and point != comma


def decimal_votes(cells: Iterable[Cell]) -> Counter[str]:
    """Counts, for each decimal mark, the cells that are numbers with that mark alone."""
    votes: Counter[str] = Counter()
    for cell in cells:
        marks = [mark for mark in ".," if parse_number(cell, mark) is not None]
        if len(marks) == 1:
            votes[marks[0]] += 1
    return votes


def header_row(rows: Sequence[Row], rate: Callable[[Row], tuple[int, ...] | None], fewest: int = 1) -> int | None:
    """Returns the index of the row that names the most columns, or None if none names the `fewest`.

    `rate` gives how many known names a row holds and then whatever breaks a tie, or None for a row of data. Of two
    equals the lower wins, as it is nearer its data, unless data came between them and the header is only repeated.
    """
    best = None
    best_rating: tuple[int, ...] = (fewest,)
    after_data = False
    for index, row in enumerate(rows):
        rating = rate(row)
        if rating is None:
            after_data = best is not None
        elif rating > best_rating or (rating == best_rating and not after_data):
            best = index
            best_rating = rating
            after_data = False
    return best


def cell_text(cell: Cell) -> str:
    """Writes the cell as text; a whole number has no ".0"."""
    if isinstance(cell, str):
        return cell
    return str(int(cell)) if math.isfinite(cell) and cell == int(cell) and abs(cell) < 1e15 else repr(float(cell))


def quoted(cell: Cell, longest: int = 60) -> str:
    """Writes the cell for a message: in quotes, printable and short. It keeps the end, where long names differ."""
    text = cell_text(cell)
    text = text if len(text) <= longest else f"{text[: longest // 3]}…{text[longest // 3 - longest :]}"
    return '"' + "".join(character if character.isprintable() else " " for character in text) + '"'


def told_apart(names: list[str]) -> list[str]:
    """Writes the names in quotes, and no shorter than it takes to tell them apart."""
    shown = [quoted(name) for name in names]
    return shown if len(set(shown)) == len(set(names)) else [quoted(name, 1000) for name in names]


def listed(names: Iterable[str], most: int = 12) -> str:
    """Writes the first `most` names for a one-line message, and counts the rest."""
    names = list(names)
    return ", ".join(told_apart(names[:most])) + (f" and {len(names) - most} more" if len(names) > most else "")


def filled_width(cells: tuple[Cell, ...]) -> int:
    """Counts the cells up to the last one that is not empty."""
    width = len(cells)
    while width and cells[width - 1] == "":
        width -= 1
    return width


def is_comment(cells: tuple[Cell, ...]) -> bool:
    """Tells whether the row starts with #, // or %. A spreadsheet's error value, such as #REF!, is no comment."""
    first = cells[0] if cells else ""
    return isinstance(first, str) and first.startswith(("#", "//", "%")) and not _ERROR_VALUE.fullmatch(first)


def is_failed_formula(cell: Cell) -> bool:
    """Tells whether the cell is a spreadsheet's error value, or a formula that was saved without its result."""
    return isinstance(cell, str) and bool(re.match(r"=[\w(+$'\[{@-]|#[A-Z/0]{3,}[!?]$|#N/A$", cell))
