"""A sheet of measured discs and carriers: one list under the other, or side by side.

A row with a hole spacing is a disc, and a row with a bore spacing is a carrier.
"""

import re
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from typing import IO

from analysis.kinds.design.records import Request
from rvselect.errors import InputError
from rvselect.tables import Row, read_table
from rvselect.tables.cells import Cell, cell_text, listed, quoted
from rvselect.tables.names import folded, is_summary

MOST_PARTS = 500
LONGEST_ID = 60
# Each column's spellings. The first is the one that messages use.
LENGTHS = {
    "hole_spacing_mm": ["hole spacing", "hole distance"],
    "hole_diameter_mm": ["hole diameter"],
    "equidistant_mm": ["flank undersize", "equidistant"],
    "bore_spacing_mm": ["bore spacing", "bore distance"],
    **{f"crank{n}": [f"crank {n}", f"crank {n} eccentricity", f"crank eccentricity {n}"] for n in (1, 2, 3)},
}
LABELS = {
    "id": ["id", "name", "serial", "serial number", "serial no", "part id", "part number", "part no", "no", "nr"],
    "discs": ["disc", "disc id", "disk", "disk id"],
    "carriers": ["carrier", "carrier id"],
    "part": ["part", "type", "kind"],
}
MEMBERS = {
    "discs": ["hole_spacing_mm", "hole_diameter_mm", "equidistant_mm"],
    "carriers": ["bore_spacing_mm", "crank1", "crank2", "crank3"],
}
PER_MM = {"mm": 1, "μm": 1000, "um": 1000, "micron": 1000, "microns": 1000}
# Every heading that the reader should know, with its column and the unit that it ends in.
HEADINGS = {name: (key, "") for key, names in LABELS.items() for name in names} | {
    f"{name}{deviation} {unit}".strip(): (key, unit)
    for key, names in LENGTHS.items()
    for name in names
    for deviation in ("", " deviation", " error")
    for unit in ("", "mm", "µm", "um")
}
EMPTY = ("", "-", "–", "—")


@dataclass(frozen=True)
class Heading:
    index: int
    name: str
    unit: str


