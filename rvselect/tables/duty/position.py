"""Derives the speed from a logged position."""

import numpy as np

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import quoted
from rvselect.tables.duty.channels import SignalChannel
from rvselect.tables.duty.jumps import lasting_jumps
from rvselect.tables.meaning.layout import FEW_ROWS

_LONGEST_HOLD = 20


def speed_from(position: SignalChannel, findings: list[Finding]) -> SignalChannel:
    """Returns the speed in rpm from revolutions. It is constant between samples, so the angle travelled is exact."""
    findings.append(Finding("speed_from_position", "caution", {"column": position.label}))
    position = _one_per_time(position)
    if len(position.time) >= FEW_ROWS:
        position = _without_holds(unwrapped(position, findings), findings)
        _refuse_jumps(position)
    speed = np.diff(position.values) / np.diff(position.time) * 60
    time = np.repeat(position.time, 2)[1:-1]
    lines = np.repeat(position.lines[1:], 2)
    return SignalChannel(position.label, time, np.repeat(speed, 2), lines)


def _one_per_time(position: SignalChannel) -> SignalChannel:
    """Returns the first sample of each tick of a coarse clock, which is the one nearest to it."""
    is_new = np.append(True, position.time[1:] > position.time[:-1])
    return position if is_new.all() else position.where(is_new)


def unwrapped(position: SignalChannel, findings: list[Finding]) -> SignalChannel:
    """Returns the angle without its wraps, if it stays within one turn and leaps across it."""
    steps = np.diff(position.values)
    leaps = np.abs(steps) > 0.5
    if not leaps.any() or np.ptp(position.values) > 1.001:
        return position
    corrected = steps - np.sign(steps) * leaps
    # After a true wrap, the step is like the others. After a reset it is not, and is refused as a jump.
    if np.abs(corrected[leaps]).max() > min(3 * np.abs(steps[~leaps]).max(initial=0), 0.4):
        return position
    findings.append(Finding("position_unwrapped", "note", {"column": position.label}))
    values = position.values.copy()
    values[1:] -= np.cumsum(np.sign(steps) * leaps)
    return SignalChannel(position.label, position.time, values, position.lines)


def _without_holds(position: SignalChannel, findings: list[Finding]) -> SignalChannel:
    """Returns only the updates and standstills of a position that is updated less often than it is logged."""
    changes = np.flatnonzero(np.diff(position.values)) + 1
    gaps = np.diff(changes)
    if len(changes) < FEW_ROWS or np.count_nonzero((gaps > 1) & (gaps <= _LONGEST_HOLD)) < len(gaps) / 4:
        return position
    usual = int(np.ceil(np.percentile(gaps[gaps <= _LONGEST_HOLD], 75)))
    starts = changes[np.diff(changes, prepend=0) > 2 * usual] - usual
    findings.append(Finding("position_smoothed", "caution", {"column": position.label, "samples": usual}))
    return position.where(np.unique(np.concatenate([[0, len(position.time) - 1], changes, starts])))


def _refuse_jumps(position: SignalChannel) -> None:
    """Refuses a position that jumps and stays there, and names the line."""
    jumps = lasting_jumps(position)
    if len(jumps):
        at = int(jumps[0])
        line = int(position.lines[at])
        degrees = 360 * abs(position.values[at] - position.values[at - 1])
        raise InputError(
            f"Line {line}: {quoted(position.label)} jumps by {degrees:.4g}° in one sample, as a counter that "
            "is reset or a set point does. Use the actual position or a speed column, or cut the file there.",
            "file",
            line=line,
            column=position.label,
        )
