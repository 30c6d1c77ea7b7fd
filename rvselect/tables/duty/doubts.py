"""Finds signs that what was logged is not what the axis did. The thresholds are this project's own."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.records import Finding, Level
from rvselect.mechanics.selection.duty import MOVING_SHARE
from rvselect.tables.cells import Floats
from rvselect.tables.duty.channels import SignalChannel
from rvselect.tables.units import Unit

SPIKE_FACTOR = 2.5
"""A spike is this many times the highest level that three samples in a row reach."""
_BURST = 9
_BURST_FACTOR = 4
_FEWEST_SAMPLES = 30
_WINDOWS = 2000
_PER_TURN = (1, math.tau, 360)
_SPEED_SIZES = (1, 30 / math.pi, 1 / 6, 60)


def spikes(values: Floats) -> NDArray[np.intp]:
    """Returns the indexes of a few isolated samples far outside the rest."""
    found = np.empty(0, np.intp)
    at = max(int(values.argmax()), int(values.argmin()), key=lambda index: abs(values[index]))
    for lasting, factor, most in _spike_rules(len(values)):
        near = values[max(at - lasting + 1, 0) : at + lasting]
        if abs(values[at]) <= factor * _sustained(np.abs(near), lasting):
            continue  # not even the peak stands out
        size = np.abs(values)
        level = _sustained(size, lasting)
        wild = np.flatnonzero(size > factor * level)
        # In a coarse log, a move may be a few samples above nothing but noise.
        is_noise = factor != SPIKE_FACTOR and level < 5 * np.median(np.abs(np.diff(values[:10_000])))
        if level > 0 and len(wild) <= most and not is_noise:
            found = np.union1d(found, wild)
    return found


class _SpikeRule(NamedTuple):
    """Up to `most` samples are spikes if they are `factor` times the highest level that is `lasting` samples long."""

    lasting: int
    factor: float
    most: int


def _spike_rules(count: int) -> list[_SpikeRule]:
    """Returns the rules that a log of so many samples is long enough for."""
    rules = []
    if count >= 12:
        rules.append(_SpikeRule(3, 20, count // 10))
    if count >= _FEWEST_SAMPLES:
        rules.append(_SpikeRule(3, SPIKE_FACTOR, max(count // 50, 5)))
        rules.append(_SpikeRule(_BURST, 10, count // 10))
    if count >= 50:
        rules.append(_SpikeRule(_BURST, _BURST_FACTOR, count // 50))
    return rules


def are_accelerations(wild: NDArray[np.intp], speed: Floats) -> bool:
    """Returns whether the speed takes a step with each peak of the torque, as in a log too coarse for its ramps."""
    travel = np.abs(speed)
    if len(wild) > 5 and travel[wild].sum() > 0.5 * travel.sum():
        return True  # they are the moves themselves
    breaks = np.flatnonzero(np.diff(wild) > 1)
    firsts = wild[np.append(0, breaks + 1)]
    lasts = wild[np.append(breaks, -1)]
    before, start, end, after = (speed.take(at, mode="clip") for at in (firsts - 3, firsts - 1, lasts + 1, lasts + 3))
    step = np.abs(end - start)
    beside = np.maximum(np.abs(start - before), np.abs(after - end))
    return bool(((step > 0.15 * travel.max()) & (step > 3 * beside)).all())


def position_spikes(position: SignalChannel) -> NDArray[np.intp]:
    """Returns the indexes of positions that leap away and straight back, far further than any other step."""
    steps = np.diff(position.values)
    wild = spikes(steps)
    pairs = wild[:-1][np.diff(wild) == 1]
    return pairs[steps[pairs] * steps[pairs + 1] < 0] + 1


def _sustained(size: Floats, lasting: int) -> float:
    """Returns the highest level that so many samples in a row reach: 3, or 9."""
    for lag in (1,) if lasting == 3 else (1, 3):
        least = np.minimum(size[: -2 * lag], size[lag:-lag])
        size = np.minimum(least, size[2 * lag :], out=least)
    return float(size.max())


def stuck_torque(time: Floats, speed: Floats, torque: Floats, label: str, start_s: float) -> list[Finding]:
    """Returns a finding if the torque keeps one value through a stretch in which a real one would change."""
    changes = torque[1:] != torque[:-1]
    if len(time) < _FEWEST_SAMPLES or np.count_nonzero(changes) > 0.98 * len(changes):
        return []
    peak = max(speed.max(), -speed.min())
    edges = np.concatenate([[0], np.flatnonzero(changes) + 1, [len(time)]])
    moving = np.add.reduceat(np.abs(speed) > MOVING_SHARE * peak, edges[:-1], dtype=np.int32)
    # Of the stretches with one value, only that with the most motion and the last are tested.
    for stretch in (int(moving.argmax()), len(moving) - 1):
        first, end = edges[stretch : stretch + 2]
        share = moving[stretch] / max(moving.sum(), 1)
        if end - first < 20 or share < 0.03:
            continue
        falls_silent = moving[stretch] >= 20 and _is_noisy_beside(torque, first, end)
        if not (falls_silent or _ignores_ramps(speed[first:end] / peak, share, first > 0 and end == len(time))):
            continue
        values = {"column": label, "torque": torque[first]}
        if len(edges) == 2:
            return [Finding("torque_constant", "caution", values)]
        level: Level = "danger" if share > 0.5 or end == len(time) else "caution"
        times = {"start": start_s + time[first], "end": start_s + time[end - 1]}
        return [Finding("torque_stuck", level, values | times)]
    return []


def _ignores_ramps(speed: Floats, share_of_motion: float, never_recovers: bool) -> bool:
    """Returns whether the speed, as a share of its peak, changes too much for one torque to drive it."""
    rise = (speed - np.minimum.accumulate(speed)).max()
    fall = (np.maximum.accumulate(speed) - speed).max()
    if share_of_motion >= 0.2 and min(rise, fall) > 0.25:
        return True
    bend = np.abs(speed - np.linspace(speed[0], speed[-1], len(speed))).max()
    return bool(never_recovers and max(rise, fall) > 0.5 and bend > 0.2)


def _is_noisy_beside(torque: Floats, first: int, end: int) -> bool:
    """Returns whether the torque trembles right up to a flat stretch that is not at the end of its range."""
    sides = [np.diff(side) for side in (torque[max(first - 40, 0) : first], torque[end : end + 40]) if len(side) > 20]
    trembles = [np.count_nonzero(side) > 0.7 * len(side) for side in sides]
    turns = [np.count_nonzero(side[1:] * side[:-1] < 0) > 0.2 * len(side) for side in sides]
    return all(trembles) and any(turns) and abs(torque[first]) < max(torque.max(), -torque.min())


def clipped_torque(torque: Floats, label: str) -> list[Finding]:
    """Returns a finding if a torque that varies elsewhere is flat at its peak, as at the end of a sensor's range."""
    some = torque[:: max(len(torque) // 100_000, 1)]
    size = np.abs(some)
    at_peak = size == size.max()
    count = int(np.count_nonzero(at_peak))
    others = some[~at_peak]
    is_flat = np.count_nonzero(at_peak[1:] & at_peak[:-1]) >= max(10, len(some) // 100)
    if not is_flat or count > len(some) / 2 or len(np.unique(others[:2000])) < min(len(others), 2000) / 4:
        return []
    return [Finding("torque_clipped", "caution", {"column": label, "torque": size.max(), "share": count / len(some)})]


def travel_ratio(speed: SignalChannel, position: SignalChannel, unit: Unit | None) -> float | None:
    """Returns the position's travel for each turn that the speed gives, over short windows in which either moves."""
    width = min(max(len(speed.time) // 200, 1), 25)
    starts = np.arange(0, len(speed.time) - width, max(width, len(speed.time) // _WINDOWS))
    if len(starts) < 20 or np.ptp(position.values) == 0:
        return None
    samples = starts[:, None] + np.arange(width + 1)
    time = speed.time[samples]
    turned = np.abs(np.trapezoid(speed.values[samples], time)) / 60
    moved = np.diff(np.interp(time[:, [0, -1]], position.time, position.values))[:, 0] * (unit.size if unit else 1)
    if unit and np.ptp(position.values) * unit.size <= 1.001:
        moved -= moved.round()  # an angle that wraps
    most_moved = np.percentile(np.abs(moved), 97)
    most_turned = np.percentile(turned, 97)
    moved = np.minimum(np.abs(moved), most_moved)
    turned = np.minimum(turned, most_turned)
    counts = (moved > 0.2 * most_moved) | (turned > 0.2 * most_turned)
    # Less than a degree in all is noise at rest.
    if not turned[counts].sum() or max(turned.sum(), moved.sum() if unit else 0) * len(speed.time) < samples.size / 360:
        return None
    return float(moved[counts].sum() / turned[counts].sum()) or None


def is_unit_slip(per_turn: float, speed_unit: Unit) -> bool:
    """Returns whether a position of unknown unit fits no usual one, but would if the speed were in another unit."""
    if any(abs(per_turn / usual - 1) < 0.2 for usual in _PER_TURN):
        return False
    slips = (usual * size / speed_unit.size for usual in _PER_TURN for size in _SPEED_SIZES)
    return any(abs(per_turn / slip - 1) < 0.05 for slip in slips)
