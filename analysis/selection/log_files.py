"""Opens a log for the readers: a stored one with its parsed columns, and a large one only when its turn has come."""

import hashlib
import io
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO

from django.conf import settings

from analysis.parsed_logs import discard_if_deleted, folder_beside, stored_path
from rvselect import __version__

EVERY_READING = "every reading"
"""Stands for all readings of a file whose format is parsed whole, whichever columns are used."""
OPENING = "opening"
"""The reading that only opens a file, and chooses no columns."""
_FORMATS_OF_ROWS = ("text", "xlsx", "xlsb", "xls", "ods")
_AFTER_PARSING = {
    *("run", "start_s", "end_s", "spikes", "jumps", "joint_kind", "against_horizon"),
    *("motor_ratio", "motor_efficiency", "motor_rated_torque_nm"),
}
"""The fields of `trace` that have no say in what is parsed."""


def reading_key(purpose: str, trace: Mapping[str, object]) -> str:
    """Returns a name for what is parsed from a text or a sheet for this purpose and `trace`."""
    fields = sorted((name, str(value)) for name, value in trace.items() if name not in _AFTER_PARSING)
    return hashlib.sha256(ascii((purpose, fields)).encode()).hexdigest()[:16]


def is_large(file: IO[bytes]) -> bool:
    """Returns whether a file is large enough to be parsed in a job, and to wait for its turn in a web process."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    return size >= settings.LOG_JOB_MB * 2**20


def is_parsed(path: Path, key: str) -> bool:
    """Returns whether this release has kept what a reading of a stored file needs."""
    return any(_mark(path, name).exists() for name in (EVERY_READING, key))


def mark_parsed(path: Path, key: str) -> None:
    """Notes that a reading of a stored file needs no more parsing. A full disk only costs the note."""
    with suppress(OSError):
        mark = _mark(path, key)
        mark.parent.mkdir(mode=0o700, exist_ok=True)
        mark.touch()


def is_parsed_whole(origin: Mapping[str, object]) -> bool:
    """Returns whether opening a file of this origin parses all of it. Rows of text are parsed for chosen columns."""
    return "files" not in origin and origin.get("format") not in _FORMATS_OF_ROWS


def _mark(path: Path, key: str) -> Path:
    return folder_beside(path) / f"{__version__} {key}.done".replace(" ", "-")


@cache
def _turns(count: int) -> threading.Semaphore:
    """Returns this process's semaphore for parsing large files."""
    return threading.BoundedSemaphore(count)


@contextmanager
def opened_log(file: IO[bytes], key: str) -> Iterator[IO[bytes]]:
    """Yields the file to hand to a reader. `key` names the reading, as `reading_key` does."""
    path = stored_path(file)
    with ExitStack() as stack:
        if is_large(file) and not (path and is_parsed(path, key)):
            stack.enter_context(_turns(settings.LARGE_READS))
        if path is None:
            yield file
            return
        stack.callback(discard_if_deleted, path)
        yield _with_parsed_columns(file, path, stack)
        if is_large(file):
            mark_parsed(path, key)


def _with_parsed_columns(file: IO[bytes], path: Path, stack: ExitStack) -> IO[bytes]:
    """Returns a stored file with its cache. One that was deleted since it was opened is read without."""
    from rvselect.tables.formats.cache import CachedFile

    if isinstance(file, CachedFile):
        return file
    try:
        return stack.enter_context(CachedFile(path, folder_beside(path)))
    except FileNotFoundError:
        return file


def open_with_progress(path: Path, report: Callable[[float], None]) -> IO[bytes]:
    """Opens a stored log. `report` is called with the share of it that has been read."""
    from rvselect.tables.formats.cache import CachedFile

    size = max(path.stat().st_size, 1)

    class WatchedFile(CachedFile):
        bytes_read = 0

        def read(self, count: int | None = -1, /) -> bytes:
            content = super().read(count)
            self.bytes_read += len(content)
            report(min(self.bytes_read / size, 1))
            return content

    return WatchedFile(str(path), folder_beside(path))
