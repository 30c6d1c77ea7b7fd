"""Writes to the catalog. The admin, the API, imports and the starter load all end here, and so write one history."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from catalog.models import Entry, Product, Row, Stamp
from catalog.models.entry import tidy


@dataclass
class Edit:
    """One entry as it is to be. A new one has no `before`, and gets its `pk` when it is saved."""

    after: Row
    before: Row | None = None
    pk: int | None = None

    def changed(self, name: str) -> bool:
        return self.before is None or self.before[name] != self.after[name]


@contextmanager
def editing(*, is_needed: bool = True) -> Iterator[None]:
    """Opens a transaction with no other catalog writer, so that what is read in it is still true when it writes."""
    if not is_needed:
        yield
        return
    with transaction.atomic():
        list(Stamp.objects.select_for_update())
        yield


def revised(kind: type[Entry], before: Row | None, values: Row) -> Row:
    """Returns `before` with `values` laid over it, as it is stored. Raises a ValidationError by field."""
    old = before or kind.blank_row()
    row = old | {name: tidy(value) if isinstance(value, str) else value for name, value in values.items()}
    faults: dict[str, Any] = {}
    try:
        kind.from_row(row).clean_fields()
    except ValidationError as error:
        faults = error.update_error_dict(faults)
    faults |= kind.normalise(row, old, values)
    if faults:
        raise ValidationError(faults)
    return row


def keeping_later_marks(kind: type[Entry], before: Row, values: Row) -> Row:
    """Returns the values with the marks of the later columns kept, if their writer knows none of those columns."""
    if "unconfirmed" not in values or kind.LATER_COLUMNS & values.keys():
        return values
    marks = {*values["unconfirmed"], *kind.LATER_COLUMNS.intersection(before["unconfirmed"])}
    return values | {"unconfirmed": sorted(marks)}


def save(kind: type[Entry], edits: Iterable[Edit], user: Any, reason: str) -> int:
    """Writes the edits that change something, each with one history record, and returns how many they were."""
    edits = [edit for edit in edits if edit.after != edit.before]
    entries = kind._default_manager
    with transaction.atomic():
        for edit in edits:
            if edit.pk is not None:
                changed = {name: edit.after[name] for name in kind.stored_fields() if edit.changed(name)}
                entries.filter(pk=edit.pk).update(**changed)
        new = [edit for edit in edits if edit.pk is None]
        for edit, entry in zip(new, entries.bulk_create([kind.from_row(edit.after) for edit in new]), strict=True):
            edit.pk = entry.pk
        kind.save_parts({edit.pk: (edit.before, edit.after) for edit in edits if edit.pk is not None})
        record = {"history_date": timezone.now(), "history_user": user, "history_change_reason": reason}
        kind.history.bulk_create(
            kind.history.model(id=edit.pk, history_type="~" if edit.before else "+", **edit.after, **record)
            for edit in edits
        )
    return len(edits)


def save_one(kind: type[Entry], entry: Entry | None, values: Row, user: Any, reason: str) -> Entry:
    """Changes `entry`, or adds one, and returns it as stored. Call it inside `editing`, where `entry` was read."""
    before = entry.as_row() if entry else None
    pk = entry.pk if entry else None
    edit = Edit(revised(kind, before, values), before, pk)
    kind.from_row(edit.after, pk).validate_constraints()
    save(kind, [edit], user, reason)
    return kind._default_manager.get(pk=edit.pk)


def delete(entry: Any, user: Any, reason: str) -> None:
    """Deletes the entry, and records who did so and why."""
    entry._history_user = user
    entry._change_reason = reason
    entry.delete()


def set_retired(kind: type[Product], ids: Iterable[int], retired: bool, user: Any) -> int:
    """Retires these entries or offers them again, and returns how many it changed."""
    return _amend(kind, ids, lambda row: {"retired": retired}, user, "Retired" if retired else "Offered again")


def confirm(kind: type[Product], ids: Iterable[int], names: Collection[str], user: Any, reason: str) -> int:
    """Marks the named ratings of these entries as checked against the maker's document."""

    def unmarked(row: Row) -> Row:
        return {"unconfirmed": [name for name in row["unconfirmed"] if name not in names]}

    return _amend(kind, ids, unmarked, user, reason)


def _amend(kind: type[Entry], ids: Iterable[int], values_for: Callable[[Row], Row], user: Any, reason: str) -> int:
    with editing():
        rows = kind.rows_by_id()
        edits = [Edit(rows[pk] | values_for(rows[pk]), rows[pk], pk) for pk in ids if pk in rows]
        return save(kind, edits, user, reason)
