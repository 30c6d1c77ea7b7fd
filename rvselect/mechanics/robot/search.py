"""Finds the state in which each load of each axis is largest.

A load has many local peaks over the poses. So the search tries many poses at every corner of speed, acceleration and
payload, and climbs from the best of them along the load's gradient. Later rounds climb from two more kinds of start:
the worst poses found so far, tried at every corner, and each load's best states with a joint or two thrown elsewhere.
All loads climb together, as the samples of one batch. The search is seeded, and so repeats exactly.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.records import Array
from rvselect.mechanics.robot.dynamics import (
    BATCH,
    DynamicsPass,
    Report,
    batches,
    body_wrenches,
    composite_inertias,
    report_between,
)
from rvselect.mechanics.robot.loads import AXIAL, MOMENT, PLAIN, RADIAL, TORQUE, Fitting, dot_by_load, load_vectors
from rvselect.mechanics.robot.model import Robot, States

Index = NDArray[np.intp]

SEED = 20
FIRST_STEP = 0.04
LARGEST_STEP = 0.1
"""A climb's steps, as shares of a joint's range or of one turn."""
GROWTH = 1.3
SHRINKING = 0.5
"""A joint's step grows while the slope keeps its sign, and shrinks when it changes."""
_LOAD_OF_PART = np.array([TORQUE, AXIAL, MOMENT, MOMENT, RADIAL, RADIAL])
"""For each part of `load_vectors`."""


