"""Restores a backup, all or nothing: both databases can roll back a change of schema."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.apps import apps
from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import SuspiciousFileOperation, ValidationError
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from simple_history.models import HistoricalChanges

from rvselect.backup import tables
from rvselect.backup.archive import BackupError, Manifest, read_manifest, too_new
from rvselect.database import prepare_database, schema_lock

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, ValidationError, SuspiciousFileOperation)


def restore_backup(path: Path, overwrite: bool = False) -> Manifest:
    """Replaces the site's data with a backup's, and upgrades it. On a `BackupError`, nothing has changed."""
    manifest = read_manifest(path)
    if not set(manifest.migrations) <= {".".join(key) for key in MigrationLoader(None).graph.nodes}:
        raise too_new(manifest.rvselect)
    prepare_database()
    if not overwrite and _holds_data():
        name = connection.settings_dict["NAME"]
        raise BackupError(f"The database {name} holds data. To replace all of it, add --overwrite.")
    present = tables.tables_of(apps)
    try:
        with (
            schema_lock(),
            zipfile.ZipFile(path) as archive,
            _uploads_unless_failed(archive, manifest),
            # SQLite rebuilds tables only with foreign keys off, and cannot turn them off inside a transaction.
            connection.constraint_checks_disabled(),
            transaction.atomic(),
        ):
            replaced = tables.upload_names(present) - set(manifest.uploads)
            _rebuild(archive, manifest, [*present, "django_migrations"])
    except DAMAGE as error:
        raise BackupError(f"{path} is damaged: {error}. Nothing was restored.") from None
    except (DataError, IntegrityError) as error:
        cause = " ".join(str(error).split())[:300].rstrip(".")
        raise BackupError(f"The database refuses a row of this backup: {cause}. Nothing was restored.") from None
    finally:
        ContentType.objects.clear_cache()
    for name in replaced:
        with suppress(OSError):
            default_storage.delete(name)
    return manifest


def _holds_data() -> bool:
    """Returns whether the database holds more than a first start loads.

    Everything but the catalog belongs to a user, and the catalog keeps its history.
    """
    histories: list[Any] = [model for model in apps.get_models() if issubclass(model, HistoricalChanges)]
    edits = (model.objects.exclude(history_change_reason="Starter catalog") for model in histories)
    return User.objects.exists() or any(rows.exists() for rows in edits)


def _rebuild(archive: zipfile.ZipFile, manifest: Manifest, old_tables: list[str]) -> None:
    """Drops every table, builds the backup's schema, fills it and migrates it forward."""
    with connection.schema_editor() as editor:
        for name in old_tables:
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})
    ContentType.objects.clear_cache()

    models = _migrate(set(manifest.migrations))
    for name, entry in manifest.tables.items():
        # Rows that a migration has just made are in the backup too, unless someone had deleted them.
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(models[name]._meta.db_table)}")
        with archive.open(f"tables/{name}.jsonl") as lines:
            if tables.load_rows(models[name], entry["columns"], lines) != entry["rows"]:
                raise ValueError(f"rows are missing from {name}")
    connection.check_constraints()
    _restore_counters(models, manifest)

    # SQLite forgets a counter when a migration rebuilds its table.
    _restore_counters(_migrate(), manifest)
    # With nothing left to apply, this runs what follows an upgrade: new permissions and new starter entries.
    call_command("migrate", verbosity=0, interactive=False)


def _restore_counters(models: tables.Tables, manifest: Manifest) -> None:
    for name in models.keys() & manifest.tables.keys():
        tables.set_last_id(models[name], max(manifest.tables[name]["last_id"], tables.last_id(models[name])))


def _migrate(only: set[str] | None = None) -> tables.Tables:
    """Applies the named migrations, or all that are left, without the signal that loads the starter catalog."""

    def settle(action: str, *details: Any) -> None:
        # PostgreSQL will not alter a table whose deferred checks are still waiting for the commit.
        if action == "apply_success":
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
    plan = [step for step in plan if only is None or f"{step[0].app_label}.{step[0].name}" in only]
    return tables.tables_of(executor.migrate(None, plan).apps)


@contextmanager
def _uploads_unless_failed(archive: zipfile.ZipFile, manifest: Manifest) -> Iterator[None]:
    """Puts the uploads in place, and takes the new ones away again on failure.

    An upload's name is random and its content never changes, so one that is there already is the same file.
    """
    added = []
    try:
        for name in manifest.uploads:
            target = Path(default_storage.path(name))
            target.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".restore-", dir=settings.MEDIA_ROOT) as folder:
                with archive.open(f"uploads/{name}") as member, Path(folder, "upload").open("wb") as file:
                    shutil.copyfileobj(member, file)
                if not target.exists():
                    added.append(target)
                Path(folder, "upload").replace(target)
        yield
    except BaseException:
        for target in added:
            target.unlink(missing_ok=True)
        raise
