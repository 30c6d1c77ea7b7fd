"""A seeded tour of a robot's range, which stands in for the work that nobody knows yet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rvselect.mechanics.records import Array
from rvselect.mechanics.robot.dynamics import BATCH, Report, batches, body_wrenches
from rvselect.mechanics.robot.envelope import Envelope
from rvselect.mechanics.robot.loads import (
    AXIAL,
    MOMENT,
    RADIAL,
    TORQUE,
    Fitting,
    braking,
    dot_by_load,
    load_vectors,
    reducer_loads,
)
from rvselect.mechanics.robot.model import Robot, States
from rvselect.mechanics.robot.moves import CREEP, Motion
from rvselect.mechanics.robot.search import Index

SEED = 1
MOVES = 2000
ALLOWANCE = 0.005
FLOOR = 0.001
"""A move may pass a load's peak case by `ALLOWANCE`, and by this share of the axis's largest load of that unit."""
MOST_STRETCH = 10.0
SHORTEST_RAMP_S = 1e-3
"""Of a move that goes nowhere, as in a robot whose joints are all locked."""

# A move's samples: three in each ramp, four at top speed, and two at rest. Each is a share of its phase.
_RISE = np.array([0, 0.5, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1])
_RUN = np.array([0, 0, 0, 0, 1 / 3, 2 / 3, 1, 1, 1, 1, 1, 1])
_FALL = np.array([0, 0, 0, 0, 0, 0, 0, 0, 0.5, 1, 1, 1])
_REST = np.array([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1])
_PUSH = np.array([1, 1, 1, 0, 0, 0, 0, -1, -1, -1, 0, 0])
_MOVES = np.array([1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0])
SAMPLES = _RISE.size


@dataclass(frozen=True, eq=False)
class Tour:
    """Moves from rest to rest with the payload, each on a trapezoid that all joints share."""

    origin: Array
    travel: Array
    """With `origin`, [joint, move]."""
    ramp_s: Array
    run_s: Array
    """Each move's quickest times: of one ramp, and at top speed."""
    stretch: Array
    """The factor on each move's time."""
    moving_share: float

    @classmethod
    def quickest(cls, robot: Robot, envelope: Envelope, moves: int = MOVES) -> "Tour":
        """Returns a tour through uniformly random poses, each move as quick as the joints' limits allow.

        A range of more than one turn is toured in its middle 360°. The last move returns to the first pose.
        """
        turns = np.array([not joint.slides for joint in robot.joints])
        span = envelope.upper - envelope.lower
        span = np.where(turns, np.minimum(span, math.tau), span)
        shares = np.random.default_rng(SEED).uniform(-0.5, 0.5, (moves, span.size))
        poses = ((envelope.lower + envelope.upper) / 2 + shares * span).T
        travel = np.roll(poses, -1, axis=1) - poses
        # The time of a move at top speed throughout, and the square of a ramp's time if it never reaches that speed.
        at_speed_s = (np.abs(travel) / envelope.speed[:, None]).max(axis=0)
        ramp_squared = (np.abs(travel) / envelope.acceleration[:, None]).max(axis=0)
        ramp_squared = np.maximum(ramp_squared, SHORTEST_RAMP_S**2)
        ramp_and_run_s = np.maximum(at_speed_s, np.sqrt(ramp_squared))
        ramp_s = ramp_squared / ramp_and_run_s
        run_s = np.maximum(ramp_and_run_s - ramp_s, 0)
        return cls(poses, travel, ramp_s, run_s, np.ones(moves), envelope.moving_share)

    def __len__(self) -> int:
        return self.stretch.size

    def __getitem__(self, part: slice | Index) -> "Tour":
        moves = self.origin[:, part], self.travel[:, part], self.ramp_s[part], self.run_s[part], self.stretch[part]
        return Tour(*moves, self.moving_share)

    @property
    def slowed_by(self) -> float:
        """How much longer the moves take than the quickest, as a share."""
        return float(np.average(self.stretch, weights=2 * self.ramp_s + self.run_s)) - 1

    @property
    def capped_moves(self) -> int:
        """How many moves would have to be slowed further than `MOST_STRETCH`."""
        return int((self.stretch >= MOST_STRETCH).sum())

    @cached_property
    def motion(self) -> Motion:
        """The tour sampled coarsely, with a rest after each move."""
        ramp = (self.stretch * self.ramp_s)[:, None]
        run = (self.stretch * self.run_s)[:, None]
        rest = (2 * ramp + run) * (1 / self.moving_share - 1)
        top = 1 / (ramp + run)
        seconds = ramp * (_RISE + _FALL) + run * _RUN + rest * _REST
        way = top * (ramp * (_RISE**2 / 2 + _FALL - _FALL**2 / 2) + run * _RUN)
        travel = self.travel[:, :, None]
        shape = len(travel), -1
        position = (self.origin[:, :, None] + travel * way).reshape(shape)
        speed = (travel * (top * _MOVES * np.maximum(_RISE - _FALL, CREEP))).reshape(shape)
        acceleration = (travel * (top / ramp * _PUSH)).reshape(shape)
        time = np.diff(seconds, prepend=0).cumsum()
        return Motion(time, position.T, speed.T, acceleration.T, np.ones(time.size, bool))

    def slowed(self, robot: Robot, fittings: Mapping[int, Fitting], peaks: Array, report: Report = None) -> "Tour":
        """Returns the tour with each move stretched in time until no rigid-body load passes `peaks`, as [axis, load].

        Stretched by s, a load is |G + D/s²|, with G its holding part and D the rest. Source: derived here.
        """
        limits = allowed_loads(peaks)[:, :, None]
        stretch = np.empty(len(self))
        for part in batches(len(self), report, BATCH // SAMPLES):
            moving = self.motion.states(slice(SAMPLES * part.start, SAMPLES * part.stop))
            rest = np.zeros(moving.position.shape)
            still = States(moving.position, rest, rest, moving.loaded)
            holding = load_vectors(robot, fittings, still.position, body_wrenches(robot, still))
            dynamic = load_vectors(robot, fittings, moving.position, body_wrenches(robot, moving)) - holding
            squares = _least_squared_stretch(holding, dynamic, limits)
            stretch[part] = np.sqrt(squares.max(axis=(0, 1)).reshape(-1, SAMPLES).max(axis=1).clip(1, MOST_STRETCH**2))
        return replace(self, stretch=stretch)

    def hardest_moves(
        self, robot: Robot, fittings: Mapping[int, Fitting], stop_time_s: float | None, count: int
    ) -> Index:
        """Returns the `count` moves with the largest of each load of each axis, in a stop if a time is given."""
        sizes = np.empty((len(fittings), 4, len(self)))
        for part in batches(len(self), size=BATCH // SAMPLES):
            states = self.motion.states(slice(SAMPLES * part.start, SAMPLES * part.stop))
            loads = reducer_loads(robot, fittings, braking(states, stop_time_s) if stop_time_s else states)
            sizes[:, :, part] = np.abs(list(loads.values())).reshape(len(fittings), 4, -1, SAMPLES).max(axis=3)
        return np.unique(np.argsort(-sizes, axis=2)[:, :, :count])


def allowed_loads(peaks: Array) -> Array:
    """Returns the most that a tour's loads may reach, from the peak case's as [..., load]."""
    floor = np.empty(peaks.shape)
    for same_unit in ([TORQUE, MOMENT], [AXIAL, RADIAL]):
        floor[..., same_unit] = FLOOR * peaks[..., same_unit].max(axis=-1, keepdims=True)
    # The floor serves a load that is next to nothing, and must not lift a light wrist's torque by much.
    return np.asarray(np.maximum((1 + ALLOWANCE) * peaks, floor) + 1e-9)


def _least_squared_stretch(holding: Array, dynamic: Array, limits: Array) -> Array:
    """Returns the least s² with |G + D/s²| within the limit: the larger root of (L² − G²)·s⁴ − 2·G·D·s² − D² = 0."""
    room = np.maximum(limits**2 - dot_by_load(holding, holding), ALLOWANCE * limits**2)
    both = dot_by_load(holding, dynamic)
    return np.asarray((both + np.sqrt(both**2 + room * dot_by_load(dynamic, dynamic))) / room)
