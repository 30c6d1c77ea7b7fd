"""Where uploads are kept. A request that fails or is killed leaves none behind, whole or in part."""

import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, Any

from django.apps import apps
from django.conf import settings
from django.core.files import File, locks
from django.core.files.storage import FileSystemStorage, default_storage
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler
from django.db import Error as DatabaseError
from django.db.models import FileField

JOURNALS = ".writing"
"""The folder, among the uploads, of the journals of requests that are writing."""
SETTLED_S = 2
"""A journal this old has been locked by its request, if that is still running."""


class Journal:
    """The names of the uploads that one request has begun to write.

    Each name goes to a locked file before its upload is begun. If the process is killed, the lock is freed and the
    file stays, which tells `sweep` what to look at.
    """

    def __init__(self) -> None:
        self.names: set[str] = set()
        self._file: IO[bytes] | None = None
        self._cleanup = ExitStack()

    def add(self, name: str) -> None:
        if self._file is None:
            path = Path(settings.MEDIA_ROOT, JOURNALS, uuid.uuid4().hex)
            path.parent.mkdir(parents=True, exist_ok=True)
            self._cleanup.callback(path.unlink, missing_ok=True)
            self._file = self._cleanup.enter_context(open(path, "wb", buffering=0))  # noqa: SIM115
            locks.lock(self._file, locks.LOCK_EX)
        self._file.write(f"{name}\n".encode())
        self.names.add(name)

    def close(self) -> None:
        self._cleanup.close()


_journal: ContextVar[Journal | None] = ContextVar("journal", default=None)


@contextmanager
def journal() -> Iterator[Journal]:
    """Records the uploads that are written inside the block."""
    current = Journal()
    token = _journal.set(current)
    try:
        yield current
    finally:
        _journal.reset(token)
        current.close()


class Storage(FileSystemStorage):
    """Django's file storage, which also enters each upload in the request's journal."""

    def _save(self, name: str, content: File) -> str:
        if current := _journal.get():
            current.add(name)
        return super()._save(name, content)  # type: ignore[misc]


class NamelessFileUploadHandler(FileUploadHandler):
    """Receives a large upload into a temporary file with no name, which the system frees even after a kill."""

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self.file = tempfile.TemporaryFile()  # noqa: SIM115

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self.file.write(raw_data)

    def file_complete(self, file_size: int) -> UploadedFile:
        self.file.seek(0)
        return UploadedFile(self.file, self.file_name, self.content_type, file_size, self.charset)

    def upload_interrupted(self) -> None:
        if hasattr(self, "file"):
            self.file.close()


def discard_unused(names: Iterable[str]) -> None:
    """Deletes those of some uploads that no row refers to."""
    unused = set(names)
    for model in apps.get_models():
        for field in model._meta.fields:
            if unused and isinstance(field, FileField):
                rows = model._base_manager.filter(**{f"{field.name}__in": unused})
                unused -= set(rows.values_list(field.name, flat=True))
    for name in unused:
        default_storage.delete(name)


def sweep() -> None:
    """Deletes what killed processes left among the uploads.

    It never deletes a file merely because no row refers to it: the site may have been pointed at another database.
    """
    for path in Path(settings.MEDIA_ROOT, JOURNALS).glob("*"):
        with suppress(OSError, DatabaseError):
            _settle(path)


def _settle(path: Path) -> None:
    """Deletes a journal whose request is dead, with the uploads that it left unused."""
    with open(path, "r+b") as file:
        is_new = not path.stat().st_size and time.time() - path.stat().st_mtime < SETTLED_S
        if is_new or not locks.lock(file, locks.LOCK_EX | locks.LOCK_NB):
            return
        discard_unused(file.read().decode().splitlines())
    path.unlink()
