"""What a cycle's mean speed hides: a long fast run, small swings, and a steady speed that excites resonance."""

from functools import cached_property

import numpy as np

from rvselect.mechanics.records import Array
from rvselect.mechanics.selection.duty import DEG_PER_S, MOVING_SHARE, Cycle
from rvselect.mechanics.selection.instants import segment_accelerations

LONG_RUN_S = 600.0
"""The shortest unbroken run that Harmonic Drive allows a sealed unit. Using it as the window is our choice."""
RESONANCE_BAND = 0.1
KNOTS = 20_000
SPEED_CLASSES = 1000


class Speeds:
    """One duty's speeds. Each figure is worked out when it is first needed."""

    def __init__(self, cycle: Cycle) -> None:
        self.cycle = cycle

    @cached_property
    def long_run_rpm(self) -> float:
        """The highest mean speed over any ten minutes of the repeating cycle. Source: derived here.

        >>> round(Speeds(Cycle.from_segments([200, 3000, 100], [60, 0, 60], [1, 1, 1])).long_run_rpm, 6)
        30.0
        """
        cycle = self.cycle
        times = [np.zeros(1)]
        travels = [np.zeros(1)]
        every = 1 + cycle.step_s.size // KNOTS
        for step, samples in cycle.stretches():
            speed = np.abs(cycle.speed_rpm[samples])
            starts = np.arange(0, step.size, every)
            times.append(np.add.reduceat(step, starts))
            travels.append(np.add.reduceat(step * (speed[1:] + speed[:-1]), starts) / 2)
        time = np.concatenate(times).cumsum()
        travel = np.concatenate(travels).cumsum()

        def travelled(until: Array) -> Array:
            cycles, rest = np.divmod(until, time[-1])
            return cycles * travel[-1] + np.interp(rest, time, travel)

        begins = np.concatenate([time, time - LONG_RUN_S])
        return float((travelled(begins + LONG_RUN_S) - travelled(begins)).max()) / LONG_RUN_S

    @cached_property
    def swings_deg(self) -> Array:
        """The angle from each reversal to the next. The cycle repeats, so its last swing may go on into its first.

        >>> Speeds(Cycle.from_segments([1, 1, 1, 1], [1, 0, -2, 3], [1, 1, 1, 1])).swings_deg
        array([24., 12.])
        """
        cycle = self.cycle
        noise_rpm = MOVING_SHARE * cycle.peak_speed_rpm if cycle.kind == "samples" else 0.0
        pieces = []
        for step, samples in cycle.stretches():
            speed = (cycle.speed_rpm[samples][1:] + cycle.speed_rpm[samples][:-1]) / 2
            moves = (np.abs(speed) > noise_rpm) & (step > 0)
            pieces.append(_joined(step[moves] * speed[moves]))
        swings = DEG_PER_S * _joined(np.concatenate(pieces))
        if swings.size > 1 and swings[0] * swings[-1] > 0:
            swings = np.append(swings[0] + swings[-1], swings[1:-1])
        return np.abs(swings)

    def runs_steadily_near(self, speed_rpm: float) -> bool:
        """Tells whether the duty stays within 10 % of a speed, and does not just pass through it. Source: derived here.

        A ramp spends as long in the bands below as in this one, so samples count as steady at twice that time.
        """
        if (1 - RESONANCE_BAND) * speed_rpm > self.cycle.peak_speed_rpm:
            return False
        speeds, seconds = self._time_below
        edges = speed_rpm * (1 + RESONANCE_BAND * np.array([-5, -3, -1, 1]))
        *lower, inside = np.diff(seconds[np.searchsorted(speeds, edges)]).tolist()
        if self.cycle.kind == "segments":
            return bool(inside > 0)
        return bool(inside > max(2 * min(lower), 0.01 * (seconds[-1] - seconds[1])))

    @cached_property
    def _time_below(self) -> tuple[Array, Array]:
        """Rising speeds, and the time spent at the first k of them. Segments that ramp, and jumps, are left out."""
        cycle = self.cycle
        if cycle.kind == "segments":
            speeds = np.abs(cycle.speed_rpm[::2])
            seconds = np.where(segment_accelerations(cycle) == 0, cycle.step_s[::2], 0.0)
            order = np.argsort(speeds)
            return speeds[order], np.append(0, seconds[order].cumsum())
        width = cycle.peak_speed_rpm / SPEED_CLASSES
        seconds = np.zeros(SPEED_CLASSES + 1)
        for step, samples in cycle.stretches():
            speed = np.abs(cycle.speed_rpm[samples])
            mean = (speed[1:] + speed[:-1]) / 2
            level = np.abs(np.diff(speed)) <= 2 * RESONANCE_BAND * mean
            seconds += np.bincount(np.rint(mean / width).astype(np.intp), np.where(level, step, 0.0), seconds.size)
        return np.arange(seconds.size, dtype=np.float64) * width, np.append(0, seconds.cumsum())


def _joined(travels: Array) -> Array:
    """Returns the sum of each run of travels in one direction."""
    if not travels.size:
        return travels
    forward = travels > 0
    return np.add.reduceat(travels, np.flatnonzero(np.append(True, forward[1:] != forward[:-1])))
