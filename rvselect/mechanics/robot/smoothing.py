"""Speeds and accelerations from logged positions, whose plain differences are mostly noise.

The log is put on an even clock. A parabola is then fitted over a window about each sample (a Savitzky-Golay filter of
degree 2). Its slope and curvature are means of the first and second differences with weights that are all positive,
so a step in acceleration is rounded and never overshot. That form also serves at the ends of the log.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rvselect.mechanics.records import Array
from rvselect.mechanics.robot.moves import Motion

WINDOWS_S = (0.04, 0.08, 0.16, 0.32)
NOISE_SHARE = 0.01
"""The shortest of `WINDOWS_S` is taken that leaves less noise in the acceleration than this share of its peak."""
LEAST_SAMPLES = 5
PAUSE = 20
"""A step this many times longer than nine in ten others is a pause in the log, and does not set its clock."""
SPEED_MISMATCH = 0.25
"""A logged speed that differs from its position's slope by more than this share, as an RMS, is not that slope."""
STILL = 1e-3
"""In rad or m. A joint that stays within this range is at rest, and the rest is its encoder's flicker."""


@dataclass(frozen=True, eq=False)
class EvenLog:
    """Positions as [joint, sample] on an even clock, and each joint's logged speed where there is one."""

    step_s: float
    position: Array
    speeds: Sequence[Array | None]


def smooth_positions(
    time_s: ArrayLike, position: ArrayLike, speed: ArrayLike | None = None, window_s: float | None = None
) -> Motion:
    """Returns the motion of a log of [sample, joint], in rad or m. With no window, one is chosen from the noise.

    Source: [Savitzky1964], model-recalled.

    >>> time = np.arange(100) / 100
    >>> round(float(smooth_positions(time, 3 * time[:, None] ** 2).acceleration[50, 0]), 9)
    6.0
    """
    time = np.asarray(time_s, dtype=float)
    columns = np.asarray(position, dtype=float).T
    step, count = even_clock(time)
    clock = time[0] + step * np.arange(count)
    logged = [None] * len(columns) if speed is None else [np.interp(clock, time, v) for v in np.asarray(speed).T]
    log = EvenLog(step, np.array([np.interp(clock, time, column) for column in columns]), logged)
    return smoothed(log, quiet_reach(log) if window_s is None else reach_of(log, window_s))


def even_clock(time_s: Array) -> tuple[float, int]:
    """Returns the step and the number of samples that cover a log at its usual rate."""
    steps = np.diff(time_s)
    span = float(time_s[-1] - time_s[0])
    if time_s.size < LEAST_SAMPLES or span <= 0:
        raise ValueError(f"A log needs {LEAST_SAMPLES} samples or more, over some time.")
    usual = steps.mean(where=steps <= PAUSE * np.quantile(steps[steps > 0], 0.9))
    count = max(round(span / usual) + 1, LEAST_SAMPLES)
    return span / (count - 1), count


def reach_of(log: EvenLog, window_s: float) -> int:
    """Returns the samples to each side of a window's middle."""
    return min(max(round(window_s / log.step_s / 2), LEAST_SAMPLES // 2), (log.position.shape[1] - 1) // 2)


def quiet_reach(log: EvenLog) -> int:
    """Returns the reach of the shortest window that leaves little noise in the acceleration.

    White noise of deviation σ leaves σ·√20 in third differences, and σ·‖w‖ behind a filter with weights w.
    """
    signals = [(q, 2) if v is None else (v, 1) for q, v in zip(log.position, log.speeds, strict=True)]
    moving = [signal for signal, q in zip(signals, log.position, strict=True) if np.ptp(q) >= STILL]
    noises = [(float(np.diff(values, 3).std()) / 20**0.5, order) for values, order in moving]
    for window_s in WINDOWS_S:
        reach = reach_of(log, window_s)
        gain = {n: np.linalg.norm(np.diff(np.pad(_weights(reach, n), n), n)) / log.step_s**n for n in (1, 2)}
        noise = max((deviation * gain[order] for deviation, order in noises), default=0)
        peak = max((np.abs(_derivative(x, order, reach, log.step_s)).max() for x, order in moving), default=0)
        if noise <= NOISE_SHARE * peak:
            break
    return reach


def smoothed(log: EvenLog, reach: int) -> Motion:
    """Returns a log as a motion, with speeds and accelerations fitted over `reach` samples to each side."""
    count = log.position.shape[1]
    speed = np.zeros(log.position.shape)
    acceleration = np.zeros(log.position.shape)
    for joint, (position, logged) in enumerate(zip(log.position, log.speeds, strict=True)):
        if np.ptp(position) < STILL:
            continue
        if logged is None:
            speed[joint] = _derivative(position, 1, reach, log.step_s)
            acceleration[joint] = _derivative(position, 2, reach, log.step_s)
        else:
            speed[joint] = logged
            acceleration[joint] = _derivative(logged, 1, reach, log.step_s)
    time: Array = np.arange(count, dtype=np.float64) * log.step_s
    return Motion(time, log.position.T, speed.T, acceleration.T, np.ones(count, bool))


def contradicts(position: Array, speed: Array, step_s: float) -> bool:
    """Returns whether a logged speed is not its position's slope: empty, unsigned or in another unit."""
    if np.ptp(position) < STILL:
        return False
    reach = min(max(round(WINDOWS_S[2] / step_s / 2), 1), (position.size - 1) // 2)
    slope = _derivative(position, 1, reach, step_s)
    logged = _mean((speed[1:] + speed[:-1]) / 2, _weights(reach, 1), reach, position.size)
    return bool(np.linalg.norm(logged - slope) > SPEED_MISMATCH * np.linalg.norm(slope))


def _weights(reach: int, order: int) -> Array:
    """Returns the weights of a window's first or second differences in the fitted parabola's slope or curvature."""
    if order == 1:
        weights = (reach + 0.5) ** 2 - (np.arange(-reach, reach) + 0.5) ** 2
    else:
        squares = np.arange(1.0 - reach, reach) ** 2
        weights = (reach**2 - squares) * ((reach + 1) ** 2 - squares)
    return weights / weights.sum()


def _derivative(values: Array, order: int, reach: int, step_s: float) -> Array:
    return _mean(np.diff(values, order), _weights(reach, order), reach, values.size) / step_s**order


def _mean(values: Array, weights: Array, reach: int, count: int) -> Array:
    """Returns a weighted moving mean. Near an end, it is that of the nearest sample which has a whole window."""
    if weights.size > 256:
        size = 1 << values.size.bit_length()
        whole = np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(weights, size))[weights.size - 1 : values.size]
    else:
        whole = np.convolve(values, weights, "valid")
    return np.pad(whole, (reach, count - whole.size - reach), mode="edge")
