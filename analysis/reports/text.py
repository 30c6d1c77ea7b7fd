"""A document as plain text, for the terminal. Plots are left out."""

import textwrap
import unicodedata
from collections.abc import Sequence

from analysis.reports import wording
from analysis.reports.document import Block, Checks, Document, Facts, Findings, Note, Table
from rvselect.mechanics.notation import percent

WIDTH = 110


def render(document: Document) -> str:
    """Returns a document as text."""
    parts = [_heading(document.title, "="), _note(document.headline)]
    for section in document.sections:
        blocks = [text for block in section.blocks if (text := _block(block))]
        if blocks:
            parts.append(_heading(section.title, "-") + "\n" + "\n\n".join(blocks))
    if document.sources:
        parts.append("\n".join([_heading("Sources", "-"), *(_wrap(source, "- ") for source in document.sources)]))
    return wording.printable("\n\n".join(parts)).replace("\N{NO-BREAK SPACE}", " ") + "\n"


def _block(block: Block) -> str:
    match block:
        case Note():
            return _note(block)
        case Findings():
            levels = wording.by_level(block).items()
            return "\n".join(
                _wrap(text, f"{wording.LEVEL_WORDS[level]}: ") for level, texts in levels for text in texts
            )
        case Facts():
            rows = [[f.label, wording.cell_text(f.value, f.digits), wording.fact_unit(f), f.note] for f in block.items]
            lines = _grid([[label, f"{value} {unit}", note] for label, value, unit, note in rows], [False] * 3)
        case Table():
            lines = _table(block)
        case Checks():
            lines = _checks(block)
        case _:
            return ""
    return "\n".join(filter(None, [block.caption, *lines]))


def _note(note: Note) -> str:
    return _wrap(note.text, f"{wording.TONE_WORDS[note.tone]}: " if note.tone and note.tone != "info" else "")


def _table(table: Table) -> list[str]:
    head = [[column.label for column in table.columns], [column.unit for column in table.columns]]
    body = wording.table_text(table, table.print_rows)
    lines = _grid(head + body, wording.numeric_columns(table)) if body else []
    return [*lines, wording.rows_note(table, table.print_rows, rest="")]


def _checks(block: Checks) -> list[str]:
    rows = [["Check", "Value", "Limit", "Unit", "Used", "Status"]]
    for check in block.checks:
        used = percent(check.get("utilisation"))
        rows.append([wording.check_title(check), *wording.check_figures(check), check["unit"], used, check["status"]])
    notes = [_wrap(f"{wording.check_title(c)}: {c['note']}", "- ") for c in block.checks if c.get("note")]
    return _grid(rows, [False, True, True, False, True, False]) + notes


def _grid(rows: Sequence[Sequence[str]], to_right: Sequence[bool]) -> list[str]:
    """Returns rows as lines in columns. A long text does not widen its column for every other row."""
    cells = [[" ".join(cell.split()) for cell in row] for row in rows]
    widths = [
        max((w for cell in column if (w := _width(cell)) <= 60), default=0) for column in zip(*cells, strict=True)
    ]

    def pad(cell: str, width: int, right: bool) -> str:
        gap = " " * (width - _width(cell))
        return gap + cell if right else cell + gap

    return ["  ".join(map(pad, row, widths, to_right)).rstrip() for row in cells]


def _width(text: str) -> int:
    """Returns a text's width on a terminal, where a Chinese or Japanese character takes two columns."""
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)


def _heading(text: str, rule: str) -> str:
    return f"{text}\n{rule * min(_width(text), WIDTH)}"


def _wrap(text: str, lead: str = "") -> str:
    return textwrap.fill(lead + text, WIDTH, subsequent_indent="  " if lead else "", break_on_hyphens=False)
