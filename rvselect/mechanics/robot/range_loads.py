"""Every axis's loads over a robot's whole range: holding, the peak case, an emergency stop, and a motion for life."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rvselect.mechanics.records import Array
from rvselect.mechanics.robot.dynamics import Report, report_between
from rvselect.mechanics.robot.envelope import (
    Envelope,
    WorstLoads,
    holding_corners,
    one_joint_corners,
    poses_of,
    worst_by_axis,
)
from rvselect.mechanics.robot.loads import RPM, AxisLoads, Fitting, StopLoads, axis_loads, loads_with_inertias, numbered
from rvselect.mechanics.robot.model import Robot, States
from rvselect.mechanics.robot.moves import Motion
from rvselect.mechanics.robot.search import QUICK, THOROUGH, Index, PoseSearch
from rvselect.mechanics.robot.tour import ALLOWANCE, Tour, allowed_loads


@dataclass(frozen=True, eq=False)
class RangeLoads:
    """One axis over the whole range."""

    holding: WorstLoads
    peak: WorstLoads
    one_joint_stop: WorstLoads | None
    speed_rpm: float
    acceleration_rpm_s: float
    """With `speed_rpm`, the joint's limits at the reducer's output."""
    in_motion: AxisLoads
    """On the tour or the given motion. Its inertia is the whole range's, and its stop the harder of both kinds."""


@dataclass(frozen=True, eq=False)
class WholeRange:
    axes: Mapping[str, RangeLoads]
    motion: Motion
    """The given motion, or else the tour's."""
    tour: Tour | None

    @property
    def worst_poses(self) -> Array:
        """The poses of the largest loads of every case, as [joint, pose]."""
        cases = [case for axis in self.axes.values() for case in (axis.holding, axis.peak, axis.one_joint_stop)]
        return poses_of(case for case in cases if case)

    @property
    def peak_states(self) -> Motion:
        """The states of the peak case's largest loads, as the samples of a motion that takes no time."""
        states = States.joined([axis.peak.states for axis in self.axes.values()])
        time_s = np.zeros(len(states))
        return Motion(time_s, states.position.T, states.speed.T, states.acceleration.T, states.loaded > 0)


@dataclass(frozen=True, eq=False)
class Shortcut:
    """What is known from a similar robot, such as the same one with another payload. It saves most of the work."""

    poses: Array
    """Where to search from, as [joint, pose]."""
    moves: Index | None = None
    """The only moves of the tour that are made. The peak loads then hold, but not the means or the inertias."""


def whole_range(
    robot: Robot,
    envelope: Envelope | None = None,
    fittings: Mapping[str, Fitting] | None = None,
    stop_time_s: float | None = None,
    motion: Motion | None = None,
    *,
    shortcut: Shortcut | None = None,
    report: Report = None,
) -> WholeRange:
    """Returns each axis's worst loads over an envelope, and its loads on a motion or else on a seeded tour.

    The tour's moves are slowed until no load is above its peak case, as a robot's controller would slow them. The stop
    is the harder of one joint's from its top speed, and all joints' from any sample. Source: derived here.
    """
    envelope = envelope or Envelope.of(robot)
    envelope.check(robot)
    by_number = numbered(robot, fittings)
    search = PoseSearch(robot, by_number, envelope.lower, envelope.upper)
    cases = [holding_corners(robot), one_joint_corners(robot, envelope.speed, envelope.acceleration)]
    if stop_time_s is not None:
        cases.append(one_joint_corners(robot, envelope.speed, envelope.speed / stop_time_s))
    thoroughness = QUICK if shortcut else THOROUGH
    known_poses = shortcut.poses if shortcut else None
    at_rest, moving, *stopping = search.peaks(cases, thoroughness, known_poses, report_between(report, 0, 0.6))
    inertias = np.zeros(len(robot.joints))
    if shortcut is None or shortcut.moves is None:
        inertias = search.largest_inertias(moving.states.position, thoroughness)

    tour = None
    if motion is None:
        tour = Tour.quickest(robot, envelope)
        if shortcut and shortcut.moves is not None:
            tour = tour[shortcut.moves]
        tour = tour.slowed(robot, by_number, moving.sizes, report_between(report, 0.6, 0.8))
        motion = tour.motion
        in_motion = loads_with_inertias(robot, motion, by_number, inertias, stop_time_s, report_between(report, 0.8, 1))
    else:
        in_motion = axis_loads(robot, motion, fittings, stop_time_s, report_between(report, 0.6, 1))

    holding = worst_by_axis(search, at_rest, np.zeros(len(robot.joints)))
    peak = worst_by_axis(search, moving, envelope.speed)
    stops = worst_by_axis(search, stopping[0], envelope.speed) if stopping else {}
    axes = {}
    for joint, fitting in by_number.items():
        name = robot.joints[joint].name
        speed_rpm = float(RPM * fitting.ratio * envelope.speed[joint])
        loads = _within_peaks(in_motion[name], peak[name]) if tour else in_motion[name]
        inertia = max(loads.max_inertia_kgm2, float(inertias[joint]) / fitting.ratio**2)
        loads = replace(loads, max_inertia_kgm2=inertia, stop=_harder_stop(loads.stop, stops.get(name), speed_rpm))
        acceleration = speed_rpm / float(envelope.ramp_s[joint])
        axes[name] = RangeLoads(holding[name], peak[name], stops.get(name), speed_rpm, acceleration, loads)
    return WholeRange(axes, motion, tour)


def _within_peaks(loads: AxisLoads, peak: WorstLoads) -> AxisLoads:
    """Returns a tour's loads cut off at the peak case, where only the stretching's allowance takes them past it."""
    only_allowance = loads.peaks <= (1 + ALLOWANCE) * allowed_loads(peak.sizes)
    torque, moment, axial, radial = np.where(only_allowance, peak.sizes, np.inf).tolist()
    return replace(
        loads,
        torque_nm=loads.torque_nm.clip(-torque, torque),
        moment_nm=np.minimum(loads.moment_nm, moment),
        axial_n=np.minimum(loads.axial_n, axial),
        radial_n=np.minimum(loads.radial_n, radial),
    )


def _harder_stop(all_joints: StopLoads | None, one_joint: WorstLoads | None, speed_rpm: float) -> StopLoads | None:
    """Returns the larger of each load. A stop may come at any speed, so it is counted at the top one."""
    if all_joints is None or one_joint is None:
        return None
    harder = all_joints.with_harder(StopLoads(one_joint.torque_nm, speed_rpm, one_joint.moment_nm, one_joint.radial_n))
    return replace(harder, speed_rpm=max(harder.speed_rpm, speed_rpm))
