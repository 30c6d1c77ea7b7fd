"""What a pasted or uploaded table proposes for the catalog. The import page and the command both start here."""

import io
from collections.abc import Mapping
from typing import Any

from catalog import services
from catalog.history import CHECKED_AGAINST
from catalog.imports.comparison import Figure, compare, fields_for, suggest_field, suggest_fields
from catalog.imports.layout import PrintedRow, PrintedTable, is_field_name, lay_out
from catalog.imports.names import ModelIndex, is_code
from catalog.imports.notation import split_label
from catalog.imports.plan import ImportPlan, PlanLine, make_plan
from catalog.imports.sheets import Sheet, read_sheet
from catalog.models import Entry, Product, Row, RowMatch
from catalog.models.entry import name_key, printable, row_version, tidy
from rvselect.errors import InputError
from rvselect.tables.cells import listed


class SheetProposal:
    """A sheet in the catalog's own columns. It is taken whole, and says for itself what is confirmed."""

    def __init__(self, kind: type[Entry], sheet: Sheet, given: Row) -> None:
        self.plan = make_plan(kind, sheet.lines, given)
        self.plan.faults += sheet.heading_faults
        self.plan.warnings += sheet.warnings
        if sheet.ignored:
            self.plan.warnings.append(
                f"Left out, because the catalog has no such column: {listed(sheet.ignored, 100)}."
            )
        self.digest = row_version({"edits": [(edit.pk, edit.before, edit.after) for edit in self.plan.edits]})

    def save(self, plan: ImportPlan, user: Any, document: str) -> None:
        services.save(plan.kind, plan.edits, user, f"Imported from {document}")


class PrintedProposal:
    """A maker's table. Each figure that is taken from it counts as confirmed.

    `answers` has the editor's own matches, under the keys that `box_name` gives for rows and headings. A name
    counts only if it is not the one that was offered, so that an untouched name follows a change of the series.
    """

    def __init__(self, index: ModelIndex, table: PrintedTable, given: Row, answers: Mapping[str, Any]) -> None:
        self.kind = index.kind
        self.table = table
        self.names = dict(table.names)
        for heading in table.names:
            box = box_name("heading", heading)
            if box in answers and answers[box] != answers.get(f"offered-{box}"):
                self.names[heading] = tidy(printable(answers[box]))
        known = [row for name in self.names.values() for row in index.whole(name)]
        maker = given.get("maker", "")
        known = [row for row in known if not maker or name_key(row["maker"]) == name_key(maker)]
        shared = [name for name in self.kind.shared_columns() if len({row[name] for row in known}) == 1]
        self.for_new = {name: known[0][name] for name in shared} | given
        self.left_out: dict[str, str] = {}
        self.entries = {heading: self._entries(index, heading, maker) for heading in self.names}
        self.rows = {row.key: row for row in table.rows}
        self.fields = self._match_rows(answers)
        self.figures = compare(self.kind, table.rows, self.fields, self.entries)
        self.plan = self.plan_for([figure for figure in self.figures if not figure.doubt], "")
        self.digest = row_version({"figures": [vars(figure) for figure in self.figures], "new": self.for_new})

    def _entries(self, index: ModelIndex, heading: str, maker: str) -> list[Row]:
        """Returns the stored or new entries under a heading, or notes why there are none."""
        name = self.names[heading]
        found = index.whole(name)
        lacking = [column for column in self.kind.shared_columns() if column not in self.for_new]
        if not name:
            self.left_out[heading] = "It has no model's name. For a bare size, give the series."
        elif found and maker and name_key(found[0]["maker"]) != name_key(maker):
            self.left_out[heading] = f"{found[0]['maker']} has a model of this name. Check the maker, or rename it."
        elif not found and lacking:
            self.left_out[heading] = f"It is new. To add it, give the {', '.join(lacking)}."
        else:
            return found or [self.kind.blank_row() | {"model": name}]
        return []

    def _match_rows(self, answers: Mapping[str, Any]) -> dict[str, str]:
        """Returns each row's field: the editor's, else the one that this maker's last table had, else a suggestion."""
        fields = suggest_fields(self.kind, self.rows)
        remembered = dict(RowMatch.objects.filter(maker=self.for_new.get("maker", "")).values_list("row", "field"))
        for key, row in self.rows.items():
            chosen = answers.get(box_name("row", key), remembered.get(key))
            if chosen == "" or chosen in fields_for(self.kind, row):
                fields[key] = chosen
        return fields

    def plan_for(self, figures: list[Figure], document: str) -> ImportPlan:
        """Returns the plan that takes and confirms these figures. One that agrees keeps the catalog's value."""
        entries = {entry["model"]: entry for named in self.entries.values() for entry in named}
        lines = {model: PlanLine(model, {"model": model}) for model, entry in entries.items() if entry["maker"]}
        for figure in figures:
            if figure.can_be_taken:
                entry = entries[figure.model]
                values = lines.setdefault(figure.model, PlanLine(figure.model, {"model": figure.model})).values
                values[figure.field] = entry[figure.field] if figure.status == "agrees" else figure.value
                values["unconfirmed"] = [name for name in entry["unconfirmed"] if name not in values]
        plan = make_plan(self.kind, list(lines.values()), self.for_new | {"source": document})
        added = [edit.after for edit in plan.edits if not edit.before]
        lacking = [name for name in self.kind.LISTED if any(row[name] in (None, []) for row in added)]
        if lacking:
            labels = ", ".join(self.kind.label(name).lower() for name in lacking)
            plan.warnings.append(f"New models would lack: {labels}. A check that needs such a rating cannot pass.")
        return plan

    def save(self, plan: ImportPlan, user: Any, document: str) -> None:
        """Saves the plan, and remembers the rows' fields for this maker's next table."""
        services.save(self.kind, plan.edits, user, CHECKED_AGAINST + document)
        matches = [
            RowMatch(maker=self.for_new.get("maker", ""), row=key, field=name)
            for key, name in self.fields.items()
            if key
        ]
        RowMatch.objects.bulk_create(
            matches, update_conflicts=True, unique_fields=["maker", "row"], update_fields=["field"]
        )


