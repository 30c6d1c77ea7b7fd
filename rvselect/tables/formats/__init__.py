"""Bytes to named columns. A format is one module with the two functions of `protocol.Format`, named in `FORMATS`."""

from typing import IO

from rvselect.errors import InputError
from rvselect.tables.formats import delimited, several
from rvselect.tables.formats.cache import NO_CACHE, Cache, CachedFile
from rvselect.tables.formats.limits import check_size
from rvselect.tables.formats.matrices import matlab, npz, parquet
from rvselect.tables.formats.protocol import Format, Options, Recording
from rvselect.tables.formats.ros import bags, echo
from rvselect.tables.formats.ros.folder import METADATA_KEY
from rvselect.tables.formats.ros.sqlite_files import WRITE_AHEAD_LOG
from rvselect.tables.formats.unpacking import ZIP, check_parts, shortage_reported
from rvselect.tables.formats.workbooks import ods, xls, xlsb, xlsx
from rvselect.tables.formats.workbooks.book import Book

_WORKBOOKS = (xlsx, xlsb, ods, xls)
FORMATS: tuple[Format, ...] = (several, *_WORKBOOKS, bags, matlab, npz, parquet, echo, delimited)
"""The first that recognises a file reads it. Delimited text has no signature, and comes last."""
_REFUSED: dict[bytes | tuple[bytes, ...], str] = {
    ZIP: "a document that is no workbook, or an archive that is damaged or cut short. Export the data as CSV or xlsx",
    METADATA_KEY.encode(): "only the description of a ROS 2 bag. Send the bag's whole folder",
    WRITE_AHEAD_LOG: "only the newest part of a ROS 2 bag. Send the bag's whole folder",
    b"%PDF-": "a PDF. Export the data as CSV or xlsx",
    b"\x1f\x8b": "a gzip archive. Unpack it first",
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!\x1a": "a RAR archive. Unpack it first",
    b"\x89HDF": "an HDF5 file. Export the data as CSV or npz",
    b"<?xml": "an XML file. Export the data as CSV or xlsx",
    b"<html": "a web page. Export the data as CSV or xlsx",
    b"<!DOCTYPE": "a web page. Export the data as CSV or xlsx",
}


def format_of(file: IO[bytes], max_bytes: int, cache: Cache = NO_CACHE) -> Format:
    """Returns the file's format, by its content. Refuses a file that is empty, too large or of another kind."""
    check_size(file, max_bytes)
    file.seek(0)
    start = file.read(4096).removeprefix(b"\xef\xbb\xbf")
    if start.startswith(ZIP):
        cache.remember("parts counted", lambda: check_parts(file))
    found = next(candidate for candidate in FORMATS if candidate.recognises(start, file))
    for signature, kind in _REFUSED.items():
        if found is delimited and start.startswith(signature):
            raise InputError(f"This is {kind}.", "file")
    return found


def open_recording(file: IO[bytes], options: Options) -> Recording:
    """Opens a log or a table of segments in any format. A `CachedFile` is parsed only the first time."""
    if isinstance(file, CachedFile):
        options = options._replace(cache=file.cache.within(options.max_bytes, options.max_rows))
    with shortage_reported():
        return format_of(file, options.max_bytes, options.cache).open_recording(file, options)


def open_workbook(file: IO[bytes], max_bytes: int) -> Book | None:
    """Returns the workbook of a table that is no log, or None if the table is text."""
    found = format_of(file, max_bytes)
    for kind in _WORKBOOKS:
        if found is kind:
            book: Book = kind.Workbook(file, max_bytes)
            return book
    if found is not delimited:
        raise InputError("This is an archive or a log, not a table. Send the table itself, as CSV or xlsx.", "file")
    return None
