"""Reads a file in one pass, and sorts its numbers by axis."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from rvselect.errors import InputError, Remedy
from rvselect.mechanics.records import Finding, Level
from rvselect.tables.cells import Floats, quoted
from rvselect.tables.columns import FileColumn
from rvselect.tables.duty.runs import second_clock
from rvselect.tables.formats.protocol import ColumnUse, Lines, Values
from rvselect.tables.mapping import TraceMapping, question
from rvselect.tables.meaning.axes import MOST_AXES, is_switch
from rvselect.tables.meaning.outline import Outline
from rvselect.tables.meaning.plan import SIGNALS, Plan
from rvselect.tables.units import Unit

Series = TypeVar("Series", Floats, Lines)
# In s, rpm, N·m and revolutions. Beyond these, a number is a logger's mark for "no value" or a fault.
LARGEST = {"time": 1e15, "speed": 1e6, "torque": 1e9, "position": 1e12}
_ROWS_TO_JUDGE = 3000


@dataclass
class Track:
    """One axis's numbers and their lines, by role. Arrays may be shared with other axes, and are never changed."""

    name: str
    plan: Plan
    mapping: TraceMapping
    numbers: dict[str, Floats]
    lines: dict[str, Lines]
    skipped: int
    findings: list[Finding] = field(default_factory=list)
    remedies: list[Remedy] = field(default_factory=list)
    """The ways out of its findings."""
    origin_s: float = 0
    """What the file's clock reads at this track's time 0."""

    def note(self, code: str, level: Level, **values: object) -> None:
        """Adds a finding."""
        self.findings.append(Finding(code, level, values))

    def offer(self, remedy: Remedy) -> None:
        """Adds a way out, unless another finding has already offered it."""
        if remedy not in self.remedies:
            self.remedies.append(remedy)

    def label(self, role: str) -> str:
        """Returns what a message calls the role's column. One that the file does not have goes by its role."""
        if role == "check" and self.plan.check:
            return self.plan.check.column.label
        return self.plan.columns[role].label if role in self.plan.columns else role

    def refuse(self, faulty: NDArray[np.bool_], role: str, fault: str) -> None:
        """Raises an error that names the first faulty value's line, if there is one."""
        if faulty.any():
            line = int(self.lines[role][faulty.argmax()])
            message = f"{self.plan.recording.place.capitalize()} {line}: {quoted(self.label(role))} {fault}"
            error = InputError(message, "file", line=line, column=self.label(role))
            if self.remedies:
                error.details["remedies"] = self.remedies
            raise error

    def convert(self) -> None:
        """Converts the numbers to s, rpm, N·m and revolutions. Clocks then count from the first time."""
        for role, unit in self.plan.units.items():
            self._refuse_too_large(role, unit)
            if role not in ("time", "torque_time") and unit.size != 1:
                self.numbers[role] = self.numbers[role] * unit.size
        self._convert_clocks()
        if self.plan.fraction and self.plan.fraction.unit:
            fraction = self.numbers.pop("time_fraction") * self.plan.fraction.unit.size
            if np.fmax.reduce(fraction) > 1:  # it is the whole time once more, in a finer unit
                self.numbers["time"] = fraction
                self.origin_s = 0
            else:
                self.numbers["time"] = self.numbers["time"] + fraction

    def _refuse_too_large(self, role: str, unit: Unit) -> None:
        numbers = self.numbers[role]
        largest = LARGEST.get(unit.quantity, 1e9) / unit.size
        if np.fmax.reduce(numbers) > largest or np.fmin.reduce(numbers) < -largest:
            fault = f"is beyond ±{largest:.3g} {unit.name}, which no drive reaches. Correct or delete it."
            self.refuse(np.abs(numbers) > largest, role, fault)

    def _convert_clocks(self) -> None:
        """Subtracts the first time before it scales a clock, so that Unix time keeps its digits."""
        units = {role: unit for role, unit in self.plan.units.items() if role in ("time", "torque_time")}
        if not units:
            return
        leading = next(iter(units))
        first = _first_number(self.numbers[leading])
        self.origin_s = first * units[leading].size
        for role, unit in units.items():
            time = self.numbers[role]
            if first:
                time = time - first * (units[leading].size / unit.size)
            if unit.size != 1:
                time = time * unit.size
            if abs(self.origin_s) > 1e8:
                time = time.round(6)  # the rest is the rounding of a large number
            self.numbers[role] = time


