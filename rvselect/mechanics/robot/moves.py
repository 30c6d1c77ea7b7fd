"""A robot's motion, and how moves from rest to rest make one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rvselect.mechanics.records import Array, Finding
from rvselect.mechanics.robot.model import Joint, Robot, States

LEAST_STEPS = 48
"""In each ramp and each run at top speed. A phase also gets a step for each degree that a joint turns in it."""
CREEP = 1e-12
"""The share of top speed at a move's first and last instant, which gives friction and efficiency their direction."""
SLACK = 1e-4
"""In rad or m, and a share of a speed limit. URDFs give rounded limits, such as 3.1415 for half a turn."""

GENERIC_SHARE = 0.4
GENERIC_SPEED_SHARE = 0.5
GENERIC_DWELL_S = 0.5
GENERIC_REACH = {False: math.pi / 2, True: 0.5}
GENERIC_SPEED = {False: math.pi, True: 1.0}
"""By whether a joint slides: the most that the test cycle moves it either way, and the most taken for its limit."""


@dataclass(frozen=True, eq=False)
class Motion:
    """Samples over time. Position, speed and acceleration are [sample, joint], in rad or m and seconds."""

    time_s: Array
    position: Array
    speed: Array
    acceleration: Array
    loaded: NDArray[np.bool_]
    """Whether the payload is carried."""

    @cached_property
    def step_s(self) -> Array:
        return np.diff(self.time_s)

    def timed(self, factor: float) -> "Motion":
        """Returns the same path in `factor` times the time."""
        return replace(
            self, time_s=factor * self.time_s, speed=self.speed / factor, acceleration=self.acceleration / factor**2
        )

    def stretch(self, part: slice) -> tuple[Array, Array, Array, Array]:
        """Returns some of the samples' position, speed and acceleration as [joint, sample], and `loaded` as 0 or 1."""
        return self.position[part].T, self.speed[part].T, self.acceleration[part].T, self.loaded[part].astype(float)

    def states(self, part: slice = slice(None)) -> States:
        """Returns some of the samples as the algorithms take them."""
        return States(*self.stretch(part))


@dataclass(frozen=True)
class JointMove:
    """All joints to the position `to`, in rad or m. Each ramp lasts `ramp_s`, by default a third of the time."""

    to: Sequence[float]
    time_s: float
    ramp_s: float | None = None
    dwell_s: float = 0.0
    loaded: bool = True

    @property
    def ramp(self) -> float:
        return self.time_s / 3 if self.ramp_s is None else self.ramp_s

    def timed(self, factor: float) -> "JointMove":
        """Returns the move in `factor` times the time, with the same dwell."""
        return replace(self, time_s=factor * self.time_s, ramp_s=factor * self.ramp)


def sample_moves(start: ArrayLike, moves: Sequence[JointMove]) -> Motion:
    """Returns the motion of moves in which all joints start and stop together.

    Each joint follows a trapezoid of speed with its top at v = Δq/(t − ramp).
    Each phase has a sample at both ends, so both sides of every step in acceleration are kept. Source: derived here.

    >>> motion = sample_moves([0], [JointMove([2], time_s=3)])
    >>> float(motion.speed.max()), float(motion.acceleration.min()), float(motion.time_s[-1])
    (1.0, -1.0, 3.0)
    """
    count = sample_count(start, moves)
    time = np.empty(count)
    loaded = np.empty(count, bool)
    position, speed, acceleration = np.empty((3, np.size(start), count))
    done = 0
    clock = 0.0
    for origin, travel, move in _legs(start, moves):
        seconds, way, unit_speed, unit_acceleration = _trapezoid(move, *_phase_samples(travel, move))
        part = slice(done, done + seconds.size)
        time[part] = clock + seconds
        loaded[part] = move.loaded
        position[:, part] = origin[:, None] + travel[:, None] * way
        speed[:, part] = travel[:, None] * unit_speed
        acceleration[:, part] = travel[:, None] * unit_acceleration
        done = part.stop
        clock += seconds[-1]
    # Rounding may put a phase's start a hair before the last one's end.
    return Motion(np.maximum.accumulate(time), position.T, speed.T, acceleration.T, loaded)


def sample_count(start: ArrayLike, moves: Sequence[JointMove]) -> int:
    """Returns how many samples `sample_moves` would make."""
    count = 0
    for _, travel, move in _legs(start, moves):
        in_ramp, in_run = _phase_samples(travel, move)
        count += 2 * in_ramp + in_run + _dwell_samples(move)
    return count


def _legs(start: ArrayLike, moves: Sequence[JointMove]) -> Iterator[tuple[Array, Array, JointMove]]:
    """Yields each move with the pose that it starts from and its travel."""
    poses = np.array([start, *(move.to for move in moves)], dtype=float)
    return zip(poses[:-1], np.diff(poses, axis=0), moves, strict=True)


