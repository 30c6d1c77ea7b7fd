"""Chooses the column of time or durations."""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from rvselect.mechanics.records import Finding
from rvselect.tables.columns import FileColumn
from rvselect.tables.formats.protocol import ColumnUse
from rvselect.tables.mapping import TraceMapping, question
from rvselect.tables.meaning import layout
from rvselect.tables.meaning.axes import LOADS
from rvselect.tables.meaning.plan import SIGNALS, Plan
from rvselect.tables.names import names_segments, spaced
from rvselect.tables.units import Unit, parse_unit

_CYCLE = re.compile("cycle|gait|stride|^percent$|phase|progress|zyklus|ciclo|周期|цикл", re.IGNORECASE)
_NUMBERED = re.compile(r"(.*\D)(\d{1,4})")


def mark_matrix_clocks(columns: list[FileColumn], mapping: TraceMapping) -> list[Finding]:
    """Makes a clock of the first column of each matrix that starts with one, as those of Simulink do.

    Such a column is named after its matrix, as "torque_1". The columns behind it are numbered again from 1.
    """
    matrices = _matrices(columns)
    timed = [matrix for matrix in matrices if _starts_with_clock(matrix, matrices, columns, mapping)]
    widths = {len(matrix) - 1 if matrix in timed else len(matrix) for matrix in matrices}
    if not timed or len(widths) > 1:
        return []
    has_time = any(column.role == "time" for column in columns)
    for clock, *signals in timed:
        clock.role = None if has_time else "time"
        clock.named_role = "other" if has_time else "time"
        clock.unit = ""
        for number, column in enumerate(signals, 1):
            column.name = _NUMBERED.sub(rf"\g<1>{number}", column.name)
    return [Finding("clock_in_matrix", "caution", {"columns": [matrix[0].label for matrix in timed]})]


def _matrices(columns: list[FileColumn]) -> list[list[FileColumn]]:
    """Returns the groups of columns that differ only in a number: those of loads, or else those of no known role."""
    groups = defaultdict(list)
    for column in columns:
        match = _NUMBERED.fullmatch(column.name)
        if match and not column.axis:
            groups[column.group, match[1]].append(column)
    loads = [group for group in groups.values() if group[0].role in LOADS]
    return loads or [group for group in groups.values() if group[0].role is None]


def _starts_with_clock(
    matrix: list[FileColumn], matrices: list[list[FileColumn]], columns: list[FileColumn], mapping: TraceMapping
) -> bool:
    """Returns whether the first column rises as a clock does, and something else confirms that it is one."""
    first = matrix[0]
    if len(matrix) < 2 or not (first.rises and layout.is_clock(first.numbers)):
        return False
    if any(is_called(first, getattr(mapping, role)) for role in SIGNALS):
        return False
    if is_called(first, mapping.time):
        return True
    witnesses = [other[0] for other in matrices if other[0].role != first.role]
    if witnesses:
        witnesses += [column for column in columns if column.role == "time"]
    if any(witness.numbers == first.numbers for witness in witnesses):
        return True
    if mapping.time is not None or any(column.role in ("time", "duration") for column in columns):
        return False
    steps = np.diff(first.numbers)
    if np.ptp(steps) > 0.05 * steps.mean():
        return False
    interval = mapping.sample_interval_s
    return interval is None or any(abs(steps.mean() / per_second / interval - 1) < 0.05 for per_second in (1, 1e3, 1e6))


def is_called(column: FileColumn, stated: str | int | None) -> bool:
    """Returns whether a mapping's value is exactly this column's heading or number."""
    return stated is not None and str(stated) in (column.heading, str(column.index + 1))


