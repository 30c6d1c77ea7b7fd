"""Several files as one recording. They travel as a zip archive, so that whatever keeps one upload keeps them all."""

import io
import re
import shutil
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import zip_longest
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple, TypeVar

from rvselect.errors import InputError, TooLargeError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import Row, quoted
from rvselect.tables.columns import FileColumn
from rvselect.tables.formats.limits import megabytes
from rvselect.tables.formats.matrices import matlab, parquet
from rvselect.tables.formats.protocol import Options, Recording, Use, Values
from rvselect.tables.formats.ros import bags
from rvselect.tables.names import is_axis_name, other_words, role_of, split_heading

T = TypeVar("T")
MOST_FILES = 32
_MOST_APART = 4  # each is read in a process of its own
_PACKED_HERE = b"several files"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OF_A_DOCUMENT = re.compile(r"^xl[/\\]|^\[content_types\]|^mimetype$|^content\.xml$|\.npy$")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
_TOO_MANY = f"A log may come in up to {MOST_FILES} files."


def pack(files: Iterable[tuple[str, IO[bytes]]], into: IO[bytes]) -> None:
    """Write named files as one, uncompressed. The same files always give the same bytes."""
    with zipfile.ZipFile(into, "w") as archive:
        archive.comment = _PACKED_HERE
        for number, (name, file) in enumerate(files, 1):
            if number > MOST_FILES:
                raise TooLargeError(_TOO_MANY, "file", max_files=MOST_FILES)
            file.seek(0)
            with archive.open(zipfile.ZipInfo(f"{number}/{name[-200:]}"), "w") as member:
                shutil.copyfileobj(file, member, 1 << 20)
    into.seek(0)


def recognises(start: bytes, file: IO[bytes]) -> bool:
    """A zip archive, unless it is a document or a set of arrays that is stored as one."""
    if not start.startswith(_ZIP):
        return False
    try:
        with zipfile.ZipFile(file) as archive:
            names = [name.lower() for name in archive.namelist()]
            return archive.comment == _PACKED_HERE or not any(map(_OF_A_DOCUMENT.search, names))
    except _DAMAGE:
        return False


def open_recording(file: IO[bytes], options: Options) -> Recording:
    from rvselect.tables import formats

    members = _members(file, options.max_bytes)
    if all(content.startswith(bags.SIGNATURES) for _, content in members):
        return bags.open_parts((content for _, content in members), options)
    if sum(content.startswith((*matlab.SIGNATURES, parquet.SIGNATURE)) for _, content in members) > _MOST_APART:
        raise TooLargeError(f"A log may come in up to {_MOST_APART} MATLAB or Parquet files. Save it as one.", "file")

    def opened(name: str, content: bytes) -> Recording:
        member = io.BytesIO(content)
        if content.startswith(_ZIP) and formats.format_of(member, options.max_bytes).recognises is recognises:
            raise InputError("This is an archive within an archive. Unpack it first.", "file")
        # What a member unpacks to counts against its share of the limit.
        return formats.open_recording(
            member,
            options._replace(
                max_bytes=max(share, len(content)), cache=options.cache.within(members.index((name, content)))
            ),
        )

    share = options.max_bytes // len(members)
    files = [_Member(name, _naming(name, opened, name, content)) for name, content in members]
    return files[0].recording if len(files) == 1 else JoinedRecording(files)


def _members(file: IO[bytes], max_bytes: int) -> list[tuple[str, bytes]]:
    """Each file's name and content, without what an operating system or ROS 2 puts beside them."""
    try:
        with zipfile.ZipFile(file) as archive:
            parts = [
                (path.name, part)
                for part in archive.infolist()
                if not (part.is_dir() or (path := PurePosixPath(part.filename)).name.startswith("."))
                and path.suffix not in (".yaml", ".yml")
                and (path.suffix or archive.comment == _PACKED_HERE)
            ]
            if len(parts) > MOST_FILES:
                raise TooLargeError(_TOO_MANY, "file", max_files=MOST_FILES)
            if sum(part.file_size for _, part in parts) > max_bytes:
                message = f"Unpacked, the archive is over the limit of {megabytes(max_bytes)}. Send a shorter log."
                raise TooLargeError(message, "file", max_bytes=max_bytes)
            if not parts or any(part.compress_type > zipfile.ZIP_DEFLATED for _, part in parts):
                raise InputError("This is an archive with no log that can be read in it. Unpack it first.", "file")
            return [(name, archive.open(part).read(part.file_size + 1)) for name, part in parts]
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("The archive is damaged, cut short or locked by a password.", "file") from None