def _first_number(numbers: Floats) -> float:
    """Returns the first that is not NaN, or 0."""
    first = numbers[np.isnan(numbers).argmin()] if np.isnan(numbers[0]) else numbers[0]
    return 0.0 if np.isnan(first) else float(first)


def read_tracks(outline: Outline, plans: list[Plan]) -> list[Track]:
    """Returns a track for each axis that these plans read."""
    uses: dict[int, ColumnUse] = {}
    for plan in plans:
        for use in plan.uses:
            if use.role != "check" or use.column.index not in uses:
                uses[use.column.index] = use
    values = outline.recording.read(list(uses.values()), str(plans[0].layout))
    if any(plan.label for plan in plans):
        # A second column, such as "leg" beside "joint", may part the rows further.
        return [own for track in _by_labels(outline, plans, values) for own in _taking_turns(track)]
    tracks = [_whole(plan, values) for plan in plans]
    return _taking_turns(tracks[0]) if len(tracks) == 1 else tracks


def _whole(plan: Plan, values: Values) -> Track:
    """Returns all the rows of a plan's columns as one track."""
    uses = [use for use in plan.uses if use.role != "label" and use.column.index in values.numbers]
    numbers = {role: values.numbers[column.index] for column, role, _ in uses}
    lines = {role: values.lines[column.index] for column, role, _ in uses}
    name = plan.axis or next((plan.axes[column] for column in plan.columns.values() if column in plan.axes), "1")
    return Track(name, plan, plan.mapping, numbers, lines, values.skipped)


class _Piece(NamedTuple):
    """The rows of one axis in the columns that one plan reads."""

    whole: Track
    rows: NDArray[np.intp]


def _by_labels(outline: Outline, plans: list[Plan], values: Values) -> Iterator[Track]:
    """Yields a track for each name in the rows, from whichever group of columns has that name in each row."""
    pieces: dict[str, list[_Piece]] = {}
    for plan in plans:
        whole = _whole(plan, values)
        if plan.label is None or _is_switch(whole, plan.label, values):
            yield whole
            continue
        labels = values.labels[plan.label.index]
        codes = _filled_codes(whole, values.numbers[plan.label.index], len(labels))
        for code, label in enumerate(labels):
            rows = np.flatnonzero(codes == code)
            if len(rows):
                pieces.setdefault(outline.row_name(plan, label), []).append(_Piece(whole, rows))
    if len(pieces) > MOST_AXES:
        raise InputError(f"The rows name over {MOST_AXES} axes, the limit.", "file")

    def first_place(name: str) -> tuple[int, int]:
        return min((int(piece.rows[0]), plans.index(piece.whole.plan)) for piece in pieces[name])

    for name in sorted(pieces, key=first_place):
        yield _joined_pieces(name, pieces[name])


def _joined_pieces(name: str, pieces: list[_Piece]) -> Track:
    """Returns one track with the rows of all the pieces, in the file's order."""
    first = pieces[0].whole
    if any(piece.whole.plan.units != first.plan.units for piece in pieces):
        raise InputError(f"{quoted(name)} stands in columns with different units. Give them the same.", "file")
    order = slice(None) if len(pieces) == 1 else np.concatenate([rows for _, rows in pieces]).argsort(kind="stable")
    roles = [role for role in first.numbers if all(role in piece.whole.numbers for piece in pieces)]
    numbers = {role: np.concatenate([whole.numbers[role][rows] for whole, rows in pieces])[order] for role in roles}
    lines = np.concatenate([whole.lines[roles[0]][rows] for whole, rows in pieces])[order]
    return replace(first, name=name, numbers=numbers, lines=dict.fromkeys(roles, lines), findings=[], remedies=[])


def _is_switch(whole: Track, label: FileColumn, values: Values) -> bool:
    """Returns whether the label only says if the drive is on: it seldom changes, and the time runs on when it does."""
    if whole.mapping.axis is not None or whole.mapping.axis_column is not None or "time" not in whole.numbers:
        return False
    if not is_switch(label, values.labels[label.index]):
        return False
    codes = values.numbers[label.index]
    return int(np.count_nonzero(np.diff(codes))) < len(codes) / 20 and not (np.diff(whole.numbers["time"]) < 0).any()


