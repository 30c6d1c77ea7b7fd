"""A cycle as its motor meets it: instant by instant, the hardest of those instants, and the torque held at rest.

With x the output torque's magnitude, and y the output's acceleration in the direction of that torque, the motor gives

    driving    max(x/(i·η), x/i + Tf) + J·i·y
    holding    x/i + J·i·y
    braking    x·η/i + J·i·y, or Tf + J·i·|y| where x·η/i is below Tf

for the no-load torque Tf and the inertia J, both at its shaft. Source: derived here.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.records import Array
from rvselect.mechanics.selection.duty import MOVING_SHARE, RAD_PER_S, Cycle

State = Literal["driving", "holding", "braking"]
STATES: tuple[State, ...] = ("driving", "holding", "braking")
DRIVING, HOLDING, BRAKING = range(3)

JITTER = np.ones(17)
"""A slow speed that takes each sign three times in this many samples is noise at rest."""
SHORTEST_DWELL_S = 0.25
"""In a log, a shorter standstill is a reversal. This is our choice."""
GRID = (1024, 256)
"""The classes of speed and of torque within which a long cycle's instants are merged."""
MOST_UNMERGED = 50_000
"""A cycle of more steps is a long one."""
SIEVE = 96
MOST_HARDEST = 1024
"""A set of hardest instants is merged more coarsely until it has no more than this, which bounds a search's cost."""


@dataclass(frozen=True, eq=False)
class Train:
    """All between a motor's torque and the output, for any number of drives at once."""

    ratio: Array
    efficiency: Array
    inertia_kgm2: Array
    no_load_nm: Array | float = 0.0
    stage_efficiency: Array | float = 1.0
    """Of a stage before the reducer. It is part of `efficiency` too."""

    def as_column(self, drives: NDArray[np.intp]) -> "Train":
        """Returns some of the drives, one in each row, so that they broadcast against a row of instants."""
        figures = (self.ratio, self.efficiency, self.inertia_kgm2, self.no_load_nm, self.stage_efficiency)
        return Train(*(np.broadcast_to(figure, self.ratio.shape)[drives, None] for figure in figures))


@dataclass(frozen=True, eq=False)
class Instants:
    """Instants at which the motor is in one state: the output's speed as a magnitude, with x and y."""

    state: State
    speed_rpm: Array
    torque_nm: Array
    acceleration_rad_s2: Array

    @classmethod
    def joined(cls, parts: Sequence["Instants"]) -> "Instants":
        """Joins several sets of instants of one state."""
        columns = np.hstack([(part.speed_rpm, part.torque_nm, part.acceleration_rad_s2) for part in parts])
        return cls(parts[0].state, *columns)

    def __len__(self) -> int:
        return self.speed_rpm.size

    def take(self, which: NDArray[np.intp] | Sequence[int] | slice) -> "Instants":
        """Returns some of the instants."""
        return Instants(self.state, self.speed_rpm[which], self.torque_nm[which], self.acceleration_rad_s2[which])

    def scaled(self, factor: float) -> "Instants":
        """Returns the instants with their torque multiplied."""
        return Instants(self.state, self.speed_rpm, factor * self.torque_nm, self.acceleration_rad_s2)

    def motor_torque(self, train: Train) -> Array:
        """Returns the magnitude of the motor's torque in N·m, by the formulas at the top of this module."""
        load = self.torque_nm / train.ratio
        rotor = train.inertia_kgm2 * (train.ratio * self.acceleration_rad_s2)
        if self.state == "driving":
            load = np.maximum(load / train.efficiency, load / train.stage_efficiency + train.no_load_nm)
        elif self.state == "braking":
            load = load * train.efficiency
            return np.where(load < train.no_load_nm, train.no_load_nm + np.abs(rotor), np.abs(load + rotor))
        return np.abs(load + rotor)


class _Stretch(NamedTuple):
    """Instants of all states. `state` holds indices into `STATES`."""

    seconds: Array
    state: NDArray[np.intp]
    speed_rpm: Array
    torque_nm: Array
    acceleration_rpm_s: Array


def instants_of(cycle: Cycle) -> Iterator[tuple[Array, Instants]]:
    """Yields a cycle's instants with the seconds that each stands for, by stretch and by state."""
    stretches = [_of_segments(cycle)] if cycle.kind == "segments" else _of_samples(cycle)
    for stretch in stretches:
        for number, state in enumerate(STATES):
            rows = np.flatnonzero(stretch.state == number)
            if rows.size:
                acceleration = stretch.acceleration_rpm_s[rows] * RAD_PER_S
                instants = Instants(state, stretch.speed_rpm[rows], stretch.torque_nm[rows], acceleration)
                yield stretch.seconds[rows], instants