def choose_time(plan: Plan) -> None:
    """Chooses the clock or the durations. Where a table has both, the layout decides."""
    mapping = plan.mapping
    if mapping.sample_interval_s is not None:
        if mapping.time is not None or mapping.duration is not None:
            raise question("sample_interval_s", "Give a time column or a sample interval, not both.", [])
        plan.layout = plan.layout or "samples"
        return
    if mapping.duration is not None or plan.is_asked("time"):
        return
    durations = [] if mapping.time is not None else plan.candidates("duration")
    if durations and plan.layout != "samples":
        clocks = [column for column in plan.candidates("time") if column.heading.lower() != "times"]
        if clocks and plan.layout is None and len(durations) == 1:
            plan.layout = layout.layout_of_both(clocks[0], durations[0], plan.recording.decimal)
        if plan.layout != "samples":
            plan.choose("duration", durations)
            return
    clocks = _clocks(plan)
    if len(clocks) == 2 and plan.layout != "samples":
        layout.refuse_start_and_end(clocks[0], clocks[1], plan.recording.decimal)
    if len({column.group for column in plan.recording.columns}) > 1 and len(clocks) > 1:
        _take_clocks_of_groups(plan, clocks)
    elif _has_own_clocks(plan, clocks):
        _pair_clocks(plan, clocks)
    else:
        advice = " Write dates as 2024-01-17T21:20:00. For evenly spaced rows, give `trace.sample_interval_s`."
        plan.choose("time", _one_if_alike(plan, clocks) or durations or _shares_of_cycle(plan), advice)


def _clocks(plan: Plan) -> list[FileColumn]:
    """Returns the columns that may be the time. Beside one that runs as a clock does, one that does not is no rival."""
    columns = plan.recording.columns
    named = [column for column in columns if column.role == "time" and column.index not in plan.indexes(*SIGNALS)]
    named = [column for column in named if not column.is_text] or named
    fractions = {}
    for column in columns[:200]:
        fraction = _fraction_beside(column, columns)
        if fraction:
            fractions[column] = fraction.column
    named = [column for column in named if column not in fractions.values()]
    clocks = [column for column in columns if column in fractions or column in named]
    times = {column: layout.first_times(column, plan.recording.decimal) for column in clocks}

    if plan.layout != "segments" and not any(names_segments(column.name) for column in columns):
        # A unit alone, as in "latency_ms", makes no clock.
        clocks = [column for column in clocks if column.named_role or column in fractions or _may_rise(times[column])]
    if len(clocks) < 2 or plan.recording.own_clocks or not any(layout.is_clock(times[column]) for column in clocks):
        return clocks
    return [column for column in clocks if column in fractions or _keeps_rising(times[column])]


def _may_rise(times: list[float]) -> bool:
    return len(times) < layout.FEW_ROWS or layout.is_clock(times) or times == sorted(times)


def _keeps_rising(times: list[float]) -> bool:
    return layout.is_clock(times) or all(earlier < later for earlier, later in pairwise(times))


def _one_if_alike(plan: Plan, clocks: list[FileColumn]) -> list[FileColumn]:
    """Returns only the finest of clocks that keep the same time, as a stamp and the time since the start do."""
    if not 1 < len(clocks) < 12:
        return clocks
    times = {column: layout.first_times(column, plan.recording.decimal) for column in clocks}
    trial = Plan(plan.recording, plan.mapping)  # takes the findings on clocks that are not chosen
    spans = []
    for column, own in times.items():
        unit = parse_unit("s" if column.has_stamps else column.unit) or layout.implied_time_unit(column, trial)
        if not (unit and layout.is_clock(own) and len(own) == len(plan.recording.head)):
            return clocks
        spans.append((own[-1] - own[0]) * unit.size)
    if min(spans) <= 0.99 * max(spans):
        return clocks
    return [max(clocks, key=lambda column: len(set(times[column])))]


def _shares_of_cycle(plan: Plan) -> list[FileColumn]:
    """Returns the columns that give the time in % of the cycle."""
    shares = [column for column in plan.free() if parse_unit(column.unit) == parse_unit("%")]
    return [column for column in shares if column.rises and _CYCLE.search(column.name)]


def _fraction_beside(whole: FileColumn, columns: list[FileColumn]) -> ColumnUse | None:
    """Returns the neighbour that holds the rest of a time whose whole seconds are in this column."""
    neighbours = [columns[index] for index in (whole.index + 1, whole.index - 1) if 0 <= index < len(columns)]
    for part in neighbours:
        if part.group == whole.group and _is_fraction(whole, part):
            return ColumnUse(part, "time_fraction", _time_unit(part))
    return None


