"""The change history as people read it: who, when, why, and each value before and after."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from catalog.changes import Difference, differences
from catalog.models import Entry, Row, kinds

ACTIONS = {"+": "Added", "~": "Changed", "-": "Deleted"}
# Starts the reason of an edit that was made from a maker's table. The data sheet shows such reasons.
CHECKED_AGAINST = "Checked against the maker's table in "


@dataclass(frozen=True)
class Event:
    """An addition lists what the entry started with, and a deletion what it last held, each as `new`."""

    entry_id: int
    name: str
    when: datetime
    who: str
    action: str
    reason: str
    differences: list[Difference]


def records(kind: type[Entry], entry_id: int | None = None) -> QuerySet:
    """Returns the history, newest first. Each record has the id of the same entry's record before it."""
    earlier = kind.history.filter(id=OuterRef("id"), history_id__lt=OuterRef("history_id")).order_by("-history_id")
    found = kind.history.all() if entry_id is None else kind.history.filter(id=entry_id)
    found = found.annotate(previous_id=Subquery(earlier.values("history_id")[:1]))
    return found.select_related("history_user").order_by("-history_id")


def keep_name_of(user: Any) -> None:
    """Writes the name of an account that is about to be deleted into the records of its edits."""
    for kind in kinds():
        kind.history.filter(history_user=user).update(deleted_user_name=user.get_username())


def events(kind: type[Entry], page: list[Any]) -> list[Event]:
    """Returns what happened in each of these `records`."""
    previous = kind.history.model.objects.in_bulk([record.previous_id for record in page if record.previous_id])
    blank = kind.blank_row()

    def row(record: Any) -> Row:
        return {name: getattr(record, name) for name in kind.COLUMNS} if record else blank

    described = []
    for record in page:
        before = row(previous.get(record.previous_id))
        after = row(record)
        if record.history_type == "-":
            # The ratios are gone by the time that a deletion is recorded.
            after = before if record.previous_id else after
            before = blank
        described.append(
            Event(
                entry_id=record.id,
                name=getattr(record, kind.NAME),
                when=record.history_date,
                who=record.history_user.get_username() if record.history_user else record.deleted_user_name,
                action=ACTIONS[record.history_type],
                reason=record.history_change_reason or "",
                differences=differences(kind, before, after),
            )
        )
    return described
