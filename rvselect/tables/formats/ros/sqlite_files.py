"""Opens an untrusted SQLite file, with the newer pages from its write-ahead log, and leaves no file behind.

SQLite itself would need both under their names for as long as it reads, and would not say that a log is damaged.

Source: "Database File Format", section 4, at sqlite.org, model-recalled. The tests use logs that SQLite wrote.
"""

import io
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from struct import unpack_from
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rvselect.tables.formats.unpacking import pieces_of

SQLITE = b"SQLite format 3\0"
WRITE_AHEAD_LOG = (b"\x37\x7f\x06\x82", b"\x37\x7f\x06\x83")
_LOG_HEADER_BYTES = 32
_FRAME_HEADER_BYTES = 24
_PAGE_SIZES = [2**power for power in range(9, 17)]
_SCHEMA_STEPS = 2000
"""Enough to load a schema of 200 entries. A bag has ten, and the time grows by their square."""


class OpenDatabase(NamedTuple):
    """`log_is_cut` says that the end of the write-ahead log could not be used."""

    connection: sqlite3.Connection
    log_is_cut: bool


def uses_write_ahead_log(start: bytes) -> bool:
    """Tells from a database's first bytes whether it was written through a write-ahead log."""
    return start[18:20] == b"\2\2"


@contextmanager
def opened_copy(file: IO[bytes], write_ahead_log: IO[bytes] | None) -> Iterator[OpenDatabase]:
    """Opens a temporary copy for reading. Each statement may take only a few steps, until the caller lifts that."""
    handle, name = tempfile.mkstemp()
    with ExitStack() as stack:
        stack.callback(Path(name).unlink, missing_ok=True)
        copy = stack.enter_context(os.fdopen(handle, "wb"))
        database = stack.enter_context(closing(sqlite3.connect(f"{Path(name).as_uri()}?mode=ro&nolock=1", uri=True)))
        with suppress(PermissionError):  # Windows keeps the name of an open file
            os.unlink(name)
        copy.writelines(pieces_of(file))
        is_whole = write_ahead_log is None or _apply_log(write_ahead_log, copy)
        copy.seek(18)
        copy.write(b"\1\1")  # as with no write-ahead log
        size = copy.seek(0, io.SEEK_END)
        copy.flush()
        database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, min(size, 10**9))
        database.setlimit(sqlite3.SQLITE_LIMIT_SQL_LENGTH, 2000)
        database.setlimit(sqlite3.SQLITE_LIMIT_COLUMN, 50)
        database.set_progress_handler(lambda: 1, _SCHEMA_STEPS)
        database.executescript("PRAGMA trusted_schema = OFF; PRAGMA query_only = ON; PRAGMA cell_size_check = ON")
        yield OpenDatabase(database, not is_whole)


def is_plain_table(database: sqlite3.Connection, table: str) -> bool:
    """Tells whether the table only stores rows, so that scanning it runs no view or computed column of the file's."""
    made = database.execute("SELECT substr(sql, 1, 13) FROM sqlite_master WHERE name LIKE ?", [table])
    if made.fetchall() != [("CREATE TABLE ",)]:
        return False
    return not any(column[6] for column in database.execute(f"PRAGMA table_xinfo({table})"))


def _apply_log(log: IO[bytes], database: IO[bytes]) -> bool:
    """Writes the pages of each finished transaction into the database. Returns whether the log was sound to its end."""
    both_sizes = log.seek(0, io.SEEK_END) + database.tell()
    log.seek(0)
    header = log.read(_LOG_HEADER_BYTES)
    page_size = int.from_bytes(header[8:12], "big")
    if len(header) < _LOG_HEADER_BYTES or not header.startswith(WRITE_AHEAD_LOG) or page_size not in _PAGE_SIZES:
        return not header
    word = ">u4" if header[3] & 1 else "<u4"
    checksum = _checksum(header[:24], word, (0, 0))
    if checksum != unpack_from(">II", header, 24):
        return False
    pending: dict[int, bytes] = {}
    while frame := log.read(_FRAME_HEADER_BYTES + page_size):
        if len(frame) < _FRAME_HEADER_BYTES + page_size:
            return False
        if frame[8:16] != header[16:24]:  # left over from before the log started again
            return True
        page = frame[_FRAME_HEADER_BYTES:]
        number, ends_transaction = unpack_from(">II", frame)
        checksum = _checksum(frame[:8] + page, word, checksum)
        if checksum != unpack_from(">II", frame, 16) or not 0 < number * page_size <= both_sizes:
            return False
        pending[number] = page
        if ends_transaction:
            for number, page in pending.items():
                database.seek((number - 1) * page_size)
                database.write(page)
            pending.clear()
    return True


def _checksum(data: bytes, word: str, before: tuple[int, int]) -> tuple[int, int]:
    """Returns the last two of a series in which each sum is a word of `data` plus the two sums before it.

    So each word counts as often as a Fibonacci number says, and all is taken modulo 2³².
    """
    words = np.frombuffer(data, word)
    terms = np.concatenate([np.array([before[0], (before[1] - before[0]) % 2**32], np.uint32), words])
    weights = _falling_fibonacci(len(terms))
    return int(terms[:-1] @ weights[1:]), int(terms @ weights)


@cache
def _falling_fibonacci(count: int) -> NDArray[np.uint32]:
    numbers = [1, 1]
    while len(numbers) < count:
        numbers.append((numbers[-1] + numbers[-2]) % 2**32)
    return np.array(numbers[::-1], np.uint32)
