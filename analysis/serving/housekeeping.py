"""Keeps a running site's disk in order."""

import threading
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.db import connection

from analysis.parsed_logs import discard_parsed
from rvselect import disk, storage

ROUND_S = 60
ABANDONED_S = 3600
"""A draft of parsed columns that has not been written to for this long will never be finished."""


def tidy() -> None:
    """Deletes what killed requests left behind, and tops up the room that is kept for a full disk."""
    storage.sweep()
    sweep_parsed_logs()
    disk.fill_reserve()
    connection.close()


def sweep_parsed_logs() -> None:
    """Deletes the parsed columns whose upload is gone, and the drafts of those that were never finished."""
    uploads = Path(settings.MEDIA_ROOT)
    for folder in uploads.glob("*/*.parsed"):
        upload = folder.with_suffix("")
        if not upload.exists():
            discard_parsed(str(upload.relative_to(uploads)))
        for draft in folder.glob("*.draft"):
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > ABANDONED_S:
                    draft.unlink()


def keep_tidying(stop: threading.Event) -> None:
    """Tidies once a minute, until told to stop."""
    while not stop.wait(ROUND_S):
        tidy()
