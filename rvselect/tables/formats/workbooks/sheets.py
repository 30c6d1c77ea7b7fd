"""Which of a workbook's sheets holds the duty."""

from functools import cached_property
from typing import IO

from rvselect.errors import InputError, TooLargeError
from rvselect.tables.cells import listed
from rvselect.tables.formats.grid.header import HEAD_ROWS, Header, find_header, wanted_names
from rvselect.tables.formats.grid.recording import CellGrid, GridRecording, upright
from rvselect.tables.formats.protocol import Options, Recording
from rvselect.tables.formats.workbooks.book import Book, PackedSheet, Worksheet
from rvselect.tables.mapping import TraceMapping, question


class _CachedBook(Book):
    """A workbook whose sheets come from the cache. The file is opened only for what the cache lacks."""

    def __init__(self, kind: type[Book], file: IO[bytes], options: Options) -> None:
        self.format_name = kind.format_name
        self._kind = kind
        self._file = file
        self._cache = options.cache
        super().__init__(file, options.max_bytes)

    @cached_property
    def _original(self) -> Book:
        return self._kind(self._file, self.max_bytes)

    def _open(self, file: IO[bytes]) -> dict[str, bool]:
        return self._cache.remember("sheets", lambda: self._original.visible)

    def _read(self, name: str) -> Worksheet:
        return self._cache.remember(("sheet", name), lambda: PackedSheet.of(self._original.sheet(name)))


def open_sheet(kind: type[Book], file: IO[bytes], options: Options) -> Recording:
    """Opens a workbook of this kind, and returns its sheet with the duty."""
    book = _CachedBook(kind, file, options) if options.cache.folder else kind(file, options.max_bytes)
    name, sheet, header = _choose_sheet(book, options.mapping)
    recording = GridRecording(sheet, header, options, book.format_name, sheet=name)
    recording.sheets = book.sheet_names
    return recording


def _choose_sheet(workbook: Book, mapping: TraceMapping) -> tuple[str, CellGrid, Header]:
    """Returns the only sheet that names speed and torque or, if none does, the only one with a table of numbers."""
    names = workbook.sheet_names if mapping.sheet is None else [workbook.find(mapping.sheet, "trace.sheet")]
    scores: dict[str, int] = {}
    best = None
    failure = None
    for name in names:
        try:
            sheet = upright(workbook.sheet(name))
            header = find_header(sheet.head(HEAD_ROWS), wanted_names(mapping))
        except TooLargeError:
            raise
        except InputError as error:
            failure = failure or error
            continue
        roles = {column.role for column in header.columns}
        scores[name] = bool(roles & {"speed", "peak_speed", "position"} and "torque" in roles)
        if scores[name] == max(scores.values()):
            best = name, sheet, header
    if best is None:
        raise failure or InputError("The file is empty.", "file")
    candidates = [name for name in scores if scores[name] == max(scores.values())]
    if len(candidates) > 1:
        message = f"Several sheets may hold the duty. Choose one of {listed(candidates)}."
        raise question("sheet", message, candidates, sheets=workbook.sheet_names, format=workbook.format_name)
    return best