def _of_segments(cycle: Cycle) -> _Stretch:
    """Returns one instant for each segment, at the highest speed that it reaches."""
    duration = cycle.step_s[::2]
    speed = cycle.speed_rpm[::2]
    torque = cycle.torque_nm[::2]
    mean = np.abs(speed)
    peak = _segment_peaks(cycle)
    _, ramp_top = _ramps(duration, speed)
    top = np.where(peak > mean, peak, np.clip(ramp_top, mean, 2 * mean))
    state = np.where(peak == 0, HOLDING, np.where(torque * speed < 0, BRAKING, DRIVING))
    # Segments are often typed as magnitudes, so the rotor's inertia is never allowed to help.
    return _Stretch(duration, state, top, np.abs(torque), segment_accelerations(cycle))


def _segment_peaks(cycle: Cycle) -> Array:
    return np.abs(cycle.speed_rpm[::2]) if cycle.segment_peaks_rpm is None else cycle.segment_peaks_rpm


def segment_accelerations(cycle: Cycle) -> Array:
    """Returns each segment's acceleration in rpm/s, as a magnitude. A ramp has its mean speed half way to its peak."""
    duration = cycle.step_s[::2]
    speed = cycle.speed_rpm[::2]
    rise = 2 * (_segment_peaks(cycle) - np.abs(speed))
    by_own_peak = np.divide(rise, duration, out=np.zeros_like(rise), where=duration > 0)
    by_neighbours, _ = _ramps(duration, speed)
    return np.maximum(by_neighbours, by_own_peak)


def _ramps(duration: Array, speed: Array) -> tuple[Array, Array]:
    """Returns the acceleration in rpm/s and the top speed of each segment that is a ramp, and zero for the others.

    A speed between those before and after it is a ramp from the one to the other. The cycle's ends are at rest.

    >>> _ramps(np.array([0.2, 0.5, 0.2]), np.array([10.0, 20.0, 10.0]))
    (array([100.,   0., 100.]), array([20.,  0., 20.]))
    """
    starts = np.concatenate([[True], np.diff(speed) != 0])
    run = starts.cumsum() - 1
    seconds = np.bincount(run, duration)
    speeds = np.pad(speed[starts], 1)
    own = speeds[1:-1]
    # A neighbour that runs the other way is reached through standstill.
    before = np.where(speeds[:-2] * own < 0, 0, speeds[:-2])
    after = np.where(speeds[2:] * own < 0, 0, speeds[2:])
    is_ramp = ((own - before) * (after - own) > 0) & (seconds > 0)
    acceleration = np.divide(np.abs(after - before), seconds, out=np.zeros_like(seconds), where=is_ramp)
    top = np.where(is_ramp, np.maximum(np.abs(before), np.abs(after)), 0.0)
    return acceleration[run], top[run]


def _of_samples(cycle: Cycle) -> Iterator[_Stretch]:
    """Yields an instant for both ends of each step. An end at rest moves as its step does."""
    slopes = _sample_acceleration(cycle.step_s, cycle.speed_rpm)
    slow_rpm = MOVING_SHARE * cycle.peak_speed_rpm if cycle.kind == "samples" else 0.0
    for step, samples in cycle.stretches():
        speed = _without_jitter(cycle.speed_rpm[samples], slow_rpm)
        this_end = np.concatenate([speed[:-1], speed[1:]])
        other_end = np.concatenate([speed[1:], speed[:-1]])
        moves = np.where(this_end == 0, other_end, this_end)
        torque = np.concatenate([cycle.torque_nm[samples][:-1], cycle.torque_nm[samples][1:]])
        state = np.where(torque * moves < 0, BRAKING, DRIVING)
        # Friction helps a motor that brakes, but not one that barely moves.
        barely_moves = np.maximum(np.abs(this_end), np.abs(other_end)) <= slow_rpm
        state[(moves == 0) | ((state == BRAKING) & barely_moves)] = HOLDING
        slope = np.tile(slopes[samples][: step.size], 2)
        backwards = np.where(torque == 0, moves, torque) < 0
        yield _Stretch(
            np.tile(step / 2, 2), state, np.abs(this_end), np.abs(torque), np.where(backwards, -slope, slope)
        )


def _without_jitter(speed: Array, slow_rpm: float) -> Array:
    """Returns the speeds with noise at rest set to zero."""
    slow = np.abs(speed) <= slow_rpm
    signs = (slow & (speed > 0), slow & (speed < 0))
    if not all(sign.any() for sign in signs):
        return speed
    half = JITTER.size // 2
    forward, backward = (np.convolve(sign, JITTER)[half:-half] for sign in signs)
    return np.where(slow & (forward >= 3) & (backward >= 3), 0.0, speed)


