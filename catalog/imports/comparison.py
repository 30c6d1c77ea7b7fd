"""Which field each printed row holds, and each printed figure beside the catalog's."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from catalog.changes import show
from catalog.columns import INERTIA, RATIO, NumberColumn
from catalog.imports.layout import PrintedRow
from catalog.imports.notation import FigureReading, PrintedUnit, is_dash, number_texts, readings, without_footnotes
from catalog.imports.sheets import read_list
from catalog.models import Entry, Row
from rvselect.errors import InputError
from rvselect.tables import Table
from rvselect.tables.cells import Cell, decimal_votes
from rvselect.tables.names import folded

MOST_FIGURES = 3000
# Ends the name of a speed that is printed at the input, and is to be divided by the ratio.
AT_INPUT = "@input"
# A converted figure agrees within this share. It is stored with four digits.
_CONVERTED = 0.005


@dataclass(frozen=True)
class Figure:
    """`agrees` is still unconfirmed, `confirmed` agrees too, and `new` is a figure that the catalog lacks."""

    model: str
    field: str
    stored: str
    status: Literal["agrees", "confirmed", "differs", "new", "unread"]
    value: Any = None
    """The printed figure as the catalog would hold it."""
    shown: str = ""
    doubt: str = ""
    """Why it was not read, or why an editor must look at it by itself."""

    @property
    def key(self) -> str:
        return f"{self.field} {self.model}"

    @property
    def can_be_taken(self) -> bool:
        return self.status in ("agrees", "differs", "new")


class _Printed(NamedTuple):
    """What one row prints for one model."""

    row: PrintedRow
    cells: list[Cell]
    at_input: bool
    is_carried: bool


def fields_for(kind: type[Entry], row: PrintedRow) -> dict[str, NumberColumn]:
    """Returns the fields that a row in this unit can hold."""
    bases = {unit.base for unit in row.units}
    fields = {name: column for name, column in kind.NUMBERS.items() if not bases or column.unit in bases}
    for name, column in list(fields.items()):
        if column.unit == "rpm" and RATIO.name in kind.NUMBERS:
            fields[name + AT_INPUT] = replace(column, label=f"{column.label}, printed at the input")
    return fields


def suggest_field(kind: type[Entry], row: PrintedRow) -> str:
    """Returns the field that the row's label and unit suggest, or ""."""
    label = row.label.casefold()
    possible = fields_for(kind, row)
    names = [name for name, column in possible.items() if folded(label) == folded(column.label)]
    names += [name for name, words in kind.PRINTED_AS.items() if name in possible and re.search(words, label)]
    if names and names[0] + AT_INPUT in possible and re.search("input|antrieb|入力|输入", label):
        return names[0] + AT_INPUT
    return names[0] if names else ""


def suggest_fields(kind: type[Entry], rows: dict[str, PrintedRow]) -> dict[str, str]:
    """Returns a field or "" by row key. Of rivals for one field, such as a torque at three speeds, none gets it."""
    fields = {key: suggest_field(kind, row) for key, row in rows.items()}
    counts = Counter(fields.values())
    return {key: name if counts[name] == 1 else "" for key, name in fields.items()}


def compare(
    kind: type[Entry], rows: list[PrintedRow], fields: dict[str, str], entries: dict[str, list[Row]]
) -> list[Figure]:
    """Returns the figures of the rows, given a field for each row key and the entries under each heading."""
    printed = _by_model_and_field(rows, fields, entries)
    cells = [
        (name, cell)
        for by_field in printed.values()
        for name, each in by_field.items()
        for one in each
        for cell in one.cells
    ]
    # A cell may hold many figures, and a size's column counts for each of its models.
    if (
        sum(map(len, printed.values())) > MOST_FIGURES
        or sum(1 + len(str(cell)) for _, cell in cells) > 20 * MOST_FIGURES
    ):
        raise InputError(f"The table has over {MOST_FIGURES:,} figures to compare. Send it in parts.")
    by_model = {entry["model"]: entry for named in entries.values() for entry in named}

    def with_mark(decimal: str | None) -> list[Figure]:
        marks = Table([], [], [], decimal=decimal, separator="\t")
        return [figure for model, each in printed.items() for figure in _figures_of(kind, by_model[model], each, marks)]

    if votes := decimal_votes(text for name, cell in cells if name != RATIO.name for text in number_texts(cell)):
        return with_mark(max(".,", key=lambda mark: votes[mark]))
    # With only figures such as 1,078, the catalog shows which mark is meant.
    agreeing = {mark: sum(figure.status in ("agrees", "confirmed") for figure in with_mark(mark)) for mark in ".,"}
    return with_mark(None if agreeing["."] == agreeing[","] else max(".,", key=lambda mark: agreeing[mark]))


