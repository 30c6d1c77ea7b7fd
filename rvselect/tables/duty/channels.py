"""Sampled channels: their clocks, and speed and torque on one of them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import Floats, quoted

PAUSE_STEPS = 50


@dataclass
class SignalChannel:
    """One column's values against its clock, in seconds."""

    label: str
    time: Floats
    values: Floats
    lines: NDArray[np.int32]

    def where(self, chosen: NDArray[np.bool_] | NDArray[np.intp] | slice) -> "SignalChannel":
        """Returns the channel with only the chosen samples."""
        return SignalChannel(self.label, self.time[chosen], self.values[chosen], self.lines[chosen])


def filled(channel: SignalChannel, clock: str) -> SignalChannel:
    """Returns the channel without its empty cells, once each of the others is known to have a time."""
    if np.isnan(channel.values).any():
        channel = channel.where(np.flatnonzero(~np.isnan(channel.values)))
    if len(channel.values) < 2:
        fault = "has only one sample, so it covers no time" if len(channel.values) else "is empty"
        message = f"{quoted(channel.label)} {fault}."
        raise InputError(message, "file", column=channel.label)
    if np.isnan(channel.time).any():
        line = int(channel.lines[np.isnan(channel.time).argmax()])
        message = f"Line {line} has a value in {quoted(channel.label)} but no time in {quoted(clock)}. Fill it in."
        raise InputError(message, "file", line=line, column=clock)
    return channel


def has_coarse_clock(channel: SignalChannel) -> bool:
    """Returns whether most samples share their time with both neighbours, and so would have no weight."""
    is_new = _is_new(channel.time)
    return bool(len(is_new) >= 2.5 * np.count_nonzero(is_new) and np.diff(channel.values)[~is_new[1:]].any())


def spread(channel: SignalChannel) -> SignalChannel:
    """Returns the channel with the samples of each tick spaced evenly within it."""
    starts = np.flatnonzero(_is_new(channel.time))
    sizes = np.diff(starts, append=len(channel.time))
    tick = float(np.median(np.diff(channel.time[starts])))
    # Neither a pause in the recording nor its unfinished last tick stretches the samples.
    lengths = np.append(np.minimum(np.diff(channel.time[starts]), tick), tick * min(sizes[-1] / np.median(sizes), 1))
    time = channel.time + _repeats(channel.time) * (lengths / sizes).repeat(sizes)
    return SignalChannel(channel.label, time, channel.values, channel.lines)


def gap_findings(channel: SignalChannel) -> list[Finding]:
    """Returns a finding if pauses, which are bridged by straight lines, are a good part of the whole."""
    span = channel.time[-1] - channel.time[0]
    strides = np.diff(channel.time[::50], append=channel.time[-1])
    if len(channel.time) < 100 or strides.max() < 1.5 * strides[:-1].min():
        return []
    steps = np.diff(channel.time)
    gaps = steps[steps > PAUSE_STEPS * usual_step(steps)]
    at = int(steps.argmax())
    if gaps.sum() < 0.2 * span or len(gaps) > len(steps) / 20:
        return []
    values = {"seconds": steps[at], "line": channel.lines[at + 1], "share": gaps.sum() / span, "others": len(gaps) - 1}
    return [Finding("gap_bridged", "caution", values)]


def usual_step(steps: Floats) -> float:
    """Returns the mean of the steps that advance, but for the longest twentieth: samples may come in bursts."""
    some = steps[:: len(steps) // 100_000 * 2 + 1]
    some = np.sort(some[some > 0])
    return float(some[: max(len(some) * 19 // 20, 1)].mean()) if len(some) else np.inf


def merged(speed: SignalChannel, torque: SignalChannel, findings: list[Finding]) -> tuple[Floats, Floats, Floats]:
    """Returns time, speed and torque at every sample of either channel, so that no peak is lost."""
    if speed.time is torque.time or np.array_equal(speed.time, torque.time):
        return speed.time, speed.values, torque.values
    start = min(speed.time[0], torque.time[0])
    end = max(speed.time[-1], torque.time[-1])
    shared = min(speed.time[-1], torque.time[-1]) - max(speed.time[0], torque.time[0])
    if shared < 0.5 * (end - start):
        raise InputError(
            f"{quoted(speed.label)} and {quoted(torque.label)} were recorded together for under half of the time. "
            "Check that their clocks match, or cut the file to the part that has both.",
            "file",
        )
    if shared < 0.98 * (end - start):
        findings.append(Finding("partly_recorded", "caution", {"share": shared / (end - start)}))
    if len(speed.time) == 2 * len(torque.time) - 2 and np.array_equal(speed.time, torque.time.repeat(2)[1:-1]):
        return speed.time, speed.values, torque.values.repeat(2)[1:-1]  # a speed from positions on the same clock
    return _interleaved(speed, torque)


def _interleaved(speed: SignalChannel, torque: SignalChannel) -> tuple[Floats, Floats, Floats]:
    """Returns both channels on the times of both. A time that either repeats is a step, and stays repeated."""
    times = np.concatenate([speed.time, torque.time])
    order = times.argsort(kind="stable")  # merges two sorted runs in one pass
    times = times[order]
    is_new = _is_new(times)
    times = times[is_new]
    ranks = np.empty(len(order), np.int32)
    ranks[order] = is_new.cumsum(dtype=np.int32) - 1
    del order
    own_ranks = ranks[: len(speed.time)], ranks[len(speed.time) :]
    if _is_new(speed.time).all() and _is_new(torque.time).all():
        return times, np.interp(times, speed.time, speed.values), np.interp(times, torque.time, torque.values)
    counts = np.maximum(*(np.bincount(own, minlength=len(times)) for own in own_ranks))
    starts = counts.cumsum() - counts

    def resampled(channel: SignalChannel, own: NDArray[np.int32]) -> Floats:
        values: Floats = np.interp(times, channel.time, channel.values).repeat(counts)
        values[starts[own] + _repeats(channel.time)] = channel.values
        return values

    return times.repeat(counts), resampled(speed, own_ranks[0]), resampled(torque, own_ranks[1])


def _is_new(time: Floats) -> NDArray[np.bool_]:
    """Returns, for each sample, whether it is the first with its time."""
    return np.append(True, time[1:] > time[:-1])


def _repeats(time: Floats) -> NDArray[np.int32]:
    """Returns, for each sample, how many before it have the same time."""
    index = np.arange(len(time), dtype=np.int32)
    index -= np.maximum.accumulate(np.where(_is_new(time), index, 0))
    return index
