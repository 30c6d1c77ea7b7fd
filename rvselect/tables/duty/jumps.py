"""Finds jumps that no machine makes: a signal leaps, and with another reading of some samples it would be smooth.

The other reading of a position leaves samples out. That of a speed or torque restores a sign that was logged as part
of a whole number. The thresholds are this project's own.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rvselect.tables.cells import Floats
from rvselect.tables.duty.channels import SignalChannel

Indexes = NDArray[np.intp]

_LEAP_FACTOR = 4
"""A leap is this many times the steps around it."""
_LEAST_LEAP = 0.2 / 360
"""In revolutions."""
_MOST_ACCELERATION = 2000 / 360
"""In rev/s². A leap out and back that needs no more than this may be a quick move in a coarse log."""
_LONGEST_GLITCH = 3
_LONGEST_FALSE_VALUE = 20
_LONGEST_FALSE_VALUE_S = 0.5
_FEWEST_SAMPLES = 12


def false_positions(time: Floats, turns: Floats) -> Indexes:
    """Returns the indexes of the samples in which a position, in revolutions, leaps away and soon comes back.

    A logger's false value, such as the zero of a second publisher, is looked for first, as it may be in most rows.
    """
    if len(turns) < _FEWEST_SAMPLES or not np.abs(np.diff(turns)).max() > _LEAST_LEAP:
        return np.empty(0, np.intp)
    kept = np.arange(len(turns))
    kept = np.delete(kept, _false_value(time, turns, 0.0))
    values, counts = np.unique(turns[kept][_excursions(turns[kept], 1)], return_counts=True)
    if counts.max(initial=0) >= 3:
        kept = np.delete(kept, _false_value(time[kept], turns[kept], values[counts.argmax()]))
    for length in range(1, _LONGEST_GLITCH + 1):
        own = turns[kept]
        starts = _excursions(own, length)
        starts = starts[_are_impossible(time[kept], own, starts, starts + length)]
        kept = np.delete(kept, _spans(starts, starts + length))
    return np.setdiff1d(np.arange(len(turns)), kept, assume_unique=True)


def _excursions(turns: Floats, length: int) -> Indexes:
    """Returns where stretches of so many samples start that leap away and back."""
    steps = np.diff(turns)
    large = np.flatnonzero(np.abs(steps) > _LEAST_LEAP)
    out = large[large + length < len(steps)]
    leap = np.minimum(np.abs(steps[out]), np.abs(steps[out + length]))
    across = np.abs(turns[out + length + 1] - turns[out]) / (length + 1)
    return out[(steps[out] * steps[out + length] < 0) & (leap > _LEAP_FACTOR * across)] + 1


def _false_value(time: Floats, turns: Floats, value: float) -> Indexes:
    """Returns the samples in which the position has this value only briefly, and cannot have been there."""
    edges = np.flatnonzero(np.diff(turns == value, prepend=False, append=False))
    starts = edges[::2]
    ends = edges[1::2]
    is_brief = (ends - starts <= _LONGEST_FALSE_VALUE) & (time[ends - 1] - time[starts] < _LONGEST_FALSE_VALUE_S)
    starts = starts[is_brief]
    ends = ends[is_brief]
    is_false = _are_impossible(time, turns, starts, ends)
    if np.count_nonzero(is_false) >= max(3, len(starts) / 2):
        # The value is known to be false, so it needs no leap. It is true only where the motion passes through it.
        before = turns.take(starts - 1, mode="clip")
        after = turns.take(ends, mode="clip")
        is_false |= np.abs((before + after) / 2 - value) > 0.05 * np.abs(after - before)
    return _spans(starts[is_false], ends[is_false])


def _spans(starts: Indexes, ends: Indexes) -> Indexes:
    """Returns the indexes from each start up to its end."""
    lengths = ends - starts
    return np.unique(np.repeat(ends - lengths.cumsum(), lengths) + np.arange(lengths.sum()))


def _are_impossible(time: Floats, turns: Floats, starts: Indexes, ends: Indexes) -> NDArray[np.bool_]:
    """Returns, for each stretch, whether it is entered and left by leaps that the other samples cannot explain."""
    others = np.delete(np.arange(len(turns)), _spans(starts, ends)) if len(starts) else starts
    if len(others) < _FEWEST_SAMPLES / 2:
        return np.zeros(len(starts), bool)
    # At an end of the log, the one neighbour stands for both.
    is_first = starts == 0
    is_last = ends == len(turns)
    before = np.where(is_first, ends, starts - 1)
    after = np.where(is_last, starts - 1, ends)
    leap_in = turns[starts] - turns[before]
    leap_out = turns[ends - 1] - turns[after]
    leap = np.minimum(np.abs(leap_in), np.abs(leap_out))
    seconds = np.maximum(
        np.where(is_first, 0, time[starts] - time[before]), np.where(is_last, 0, time[after] - time[ends - 1])
    )

    steps = np.diff(turns[others]) / np.diff(others)
    gap = others.searchsorted(starts) - 1
    around = np.max([np.abs(steps.take(gap + shift, mode="clip")) for shift in (-1, 0, 1)], axis=0)
    noise = np.percentile(np.abs(np.diff(steps[:100_000])), 90)
    resolution = np.abs(np.diff(turns[others]))
    resolution = resolution.min(where=resolution > 0, initial=1 / 360)
    least = max(_LEAST_LEAP, 2 * _LEAP_FACTOR * noise, 2.5 * resolution)

    is_wrap = np.abs(leap - 1) < 0.02
    is_too_quick = 2 * leap > _MOST_ACCELERATION * seconds**2
    return (leap_in * leap_out > 0) & (leap > np.maximum(_LEAP_FACTOR * around, least)) & is_too_quick & ~is_wrap


def lasting_jumps(position: SignalChannel) -> Indexes:
    """Returns the indexes of the samples in which a position, in revolutions, leaps and stays, as at a reset."""
    steps = np.abs(np.diff(position.values))
    intervals = np.diff(position.time)
    with np.errstate(all="ignore"):
        rates = np.pad(steps / intervals, 1)
    is_jump = (rates[1:-1] > 10 * np.maximum(rates[:-2], rates[2:])) & (steps > 0.05 * np.ptp(position.values))
    # In a list of waypoints a move is one row long, but takes a good part of the time.
    is_jump &= (intervals < 0.02 * (position.time[-1] - position.time[0])) & (steps > 0.1 / 360)
    return np.flatnonzero(is_jump) + 1


@dataclass(frozen=True)
class LostSign:
    """A signal whose negative values were logged as large positive ones.

    Either they `wrap` at 2 to the power of `bit`, or that bit is their sign. `jumps` are the indexes at which the
    logged signal leaps, and `signed` is the signal with its sign.
    """

    wraps: bool
    bit: int
    jumps: Indexes
    signed: Floats


def lost_sign(values: Floats) -> LostSign | None:
    """Returns how a signal that is never negative would be smooth with a sign, if it leaps by a power of two."""
    if len(values) < _FEWEST_SAMPLES or not np.fmin.reduce(values) >= 0:
        return None
    top = float(np.fmax.reduce(values))
    if not 0 < top < 1e20 or np.fmin.reduce(values) > top / 4:
        return None
    filled = np.flatnonzero(~np.isnan(values))
    logged = values[filled]
    if np.abs(np.diff(logged)).max(initial=0) < top / 3:
        return None
    return _in_whole_counts(values, filled, top) or _in_rounded_counts(values, filled, top)


def _in_rounded_counts(values: Floats, filled: Indexes, top: float) -> LostSign | None:
    """Returns a wrap at 16 bits whose counts were scaled and then rounded, so that their size cannot be found."""
    logged = values[filled]
    is_negative = logged > top / 2
    jumps = np.flatnonzero(np.diff(is_negative))
    signed = np.where(values > top / 2, values - top * 2**16 / (2**16 - 1), values)
    steps = np.abs(np.diff(signed[filled]))
    # A real load that is switched on and off also has two levels, but only noise about each.
    swing = min(-np.nanmin(signed), np.nanmax(signed))
    if len(jumps) < 2 or np.nanmax(np.abs(signed)) > top / 10 or swing < 10 * np.median(steps[jumps]):
        return None
    if not _is_smooth_with_sign(logged, signed[filled], jumps, 15):
        return None
    return LostSign(True, 16, filled[jumps + 1], signed)


def _in_whole_counts(values: Floats, filled: Indexes, top: float) -> LostSign | None:
    """Returns a wrap or a sign bit of a signal whose values are whole multiples of the logger's count."""
    logged = values[filled]
    count = _count_size(logged)
    bit = math.floor(math.log2(top / count + 0.5)) if count else 0
    if not 7 <= bit < 32:
        return None
    half = 2**bit * count
    is_negative = values > half - count / 2
    jumps = np.flatnonzero(np.diff(is_negative[filled]))
    for wraps, negatives in ((True, values - 2 * half), (False, half - values)):
        signed = np.where(is_negative, negatives, values)
        if _is_smooth_with_sign(logged, signed[filled], jumps, bit):
            return LostSign(wraps, bit + 1 if wraps else bit, filled[jumps + 1], signed)
    return None