def _phase_samples(travel: Array, move: JointMove) -> tuple[int, int]:
    """Returns the number of samples in each ramp, and at top speed. A triangular move has none at top speed."""
    if not 0 < 2 * move.ramp <= move.time_s * (1 + 1e-12):
        raise ValueError("A move's ramps must take some time, and at most half of the move's each.")
    top_deg_s = math.degrees(np.abs(travel).max()) / (move.time_s - move.ramp)
    run_s = move.time_s - 2 * move.ramp
    in_ramp = 1 + max(LEAST_STEPS, math.ceil(top_deg_s * move.ramp))
    in_run = 1 + max(LEAST_STEPS, math.ceil(top_deg_s * run_s))
    return in_ramp, in_run if run_s > 1e-12 * move.time_s else 0


def _dwell_samples(move: JointMove) -> int:
    return 2 if move.dwell_s > 0 else 0


def _trapezoid(move: JointMove, in_ramp: int, in_run: int) -> Array:
    """Returns rows of time, way, speed and acceleration, for a travel of 1."""
    ramp = move.ramp
    top = 1 / (move.time_s - ramp)
    u = np.arange(in_ramp) / (in_ramp - 1)
    run = np.arange(in_run) * ((move.time_s - 2 * ramp) / (in_run - 1))
    rising = np.array([ramp * u, top * ramp / 2 * u**2, top * np.maximum(u, CREEP), np.full(in_ramp, top / ramp)])
    steady = np.array([ramp + run, top * (ramp / 2 + run), np.full(in_run, top), np.zeros(in_run)])
    falling = np.array([[move.time_s], [1], [0], [0]]) + np.array([[-1], [-1], [1], [-1]]) * rising[:, ::-1]
    resting = np.array([[move.time_s, move.time_s + move.dwell_s], [1, 1], [0, 0], [0, 0]])
    return np.hstack([rising, steady, falling, resting[:, : _dwell_samples(move)]])


def move_findings(robot: Robot, start: Sequence[float], moves: Sequence[JointMove]) -> Iterator[Finding]:
    """Yields a finding for each joint that passes its range or its speed, and one for a cycle that is left open."""
    poses = np.array([start, *(move.to for move in moves)], dtype=float)
    speeds = np.abs(np.diff(poses, axis=0)) / np.array([[move.time_s - move.ramp] for move in moves])
    for joint, places, tops in zip(robot.joints, poses.T, speeds.T, strict=True):
        scale = joint.shown_per_si
        about = {"joint": joint.name, "slides": joint.slides}
        beyond = np.maximum(joint.lower - places, places - joint.upper)
        furthest = int(beyond.argmax())
        if beyond[furthest] > SLACK:
            place = {"at": scale * places[furthest], "lower": scale * joint.lower, "upper": scale * joint.upper}
            yield Finding("position_limit", "caution", {**about, **place, "move": furthest})
        fastest = int(tops.argmax())
        if tops[fastest] > joint.max_speed * (1 + SLACK):
            speed = {"speed": scale * tops[fastest], "limit": scale * joint.max_speed}
            yield Finding("speed_limit", "caution", {**about, **speed, "move": fastest + 1})
    gaps = zip(robot.joints, (poses[-1] - poses[0]).tolist(), strict=True)
    left_open = [joint.name for joint, gap in gaps if abs(_without_whole_turns(joint, gap)) > SLACK]
    if left_open:
        yield Finding("cycle_open", "caution", {"joints": left_open})


def _without_whole_turns(joint: Joint, gap: float) -> float:
    """Returns what is left of a gap between two positions, since whole turns bring an endless joint back."""
    is_endless = not joint.slides and math.isinf(joint.upper - joint.lower)
    return math.remainder(gap, math.tau) if is_endless else gap


def generic_cycle(robot: Robot) -> tuple[list[float], list[JointMove]]:
    """Returns a start and four moves across the middle 80 % of each range, at up to half of each speed limit.

    The joints sweep together, and then against their neighbours.
    """
    low, high = np.array([generic_sweep(joint) for joint in robot.joints]).T
    speeds = [GENERIC_SPEED_SHARE * min(joint.max_speed, GENERIC_SPEED[joint.slides]) for joint in robot.joints]
    odd = np.arange(len(robot.joints)) % 2 == 1
    poses = np.array([low, high, np.where(odd, high, low), np.where(odd, low, high), low])
    moves: list[JointMove] = []
    for origin, to in pairwise(poses):
        if (to != origin).any() or not moves:
            seconds = min(max(1.5 * (np.abs(to - origin) / speeds).max(), 0.5), 3600)
            moves.append(JointMove(to.tolist(), math.ceil(10 * seconds) / 10, dwell_s=GENERIC_DWELL_S))
    return low.tolist(), moves


def generic_sweep(joint: Joint) -> tuple[float, float]:
    """Returns the two ends of a joint's sweep in the generic cycle, in whole degrees or mm where they can be."""
    most = GENERIC_REACH[joint.slides]
    scale = joint.shown_per_si
    span = joint.upper - joint.lower
    middle = joint.lower + span / 2 if math.isfinite(span) else min(max(0, joint.lower + most), joint.upper - most)
    reach = min(GENERIC_SHARE * span, most)
    digits = 0 if reach * scale >= 5 else 6
    return round(scale * (middle - reach), digits) / scale, round(scale * (middle + reach), digits) / scale