def _sample_acceleration(step: Array, speed: Array) -> Array:
    """Returns each step's acceleration in rpm/s.

    The speed gained while a time stamp repeats counts for the step that reached the stamp.

    >>> _sample_acceleration(np.array([0.0, 1, 0, 1, 0]), np.array([0.0, 1, 2, 3, 4, 5]))
    array([0., 2., 0., 2., 0.])
    """
    timed = step > 0
    if timed.all():
        slope = np.diff(speed)
        return np.divide(slope, step, out=slope)
    slope = np.zeros_like(step)
    slope[timed] = np.diff(speed[np.append(timed, True)]) / step[timed]
    return slope


# The hardest instants


class HardestInstants:
    """Gathers, for one state, the instants that can be the hardest for a motor whose torque falls with its speed.

    An instant is dropped if another is at least as fast and takes at least as much torque of every drive. A long
    cycle's instants are first merged with their near neighbours, always towards the harder side.
    """

    def __init__(self, state: State, cycle: Cycle) -> None:
        self.state = state
        # The signs of x and y with which the motor's torque grows: with the load, or with the rotor against the load.
        # While it brakes a light load, friction and rotor add up whichever way the rotor pulls.
        self.signs = [(1, 1), (-1, -1), (-1, 1)] if state == "braking" else [(1, 1), (-1, -1)]
        self.grids = []
        if cycle.step_s.size > MOST_UNMERGED:
            peak_nm = max(cycle.torque_nm.max(), -cycle.torque_nm.min())
            self.grids = [_Grid(GRID, cycle.peak_speed_rpm, peak_nm) for _ in self.signs]
        self.points = [np.empty((3, 0)) for _ in self.signs]

    def add(self, instants: Instants) -> None:
        for side, (x_sign, y_sign) in enumerate(self.signs):
            y = y_sign * instants.acceleration_rad_s2
            counts = slice(None) if x_sign > 0 else np.flatnonzero(y >= 0)
            points = np.array([instants.speed_rpm[counts], x_sign * instants.torque_nm[counts], y[counts]])
            if self.grids:
                self.grids[side].add(points)
            else:
                self.points[side] = np.hstack([self.points[side], points])

    def instants(self) -> Instants:
        fronts = []
        for side, (x_sign, y_sign) in enumerate(self.signs):
            points = self.grids[side].points() if self.grids else self.points[side]
            fronts.append(_few_undominated(points) * np.array([[1], [x_sign], [y_sign]]))
        return Instants(self.state, *np.hstack(fronts))


class _Grid:
    """Merges points (speed, ±x, y) that share a class of speed and of torque into one that exceeds them all."""

    def __init__(self, shape: tuple[int, int], top_speed: float, top_torque: float) -> None:
        self.shape = shape
        self.per_rpm = (shape[0] - 1) / (top_speed or 1.0)
        self.per_nm = (shape[1] - 1) / (top_torque or 1.0)
        self.largest = np.full((3, shape[0] * shape[1]), -np.inf)

    def add(self, points: Array) -> None:
        speed, x, _ = points
        cells = (speed * self.per_rpm).astype(np.intp) * self.shape[1] + (np.abs(x) * self.per_nm).astype(np.intp)
        for largest, values in zip(self.largest, points, strict=True):
            np.maximum.at(largest, cells, values)

    def points(self) -> Array:
        """Returns the merged points."""
        return self.largest[:, np.flatnonzero(self.largest[0] >= 0)]


def _few_undominated(points: Array) -> Array:
    """Returns at most `MOST_HARDEST` points, so that each of the given ones is equalled or exceeded by one of them."""
    front = _undominated(points)
    classes = 256
    while front.shape[1] > MOST_HARDEST:
        grid = _Grid((classes, classes), front[0].max(), np.abs(front[1]).max())
        grid.add(front)
        front = _undominated(grid.points())
        classes //= 2
    return front


def _sifted(points: Array) -> Array:
    """Returns the columns, less many of those that another exceeds in all three rows. This is a quick first pass."""
    if points.shape[1] < SIEVE**2 // 8:
        return points
    # Class 1 has the largest values, so that all the classes before a point's own exceed it.
    below_top = points[:2].max(axis=1, keepdims=True) - points[:2]
    spans = np.maximum(below_top.max(axis=1, keepdims=True), 1e-300)
    row, column = 1 + np.ceil(below_top / spans * SIEVE).astype(np.intp)
    largest = np.full((SIEVE + 2, SIEVE + 2), -np.inf)
    np.maximum.at(largest.ravel(), row * (SIEVE + 2) + column, points[2])
    largest = np.maximum.accumulate(np.maximum.accumulate(largest, axis=0), axis=1)
    # The first class of speed holds only the top speed, so within it a higher class of torque is enough.
    return points[:, points[2] > largest[np.maximum(row - 1, 1), column - 1]]


