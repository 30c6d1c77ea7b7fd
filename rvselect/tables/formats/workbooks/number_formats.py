"""What a cell's number format makes of its number: a percentage, a date or a duration."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from rvselect.tables.cells import Cell, Percent

# The formats that a file names only by number (ECMA-376, part 1, 18.8.30, model-recalled). Those from 27 to 36 and
# from 50 to 58 are East Asian dates and times, and those from 59 on are Thai.
_DATES = [*range(14, 23), *range(27, 37), 45, 47, *range(50, 59), *range(71, 79), 80, 81]
_BUILT_IN = {
    **dict.fromkeys([9, 10, 67, 68], "percent"),
    **dict.fromkeys([46, 79], "duration"),
    **dict.fromkeys(_DATES, "date"),
}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_DAYS_TO_YEAR_10000 = 2_957_000


def format_kinds(styles: Iterable[int], codes: dict[int, str]) -> dict[int, str]:
    """Returns "percent", "date" or "duration" by the index of each style that is one.

    `styles` are the numbers of the styles' formats, and `codes` the formats that the file spells out.
    """
    spelt = {number: _kind(code[:255]) for number, code in codes.items() if not _is_placeholder(number, code)}
    known = _BUILT_IN | spelt
    return {index: known[number] for index, number in enumerate(styles) if known.get(number)}


def _is_placeholder(number: int, code: str) -> bool:
    """Tells whether a program of another region has spelt a built-in format as the general one."""
    return number in _BUILT_IN and code.lower() in ("", "general")


def _kind(code: str) -> str:
    code = _LITERAL.sub("", code).lower()
    if "%" in code:
        return "percent"
    code = code.partition(";")[0]
    if re.search(r"\[(h+|m+|s+)\]", code):
        return "duration"
    return "date" if re.search("[dmhys]", re.sub(r"\[[^\]]*\]|standard", "", code)) else ""


def shown(value: float, kind: str | None, from_1904: bool = False) -> Cell:
    """Returns the cell that a number is shown as. One that no calendar holds stays a number."""
    if kind == "percent":
        return Percent(value)
    if not kind or not 0 <= value < _DAYS_TO_YEAR_10000:
        return value
    milliseconds = round(value * 86_400_000)
    if kind == "duration":
        return clock_text(milliseconds / 1000)
    # Days count from 1900, which Excel takes for a leap year.
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30 if value >= 60 else 31)
    moment = epoch + timedelta(milliseconds=milliseconds)
    if value < 1:
        return moment.time().isoformat()
    return moment.date().isoformat() if value.is_integer() else moment.isoformat()


def clock_text(seconds: float) -> str:
    """Writes a duration as hours, minutes and seconds."""
    minutes, seconds = divmod(seconds, 60)
    return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
