"""Decides what the time column holds: a clock against samples, or the durations of segments."""

import math
from itertools import accumulate, pairwise

from rvselect.errors import InputError
from rvselect.tables.cells import parse_number, quoted
from rvselect.tables.columns import FileColumn
from rvselect.tables.mapping import CHOICES, question
from rvselect.tables.meaning.plan import Plan
from rvselect.tables.names import names_segments
from rvselect.tables.stamps import StampReader
from rvselect.tables.units import Unit, parse_unit

FEW_ROWS = 12
"""Fewer rising values than this could be durations that happen to be in order."""


def first_times(column: FileColumn, decimal: str | None) -> list[float]:
    """Returns the column's first values, as far as they can be read."""
    if column.has_stamps:
        stamps = StampReader()
        return [seconds for cell in column.cells if (seconds := stamps.seconds(cell)) is not None]
    if decimal != ",":
        return column.numbers
    return [value for cell in column.cells if (value := parse_number(cell, decimal)) is not None]


def is_clock(times: list[float]) -> bool:
    """Returns whether the values rise as only a clock does. A few steps back are faults, and are reported later."""
    rises = sum(later > earlier for earlier, later in pairwise(times))
    falls = sum(later < earlier for earlier, later in pairwise(times))
    return rises >= FEW_ROWS - 1 and falls <= rises / 10


def implied_time_unit(column: FileColumn, plan: Plan) -> Unit | None:
    """Returns the unit of Unix time between the years 2001 and 2065, or the one that a file format defines."""
    times = first_times(column, plan.recording.decimal)
    for name, per_second in (("s", 1), ("ms", 1e3), ("µs", 1e6), ("ns", 1e9)):
        if len(times) > 1 and 1e9 <= times[0] / per_second < 3e9:
            # A finer counter passes through the same numbers, but with far larger steps.
            step = (times[-1] - times[0]) / (len(times) - 1)
            if step == 1 and name == "s":
                plan.note("read_as_unix_time", "caution", column=column.label)
            return parse_unit(name) if step <= max(per_second / 2, 1) else None
    is_universal_robots = column.heading.lower() == "timestamp" and any(
        other.heading.lower().startswith(("actual_q", "target_q")) for other in plan.recording.columns
    )
    is_plotjuggler = column.heading.lower() == "__time"
    return parse_unit("s") if is_universal_robots or is_plotjuggler else None


def layout_of_time(column: FileColumn, plan: Plan) -> str:
    """Returns the layout of a table whose only such column is called "time", which segment tables are too."""
    times = first_times(column, plan.recording.decimal)
    if column.unit_is_defined and plan.recording.place == "message":
        return "samples"
    if is_clock(times) or not times or min(times) >= 1e8 or (len(times) > 50 and times == sorted(times)):
        return "samples"
    if times[0] <= 0 or column.has_stamps:
        if len(times) < FEW_ROWS:
            plan.note("read_as_clock", "caution", column=column.label)
        return "samples"
    back = _first_line_back(column, plan)
    if back and any(names_segments(other.name) for other in plan.recording.columns):
        plan.note("read_as_durations", "note", column=column.label)
        return "segments"
    clock = f"a clock that runs backwards in line {back}" if back else "a clock"
    message = (
        f"{quoted(column.label)} may hold each segment's duration, or {clock}. "
        'Set the layout to "segments" or "samples", or call the column "Duration".'
    )
    error = question("layout", message, CHOICES["layout"], column=column.label)
    if back:
        error.details["line"] = back
    raise error


def _first_line_back(column: FileColumn, plan: Plan) -> int | None:
    """Returns the first line at the top of the file whose time is less than the one before."""
    previous = -math.inf
    for row in plan.recording.head:
        for time in first_times(FileColumn(0, cells=[row.at(column.index)]), plan.recording.decimal):
            if time < previous:
                return row.line
            previous = time
    return None


def layout_of_duration(column: FileColumn, decimal: str | None) -> str:
    """Returns "segments" for a column that is called a duration, or asks if it rises as a clock does."""
    if is_clock(first_times(column, decimal)):
        message = f'{quoted(column.label)} keeps rising, as a clock does. Set the layout to "samples" or "segments".'
        raise question("layout", message, CHOICES["layout"], column=column.label)
    return "segments"


def layout_of_both(time: FileColumn, duration: FileColumn, decimal: str | None) -> str:
    """Returns the layout of a table with a time and a duration, or asks for it.

    Segments may list their start or end beside their duration, and a log may have a column of step times.
    """
    times = first_times(time, decimal)
    durations = first_times(duration, decimal)
    if len(times) >= 100 and is_clock(times):
        return "samples"
    if times and len(times) == len(durations):
        for steps in (durations[:-1], durations[1:]):
            expected = accumulate(steps, initial=times[0])
            if all(abs(a - b) <= 0.01 * abs(sum(durations)) for a, b in zip(times, expected, strict=True)):
                return "segments"
    raise question(
        "layout",
        f'The table has both {quoted(time.label)} and {quoted(duration.label)}. Set the layout to "samples" to use '
        'the first, or to "segments" to use the second.',
        CHOICES["layout"],
    )


def refuse_start_and_end(start: FileColumn, end: FileColumn, decimal: str | None) -> None:
    """Refuses segments with a start and an end, as either column alone would give ramps or the wrong durations."""
    starts = first_times(start, decimal)
    ends = first_times(end, decimal)
    if 1 < len(starts) < 100 and starts != ends and starts[1:] == ends[:-1]:
        raise InputError(
            f"{quoted(start.label)} and {quoted(end.label)} give each segment's start and end. "
            'Add their difference as a column "Duration", with its unit.',
            "file",
        )