class PartsSheet:
    """Reads a sheet of measured parts. `parts` holds the discs and the carriers as a request would, in mm."""

    def __init__(self, file: IO[bytes], cranks: int) -> None:
        self.table = read_table(file, known=HEADINGS, max_rows=2 * MOST_PARTS, max_bytes=5_000_000)
        self.columns: dict[str, Heading] = {}
        self.ignored: list[str] = []
        for index, (name, unit) in enumerate(zip(self.table.names, self.table.units, strict=True)):
            self._add_column(index, name, unit)
        self._check_columns(cranks)
        self.parts: dict[str, list[Request]] = {group: [] for group in MEMBERS}
        self.lines: dict[str, list[int]] = {group: [] for group in MEMBERS}
        self.skipped: list[int] = []
        for row in self.table.rows:
            self._add_row(row)
        for group, parts in self.parts.items():
            if not 0 < len(parts) <= MOST_PARTS:
                needs = f"1 to {MOST_PARTS}, each a row with a {LENGTHS[MEMBERS[group][0]][0]}"
                raise InputError(f"The sheet lists {len(parts)} {group}. It needs {needs}.", "file")

    def summary(self) -> Request:
        """Returns which columns were read, and what was left out."""
        units = [{"name": one.name, "unit": one.unit} for key, one in self.columns.items() if key in LENGTHS]
        ignored = [name[:LONGEST_ID] for name in self.ignored[:20]]
        warnings = list(self.table.warnings)
        return {"columns": units, "ignored_columns": ignored, "skipped_lines": self.skipped, "warnings": warnings}

    def located(self, message: str, group: str, row: int, name: str, crank: int | None) -> InputError:
        """Returns the error for a fault in one of `parts`, at its line and column."""
        key = self._name_column(group) if name == "id" else name if crank is None else f"crank{crank + 1}"
        return _fault(message, self.lines[group][row], self.columns[key].name)

    def _add_column(self, index: int, name: str, unit: str) -> None:
        """Finds what a column holds from its heading. An unknown one is ignored, unless it looks like a length."""
        line = self.table.header_line
        if name not in HEADINGS:
            # A measurement under a misspelt name must not be left out quietly.
            like = get_close_matches(folded(name), [folded(one) for names in LENGTHS.values() for one in names], 1, 0.8)
            if like or _per_mm(unit) or re.search(r"[\W_](mm|[uµμ]m)$", name, re.IGNORECASE):
                valid = listed(names[0] for names in LENGTHS.values())
                raise _fault(f"Unknown measurement. Remove the column, or name it one of {valid}.", line, name)
            self.ignored.append(name)
            return
        key, suffix = HEADINGS[name]
        if key in self.columns:
            if key not in LENGTHS:
                self.ignored.append(name)
                return
            raise _fault(f"It holds the same as column {quoted(self.columns[key].name)}. Remove one.", line, name)
        if suffix and unit and _per_mm(suffix) != _per_mm(unit):
            raise _fault(f"It names two units, {suffix} and {quoted(unit)}.", line, name)
        self.columns[key] = Heading(index, name.removesuffix(suffix).strip(), unit or suffix)

    def _check_columns(self, cranks: int) -> None:
        """Refuses a sheet that lacks a spacing, a unit, or a column for one of the cranks."""
        line = self.table.header_line
        for key in ("hole_spacing_mm", "bore_spacing_mm"):
            if key not in self.columns:
                message = (
                    f'The sheet needs a column "{LENGTHS[key][0]} [µm]": discs and carriers go in one table. '
                    f"It has {listed(self.table.names)}."
                )
                raise InputError(message, "file", line=line)
        for key, column in self.columns.items():
            if key in LENGTHS and not _per_mm(column.unit):
                fault = f"{quoted(column.unit)} is not mm or µm." if column.unit else "The unit is missing."
                advice = f'Write "{LENGTHS[key][0]} [µm]" or "{LENGTHS[key][0]} [mm]".'
                raise _fault(f"{fault} {advice}", line, column.name)
        # A form made for three cranks may serve two, with its last column empty.
        for key in [key for key in self.columns if key in LENGTHS and not key.endswith("spacing_mm")]:
            if all(self._cell(row, key) == "" for row in self.table.rows):
                self.ignored.append(self.columns.pop(key).name)
        given = sorted(key for key in self.columns if key.startswith("crank"))
        if given and given != [f"crank{n + 1}" for n in range(cranks)]:
            names = listed(self.columns[key].name for key in given)
            message = f"The geometry has {cranks} cranks, and the sheet has {names}. Give each crank a column, or none."
            raise InputError(message, "file", line=line)

    def _add_row(self, row: Row) -> None:
        """Adds a row's disc, its carrier, or both."""
        labels = {key: cell_text(self._cell(row, key)) for key in LABELS}
        if any(map(is_summary, [cell_text(row.cells[0]), *labels.values()])):
            self.skipped.append(row.line)
            return
        kind = {"disc": "discs", "disk": "discs", "carrier": "carriers"}.get(folded(labels["part"]).rstrip("s"))
        groups = [
            group
            for group, keys in MEMBERS.items()
            if group == kind or labels[group] or any(self._cell(row, key) != "" for key in keys)
        ]
        if kind and groups != [kind]:
            message = f"It says {quoted(labels['part'])}, but the row has values of the other part."
            raise _fault(message, row.line, self.columns["part"].name)
        if not groups:
            self.skipped.append(row.line)
        for group in groups:
            part: Request = {key: self._length(row, key) for key in MEMBERS[group] if key in self.columns}
            if throws := [part.pop(key) for key in MEMBERS["carriers"][1:] if key in part]:
                part["crank_eccentricity_mm"] = throws
            naming = self._name_column(group)
            if naming != "part" or not kind:
                part["id"] = unicodedata.normalize("NFC", " ".join(labels[naming].split()))
            if len(name := part.get("id", "")) > LONGEST_ID or "Cc" in map(unicodedata.category, name):
                message = f"A name may have up to {LONGEST_ID} characters, and no control characters."
                raise _fault(message, row.line, self.columns[naming].name)
            self.parts[group].append(part)
            self.lines[group].append(row.line)

    def _name_column(self, group: str) -> str:
        """Returns the column that names a group's parts."""
        return next((key for key in (group, "id") if key in self.columns), "part")

    def _cell(self, row: Row, key: str) -> Cell:
        cell = row.cells[self.columns[key].index] if key in self.columns else ""
        return "" if cell in EMPTY else cell

    def _length(self, row: Row, key: str) -> float:
        """Returns a cell's length in mm."""
        column = self.columns[key]
        try:
            return round(self.table.number(self._cell(row, key)) / _per_mm(column.unit), 12) + 0.0
        except InputError as error:
            raise _fault(error.message, row.line, column.name) from None


def _per_mm(unit: str) -> int:
    """Returns how many of a unit make a millimetre, or 0 if a sheet may not use it."""
    return PER_MM.get(unicodedata.normalize("NFKC", unit).casefold().strip(), 0)


def _fault(message: str, line: int, column: str) -> InputError:
    return InputError(f"Line {line}, column {quoted(column)}: {message}", "file", line=line, column=column[:100])
