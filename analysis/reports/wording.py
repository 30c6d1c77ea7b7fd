"""How cells, checks and tones are worded, the same in every format."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from analysis.reports.document import Cell, Column, Fact, Findings, Note, Table
from rvselect.mechanics.notation import LARGEST_SHARE, LONGEST_LIFE_H, figure

TONE_WORDS = {
    "pass": "Pass",
    "doubtful": "Not a clear pass",
    "incomplete": "Incomplete",
    "fail": "Fail",
    "warning": "Warning",
    "info": "Note",
}
LEVEL_WORDS = {"danger": "Danger", "caution": "Warning", "note": "Note"}

# Control characters, lone surrogates and non-characters, which XML, PDF and terminals cannot hold or would obey.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Imprint:
    """What a report file says of itself: what it is about, and by whom, when and with which version it was made."""

    subject: str
    author: str
    date: datetime
    version: str
    project: str = ""
    customer: str = ""
    number: str = ""
    """The document's number, which stays the same from one revision to the next."""
    revision: str = ""

    def lines(self) -> list[tuple[str, str]]:
        """Returns the label and text of each entry that is filled in."""
        revision = f", revision {self.revision}" if self.number and self.revision else ""
        entries = {
            "Project": self.project,
            "Customer": self.customer,
            "Subject": "" if self.subject == self.project else self.subject,
            "Document": self.number + revision,
            "Author": self.author,
            "Date": f"{self.date:%Y-%m-%d %H:%M %Z}".strip(),
            "Software": f"rvselect {self.version}",
        }
        return [(label, text) for label, text in entries.items() if text]


def by_level(findings: Findings, hints: bool = True) -> dict[str, list[str]]:
    """Returns the messages of each level that has any, gravest first.

    Without `hints`, they lack the advice on working the program, for which a report has no use.
    """
    messages: dict[str, list[str]] = {level: [] for level in LEVEL_WORDS}
    for finding in findings.items:
        hint = "" if hints else finding.get("hint", "")
        messages[finding["level"]].append(finding["message"].removesuffix(hint).strip())
    return {level: list(dict.fromkeys(texts)) for level, texts in messages.items() if texts}


def marked_text(note: Note) -> str:
    """Returns a note's text for a page or a PDF, where a colour alone cannot tell these two tones from a warning."""
    if note.tone in ("doubtful", "incomplete"):
        return f"{TONE_WORDS[note.tone]}: {note.text}"
    return note.text


def printable(text: str) -> str:
    """Returns a text with a replacement character for each one that cannot be printed."""
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text.replace("\r\n", "\n"))


def is_number(value: Cell) -> bool:
    """Returns whether a cell holds a number. True and False are not numbers."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def cell_text(value: Cell, digits: int = 4) -> str:
    """Returns a cell as text, with a number rounded to `digits` significant digits."""
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    # A whole number may be a seed or a count, which must keep every digit.
    return str(value) if isinstance(value, int) and abs(value) >= 10**9 else figure(value, digits)


def used_cell(utilisation: float | None) -> Cell:
    """Returns a utilisation in percent, for a table."""
    if utilisation is None:
        return None
    return f"over {100 * LARGEST_SHARE}" if utilisation > LARGEST_SHARE else 100 * utilisation


def margin_cell(utilisation: float | None) -> Cell:
    """Returns what is left of a limit in percent, for a table. Far past the limit, it says how many times that is."""
    if utilisation is None:
        return None
    if utilisation > 2:
        return f"{figure(utilisation, 2)} times the limit" if utilisation <= LARGEST_SHARE else "far past the limit"
    margin = 100 * (1 - utilisation)
    return round(margin, 1) or margin


def fact_unit(fact: Fact) -> str:
    """Returns a fact's unit, or nothing if its value is unknown."""
    return "" if fact.value is None else fact.unit


def check_title(check: Mapping[str, Any]) -> str:
    """Returns a check's title, or its name if it has none."""
    return str(check.get("title") or check["name"])


def check_formula(check: Mapping[str, Any]) -> str:
    """Returns a check's formula with each equation on a line of its own."""
    return re.sub(r"; (?=\S+ = )", "\n", check.get("formula") or "")


def check_digits(check: Mapping[str, Any]) -> int:
    """Returns the digits to print a check with. One that fails narrowly gets enough to tell value from limit."""
    value = check.get("value")
    limit = check.get("limit")
    if check["status"] != "fail" or value == limit:
        return 4
    return next((digits for digits in range(4, 9) if figure(value, digits) != figure(limit, digits)), 9)


def check_figures(check: Mapping[str, Any]) -> tuple[str, str]:
    """Returns a check's value and limit as text."""
    digits = check_digits(check)
    value = check.get("value")
    limit = check.get("limit")
    if check["unit"] == "h" and value and value > max(LONGEST_LIFE_H, limit or 0):
        return f"> {figure(LONGEST_LIFE_H)}", figure(limit, digits)
    return figure(value, digits), figure(limit, digits)


def numeric_columns(table: Table) -> list[bool]:
    """Returns for each column whether it holds figures, and so aligns to the right."""
    return [
        bool(column.unit) or column.figures or any(is_number(row[index]) for row in table.rows)
        for index, column in enumerate(table.columns)
    ]


def table_text(table: Table, most_rows: int) -> list[list[str]]:
    """Returns the first rows of a table as text."""
    rows = table.rows[:most_rows]
    columns = [_column_text([row[i] for row in rows], column) for i, column in enumerate(table.columns)]
    return [list(row) for row in zip(*columns, strict=True)]


def rows_note(table: Table, most_rows: int, rest: str = "The Excel report holds them all.") -> str:
    """Returns what to say under a table: its footnote, and that it is empty or cut short."""
    if len(table.rows) <= most_rows:
        return table.footnote if table.rows else "None."
    count = figure(len(table.rows))
    shown = f"The first {figure(most_rows)} of {count} rows." if most_rows else f"{count} rows, not printed."
    return " ".join(filter(None, [shown, rest, table.footnote]))


def common_decimals(cells: Sequence[Cell], column: Column) -> int | None:
    """Returns the decimals that line up a column's points, or None if its numbers cannot share any."""
    texts = [
        figure(cell, column.digits) for cell in cells if isinstance(cell, int | float) and not isinstance(cell, bool)
    ]
    if not column.pads or not texts or any("e" in text or text == "–" for text in texts):
        return None
    decimals = max(len(text.partition(".")[2]) for text in texts)
    whole = max(len(text.partition(".")[0].lstrip("-0")) for text in texts)
    return decimals if decimals and whole + decimals <= column.digits + 1 and whole <= 4 else None


def _column_text(cells: Sequence[Cell], column: Column) -> list[str]:
    decimals = common_decimals(cells, column)
    if not decimals:
        return [cell_text(cell, column.digits) for cell in cells]
    return [f"{cell:z.{decimals}f}" if is_number(cell) else cell_text(cell) for cell in cells]
