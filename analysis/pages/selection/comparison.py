"""Candidates side by side: a row for each figure, check and rating that any of them has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from analysis.reports import wording
from analysis.reports.document import Facts
from analysis.selection import layout
from analysis.selection.records import AnswerData, CandidateData, CatalogRow, Ratings
from catalog.columns import CONFIRMABLE, NUMBERS

FEWEST = 2
MOST = 4


class Cell(TypedDict, total=False):
    """One cell of a comparison, as `selection/compared_lines.html` shows it: a text, a check, or a unit's verdict."""

    text: str | None
    doubt: bool
    """The text is of an unconfirmed rating."""
    check: Mapping[str, Any]
    unit: CandidateData
    answer: AnswerData
    """The answer that `unit` is from."""
    figures: tuple[object, ...]
    """What tells two checks or verdicts apart."""


Cells = dict[tuple[str, str], Cell]
"""One column of a comparison, by each line's label and unit of measure."""


@dataclass(frozen=True)
class ComparedLine:
    """A row of a comparison. A cell is None where a candidate has no such figure or check."""

    label: str
    unit: str
    cells: list[Cell | None]

    @property
    def differs(self) -> bool:
        shown = [cell and (cell.get("figures") or cell["text"]) for cell in self.cells]
        return any(text != shown[0] for text in shown)


def comparison(candidates: Sequence[CandidateData], ratings: Ratings) -> dict[str, list[ComparedLine]]:
    """Returns the lines that compare some candidates of one result, under their headings."""
    return {
        "Result": lines_of([fact_cells(layout.candidate_facts(candidate)) for candidate in candidates]),
        "Checks": lines_of([check_cells(candidate) for candidate in candidates]),
        "Ratings": rating_lines([ratings[candidate["model"]] for candidate in candidates]),
    }


def lines_of(columns: Sequence[Cells]) -> list[ComparedLine]:
    """Returns a line for every label that any column has, in the order of first appearance."""
    keys = dict.fromkeys(key for column in columns for key in column)
    return [ComparedLine(*key, [column.get(key) for column in columns]) for key in keys]


def fact_cells(facts: Facts) -> Cells:
    """Returns a column that holds labelled values."""
    return {(fact.label, fact.unit): {"text": wording.cell_text(fact.value, fact.digits)} for fact in facts.items}


def check_cells(candidate: CandidateData) -> Cells:
    """Returns a column that holds a candidate's checks."""
    cells: Cells = {}
    for check in layout.worded_checks(candidate):
        is_unit_in_title = check["unit"] in check["title"].split()
        key = (check["title"], "" if is_unit_in_title else check["unit"])
        cells[key] = {"check": check, "figures": wording.check_figures(check)}
    return cells


def rating_lines(rows: Sequence[CatalogRow]) -> list[ComparedLine]:
    """Returns a line for each rating that any of some catalog rows has."""
    lines = [
        ComparedLine(label, NUMBERS[name].unit if name in NUMBERS else "", [_rating_cell(row, name) for row in rows])
        for name, label in CONFIRMABLE.items()
    ]
    return [line for line in lines if any(line.cells)]


def _rating_cell(row: CatalogRow, name: str) -> Cell | None:
    value = row.get(name)
    if isinstance(value, list):
        value = ", ".join(wording.cell_text(item, 7) for item in value) if any(value) else None
    elif isinstance(value, str):
        value = value.replace("_", " ")
    if value is None:
        return None
    return {"text": wording.cell_text(value, 6), "doubt": name in row["unconfirmed"]}
