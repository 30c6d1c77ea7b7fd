"""Says whether a stored result still stands: what has happened to its input, its method and the catalog since.

None of this is stored. Every page, API answer and report of a saved result asks here.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict

from analysis.models import SavedResult, Selection
from analysis.models.formats import FORMAT_KEY
from analysis.reports.document import Cell, Column, Document, Findings, Note, Section, Table
from analysis.saved.corrections import Correction, Record, corrections_of
from analysis.saved.kinds import kind_of
from analysis.selection.records import CatalogRow, Ratings, leading_candidate
from analysis.selection.service import current_catalog
from catalog.models import Entry, Material, Motor, Reducer
from catalog.selectors import material
from rvselect.errors import InputError
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Level, NoticeData

PROVENANCE = ("source", "unconfirmed")
"""The columns that say where an entry's figures come from, and are no figures themselves."""
MOST_NAMED = 5


class RatingChangeData(TypedDict):
    """One entry of the API's `rating_changes`. An entry that is gone has the field `model`."""

    model: str
    field: str
    was: object
    now: object


@dataclass(frozen=True)
class RatingChange:
    """One column of a reducer, motor or material that differs in today's catalog."""

    entry: type[Entry]
    model: str
    field: str
    was: object
    now: object
    is_chosen: bool
    """Whether the result's verdict is about this entry."""

    @property
    def undermines(self) -> bool:
        """Whether the verdict rests on a figure that no longer holds."""
        return self.is_chosen and self.field not in PROVENANCE and self.was not in (None, [])

    @property
    def is_worth_telling(self) -> bool:
        """Whether a figure has changed or been put in doubt. A reworded source and a confirmed rating are no news."""
        if self.field == "unconfirmed" and isinstance(self.was, list) and isinstance(self.now, list):
            return not set(self.now) <= set(self.was)
        return self.field != "source"

    def as_data(self) -> RatingChangeData:
        """Returns it as the API lists it."""
        return {"model": self.model, "field": self.field, "was": self.was, "now": self.now}


