"""Which workers are there. It only informs the readiness check, so a write that fails is let go."""

from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.db import Error as DatabaseError
from django.db.models.functions import Now

from rvselect.database import reconnect_after
from rvselect.models import LiveWorker


def renew(name: str) -> None:
    """Notes that a worker is there, for one more lease."""
    until = Now() + timedelta(seconds=settings.JOB_LEASE_S)
    try:
        if not LiveWorker.objects.filter(name=name).update(until=until):
            LiveWorker.objects.filter(until__lt=Now()).delete()
            LiveWorker.objects.create(name=name, until=until)
    except DatabaseError as error:
        reconnect_after(error)


def withdraw(name: str) -> None:
    """Notes that a worker has gone."""
    with suppress(DatabaseError):
        LiveWorker.objects.filter(name=name).delete()


def count() -> int:
    """Counts the workers that are there, on all machines."""
    return LiveWorker.objects.filter(until__gt=Now()).count()
