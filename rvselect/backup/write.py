"""Writes a backup while the service runs."""

import json
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

from django.apps import apps
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from rvselect import __version__
from rvselect.backup import tables
from rvselect.backup.archive import FORMAT, MANIFEST, BackupError, Manifest, read_manifest
from rvselect.database import schema_lock

TRIES = 5


def write_backup(path: Path) -> tuple[Manifest, set[str]]:
    """Writes a backup.

    Returns its manifest, and the uploads that rows refer to but that were already lost from the data folder.
    """
    if path.exists():
        try:
            read_manifest(path)
        except BackupError:
            raise BackupError(f"{path} exists and is not an rvselect backup. Choose another name.") from None
    if not path.parent.is_dir():
        raise BackupError(f"There is no folder {path.parent}.")
    with schema_lock():  # Waits for an upgrade that is under way.
        connection.ensure_connection()
    with tempfile.TemporaryDirectory(prefix=".rvselect-backup-", dir=path.parent) as folder:
        partial = Path(folder, "partial")
        partial.touch(mode=0o600)
        for _ in range(TRIES):
            with partial.open("wb") as file:
                manifest, models, missing = _write(file)
                file.flush()
                os.fsync(file.fileno())
            # An upload that no row wants any more was deleted after the snapshot, so the snapshot lacks a part.
            if missing <= tables.upload_names(models):
                partial.replace(path)
                return manifest, missing
    raise BackupError("Uploads kept being deleted while the backup ran. Try again at a quieter time.")


def _write(file: IO[bytes]) -> tuple[Manifest, tables.Tables, set[str]]:
    """Writes one snapshot, and returns its manifest, its tables and the uploads that were not found."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, _snapshot():
        loader = MigrationLoader(connection)
        applied = sorted(key for key in loader.applied_migrations if key[0] in loader.migrated_apps)
        if not applied:
            name = connection.settings_dict["NAME"]
            raise BackupError(f"The database {name} is empty. Check RVSELECT_DATA_DIR and RVSELECT_DATABASE_URL.")
        if not set(applied) <= set(loader.graph.nodes):
            raise BackupError("A later rvselect has upgraded this database. Back it up with that release.")
        present = tables.tables_of(loader.project_state(applied).apps)
        models = _worth_keeping(present)
        manifest = Manifest(FORMAT, __version__, timezone.now().isoformat(), [".".join(key) for key in applied])

        # Uploads come first: unlike rows, they can vanish from under the snapshot.
        wanted = tables.upload_names(models)
        manifest.uploads = [name for name in sorted(wanted) if _add_upload(archive, name)]
        for name in sorted(models):
            with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as member:
                rows = tables.dump_rows(models[name], member, tables.links_beyond(models[name], models))
            columns = list(tables.columns_of(models[name]))
            manifest.tables[name] = {"columns": columns, "rows": rows, "last_id": tables.last_id(models[name])}
        archive.writestr(MANIFEST, json.dumps(asdict(manifest), indent=1))
    return manifest, models, wanted - set(manifest.uploads)


def _worth_keeping(present: tables.Tables) -> tables.Tables:
    """Returns the tables to back up.

    That is all but sessions, the models that say `backed_up = False`, and those whose rows cannot stand without them.
    """
    today = tables.tables_of(apps)
    left_out = {"django_session", *(name for name, model in today.items() if not getattr(model, "backed_up", True))}
    kept = dict(present)
    while left_out:
        kept = {name: model for name, model in kept.items() if name not in left_out}
        left_out = {
            name for name, model in kept.items() if any(not field.null for field in tables.links_beyond(model, kept))
        }
    return kept


def _add_upload(archive: zipfile.ZipFile, name: str) -> bool:
    """Copies an upload into the archive. Returns False if its file is gone."""
    try:
        upload = default_storage.open(name)
    except FileNotFoundError:
        return False
    with upload, archive.open(f"uploads/{name}", "w", force_zip64=True) as member:
        shutil.copyfileobj(upload, member)
    return True


@contextmanager
def _snapshot() -> Iterator[None]:
    """Lets every query inside the block see the database as the first one did. No writer has to wait."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    sqlite: Any = connection
    usual = sqlite.transaction_mode
    sqlite.transaction_mode = "DEFERRED"
    try:
        with transaction.atomic():
            yield
    finally:
        sqlite.transaction_mode = usual