def _by_model_and_field(
    rows: list[PrintedRow], fields: dict[str, str], entries: dict[str, list[Row]]
) -> dict[str, dict[str, list[_Printed]]]:
    """Sorts the cells. A dash gives no figure, and an empty cell, which may be merged, carries the one to its left."""
    printed: dict[str, dict[str, list[_Printed]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        name = fields[row.key]
        if not name or row.problem:
            continue
        cells: list[Cell] = []
        for heading, own in row.cells.items():
            is_carried = all(cell == "" for cell in own)
            cells = cells if is_carried else own
            if all(map(is_dash, cells)) or (name == RATIO.name and len(entries[heading]) > 1):
                continue
            for entry in entries[heading]:
                one = _Printed(row, cells, name.endswith(AT_INPUT), is_carried or row.is_merged)
                printed[entry["model"]][name.removesuffix(AT_INPUT)].append(one)
    return printed


def _figures_of(kind: type[Entry], entry: Row, printed: dict[str, list[_Printed]], marks: Table) -> list[Figure]:
    """Returns one model's figures. Its ratios come first, because inertias and input speeds depend on them."""
    figures = []
    ratios = entry.get(RATIO.name)
    for name in sorted(printed, key=lambda name: name != RATIO.name):
        own = [one for one in printed[name] if not one.is_carried] or printed[name]
        figure = Figure(entry["model"], name, show(kind, name, entry[name]), "unread")
        try:
            figure = _compared(kind, figure, entry, own, _readings(kind.NUMBERS[name], own, ratios, marks))
        except InputError as error:
            figure = replace(figure, doubt=error.message)
        if name == RATIO.name:
            is_usable = figure.status not in ("differs", "unread") and not (figure.doubt and figure.status == "new")
            ratios = figure.value if is_usable and figure.value == sorted(figure.value) else None
        figures.append(figure)
    return figures


def _compared(
    kind: type[Entry], figure: Figure, entry: Row, printed: list[_Printed], found: list[FigureReading]
) -> Figure:
    """Returns the figure with its value, and with how it stands to the entry's."""
    column = kind.NUMBERS[figure.field]
    values = [column.checked(each.value if each.is_exact else float(f"{each.value:.4g}")) for each in found]
    value = values if column.is_list else values[0]
    figure = replace(figure, status="differs", value=value, shown=show(kind, column.name, value))
    stored = entry[column.name] if column.is_list else [entry[column.name]]
    doubts = ["Not in its own cell: check that it spans this model."] if printed[0].is_carried else []
    if all(each is None for each in stored):
        figure = replace(figure, status="new")
    elif len(found) == len(stored) and None not in stored:
        pairs = list(zip(sorted(found) if column is RATIO else found, stored, strict=True))
        if all(_agrees(*pair, rounded=True) for pair in pairs):
            figure = replace(figure, status="agrees" if column.name in entry["unconfirmed"] else "confirmed")
            if not all(_agrees(*pair, rounded=False) for pair in pairs):
                doubts.append("It agrees only as far as the printed figure is rounded.")
    has_unit = any(one.row.units or column.unit in str(one.cells[0]) for one in printed)
    if figure.status in ("differs", "new") and not has_unit:
        doubts.append(f"The row gives no unit that is known here. Check that this is right in {column.unit}.")
    return replace(figure, doubt=" ".join(doubts))


def _readings(
    column: NumberColumn, printed: list[_Printed], ratios: list[float] | None, marks: Table
) -> list[FigureReading]:
    """Returns one reading for each ratio if the column is a list, and otherwise one."""
    if column is RATIO:
        cells = [without_footnotes(cell) if isinstance(cell, str) else cell for one in printed for cell in one.cells]
        listed = [ratio for cell in cells if not is_dash(cell) for ratio in read_list(RATIO.name, cell, marks)]
        return [FigureReading(ratio, 0, True) for ratio in dict.fromkeys(listed) if ratio is not None]
    rows = []
    for one in printed:
        found = readings(one.cells, one.row.units, column.unit, marks)
        if not ratios and (one.at_input or column is INERTIA):
            raise InputError(
                "It depends on the ratios, which must be in rising order and the catalog's. Settle those first."
            )
        if ratios and one.at_input:
            if len(ratios) > 1:
                raise InputError("An input speed needs a model with one ratio.")
            found = [each.scaled(PrintedUnit("rpm", 1 / ratios[0])) for each in found]
        rows.append(found)
    if column is not INERTIA or not ratios or len(ratios) == 1:
        return [_best([each for found in rows for each in found])]
    if any(len(found) != len(ratios) for found in rows):
        raise InputError(f"The model has {len(ratios)} ratios, and needs an inertia for each.")
    return [_best(list(rivals)) for rivals in zip(*rows, strict=True)]


def _best(rivals: list[FigureReading]) -> FigureReading:
    """Returns the figure in the catalog's own unit, if there is one. The others must bear it out."""
    best = max(rivals, key=lambda each: each.is_exact, default=None)
    if best is None or not all(map(best.allows, rivals)):
        raise InputError("It gives several figures that are not the same." if best else "It gives no figure.")
    return best


def _agrees(printed: FigureReading, stored: float, *, rounded: bool) -> bool:
    if printed.is_exact:
        return math.isclose(printed.value, stored)
    return math.isclose(printed.value, stored, rel_tol=_CONVERTED, abs_tol=printed.rounding if rounded else 0)
