"""What importing some rows would change, and the import itself."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError

from catalog import services
from catalog.changes import Difference, differences
from catalog.models import Entry, Row
from catalog.models.entry import name_key, tidy


class CellFault(NamedTuple):
    place: str
    """A sheet's row, such as "Row 3", or a printed table's model."""
    column: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}, {self.column}: {self.message}"


class PlanLine(NamedTuple):
    """What a table says of one entry. A cell that could not be read has a fault and no value."""

    place: str
    values: Row
    faults: tuple[CellFault, ...] = ()


@dataclass
class ImportPlan:
    kind: type[Entry]
    edits: list[services.Edit] = field(default_factory=list)
    unchanged: int = 0
    faults: list[CellFault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def added(self) -> int:
        return sum(edit.before is None for edit in self.edits)

    @property
    def summary(self) -> str:
        return f"{self.added} new, {len(self.edits) - self.added} changed, {self.unchanged} unchanged"

    def described(self, most: int | None = None) -> list[tuple[str, bool, list[Difference]]]:
        """Returns the name of each edited entry, whether it is new, and what changes or is known about it."""
        blank = self.kind.blank_row()
        return [
            (edit.after[self.kind.NAME], not edit.before, differences(self.kind, edit.before or blank, edit.after))
            for edit in self.edits[:most]
        ]


def make_plan(kind: type[Entry], lines: list[PlanLine], for_new: Row) -> ImportPlan:
    """Returns the edits that the lines ask for, matched by name. `for_new` fills what a new entry's line lacks."""
    plan = ImportPlan(kind)
    stored = {name_key(row[kind.NAME]): (pk, row) for pk, row in kind.rows_by_id().items()}
    first_lines: dict[str, PlanLine] = {}
    spared = 0
    for line in lines:
        plan.faults += line.faults
        key = name_key(tidy(line.values[kind.NAME]))
        if key and first_lines.setdefault(key, line) is not line:
            plan.faults.append(CellFault(line.place, kind.NAME, f"{first_lines[key].place} has the same name."))
            continue
        pk, before = stored.get(key, (None, None))
        if before:
            kept = kind.spared_by(before, line.values)
            spared += bool(kept)
            values = services.keeping_later_marks(kind, before, line.values) | kept
            values |= {name: before[name] for name in values if name == kind.NAME or _same(values[name], before[name])}
        else:
            values = line.values | {name: value for name, value in for_new.items() if not line.values.get(name)}
        try:
            after = before if before and before | values == before else services.revised(kind, before, values)
        except ValidationError as error:
            plan.faults += _faults(line, error)
            continue
        if after == before:
            plan.unchanged += 1
        else:
            plan.edits.append(services.Edit(after, before, pk))
    if spared:
        plan.warnings.append(
            f"The sheet has the first release's columns, so {spared} of its reducers keep the backlash that an "
            "upgrade added, where it has an empty cell. To clear one, start from a fresh export."
        )
    return plan


def _same(new: Any, old: Any) -> bool:
    """Returns whether two values are equal to the 15 digits that a spreadsheet keeps."""
    if isinstance(new, list):
        return len(new) == len(old) and all(map(_same, new, old))
    if isinstance(new, float) and isinstance(old, float):
        return math.isclose(new, old, rel_tol=1e-14)
    return bool(new == old)


def _faults(line: PlanLine, error: ValidationError) -> list[CellFault]:
    """Returns the line's faults, but for those that merely follow from a cell that could not be read."""
    unread = {fault.column for fault in line.faults}
    faults = []
    for name, errors in error.error_dict.items():
        if name in unread or (name == "input_inertia_kgm2" and "ratios" in unread):
            continue
        message = " ".join(ValidationError(errors).messages)
        if errors[0].code in ("blank", "null"):
            message = "Must not be empty." if name in line.values else "A new entry needs this. Is its name misspelt?"
        faults.append(CellFault(line.place, name, message))
    return faults
