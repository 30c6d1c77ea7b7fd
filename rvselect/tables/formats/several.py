"""Several files as one recording. They travel as a zip archive, so that whatever keeps one upload keeps them all."""

import io
import re
import shutil
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from itertools import zip_longest
from pathlib import PurePosixPath
from typing import IO, NamedTuple

from rvselect.errors import InputError, TooLargeError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import Row, quoted
from rvselect.tables.columns import FileColumn
from rvselect.tables.formats.limits import megabytes
from rvselect.tables.formats.matrices import matlab, parquet
from rvselect.tables.formats.protocol import ColumnUse, Options, Recording, Values
from rvselect.tables.formats.ros import bags
from rvselect.tables.formats.ros.folder import is_bag_folder
from rvselect.tables.formats.unpacking import ZIP, Member, damage_reported
from rvselect.tables.formats.workbooks import xls
from rvselect.tables.names import is_axis_name, other_words, role_of, split_heading

MOST_FILES = 32
_SANDBOXED = (*matlab.SIGNATURES, parquet.SIGNATURE, xls.SIGNATURE)
_MOST_SANDBOXED = 4  # each starts a process
_NO_LOG = "This is an archive with no log that can be read in it. Unpack it first."
_PACKED_HERE = b"several files"
_OF_A_DOCUMENT = re.compile(r"^xl[/\\]|^\[content_types\]|^mimetype$|^content\.xml$|\.npy$")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
_TOO_MANY = f"A log may come in up to {MOST_FILES} files."


def pack(files: Iterable[tuple[str, IO[bytes]]], into: IO[bytes]) -> None:
    """Writes named files as one, uncompressed. The same files always give the same bytes."""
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
    """Takes any zip archive, unless it is a document or a set of arrays that is stored as one."""
    if not start.startswith(ZIP):
        return False
    try:
        with zipfile.ZipFile(file) as archive:
            names = [name.lower() for name in archive.namelist()]
            return archive.comment == _PACKED_HERE or not any(map(_OF_A_DOCUMENT.search, names))
    except _DAMAGE:
        return False


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens the files as one bag, or side by side."""
    with _archive_damage_reported():
        members = _members(file, options.max_bytes)
    if is_bag_folder(members):
        return bags.open_folder(members, options)
    members = [member for member in members if not member.is_yaml]
    if not members:
        raise InputError(_NO_LOG, "file")
    if sum(member.start.startswith(_SANDBOXED) for member in members) > _MOST_SANDBOXED:
        message = f"A log may come in up to {_MOST_SANDBOXED} MATLAB, Parquet or xls files. Save it as one."
        raise TooLargeError(message, "file")
    files = []
    for number, member in enumerate(members):
        # What a member unpacks to counts against its share of the limit.
        share = max(options.max_bytes // len(members), member.size)
        files.append(_open_member(member, options._replace(max_bytes=share, cache=options.cache.within(number))))
    return files[0].recording if len(files) == 1 else JoinedRecording(files)


def _members(file: IO[bytes], max_bytes: int) -> list[Member]:
    """Returns the archive's files, without what an operating system puts beside them."""
    archive = zipfile.ZipFile(file)
    parts = [part for part in archive.infolist() if _may_be_log(part, archive.comment == _PACKED_HERE)]
    if len(parts) > MOST_FILES:
        raise TooLargeError(_TOO_MANY, "file", max_files=MOST_FILES)
    if sum(part.file_size for part in parts) > max_bytes:
        message = f"Unpacked, the archive is over the limit of {megabytes(max_bytes)}. Send a shorter log."
        raise TooLargeError(message, "file", max_bytes=max_bytes)
    if any(part.compress_type > zipfile.ZIP_DEFLATED for part in parts):
        raise InputError(_NO_LOG, "file")
    return [Member(archive, part) for part in parts]


def _may_be_log(part: zipfile.ZipInfo, was_chosen: bool) -> bool:
    """Tells whether a part counts. A file with no suffix does only if the user chose it by itself."""
    path = PurePosixPath(part.filename)
    return not part.is_dir() and not path.name.startswith(".") and (bool(path.suffix) or was_chosen)


class _OpenFile(NamedTuple):
    name: str
    recording: Recording


def _open_member(member: Member, options: Options) -> _OpenFile:
    from rvselect.tables import formats

    with _archive_damage_reported():
        file = io.BytesIO(member.read())
    with _errors_naming(member.name):
        if member.start.startswith(ZIP) and formats.format_of(file, options.max_bytes).recognises is recognises:
            raise InputError("This is an archive within an archive. Unpack it first.", "file")
        return _OpenFile(member.name, formats.open_recording(file, options))


