"""The archive's manifest."""

import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypedDict

FORMAT = 1
MANIFEST = "manifest.json"


class BackupError(Exception):
    """Why a backup or restore was not done. Nothing has been changed."""


class TableEntry(TypedDict):
    columns: list[str]
    rows: int
    last_id: int
    """The highest id ever handed out. History refers to deleted rows by id, so an id must not be used twice."""


@dataclass
class Manifest:
    """What a backup holds, and which release made it."""

    format: int
    rvselect: str
    created: str
    migrations: list[str]
    tables: dict[str, TableEntry] = field(default_factory=dict)
    uploads: list[str] = field(default_factory=list)

    def summary(self) -> str:
        return f"rows: {sum(table['rows'] for table in self.tables.values())}, uploads: {len(self.uploads)}"


def read_manifest(path: Path) -> Manifest:
    """Reads a backup's manifest, or raises `BackupError`."""
    try:
        with zipfile.ZipFile(path) as archive:
            entries = json.loads(archive.read(MANIFEST))
        if entries["format"] > FORMAT:
            raise too_new(entries["rvselect"])
        return Manifest(**entries)
    except (zipfile.BadZipFile, KeyError, TypeError, ValueError):
        raise BackupError(f"{path} is not an rvselect backup, or is cut short.") from None


def too_new(version: str) -> BackupError:
    """Returns the error for a backup from a later release."""
    return BackupError(f"This backup was made by a later rvselect ({version}). Upgrade, then restore it.")