@dataclass(frozen=True)
class Thoroughness:
    """How much work a search does."""

    samples: int
    """The random states that a round tries, in each case."""
    tried: int
    """For each load, the climbs of a round from the best states that were tried."""
    thrown: int
    """And from thrown states. The first round has none to throw, and tries as many more."""
    steps: int
    least_rounds: int
    most_rounds: int
    """Rounds go on while they keep finding higher peaks."""

    def for_robot(self, joints: int) -> "Thoroughness":
        """Returns the work to spend on a robot of this many joints.

        A round costs the square of the joints. With many joints, many small rounds find more than a few large ones.
        """
        if joints <= SMALL_ROBOT or self.most_rounds == 1:
            return self
        affordable = min(MANY_ROUNDS, math.ceil(MANY_ROUNDS * (LARGE_ROBOT / joints) ** 2))
        most = min(max(int(self.most_rounds * (SMALL_ROBOT / joints) ** 2), affordable), self.most_rounds)
        tried = max(self.tried // 3, 2)
        thrown = max(self.thrown // 2, 4)
        return Thoroughness(self.samples, tried, thrown, self.steps + 4, min(self.least_rounds + 1, most), most)


THOROUGH = Thoroughness(samples=4096, tried=10, thrown=16, steps=12, least_rounds=3, most_rounds=24)
AT_REST = Thoroughness(samples=1024, tried=5, thrown=7, steps=12, least_rounds=3, most_rounds=12)
"""Enough for holding, whose loads have few peaks."""
EXHAUSTIVE = Thoroughness(samples=4096, tried=12, thrown=30, steps=14, least_rounds=6, most_rounds=24)
"""For all joints moving at once, where the speeds and accelerations are searched too."""
QUICK = Thoroughness(samples=0, tried=3, thrown=0, steps=12, least_rounds=1, most_rounds=1)
"""Enough when the poses of a search on a similar robot are at hand."""
SMALL_ROBOT = 9
LARGE_ROBOT = 30
"""In joints. Between the two, the most rounds fall to `MANY_ROUNDS`, and beyond the second to one."""
MANY_ROUNDS = 12
SURE_JOINTS = 14
"""With more joints, searches of random robots have ended several per cent low."""
NEW_PEAK = 0.003
"""A round that raises a load by more than this share has found a new peak, and earns `PATIENCE` more rounds."""
PATIENCE = 3
MOST_KNOWN_POSES = 48
THROWN_JOINTS = 1.5
"""On average, beside one that is always thrown."""
REVERSED_SHARE = 0.25
KEPT = 4
"""The different peaks of each load that later rounds start from."""
SAME_PEAK = 0.005
INERTIA_STARTS = 12
MOST_POSES = 1024
LEAST_POSES = 32


@dataclass(frozen=True, eq=False)
class Corners:
    """The speeds and accelerations of one case, as [joint, corner], and whether each carries the payload."""

    speed: Array
    acceleration: Array
    loaded: Array
    bound: bool = False
    """If set, a corner only bounds the speeds and accelerations, and a climb may take any within it."""

    def __len__(self) -> int:
        return self.loaded.size

    def at(self, position: Array, corner: Index) -> States:
        """Returns the states of poses, each at its own corner."""
        return States(position, self.speed[:, corner], self.acceleration[:, corner], self.loaded[corner])


@dataclass(frozen=True, eq=False)
class Peaks:
    """The largest loads of one case as [axis, load], and their states in the same order."""

    sizes: Array
    states: States


@dataclass(frozen=True, eq=False)
class _Ranking:
    """For each goal in turn, its `KEPT` highest peaks so far, the highest first."""

    peaks: Peaks

    @classmethod
    def of(cls, climbed: Peaks, goals: int, before: "_Ranking | None") -> "_Ranking":
        """Ranks a round's climbs with those before. Two that end at nearly one height count as one peak."""
        parts = [climbed, before.peaks] if before else [climbed]
        sizes = np.concatenate([part.sizes for part in parts])
        rows = _rows_side_by_side(climbed.sizes.size, sizes.size - climbed.sizes.size, goals)
        rows = np.take_along_axis(rows, np.argsort(-sizes[rows], axis=1, kind="stable"), axis=1)
        is_repeat = np.diff(sizes[rows], prepend=np.inf) > -SAME_PEAK * sizes[rows]
        order = np.argsort(is_repeat, axis=1, kind="stable").take(range(KEPT), axis=1, mode="wrap")
        kept = np.take_along_axis(rows, order, axis=1).ravel()
        return cls(Peaks(sizes[kept], States.joined([part.states for part in parts])[kept]))

    def has_risen_from(self, before: "_Ranking") -> bool:
        """Returns whether any load has a new peak. The traces that rounding leaves do not count."""
        return bool((self.best.sizes > (1 + NEW_PEAK) * before.best.sizes + 1e-6).any())

    @property
    def best(self) -> Peaks:
        return Peaks(self.peaks.sizes[::KEPT], self.peaks.states[::KEPT])


class PoseSearch:
    """Searches a robot's poses between `lower` and `upper` for the rigid body's loads on the fitted axes."""

    def __init__(self, robot: Robot, fittings: Mapping[int, Fitting], lower: Array, upper: Array) -> None:
        self.robot = robot
        self.fittings = fittings
        self.random = np.random.default_rng(SEED)
        self.lower = lower[:, None]
        self.upper = upper[:, None]
        span = upper - lower
        turns = np.array([not joint.slides for joint in robot.joints])
        self.scale = np.where(turns, np.minimum(span, math.tau), span)[:, None]
        self.repeats = np.array([self._repeats(joint, span[joint]) for joint in range(span.size)])[:, None]

    def _repeats(self, joint: int, span: float) -> bool:
        """Returns whether a joint covers a whole turn, after which the loads repeat. Its ends then stop no climb."""
        is_plain = joint not in self.robot.followers and not self.fittings.get(joint, PLAIN).counterbalance
        return is_plain and not self.robot.joints[joint].slides and span >= math.tau

    def _random_poses(self, count: int, overshoot: float = 0.15) -> Array:
        """Returns poses as [joint, pose]. Some joints are at an end of their range, where peaks often lie."""
        shares = self.random.uniform(-overshoot, 1 + overshoot, (self.lower.size, count))
        return np.asarray(self.lower + shares.clip(0, 1) * (self.upper - self.lower))

    def peaks(
        self,
        cases: Sequence[Corners],
        thoroughness: Thoroughness = THOROUGH,
        known_poses: Array | None = None,
        report: Report = None,
    ) -> list[Peaks]:
        """Returns each case's largest loads. `known_poses`, as [joint, pose], are tried beside the random ones."""
        goals = 4 * len(self.fittings)
        by_case = list(batches(len(cases) * goals, size=goals))
        known = [np.empty((self.lower.size, 0)) if known_poses is None else known_poses] * len(cases)
        bound = any(case.bound for case in cases)
        thoroughness = thoroughness.for_robot(len(self.robot.bodies))
        most_rounds = thoroughness.most_rounds
        rounds = thoroughness.least_rounds
        starts_each = thoroughness.tried + thoroughness.thrown
        goal = np.tile(np.arange(goals).repeat(starts_each), len(cases))
        found: _Ranking | None = None
        for done in range(most_rounds):
            tried = thoroughness.tried if found else starts_each
            pairs = zip(cases, known, strict=True)
            starts = States.joined([self._promising(*pair, thoroughness.samples, tried) for pair in pairs])
            if found:
                starts = _side_by_side(starts, self._thrown(found, thoroughness.thrown, bound), len(cases) * goals)
            part = report_between(report, done / most_rounds, (done + 1) / most_rounds)
            climbed = self.climb(starts, goal, thoroughness.steps, cases[0] if bound else None, part)
            before = found
            found = _Ranking.of(climbed, len(cases) * goals, before)
            if before and found.has_risen_from(before):
                rounds += PATIENCE
            if done + 1 >= rounds:
                break
            # The worst poses crowd out all others, so they are tried only now and then.
            known_count = MOST_KNOWN_POSES if done % PATIENCE == 0 else 0
            known = [found.best.states.position[:, rows][:, :known_count] for rows in by_case]
        assert found is not None
        best = found.best
        if thoroughness.samples and len(self.robot.bodies) <= SMALL_ROBOT:
            best = self._tidied(best, goal[::starts_each])
        return [Peaks(best.sizes[rows].reshape(-1, 4), best.states[rows]) for rows in by_case]

    def _tidied(self, peaks: Peaks, goal: Index) -> Peaks:
        """Returns the same peaks with each joint that makes no difference at zero, so that a pose is easy to read."""
        position = peaks.states.position
        for joint, zero in enumerate(np.clip(0, self.lower, self.upper)):
            trial = position.copy()
            trial[joint] = zero
            sizes, _ = self._sizes_and_slopes(replace(peaks.states, position=trial), goal)
            position = np.where(np.isclose(sizes, peaks.sizes, rtol=1e-9, atol=1e-9), trial, position)
        return Peaks(peaks.sizes, replace(peaks.states, position=position))

    def _promising(self, corners: Corners, known: Array, samples: int, starts: int) -> States:
        """Tries the known poses and random ones at every corner, and returns the best states for each load in turn.

        Each corner gives only a few, so that the climbs do not all share one.
        """
        fresh = min(max(samples // len(corners), LEAST_POSES), MOST_POSES) if samples else 0
        count = known.shape[1] + fresh
        poses = np.hstack([part for _ in range(len(corners)) for part in (known, self._random_poses(fresh))])
        states = corners.at(poses, np.arange(len(corners)).repeat(count))
        kept = min(count, math.ceil(2 * starts / len(corners)))
        scores = []
        choices = []
        for part in batches(len(states), size=count * max(BATCH // count, 1)):
            vectors = load_vectors(self.robot, self.fittings, poses[:, part], body_wrenches(self.robot, states[part]))
            squares = dot_by_load(vectors, vectors).reshape(4 * len(self.fittings), -1, count)
            for _ in range(kept):
                top = squares.argmax(axis=2)[..., None]
                scores.append(np.take_along_axis(squares, top, axis=2)[..., 0])
                choices.append(np.arange(part.start, part.stop, count) + top[..., 0])
                np.put_along_axis(squares, top, -1, axis=2)
        ranking = np.argsort(-np.hstack(scores), axis=1, kind="stable").take(range(starts), axis=1, mode="wrap")
        return states[np.take_along_axis(np.hstack(choices), ranking, axis=1).ravel()]

    def _thrown(self, found: "_Ranking", count: int, bound: bool) -> States:
        """Returns `count` of each load's best states in turn, with a joint or two at a random place.

        The first is the very best as it is, so that its climb goes on.
        """
        rank = np.arange(count) % KEPT
        states = found.peaks.states[(np.arange(0, found.peaks.sizes.size, KEPT)[:, None] + rank).ravel()]
        chance = np.where(np.arange(len(states)) % count, THROWN_JOINTS / self.lower.size, 0)
        thrown = self.random.random(states.position.shape) < chance
        thrown[self.random.integers(self.lower.size, size=len(states)), np.arange(len(states))] |= chance > 0
        states = replace(states, position=np.where(thrown, self._random_poses(len(states), 0.5), states.position))
        # With one joint moving, only its acceleration is not zero, and its speed's sign does not matter.
        flips = chance if bound else np.where(chance > 0, REVERSED_SHARE, 0)
        signs = np.where(self.random.random((2, *thrown.shape)) < flips, -1, 1)
        return replace(states, speed=signs[0] * states.speed, acceleration=signs[1] * states.acceleration)

    def climb(
        self, starts: States, goal: Index, steps: int, bound: Corners | None = None, report: Report = None
    ) -> Peaks:
        """Returns the best state that each start reaches for its goal, which is 4 × its axis's place + its load."""
        parts = [self._climb(starts[part], goal[part], steps, bound) for part in batches(goal.size, report)]
        return Peaks(np.concatenate([part.sizes for part in parts]), States.joined([part.states for part in parts]))

    def _climb(self, starts: States, goal: Index, steps: int, bound: Corners | None) -> Peaks:
        """Climbs by the signs of the slopes alone, so that a light wrist moves as readily as the heavy shoulder.

        Source: [Riedmiller1993], resilient propagation, model-recalled.
        """
        point = np.array([starts.position, starts.speed, starts.acceleration])
        high = np.zeros((3, self.lower.size, 1))
        if bound:
            high[1:] = np.abs([bound.speed[:, :1], bound.acceleration[:, :1]])
        low = -high
        scale = 2 * high
        high[0] = np.where(self.repeats, np.inf, self.upper)
        low[0] = np.where(self.repeats, -np.inf, self.lower)
        scale[0] = self.scale
        free = slice(3 if bound else 1)
        step = np.full(point[free].shape, FIRST_STEP)
        direction = np.zeros(step.shape)
        best = point.copy()
        largest = np.full(goal.size, -1.0)
        for _ in range(steps):
            sizes, slopes = self._sizes_and_slopes(States(point[0], point[1], point[2], starts.loaded), goal)
            np.copyto(best[free], point[free], where=sizes > largest)
            np.maximum(largest, sizes, out=largest)
            uphill = np.sign(slopes[free])
            agreement = uphill * direction
            step *= np.where(agreement > 0, GROWTH, np.where(agreement < 0, SHRINKING, 1.0))
            np.minimum(step, LARGEST_STEP, out=step)
            point[free] = (point[free] + uphill * step * scale[free]).clip(low[free], high[free])
            direction = np.where(agreement < 0, 0.0, uphill)
        return Peaks(largest, States(self._within_range(best[0]), best[1], best[2], starts.loaded))

    def _within_range(self, position: Array) -> Array:
        """Returns the poses with each joint that repeats brought into the middle turn of its range."""
        start = (self.lower + self.upper - math.tau) / 2
        return np.where(self.repeats, start + (position - start) % math.tau, position)

    def _sizes_and_slopes(self, states: States, goal: Index) -> tuple[Array, Array]:
        """Returns the size of each sample's own load, and the gradient of half its square."""
        sweep = DynamicsPass(self.robot, states)
        sample = np.arange(goal.size)
        place, load = np.divmod(goal, 4)
        vectors = load_vectors(self.robot, self.fittings, states.position, sweep.wrenches)
        own = np.where(_LOAD_OF_PART[:, None] == load, vectors[place, :, sample].T, 0.0)
        torque, axial, mx, my, fx, fy = own

        joint = np.array(list(self.fittings))[place]
        body = np.array([self.robot.joints[number].body for number in self.fittings])[place]
        offset = np.array([fitting.flange_offset_mm / 1000 for fitting in self.fittings.values()])[place]
        weights = np.zeros(sweep.wrenches.shape)
        weights[body, :, sample] = np.array([fx - offset * my, fy + offset * mx, axial, mx, my, torque]).T
        for leader, followers in self.robot.followers.items():
            for number in followers:
                follower = self.robot.bodies[number]
                weights[number, follower.effort_row] += np.where(joint == leader, follower.gain * torque, 0.0)
        slopes = sweep.slopes(weights)
        for number, fitting in self.fittings.items():
            if fitting.counterbalance:
                angle = states.position[number]
                spring = (fitting.balancing_torque(angle + 1e-6) - fitting.balancing_torque(angle - 1e-6)) / 2e-6
                slopes[0, number] -= np.where(joint == number, torque * spring, 0.0)
        return np.sqrt((own**2).sum(axis=0)), slopes

    def largest_inertias(self, known_poses: Array, thoroughness: Thoroughness = THOROUGH) -> Array:
        """Returns each joint's largest inertia with the payload, and zero for a joint that is not fitted.

        It is the torque that accelerates the joint at 1 rad/s² where nothing has weight.
        """
        joints = np.array(list(self.fittings))
        starts = INERTIA_STARTS if thoroughness.samples else 1
        poses = np.hstack([known_poses, self._random_poses(min(thoroughness.samples, MOST_POSES // 4))])
        inertias = composite_inertias(self.robot, poses, np.ones(poses.shape[1]))[joints]
        ranking = np.argsort(-inertias, axis=1, kind="stable").take(range(starts), axis=1, mode="wrap")
        position = poses[:, ranking.ravel()]
        unit_acceleration = np.eye(len(position))[:, joints.repeat(starts)]
        states = States(position, np.zeros(position.shape), unit_acceleration, np.ones(ranking.size))
        weightless = replace(self.robot, gravity=(0.0, 0.0, 0.0))
        search = PoseSearch(weightless, dict.fromkeys(self.fittings, PLAIN), self.lower[:, 0], self.upper[:, 0])
        climbed = search.climb(states, (4 * np.arange(joints.size) + TORQUE).repeat(starts), 2 * thoroughness.steps)
        largest = np.zeros(len(position))
        largest[joints] = climbed.sizes.reshape(-1, starts).max(axis=1)
        return largest


def _side_by_side(one: States, other: States, goals: int) -> States:
    """Joins two sets of states that each run goal by goal, into one that does."""
    return States.joined([one, other])[_rows_side_by_side(len(one), len(other), goals).ravel()]


def _rows_side_by_side(first: int, second: int, goals: int) -> Index:
    return np.hstack([np.arange(first).reshape(goals, -1), first + np.arange(second).reshape(goals, -1)])
