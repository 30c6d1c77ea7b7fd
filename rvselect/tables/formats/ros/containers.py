"""Walks the messages in a ROS 1 bag, an MCAP file or a ROS 2 SQLite bag, with one chunk in memory at a time.

The readers of rosbags unpack without bound, follow an index wherever it leads, and refuse the file of a recorder that
was killed. So the records are walked here, and the library decodes the messages. The layouts follow its readers.
"""

import io
import re
import sqlite3
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from struct import unpack, unpack_from
from typing import IO, NamedTuple

from rvselect.errors import InputError
from rvselect.tables.formats.limits import Budget
from rvselect.tables.formats.ros.sqlite_files import SQLITE, is_plain_table, opened_copy, uses_write_ahead_log
from rvselect.tables.formats.unpacking import ZSTD, is_damage, pieces_of, unpacked, unpacked_pieces

ROS1 = b"#ROSBAG V"
MCAP = b"\x89MCAP0\r\n"
_JOINT_STATE = ("sensor_msgs/JointState", "sensor_msgs/msg/JointState")
_MOST_CHANNELS = 20_000
# What a record, a field of its header and a compressed piece count for at least, as each takes its time.
_RECORD_BYTES = 30
_FIELD_BYTES = 8
_PIECE_BYTES = 100

_ROS1_MESSAGE = b"\x02"
_ROS1_CHUNK = b"\x05"
_ROS1_CONNECTION = b"\x07"
_ROS1_RECORDS = (_ROS1_MESSAGE, b"\x03", b"\x04", b"\x06", _ROS1_CONNECTION)
_MCAP_SCHEMA = 3
_MCAP_CHANNEL = 4
_MCAP_MESSAGE = 5
_MCAP_CHUNK = 6
_MCAP_DATA_END = 15


class BagChannel(NamedTuple):
    """A source of JointState messages."""

    topic: str
    is_ros1: bool