def _undominated(points: Array) -> Array:
    """Returns the columns that no other column equals or exceeds in all three rows.

    >>> _undominated(np.array([[1.0, 2, 1, 2], [5, 1, 4, 1], [0, 0, 0, 0]])).T.tolist()
    [[2.0, 1.0, 0.0], [1.0, 5.0, 0.0]]
    """
    points = _sifted(points)
    points = points[:, np.lexsort(-points[::-1])]
    # Of the points so far, which are all at least as fast: those that no other exceeds, by rising x and so falling y.
    xs: list[float] = []
    ys: list[float] = []
    kept = []
    for number, (x, y) in enumerate(zip(points[1].tolist(), points[2].tolist(), strict=True)):
        end = bisect_left(xs, x)
        if end < len(xs) and ys[end] >= y:
            continue
        start = end
        while start and ys[start - 1] <= y:
            start -= 1
        xs[start:end] = [x]
        ys[start:end] = [y]
        kept.append(number)
    return points[:, kept]


# At rest


@dataclass(frozen=True)
class Standstill:
    """The output's torque at rest, in N·m."""

    dwell_nm: float
    """The largest that is held during a dwell, and zero if there is no dwell."""
    stopped_nm: float | None
    """The largest that a brake is known to meet, and None if the cycle never shows the load at rest."""


def standstill_of(cycle: Cycle) -> Standstill:
    """Returns the torque that one duty holds at rest. A reversal is no dwell.

    >>> standstill_of(Cycle.from_segments([1, 1, 600], [5, -5, 0], [500, 500, -380]))
    Standstill(dwell_nm=380.0, stopped_nm=380.0)
    """
    if cycle.kind == "samples":
        held = _held_in_log(cycle)
        return Standstill(held or 0.0, held)
    torque = np.abs(cycle.torque_nm)
    if cycle.kind == "segments":
        at_rest = _segment_peaks(cycle) == 0
        seconds = cycle.step_s[::2]
        torque = torque[::2]
    else:
        still = np.abs(cycle.speed_rpm) <= 1e-9 * cycle.peak_speed_rpm
        at_rest = still[:-1] & still[1:]
        seconds = cycle.step_s
        # One end of a step at rest may carry the torque that starts or ends a move.
        torque = np.minimum(torque[:-1], torque[1:])
    dwell = float(torque.max(where=at_rest & (seconds > 1e-9), initial=0.0))
    return Standstill(dwell, float(torque[at_rest].max()) if at_rest.any() else None)


def _running_integral(step: Array, values: Array) -> Array:
    """Returns the trapezoid integral up to each sample. It works in one array, as a log may have millions.

    >>> _running_integral(np.array([1.0, 2]), np.array([0.0, 2, 4]))
    array([0., 1., 7.])
    """
    total = np.zeros(values.size)
    np.add(values[:-1], values[1:], out=total[1:])
    total[1:] *= step
    total /= 2
    return np.cumsum(total, out=total)


def _at_rest(cycle: Cycle, time: Array) -> NDArray[np.bool_]:
    """Returns the samples whose speed is slow, or whose mean speed is, so that noise does not break up a dwell."""
    slow_rpm = MOVING_SHARE * cycle.peak_speed_rpm
    travel = _running_integral(cycle.step_s, cycle.speed_rpm)
    half_s = SHORTEST_DWELL_S / 4
    slow = np.empty(time.size, dtype=np.bool_)
    for _, samples in cycle.stretches():
        moved = np.interp(time[samples] + half_s, time, travel) - np.interp(time[samples] - half_s, time, travel)
        slow[samples] = (np.abs(cycle.speed_rpm[samples]) <= slow_rpm) | (np.abs(moved) <= 2 * half_s * slow_rpm)
    return slow


def _held_in_log(cycle: Cycle) -> float | None:
    """Returns the largest mean torque over about a second of any dwell, or None if the log has no dwell.

    The mean leaves out noise. Each dwell loses its ends, where the torque of the next or the last move shows.
    """
    time = cycle.time_s
    slow = _at_rest(cycle, time)
    edges = np.flatnonzero(np.diff(slow, prepend=False, append=False))
    start = time[edges[::2]]
    length = time[edges[1::2] - 1] - start
    is_dwell = length >= SHORTEST_DWELL_S
    if not is_dwell.any():
        return None
    trim = np.minimum(0.2 * length[is_dwell], 0.5)
    start = start[is_dwell] + trim
    length = length[is_dwell] - 2 * trim

    counts = np.ceil(length / max(1.0, time[-1] / 1e5)).astype(np.intp)
    width = np.repeat(length / counts, counts)
    place_in_dwell = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    begins = np.repeat(start, counts) + place_in_dwell * width
    impulse = _running_integral(cycle.step_s, cycle.torque_nm)
    means = (np.interp(begins + width, time, impulse) - np.interp(begins, time, impulse)) / width
    return float(np.abs(means).max())
