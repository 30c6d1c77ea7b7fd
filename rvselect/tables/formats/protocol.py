"""What every format gives: named columns at once, and the numbers of the chosen ones when asked."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.records import Finding
from rvselect.tables.cells import Floats, Row
from rvselect.tables.columns import FileColumn
from rvselect.tables.formats.cache import NO_CACHE, Cache, storable
from rvselect.tables.mapping import TraceMapping
from rvselect.tables.units import Unit

Lines = NDArray[np.int32]


class Options(NamedTuple):
    """How to open a file. The limits hold for what it unpacks to as well. `open_recording` sets `cache`."""

    mapping: TraceMapping
    max_bytes: int
    max_rows: int
    cache: Cache = NO_CACHE


class ColumnUse(NamedTuple):
    """A column to read, and what it is read as.

    Two roles are no part of the duty: a "label" names each row's axis, and a "check" only serves to compare with, so
    that a cell of it that is no number counts as empty.
    """

    column: FileColumn
    role: str
    unit: Unit | None = None


@storable
@dataclass
class Values:
    """What was read, by a column's index: its numbers in the file's unit, NaN where empty, and the line of each."""

    numbers: dict[int, Floats]
    lines: dict[int, Lines]
    skipped: int = 0
    labels: dict[int, list[str]] = field(default_factory=dict)
    """For a column of text that is read as "label": its numbers are indexes into these."""


class Recording(ABC):
    """An open file. `head` is its first rows of data, and `origin` what an answer says about its form.

    `findings` grows as the file is read. `own_clocks` says that each channel follows a time column of its own.
    """

    columns: list[FileColumn]
    head: list[Row]
    origin: dict[str, Any]
    findings: list[Finding]
    sheets: Sequence[str] = ()
    topics: Sequence[str] = ()
    place = "line"
    """What a message calls a row."""
    own_clocks = False
    decimal: str | None = None
    mixed_decimals = False

    def find_decimal(self, columns: list[FileColumn], look_further: bool) -> None:  # noqa: B027
        """Sets `decimal` from these columns, or asks for it, if the numbers are text."""

    @abstractmethod
    def read(self, uses: list[ColumnUse], layout: str) -> Values:
        """Reads all rows, as arrays that the caller may change. `layout` is "samples" or "segments"."""


class Format(Protocol):
    """The two functions of a format's module."""

    def recognises(self, start: bytes, file: IO[bytes]) -> bool:
        """Tells whether the file, whose first bytes are `start`, is of this format."""

    def open_recording(self, file: IO[bytes], options: Options) -> Recording:
        """Opens the file. Raises InputError if it is damaged, and asks if it holds several sheets or topics."""


def origin(format_name: str, **known: Any) -> dict[str, Any]:
    """Returns what an answer says about a file's form, with None for what does not apply."""
    unknown = dict.fromkeys(["encoding", "separator", "sheet", "header_line", "first_data_line"])
    return {"format": format_name, **unknown, **known}
