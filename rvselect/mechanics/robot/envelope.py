"""A robot's data sheet as ranges, speeds and ramps, and the worst loads that it allows."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from rvselect.mechanics.records import Array
from rvselect.mechanics.robot.loads import AXIAL, MOMENT, RADIAL, TORQUE, Fitting, numbered
from rvselect.mechanics.robot.model import Joint, Robot, States
from rvselect.mechanics.robot.search import AT_REST, SEED, THOROUGH, Corners, Peaks, PoseSearch, Thoroughness

DEFAULT_RAMP_S = 0.5
DEFAULT_MOVING_SHARE = 0.5
RANDOM_CORNERS = 32
"""With all joints moving at once there are too many corners to try, so the climbs start from this many."""


@dataclass(frozen=True, eq=False)
class Envelope:
    """All that a robot may be asked to do. Each array has an item for each joint, in rad or m and seconds."""

    lower: Array
    upper: Array
    speed: Array
    ramp_s: Array
    """The time from rest to the top speed."""
    moving_share: float = DEFAULT_MOVING_SHARE
    """The share of the time in which the robot moves."""

    @classmethod
    def of(cls, robot: Robot, ramp_s: ArrayLike = DEFAULT_RAMP_S, speed: ArrayLike | None = None) -> "Envelope":
        """Returns the envelope of a robot's own limits. `ramp_s` and `speed` are one number, or one for each joint."""
        lower, upper = np.array([joint_range(joint) for joint in robot.joints]).T
        speeds = [joint.max_speed for joint in robot.joints] if speed is None else speed
        ones = np.ones(len(robot.joints))
        return cls(lower, upper, ones * np.asarray(speeds), ones * np.asarray(ramp_s))

    @property
    def acceleration(self) -> Array:
        return self.speed / self.ramp_s

    def timed(self, factor: float) -> "Envelope":
        """Returns the envelope in which every move takes `factor` times as long."""
        return replace(self, speed=self.speed / factor, ramp_s=self.ramp_s * factor)

    def check(self, robot: Robot, *, moves: bool = True) -> None:
        """Raises `ValueError` for a joint with no finite range or, if the robot `moves`, no finite speed and ramp."""
        for number, joint in enumerate(robot.joints):
            if not 0 <= self.upper[number] - self.lower[number] < math.inf:
                raise ValueError(f"Joint '{joint.name}' needs a finite range, from lower to upper.")
            if moves and not (0 < self.speed[number] < math.inf and 0 < self.ramp_s[number] < math.inf):
                raise ValueError(f"Joint '{joint.name}' needs a finite speed and ramp time, both above zero.")


def joint_range(joint: Joint) -> tuple[float, float]:
    """Returns a joint's limits. One that turns, and lacks a limit, ranges over one turn."""
    if joint.slides or math.isfinite(joint.upper - joint.lower):
        return joint.lower, joint.upper
    lower = min(max(-math.pi, joint.lower), joint.upper - math.tau)
    return lower, lower + math.tau


@dataclass(frozen=True, eq=False)
class WorstLoads:
    """An axis's largest loads in one case. Each of the four has a state of its own."""

    torque_nm: float
    """At the reducer's output."""
    moment_nm: float
    axial_n: float
    radial_n: float
    joint_torque_nm: float
    """The rigid body's, less the counterbalance: before friction and a stage."""
    states: States
    """Where T, M, Fa and Fr are largest, in that order."""

    @property
    def sizes(self) -> Array:
        """T, M, Fa and Fr."""
        return np.array([self.torque_nm, self.moment_nm, self.axial_n, self.radial_n])

    def moving_joint(self, load: int) -> int | None:
        """Returns the joint that moves where a load is largest, or None if the robot stands still."""
        accelerations = np.abs(self.states.acceleration[:, load])
        return int(accelerations.argmax()) if accelerations.any() else None