Proposal = SheetProposal | PrintedProposal


def propose(
    kind: type[Entry], content: bytes, given: Row, answers: Mapping[str, Any], *, as_printed: bool = False
) -> Proposal:
    """Reads a table of either sort. `given` holds what its new entries share, such as their maker.

    A table with one of the catalog's field names is a sheet. So is one that reads cleanly as a sheet and loses no
    rating by it, unless it is to be read `as_printed`.
    """
    if not issubclass(kind, Product):
        return SheetProposal(kind, read_sheet(kind, io.BytesIO(content)), given)
    sheet = None
    sheet_error = InputError("")
    try:
        sheet = read_sheet(kind, io.BytesIO(content))
    except InputError as error:
        sheet_error = error
    if sheet and not as_printed and _reads_cleanly(kind, sheet):
        return SheetProposal(kind, sheet, given)
    index = ModelIndex(kind, given.get("maker", ""), given.get("series", ""))
    try:
        table = lay_out(io.BytesIO(content), index)
    except InputError as error:
        if sheet and (sheet.has_values or any(map(is_field_name, sheet.headings))):
            return SheetProposal(kind, sheet, given)
        if sheet or sheet_error.message == error.message:
            raise
        raise InputError(f"As a sheet: {sheet_error.message} As a maker's table: {error.message}", "file") from None
    if table.has_field_names:
        if sheet is None:
            raise sheet_error
        return SheetProposal(kind, sheet, given)
    return PrintedProposal(index, table, given, answers)


def box_name(part: str, key: str) -> str:
    """Returns the name of a row's or heading's box. It is made from the text, so that an answer stays with its row."""
    return f"{part}-{row_version({part: key})}"


def _reads_cleanly(kind: type[Entry], sheet: Sheet) -> bool:
    """Returns whether the sheet has no fault, and leaves out no column that may be a model or a rating."""
    if sheet.heading_faults or any(line.faults for line in sheet.lines):
        return False
    return not any(
        is_code(text) or suggest_field(kind, PrintedRow(*split_label(text), cells={})) for text in sheet.ignored
    )
