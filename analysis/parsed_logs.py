"""Where the parsed columns of a stored log are kept: in a folder beside the upload.

The folder is a cache. It is not backed up, and whatever is missing from it or stale is parsed again.
"""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import IO

from django.conf import settings
from django.core.files import File

_SUFFIX = ".parsed"


def stored_path(file: IO[bytes]) -> Path | None:
    """Returns the path of a file that was opened from the uploads, or None for any other file."""
    # Django's wrapper may carry the sender's name for the file. That of the open file inside it is its path.
    inner: object = file
    while isinstance(inner, File):
        inner = inner.file
    name = getattr(inner, "name", None)
    if not isinstance(name, str) or not os.path.isabs(name):
        return None
    path = Path(name)
    return path if path.is_relative_to(os.path.abspath(settings.MEDIA_ROOT)) else None


def folder_beside(path: Path) -> Path:
    """Returns the folder for the parsed columns of the upload at this path."""
    return path.with_name(path.name + _SUFFIX)


def copy_parsed(source: Path, stored_name: str) -> None:
    """Gives the stored copy of an upload the parsed columns of its source, if that has any."""
    with suppress(OSError):
        shutil.copytree(folder_beside(source), _folder_named(stored_name), copy_function=_link_or_copy)


def discard_parsed(stored_name: str) -> None:
    """Deletes the parsed columns of a stored upload."""
    shutil.rmtree(_folder_named(stored_name), ignore_errors=True)


def discard_if_deleted(path: Path) -> None:
    """Deletes the parsed columns of an upload that was deleted while they were being written."""
    if not path.exists():
        shutil.rmtree(folder_beside(path), ignore_errors=True)


def _folder_named(stored_name: str) -> Path:
    return folder_beside(Path(settings.MEDIA_ROOT) / stored_name)


def _link_or_copy(source: str, target: str) -> None:
    """Shares a file between two folders. That is safe, as a parsed file is replaced and never changed."""
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