def _naming(name: str, step: Callable[..., T], *arguments: Any) -> T:
    """Take a step with one of the files, and say in its error which."""
    try:
        return step(*arguments)
    except InputError as error:
        raise type(error)(f"In {quoted(name)}: {error.message}", error.field, **error.details) from None


class _Member(NamedTuple):
    name: str
    recording: Recording


class JoinedRecording(Recording):
    """The files' columns side by side. A file's name says what its headings do not."""

    def __init__(self, files: list[_Member]) -> None:
        self.files = files
        self.sources = [(file, column) for file in files for column in file.recording.columns]
        twins = Counter(column.heading for _, column in self.sources)
        has_time_file = any(role_of(_stem(file.name)) == "time" for file in files)
        self.columns = [
            replace(
                _named(column, file, twins[column.heading] > 1, has_time_file),
                index=index,
                group=f"{files.index(file)} {column.group}",
            )
            for index, (file, column) in enumerate(self.sources)
        ]
        self.head = [
            Row(
                line,
                tuple(
                    row.at(column.index)
                    for file, row in zip(files, rows, strict=True)
                    for column in file.recording.columns
                ),
            )
            for line, rows in enumerate(zip_longest(*(file.recording.head for file in files), fillvalue=Row(0, ())), 1)
        ]
        self.origin = files[0].recording.origin | {"files": [file.name for file in files]}
        self._gather()

    def find_decimal(self, columns: list[FileColumn], look_further: bool) -> None:
        for file in self.files:
            own = [self.sources[column.index][1] for column in columns if self.sources[column.index][0] is file]
            _naming(file.name, file.recording.find_decimal, own, look_further)
        self._gather()

    def read(self, uses: list[Use], layout: str) -> Values:
        joined, unused = Values({}, {}), []
        for file in self.files:
            own = {
                use.column.index: use._replace(column=self.sources[use.column.index][1])
                for use in uses
                if self.sources[use.column.index][0] is file
            }
            if all(use.role == "check" for use in own.values()):
                unused.append(file.name)
                continue
            values = _naming(file.name, file.recording.read, list(own.values()), layout)
            joined.skipped += values.skipped
            for index, (column, _, _) in own.items():
                joined.numbers[index], joined.lines[index] = values.numbers[column.index], values.lines[column.index]
                if column.index in values.labels:
                    joined.labels[index] = values.labels[column.index]
        self._gather()
        if unused:
            self.findings.append(Finding("files_unused", "note", {"names": unused}))
        return joined

    def _gather(self) -> None:
        self.findings = [finding for file in self.files for finding in file.recording.findings]
        marks = {file.recording.decimal for file in self.files} - {None}
        self.mixed_decimals = len(marks) > 1 or any(file.recording.mixed_decimals for file in self.files)
        self.decimal = marks.pop() if len(marks) == 1 else None


def _stem(file_name: str) -> str:
    return PurePosixPath(file_name).stem


def _names_axis(name: str) -> bool:
    return is_axis_name(" ".join(word.text for word in other_words(name)))


def _named(column: FileColumn, file: _Member, is_twin: bool, has_time_file: bool) -> FileColumn:
    (name, unit), columns = split_heading(stem := _stem(file.name)), file.recording.columns
    first = columns[0]
    starts_with_clock = len(columns) > 1 and not (has_time_file or first.heading) and (first.rises or first.has_stamps)
    if column.role == "time" or (starts_with_clock and column is first):
        heading = f"{column.heading or 'time'} in {file.name}" if is_twin or not column.heading else column.heading
        return replace(column, heading=heading, name=column.name or "time", named_role="time")
    if not column.heading:
        number = f" {column.index + 1 - starts_with_clock}" if len(columns) - starts_with_clock > 1 else ""
        heading, name = stem + number, name + number
    elif is_twin or (role_of(name) and (column.named_role is None or _names_axis(name))):
        heading, name = f"{stem} {column.heading}", f"{name} {column.name}"
    else:
        return column
    role = column.named_role or role_of(name)
    return replace(column, heading=heading, name=name, unit=column.unit or unit, named_role=role, alias=column.heading)