def holding_loads(
    robot: Robot, envelope: Envelope | None = None, fittings: Mapping[str, Fitting] | None = None
) -> dict[str, WorstLoads]:
    """Returns each axis's largest loads at rest, over all poses, with and without the payload.

    The ranges are the robot's own unless an envelope is given. Source: derived here.
    """
    envelope = envelope or Envelope.of(robot)
    envelope.check(robot, moves=False)
    search = PoseSearch(robot, numbered(robot, fittings), envelope.lower, envelope.upper)
    (peaks,) = search.peaks([holding_corners(robot)], AT_REST)
    return worst_by_axis(search, peaks, np.zeros(len(robot.joints)))


def peak_loads(
    robot: Robot, envelope: Envelope | None = None, fittings: Mapping[str, Fitting] | None = None
) -> dict[str, WorstLoads]:
    """Returns each axis's largest loads while any one joint moves, at up to its top speed and acceleration.

    Friction at the top speed is added to the torque's size, and a stage divides that by i·η. Source: derived here.
    """
    envelope = envelope or Envelope.of(robot)
    envelope.check(robot)
    return moving_loads(robot, envelope, fittings, one_joint_corners(robot, envelope.speed, envelope.acceleration))


def moving_loads(
    robot: Robot,
    envelope: Envelope,
    fittings: Mapping[str, Fitting] | None,
    corners: Corners,
    thoroughness: Thoroughness = THOROUGH,
    known_poses: Array | None = None,
) -> dict[str, WorstLoads]:
    """Returns each axis's largest loads over the envelope's poses, at the given corners."""
    search = PoseSearch(robot, numbered(robot, fittings), envelope.lower, envelope.upper)
    (peaks,) = search.peaks([corners], thoroughness, known_poses)
    return worst_by_axis(search, peaks, envelope.speed)


def worst_by_axis(search: PoseSearch, peaks: Peaks, speed: Array) -> dict[str, WorstLoads]:
    """Returns a search's peaks by axis name, with each torque as its reducer gives it at `speed`."""
    worst = {}
    for place, (joint, fitting) in enumerate(search.fittings.items()):
        sizes = peaks.sizes[place].tolist()
        worst[search.robot.joints[joint].name] = WorstLoads(
            torque_nm=fitting.driving_torque(sizes[TORQUE], float(speed[joint])),
            moment_nm=sizes[MOMENT],
            axial_n=sizes[AXIAL],
            radial_n=sizes[RADIAL],
            joint_torque_nm=sizes[TORQUE],
            states=peaks.states[4 * place : 4 * place + 4],
        )
    return worst


def poses_of(loads: Iterable[WorstLoads]) -> Array:
    """Returns the poses in which some loads are largest, as [joint, pose]."""
    return np.hstack([worst.states.position for worst in loads])


def holding_corners(robot: Robot) -> Corners:
    """Returns the corners of a robot at rest."""
    rest = np.zeros((len(robot.joints), 1))
    return _with_and_without_payload(robot, rest, rest)


def one_joint_corners(robot: Robot, speed: Array, acceleration: Array, joints: Sequence[int] | None = None) -> Corners:
    """Returns the corners of one joint moving: at rest or at its top speed, and accelerating either way.

    A load is the size of something linear in the acceleration and the squared speed, so it is largest at one of these.
    """
    moving = slice(None) if joints is None else list(joints)
    top = np.diag(speed)[:, moving]
    push = np.diag(acceleration)[:, moving]
    rest = np.zeros(top.shape)
    return _with_and_without_payload(robot, np.hstack([top, top, rest, rest]), np.hstack([push, -push, push, -push]))


def all_joint_corners(robot: Robot, envelope: Envelope) -> Corners:
    """Returns corners that bound every joint's speed and acceleration at once."""
    signs = np.random.default_rng(SEED).choice([-1.0, 1.0], (2, len(robot.joints), RANDOM_CORNERS))
    speed = signs[0] * envelope.speed[:, None]
    acceleration = signs[1] * envelope.acceleration[:, None]
    return replace(_with_and_without_payload(robot, speed, acceleration), bound=True)


def _with_and_without_payload(robot: Robot, speed: Array, acceleration: Array) -> Corners:
    has_payload = any(body.payload is not None for body in robot.bodies)
    loaded = np.array([1.0, 0.0] if has_payload else [1.0])
    return Corners(np.tile(speed, loaded.size), np.tile(acceleration, loaded.size), loaded.repeat(speed.shape[1]))
