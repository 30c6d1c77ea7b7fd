"""Checks the right to write at the moment of writing.

A view's lookup only finds a row. Every service that changes saved work does so inside `writing()`, and there reads
the row again through this module. So a share that has just ended, or a colleague's edit, cannot be overtaken.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.http import Http404

from analysis.models import Project, SavedItem, Visitor
from rvselect.errors import InputError

WRITE_LOCK = int.from_bytes(b"rv-saved")

Item = TypeVar("Item", bound=SavedItem)
Precondition = Callable[[str], None]
"""Takes the snapshot of what is about to be changed, and raises if that is not what the writer last saw."""


class RefusedError(Exception):
    """A write that was not made. Its text says why, in words for the user."""


class GoneError(RefusedError, Http404):
    """What was to be changed has been deleted, or is out of the user's reach."""


class ReadOnlyError(RefusedError, PermissionDenied):
    """The user may read what was to be changed, and no more."""


class StaleError(RefusedError):
    """Someone else has changed it since the user read it."""


@contextmanager
def writing() -> Iterator[None]:
    """Runs a block as one transaction, and as the only writer of saved work. Calculate before it, never inside it.

    SQLite has one writer in any case. On PostgreSQL, one lock gives the same order, with no risk of a deadlock.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [WRITE_LOCK])
        yield


def any_state(snapshot: str) -> None:
    """Accepts whatever is there. It is the precondition of a write that has none."""


def unchanged_since(seen: str) -> Precondition:
    """Returns the precondition that the snapshot is still the one that a form was opened with."""

    def check(snapshot: str) -> None:
        if snapshot != seen:
            raise StaleError("Nothing was saved, because this was changed while you were editing it.")

    return check


def editable(item: Item, user: Visitor, precondition: Precondition = any_state) -> Item:
    """Returns an item as it is now, if the user may change it. Its large fields are read when they are used."""
    rows = type(item).objects.filter(pk=item.pk)
    unread = [name for name in item.HEAVY_FIELDS if name != "request"]
    current = rows.editable(user).defer(*unread).first()
    if current is not None:
        precondition(current.snapshot)
        return current
    if rows.readable(user).exists():
        raise ReadOnlyError(f"“{item}” is part of a colleague's work, which you may not change.")
    raise GoneError("What you are changing has been deleted, or is no longer shared with you.")


def editable_project(user: Visitor, pk: int | None) -> Project | None:
    """Returns the project that a request names, if the user may add to it."""
    if pk is None:
        return None
    project = Project.objects.editable(user).filter(pk=pk).first()
    if project is None:
        raise InputError(f"You have no project {pk} that you may edit.", "project")
    return project


def claim_project(user: Visitor, project: Project | None) -> Project | None:
    """Returns the project that an item is about to go into, if the user may add to it. An unsaved one is created."""
    if project is None:
        return None
    if project.pk is None:
        return Project.objects.create(owner_id=user.pk, name=project.name, customer=project.customer)
    return editable_project(user, project.pk)
