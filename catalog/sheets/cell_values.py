"""How a catalog value is written in a cell, and read from one."""

import re
from typing import Any

from catalog.changes import exact
from catalog.columns import BEARING_KIND, BEARING_KINDS, CONFIRMABLE, NumberColumn
from catalog.models import NUMBERS
from catalog.models.materials import QUALITIES, TREATMENTS
from catalog.models.reducers import FAMILIES
from rvselect.errors import InputError
from rvselect.tables import Table
from rvselect.tables.cells import Cell, Percent, cell_text, decimal_votes, parse_number, quoted
from rvselect.tables.names import folded

LISTS = ("ratios", "input_inertia_kgm2")
_UNKNOWN = {"", "?", "-", "–", "—", "n/a", "na", "unknown"}
_YES_NO = {
    **dict.fromkeys(["true", "yes", "y", "1", "x", "wahr", "ja"], True),
    **dict.fromkeys(["false", "no", "n", "0", "", "falsch", "nein"], False),
}
_CHOICES = {"family": FAMILIES, "treatment": TREATMENTS, "quality": QUALITIES}
_RATING_NAMES = {folded(name): name for name in CONFIRMABLE}
# What 1/57, 1:57 and 57:1 have besides the ratio.
_TO_ONE = re.compile(r"(?<![\d.,/])1\s*[/:]\s*(?=\d)|(?<=\d)\s*:\s*1(?![\d.])")
_SLASH = re.compile(r"(?<=\d)/")

# A spreadsheet runs a CSV cell that starts with one of =+-@, so such text gets an apostrophe, which reading takes off
# again. Text that already starts that way gets one more, in xlsx too, so that reading never has to guess.
_FORMULA = re.compile(r"[=+\-@]")
_GUARDED = re.compile(r"'+[=+\-@]")


def write(name: str, value: Any, *, typed: bool) -> Cell | None:
    """`typed` is for a workbook, whose cells say for themselves that they are text."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if name in LISTS:
        if len(value) == 1 or not any(value):
            return value[0] if value else None
        return " ".join("?" if each is None else exact(each) for each in value)
    if name == "unconfirmed":
        return " ".join(value)
    if isinstance(value, str) and (_GUARDED.match(value) or (_FORMULA.match(value) and not typed)):
        return f"'{value}"
    return value


def decimal_mark(columns: list[str], table: Table) -> str | None:
    """The mark that the single numbers show. Lists and text have no say: "57,81" must not make 1,470 N a fraction."""
    units = {index: NUMBERS[name].unit for index, name in enumerate(columns) if name in NUMBERS and name not in LISTS}
    texts = ((row.cells[index], unit) for row in table.rows for index, unit in units.items())
    votes = decimal_votes(text.removesuffix(unit).strip() for text, unit in texts if isinstance(text, str))
    return max(".,", key=lambda mark: votes[mark]) if votes else None


def read(name: str, cell: Cell, table: Table) -> Any:
    if name in LISTS:
        return _numbers(name, cell, table)
    if name in NUMBERS:
        return _number(NUMBERS[name], cell, table)
    text = cell_text(cell)
    if name == "retired":
        if text.casefold() not in _YES_NO:
            raise InputError(f"{quoted(cell)} is neither true nor false.")
        return _YES_NO[text.casefold()]
    if name == "unconfirmed":
        return [_RATING_NAMES.get(folded(word), word) for word in re.findall(r"[^\s,;|]+", text)]
    if name == BEARING_KIND:
        return None if text.casefold() in _UNKNOWN else _choice(BEARING_KINDS, text)
    if name in _CHOICES:
        return _choice(_CHOICES[name], text)
    return text[1:] if _GUARDED.match(text) else text


def _choice(choices: dict[str, str], text: str) -> str:
    for key, label in choices.items():
        if folded(text) in (folded(key), folded(label)):
            return key
    raise InputError(f"Must be one of {', '.join(choices)}" + (f", not {quoted(text)}." if text else "."))


def _number(column: NumberColumn, cell: Cell, table: Table) -> float | None:
    if isinstance(cell, str):
        if cell.casefold() in _UNKNOWN:
            return None
        cell = cell.removesuffix(column.unit) or cell
    value = table.number(cell)
    if isinstance(cell, Percent) and column.unit == "%":
        value = round(100 * value, 10)
    if fault := column.fault(value):
        raise InputError(fault)
    if column.name != "pins":
        return value
    if not value.is_integer():
        raise InputError("Must be a whole number.")
    return int(value)


def _numbers(name: str, cell: Cell, table: Table) -> list[float | None]:
    """A list has no thousands separators, so a point is always a decimal mark."""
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
    """Whether the commas inside a list's words part numbers. If not, they are decimal marks."""
    if table.decimal == ",":
        return False
    if "." in cell or any(word.count(",") > 1 for word in words):
        return True
    if table.decimal is None and ", " not in cell and (len(words) > 1 or table.separator == ";"):
        return False
    unclear = next(word for word in words if "," in word)
    raise InputError(f"{quoted(unclear)} may be one number or two. Use a decimal point, and spaces in between.")
