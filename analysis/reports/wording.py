"""How cells, checks and tones are worded, the same in every format."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from analysis.reports.document import Cell, Fact, Findings, Note, Table
from rvselect.mechanics.notation import LONGEST_LIFE_H, figure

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
    """The messages of each level that has any, gravest first. A report has no use for hints on working the program."""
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
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text.replace("\r\n", "\n"))


def is_number(value: Cell) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def cell_text(value: Cell, digits: int = 4) -> str:
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    # A whole number may be a seed or a count, which must keep every digit.
    return str(value) if isinstance(value, int) and abs(value) >= 10**9 else figure(value, digits)


def fact_unit(fact: Fact) -> str:
    return "" if fact.value is None else fact.unit


def check_title(check: Mapping[str, Any]) -> str:
    return str(check.get("title") or check["name"])


def check_formula(check: Mapping[str, Any]) -> str:
    """Each equation on a line of its own."""
    return re.sub(r"; (?=\S+ = )", "\n", check.get("formula") or "")


def check_digits(check: Mapping[str, Any]) -> int:
    """A check that fails narrowly gets the digits that tell its value from its limit."""
    value, limit = check.get("value"), check.get("limit")
    digits = 4
    while (
        check["status"] == "fail" and digits < 9 and value != limit and figure(value, digits) == figure(limit, digits)
    ):
        digits += 1
    return digits


def check_figures(check: Mapping[str, Any]) -> tuple[str, str]:
    """The value and the limit."""
    digits = check_digits(check)
    value = check.get("value")
    endless = check["unit"] == "h" and value and value > max(LONGEST_LIFE_H, check.get("limit") or 0)
    return f"> {figure(LONGEST_LIFE_H)}" if endless else figure(value, digits), figure(check.get("limit"), digits)


def numeric_columns(table: Table) -> list[bool]:
    """Which columns hold figures, and so align to the right."""
    return [
        bool(column.unit) or column.figures or any(is_number(row[index]) for row in table.rows)
        for index, column in enumerate(table.columns)
    ]


def table_text(table: Table, most_rows: int) -> list[list[str]]:
    """The first rows of a table as text."""
    rows = table.rows[:most_rows]
    columns = [_column_text([row[i] for row in rows], column.digits) for i, column in enumerate(table.columns)]
    return [list(row) for row in zip(*columns, strict=True)]


def rows_note(table: Table, most_rows: int, rest: str = "The Excel report holds them all.") -> str:
    if len(table.rows) <= most_rows:
        return "" if table.rows else "None."
    count = figure(len(table.rows))
    shown = f"The first {figure(most_rows)} of {count} rows." if most_rows else f"{count} rows, not printed."
    return f"{shown} {rest}".strip()


def common_decimals(cells: Sequence[Cell], digits: int) -> int | None:
    """The decimals that line up a column's points, or None if its numbers differ too much in size to share any."""
    texts = [figure(cell, digits) for cell in cells if isinstance(cell, int | float) and not isinstance(cell, bool)]
    if not texts or any("e" in text or text == "–" for text in texts):
        return None
    decimals = max(len(text.partition(".")[2]) for text in texts)
    whole = max(len(text.partition(".")[0].lstrip("-0")) for text in texts)
    return decimals if decimals and whole + decimals <= digits + 1 and whole <= 4 else None


def _column_text(cells: Sequence[Cell], digits: int) -> list[str]:
    decimals = common_decimals(cells, digits)
    return [f"{cell:z.{decimals}f}" if decimals and is_number(cell) else cell_text(cell, digits) for cell in cells]
