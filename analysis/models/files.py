"""The uploads that rows refer to. A stored file has a random name, and its content never changes."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction

from analysis import parsed_logs
from rvselect.errors import InputError

LONGEST_FILE_NAME = 255


def random_name(folder: str) -> str:
    """Returns a new name in a folder of the uploads. The user's own name never reaches the file system."""
    return f"{folder}/{uuid.uuid4().hex}"


def open_stored(name: str | None, field: str = "file") -> File:
    """Opens a stored file. One that is lost is a fault of the request's `field`."""
    try:
        return default_storage.open(name or "", "rb")
    except OSError:
        raise InputError("The file is missing from the data folder. Upload it again.", field) from None


@contextmanager
def storing(file: IO[bytes] | File, folder: str) -> Iterator[str]:
    """Stores a file and yields its name, for the block to write into a row. If the block fails, the file goes again.

    The file is written first, so that a large one does not hold the database's lock.
    """
    name = random_name(folder)
    try:
        _link_or_copy(file, name)
        yield name
    except BaseException:
        _delete(name)
        raise


def is_same_file(name: str | None, other: str | None) -> bool:
    """Returns whether two stored names are one file on the disk, as a file and its copy are."""
    if not name or not other:
        return False
    try:
        return os.path.samefile(default_storage.path(name), default_storage.path(other))
    except OSError:
        return False


def discard_file(name: str | None) -> None:
    """Deletes a stored file, once the change that let go of it is committed."""
    if name:
        transaction.on_commit(lambda: _delete(name), robust=True)


def _link_or_copy(file: IO[bytes] | File, name: str) -> None:
    """Gives a file that is already stored a second name, which takes no room, and copies any other."""
    path = parsed_logs.stored_path(getattr(file, "file", file))
    if path is None or not _link(path, name):
        default_storage.save(name, File(file))
    if path is not None:
        parsed_logs.copy_parsed(path, name)


def _link(path: Path, name: str) -> bool:
    """Makes a hard link, and returns whether the file system allowed it."""
    target = Path(default_storage.path(name))
    try:
        target.parent.mkdir(mode=0o700, exist_ok=True)
        os.link(path, target)
    except OSError:
        return False
    return True


def _delete(name: str) -> None:
    default_storage.delete(name)
    parsed_logs.discard_parsed(name)
