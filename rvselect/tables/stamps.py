"""Time stamps written as text: ISO 8601, a local date with its time, or a time of day."""

import re
from contextlib import suppress
from datetime import date

from rvselect.tables.cells import Cell

DAY_S = 86400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EPOCH = date(1970, 1, 1).toordinal()
_STAMP = re.compile(
    r"(?:0 days )?(?:(?P<date>\d{1,4}[-./]\d\d?[-./]\d{1,4}|\d\d?[- ][a-z]{3}[- ]\d{4})(?:T|_|,? +))?"
    r"(?:(?P<hour>\d{1,4}):)?(?P<minute>\d\d?):(?P<second>\d\d(?:[.,]\d{1,12})?)"
    r" ?(?P<half>[AP]M)? ?(?:Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d.*)", re.ASCII)
_EAST_ASIAN = re.compile(
    r"(?:(\d{4})[年년/-] ?(\d\d?)[月월/-] ?(\d\d?)[日일]? *)?(上午|下午|午前|午後|오전|오후)? ?"
    r"(\d\d?)[时時시:] ?(\d\d?)[分분:] ?(\d\d?)([.,]\d{1,12})?[秒초]?"
)
_AFTERNOON = ("下午", "午後", "오후")


def _from_east_asian(text: str) -> str:
    """Rewrites a time in Chinese, Japanese or Korean with colons, and returns any other text as it is.

    >>> _from_east_asian("2024年1月17日 下午9时20分05秒")
    '2024-1-17 9:20:05 PM'
    """
    found = _EAST_ASIAN.fullmatch(text)
    if found is None:
        return text
    year, month, day, half, hour, minute, second, fraction = found.groups("")
    written = f"{hour}:{minute}:{second.zfill(2)}{fraction}"
    if half:
        written += " PM" if half in _AFTERNOON else " AM"
    return f"{year}-{month}-{day} {written}" if year else written


def _match(cell: Cell) -> re.Match[str] | None:
    """Returns the parts of a stamp, or None if the cell is none."""
    if not isinstance(cell, str):
        return None
    if not cell.isascii():
        cell = _from_east_asian(cell)
    compact = _COMPACT.fullmatch(cell)
    if compact:
        cell = compact.expand(r"\1-\2-\3T\4:\5:\6")
    elif re.fullmatch(r"\d{4}-\d\d-\d\d", cell):  # how a workbook gives the sample at midnight
        cell += "T00:00:00"
    match = _STAMP.fullmatch(cell.replace("\u202f", " "))
    # 12:30 alone may be hours or minutes, while 12:30.5 is how a spreadsheet shows minutes and seconds.
    return match if match and (match["hour"] or match["date"] or len(match["second"]) > 2) else None


def seconds_span(text: str) -> tuple[int, int] | None:
    """Returns where the seconds and their fraction stand in a stamp that has them."""
    match = _STAMP.fullmatch(text)
    return match.span("second") if match and (match["hour"] or not match["date"]) else None


def is_stamp(cell: Cell) -> bool:
    """Tells whether the cell is a time of day, with or without a date."""
    if not isinstance(cell, str):
        return False
    may_be_one = ":" in cell or "T" in cell or not cell.isascii()
    return may_be_one and _match(cell) is not None


class StampReader:
    """Reads one column's stamps, in order, as seconds."""

    def __init__(self) -> None:
        self._date = ""
        self._days: list[int] = []
        self._day = 0
        self._previous = 0.0

    def seconds(self, cell: Cell) -> float | None:
        """Returns the seconds since 1970, or with no date since the first midnight. None if it is no valid stamp."""
        match = _match(cell)
        if not match:
            return None
        hour = int(match["hour"] or 0)
        minute = int(match["minute"])
        second = float(match["second"].replace(",", "."))
        if match["date"] and not match["hour"]:  # beside a date, two numbers are the hour and the minute
            hour = minute
            minute = int(second)
            second = 0
        if minute > 59 or second >= 61 or (match["date"] and hour > 24):
            return None
        if match["half"]:
            hour = hour % 12 + (12 if match["half"].upper() == "PM" else 0)
        seconds = hour * 3600 + minute * 60 + second
        if match["sign"]:
            seconds -= int(match["sign"] + "1") * (int(match["zone_hour"]) * 3600 + int(match["zone_minute"] or 0) * 60)
        if not match["date"]:
            if DAY_S - 600 < self._previous - seconds < DAY_S:  # past midnight
                self._day += 1
            self._previous = seconds
        elif match["date"] != self._date and not self._turn_to(match["date"]):
            return None
        return self._day * DAY_S + seconds

    def _turn_to(self, text: str) -> bool:
        """Moves to another date, and tells whether it could. 01/02/2024 counts only if one reading is the next day."""
        days = _readings(text)
        if not days:
            return False
        if not self._days or len(days) == len(self._days) == 1:
            self._day = days[0]
        elif following := [day for day in days if day - 1 in self._days]:
            self._day += 1
            days = following
        else:
            return False
        self._date = text
        self._days = days
        return True


def _readings(text: str) -> list[int]:
    """Returns the days since 1970 that a date may mean."""
    parts = re.split(r"[-./ ]", text.lower())
    first, second, third = parts
    if len(first) == 4:
        orders = [parts]
    elif second in _MONTHS:
        orders = [[third, str(_MONTHS.index(second) + 1), first]]
    else:
        year = third if len(third) == 4 else "20" + third
        orders = [[year, second, first]]
        if "." not in text:
            orders.append([year, first, second])
    days = set()
    for order in orders:
        with suppress(ValueError):
            days.add(date(*map(int, order)).toordinal() - _EPOCH)
    return sorted(days)