def _archive_damage_reported() -> AbstractContextManager[None]:
    return damage_reported("archive", "If it is locked by a password, unpack it first.")


@contextmanager
def _errors_naming(file_name: str) -> Iterator[None]:
    """Says in any InputError which of the files it is about."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"In {quoted(file_name)}: {error.message}", error.field, **error.details) from None


class JoinedRecording(Recording):
    """The files' columns side by side. A file's name says what its headings do not."""

    def __init__(self, files: list[_OpenFile]) -> None:
        self.files = files
        self.sources = [(file, column) for file in files for column in file.recording.columns]
        twins = Counter(column.heading for _, column in self.sources)
        has_time_file = any(role_of(_stem(file.name)) == "time" for file in files)
        self.columns = []
        for index, (file, column) in enumerate(self.sources):
            named = _named(column, file, twins[column.heading] > 1, has_time_file)
            self.columns.append(replace(named, index=index, group=f"{files.index(file)} {column.group}"))
        self.head = []
        heads = zip_longest(*(file.recording.head for file in files), fillvalue=Row(0, ()))
        for line, rows in enumerate(heads, 1):
            pairs = zip(files, rows, strict=True)
            cells = tuple(row.at(column.index) for file, row in pairs for column in file.recording.columns)
            self.head.append(Row(line, cells))
        self.origin = files[0].recording.origin | {"files": [file.name for file in files]}
        self._gather()

    def find_decimal(self, columns: list[FileColumn], look_further: bool) -> None:
        for file in self.files:
            own = [self.sources[column.index][1] for column in columns if self.sources[column.index][0] is file]
            with _errors_naming(file.name):
                file.recording.find_decimal(own, look_further)
        self._gather()

    def read(self, uses: list[ColumnUse], layout: str) -> Values:
        joined = Values({}, {})
        unused = []
        for file in self.files:
            own = {
                use.column.index: use._replace(column=self.sources[use.column.index][1])
                for use in uses
                if self.sources[use.column.index][0] is file
            }
            if all(use.role == "check" for use in own.values()):
                unused.append(file.name)
                continue
            with _errors_naming(file.name):
                values = file.recording.read(list(own.values()), layout)
            joined.skipped += values.skipped
            for index, (column, _, _) in own.items():
                joined.numbers[index] = values.numbers[column.index]
                joined.lines[index] = values.lines[column.index]
                if column.index in values.labels:
                    joined.labels[index] = values.labels[column.index]
        self._gather()
        if unused:
            self.findings.append(Finding("files_unused", "note", {"names": unused}))
        return joined

    def _gather(self) -> None:
        """Takes over the files' findings, and their decimal mark if they agree on it."""
        self.findings = [finding for file in self.files for finding in file.recording.findings]
        marks = {file.recording.decimal for file in self.files} - {None}
        self.mixed_decimals = len(marks) > 1 or any(file.recording.mixed_decimals for file in self.files)
        self.decimal = marks.pop() if len(marks) == 1 else None


def _stem(file_name: str) -> str:
    return PurePosixPath(file_name).stem


def _names_axis(name: str) -> bool:
    return is_axis_name(" ".join(word.text for word in other_words(name)))


def _named(column: FileColumn, file: _OpenFile, is_twin: bool, has_time_file: bool) -> FileColumn:
    """Returns the column with what its file's name adds. `is_twin` says that another file has the same heading."""
    stem = _stem(file.name)
    name, unit = split_heading(stem)
    columns = file.recording.columns
    first = columns[0]
    starts_with_clock = len(columns) > 1 and not (has_time_file or first.heading) and (first.rises or first.has_stamps)
    if column.role == "time" or (starts_with_clock and column is first):
        heading = f"{column.heading or 'time'} in {file.name}" if is_twin or not column.heading else column.heading
        return replace(column, heading=heading, name=column.name or "time", named_role="time")
    if not column.heading:
        clocks = 1 if starts_with_clock else 0
        number = f" {column.index + 1 - clocks}" if len(columns) - clocks > 1 else ""
        heading = stem + number
        name += number
    elif is_twin or (role_of(name) and (column.named_role is None or _names_axis(name))):
        heading = f"{stem} {column.heading}"
        name = f"{name} {column.name}"
    else:
        return column
    role = column.named_role or role_of(name)
    return replace(column, heading=heading, name=name, unit=column.unit or unit, named_role=role, alias=column.heading)
