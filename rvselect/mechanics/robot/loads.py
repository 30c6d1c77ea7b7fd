"""What a motion asks of each axis's reducer: torque, bearing loads, inertia, and the same in an emergency stop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rvselect.mechanics.records import Array
from rvselect.mechanics.robot.dynamics import Report, batches, body_wrenches, composite_inertias, efforts
from rvselect.mechanics.robot.model import Robot, States
from rvselect.mechanics.robot.moves import Motion

RPM = 30 / np.pi
"""In one rad/s."""
TABLE_SLACK_DEG = 0.1
TORQUE, MOMENT, AXIAL, RADIAL = range(4)
"""The order of an axis's four loads in an array."""


@dataclass(frozen=True)
class Stage:
    """A belt or gear stage after the reducer. `ratio` is the reducer's turns for one turn of the joint."""

    ratio: float
    efficiency: float


@dataclass(frozen=True)
class Fitting:
    """How a reducer is fitted to its joint."""

    flange_offset_mm: float = 0.0
    """From the joint's origin to the reducer's output flange, along the joint's axis."""
    counterbalance: Sequence[tuple[float, float]] = ()
    """Pairs of a rising angle in degrees and the torque in N·m that it puts on the joint, in the angle's direction."""
    stage: Stage | None = None
    friction_nm: float = 0.0
    viscous_friction_nm_per_rpm: float = 0.0

    @property
    def ratio(self) -> float:
        return self.stage.ratio if self.stage else 1.0

    def reducer_torque(self, torque_nm: Array, position: Array, speed: Array) -> Array:
        """Returns the torque at the reducer's output, T − Tc(q) + Tf·sign(N) + c·N, from the rigid body's T.

        A stage makes that T/(i·η) while it drives, T/i at rest and T·η/i in braking. Source: derived here.

        >>> Fitting(stage=Stage(2, 0.8)).reducer_torque(np.full(3, 80.0), np.zeros(3), np.array([1, 0, -1])).tolist()
        [50.0, 40.0, 32.0]
        """
        if self.counterbalance:
            torque_nm = torque_nm - self.balancing_torque(position)
        if self.friction_nm or self.viscous_friction_nm_per_rpm:
            torque_nm = torque_nm + self.friction_nm * np.sign(speed) + self.viscous_friction_nm_per_rpm * RPM * speed
        if self.stage:
            torque_nm = torque_nm / (self.stage.ratio * self.stage.efficiency ** np.sign(torque_nm * speed))
        return torque_nm

    def driving_torque(self, size_nm: float, speed: float) -> float:
        """Returns the torque at the reducer's output while it drives a balanced torque of this size at this speed."""
        unbalanced = replace(self, counterbalance=())
        return unbalanced.reducer_torque(np.array([size_nm]), np.zeros(1), np.array([speed])).item()

    def balances(self, lower: float, upper: float) -> bool:
        """Returns whether the counterbalance's table covers the angles from `lower` to `upper`, in rad."""
        first = self.counterbalance[0][0] - TABLE_SLACK_DEG
        last = self.counterbalance[-1][0] + TABLE_SLACK_DEG
        return bool(first <= np.degrees(lower) and np.degrees(upper) <= last)

    def balancing_torque(self, position: Array) -> Array:
        """Returns the counterbalance's torque Tc on the joint, at positions in rad."""
        angles, torques = np.array(self.counterbalance).T
        return np.asarray(np.interp(np.degrees(position), angles, torques))

    def flange_moment(self, wrench: Array) -> tuple[Array, Array]:
        """Returns the x and y of m' = m − d·z × f, in N·m. Source: derived here."""
        offset = self.flange_offset_mm / 1000
        return wrench[3] + offset * wrench[1], wrench[4] - offset * wrench[0]


PLAIN = Fitting()