def _count_size(logged: Floats) -> float:
    """Returns the size of the logger's count, of which all the values are whole multiples, or 0 if there is none."""
    some = np.unique(logged[:: len(logged) // 5000 + 1])
    finest = round(float(np.diff(some).min(initial=some[-1])), 6)
    for size in (finest or 1, 1, 0.1, 0.01, 0.001):
        counts = some / size
        if np.abs(counts - counts.round()).max() < 0.01:
            return size
    return 0


def _is_smooth_with_sign(logged: Floats, signed: Floats, jumps: Indexes, bit: int) -> bool:
    """Returns whether the signed reading passes through zero where the logged one leaps."""
    if not len(jumps) or len(np.unique(signed[signed < 0][:1000])) < 3:
        return False  # one value is a mark for "no value", or a level of a real signal
    steps = np.abs(np.diff(signed))
    step = np.median(steps[jumps])
    leap = np.median(np.abs(np.diff(logged))[jumps])
    noise = np.median(np.abs(np.diff(signed, 2)))
    if np.percentile(logged[logged < logged.max() / 2], 95) < 3 * noise and len(jumps) < len(signed) / 8:
        return False  # an idle level that is only noise would cross zero all the time, if the signal had a sign
    if bit in (15, 31) and step < leap / 20:
        return True  # the top bit of a whole word
    # A real step may well be about a power of two, so it must also become like the steps around it.
    around = np.median(np.maximum(steps.take(jumps - 1, mode="clip"), steps.take(jumps + 1, mode="clip")))
    return bool(len(jumps) > 1 and step < leap / 5 and step <= 3 * around)