@dataclass(frozen=True)
class Standing:
    """What has happened to a result since it was stored."""

    superseded: bool
    profile_edited: bool
    corrections: Sequence[Correction]
    differences: Sequence[RatingChange]
    """Every way in which today's catalog differs from the rows that the result used."""

    @property
    def changes(self) -> list[RatingChange]:
        """The differences that a reader is told of."""
        return [change for change in self.differences if change.is_worth_telling]

    @property
    def is_in_doubt(self) -> bool:
        """Whether a pass of this result can no longer be taken as it is."""
        return self.superseded or self.profile_edited or any(finding["level"] == "danger" for finding in self.findings)

    @property
    def findings(self) -> list[NoticeData]:
        """One finding for each thing that has happened."""
        found = []
        if self.superseded:
            found.append(_finding("superseded", "caution", "This result is superseded: a later one was made."))
        if self.profile_edited:
            found.append(_finding("profile_edited", "caution", "The profile has been edited since this selection."))
        if self.corrections:
            found.append(_method_changed(self.corrections))
        if self.changes:
            found.append(_catalog_changed(self.changes))
        return found

    @property
    def changes_table(self) -> Table | None:
        """The catalog's changes, with those that the verdict rests on first."""
        if not self.changes:
            return None
        ordered = sorted(self.changes, key=lambda change: (not change.undermines, change.field in PROVENANCE))
        columns = [Column("Model"), Column("Field"), Column("Was", digits=7), Column("Now", digits=7)]
        return Table("Changes in the catalog since this result", columns, [_change_row(change) for change in ordered])

    def headline(self, headline: Note) -> Note:
        """Returns a result's headline as it should be read today."""
        return replace(headline, tone="doubtful") if headline.tone == "pass" and self.is_in_doubt else headline

    def applied_to(self, document: Document) -> Document:
        """Returns a result's document with these findings first on page one, and the catalog's changes at its end."""
        if not self.findings:
            return document
        sections = [Section("Since this was calculated", [Findings(self.findings)], key="standing"), *document.sections]
        if table := self.changes_table:
            sections.append(Section("Catalog changes", [table], key="catalog-changes"))
        cover = [Findings(self.findings), *document.cover]
        return replace(document, headline=self.headline(document.headline), cover=cover, sections=sections)

    def answer(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        """Returns a stored answer as the API gives it: with `method_changed` first, where that applies."""
        answer = {name: value for name, value in stored.items() if name != FORMAT_KEY}
        if self.corrections:
            finding = _method_changed(self.corrections)
            answer["findings"] = [finding, *stored.get("findings", ())]
            answer["warnings"] = [finding["message"], *stored.get("warnings", ())]
        return answer


def standing_of(result: SavedResult, model: str = "") -> Standing:
    """Compares a stored result with today's state. `model` is the unit in question, if not the leading one."""
    record = kind_of(result).record(result)
    profile_edited = isinstance(result, Selection) and result.profile_edited and not result.superseded
    return Standing(result.superseded, profile_edited, corrections_of(record), list(_rating_changes(record, model)))


def _rating_changes(record: Record, model: str) -> Iterator[RatingChange]:
    """Yields how today's catalog differs from every row that a result used."""
    reducers: Ratings = {}
    motors: Ratings = {}
    chosen: set[str | None] = set()
    for axis in record.axes:
        candidates = axis.answer["candidates"]
        reducers |= {candidate["model"]: axis.ratings[candidate["model"]] for candidate in candidates}
        motors |= axis.answer.get("motors") or {}
        named = (candidate for candidate in candidates if candidate["model"] == model)
        if unit := next(named, leading_candidate(axis.answer)):
            chosen.add(unit["model"])
            chosen.add(unit["drive"].get("motor_model") if unit["drive"] else None)
    if reducers:
        catalog = current_catalog()
        todays_motors = {row["model"]: row for row in catalog.motor_rows}
        for name, row in reducers.items():
            yield from _differences(Reducer, name, row, catalog.row_of.get(name), name in chosen)
        for name, row in motors.items():
            yield from _differences(Motor, name, row, todays_motors.get(name), name in chosen)
    materials = {row["name"]: row for row in record.resolved.get("materials", ()) if "name" in row}
    for name, row in materials.items():
        yield from _differences(Material, name, row, _todays_material(name), is_chosen=True)


def _todays_material(name: str) -> CatalogRow | None:
    try:
        return dict(material(name)) | {"name": name}
    except InputError:
        return None


def _differences(
    entry: type[Entry], name: str, was: CatalogRow, now: Mapping[str, Any] | None, is_chosen: bool
) -> Iterator[RatingChange]:
    if now is None:
        yield RatingChange(entry, name, "model", name, None, is_chosen)
        return
    for field, value in was.items():
        if now.get(field, value) != value:
            yield RatingChange(entry, name, field, value, now[field], is_chosen)


def _finding(code: str, level: Level, text: str, hint: str = "", **values: object) -> NoticeData:
    return {"code": code, "level": level, "message": f"{text} {hint}".strip(), "hint": hint, "values": values}


def _method_changed(corrections: Sequence[Correction]) -> NoticeData:
    is_danger = any(correction.level == "danger" for correction in corrections)
    texts = " ".join(correction.text for correction in corrections)
    return _finding(
        "method_changed",
        "danger" if is_danger else "caution",
        f"The method has been corrected since this was calculated. {texts} Run it again before you rely on it.",
        corrections=[correction.code for correction in corrections],
    )


def _catalog_changed(changes: Sequence[RatingChange]) -> NoticeData:
    text = "The catalog has changed since this result, which shows the ratings as they were."
    undermined = list(dict.fromkeys(change.model for change in changes if change.undermines))
    if undermined:
        names = ", ".join(undermined[:MOST_NAMED])
        return _finding(
            "catalog_changed", "danger", f"{text} It rests on figures of {names} that have changed.", models=undermined
        )
    return _finding("catalog_changed", "caution", text, models=[])


def _change_row(change: RatingChange) -> list[Cell]:
    if change.field == "model":
        return [change.model, "Deleted or renamed", None, None]
    number = change.entry.NUMBERS.get(change.field)
    heading = number.heading if number else change.entry.label(change.field)
    return [change.model, heading, _cell(change, change.was), _cell(change, change.now)]


def _cell(change: RatingChange, value: object) -> Cell:
    if value is None or isinstance(value, str | int | float):
        return value
    assert isinstance(value, list)
    if change.field == "unconfirmed":
        return ", ".join(change.entry.label(name).lower() for name in value)
    if change.field == "peak_curve":
        return ", ".join(f"{figure(point['torque_nm'])} N·m at {figure(point['speed_rpm'])} rpm" for point in value)
    return ", ".join(figure(item, 7) for item in value)