@dataclass(frozen=True)
class StopLoads:
    """The largest torque in a stop from any sample, with the speed there, and the largest moment and radial force."""

    torque_nm: float
    speed_rpm: float
    moment_nm: float
    radial_n: float

    def with_harder(self, other: "StopLoads") -> "StopLoads":
        """Returns the larger of each load, with the speed that goes with the larger torque."""
        torque, speed = max((self.torque_nm, self.speed_rpm), (other.torque_nm, other.speed_rpm))
        return StopLoads(torque, speed, max(self.moment_nm, other.moment_nm), max(self.radial_n, other.radial_n))


@dataclass(frozen=True, eq=False)
class AxisLoads:
    """Speed, torque and inertia are at the reducer's output. The bearing's loads are the joint's, at the flange."""

    speed_rpm: Array
    torque_nm: Array
    moment_nm: Array
    axial_n: Array
    radial_n: Array
    max_inertia_kgm2: float
    stop: StopLoads | None

    @property
    def peaks(self) -> Array:
        """The largest T, M, Fa and Fr."""
        return np.array([np.abs(self.torque_nm).max(), self.moment_nm.max(), self.axial_n.max(), self.radial_n.max()])


def axis_loads(
    robot: Robot,
    motion: Motion,
    fittings: Mapping[str, Fitting] | None = None,
    stop_time_s: float | None = None,
    report: Report = None,
) -> dict[str, AxisLoads]:
    """Returns the loads of a motion by axis name, for the axes in `fittings` or else for all.

    T = z·m', Fa = |z·f|, Fr = |f − (z·f)·z| and M = |m' − T·z|. A stop brakes every joint from each sample at
    −speed/`stop_time_s`. Source: derived here.
    """
    inertias = np.zeros(len(robot.joints))
    for part in batches(motion.time_s.size):
        states = motion.states(part)
        inertias = np.maximum(inertias, composite_inertias(robot, states.position, states.loaded).max(axis=1))
    return loads_with_inertias(robot, motion, numbered(robot, fittings), inertias, stop_time_s, report)


def loads_with_inertias(
    robot: Robot,
    motion: Motion,
    fittings: Mapping[int, Fitting],
    inertias: Array,
    stop_time_s: float | None,
    report: Report = None,
) -> dict[str, AxisLoads]:
    """Returns what `axis_loads` does, where each joint's largest inertia is already known."""
    samples = {joint: np.empty((4, motion.time_s.size)) for joint in fittings}
    stops = dict.fromkeys(fittings, StopLoads(0.0, 0.0, 0.0, 0.0))
    for part in batches(motion.time_s.size, report):
        states = motion.states(part)
        for joint, loads in reducer_loads(robot, fittings, states).items():
            samples[joint][:, part] = loads
        if stop_time_s is not None:
            for joint, loads in reducer_loads(robot, fittings, braking(states, stop_time_s)).items():
                speed_rpm = RPM * fittings[joint].ratio * states.speed[joint]
                stops[joint] = stops[joint].with_harder(_hardest_stop(loads, speed_rpm))
    return {
        robot.joints[joint].name: AxisLoads(
            speed_rpm=RPM * fitting.ratio * motion.speed[:, joint],
            torque_nm=samples[joint][TORQUE],
            moment_nm=samples[joint][MOMENT],
            axial_n=samples[joint][AXIAL],
            radial_n=samples[joint][RADIAL],
            max_inertia_kgm2=float(inertias[joint]) / fitting.ratio**2,
            stop=None if stop_time_s is None else stops[joint],
        )
        for joint, fitting in fittings.items()
    }


def braking(states: States, stop_time_s: float) -> States:
    """Returns the states at the start of an emergency stop, which brings every joint to rest in the same time."""
    return replace(states, acceleration=-states.speed / stop_time_s)


