"""Brings the database up to date, and tells an outage from a bug."""

import hashlib
import pkgutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.files import locks
from django.core.management import call_command
from django.db import DatabaseError, InterfaceError, OperationalError, connection

from rvselect import __version__
from rvselect.disk import describe_shortage, is_full

ADVISORY_LOCK = int.from_bytes(b"rvselect")


def prepare_database() -> None:
    """Migrates and loads the starter catalog, unless this release has already done so. Processes take turns."""
    from rvselect.models import Preparation

    with schema_lock():
        fingerprint = _fingerprint()
        has_table = Preparation._meta.db_table in connection.introspection.table_names()
        if has_table and Preparation.objects.filter(fingerprint=fingerprint).exists():
            return
        call_command("migrate", verbosity=0, interactive=False)
        # Written last: a start that dies between the migrations and the catalog is made up for by the next.
        Preparation.objects.all().delete()
        Preparation.objects.create(fingerprint=fingerprint)


@contextmanager
def schema_lock() -> Iterator[None]:
    """Lets one process at a time change the schema. The lock is freed if that process dies."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [ADVISORY_LOCK])
        try:
            yield
        finally:
            with suppress(DatabaseError, InterfaceError), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [ADVISORY_LOCK])
    elif connection.is_in_memory_db():  # type: ignore[attr-defined]
        yield
    else:
        path = Path(connection.settings_dict["NAME"])
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with suppress(FileExistsError):
                path.touch(mode=0o600, exist_ok=False)
            lock = open(f"{path}.lock", "ab")  # noqa: SIM115
        except OSError as error:
            raise ImproperlyConfigured(describe_outage(error)) from None
        with lock:
            locks.lock(lock, locks.LOCK_EX)
            yield


def is_outage(error: BaseException | None) -> bool:
    """Returns whether the disk is full or the database unreachable, locked or damaged, and not a query wrong."""
    if is_full(error):
        return True
    if not isinstance(error, DatabaseError | InterfaceError):
        return False
    sqlite_error = getattr(error.__cause__, "sqlite_errorname", None)
    if sqlite_error in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
        return True
    return isinstance(error, OperationalError | InterfaceError) and sqlite_error != "SQLITE_ERROR"


def reconnect_after(error: BaseException) -> None:
    """Drops a connection that may be dead, but not on a full disk, where SQLite could not open the file again."""
    if not is_full(error):
        connection.close()


def describe_outage(error: BaseException) -> str:
    """Returns a line for the site's admin on what is out of order."""
    if is_full(error):
        return describe_shortage(error)
    cause = " ".join(str(error).partition("\n")[0].split()).rstrip(".")
    return f"Cannot use the database {connection.settings_dict['NAME']}: {cause}. Check it and RVSELECT_DATABASE_URL."


def _fingerprint() -> str:
    """Returns a hash that changes with the release, its migrations and its starter catalog.

    The migrations' names are enough, and importing them is slow.
    """
    digest = hashlib.sha256(__version__.encode())
    for app in apps.get_app_configs():
        for module in pkgutil.iter_modules([str(Path(app.path, "migrations"))]):
            digest.update(f"{app.label}.{module.name}".encode())
    for path in sorted(settings.FIXTURES_DIR.glob("*.csv")):
        digest.update(path.read_bytes())
    return digest.hexdigest()