def _is_fraction(whole: FileColumn, part: FileColumn) -> bool:
    """Returns whether `part` holds the fractions of the whole seconds in `whole`."""
    unit = _time_unit(part)
    if not unit or unit.size >= 1 or not part.is_whole or min(part.numbers) < 0 or max(part.numbers) * unit.size >= 1:
        return False
    if not (whole.has_stamps or _time_unit(whole) == parse_unit("s")):
        return False
    seconds = layout.first_times(whole, None)
    if not seconds or not all(float(second).is_integer() for second in seconds):
        return False
    # A latency beside a coarse clock does not rise within each second.
    stamps = list(zip(seconds, part.numbers, strict=False))
    falls = sum(later[0] == earlier[0] and later[1] < earlier[1] for earlier, later in pairwise(stamps))
    is_named = part.named_role == "time" or parse_unit(part.name) is not None
    has_ticks = len(set(seconds)) < len(seconds) and len(set(part.numbers)) > 1
    return falls <= len(stamps) / 50 and (is_named or has_ticks)


def _time_unit(column: FileColumn) -> Unit | None:
    """Returns the column's unit of time, which may be the end of a name such as "header.stamp.nanosec"."""
    unit = parse_unit(column.unit or spaced(column.name).rpartition(" ")[2])
    return unit if unit and unit.quantity == "time" else None


def join_fraction(plan: Plan) -> None:
    """Adds the column beside the clock to the plan, if it holds the part of the time below a second."""
    if "time" in plan.columns and plan.layout != "segments":
        part = _fraction_beside(plan.columns["time"], plan.recording.columns)
        if part and part.column not in plan.columns.values():
            plan.fraction = part
            plan.layout = "samples"


def _timed_channels(plan: Plan) -> dict[str, FileColumn]:
    """Returns, by the role of a clock, the column that runs on it."""
    torque = plan.columns.get("torque")
    channels = {"time": torque if plan.mapping.constant_speed_rpm else plan.motion, "torque_time": torque}
    return {role: channel for role, channel in channels.items() if channel}


def _take_clocks_of_groups(plan: Plan, clocks: list[FileColumn]) -> None:
    """Gives each channel the clock of its own file, where the log came in several."""
    for role, channel in _timed_channels(plan).items():
        plan.choose(role, [clock for clock in clocks if clock.group == channel.group] or clocks)
    drop_second_clock_if_same(plan)
    plan.layout = "samples"


def drop_second_clock_if_same(plan: Plan) -> None:
    """Forgets the torque's own time column if that is the motion's too."""
    if plan.columns.get("torque_time") is plan.columns.get("time"):
        plan.columns.pop("torque_time", None)


def _has_own_clocks(plan: Plan, clocks: list[FileColumn]) -> bool:
    """Returns whether the table is groups of a clock followed by its channels."""
    if len(clocks) < 2 or plan.layout == "segments":
        return False
    edges = [column.index for column in clocks] + [len(plan.recording.columns)]
    loads = [column.index for column in plan.recording.columns if column.role in SIGNALS]
    loads += plan.indexes(*SIGNALS)
    return all(end - start > 1 for start, end in pairwise(edges)) and min(loads, default=edges[0]) >= edges[0]


def _pair_clocks(plan: Plan, clocks: list[FileColumn]) -> None:
    """Gives each channel the nearest clock to its left."""
    if "time" in plan.columns and plan.columns["time"] not in clocks:
        return
    for role, channel in _timed_channels(plan).items():
        own = [clock for clock in clocks if clock.index < channel.index][-1]
        stated = plan.columns.setdefault(role, own)
        if role == "time" and stated is not own:
            plan.note("other_clock", "caution", column=channel.label, clock=stated.label)
    drop_second_clock_if_same(plan)
    plan.layout = "samples"


def choose_layout(plan: Plan) -> None:
    """Settles whether the rows are samples or segments, and gives the time column the role that goes with that."""
    time = plan.columns.get("time")
    duration = plan.columns.get("duration")
    if plan.layout is None and not plan.is_asked("layout"):
        if time and duration:
            plan.layout = layout.layout_of_both(time, duration, plan.recording.decimal)
        elif duration:
            is_stated = plan.mapping.duration is not None
            plan.layout = "segments" if is_stated else layout.layout_of_duration(duration, plan.recording.decimal)
        elif time and time.role == "duration":
            plan.layout = layout.layout_of_duration(time, plan.recording.decimal)
        elif time:
            plan.layout = layout.layout_of_time(time, plan)
    if plan.layout == "samples" and duration:
        plan.columns.setdefault("time", plan.columns.pop("duration"))
    elif plan.layout == "segments" and time:
        plan.columns.setdefault("duration", plan.columns.pop("time"))