def reducer_loads(robot: Robot, fittings: Mapping[int, Fitting], states: States) -> dict[int, tuple[Array, ...]]:
    """Returns each axis's T, M, Fa and Fr for one batch. T has its sign, and is at the reducer's output."""
    wrenches = body_wrenches(robot, states)
    effort = efforts(robot, wrenches)
    loads: dict[int, tuple[Array, ...]] = {}
    for joint, fitting in fittings.items():
        wrench = wrenches[robot.joints[joint].body]
        torque = fitting.reducer_torque(effort[joint], states.position[joint], states.speed[joint])
        mx, my = fitting.flange_moment(wrench)
        loads[joint] = (torque, np.sqrt(mx**2 + my**2), np.abs(wrench[2]), np.sqrt(wrench[0] ** 2 + wrench[1] ** 2))
    return loads


def load_vectors(robot: Robot, fittings: Mapping[int, Fitting], position: Array, wrenches: Array) -> Array:
    """Returns the rigid body's loads as [axis, part, sample], with the parts T, Fa, Mx, My, Fx and Fy.

    T is at the joint, less its counterbalance. All are linear in the wrenches.
    """
    effort = efforts(robot, wrenches)
    vectors = np.empty((len(fittings), 6, wrenches.shape[2]))
    for vector, (joint, fitting) in zip(vectors, fittings.items(), strict=True):
        wrench = wrenches[robot.joints[joint].body]
        vector[0] = effort[joint]
        if fitting.counterbalance:
            vector[0] -= fitting.balancing_torque(position[joint])
        vector[1] = wrench[2]
        vector[2:4] = fitting.flange_moment(wrench) if fitting.flange_offset_mm else wrench[3:5]
        vector[4:] = wrench[:2]
    return vectors


def dot_by_load(one: Array, other: Array) -> Array:
    """Returns the dot products of two `load_vectors`, as [axis, load, sample]."""
    products = one * other
    loads = np.empty((len(products), 4, products.shape[2]))
    loads[:, TORQUE] = products[:, 0]
    loads[:, AXIAL] = products[:, 1]
    np.add(products[:, 2], products[:, 3], out=loads[:, MOMENT])
    np.add(products[:, 4], products[:, 5], out=loads[:, RADIAL])
    return loads


def peak_torques(
    robot: Robot, motion: Motion, fittings: Mapping[str, Fitting], report: Report = None
) -> dict[str, float]:
    """Returns the largest torque of a motion at each named axis's reducer."""
    by_number = numbered(robot, fittings)
    peaks = dict.fromkeys(fittings, 0.0)
    for part in batches(motion.time_s.size, report):
        states = motion.states(part)
        effort = efforts(robot, body_wrenches(robot, states))
        for joint, fitting in by_number.items():
            name = robot.joints[joint].name
            torque = fitting.reducer_torque(effort[joint], states.position[joint], states.speed[joint])
            peaks[name] = max(peaks[name], float(np.abs(torque).max()))
    return peaks


def numbered(robot: Robot, fittings: Mapping[str, Fitting] | None) -> dict[int, Fitting]:
    """Returns the fittings by joint number. With none given, every axis is fitted plainly."""
    numbers = {robot.joints[joint].name: joint for joint in robot.axes}
    if fittings is None:
        return dict.fromkeys(numbers.values(), PLAIN)
    return {numbers[name]: fitting for name, fitting in fittings.items()}


def rounds_from_tip(robot: Robot) -> list[list[int]]:
    """Returns the axes in groups, so that no axis carries the reducer of one in its own group or a later one."""
    carriers = {
        joint: {robot.bodies[body].joint for body in robot.path(robot.joints[joint].body)[:-1]} for joint in robot.axes
    }
    rounds = []
    left = robot.axes
    while left:
        waiting = {carrier for joint in left for carrier in carriers[joint] if carrier != joint}
        # Mimic joints can make two axes carry each other's reducers. The one further out then goes first.
        rounds.append([joint for joint in left if joint not in waiting] or left[-1:])
        left = [joint for joint in left if joint not in rounds[-1]]
    return rounds


def _hardest_stop(loads: tuple[Array, ...], speed_rpm: Array) -> StopLoads:
    torque, moment, _, radial = loads
    worst = np.abs(torque).argmax()
    return StopLoads(abs(torque.item(worst)), abs(speed_rpm.item(worst)), float(moment.max()), float(radial.max()))