def _filled_codes(whole: Track, codes: Floats, count: int) -> NDArray[np.int8]:
    """Returns each row's axis as a small number, or -1. Segments may name theirs only in the first of their rows."""
    label = whole.plan.label.label if whole.plan.label else ""
    if count > MOST_AXES:
        message = f'{quoted(label)} has over {MOST_AXES} names, the limit of axes. If it names none, give "none".'
        raise question("axis_column", message, ["none"])
    if any(len(numbers) != len(codes) for numbers in whole.numbers.values()):
        raise InputError(f"The rows name their axes in {quoted(label)}, so the files need the same rows.", "file")
    if whole.plan.layout == "segments":
        codes = codes[np.maximum.accumulate(np.where(np.isnan(codes), 0, np.arange(len(codes))))]
    unnamed = np.isnan(codes)
    if unnamed.any():
        role = "torque" if "torque" in whole.numbers else "position"
        whole.refuse(unnamed & ~np.isnan(whole.numbers[role]), role, f"has a value, but {quoted(label)} names no axis.")
    return np.where(unnamed, -1, codes).astype(np.int8)


def _taking_turns(track: Track) -> list[Track]:
    """Parts a track whose rows are those of several axes in turn, with no names.

    There are then several values to each time, or values that come back every few rows.
    """
    numbers = track.numbers
    mapping = track.mapping
    if track.plan.layout != "samples" or "torque_time" in numbers:
        return [track]
    loads = [role for role in SIGNALS if role in numbers]
    sizes = {role: len(numbers[role]) for role in ("time", *loads) if role in numbers}
    rows = sizes[loads[0]]
    count, rest = divmod(rows, sizes.get("time", rows))
    if rest or count > MOST_AXES or any(sizes[role] != rows for role in loads):
        counts = ", ".join(f"{quoted(track.plan.columns[role].label)} has {size}" for role, size in sizes.items())
        raise InputError(f"The signals have different numbers of values: {counts}. Give each its own time.", "file")
    if count == 1:
        count = _period([numbers[role] for role in loads])
        if count == 1 or mapping.declines("axis_column") or _has_second_publisher(numbers, loads):
            return [track]
        if mapping.axis is None and mapping.torque is not None:
            track.note("rows_take_turns", "danger", count=count)
            return [track]

    def every_nth(series: dict[str, Series], first: int) -> dict[str, Series]:
        return {role: array[first::count] if len(array) == rows else array for role, array in series.items()}

    prefix = f"{track.name} " if track.plan.label else ""
    return [
        replace(
            track,
            name=f"{prefix}{first + 1}",
            numbers=every_nth(numbers, first),
            lines=every_nth(track.lines, first),
            findings=[Finding("rows_taken_in_turn", "caution", {"count": count})],
            remedies=[],
        )
        for first in range(count)
    ]


def _has_second_publisher(numbers: dict[str, Floats], loads: list[str]) -> bool:
    """Returns whether rows take turns only because some have another clock, or a position of exactly zero."""
    if "time" in numbers and second_clock(numbers["time"]):
        return True
    position = numbers.get("position", numbers.get("check"))
    if position is None or len(position) != len(numbers[loads[0]]):
        return False
    is_real = position != 0
    return bool(is_real.any()) and _period([numbers[role][is_real] for role in loads]) == 1


def _period(signals: list[Floats]) -> int:
    """Returns after how many rows signals that leap from row to row come back to nearly their value, or else 1."""
    middle = int(signals[0][::97].argmax()) * 97
    signals = [signal[max(middle - _ROWS_TO_JUDGE, 0) :][: 2 * _ROWS_TO_JUDGE] for signal in signals]

    def change(signal: Floats, lag: int) -> float:
        return float(np.abs(signal[lag:] - signal[:-lag]).mean())

    with np.errstate(all="ignore"):
        steps = [change(one, 1) if len(one) >= 24 else 0 for one in signals]
        if not all(steps):
            return 1
        for lag in range(2, min(len(signals[0]) // 12, MOST_AXES) + 1):
            shares = [change(one, lag) / step for one, step in zip(signals, steps, strict=True)]
            # A coarse log of a short cycle comes back too, but it passes through the values between.
            leaps = all(change(one, 2) < 1.5 * step for one, step in zip(signals, steps, strict=True))
            if 0 < max(shares) < 0.35 and (leaps or lag < 8):  # an exact repeat is a coarse table of one cycle
                return lag
    return 1
