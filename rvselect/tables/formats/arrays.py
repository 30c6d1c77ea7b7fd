"""A recording whose numbers are already arrays, as those of a bag or a MATLAB file are."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rvselect.errors import InputError, TooLargeError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import Cell, Floats, Row, cell_text, quoted
from rvselect.tables.columns import FileColumn
from rvselect.tables.formats.cache import storable
from rvselect.tables.formats.limits import too_many_rows
from rvselect.tables.formats.protocol import ColumnUse, Lines, Options, Recording, Values, origin
from rvselect.tables.formats.unpacking import shortage_reported
from rvselect.tables.names import role_of, split_heading

_HEAD_ROWS = 200
_LARGEST_CHECKED = 1e15
MOST_LABELS = 1000
MOST_SERIES = 1000


@storable
class Signal(NamedTuple):
    """One column, with NaN where it has no value. The heading may give a unit, as "speed_rpm" does.

    `unit` and `axis` are for what the format itself defines. Signals of one `group` share a clock. With `labels`, the
    column is text, and each value is the index of its label. `lines` number the values, if not from 1 on.
    """

    heading: str
    values: Floats
    unit: str = ""
    axis: str = ""
    group: str = ""
    labels: Sequence[str] = ()
    lines: Lines | None = None


def check_count(count: int, options: Options) -> None:
    """Refuses too many columns. Each takes its time however short it is, so several files share the limit."""
    most = min(max(options.max_bytes // 10_000, 30), MOST_SERIES)
    if count > most:
        message = f"The file has over {most} arrays or columns, the limit. Save only those that are needed."
        raise TooLargeError(message, "file", max_columns=most)


class ArrayRecording(Recording):
    """Signals as columns. `known` is what the answer says about the file's form, such as its topic."""

    def __init__(
        self,
        format_name: str,
        signals: list[Signal],
        options: Options,
        findings: Iterable[Finding] = (),
        place: str = "sample",
        **known: str,
    ) -> None:
        if not any(len(signal.values) for signal in signals):
            raise InputError("The file holds no series of numbers.", "file")
        if max(len(signal.values) for signal in signals) > options.max_rows:
            raise too_many_rows(options.max_rows)
        check_count(len(signals), options)
        self.signals = signals
        self.findings = list(findings)
        self.place = place
        self.origin = origin(format_name, **known)
        tops = [_top(signal) for signal in signals]
        rows = range(max(map(len, tops)))
        self.head = [Row(at + 1, tuple(top[at] if at < len(top) else "" for top in tops)) for at in rows]
        self.columns = [_column(index, signals[index], top) for index, top in enumerate(tops)]

    @shortage_reported()
    def read(self, uses: list[ColumnUse], layout: str) -> Values:
        values = Values({}, {})
        numbering = np.arange(1, max(len(signal.values) for signal in self.signals) + 1, dtype=np.int32)
        for column, role, _ in uses:
            signal = self.signals[column.index]
            numbers = _doubles(signal.values)
            if role == "check":
                numbers[np.abs(numbers) > _LARGEST_CHECKED] = np.nan
            if role == "label" and signal.labels:
                values.labels[column.index] = list(signal.labels)
            elif role == "label":
                filled = ~np.isnan(numbers)
                ids, numbers[filled] = np.unique(numbers[filled], return_inverse=True)
                values.labels[column.index] = list(map(cell_text, ids[:MOST_LABELS].tolist()))
            elif signal.labels:
                raise InputError(f"{quoted(column.label)} holds text, not numbers.", "file", column=column.label)
            values.numbers[column.index] = numbers
            values.lines[column.index] = numbering[: len(numbers)] if signal.lines is None else signal.lines.copy()
        return values


def _doubles(values: Floats) -> Floats:
    """Returns a copy with only the quiet NaN. Raw bytes may hold the other kind, on which every sum warns."""
    with np.errstate(invalid="ignore", over="ignore"):
        numbers = values.astype(np.float64)
        numbers[np.isnan(numbers)] = np.nan
    return numbers


def _top(signal: Signal) -> list[Cell]:
    """Returns the signal's first values as cells."""
    cells: list[Cell] = []
    for value in _doubles(signal.values[:_HEAD_ROWS]).tolist():
        if math.isnan(value):
            cells.append("")
        else:
            cells.append(signal.labels[int(value)] if signal.labels else value)
    return cells


def _column(index: int, signal: Signal, top: list[Cell]) -> FileColumn:
    name, unit = (signal.heading, signal.unit) if signal.unit else split_heading(signal.heading)
    # A joint may itself be called "torque_arm" or "limit".
    role = role_of(name.replace(signal.axis, " ", 1) if signal.axis else name)
    role = role or role_of(name.rpartition(".")[2])  # a symbol within a struct, as in "log.t"
    cells = [cell for cell in top if cell != ""]
    return FileColumn(index, signal.heading, name, unit, cells, role, signal.axis, signal.group, bool(signal.unit))
