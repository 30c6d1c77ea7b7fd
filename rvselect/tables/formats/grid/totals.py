"""Rows that sum up a table of segments, told by their numbers."""

import math

import numpy as np

from rvselect.mechanics.records import Finding
from rvselect.tables.cells import Floats
from rvselect.tables.formats.protocol import Lines

RowValues = list[float | None]
"""A row's used cells: NaN for one that is empty, and None for one that is no number."""
_FEWEST_SEGMENTS = 3


class RunningTotals:
    """The sums of the rows so far, against which the next row is judged. `roles` are those of a row's values."""

    def __init__(self, roles: list[str]) -> None:
        self.rows = 0
        self.has_ended = False
        """Whether a row of totals has come, after which any row called "Max" or "Mean" is a summary too."""
        self._roles = roles
        self._duration = 0.0
        self._repeated_duration = 0.0
        self._loads = {role: 0.0 for role in roles if role in ("speed", "torque")}

    def add_rows(self, count: int, duration: float) -> None:
        """Counts rows that were kept, and the time that they last."""
        self.rows += count
        self._duration += duration

    def add_loads(self, values: RowValues) -> None:
        """Adds a segment's speed and torque, and its duration times its repeats."""
        for role in self._loads:
            self._loads[role] += self.value_of(role, values)
        repeated = self.value_of("duration", values) * self.value_of("repeats", values)
        if repeated > 0:
            self._repeated_duration += repeated

    def value_of(self, role: str, values: RowValues | list[float]) -> float:
        """Returns the row's value in this role, or 0."""
        return (values[self._roles.index(role)] or 0) if role in self._roles else 0

    def is_total_duration(self, values: RowValues) -> bool:
        """Tells whether the row lasts as long as those above, with or without their repeats."""
        duration = self.value_of("duration", values)
        totals = (self._duration, self._repeated_duration or self._duration)
        return self.rows > 1 and any(math.isclose(duration, total, rel_tol=0.01) for total in totals)

    def are_total_loads(self, values: RowValues) -> bool:
        """Tells whether the row's speed and torque are the sums of those above, which shows a total in any language."""
        return self.rows >= _FEWEST_SEGMENTS and all(
            total and math.isclose(self.value_of(role, values), total, rel_tol=1e-3)
            for role, total in self._loads.items()
        )


def without_totals(columns: dict[str, Floats], lines: Lines) -> tuple[slice, list[Finding]]:
    """Returns the rows that are segments. One or two at the end, or one at the top, may be their sums or means."""
    duration = columns["duration"]
    count = len(lines)
    if "speed" in columns and "torque" in columns:
        for first, end in ((0, count - 2), (0, count - 1), (1, count)):
            rows = slice(first, end)
            others = [*range(first), *range(end, count)]
            if end - first >= _FEWEST_SEGMENTS and all(_sums_up(columns, rows, row) for row in others):
                return rows, [Finding("total_left_out", "caution", {"line": int(lines[row])}) for row in others]
    # A standstill as long as the move is common, and adds no load.
    is_moving = "speed" in columns and abs(columns["speed"][-1]) > 0
    if count > 2 and is_moving and _is_near(duration[-1], [duration[:-1].sum()]):
        return slice(None), [Finding("total_counted", "danger", {"line": int(lines[-1])})]
    return slice(None), []


@np.errstate(all="ignore")
def _sums_up(columns: dict[str, Floats], rows: slice, row: int) -> bool:
    """Tells whether `row` holds a sum or a mean of `rows` in each of duration, speed and torque."""
    times = columns["duration"][rows]
    speeds = columns["speed"][rows]
    torques = columns["torque"][rows]
    duration = columns["duration"][row]
    speed = columns["speed"][row]
    is_twin = ((times == duration) & (speeds == speed)).any()
    is_mean = _is_near(duration, [times.mean()]) and not is_twin
    if not (is_mean or _is_near(duration, [times.sum()])) or min(np.ptp(speeds), np.ptp(torques)) == 0:
        return False
    travel = times * np.abs(speeds)
    speed_means = [travel.sum() / times.sum(), travel.sum() / times[speeds != 0].sum()]
    torque_means = [
        (np.abs(torques) ** power @ weights / weights.sum()) ** (1 / power)
        for power, weights in ((1, times), (2, times), (3, travel), (10 / 3, travel))
    ]
    fits_speed = _is_near(speed, speed_means + _plain_summaries(speeds))
    return fits_speed and _is_near(columns["torque"][row], torque_means + _plain_summaries(torques))


def _plain_summaries(values: Floats) -> list[float]:
    return [values.sum(), values.mean(), np.abs(values).sum(), np.abs(values).mean()]


def _is_near(value: float, figures: list[float]) -> bool:
    return any(abs(value - figure) < 0.005 * abs(figure) for figure in figures)
