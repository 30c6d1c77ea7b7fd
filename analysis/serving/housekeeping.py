"""Keeps a running site's disk in order."""

import threading

from django.db import connection

from rvselect import disk, storage

ROUND_S = 60


def tidy() -> None:
    """Deletes what killed requests left behind, and tops up the room that is kept for a full disk."""
    storage.sweep()
    disk.fill_reserve()
    connection.close()


def keep_tidying(stop: threading.Event) -> None:
    """Tidies once a minute, until told to stop."""
    while not stop.wait(ROUND_S):
        tidy()