class BagWalker:
    """Walks the files of one recording, and hands `take` each JointState's channel, time of receipt and bytes."""

    def __init__(self, max_bytes: int, take: Callable[[BagChannel, int, bytes], None]) -> None:
        self.topics: dict[str, None] = {}
        self.format_name = ""
        self.message_count = 0
        """Of all topics."""
        self.is_cut = False
        self.lacking_log: list[str] = []
        """The SQLite files that were written through a write-ahead log, came without it, and show no proper end."""
        self._take = take
        self._bytes = Budget(max_bytes)
        self._work = Budget(max_bytes)
        self._channels: dict[object, BagChannel | None] = {}
        self._schemas: dict[int, str] = {}

    def walk(self, name: str, file: IO[bytes], write_ahead_log: IO[bytes] | None = None) -> None:
        """Walks one file of any of the three kinds, which may be compressed as a whole."""
        if not _start(file).startswith(ZSTD):
            self._walk_plain(name, file, write_ahead_log)
            return
        with tempfile.TemporaryFile() as plain:
            plain.writelines(unpacked_pieces(pieces_of(file), "zstd", self._bytes))
            if not _start(plain).startswith((ROS1, MCAP, SQLITE)):
                raise InputError("This is a zstd archive with no ROS bag in it. Unpack it first.", "file")
            self._walk_plain(name, plain, write_ahead_log)

    def _walk_plain(self, name: str, file: IO[bytes], write_ahead_log: IO[bytes] | None) -> None:
        self._channels = {}
        self._schemas = {}
        start = _start(file)
        if start.startswith(ROS1):
            self._walk_ros1_file(file)
        elif start.startswith(MCAP):
            self._walk_mcap_file(file)
        elif start.startswith(SQLITE):
            self._walk_sqlite_file(name, file, write_ahead_log)
        else:
            raise ValueError("no bag")

    @contextmanager
    def _salvaging(self, is_whole: bool) -> Iterator[None]:
        """Ends a walk quietly at the first record that fails, if the file lacks its end: that is where it was cut."""
        self.is_cut |= not is_whole
        try:
            yield
        except Exception as error:
            if is_whole or not is_damage(error):
                raise

    def _unpacked(self, data: bytes, method: str) -> bytes:
        self._work.spend(_PIECE_BYTES)
        return unpacked(data, method, self._bytes)

    def _open_channel(self, key: object, topic: str, kind: str, encoding: str) -> None:
        if len(self._channels) > _MOST_CHANNELS:
            raise ValueError("too many channels")
        self.topics[topic] = None
        is_wanted = kind in _JOINT_STATE and encoding in ("cdr", "ros1")
        self._channels[key] = BagChannel(topic, encoding == "ros1") if is_wanted else None

    def _add_message(self, key: object, time: int, data: bytes) -> None:
        channel = self._channels[key]
        self.message_count += 1
        if channel is None:
            return
        if not channel.is_ros1 and data.startswith(ZSTD):
            data = self._unpacked(data, "zstd")
        self._take(channel, time, data)

    def _walk_ros1_file(self, file: IO[bytes]) -> None:
        self.format_name = "bag"
        size = _size(file)
        if file.read(len(ROS1) + 4) != ROS1 + b"2.0\n":
            raise InputError("Only version 2.0 of the ROS 1 bag is read. Convert it with `rosbag fix`.", "file")
        start = file.tell()
        header, _ = self._ros1_record(file, size)
        if header.get(b"encryptor"):
            raise InputError("The bag is encrypted. Run `rosbag decrypt` first.", "file")
        (index,) = unpack_from("<Q", header[b"index_pos"])
        is_whole = start < index <= size
        with self._salvaging(is_whole):
            file.seek(start)
            self._walk_ros1(file, index if is_whole else size)

    def _ros1_record(self, file: IO[bytes], end: int) -> tuple[dict[bytes, bytes], int]:
        """Reads a record's header, and returns its fields and the size of the data that follows."""
        (header_size,) = unpack("<I", file.read(4))
        if file.tell() + header_size + 4 > end:
            raise ValueError("past the end")
        fields = self._ros1_fields(file.read(header_size))
        (size,) = unpack("<I", file.read(4))
        return fields, size

    def _walk_ros1(self, file: IO[bytes], end: int, in_chunk: bool = False) -> None:
        while file.tell() < end:
            fields, size = self._ros1_record(file, end)
            kind = fields[b"op"]
            body = file.read(min(size, end - file.tell()))
            if kind == _ROS1_CHUNK and not in_chunk:
                self._walk_ros1_chunk(fields, body)
            elif len(body) < size or kind not in _ROS1_RECORDS:
                raise ValueError("no record")
            elif kind == _ROS1_MESSAGE:
                seconds, nanoseconds = unpack_from("<II", fields[b"time"])
                self._add_message(fields[b"conn"], seconds * 10**9 + nanoseconds, body)
            elif kind == _ROS1_CONNECTION:
                message_type = self._ros1_fields(body)[b"type"].decode()
                self._open_channel(fields[b"conn"], fields[b"topic"].decode(), message_type, "ros1")

    def _walk_ros1_chunk(self, fields: dict[bytes, bytes], body: bytes) -> None:
        method = fields[b"compression"].decode()
        records = body if method == "none" else self._unpacked(body, method)
        self._walk_ros1(io.BytesIO(records), len(records), in_chunk=True)
        if len(records) != unpack_from("<I", fields[b"size"])[0]:
            raise ValueError("a chunk of another size")

    def _ros1_fields(self, header: bytes) -> dict[bytes, bytes]:
        fields = {}
        at = 0
        while at < len(header):
            end = at + 4 + int.from_bytes(header[at : at + 4], "little")
            name, value = header[at + 4 : end].split(b"=", 1)
            fields[name] = value
            if len(fields) > 100:
                raise ValueError("too many fields")
            at = end
            self._work.spend(_FIELD_BYTES)
        self._work.spend(_RECORD_BYTES - 3 * _FIELD_BYTES)
        return fields

    def _walk_mcap_file(self, file: IO[bytes]) -> None:
        self.format_name = "mcap"
        size = _size(file)
        file.seek(size - len(MCAP))
        is_whole = size > len(MCAP) and file.read() == MCAP
        file.seek(len(MCAP))
        with self._salvaging(is_whole):
            self._walk_mcap(file, size - len(MCAP) if is_whole else size)

    def _walk_mcap(self, file: IO[bytes], end: int, in_chunk: bool = False) -> None:
        allowed = (_MCAP_SCHEMA, _MCAP_CHANNEL, _MCAP_MESSAGE) if in_chunk else range(1, 256)
        at = file.tell()
        while at < end:
            self._work.spend(_RECORD_BYTES)
            kind, size = unpack("<BQ", file.read(9))
            body = file.read(max(min(size, end - at - 9), 0))
            at += 9 + size
            if kind == _MCAP_CHUNK and not in_chunk:
                self._walk_mcap_chunk(body, is_cut=at > end)
            elif at > end or kind not in allowed:
                raise ValueError("no record")
            elif kind == _MCAP_MESSAGE:
                key, time = unpack_from("<H4xq", body)
                self._add_message(key, time, body[22:])
            elif kind == _MCAP_SCHEMA:
                self._schemas[unpack_from("<H", body)[0]] = _sized(body, 2).decode()
            elif kind == _MCAP_CHANNEL:
                key, schema = unpack_from("<HH", body)
                topic = _sized(body, 4)
                encoding = _sized(body, 8 + len(topic)).decode()
                self._open_channel(key, topic.decode(), self._schemas.get(schema, ""), encoding)
            elif kind == _MCAP_DATA_END:
                return

    def _walk_mcap_chunk(self, body: bytes, is_cut: bool) -> None:
        size, checksum = unpack_from("<16xQI", body)
        method = _sized(body, 28).decode()
        start = 40 + len(method)
        records = body[start : start + unpack_from("<Q", body, start - 8)[0]]
        if method:
            records = self._unpacked(records, method)
        if not is_cut and (len(records) != size or checksum not in (0, zlib.crc32(records))):
            raise ValueError("a chunk that fails its check")
        self._walk_mcap(io.BytesIO(records), len(records), in_chunk=True)

    def _walk_sqlite_file(self, name: str, file: IO[bytes], write_ahead_log: IO[bytes] | None) -> None:
        self.format_name = "db3"
        lacks_log = uses_write_ahead_log(_start(file)) and write_ahead_log is None
        count_before = self.message_count
        with opened_copy(file, write_ahead_log) as (database, log_is_cut):
            self.is_cut |= log_is_cut
            is_bare = not database.execute("SELECT 1 FROM sqlite_master LIMIT 1").fetchall()
            if not is_bare:
                self._walk_sqlite(database)
            if lacks_log and not 0 < _closing_count(database) <= self.message_count - count_before:
                self.lacking_log.append(name)

    def _walk_sqlite(self, database: sqlite3.Connection) -> None:
        if not (is_plain_table(database, "topics") and is_plain_table(database, "messages")):
            raise InputError("This SQLite file is no ROS 2 bag. Export the data as CSV.", "file")
        database.set_progress_handler(None, 0)  # from here on, each row counts
        for key, *texts in database.execute("SELECT id, name, type, serialization_format FROM topics NOT INDEXED"):
            self._work.spend(_RECORD_BYTES + len("".join(texts)))
            self._open_channel(int(key), *texts)
        for key, time, content in database.execute("SELECT topic_id, timestamp, data FROM messages NOT INDEXED"):
            self._work.spend(max(len(content), _RECORD_BYTES))
            self._add_message(key, time, content)


def _closing_count(database: sqlite3.Connection) -> int:
    """Returns the count of messages that newer recorders store in a file as they close it, or 0."""
    if not is_plain_table(database, "metadata"):
        return 0
    rows = database.execute("SELECT * FROM metadata NOT INDEXED LIMIT 10").fetchall()
    # The list of files comes last, and ends with this one.
    counts = re.findall(r"message_count: (\d{1,12})", str(rows[-1][-1])) if rows else []
    return int(counts[-1]) if counts else 0


def _start(file: IO[bytes]) -> bytes:
    file.seek(0)
    return file.read(32)


def _size(file: IO[bytes]) -> int:
    """Returns the file's size, and leaves it at its start."""
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    return size


def _sized(data: bytes, at: int) -> bytes:
    """Returns the bytes that follow their count."""
    (size,) = unpack_from("<I", data, at)
    if at + 4 + size > len(data):
        raise ValueError("past the end")
    return data[at + 4 : at + 4 + size]
