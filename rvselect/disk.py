"""A full disk: telling it from other faults, whichever library met it, and keeping room to get out of it."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.core.files import locks

NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
POSTGRESQL_DISK_FULL = "53100"
RESERVE_BYTES = 8 * 2**20


def free_mb() -> int:
    """Returns the least room on the disks of the data folder, the uploads, temporary files and an SQLite database."""
    folders = [settings.DATA_DIR, settings.MEDIA_ROOT]
    if reserve := _reserve_path():
        folders.append(reserve.parent)
    try:
        folders.append(Path(tempfile.gettempdir()))
    except FileNotFoundError:  # It found no folder that it could write to.
        return 0
    return min(shutil.disk_usage(folder).free for folder in folders if Path(folder).is_dir()) // 2**20


def shortage(error: BaseException | None) -> str:
    """Returns the system's words for the lack of room that led to an error, or nothing if it has another cause."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in NO_ROOM:
            return str(error.strerror)
        if getattr(error, "sqlstate", None) == POSTGRESQL_DISK_FULL:
            return "no space left on the database server"
        sqlite_error = getattr(error, "sqlite_errorname", None) or ""
        # With no room for the files beside a database, SQLite reports only that it could not write them.
        if sqlite_error == "SQLITE_FULL" or (
            sqlite_error.startswith(("SQLITE_IOERR", "SQLITE_CANTOPEN")) and not free_mb()
        ):
            return "no space left for the database"
        error = error.__cause__ or error.__context__
    return ""


def is_full(error: BaseException | None) -> bool:
    """Returns whether an error comes from a full disk."""
    return bool(shortage(error))


def describe_shortage(error: BaseException | None) -> str:
    """Returns a sentence that says what is full."""
    cause = shortage(error)
    return f"The disk is full ({cause[:1].lower()}{cause[1:]})."


def fill_reserve() -> None:
    """Grows the reserve to its full size, as far as there is room, unless a request is using it.

    The reserve is a file beside an SQLite database. Its bytes are random, so that no file system can compress them.
    """
    if path := _reserve_path():
        with suppress(OSError), open(path, "ab", buffering=0) as file:
            if locks.lock(file, locks.LOCK_EX | locks.LOCK_NB):
                file.write(os.urandom(max(RESERVE_BYTES - path.stat().st_size, 0)))


@contextmanager
def using_reserve() -> Iterator[None]:
    """Frees half of the reserve for the block if the disk is full, and takes back what is left afterwards."""
    path = _reserve_path()
    if path is None or not path.exists():
        yield
        return
    with ExitStack() as stack:
        stack.callback(fill_reserve)
        with suppress(OSError):
            file = stack.enter_context(open(path, "r+b", buffering=0))
            # While any request holds this lock, none takes the room back.
            locks.lock(file, locks.LOCK_SH)
            if shutil.disk_usage(path.parent).free < RESERVE_BYTES // 8:
                file.truncate(path.stat().st_size // 2)
        yield


def _reserve_path() -> Path | None:
    """Returns where the reserve is kept. A PostgreSQL server's disk is out of reach, so it has none."""
    database = settings.DATABASES["default"]
    path = Path(f"{database['NAME']}.reserve")
    return path if str(database["ENGINE"]).endswith("sqlite3") and path.is_absolute() else None
