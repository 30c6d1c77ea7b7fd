"""Finds the idle part of a log, and the cycle that repeats in the rest. Source: derived here."""

import math
from dataclasses import dataclass

import numpy as np

from rvselect.mechanics.selection.duty import MOVING_SHARE
from rvselect.tables.cells import Floats

_POINTS = 2**14
_LIKENESS = 0.9


@dataclass(frozen=True)
class Work:
    """A window that holds `count` cycles of `period_s`, or the longest spell of work if nothing repeats."""

    start_s: float
    end_s: float
    period_s: float | None
    count: int
    idle_share: float


def find_work(time: Floats, speed: Floats) -> Work | None:
    """Returns the work of a log that is idle for a good part of its time. A cycle's own rests are not idle time."""
    if len(time) < 50:
        return None
    stride = max(len(time) // 200_000, 1)
    total = float(time[-1])
    time = time[::stride]
    speed = speed[::stride]
    size = np.abs(speed)
    peak = size.max()
    usual = np.median(size[:: max(len(size) // 2000, 1)])
    # Where most of the log is at rest, its median is the noise there.
    moving = size > max(MOVING_SHARE * peak, 6 * usual if usual < 0.03 * peak else 0)
    lasting = moving[:-2] & moving[1:-1] & moving[2:]
    edges = np.flatnonzero(np.diff(lasting, prepend=False, append=False))
    if not len(edges):
        return None
    starts = time[np.maximum(edges[::2] - 1, 0)]
    ends = time[np.minimum(edges[1::2] + 2, len(time) - 1)]
    if (ends - starts).sum() > 0.75 * total:
        return None
    spells = _spells(starts, ends, total)
    start, end = max(spells, key=lambda spell: spell[1] - spell[0])
    period = _period(time, speed * moving, start, end)
    count = math.ceil((end - start) / period - 0.02) if period else 1
    rest = max(count * period - (end - start), 0) if period else 0
    idle = 1 - sum(last - first + rest for first, last in spells) / total
    if idle < (0.25 if period else 0.5):
        return None
    end = start + count * period if period else end
    if end > total:
        start = max(start - (end - total), 0)
        end = total
    return Work(start, end, period, count, idle)


def _spells(starts: Floats, ends: Floats, total: float) -> list[tuple[float, float]]:
    """Returns the moves, joined across every rest but the few that are far longer than the others."""
    rests = starts[1:] - ends[:-1]
    is_long = (rests > 0.05 * total) & (rests > 2 * (ends - starts).max())
    long = rests[is_long]
    if len(long) > 1 and long.max() < 1.2 * long.min():
        is_long[:] = False  # rests of one length belong to the cycle
    elif len(long) > 3:
        is_long &= rests > 3 * np.median(long)
    breaks = np.flatnonzero(is_long)
    return list(zip(starts[np.append(0, breaks + 1)].tolist(), ends[np.append(breaks, -1)].tolist(), strict=True))


def _period(time: Floats, speed: Floats, start: float, end: float) -> float | None:
    """Returns the shortest shift τ at which 2·Σ N(t)·N(t+τ) / Σ (N(t)² + N(t+τ)²) is near 1 again, if any."""
    step = (end - start) / _POINTS
    signal = np.interp(start + step * np.arange(_POINTS), time, speed)
    signal -= signal.mean()
    products = np.fft.irfft(np.abs(np.fft.rfft(signal, 2 * _POINTS)) ** 2)[:_POINTS]
    energy = np.cumsum(signal**2)
    both = energy[::-1] + energy[-1] - np.append(0, energy[:-1])
    # The two copies must overlap in a good part of the motion.
    likeness = np.where(both > 0.7 * energy[-1], 2 * products / np.maximum(both, 1e-300), 0)
    unlike = int((likeness < 0.2).argmax())
    best = likeness[unlike:].max()
    if not unlike or best < _LIKENESS:
        return None
    first = unlike + int((likeness[unlike:] >= max(best - 0.03, _LIKENESS)).argmax())
    shift = first + int(likeness[first : first + max(first // 4, 1)].argmax())
    return float(f"{shift * step:.4g}")
